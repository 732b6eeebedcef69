"""What is said of a curve. ``{proviso}`` is `WITH_FIXED_INTEGERS` where that applies, and otherwise nothing."""

import math

from pyomo_tae.answers.findings.course import Course
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.conflicts import because

_POLE_DIGITS = 5  # of the distance from the curve's other end, which is how well a pole is known

WITH_FIXED_INTEGERS = " with the integers fixed"
INTEGERS_NOTE = "With the integers fixed: other integer choices may be better along this curve, or feasible past it."

HEADING = "Optimum of {objective}{proviso}, by {datum}"
PICTURE_TITLE = "{objective}{proviso}, by {datum}"
FROM_END_TO_END = "The objective goes from {start} at {first} to {end} at {last}."

# The two lines of a curve with kept decisions.
KEPT_LINE, BEST_LINE, PARTING, SAFE_ALONE = "these decisions", "the best choice", "where they part", "range, alone"
CANNOT_WORK, SAMPLED = "these decisions cannot work", "The lines are estimated between samples."
PART_BELOW = "Another choice starts to do better below about {0}."
PART_ABOVE = "Another choice starts to do better above about {0}."
PART_ON_BOTH_SIDES = "Another choice starts to do better below about {0} and above about {1}."
PART_AT_ONCE = "Another choice does better on both sides of about {0}."
BETTER_AT_AN_END = "At {end}, you gain {loss} if you change {changes}."
NEEDED_AT_AN_END = "At {end}, the best choice is to change {changes}."
NEVER_APART, APART = "The lines are one at every point that was tried.", "The gap between the lines is the loss."

# Why a curve stops short. These are its `lo_reason` and `hi_reason`, and fill ``{reason}``.
NO_OPTIMUM = "the model turns {outcome}{proviso}"
NO_OPTIMUM_PAST_A_POLE = "the objective {moves} steeply until the model turns {outcome} at {pole}{proviso}"
POLE = "the objective {moves} steeply toward a pole at {pole}{proviso}"
NOT_BUILT = "the model cannot be built"
BELOW_THE_CURVE, ABOVE_THE_CURVE = "Below {first}, {reason}.", "Above {last}, {reason}."
BELOW_THIS_ROW, ABOVE_THIS_ROW = "below this, {reason}", "above this, {reason}"

# How well straight lines between the points follow the optimum.
LINES_EXACT = "Straight lines between the points are exact."
LINES_WITHIN = "Straight lines between the points are off by at most {error}."
LINES_ON_A_BEND = "The objective is curved in this datum, so straight lines between the points are an estimate."
LINES_BETWEEN_SOLVES = "The objective may bend or jump between the points, so straight lines are an estimate."
LINES_BETWEEN_BUILDS = "The model was built again at each point, so straight lines between the points are an estimate."

LOSS_OF_THE_PLAN = (
    "The loss is not the change in the objective, but how far today's plan is from the best that is then "
    "possible{proviso}."
)
LOSS_OF_THE_MARGINAL = (
    "The loss is not the change in the objective, but how far the optimum{proviso} is from what today's marginal "
    "predicts."
)
LOSS_OF_THE_DECISIONS = (
    "The loss is not the change in the objective, but how far the kept decisions are from the best that is then "
    "possible."
)
KEPT_INFEASIBLE = "infeasible"
NO_MARGINAL = "There is no loss to give, since this input has no marginal."

# What to do about a value that is not on the curve.
FOR_NOT_A_NUMBER = "Pass a number."
FOR_PAST_THE_END = "Ask for a curve that reaches that far."
FOR_NO_OPTIMUM = "There is no optimum there: {reason}."
FOR_PAST_A_POLE = "Past that, {reason}. Use what_if with solve=True, or ask for a curve that stays on one side of that."


def proviso(findings: Findings) -> str:
    """What must follow each claim about the optimum or about feasibility."""
    return WITH_FIXED_INTEGERS if findings.ignores_other_integers else ""


def why_it_ends(findings: Findings, course: Course, side: int) -> str:
    """Of the lower end (0) or the upper one (1). Empty if it goes as far as it was asked to."""
    if (end := course.ends[side]) is None:
        return ""
    blanks = {"outcome": end.outcome and end.outcome.value, "proviso": proviso(findings)}
    if end.pole is None:
        return because(findings, (NO_OPTIMUM if end.outcome else NOT_BUILT).format(**blanks), end.conflict)
    last, before = course.objective[[-1, -2] if side else [0, 1]]
    decimals = _POLE_DIGITS - math.ceil(math.log10(abs(end.pole - course.at[0 if side else -1])))
    blanks |= {"pole": f"{round(end.pole, decimals) + 0.0:.12g}", "moves": "rises" if last > before else "falls"}
    return because(findings, (NO_OPTIMUM_PAST_A_POLE if end.outcome else POLE).format(**blanks), end.conflict)
