"""What is said in and around the picture of a curve, on the page and in a plot.

The points ``at`` and the ``reasons`` that come with a caption are those along the number that the modeller wrote.
"""

import math
from collections.abc import Iterator

import numpy as np

from pyomo_tae.answers.findings.course import Course
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.curves import accuracy
from pyomo_tae.answers.wording.ends import changes_text, plain_title
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.answers.wording.voices import ByIntegers, said
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import grouped, value_and_ends
from pyomo_tae.parametric.keep.ranges import RivalMoves

_CAPTION_DIGITS, _PARTING_DIGITS = 6, 4
_ABOUT = 0.03  # of the curve's length: a parting that is known no better is told as lying between two points

_TITLE = ByIntegers("{objective}, by {datum}", "{objective} with the integers fixed, by {datum}")
WHAT_THE_LINE_IS = (
    "The line is {best} while one datum moves and all others stay as they are. The dot is today, and the dashed line "
    "is what today's figures predict."
)
_FROM_END_TO_END = "The objective goes from {start} at {first} to {end} at {last}."
_BELOW_THE_CURVE, _ABOVE_THE_CURVE = "Below {first}, {reason}.", "Above {last}, {reason}."

# In a plot.
OPTIMUM = ByIntegers("optimum", "optimum with the integers fixed")
PREDICTED, BREAKPOINTS, SOLVED_POINTS = "what today's marginal predicts", "breakpoints", "solved points"
IN_PERCENT_OF_THE_VALUE_OR_SCALE = "Change, in percent of today's value, or of the scale"
CHANGE, CHANGE_IN_PERCENT = "Change in {objective}", "Change in {objective}, in percent"

# The two lines of a curve with kept decisions.
KEPT_LINE, BEST_LINE, PARTING, SAFE_ALONE = "these decisions", "the best choice", "where they part", "range, alone"
CANNOT_WORK, _SAMPLED = "these decisions cannot work", "The lines are estimated between samples."
_NEVER_APART, _APART = "The lines are one at every point that was tried.", "The gap between the lines is the loss."
_PART_BELOW = "Another choice starts to do better below about {lo}."
_PART_ABOVE = "Another choice starts to do better above about {hi}."
_PART_ON_BOTH_SIDES = "Another choice starts to do better below about {lo} and above about {hi}."
_PART_AT_ONCE = "Another choice does better on both sides of about {lo}."
_PART_BETWEEN = "Another choice starts to do better somewhere from {near} to {far}."
_BETTER_AT_AN_END = "At {end}, you gain {loss} if you change {changes}."
_NEEDED_AT_AN_END = "At {end}, the best choice is to change {changes}."


def title(findings: Findings, datum: int) -> str:
    name = (title_of if findings.kept is None else plain_title)(findings, datum)
    return _TITLE.of(findings).format(objective=findings.optimum.objective_name, datum=name)


def caption(course: Course, at: Floats, objective: Floats, reasons: tuple[str, ...]) -> str:
    start, end = (grouped(float(each), _CAPTION_DIGITS) for each in objective[[0, -1]])
    first, last = _ends(at)
    whole = _FROM_END_TO_END.format(start=start, first=first, end=end, last=last)
    return said(whole, _why_it_stops(at, reasons), "" if course.error == 0 else accuracy(course))


def caption_of_two_lines(
    findings: Findings, course: Course, datum: int, at: Floats, loss: Floats, parts: Ints, reasons: tuple[str, ...]
) -> str:
    """``parts`` are the positions of the points at which the lines part."""
    return said(
        _where_they_part(at, loss, parts, is_exact=course.error == 0),
        *_better_at_the_ends(findings, course, datum),
        _why_it_stops(at, reasons),
        "" if course.error == 0 else _SAMPLED,
    )


def _ends(at: Floats) -> list[str]:
    return [value_and_ends(float(end))[0] for end in at[[0, -1]]]


def _why_it_stops(at: Floats, reasons: tuple[str, ...]) -> str:
    (first, last), (below, above) = _ends(at), reasons
    return said(
        below and _BELOW_THE_CURVE.format(first=first, reason=below),
        above and _ABOVE_THE_CURVE.format(last=last, reason=above),
    )


def _where_they_part(at: Floats, loss: Floats, parts: Ints, is_exact: bool) -> str:
    if not len(parts):
        return _APART if loss.any() else _NEVER_APART
    below, above = loss[: parts[0]].any(), loss[parts[-1] :].any()
    steps = [at[[k, k + way]] for k, way, loses in ((parts[0], -1, below), (parts[-1], 1, above)) if loses]
    if not is_exact and np.ptp(steps, axis=1).max() > _ABOUT * np.ptp(at):
        texts = ([grouped(float(each), _PARTING_DIGITS) for each in step] for step in steps)
        return said(*(_PART_BETWEEN.format(near=near, far=far) for near, far in texts))
    if below and above:
        sentence = _PART_AT_ONCE if len(parts) == 1 else _PART_ON_BOTH_SIDES
    else:
        sentence = _PART_BELOW if below else _PART_ABOVE
    lo, hi = (grouped(float(each), _PARTING_DIGITS) for each in at[parts[[0, -1]]])
    return sentence.format(lo=lo, hi=hi)


def _better_at_the_ends(findings: Findings, course: Course, datum: int) -> Iterator[str]:
    """At each end of the curve where the loss is more than is allowed."""
    kept, written = findings.kept, findings.optimum.written
    assert kept is not None
    for k in sorted({0, len(course.at) - 1})[:: int(written.sign[datum])]:
        columns, values = kept.changes(RivalMoves(kept.columns, course.moves[k, kept.columns]))
        if not findings.allows(loss := float(course.loss[k])) and len(columns):
            yield (_BETTER_AT_AN_END if loss < math.inf else _NEEDED_AT_AN_END).format(
                end=grouped(float(written.number(datum, course.at[k])), _CAPTION_DIGITS),
                loss=grouped(loss, _PARTING_DIGITS),
                changes=changes_text(findings, columns, values),
            )
