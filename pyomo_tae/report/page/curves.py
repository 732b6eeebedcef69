"""Curves as the page draws them: every position is in percent of the picture, from its top left."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.curves.written import AsWritten
from pyomo_tae.answers.views.partings import infeasible_stretches, partings
from pyomo_tae.answers.wording import curve_pictures as words
from pyomo_tae.common.arrays import Floats
from pyomo_tae.common.words import grouped, printable

_MARGIN = 0.06  # of an axis, on each side
_TICKS = 4  # about so many, which leaves long figures room on a phone
_TICK_LETTERS = 24  # below the narrowest picture
_TICK_DIGITS = 12  # enough for any tick, and too few for the rounding of its step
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


def picture(curve: CurvePoints) -> Picture:
    findings, shown = curve._findings, AsWritten.of(curve)
    at, ends, kept = shown.at, shown.at[[0, -1]], shown.kept_objective
    straight = kept is None and not math.isnan(shown.slope)
    predicted = (curve.today + shown.slope * (ends - shown.value))[: 2 * straight]
    x, y = (
        _Axis.around(ends),
        _Axis.around(np.r_[shown.objective, predicted if kept is None else kept[np.isfinite(kept)]]),
    )
    drawn = partial(
        Picture,
        title=printable(words.title(findings, shown.datum)),
        optimum=_points(x, y, at, shown.objective),
        predicted=_points(x, y, ends[: len(predicted)], predicted),
        today=(x.place(shown.value), 100 - y.place(curve.today)) if ends[0] <= shown.value <= ends[1] else None,
        across=x.ticks_side_by_side(),
        up=[Tick(100 - place, text) for place, text in y.ticks()],
    )
    if kept is None:
        stretches = zip(shown.no_optimum_past, (x.stretch(x.lo, ends[0]), x.stretch(ends[1], x.hi)), strict=True)
        stops = [stretch for no_optimum, stretch in stretches if no_optimum]
        return drawn(stops=stops, caption=words.caption(curve._course, at, shown.objective, shown.reasons))
    feasible, parts = np.flatnonzero(np.isfinite(kept)), partings(at, shown.loss, shown.value)
    pieces = np.split(feasible, np.flatnonzero(np.diff(feasible) > 1) + 1)
    return drawn(
        stops=[x.stretch(*each) for each in infeasible_stretches(at, shown.loss)],
        caption=words.caption_of_two_lines(findings, curve._course, shown.datum, at, shown.loss, parts, shown.reasons),
        kept=[_points(x, y, at[piece], kept[piece]) for piece in pieces],
        partings=[(x.place(at[k]), 100 - y.place(kept[k])) for k in parts],
        safe=x.stretch(*np.clip(findings.reported.as_written(findings.alone)[:, shown.datum], x.lo, x.hi)),
    )


def _points(x: "_Axis", y: "_Axis", across: Floats, up: Floats) -> str:
    return " ".join(f"{x.place(a):.2f},{100 - y.place(b):.2f}" for a, b in zip(across, up, strict=True))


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

    def stretch(self, start: float, end: float) -> tuple[float, float]:
        """As its start and its width."""
        return self.place(start), self.place(end) - self.place(start)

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
