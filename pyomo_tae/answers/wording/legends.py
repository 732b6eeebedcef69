"""What the words and marks of a report mean. A gap changes some of them."""

from typing import NamedTuple

from pyomo_tae.answers.findings.decision import promises_nothing
from pyomo_tae.answers.findings.effects import effects
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.promises import promise_name, promise_sentence
from pyomo_tae.answers.wording.voices import PLAIN, Voice, said, say
from pyomo_tae.common.words import AT_VALUE


class Step(NamedTuple):
    """What an effect is the effect of, as in "the effect of a 1% rise"."""

    of_the_value: str
    of_the_scale: str

    def of(self, findings: Findings) -> str:
        data = findings.data
        plain = data.relative | (data.scale == 0) | (data.scale == findings.optimum.written.value)
        return self.of_the_value if plain.all() else self.of_the_scale


A_RISE, A_MOVE = Step("a 1% rise", "a rise by 1% of the scale"), Step("a 1% move", "a move by 1% of the scale")
ALL_AT_ONCE, ONE_AT_A_TIME = "all at once", "one at a time"

# The remarks on a figure, and the marks that stand for them in plain text.
TIE, KNOWN_LIMIT, ONE_SIDED, GUARANTEED, HELD = "tie", "known limit", "may be one-sided", "may be wider", "held"
MARKS = {TIE: "!", ONE_SIDED: "*", KNOWN_LIMIT: "|", GUARANTEED: "~"}
FIXED, AT_THE_LOWER_END, OF_A_SCALE = "fixed", "{remark} below", "of {scale}"

_TIE_OF_THE_BASIS = "A tie blocks this end. The basis changes past it; the solution or the prices may not."
_TIE_OF_A_PROMISE = "A tie blocks this end: its limit is reached already."
_ONE_SIDED = "This figure may be one-sided."
_KNOWN_LIMIT = "This end stops at its known limit (within=)."
_GUARANTEED = "This range is guaranteed, but the true one may be wider."
_NOT_PROMISED = "Nothing is promised of this range."
_AT_VALUE = "This end is today's value itself."

_EFFECT = "An effect is the objective's change for {step}."
_NEGATIVE_VALUES = "A negative value rises in size, as from -100 to -101."
_SOME_NEGATIVE_VALUES = "A negative value rises in size, as from -100 to -101, unless it has a scale of its own."
_METHOD, _METHOD_IN_THE_NOTES = "Method: {method}.", "The method is {method}."

# For a reader who does not know the simplex method.
_KEY = {
    "Effect": "the change in the objective from {step}, to first order. For a component, all its data move together. "
    "A value is multiplied by 1.01, so -100 becomes -101, unless it has a scale of its own.",
    "All at once": "the range while every varied datum moves within its own. Inside it, {promise}.",
    "One at a time": "the range with the same promise, but only while all other data stay as they are.",
    "Room": "how far a datum can move to the nearer side of its all-at-once range, in percent of its scale. "
    "The typical room is the median, in which each datum counts by the size of its effect.",
    "Scale": "the size of today's value, unless another figure is given.",
    "Tolerance": "how far all the data can move at once, each by the same share of its scale.",
    "Right-hand side": "the constant of a constraint, such as a capacity or a demand.",
    "Shadow price": "the change in the objective for each unit by which a right-hand side or a bound rises. "
    "What has one is said to bind.",
    "Use": "the amount on either side of a constraint that binds, or the value of a variable at its bound.",
    "Solution, marginal": "the same as a shadow price, for other data. For a {cost} it is the variable's value.",
    "Reduced cost": "the change in the objective for each unit by which a variable on its bound is made to rise.",
    "The plan's structure": "which variables and constraints are kept on their bounds; modellers say the basis.",
    "Limit": "what changes the plan's structure just past a range. The solution or the prices may hold further.",
    "Tie": "a limit that is reached already, so the datum cannot move that way without changing the structure.",
    "May be one-sided": "a tie may make this figure hold for a rise only, or for a fall only.",
    "Held": "a datum of scale 0, which stays at its value. That does not mean that it is critical.",
}
# These replace an entry of the key, or follow its last.
_WHERE_A_PROOF_ENDS = {
    "Limit": "what stops a range: a change in the plan's structure, or the reach of the proof.",
    "Tie": "a limit that is reached already, so the range has no room on that side.",
}
_WITH_FACTORS = {
    "Factor": "a multiplier on a set of data that move as a whole. It is 1 today; at 1.1 each is 10% larger."
}
_WITH_INPUTS = {
    "Held": "a datum that stays at its value: one of scale 0, or an input for which the notes give the reason. That "
    "does not mean that it is critical.",
    "Input": "a number that the model is built from. Its range is in its own units, wherever it ends up in the model.",
}
_WITH_A_GAP = {
    "Limit": "what stops a range: the allowed loss, the model's feasibility, or the reach of the proof.",
    "Loss": "for {costs}, how far today's plan falls short of {best}. For right-hand sides and bounds, the error of "
    "what today's shadow prices predict. It is not the change in the objective, which moves with the data.",
}
_WITH_KEPT_DECISIONS = {
    "Limit": "what stops a range: the allowed loss, the feasibility of the kept decisions, or the end of the search.",
    "Loss": "how far the kept decisions, with all else chosen anew, fall short of {best}. It is not the change in the "
    "objective, which moves with the data.",
}
_WITH_GUARANTEED_RANGES = {"May be wider": "the range is guaranteed, but the true one may be wider."}
_WITHOUT_A_PROMISE = {"May be wider": "nothing is promised of the range."}
_WITH_FIXED_DATA = {"Fixed": "data that concern only fixed variables, so that their ranges say nothing about the plan."}
KEY_OF_THE_PAGE = {
    "Rounding": 'ranges are rounded inward, so they are still safe as printed. "=" is today\'s value itself, and "inf" '
    "is no limit."
}
KEY_OF_THE_WORKBOOK = {
    "Allowable": "Excel Solver's name for the increase and decrease one at a time.",
    "Joint": "the increase, decrease and ends all at once.",
    "Lower Limit, Upper Limit": "what stops the all-at-once range on that side.",
    "1E+30": "no limit. Cells hold 16 significant digits; what they show is rounded to the nearest.",
}


