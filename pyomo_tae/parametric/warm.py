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
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.lp.problem import FREE, LOWER, LP
from pyomo_tae.lp.vertex import Vertex
from pyomo_tae.parametric.rays import dual_ray

_CONCLUSIVE = (Outcome.OPTIMAL, Outcome.INFEASIBLE, Outcome.UNBOUNDED)
_TOUCHING = 1e-12  # of two bounds' size: if they cross by no more, rounding made them
_DUST = 1e-11  # of the terms of a reduced cost or a value: HiGHS's rounding
_LEAST = 1e-12  # in equilibrated units: far below the tolerance of a solve, so only its rounding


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


def centred(vertex: Vertex) -> LP:
    """The LP in changes from the vertex."""
    lp = vertex.lp
    cost = lp.cost_of(vertex.reduced)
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
        same_bounds = np.array_equal(lp.lower, self.lp.lower) and np.array_equal(lp.upper, self.lp.upper)
        simplex = self.loaded(lp.cost, lp.lower, lp.upper, entries)
        self.solves += 1
        if start is None or start.basis is None:
            simplex.restart()
        else:
            simplex.highs.setBasis(start.basis)
        outcome = simplex.run(primal=False)
        if outcome not in _CONCLUSIVE:
            outcome = simplex.run_until(True, _CONCLUSIVE)
        if outcome is Outcome.OPTIMAL:
            return self._optimum(lp, simplex)
        if outcome is not Outcome.INFEASIBLE or entries is not None:
            return Solved(outcome)
        if same_bounds:  # today's point is feasible, so HiGHS is wrong
            return Solved(Outcome.FAILED)
        return Solved(outcome, reduced=dual_ray(lp, simplex, self.lp))

    def _optimum(self, lp: LP, simplex: Simplex) -> Solved:
        solution = simplex.highs.getSolution()
        x, duals = np.array(solution.col_value), np.array(solution.row_dual)
        move, reduced = lp.values(x), lp.reduced_costs(duals)
        move[np.abs(move) <= _DUST * lp.value_sizes(x) + _LEAST] = 0.0
        unbounded = np.isinf(np.where(reduced > 0, lp.lower, lp.upper))
        reduced[unbounded | (np.abs(reduced) <= _DUST * lp.reduced_cost_sizes(duals) + _LEAST)] = 0.0
        return Solved(Outcome.OPTIMAL, move, reduced, simplex.highs.getBasis())

    def steepest_ray(self, cost: Floats) -> Solved:
        """The move without end, of at most 1 in each variable, that lowers these costs the most."""
        lp = self.lp
        open_end = np.concatenate([np.ones(lp.n), np.full(lp.m, np.inf)])
        lower, upper = np.where(np.isinf(lp.lower), -open_end, 0.0), np.where(np.isinf(lp.upper), open_end, 0.0)
        return self.solve(replace(lp, cost=cost, lower=lower, upper=upper))
