"""Today's LP, solved again and again while its data move.

It works in changes from today's vertex, with costs for which that is exactly optimal. So today's point
is exactly feasible, a solver's tolerance opens no ray, and small differences keep their digits.

Invariant: with no change in the data, the move 0 is optimal, and the centred objective there is 0.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import LAST_DIGIT, LAST_DIGITS, Bools, Floats, Ints
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.problem import FREE, LOWER, LP
from pyomo_tae.parametric.solving.checking import Rounding
from pyomo_tae.parametric.solving.solver import Solved, Solver

__all__ = ["Solved", "Warm", "centred"]

_CEILING = 1e3  # times the terms of today's objective and of its straight line
_SWAMPS = 1e6  # times the terms of today's row
_NOTHING = 1e-18  # of a small value or reduced cost, as the LP defines those


def centred(vertex: Vertex) -> LP:
    """The LP in changes from the vertex."""
    lp = vertex.lp
    cost = lp.cost_of(vertex.reduced)
    # Where the two differ only by rounding, today's own is better: a 0 stays 0, and a factor of 0 leaves nothing.
    cost = np.where(np.abs(cost - lp.cost) <= vertex.reduced_noise[: lp.n], lp.cost, cost)
    return replace(lp, cost=cost, lower=lp.lower - vertex.values, upper=lp.upper - vertex.values)


class Warm:
    """The solves of one question. Never share one between questions: HiGHS remembers, and is not safe in threads."""

    def __init__(self, vertex: Vertex) -> None:
        self.vertex = vertex

    @cached_property
    def lp(self) -> LP:
        return centred(self.vertex)

    @cached_property
    def status(self) -> Ints:
        """Today's basis as HiGHS takes it, with no entity between its bounds."""
        bounded = np.isfinite(self.lp.lower) | np.isfinite(self.lp.upper)
        return np.where((self.vertex.status == FREE) & bounded, LOWER, self.vertex.status)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.vertex.lp, self.status)

    @cached_property
    def least_rounding(self) -> Rounding:
        """That of data which owe nothing to today's."""
        lp, ones = self.lp, np.ones(len(self.lp.lower))
        return Rounding(_NOTHING * lp.small_value * ones, _NOTHING * np.minimum(lp.small_reduced_cost, ones)[: lp.n])

    @cached_property
    def rounding(self) -> Rounding:
        """That of the centred LP."""
        least = self.least_rounding
        return replace(least, bounds=least.bounds + LAST_DIGITS * self.vertex.lp.value_sizes(self.vertex.x))

    def at(self, directions: Directions, change: Floats, start: Solved | None = None) -> Solved:
        """Solve with the data changed by this much, from the basis of an earlier solve or else today's."""
        if len(directions.entries):
            return self._with_entries(directions, change, start)
        return self.solve(directions.applied(self.lp, change), start, price_changes=not directions.moves_costs.any())

    def _with_entries(self, directions: Directions, change: Floats, start: Solved | None) -> Solved:
        """A term that swamps its row would leave that row no digits, so its variable is measured from 0."""
        vertex, n = self.vertex, self.lp.n
        entries = directions.entries.change(change, self.lp.A.shape)
        share = abs(entries).T @ (1 / (vertex.lp.value_sizes(vertex.x) + vertex.lp.small_value)[n:])
        swamping = vertex.x * (share * np.abs(vertex.x) > _SWAMPS)
        if not swamping.any():
            lp, shift = directions.applied(self.lp, change), np.concatenate([np.zeros(n), entries @ vertex.x])
            return self.solve(replace(lp, lower=lp.lower - shift, upper=lp.upper - shift), start)
        lp = directions.applied(vertex.lp, change)
        touched = lp.value_sizes(swamping) + np.pad(np.diff(entries.indptr), (n, 0)) > 0
        solved = self.afresh(self._opened(lp), np.where(touched, lp.values(vertex.x - swamping), vertex.values), start)
        return solved if solved.move is None else replace(solved, move=solved.move - lp.values(swamping))

    def solve(self, lp: LP, start: Solved | None = None, price_changes: bool = False) -> Solved:
        """``lp`` is the centred one with changes added to its costs, bounds or matrix."""
        today, bounds = self.lp, self.rounding.bounds
        for new, old in ((lp.lower, today.lower), (lp.upper, today.upper)):
            if (moved := (new != old) & np.isfinite(new)).any():
                bounds = bounds + LAST_DIGIT * np.abs(np.where(moved, old, 0.0))
        if lp.A is not today.A:
            bounds = bounds + LAST_DIGIT * lp.value_sizes(self.vertex.x)
        cost = self.rounding.cost + LAST_DIGIT * np.abs(today.cost) * (lp.cost != today.cost)
        return self._solve(self._opened(lp), Rounding(bounds, cost), start, today.upper - today.lower, price_changes)

    def with_costs(
        self, cost: Floats, start: Solved | None = None, within: tuple[Floats, Floats] | None = None
    ) -> Solved:
        """Solve with these costs in place of today's, and if given ``within`` these tighter bounds."""
        lower, upper = within or (self.lp.lower, self.lp.upper)
        lp = self._opened(replace(self.lp, cost=cost, lower=lower, upper=upper))
        return self._solve(lp, self.rounding, start, 0.0, False)

    def with_bounds(
        self, lower: Floats, upper: Floats, start: Solved | None = None, price_changes: bool = False
    ) -> Solved:
        """Solve with these bounds in place of today's, as for a cone or for the limit of a change without end."""
        lp, sizes = replace(self.lp, lower=lower, upper=upper), np.abs(np.where(np.isfinite(lower), lower, 0.0))
        rounding = replace(self.least_rounding, bounds=self.least_rounding.bounds + LAST_DIGITS * sizes)
        return self._solve(lp, rounding, start, 0.0, price_changes)

    def afresh(self, lp: LP, origin: Floats, start: Solved | None = None) -> Solved:
        """Solve an LP that is not centred, in changes from these values in place of today's."""
        cost = lp.cost + np.where(lp.cost == self.vertex.lp.cost, self.lp.cost - lp.cost, 0.0)
        lp = replace(lp, cost=cost, lower=lp.lower - origin, upper=lp.upper - origin)
        bounds = self.least_rounding.bounds + LAST_DIGITS * lp.value_sizes(origin[: lp.n])
        return self._solve(lp, Rounding(bounds, self.rounding.cost + LAST_DIGIT * np.abs(cost)), start, 0.0, False)

    @cached_property
    def _stand_for_none(self) -> tuple[Bools, Bools] | None:
        """Which of today's lower and upper bounds do, if any. They are in the LP only because they vary."""
        lp = self.vertex.lp
        opened = lp.opened_around(self.vertex.values)
        return None if opened is lp else (opened.lower != lp.lower, opened.upper != lp.upper)

    def _opened(self, lp: LP) -> LP:
        """Without those bounds, unless they have come down."""
        return lp if self._stand_for_none is None else lp.opened(*np.logical_not(self._stand_for_none))

    def _solve(
        self, lp: LP, rounding: Rounding, start: Solved | None, width: Floats | float, price_changes: bool
    ) -> Solved:
        """Of several entities whose bounds cross, it names the first to do so on the way from this ``width``."""
        if not (np.isfinite(lp.cost).all() and (lp.lower < np.inf).all() and (lp.upper > -np.inf).all()):
            return Solved(Outcome.FAILED)
        overlap = lp.lower - lp.upper
        lp, crossed = lp.uncrossed(rounding.bounds + LAST_DIGITS * width)
        if len(crossed):
            share = np.broadcast_to(width, overlap.shape)[crossed] / overlap[crossed]
            return Solved(Outcome.INFEASIBLE, crossed=int(crossed[share.argmin()]))
        solver = self._solver if lp.A is self.lp.A else Solver(lp, self.status)
        reference = self.vertex.reduced if price_changes else None
        basis = None if start is None else start.basis
        same_costs = np.array_equal(lp.cost, self.lp.cost)
        return solver.solve(lp, rounding, basis, ceiling=self._ceiling(lp), reference=reference, same_costs=same_costs)

    def _ceiling(self, lp: LP) -> float:
        """An objective so large that these bounds most likely leave no point."""
        needed = np.abs(np.clip(0.0, lp.lower, lp.upper))
        terms = np.abs(lp.cost * self.vertex.x).sum() + np.abs(self.vertex.reduced) @ needed
        return _CEILING * float(1 + terms) if needed.any() else np.inf
