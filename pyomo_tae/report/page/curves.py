"""Curves as the page draws them: every position is in percent of the picture, from its top left."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.curves import CurvePoints
from pyomo_tae.answers.views.ranges import position
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.answers.wording.voices import said
from pyomo_tae.common.arrays import Floats
from pyomo_tae.common.words import grouped, printable, value_and_ends
from pyomo_tae.errors import OptionError
from pyomo_tae.report.tables.curve_table import accuracy
from pyomo_tae.vary.selections import describe

_MARGIN = 0.06  # of an axis, on each side
_TICKS = 4  # about so many, which leaves long figures room on a phone
_TICK_DIGITS = 12  # enough for any tick, and too few for the rounding of its step
_CAPTION_DIGITS = 6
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


class _Course(NamedTuple):
    """A curve along the number that the modeller wrote, which is what the page's tables show."""

    at: Floats
    objective: Floats
    value: float
    slope: float
    lo_reason: str
    hi_reason: str

    @classmethod
    def of(cls, findings: Findings, curve: CurvePoints, datum: int) -> "_Course":
        written = findings.optimum.written
        step = int(written.sign[datum])
        at, reasons = written.number(datum, curve.at)[::step], (curve.lo_reason, curve.hi_reason)[::step]
        return cls(at, curve.objective[::step], float(written.value[datum]), step * curve.range.marginal, *reasons)


def picture(findings: Findings, curve: CurvePoints) -> Picture:
    datum = position(findings, curve.range, "write")
    course = _Course.of(findings, curve, datum)
    ends = course.at[[0, -1]]
    predicted = (curve.today + course.slope * (ends - course.value))[: 0 if math.isnan(course.slope) else 2]
    x, y = _Axis.around(ends), _Axis.around(np.r_[course.objective, predicted])

    def points(across: Floats, up: Floats) -> str:
        return " ".join(f"{x.place(a):.2f},{100 - y.place(b):.2f}" for a, b in zip(across, up, strict=True))

    left, right = x.place(ends[0]), x.place(ends[1])
    stretches = ((course.lo_reason, (0.0, left)), (course.hi_reason, (right, 100 - right)))
    return Picture(
        title=printable(f"{curve.objective_name}, by {title_of(findings, datum)}"),
        optimum=points(course.at, course.objective),
        predicted=points(ends[: len(predicted)], predicted),
        today=(x.place(course.value), 100 - y.place(curve.today)) if ends[0] <= course.value <= ends[1] else None,
        stops=[stretch for reason, stretch in stretches if reason],
        across=x.ticks(),
        up=[Tick(100 - place, text) for place, text in y.ticks()],
        caption=said(_caption(course), "" if curve.error == 0 else accuracy(curve)),
    )


def _caption(course: _Course) -> str:
    first, last = (value_and_ends(float(end))[0] for end in course.at[[0, -1]])
    start, end = (grouped(float(each), _CAPTION_DIGITS) for each in course.objective[[0, -1]])
    return said(
        f"The objective goes from {start} at {first} to {end} at {last}.",
        course.lo_reason and f"Below {first}, {course.lo_reason}.",
        course.hi_reason and f"Above {last}, {course.hi_reason}.",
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

    def ticks(self) -> list[Tick]:
        wanted = (self.hi - self.lo) / (_TICKS + 1)
        power = 10.0 ** math.floor(math.log10(wanted))
        step = next(size * power for size in (1, 2, 2.5, 5, 10) if size * power >= wanted)
        values = (k * step for k in range(math.ceil(self.lo / step), math.floor(self.hi / step) + 1))
        return [Tick(self.place(value), grouped(value, _TICK_DIGITS)) for value in values]
