"""One HiGHS model of the LP, kept warm while its data move.

It works in changes from today's vertex, with costs for which that is exactly optimal. So today's point
is exactly feasible, a solver's tolerance opens no ray, and small differences keep their digits.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pyomo_tae.common.arrays import Floats, Sparse
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import STRICT_TOLERANCE, Outcome, Simplex
from pyomo_tae.lp.problem import FREE, LOWER, LP
from pyomo_tae.lp.vertex import Vertex
from pyomo_tae.parametric.rays import dual_ray, ray_at_the_edge
from pyomo_tae.parametric.tactics import CONCLUSIVE, Tactics

_TOUCHING = 1e-12  # of two bounds' size: if they cross by no more, rounding made them
_DUST = 1e-11  # of the terms of a reduced cost or a value: HiGHS's rounding
_LEAST = 1e-12  # in equilibrated units: far below the tolerance of a solve, so only its rounding
_INFINITE = 1e19  # HiGHS takes a bound from ten times this on for none
_SUSPECT = 1e3  # times the terms of today's objective and of its straight line
_NO_RAY = 1e-7  # of the largest cost: a ray that saves no more is HiGHS's tolerance
_ZOOMS = (2.0**10, 2.0**20)
_MATTERS = 1e-7  # in equilibrated units: a wrong sign times the widest bound, or a crossed bound times the largest cost
_FINEST = 1e-15  # in equilibrated units: what even the greatest zoom leaves within the tolerance


@dataclass(frozen=True)
class Solved:
    """The end of one solve.

    At an optimum, ``move`` is the change in each entity's value and ``reduced`` its reduced cost. If the LP
    is unbounded ``move`` is a ray, and if it is infeasible ``reduced`` is a ray of the dual, where one is known.
    """

    outcome: Outcome
    move: Floats | None = None
    reduced: Floats | None = None
    basis: Any = None  # HiGHS's own, to start another solve from
    overlooked: tuple[bool, bool] = (False, False)  # whether wrong signs, and whether crossed bounds, may matter


def centred(vertex: Vertex) -> LP:
    """The LP in changes from the vertex."""
    lp = vertex.lp
    cost = lp.cost_of(vertex.reduced)
    # Where the two differ only by rounding, today's own is better: a 0 stays 0, and a factor of 0 leaves nothing.
    cost = np.where(np.abs(cost - lp.cost) <= vertex.reduced_noise[: lp.n], lp.cost, cost)
    return replace(lp, cost=cost, lower=lp.lower - vertex.values, upper=lp.upper - vertex.values)


class Warm:
    """Every solve of one result goes through here, and none touches the user's model."""

    def __init__(self, vertex: Vertex) -> None:
        self.vertex = vertex
        self.solves = 0
        self._entries: Sparse | None = None  # the change that the matrix in HiGHS has now

    @cached_property
    def lp(self) -> LP:
        return centred(self.vertex)

    @cached_property
    def _simplex(self) -> Simplex:
        simplex, status = Simplex(self.lp), self.vertex.status
        bounded = np.isfinite(self.lp.lower) | np.isfinite(self.lp.upper)
        simplex.start_from(np.where((status == FREE) & bounded, LOWER, status))
        simplex.limit_effort()
        return simplex

    def loaded(self, cost: Floats, lower: Floats, upper: Floats, entries: Sparse | None = None) -> Simplex:
        """The model with these costs and bounds, and with this change to its matrix."""
        simplex = self._simplex
        simplex.set_cost(cost)
        simplex.set_bounds(lower, upper)
        self._set_entries(entries)
        return simplex

    def _set_entries(self, entries: Sparse | None) -> None:
        given = [each for each in (self._entries, entries) if each is not None]
        if not given:
            return
        touched = sum(map(abs, given[1:]), abs(given[0]))
        self._entries = touched  # so that the next call mends them all, should Ctrl-C cut this one short
        rows, columns = touched.nonzero()
        values = (self.lp.A if entries is None else self.lp.A + entries)[rows, columns] if len(rows) else np.zeros(0)
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self._simplex.highs.changeCoeff(*entry)
        self._entries = entries

    def at(self, directions: Directions, change: Floats, start: Solved | None = None) -> Solved:
        """Solve with the data changed by this much, from the basis of an earlier solve or else today's."""
        lp, entries = directions.applied(self.lp, change), None
        if len(directions.entries):
            entries = directions.entries.change(change, lp.A.shape)
            shift = np.concatenate([np.zeros(lp.n), entries @ self.vertex.x])
            lp = replace(lp, lower=lp.lower - shift, upper=lp.upper - shift)
        return self.solve(lp, start, entries)

    def solve(self, lp: LP, start: Solved | None = None, entries: Sparse | None = None) -> Solved:
        """``lp`` is this one's with other costs and bounds, and with ``entries`` added to its matrix."""
        crossed = lp.lower - lp.upper
        if (crossed > _TOUCHING * (np.abs(lp.lower) + np.abs(self.vertex.values))).any():
            return Solved(Outcome.INFEASIBLE)
        lp = replace(lp, lower=np.minimum(lp.lower, lp.upper))
        if not (np.isfinite(lp.cost).all() and (lp.lower < _INFINITE).all() and (lp.upper > -_INFINITE).all()):
            return Solved(Outcome.FAILED)
        solved = self._solve(lp, start, entries)
        # HiGHS overlooks what is within its tolerance. Beside a big-M number that is a real loss, so magnify it.
        for zoom in _ZOOMS:
            if solved.outcome is not Outcome.OPTIMAL or not any(solved.overlooked):
                break
            zooms = np.where(solved.overlooked, zoom, 1.0).tolist()
            again = self._solve(lp, solved, entries, *zooms)
            solved = solved if again.outcome is Outcome.FAILED else again
        return solved

    def _solve(
        self, lp: LP, start: Solved | None, entries: Sparse | None, cost_zoom: float = 1.0, bound_zoom: float = 1.0
    ) -> Solved:
        same_bounds = np.array_equal(lp.lower, self.lp.lower) and np.array_equal(lp.upper, self.lp.upper)
        zoomed = cost_zoom * lp.cost, bound_zoom * lp.lower, bound_zoom * lp.upper, entries
        simplex = self.loaded(*zoomed)
        self.solves += 1
        suspect = cost_zoom * bound_zoom * self._suspect(lp) if np.array_equal(lp.cost, self.lp.cost) else np.inf
        outcome = self._tactics.solve(None if start is None else start.basis, suspect)
        if outcome not in CONCLUSIVE:
            # HiGHS may take hours to see that there is no optimum, which an LP that always has one shows at once.
            if entries is None and (none := self._without_optimum(lp, same_bounds)) is not None:
                return none
            self.loaded(*zoomed)
            outcome = self._tactics.last_resort()
        if outcome is Outcome.OPTIMAL:
            return self._optimum(lp, simplex, cost_zoom, bound_zoom)
        if outcome is not Outcome.INFEASIBLE or entries is not None:
            return Solved(outcome)
        if same_bounds:  # today's point is feasible, so HiGHS is wrong
            return Solved(Outcome.FAILED)
        return Solved(outcome, reduced=dual_ray(lp, simplex, self.lp))

    @cached_property
    def _tactics(self) -> Tactics:
        return Tactics(self._simplex)

    def _suspect(self, lp: LP) -> float:
        """An objective so large that these bounds most likely leave no point."""
        vertex = self.vertex
        moved = np.nan_to_num(np.where(vertex.reduced > 0, lp.lower, lp.upper), posinf=0.0, neginf=0.0)
        return _SUSPECT * float(1 + np.abs(lp.cost * vertex.x).sum() + np.abs(vertex.reduced * moved).sum())

    def _without_optimum(self, lp: LP, same_bounds: bool) -> Solved | None:
        """If only its costs or only its bounds differ from today's, and a ray shows that it has none."""
        if np.array_equal(lp.cost, self.lp.cost):
            ray = None if same_bounds else ray_at_the_edge(lp, self.lp)
            return None if ray is None else Solved(Outcome.INFEASIBLE, reduced=ray)
        move = self.steepest_ray(lp.cost).move if same_bounds else None
        falls = move is not None and lp.cost @ move[: lp.n] < -_NO_RAY * np.abs(lp.cost).max()
        return Solved(Outcome.UNBOUNDED) if falls else None

    def _optimum(self, lp: LP, simplex: Simplex, cost_zoom: float, bound_zoom: float) -> Solved:
        solution = simplex.highs.getSolution()
        x, duals = np.array(solution.col_value) / bound_zoom, np.array(solution.row_dual) / cost_zoom
        move, reduced = lp.values(x), lp.reduced_costs(duals)
        value_dust, reduced_dust = _DUST * lp.value_sizes(x), _DUST * lp.reduced_cost_sizes(duals)
        leaning = np.where(reduced > 0, lp.lower, lp.upper)
        off_bound = np.abs(move - leaning) > value_dust + STRICT_TOLERANCE
        wrong = np.abs(reduced)[off_bound & (np.abs(reduced) > reduced_dust + _FINEST)]
        crossed = lp.beyond_bounds(move)
        crossed = crossed[crossed > value_dust + _FINEST]
        overlooked = (
            bool(wrong.max(initial=0.0) * self._widest > _MATTERS),
            bool(crossed.max(initial=0.0) * np.abs(lp.cost).max(initial=0.0) > _MATTERS),
        )
        move[np.abs(move) <= value_dust + _LEAST / bound_zoom] = 0.0
        reduced[np.isinf(leaning) | (np.abs(reduced) <= reduced_dust + _LEAST / cost_zoom)] = 0.0
        return Solved(Outcome.OPTIMAL, move, reduced, simplex.highs.getBasis(), overlooked)

    @cached_property
    def _widest(self) -> float:
        bounds = np.abs(np.concatenate([self.lp.lower, self.lp.upper]))
        return float(bounds.max(where=bounds < _INFINITE, initial=0.0))

    def steepest_ray(self, cost: Floats) -> Solved:
        """The move without end, of at most 1 in each variable, that lowers these costs the most."""
        lp = self.lp
        open_end = np.concatenate([np.ones(lp.n), np.full(lp.m, np.inf)])
        lower, upper = np.where(np.isinf(lp.lower), -open_end, 0.0), np.where(np.isinf(lp.upper), open_end, 0.0)
        return self.solve(replace(lp, cost=cost, lower=lower, upper=upper))
