"""Choose the points of a curve with two lines: the best optimum, and that with the decisions kept.

If the datum moves only costs, both lines are concave. If it moves only bounds of an LP, both are convex. The tangents
at two neighbours then meet at a breakpoint or near one, and bound the error between them. In any other case nothing
is known between two points, so the widest gap is halved.

Invariant: each sample is solved, and an ``error`` is given only where tangents bound it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats
from pyomo_tae.parametric.keep.optima import Optima

_HALVINGS = 12  # of a gap, to find where a line ends
_PAST_AN_EDGE = 1e-5  # of a gap: where it is seen whether another choice carries a line on
_STRAIGHT = 1e-10  # of the objective
_WHERE_THE_CHOICE_CHANGES = 4  # a gap counts as so many times its width


class Height(NamedTuple):
    """One optimum at one point, to minimise. It is infinite if there is none."""

    value: float
    slope: float = np.nan
    choice: bytes = b""


@dataclass(frozen=True)
class Sample:
    at: float
    lines: tuple[Height, Height]  # the best, and the kept
    move: Floats | None  # of the best plan from today's, in equilibrated units


class MilpSampler:
    """For one datum that the MILP follows in a straight line, with a scale of 1. ``at`` is its change."""

    def __init__(self, optima: Optima) -> None:
        self._optima = optima
        moves_costs, moves_bounds = optima.lifted.of_costs.any(), len(optima.lifted.of_bounds) > 0
        self.has_tangents = not moves_bounds or not (moves_costs or len(optima.milp.integers))

    def __call__(self, at: float) -> Sample:
        point = np.array([at])
        best, kept = (self._optima.best(point, point, keeping) for keeping in (False, True))
        lines = [Height(each.value, float(each.slope[0]), each.choice) for each in (best, kept)]
        return Sample(at, (lines[0], lines[1]), self._optima.plan(best, False) if np.isfinite(best.value) else None)

    def edge(self, line: int, good: Sample, bad: float) -> float:
        """How far from a good point toward a bad one the choice of the good one has an optimum."""
        for _ in range(4 * _HALVINGS):
            at = np.array([bad]), np.array([bad]), bool(line)
            found = self._optima.ray(*at) or self._optima.of(good.lines[line].choice, *at)
            if np.isfinite(found.value):
                return bad
            nearer = bad - found.excess / found.slope[0] if found.slope[0] else good.at
            nearer = np.nextafter(nearer, good.at) if nearer == bad else nearer
            if (nearer - good.at) * (bad - good.at) <= 0:
                break
            bad = float(nearer)
        return good.at


class Traced(NamedTuple):
    """``beyond`` has the samples past each end at which the best has no optimum, if the curve stops short."""

    samples: list[Sample]
    beyond: tuple[Sample | None, Sample | None]
    error: float | None


def trace(
    sample: Callable[[float], Sample], lo: float, start: float, hi: float, marks: list[float], most: int
) -> Traced:
    """From ``start`` both ways, in at most so many points. The ``marks`` are among them, if there is room."""
    progress.expect(most)
    if (first := sample(start)).move is None:
        return Traced([], (first, first), None)
    (low, below), (high, above) = (
        _last_good(sample, 0, first, sample(end)) if end != start else (first, None) for end in (lo, hi)
    )
    found = {each.at: each for each in (low, first, high)}

    def add(each: Sample) -> None:
        if len(found) < most:
            found[each.at] = each
            progress.advance()

    for end in (low, high):
        if np.isfinite(first.lines[1].value):
            add(_last_good(sample, 1, first, end)[0])
    for mark in marks:
        if low.at < mark < high.at and len(found) < most and not np.isclose(mark, list(found), rtol=1e-7, atol=0).any():
            add(sample(mark))
    has_tangents = isinstance(sample, MilpSampler) and sample.has_tangents
    while True:
        samples = [found[at] for at in sorted(found)]
        # A MILP may have no solution inside the stretch, and the curve then ends there.
        if hole := min(
            (each for each in samples if each.move is None), key=lambda each: abs(each.at - start), default=None
        ):
            side = hole.at > start
            good = max(
                (each for each in samples if 0 <= (each.at - start) / (hole.at - start) < 1),
                key=lambda each: abs(each.at - start),
            )
            last, past = _last_good(sample, 0, good, hole)
            found = {at: each for at, each in found.items() if (at - start) / (hole.at - start) < 1} | {last.at: last}
            below, above = (below, past) if side else (past, above)
            continue
        gaps = [(_by_tangents if has_tangents else _by_width)(a, b) for a, b in pairwise(samples)]
        size, at = max(gaps, default=(0.0, start))
        if size == 0 or len(found) >= most or at in found:
            return Traced(samples, (below, above), size if has_tangents else None)
        add(sample(at))


def _last_good(sample: Callable[[float], Sample], line: int, good: Sample, bad: Sample) -> tuple[Sample, Sample | None]:
    """The last point toward ``bad`` at which this line has an optimum, and the nearest known at which it has none."""
    if np.isfinite(bad.lines[line].value):
        return bad, None
    step = _PAST_AN_EDGE * (bad.at - good.at)
    for _ in range(_HALVINGS):
        at = (good.at + bad.at) / 2
        if isinstance(sample, MilpSampler):
            edge = sample(sample.edge(line, good, bad.at))
            good = edge if np.isfinite(edge.lines[line].value) else good
            if (bad.at - (at := good.at + step)) * step <= 0:
                break
        if np.isfinite((tried := sample(at)).lines[line].value):
            good = tried
        else:
            bad = tried
            if isinstance(sample, MilpSampler):
                break
    return good, bad


def _by_tangents(a: Sample, b: Sample) -> tuple[float, float]:
    """The most by which a chord can be off on either line, and where."""
    found, width = (0.0, a.at), b.at - a.at
    for left, right in zip(a.lines, b.lines, strict=True):
        if np.isinf([left.value, right.value]).any() or left.slope == right.slope:
            continue
        chord = (right.value - left.value) / width
        share = (chord - right.slope) / (left.slope - right.slope)
        size = abs((left.slope - chord) * share * width)
        terms = abs(left.value) + abs(right.value) + abs(left.slope * width)
        if 0 < share < 1 and size > _STRAIGHT * terms:
            found = max(found, (size, a.at + share * width))
    return found


def _by_width(a: Sample, b: Sample) -> tuple[float, float]:
    weight = 1 if a.lines[0].choice == b.lines[0].choice else _WHERE_THE_CHOICE_CHANGES
    return weight * (b.at - a.at), (a.at + b.at) / 2
