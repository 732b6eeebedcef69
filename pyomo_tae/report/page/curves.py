"""Curves as the page draws them: every position is in percent of the picture, from its top left."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.curves.written import AsWritten
from pyomo_tae.answers.views.partings import infeasible_stretches, partings
from pyomo_tae.answers.views.ranges import position
from pyomo_tae.answers.wording import curves as words
from pyomo_tae.answers.wording.curves import proviso
from pyomo_tae.answers.wording.ends import changes_text, plain_title
from pyomo_tae.answers.wording.voices import said
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import grouped, printable, value_and_ends
from pyomo_tae.errors import OptionError
from pyomo_tae.parametric.keep.ranges import RivalMoves
from pyomo_tae.report.tables.curve_table import accuracy
from pyomo_tae.vary.selections import describe

_MARGIN = 0.06  # of an axis, on each side
_TICKS = 4  # about so many, which leaves long figures room on a phone
_TICK_LETTERS = 24  # below the narrowest picture
_TICK_DIGITS = 12  # enough for any tick, and too few for the rounding of its step
_CAPTION_DIGITS, _PARTING_DIGITS = 6, 4
_FLAT = 1e-9  # of the values: an axis is never shorter, or it would show their rounding


class Tick(NamedTuple):
    place: float
    text: str


@dataclass(frozen=True)
class Picture:
    title: str
    optimum: str  # the points of a polyline
    predicted: str
    today: tuple[float, float] | None
    stops: list[tuple[float, float]]  # the stretches in which there is no optimum, as start and width
    across: list[Tick]
    up: list[Tick]
    caption: str
    kept: list[str] | None = None  # with kept decisions, a polyline for each stretch in which they are feasible
    partings: list[tuple[float, float]] = field(default_factory=list)
    safe: tuple[float, float] | None = None  # the one-at-a-time range, as start and width


def checked_curves(findings: Findings, curves: object) -> list[CurvePoints]:
    """A single curve stands for a list of one."""
    if isinstance(curves, Iterable) and not isinstance(curves, str) and not hasattr(curves, "ctype"):
        return [_checked(findings, each) for each in curves]
    return [] if curves is None else [_checked(findings, curves)]


def _checked(findings: Findings, curve: object) -> CurvePoints:
    if not isinstance(curve, CurvePoints):
        raise OptionError(
            f"curves holds {describe(curve)}, which is not a Curve. Pass what result.curve returns, as in "
            "curves=[result.curve(result.rhs[model.capacity])]."
        )
    position(findings, curve.range, "write")
    return curve


def picture(curve: CurvePoints) -> Picture:
    course = AsWritten.of(curve)
    ends = course.at[[0, -1]]
    straight = course.kept_objective is None and not math.isnan(course.slope)
    predicted = (curve.today + course.slope * (ends - course.value))[: 2 * straight]
    kept = np.zeros(0) if course.kept_objective is None else course.kept_objective
    x, y = _Axis.around(ends), _Axis.around(np.r_[course.objective, predicted, kept[np.isfinite(kept)]])

    left, right = x.place(ends[0]), x.place(ends[1])
    stretches = zip(course.no_optimum_past, ((0.0, left), (right, 100 - right)), strict=True)
    drawn = Picture(
        title=printable(
            words.PICTURE_TITLE.format(
                objective=curve.objective_name, proviso=proviso(curve._findings), datum=curve.title
            )
        ),
        optimum=_points(x, y, course.at, course.objective),
        predicted=_points(x, y, ends[: len(predicted)], predicted),
        today=(x.place(course.value), 100 - y.place(curve.today)) if ends[0] <= course.value <= ends[1] else None,
        stops=[stretch for no_optimum, stretch in stretches if no_optimum],
        across=x.ticks_side_by_side(),
        up=[Tick(100 - place, text) for place, text in y.ticks()],
        caption=said(_caption(course), "" if curve.error == 0 else accuracy(curve)),
    )
    return drawn if course.kept_objective is None else _with_the_kept_line(drawn, curve, x, y)


def _points(x: "_Axis", y: "_Axis", across: Floats, up: Floats) -> str:
    return " ".join(f"{x.place(a):.2f},{100 - y.place(b):.2f}" for a, b in zip(across, up, strict=True))


def _with_the_kept_line(drawn: Picture, curve: CurvePoints, x: "_Axis", y: "_Axis") -> Picture:
    course, findings = AsWritten.of(curve), curve._findings
    at, kept, datum = course.at, course.kept_objective, position(findings, curve.range, "write")
    assert kept is not None

    def stretch(start: float, end: float) -> tuple[float, float]:
        return x.place(start), x.place(end) - x.place(start)

    feasible, parts = np.flatnonzero(np.isfinite(kept)), partings(at, course.loss, course.value)
    pieces = np.split(feasible, np.flatnonzero(np.diff(feasible) > 1) + 1)
    safe = np.clip(findings.reported.as_written(findings.alone)[:, datum], x.lo, x.hi)
    return replace(
        drawn,
        title=printable(
            words.PICTURE_TITLE.format(objective=curve.objective_name, proviso="", datum=plain_title(findings, datum))
        ),
        stops=[stretch(*each) for each in infeasible_stretches(at, course.loss)],
        caption=said(
            _where_they_part(course, parts),
            *_better_at_the_ends(curve, datum),
            *_why_it_stops(course),
            "" if curve.error == 0 else words.SAMPLED,
        ),
        kept=[_points(x, y, at[piece], kept[piece]) for piece in pieces],
        partings=[(x.place(at[k]), 100 - y.place(kept[k])) for k in parts],
        safe=stretch(*safe),
    )


def _better_at_the_ends(curve: CurvePoints, datum: int) -> Iterator[str]:
    """At each end of the curve where the loss is more than is allowed."""
    findings, kept = curve._findings, curve._findings.kept
    assert kept is not None
    written = findings.optimum.written
    for k in sorted({0, len(curve.at) - 1})[:: int(written.sign[datum])]:
        changes, loss = (
            kept.changes(RivalMoves(kept.columns, curve._course.moves[k, kept.columns])),
            float(curve.loss[k]),
        )
        if not findings.allows(loss) and len(changes[0]):
            yield (words.BETTER_AT_AN_END if loss < math.inf else words.NEEDED_AT_AN_END).format(
                end=grouped(float(written.number(datum, curve.at[k])), _CAPTION_DIGITS),
                loss=grouped(loss, _PARTING_DIGITS),
                changes=changes_text(findings, *changes),
            )


def _where_they_part(course: AsWritten, parts: Ints) -> str:
    if not len(parts):
        return words.APART if course.loss.any() else words.NEVER_APART
    below, above = course.loss[: parts[0]].any(), course.loss[parts[-1] :].any()
    sentence = words.PART_ON_BOTH_SIDES if below and above else words.PART_BELOW if below else words.PART_ABOVE
    sentence = words.PART_AT_ONCE if below and above and len(parts) == 1 else sentence
    return sentence.format(*(grouped(float(course.at[k]), _PARTING_DIGITS) for k in parts[[0, -1]]))


def _caption(course: AsWritten) -> str:
    first, last = (value_and_ends(float(end))[0] for end in course.at[[0, -1]])
    start, end = (grouped(float(each), _CAPTION_DIGITS) for each in course.objective[[0, -1]])
    return said(words.FROM_END_TO_END.format(start=start, first=first, end=end, last=last), *_why_it_stops(course))


def _why_it_stops(course: AsWritten) -> tuple[str, str]:
    (first, last), (below, above) = (value_and_ends(float(end))[0] for end in course.at[[0, -1]]), course.reasons
    return (
        below and words.BELOW_THE_CURVE.format(first=first, reason=below),
        above and words.ABOVE_THE_CURVE.format(last=last, reason=above),
    )


class _Axis(NamedTuple):
    lo: float
    hi: float

    @classmethod
    def around(cls, values: Floats) -> "_Axis":
        lo, hi, size = float(values.min()), float(values.max()), float(np.abs(values).max())
        margin = _MARGIN * (hi - lo if hi - lo > _FLAT * size else size or 1.0)
        return cls(lo - margin, hi + margin)

    def place(self, value: float) -> float:
        return round(100 * (value - self.lo) / (self.hi - self.lo), 2)

    def ticks_side_by_side(self) -> list[Tick]:
        """Every other one, if they are too long to stand in a row."""
        ticks = self.ticks()
        return ticks[:: 1 if sum(len(tick.text) + 1 for tick in ticks) <= _TICK_LETTERS else 2]

    def ticks(self) -> list[Tick]:
        wanted = (self.hi - self.lo) / (_TICKS + 1)
        power = 10.0 ** math.floor(math.log10(wanted))
        step = next(size * power for size in (1, 2, 2.5, 5, 10) if size * power >= wanted)
        values = (k * step for k in range(math.ceil(self.lo / step), math.floor(self.hi / step) + 1))
        return [Tick(self.place(value), grouped(value, _TICK_DIGITS)) for value in values]
