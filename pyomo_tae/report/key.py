"""What the words and marks of a report mean. A gap changes some of them."""

from pyomo_tae.answers.effects import sign_remark, step_words
from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.promises import promise_name, promise_sentence
from pyomo_tae.answers.voices import PLAIN, Voice, cost_word, said, say
from pyomo_tae.common.words import AT_VALUE
from pyomo_tae.report.cells import GUARANTEED, KNOWN_LIMIT, ONE_SIDED, TIE

MARKS = {TIE: "!", ONE_SIDED: "*", KNOWN_LIMIT: "|", GUARANTEED: "~"}


def _of_the_basis_itself(findings: Findings) -> bool:
    """Whether the basis truly changes past each end, and not only a proof or an allowed loss ends there."""
    return findings.gap is None and bool(findings.ranging.exact.all())


def footnotes(findings: Findings, voice: Voice) -> dict[str, str]:
    """By the remark or the text that they explain."""
    if _of_the_basis_itself(findings):
        tie = "A tie blocks this end. The basis changes past it; the solution or the prices may not."
    else:
        tie = "A tie blocks this end: its limit is reached already."
    meanings = {
        TIE: tie,
        ONE_SIDED: said(
            "This figure may be one-sided.",
            voice.to_get_curves if findings.study.keeps_only_the_basis else voice.to_get_slopes,
        ),
        KNOWN_LIMIT: "This end stops at its known limit (within=).",
        GUARANTEED: "This range is guaranteed, but the true one may be wider.",
    }
    found = {remark: f"{MARKS[remark]} {meaning}" for remark, meaning in meanings.items()}
    return found | {AT_VALUE: f"{AT_VALUE} This end is today's value itself."}


def legend(findings: Findings, voice: Voice) -> str:
    """The least that a printed report needs."""
    method = "" if findings.method.name == "maximal" else f"Method: {findings.method.name}."
    effect = f"An effect is the objective's change for {step_words(findings)}."
    return said(effect, sign_remark(findings), promise_sentence(findings, voice), method)


def key(findings: Findings) -> dict[str, str]:
    """For a reader who does not know the simplex method."""
    cost, promise = cost_word(findings)[:-1], promise_name(findings, PLAIN)
    if _of_the_basis_itself(findings):
        limit = "what changes the plan's structure just past a range. The solution or the prices may hold further."
        tie = "a limit that is reached already, so the datum cannot move that way without changing the structure."
    else:
        causes = "the allowed loss, the model's feasibility," if findings.gap else "a change in the plan's structure,"
        limit = f"what stops a range: {causes} or the reach of the proof."
        tie = "a limit that is reached already, so the range has no room on that side."
    entries = {
        "Effect": f"the change in the objective from {step_words(findings)}, to first order. "
        "For a component, all its data move together. A value is multiplied by 1.01, so -100 becomes -101, "
        "unless it has a scale of its own.",
        "All at once": f"the range while every varied datum moves within its own. Inside it, {promise}.",
        "One at a time": "the range with the same promise, but only while all other data stay as they are.",
        "Room": "how far a datum can move to the nearer side of its all-at-once range, in percent of its scale. "
        "The typical room is the median, in which each datum counts by the size of its effect.",
        "Scale": "the size of today's value, unless another figure is given.",
        "Tolerance": "how far all the data can move at once, each by the same share of its scale.",
        "Right-hand side": "the constant of a constraint, such as a capacity or a demand.",
        "Shadow price": "the change in the objective for each unit by which a right-hand side or a bound rises. "
        "What has one is said to bind.",
        "Use": "the amount on either side of a constraint that binds, or the value of a variable at its bound.",
        "Solution, marginal": f"the same as a shadow price, for other data. For a {cost} it is the variable's value.",
        "Reduced cost": "the change in the objective for each unit by which a variable on its bound is made to rise.",
        "The plan's structure": "which variables and constraints are kept on their bounds; modellers say the basis.",
        "Limit": limit,
        "Tie": tie,
        "May be one-sided": "a tie may make this figure hold for a rise only, or for a fall only.",
        "Held": "a datum of scale 0, which stays at its value. That does not mean that it is critical.",
    }
    return entries | _of_this_result(findings)


def _of_this_result(findings: Findings) -> dict[str, str]:
    entries = {}
    if findings.data.factors:
        entries["Factor"] = (
            "a multiplier on a set of data that move as a whole. It is 1 today; at 1.1 each is 10% larger."
        )
    if findings.gap is not None:
        entries["Loss"] = say(
            "for {costs}, how far today's plan falls short of {best}. For right-hand sides and bounds, the error of "
            "what today's shadow prices predict. It is not the change in the objective, which moves with the data.",
            findings,
        )
    if not (findings.ranging.exact.all() and findings.ranging.exact_alone.all()):
        entries["May be wider"] = "the range is guaranteed, but the true one may be wider."
    if findings.data.idle.any():
        entries["Fixed"] = "data that concern only fixed variables, so that their ranges say nothing about the plan."
    return entries
