"""The optimal objective while one datum moves, from as few solves as will do.

In a datum that moves only costs or only bounds, the loss is convex and piecewise linear, and each solve
gives a tangent to it. The tangents at two neighbouring points meet at the next point to solve, which finds
a breakpoint in about two solves. The truth lies in the triangle between those tangents and the chord.
In any other datum the objective is curved, and `sampling` takes over.

Invariant: the true curve lies within ``error`` of the chords between the points that are returned.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from pyomo_tae.common import progress
from pyomo_tae.common.arrays import SOLVE_ROUNDING, Floats, cleaned
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import LOSS
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.parametric.curves.anchoring import anchored
from pyomo_tae.parametric.curves.points import Point, ShortEnd, Trace, todays_point
from pyomo_tae.parametric.curves.sampling import Sampler
from pyomo_tae.parametric.cuts import BACK_OFFS, Cut, cut_at
from pyomo_tae.parametric.warm import Warm

_STRAIGHT = 1e-11  # of two slopes: a bend below this is the solver's rounding


def trace(warm: Warm, direction: Directions, value: float, lo: float, hi: float, most_points: int) -> Trace:
    """From ``lo`` to ``hi``, for a datum that is ``value`` today. There are no points if none has an optimum."""
    progress.expect(most_points)
    lp, origin = warm.lp, value
    # The cost of a variable that cannot move only adds to the straight line.
    bends = direction.cost[np.flatnonzero(~lp.fixed[: lp.n] | direction.moved_entities[: lp.n])].nnz > 0
    if len(direction.entries) or (bends and direction.moves_bounds.any()):
        return replace(Sampler(warm, direction).trace(lo - value, hi - value, most_points), origin=value)
    if (tightened := anchored(warm.vertex, direction, value)) is not None:
        warm, origin = Warm(tightened[0]), tightened[1]
    found = _Sandwich(warm, direction, value - origin).trace(lo - origin, hi - origin, most_points)
    return replace(found, origin=origin)


class _Sandwich:
    def __init__(self, warm: Warm, direction: Directions, today: float) -> None:
        """``today`` is the change that gives today's value: 0, unless ``warm`` has a loose bound tightened."""
        self._warm, self._direction, self._today = warm, direction, todays_point(warm, today)
        self._sign = 1.0 if direction.moves_bounds.any() else -1.0  # the side of the line that the optimum is on

    def trace(self, lo: float, hi: float, most_points: int) -> Trace:
        today = self._today
        (first, lo_stop), (last, hi_stop) = self._toward(lo), self._toward(hi)
        if first.change > hi or last.change < lo:
            return Trace([], (lo_stop, hi_stop), None)
        needed = {point.change: point for point in (first, *[today] * (lo <= today.change <= hi), last)}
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
        plans = _plans(points, gaps, today) if self._sign < 0 else {}
        kept = [
            replace(each, above=self._sign * each.above, solved=plans.get(each.change, each).solved) for each in kept
        ]
        return Trace(kept, (lo_stop, hi_stop), error)

    def _toward(self, end: float) -> tuple[Point, ShortEnd | None]:
        """The point at this end, or at the edge before it. Each ray says how far the edge is at most."""
        stop, back_offs = None, list(BACK_OFFS)
        while end != 0 and np.sign(end) != np.sign(self._today.change):  # a bound that is looser still changes nothing
            cut = cut_at(self._warm, self._direction, np.array([end]), self._today.solved)
            progress.advance()
            if cut is None and stop is None:
                raise NoOptimum(Outcome.FAILED)
            if cut is not None and cut.event == LOSS:
                return self._point(end, cut), stop
            if cut is not None:
                stop = ShortEnd(
                    Outcome.INFEASIBLE if self._sign > 0 else Outcome.UNBOUNDED, conflict=cut.solved.conflict
                )
            # At the edge itself, rounding may leave neither an optimum nor a ray.
            edge = cut.slack / float(cut.normal[0]) if cut is not None and cut.normal[0] * end > 0 else end
            if abs(edge) >= abs(end):
                if not back_offs:
                    raise NoOptimum(Outcome.FAILED)
                edge = end * (1 - back_offs.pop(0))
            end = edge
        return replace(self._today, change=end), stop

    def _cut(self, change: float, start: Point) -> Cut:
        cut = cut_at(self._warm, self._direction, np.array([change]), start.solved)
        if cut is None:
            raise NoOptimum(Outcome.FAILED)
        progress.advance()
        return cut

    def _point(self, change: float, cut: Cut) -> Point:
        if cut.event != LOSS:
            raise NoOptimum(Outcome.FAILED)
        loss = max(cleaned(cut.excess(np.array([change])), cut.slack, SOLVE_ROUNDING), 0.0)
        return Point(change, loss, cut.solved, float(cut.normal[0]), cut.slack)


def _triangle(a: Point, b: Point) -> tuple[float, float]:
    """Where the tangents at two points meet, and how far below the chord that is; 0 if the chord is exact.

    If the tangent at one point passes through the other, they meet at that other.
    """
    if _parallel(a, b):
        return a.change, 0.0
    bend = b.slope - a.slope
    apex, noise = (b.slack - a.slack) / bend, SOLVE_ROUNDING * (a.slack + b.slack) / bend
    left, right = apex - a.change, b.change - apex
    if min(left, right) <= noise:
        return a.change if left < right else b.change, 0.0
    return apex, bend * left * right / (left + right)


def _parallel(a: Point, b: Point) -> bool:
    return b.slope - a.slope <= _STRAIGHT * (abs(a.slope) + abs(b.slope))


def _sag(a: Point, middle: Point, b: Point) -> float:
    """How far a point lies below the chord between two others."""
    return a.above + (b.above - a.above) * (middle.change - a.change) / (b.change - a.change) - middle.above


def _along(points: list[Point], gaps: list[tuple[float, float]]) -> list[Point]:
    """For each straight piece, the point whose tangent it is."""
    return [b if apex == a.change else a for (a, b), (apex, _) in zip(pairwise(points), gaps, strict=True)]


def _plans(points: list[Point], gaps: list[tuple[float, float]], today: Point) -> dict[float, Point]:
    """On a curve of costs, by the end of each straight piece that is further from today, the point with its plan.

    The plans of both neighbouring pieces are optimal at a breakpoint, and a solve may give either. If each point
    takes the one on today's side, no piece is left out, and today's value keeps today's plan.
    """
    return {
        (b if b.change > today.change else a).change: along if along.slope else today
        for (a, b), (_, height), along in zip(pairwise(points), gaps, _along(points, gaps), strict=True)
        if height == 0
    }


def _without_straight(points: list[Point], gaps: list[tuple[float, float]], needed: set[float]) -> list[Point]:
    """Without the points that are known to lie within a straight piece."""
    along = _along(points, gaps)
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
