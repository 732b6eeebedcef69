"""The optimal objective in a datum that curves it: one that enters the matrix, or both the costs and the bounds.

The steps are even, up to the first that has no optimum; bisection then finds the edge. In an entry of the matrix
the objective is piecewise rational, so it can have a pole, near which it is about ``c / (pole - t)``. There the
steps shrink in proportion to their distance from the pole, which gives each chord the same relative error.

Invariant: each point is an optimum. Nothing is claimed between two points, so ``error`` is None.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats, cleaned_sum
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.parametric.curves.points import Point, ShortEnd, Trace, todays_point
from pyomo_tae.parametric.cuts import above_the_line
from pyomo_tae.parametric.warm import Solved, Warm

_SAME_POINT = 1e-6  # of one step: an edge this near the last point is only the solver's tolerance
_BISECTIONS = 30  # to find an edge to 1e-9 of one step
_AT_THE_POLE = 1e-6  # of the way there: an edge this near a pole is the pole
_SHORT_OF_THE_POLE = 0.01  # of the way there: where the points end, since a nearer one would dwarf all others
_SHRINKING = 0.5  # and with few points, each keeps at least this much of the last one's distance from it
_NEAR = 0.5  # of a step: past a pole that is nearer than this, a chord is off by over a third
_FLAT = 1e-9  # of the terms of a slope: less is rounding


class _Walk(NamedTuple):
    points: list[Point]  # from the start, which is the first
    stop: ShortEnd | None


def steps_each_way(lo: float, middle: float, hi: float, most_points: int) -> tuple[int, int]:
    """How many steps go down from the middle and how many up: by the length of each side, but at least one."""
    steps = most_points - 1
    below = round(steps * (middle - lo) / (hi - lo)) if hi > lo else 0
    below = min(max(below, lo < middle), steps - (middle < hi))
    return below, steps - below


class Sampler:
    """The ``slope`` of its points is that of the objective itself."""

    def __init__(self, warm: Warm, direction: Directions) -> None:
        self._warm, self._direction = warm, direction
        today = todays_point(warm)
        self._today = replace(today, slope=self._slope(today.solved))

    def trace(self, lo: float, hi: float, most_points: int) -> Trace:
        """Each way from the point nearest to today's value."""
        middle = min(max(0.0, lo), hi)
        start = self._point(middle, self._today)
        if start.solved.outcome is not Outcome.OPTIMAL:
            return Trace([], (ShortEnd(start.solved.outcome),) * 2, None)
        below, above = steps_each_way(lo, middle, hi, most_points)
        down, up = self._side(start, lo, below), self._side(start, hi, above)
        return Trace([*down.points[:0:-1], *up.points], (down.stop, up.stop), None)

    def _side(self, start: Point, end: float, steps: int) -> _Walk:
        if end == start.change:
            return _Walk([start], None)
        even = points, stop = self._walk(start, np.linspace(start.change, end, steps + 1)[1:])
        if len(points) < 2 or not len(self._direction.entries):
            return even
        last, pole = points[-1].change, self._pole_past(*points[-2:])
        if pole is None and (pole := self._pole_past(points[1], start)) is None:
            return even
        if stop is not None and abs(pole - last) <= _AT_THE_POLE * abs(pole - start.change):
            stop = replace(stop, pole=pole)
            last = pole + (start.change - pole) * max(_SHORT_OF_THE_POLE, _SHRINKING**steps)
        inner = pole + np.geomspace(start.change - pole, last - pole, steps + 1)[1:-1]
        again = self._walk(start, np.append(inner, last) if stop and stop.pole is not None else inner)
        if again.stop is not None:
            return again
        return _Walk(again.points + ([] if stop and stop.pole is not None else points[-1:]), stop)

    def _walk(self, start: Point, changes: Floats) -> _Walk:
        points = [start]
        for change in changes.tolist():
            last, point = points[-1], self._point(change, points[-1])
            progress.advance()
            if point.solved.outcome is not Outcome.OPTIMAL:
                edge, past = self._edge(last, point)
                conflict = (past if past.solved.outcome is point.solved.outcome else point).solved.conflict
                further = abs(edge.change - last.change) > _SAME_POINT * abs(change - last.change)
                return _Walk(points + [edge] * further, ShortEnd(point.solved.outcome, conflict=conflict))
            if (edge := self._before_a_pole(last, point)) is not last:
                return _Walk([*points, edge], ShortEnd(None))
            points.append(point)
        return _Walk(points, None)

    def _edge(self, good: Point, bad: Point) -> tuple[Point, Point]:
        """The last point that has an optimum, and the first that has none."""
        for _ in range(_BISECTIONS):
            change = (good.change + bad.change) / 2
            try:
                point = self._point(change, good)
            except NoOptimum:  # so near the edge the LP may be too ill-conditioned to tell
                break
            good, bad = (point, bad) if point.solved.outcome is Outcome.OPTIMAL else (good, point)
        return good, bad

    def _before_a_pole(self, first: Point, second: Point) -> Point:
        """The last point before a pole that lies between these two optima, or ``first`` if none does.

        Across a pole the objective turns back, as it does at a peak. Only toward a pole does it also grow steeper.
        """
        if not len(self._direction.entries) or first.slope == 0 or self._goes_on(first, second):
            return first
        good, bad = first, second.change
        for _ in range(_BISECTIONS):
            try:
                point = self._point((good.change + bad) / 2, good)
            except NoOptimum:
                break
            if point.solved.outcome is not Outcome.OPTIMAL or not self._goes_on(good, point):
                bad = point.change
            elif abs(point.slope) > abs(good.slope):
                good = point
            else:
                return first
        pole = None if good is first else self._pole_past(first, good)
        reached = pole is not None and abs(pole - good.change) <= _AT_THE_POLE * abs(pole - first.change)
        return good if reached else first

    def _goes_on(self, first: Point, second: Point) -> bool:
        """Whether the objective keeps the direction that it has at the first point."""
        return first.slope * second.slope >= 0 and first.slope * self._chord(first, second) >= 0

    def _chord(self, first: Point, second: Point) -> float:
        return self._today.slope + (second.above - first.above) / (second.change - first.change)

    def _pole_past(self, first: Point, second: Point) -> float | None:
        """The pole of the hyperbola through both points with the second's slope, if it lies near the second."""
        chord = self._chord(first, second)
        steps = chord / (second.slope - chord) if chord != second.slope else math.inf
        pole = second.change + steps * (second.change - first.change)
        return pole if 0 < steps < _NEAR and pole != second.change else None

    def _point(self, change: float, start: Point) -> Point:
        if change == 0:
            return self._today
        warm, step = self._warm, np.array([change])
        solved = warm.at(self._direction, step, start.solved)
        if solved.outcome is Outcome.FAILED:
            raise NoOptimum(Outcome.FAILED)
        if solved.move is None or solved.outcome is not Outcome.OPTIMAL:
            return Point(change, 0.0, solved)
        return Point(change, above_the_line(warm, self._direction, step, solved.move), solved, self._slope(solved))

    def _slope(self, solved: Solved) -> float:
        """The costs' change times the solution, plus each reduced cost times the move of the bound that it leans on."""
        assert solved.move is not None
        assert solved.reduced is not None
        n, reduced = self._warm.lp.n, solved.reduced
        x = self._warm.vertex.x + solved.move[:n]
        cost, lower, upper = (matrix @ np.ones(1) for matrix in self._direction.matrices)
        entries = self._direction.entries
        of_entries = -entries.slope * x[entries.column] * reduced[n + entries.row]
        terms = np.concatenate([cost * x, reduced * np.where(reduced > 0, lower, upper), of_entries])
        return cleaned_sum(terms, _FLAT)
