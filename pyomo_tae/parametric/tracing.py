"""The optimal objective while one datum moves, from as few solves as will do.

In a datum that moves only costs or only bounds, the loss is convex and piecewise linear, and each solve
gives a tangent to it. The tangents at two neighbouring points meet at the next point to solve, which finds
a breakpoint in about two solves. The truth lies in the triangle between those tangents and the chord.
In any other datum the objective is curved, and is sampled.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats
from pyomo_tae.lp.basis import NoOptimum
from pyomo_tae.lp.critical import active_moves
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import LOSS
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.cuts import BACK_OFFS, Cut, cut_at
from pyomo_tae.parametric.warm import Solved, Warm

_CANCELLED = 1e-13  # of the terms of a loss: what rounding leaves of 0
_STRAIGHT = 1e-11  # of two slopes: a bend below this is the solver's rounding
_SAME_POINT = 1e-6  # of one step: an edge this near the last point is only the solver's tolerance
_BISECTIONS = 30  # to find the edge of a curved datum to 1e-9 of one step


@dataclass(frozen=True)
class Point:
    """The optimum after a ``change`` of the datum. ``above`` is how far it lies above today's straight line."""

    change: float
    above: float
    solved: Solved
    # A tangent to the loss is ``slope * change - slack``. In this form, far points cost near ones no digits.
    slope: float = 0.0
    slack: float = 0.0


@dataclass(frozen=True)
class Trace:
    """``stops`` has, for the lower and the upper end, the outcome that cut it short, or None."""

    points: list[Point]
    stops: tuple[Outcome | None, Outcome | None]
    error: float | None


def trace(warm: Warm, direction: Directions, lo: float, hi: float, most_points: int) -> Trace:
    """From a change of ``lo`` to one of ``hi``. There are no points if nothing between them has an optimum."""
    progress.expect(most_points)
    lp = warm.lp
    # The cost of a variable that cannot move only adds to the straight line.
    bends = direction.cost[np.flatnonzero(~lp.fixed[: lp.n] | direction.moved_entities[: lp.n])].nnz > 0
    if len(direction.entries) or (bends and direction.moves_bounds.any()):
        return _Sampler(warm, direction).trace(lo, hi, most_points)
    return _Sandwich(warm, direction).trace(lo, hi, most_points)


def _today(warm: Warm) -> Point:
    return Point(0.0, 0.0, Solved(Outcome.OPTIMAL, np.zeros(len(warm.vertex.values)), warm.vertex.reduced))


class _Sandwich:
    def __init__(self, warm: Warm, direction: Directions) -> None:
        self._warm, self._direction = warm, direction
        self._sign = 1.0 if direction.moves_bounds.any() else -1.0  # the side of the line that the optimum is on

    def trace(self, lo: float, hi: float, most_points: int) -> Trace:
        today = _today(self._warm)
        (first, lo_stop), (last, hi_stop) = (self._toward(end, today) for end in (lo, hi))
        if first.change > hi or last.change < lo:
            return Trace([], (lo_stop, hi_stop), None)
        needed = {point.change: point for point in (first, *[today] * (lo <= 0 <= hi), last)}
        points = list(needed.values())
        while True:
            gaps = [_triangle(a, b) for a, b in pairwise(points)]
            corners = _without_straight(points, gaps, set(needed))
            bends = sum(height > 0 for _, height in gaps)
            sure = sum(a[1] == 0 == b[1] for a, b in pairwise(gaps)) - (len(points) - len(corners))
            # Go past the budget only while all the breakpoints may yet fit in it.
            if not bends or (len(corners) >= most_points and 2 + sure + bends > most_points):
                break
            at = max(range(len(gaps)), key=lambda k: gaps[k][1])
            change = gaps[at][0]
            nearest = min(points[at : at + 2], key=lambda point: abs(point.change - change))
            points.insert(at + 1, self._point(change, self._cut(change, nearest)))
        kept = _thinned(corners, set(needed), most_points)
        error = _error(points, gaps, kept) if bends or len(kept) < len(corners) else 0.0
        return Trace([replace(point, above=self._sign * point.above) for point in kept], (lo_stop, hi_stop), error)

    def _toward(self, end: float, today: Point) -> tuple[Point, Outcome | None]:
        """The point at this end, or at the edge before it. Each ray says how far the edge is at most."""
        stop, back_offs = None, list(BACK_OFFS)
        while end != 0:
            cut = self._cut(end, today)
            if cut.event == LOSS:
                return self._point(end, cut), stop
            stop = Outcome.INFEASIBLE if self._sign > 0 else Outcome.UNBOUNDED
            edge = cut.slack / float(cut.normal[0]) if cut.normal[0] * end > 0 else end
            if abs(edge) >= abs(end):
                if not back_offs:
                    raise NoOptimum(Outcome.FAILED)
                edge = end * (1 - back_offs.pop(0))
            end = edge
        return today, stop

    def _cut(self, change: float, start: Point) -> Cut:
        cut = cut_at(self._warm, self._direction, np.array([change]), start.solved)
        if cut is None:
            raise NoOptimum(Outcome.FAILED)
        progress.advance()
        return cut

    def _point(self, change: float, cut: Cut) -> Point:
        if cut.event != LOSS:
            raise NoOptimum(Outcome.FAILED)
        loss = cut.excess(np.array([change]))
        return Point(
            change, loss if loss > _CANCELLED * cut.slack else 0.0, cut.solved, float(cut.normal[0]), cut.slack
        )


