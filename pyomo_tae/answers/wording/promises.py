"""What the ranges promise, in sentences, and what a loss is."""

from typing import NamedTuple

from pyomo_tae.answers.findings.claims import Promise, claims, costs_below_the_allowed_loss
from pyomo_tae.answers.findings.decision import promises_nothing
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.voices import PYTHON, Voice, said, say
from pyomo_tae.common.words import rounded


class PromiseWords(NamedTuple):
    """In ``kept``, the movement is a whole clause from verdicts.py, such as "All costs can move by 5% at once".

    The others are whole clauses: the reasons for a tolerance of 0. Only an exact one shows that something fails.
    """

    kept: str
    broken: str
    unproved: str


_BASIS_BROKEN = "some small changes alter {todays_basis}"
_BASIS_UNPROVED = "it is not proved that every small change keeps {todays_basis}"
_PLAN_BROKEN = "some small changes exceed the allowed loss"
_PRICES_BROKEN = "some small changes make {model} infeasible or exceed the allowed loss"
PROMISE_WORDS = {
    Promise.SAME_BASIS: PromiseWords("{movement} without changing {todays_basis}.", _BASIS_BROKEN, _BASIS_UNPROVED),
    Promise.SAME_SOLUTION: PromiseWords("{movement} without changing {solution}.", _BASIS_BROKEN, _BASIS_UNPROVED),
    Promise.SAME_PRICES: PromiseWords("{movement} without changing {prices}.", _BASIS_BROKEN, _BASIS_UNPROVED),
    Promise.PLAN_OPTIMAL: PromiseWords(
        "{movement}, and today's plan stays {optimal}.",
        _PLAN_BROKEN,
        "it is not proved that under every small change today's plan stays {optimal}",
    ),
    Promise.PLAN_WITHIN_THE_GAP: PromiseWords(
        "{movement}, and today's plan stays within {gap} of {best}.",
        _PLAN_BROKEN,
        "it is not proved that under every small change today's plan stays within {gap} of {best}",
    ),
    Promise.PRICES_EXACT: PromiseWords(
        "{movement}, and {model} still has a solution, whose objective today's shadow prices predict exactly. "
        "In general the plan must change with them, since today's may no longer be feasible.",
        _PRICES_BROKEN,
        "it is not proved that under every small change {model} has a solution whose objective today's shadow prices "
        "predict exactly",
    ),
    Promise.PRICES_WITHIN_THE_GAP: PromiseWords(
        "{movement}, and {model} still has a solution, whose objective today's shadow prices predict to within {gap}. "
        "In general the plan must change with them, since today's may no longer be feasible.",
        _PRICES_BROKEN,
        "it is not proved that under every small change {model} has a solution whose objective today's shadow prices "
        "predict to within {gap}",
    ),
    Promise.DECISIONS_OPTIMAL: PromiseWords(
        "{movement}, and the kept decisions stay optimal, with all else chosen anew.",
        "under some small changes the kept decisions are infeasible or not optimal",
        "it is not proved that under every small change the kept decisions stay optimal",
    ),
    Promise.DECISIONS_WITHIN_THE_GAP: PromiseWords(
        "{movement}, and the kept decisions, with all else chosen anew, stay within {gap} of {best}.",
        "under some small changes the kept decisions are infeasible or exceed the allowed loss",
        "it is not proved that under every small change the kept decisions stay within {gap} of {best}",
    ),
}

# The promise in brief, for an output that has no room for a paragraph. Each is a whole clause, which stands alone or
# is the ``{promise}`` of `_WITHIN_THE_RANGES`.
_KEEPS_THE_BASIS = "{todays_basis} stays optimal"
_LOSES_NOTHING = "there is no {loss}"
_LOSES_LITTLE = "the {loss} stays within {gap}"
_EACH_LOSES_NOTHING = "there is no {loss} while only the {costs} move, or only the constraints"
_EACH_LOSES_LITTLE = "the {loss} stays within {gap} while only the {costs} move, or only the constraints"
_DECISIONS_OPTIMAL = "the kept decisions stay optimal"
_DECISIONS_LOSE_LITTLE = "the kept decisions stay within {gap} of the best"
_NO_PROMISE = "nothing is promised"
_WITHIN_THE_RANGES = "Within the ranges, {promise}."

