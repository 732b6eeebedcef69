"""How a sentence is made, and for whom: a modeller in Python, one at the command line, or someone who only decides.

Every sentence is written out whole, as a constant that is named after the case in which it is said. `say` fills its
blanks, each with a noun phrase, a number or a list. A sentence that does not apply is empty, and `said` leaves it out.

Where the cases would multiply into dozens of near copies, a blank takes a whole clause from one table of named cases,
and a comment there says so. The only other exception is the terms in `_TERMS`, which qualify a claim when the integers
are fixed. They are the same in every sentence of a result, and so are ``{costs}``, ``{cost}``, ``{basis}``, ``{gap}``
and ``{allowed}``. The files in tests/report/gallery show whole reports.
"""

from typing import NamedTuple, SupportsInt

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.words import rounded


class Voice(NamedTuple):
    """The words that differ. A pointer is a whole sentence, and is empty for a reader who cannot act on it."""

    basis: str
    to_unhold: str = ""
    to_make_mutable: str = ""
    to_move_more: str = ""
    to_vary_bounds: str = ""
    to_vary_coefficients: str = ""
    to_get_slopes: str = ""
    to_get_curves: str = ""
    to_get_all_rows: str = ""


PYTHON = Voice(
    basis="the basis",
    to_unhold="Pass scale=1 to allow a move.",
    to_make_mutable="Only a Param with mutable=True can vary.",
    to_move_more='method="maximal" moves every end that can.',
    to_vary_bounds="See tae.Bounds.",
    to_vary_coefficients="See tae.Coefficients.",
    to_get_slopes="result.slopes(range) gives the slope on each side.",
    to_get_curves="result.curve(range) follows the objective as one of them moves.",
    to_get_all_rows='For all rows, use result.to_frame() or result.write("report.html").',
)
COMMAND_LINE = PYTHON._replace(
    to_unhold="Pass --scale 1 to allow a move.",
    to_move_more="--method maximal moves every end that can.",
    to_vary_bounds="See --bounds.",
    to_vary_coefficients="See --coefficients.",
    to_get_slopes="In Python, result.slopes(range) gives the slope on each side.",
    to_get_curves="In Python, result.curve(range) follows the objective as one of them moves.",
    to_get_all_rows="For all rows, add --output report.html.",
)
PLAIN = Voice(basis="the plan's structure")


class ByIntegers(NamedTuple):
    """A sentence or a term for an LP, and for the LP that remains when the integers are fixed."""

    of_an_lp: str
    with_fixed_integers: str

    def of(self, findings: Findings) -> str:
        return self.with_fixed_integers if findings.ignores_other_integers else self.of_an_lp


class OfTheLp(ByIntegers):
    """A term for what belongs to the LP with the integers fixed, even where the ranges are those of the MILP."""

    def of(self, findings: Findings) -> str:
        return self.with_fixed_integers if findings.optimum.fixes_integers else self.of_an_lp


# With the integers fixed, a claim is true only of the LP that remains. These terms say so in the claim itself.
_TERMS = {
    "model": ByIntegers("the model", "the model with its integers fixed"),
    "The_model": ByIntegers("The model", "With its integers fixed, the model"),
    "solution": OfTheLp("the solution", "the best solution with the same integers"),
    "prices": OfTheLp("the shadow prices", "the shadow prices of the model with its integers fixed"),
    "todays_basis": OfTheLp("{basis}", "{basis} of the model with its integers fixed"),
    "best": ByIntegers("the best then possible", "the best then possible with the same integers"),
    "optimal": ByIntegers("optimal", "optimal among the plans with the same integers"),
    "loss": ByIntegers("loss", "loss against plans with the same integers"),
    "These_ranges": ByIntegers("These ranges", "With the integers fixed, these ranges"),
    "infeasible": ByIntegers("infeasible", "infeasible, integers fixed"),
    "infeasibility": ByIntegers("infeasibility", "infeasibility with the integers fixed"),
}


class ByVoice(NamedTuple):
    """A sentence for a modeller in Python, and its forms for the other readers, if they need their own."""

    text: str
    plain: str = ""  # for one who does not know the simplex method
    flags: str = ""  # for one at the command line

    def of(self, voice: Voice) -> str:
        return (self.plain if voice is PLAIN else self.flags if voice is COMMAND_LINE else "") or self.text


class ByCount(NamedTuple):
    """A sentence or a noun, in the singular and in the plural."""

    one: str
    many: str

    def of(self, count: SupportsInt) -> str:
        return self.one if int(count) == 1 else self.many


def say(sentence: str, findings: Findings, voice: Voice = PYTHON, **blanks: object) -> str:
    """The sentence with its blanks filled. What fills a blank is never searched for more, so names stay as they are."""
    cost, costs = cost_noun(findings.optimum.sense < 0)
    terms = {name: term.of(findings).format(basis=voice.basis) for name, term in _TERMS.items()}
    terms |= {"basis": voice.basis, "costs": costs, "cost": cost}
    if findings.allowed_loss is not None:
        terms |= {"gap": str(findings.gap), "allowed": rounded(findings.allowed_loss, "up")}
    return sentence.format_map(terms | blanks)


def said(*sentences: str) -> str:
    """One paragraph of those that are not empty."""
    return " ".join(filter(None, sentences))


def cost_noun(maximises: bool) -> ByCount:
    """What the objective's coefficients are called."""
    return ByCount("profit", "profits") if maximises else ByCount("cost", "costs")


def cost_word(findings: Findings) -> str:
    return cost_noun(findings.optimum.sense < 0).many