def _triangle(a: Point, b: Point) -> tuple[float, float]:
    """Where the tangents at two points meet, and how far below the chord that is; 0 if the chord is exact.

    If the tangent at one point passes through the other, they meet at that other.
    """
    if _parallel(a, b):
        return a.change, 0.0
    bend = b.slope - a.slope
    apex, noise = (b.slack - a.slack) / bend, _CANCELLED * (a.slack + b.slack) / bend
    left, right = apex - a.change, b.change - apex
    if min(left, right) <= noise:
        return a.change if left < right else b.change, 0.0
    return apex, bend * left * right / (left + right)


def _parallel(a: Point, b: Point) -> bool:
    return b.slope - a.slope <= _STRAIGHT * (abs(a.slope) + abs(b.slope))


def _sag(a: Point, middle: Point, b: Point) -> float:
    """How far a point lies below the chord between two others."""
    return a.above + (b.above - a.above) * (middle.change - a.change) / (b.change - a.change) - middle.above


def _without_straight(points: list[Point], gaps: list[tuple[float, float]], needed: set[float]) -> list[Point]:
    """Without the points that are known to lie within a straight piece."""
    # For each straight piece, the point whose tangent it is.
    along = [b if apex == a.change else a for (a, b), (apex, _) in zip(pairwise(points), gaps, strict=True)]
    return [
        point
        for k, point in enumerate(points)
        if point.change in needed or gaps[k - 1][1] or gaps[k][1] or not _parallel(along[k - 1], along[k])
    ]


def _thinned(points: list[Point], needed: set[float], most: int) -> list[Point]:
    kept = list(points)
    while len(kept) > most:
        spare = (k for k, point in enumerate(kept) if point.change not in needed)
        del kept[min(spare, key=lambda k: _sag(*kept[k - 1 : k + 2]))]
    return kept


def _error(points: list[Point], gaps: list[tuple[float, float]], kept: list[Point]) -> float:
    """The most by which the chords between the kept points lie above the corners of all that is known."""
    apexes = np.array([apex for apex, _ in gaps])
    at = np.concatenate([[point.change for point in points], apexes])
    floor = _line(points, at) - np.concatenate([np.zeros(len(points)), [height for _, height in gaps]])
    return float((_line(kept, at) - floor).max())


def _line(points: list[Point], at: Floats) -> Floats:
    return np.interp(at, [point.change for point in points], [point.above for point in points])


class _Sampler:
    def __init__(self, warm: Warm, direction: Directions) -> None:
        self._warm, self._direction = warm, direction

    def trace(self, lo: float, hi: float, most_points: int) -> Trace:
        """Even steps each way from the point nearest to today's value, up to the first that has no optimum."""
        middle = min(max(0.0, lo), hi)
        start = self._point(middle, _today(self._warm))
        if start.solved.outcome is not Outcome.OPTIMAL:
            return Trace([], (start.solved.outcome, start.solved.outcome), None)
        steps = most_points - 1
        below = round(steps * (middle - lo) / (hi - lo)) if hi > lo else 0
        below = min(max(below, lo < middle), steps - (middle < hi))
        down, lo_stop = self._walk(start, np.linspace(middle, lo, below + 1)[1:] if lo < middle else np.zeros(0))
        up, hi_stop = self._walk(start, np.linspace(middle, hi, steps - below + 1)[1:] if middle < hi else np.zeros(0))
        return Trace([*down[::-1], start, *up], (lo_stop, hi_stop), None)

    def _walk(self, start: Point, changes: Floats) -> tuple[list[Point], Outcome | None]:
        points = [start]
        for change in changes.tolist():
            point = self._point(change, points[-1])
            progress.advance()
            if point.solved.outcome is not Outcome.OPTIMAL:
                edge = self._edge(points[-1], change)
                further = abs(edge.change - points[-1].change) > _SAME_POINT * abs(change - points[-1].change)
                return points[1:] + [edge] * further, point.solved.outcome
            points.append(point)
        return points[1:], None

    def _edge(self, good: Point, bad: float) -> Point:
        for _ in range(_BISECTIONS):
            change = (good.change + bad) / 2
            try:
                point = self._point(change, good)
            except NoOptimum:  # so near the edge the LP may be too ill-conditioned to tell
                break
            good, bad = (point, bad) if point.solved.outcome is Outcome.OPTIMAL else (good, change)
        return good

    def _point(self, change: float, start: Point) -> Point:
        if change == 0:
            return _today(self._warm)
        warm, step = self._warm, np.array([change])
        solved = warm.at(self._direction, step, start.solved)
        if solved.outcome is Outcome.FAILED:
            raise NoOptimum(Outcome.FAILED)
        if solved.move is None:
            return Point(change, 0.0, solved)
        return Point(change, above_the_line(warm, self._direction, step, solved.move), solved)


def above_the_line(warm: Warm, directions: Directions, change: Floats, move: Floats) -> float:
    """How far the objective after this move lies above what today's marginals predict; 0 if only by rounding."""
    vertex, n = warm.vertex, warm.lp.n
    first_order = directions.first_order(vertex.x, vertex.reduced[n:])
    predicted = vertex.reduced * (active_moves(vertex, first_order) @ change)
    terms = np.concatenate([(warm.lp.cost + directions.cost @ change) * move[:n], -predicted])
    total = float(terms.sum())
    return total if abs(total) > _CANCELLED * np.abs(terms).sum() else 0.0