_ALLOWS_NOTHING = "{These_ranges} allow no loss."
_ALLOWS_AN_AMOUNT = "{These_ranges} allow a loss of {allowed}."
_ALLOWS_A_SHARE = "{These_ranges} allow a loss of {allowed}, which is {gap} of today's objective."

_LOSS_OF_THE_PLAN = "A loss is how far today's plan falls short of {best}."
_LOSS_OF_THE_DECISIONS = "A loss is how far the kept decisions fall short of {best}."
_LOSS_OF_THE_PRICES = "A loss is how far {best} lies from what today's shadow prices predict."
_LOSS_OF_EITHER = (
    "A loss is how far {best} lies from today's plan if the {costs} move, "
    "and from what today's shadow prices predict if the constraints do."
)
OBJECTIVE_MOVES = "The objective itself moves with the data, and may move by much more."
OTHER_INTEGERS = "Against other integer choices the loss may be far larger."
_GENEROUS = "The allowed loss is more than all that the varied {costs} add up to today, which is {total}."

_PRICES_OF_THE_LP = "Effects and prices are those with the integers fixed."
_OTHER_INTEGERS_MAY_WIN = "With the integers fixed: other integer choices may become better inside these ranges."


def promise_name(findings: Findings, voice: Voice = PYTHON) -> str:
    if findings.gap is None:
        return say(_KEEPS_THE_BASIS, findings, voice)
    if findings.kept is not None:
        if promises_nothing(findings):
            return _NO_PROMISE
        return say(_DECISIONS_LOSE_LITTLE if findings.allowed_loss else _DECISIONS_OPTIMAL, findings)
    if len(claims(findings)) > 1:
        return say(_EACH_LOSES_LITTLE if findings.allowed_loss else _EACH_LOSES_NOTHING, findings)
    return say(_LOSES_LITTLE if findings.allowed_loss else _LOSES_NOTHING, findings)


def promise_sentence(findings: Findings, voice: Voice = PYTHON) -> str:
    return _WITHIN_THE_RANGES.format(promise=promise_name(findings, voice))


def allowance(findings: Findings) -> str:
    """The gap in the objective's units."""
    assert findings.gap is not None
    if not findings.allowed_loss:
        return say(_ALLOWS_NOTHING, findings)
    return say(_ALLOWS_A_SHARE if findings.gap.relative else _ALLOWS_AN_AMOUNT, findings)


def what_a_loss_is(findings: Findings) -> str:
    """A reader may take a loss for a higher bill. Empty if none is allowed, or if nothing is promised."""
    if not findings.allowed_loss or promises_nothing(findings):
        return ""
    made = {claim.promise for claim in claims(findings)}
    if findings.kept is not None:
        meaning = _LOSS_OF_THE_DECISIONS
    elif len(made) > 1:
        meaning = _LOSS_OF_EITHER
    else:
        meaning = _LOSS_OF_THE_PRICES if Promise.PRICES_WITHIN_THE_GAP in made else _LOSS_OF_THE_PLAN
    return said(allowance(findings), say(meaning, findings), OBJECTIVE_MOVES)


def loss_paragraph(findings: Findings) -> str:
    """What a loss is, and why the allowed one may say less than it seems to."""
    if not findings.allowed_loss:
        return ""
    total = costs_below_the_allowed_loss(findings)
    return said(
        what_a_loss_is(findings),
        OTHER_INTEGERS if findings.ignores_other_integers else "",
        "" if total is None else say(_GENEROUS, findings, total=rounded(total)),
    )


def caveat(findings: Findings) -> str:
    """What even the barest output must say, if anything."""
    return _OTHER_INTEGERS_MAY_WIN if findings.ignores_other_integers else ""


def caveat_on_prices(findings: Findings) -> str:
    """The same for an output that shows effects, prices or the basis."""
    return _PRICES_OF_THE_LP if findings.kept is not None and findings.optimum.fixes_integers else caveat(findings)
