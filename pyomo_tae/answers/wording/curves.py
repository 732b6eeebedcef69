"""What is said of a curve: why it stops short, and what stands around its table."""

import math

from pyomo_tae.answers.findings.course import Course, Route
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.conflicts import because
from pyomo_tae.answers.wording.voices import ByIntegers
from pyomo_tae.common.words import rounded
from pyomo_tae.lp.highs import Outcome

_POLE_DIGITS = 5  # of the distance from the curve's other end, which is how well a pole is known

INTEGERS_NOTE = "With the integers fixed: other integer choices may be better along this curve, or feasible past it."
HEADING = ByIntegers("Optimum of {objective}, by {datum}", "Optimum of {objective} with the integers fixed, by {datum}")
KEPT_INFEASIBLE = "infeasible"

# Why a curve stops short. These are its `lo_reason` and `hi_reason`, and fill ``{reason}``.
_NOT_BUILT = "the model cannot be built"
# These clauses fill ``{no_optimum}``.
_TURNS = {Outcome.INFEASIBLE: "the model turns infeasible", Outcome.UNBOUNDED: "the model turns unbounded"}
_NO_OPTIMUM = ByIntegers("{no_optimum}", "{no_optimum} with the integers fixed")
_RISES_TO_NO_OPTIMUM = ByIntegers(
    "the objective rises steeply until {no_optimum} at {pole}",
    "the objective rises steeply until {no_optimum} at {pole} with the integers fixed",
)
_FALLS_TO_NO_OPTIMUM = ByIntegers(
    "the objective falls steeply until {no_optimum} at {pole}",
    "the objective falls steeply until {no_optimum} at {pole} with the integers fixed",
)
_RISES_TO_A_POLE = ByIntegers(
    "the objective rises steeply toward a pole at {pole}",
    "the objective rises steeply toward a pole at {pole} with the integers fixed",
)
_FALLS_TO_A_POLE = ByIntegers(
    "the objective falls steeply toward a pole at {pole}",
    "the objective falls steeply toward a pole at {pole} with the integers fixed",
)
BELOW_THIS_ROW, ABOVE_THIS_ROW = "below this, {reason}", "above this, {reason}"

# How well straight lines between the points follow the optimum.
_LINES_EXACT = "Straight lines between the points are exact."
_LINES_WITHIN = "Straight lines between the points are off by at most {error}."
_LINES_ESTIMATED = {
    Route.CURVED: "The objective is curved in this datum, so straight lines between the points are an estimate.",
    Route.BUILT: "The model was built again at each point, so straight lines between the points are an estimate.",
    Route.KEPT: "The objective may bend or jump between the points, so straight lines are an estimate.",
}

_LOSS_OF_THE_PLAN = ByIntegers(
    "The loss is not the change in the objective, but how far today's plan is from the best that is then possible.",
    "The loss is not the change in the objective, but how far today's plan is from the best that is then possible "
    "with the integers fixed.",
)
_LOSS_OF_THE_MARGINAL = ByIntegers(
    "The loss is not the change in the objective, but how far the optimum is from what today's marginal predicts.",
    "The loss is not the change in the objective, but how far the optimum with the integers fixed is from what "
    "today's marginal predicts.",
)
_LOSS_OF_THE_DECISIONS = (
    "The loss is not the change in the objective, but how far the kept decisions are from the best that is then "
    "possible."
)
_NO_MARGINAL = "There is no loss to give, since this input has no marginal."

# What to do about a value that is not on the curve.
FOR_NOT_A_NUMBER = "Pass a number."
FOR_PAST_THE_END = "Ask for a curve that reaches that far."
FOR_NO_OPTIMUM = "There is no optimum there: {reason}."
FOR_PAST_A_POLE = "Past that, {reason}. Use what_if with solve=True, or ask for a curve that stays on one side of that."


def why_it_ends(findings: Findings, course: Course, side: int) -> str:
    """Of the lower end (0) or the upper one (1). Empty if it goes as far as it was asked to."""
    end = course.ends[side]
    return "" if end is None else because(findings, why_it_ends_in_brief(findings, course, side), end.conflict)


def why_it_ends_in_brief(findings: Findings, course: Course, side: int) -> str:
    """The same without the conflict, for a legend."""
    if (end := course.ends[side]) is None:
        return ""
    if end.pole is None:
        return _NOT_BUILT if end.outcome is None else _NO_OPTIMUM.of(findings).format(no_optimum=_TURNS[end.outcome])
    last, before = course.objective[[-1, -2] if side else [0, 1]]
    decimals = _POLE_DIGITS - math.ceil(math.log10(abs(end.pole - course.at[0 if side else -1])))
    pole = f"{round(end.pole, decimals) + 0.0:.12g}"
    if end.outcome is None:
        return (_RISES_TO_A_POLE if last > before else _FALLS_TO_A_POLE).of(findings).format(pole=pole)
    reason = _RISES_TO_NO_OPTIMUM if last > before else _FALLS_TO_NO_OPTIMUM
    return reason.of(findings).format(no_optimum=_TURNS[end.outcome], pole=pole)


def accuracy(course: Course) -> str:
    if course.error is None:
        return _LINES_ESTIMATED[course.route]
    return _LINES_WITHIN.format(error=rounded(course.error, "up", 3)) if course.error else _LINES_EXACT


def notes(findings: Findings, course: Course, marginal: float) -> list[str]:
    """Below the table, and with the frame."""
    if course.route is Route.KEPT:
        loss = _LOSS_OF_THE_DECISIONS
    elif math.isnan(marginal):
        loss = _NO_MARGINAL
    else:
        loss = (_LOSS_OF_THE_PLAN if course.route is Route.OF_COSTS else _LOSS_OF_THE_MARGINAL).of(findings)
    return [accuracy(course), loss, *([INTEGERS_NOTE] if findings.ignores_other_integers else [])]