def sign_remark(findings: Findings) -> str:
    """A reader may take a rise of -100 by 1% to be -99."""
    relative = findings.data.relative[(findings.data.value < 0) & (effects(findings) != 0)]
    if not relative.any():
        return ""
    return _NEGATIVE_VALUES if relative.all() else _SOME_NEGATIVE_VALUES


def _of_the_basis_itself(findings: Findings) -> bool:
    """Whether the basis truly changes past each end, and not only a proof or an allowed loss ends there."""
    return findings.gap is None and bool(findings.ranging.exact.all())


def footnotes(findings: Findings, voice: Voice) -> dict[str, str]:
    """By the remark or the text that they explain."""
    pointer = voice.to_get_curves if findings.study.keeps_only_the_basis else voice.to_get_slopes
    meanings = {
        TIE: _TIE_OF_THE_BASIS if _of_the_basis_itself(findings) else _TIE_OF_A_PROMISE,
        ONE_SIDED: said(_ONE_SIDED, pointer),
        KNOWN_LIMIT: _KNOWN_LIMIT,
        GUARANTEED: _NOT_PROMISED if promises_nothing(findings) else _GUARANTEED,
        AT_VALUE: _AT_VALUE,
    }
    return {remark: said(MARKS.get(remark, remark), meaning) for remark, meaning in meanings.items()}


def legend(findings: Findings, voice: Voice) -> str:
    """The least that a printed report needs."""
    method = "" if findings.method.name == "maximal" else _METHOD.format(method=findings.method.name)
    effect = _EFFECT.format(step=A_RISE.of(findings))
    return said(effect, sign_remark(findings), promise_sentence(findings, voice), method)


def key(findings: Findings) -> dict[str, str]:
    entries, ranging = dict(_KEY), findings.ranging
    for others, apply in (
        (_WHERE_A_PROOF_ENDS, not _of_the_basis_itself(findings)),
        (_WITH_FACTORS, bool(findings.data.factors)),
        (_WITH_INPUTS, findings.data.inputs is not None),
        (_WITH_A_GAP, findings.gap is not None),
        (_WITH_KEPT_DECISIONS, findings.kept is not None),
        (_WITH_GUARANTEED_RANGES, not (ranging.exact.all() and ranging.exact_alone.all())),
        (_WITHOUT_A_PROMISE, promises_nothing(findings)),
        (_WITH_FIXED_DATA, findings.data.idle.any()),
    ):
        entries |= others if apply else {}
    step, promise = A_RISE.of(findings), promise_name(findings, PLAIN)
    return {term: say(meaning, findings, step=step, promise=promise) for term, meaning in entries.items()}


def method_note(findings: Findings) -> str:
    return _METHOD_IN_THE_NOTES.format(method=findings.method.name)
