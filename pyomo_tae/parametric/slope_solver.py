"""The slope of the optimal objective on one side of a datum, and how far it holds, whatever the basis.

Two warm models answer all four questions. The *face* model is the LP with every entity of non-zero
reduced cost held on its bound, so its points are the optimal solutions. The *cone* model is the result's
warm one with only the active bounds, so its duals are the optimal duals.

    datum   slope along a change e                     length
    cost    min e @ x over the face                    min cost @ dx, dx in that x's cone, e @ dx <= -1
    bound   min cost @ dx, the cone's bounds moved e   max t, the face of those duals, bounds moved t e
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import Bools, Floats, Sparse
from pyomo_tae.lp.basis import NoOptimum, active_bounds
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, UPPER
from pyomo_tae.parametric.rows import entity_rows
from pyomo_tae.parametric.warm import Warm

_ZERO = 1e-9  # of a quantity's size plus 1: the tolerance to which the warm models are solved
_CANCELLED = 1e-12  # of the terms of a sum: what rounding leaves of 0


class SlopeSolver:
    """Each method takes how far the basis itself holds (``reach``) and the entity that ends it."""

    def __init__(self, warm: Warm) -> None:
        self._warm, self._vertex = warm, warm.vertex
        self._lp = replace(warm.vertex.lp, cost=warm.lp.cost)

    def of_cost(self, change: Floats, reach: float, limit: int) -> tuple[float, float]:
        vertex, lp = self._vertex, self._lp
        values = vertex.values
        size = np.abs(change).max(initial=0.0)
        if reach == 0:
            self._face.set_cost(np.append(change / size, 0.0))
            self._set_face_bounds(*self._face_bounds(vertex.reduced), most_step=0.0)
            if not self._solve(self._face, primal=True, otherwise=Outcome.UNBOUNDED):
                return -np.inf, 0.0
            values = values + lp.values(self._face.x()[:-1])
        slope = _cleaned(change * values[: lp.n])
        if reach == np.inf or (reach > 0 and self._enters_freely(limit)):
            return slope, reach

        tolerance = _ZERO * (lp.value_sizes(values[: lp.n]) + 1) * (values != vertex.values)
        cone = active_bounds(lp, values, tolerance).cone(lp)
        simplex = self._warm.loaded(lp.cost, cone.lower, cone.upper)
        row = sp.csr_array(change[None, :] / size)
        with simplex.extra_rows(row, np.array([-np.inf]), np.array([-1.0])):
            if not self._solve(simplex, primal=False, otherwise=Outcome.INFEASIBLE):
                return slope, np.inf
            return slope, max(_cleaned(lp.cost * simplex.x()) / size, reach)

    def of_bounds(self, lower: Floats, upper: Floats, reach: float, limit: int) -> tuple[float, float]:
        vertex, lp = self._vertex, self._lp
        reduced = vertex.reduced
        size = max(np.abs(lower).max(), np.abs(upper).max())
        if reach == 0:
            cone = active_bounds(lp, vertex.values).cone(lp)
            cone_lower, cone_upper = cone.lower + lower / size, cone.upper + upper / size
            if (cone_lower > cone_upper).any():
                return np.inf, 0.0
            simplex = self._warm.loaded(lp.cost, cone_lower, cone_upper)
            if not self._solve(simplex, primal=False, otherwise=Outcome.INFEASIBLE):
                return np.inf, 0.0
            duals = simplex.duals()
            reduced = lp.reduced_costs(duals)
            zero = np.abs(reduced) <= _ZERO * (lp.reduced_cost_sizes(duals) + 1)
            reduced[zero | np.isinf(np.where(reduced > 0, cone.lower, cone.upper))] = 0.0
        slope = _cleaned(reduced * np.where(reduced > 0, lower, upper))
        if reach == np.inf or (reach > 0 and self._leaves_freely(limit, parting=lower != upper)):
            return slope, reach
        return slope, max(self._longest_step(reduced, lower / size, upper / size) / size, reach)

    def _longest_step(self, reduced: Floats, lower: Floats, upper: Floats) -> float:
        """The largest ``t`` for which a point fits the bounds, moved by ``t``, and these reduced costs."""
        lp, values = self._lp, self._vertex.values
        moved = np.flatnonzero((lower != 0) | (upper != 0))
        below, above = lp.lower[moved] - values[moved], lp.upper[moved] - values[moved]
        # Each moving bound becomes a row in (x, t), and an equality if its reduced cost says so.
        own = self._entity_rows[moved]
        rows = sp.hstack([sp.vstack([own, own]), -np.concatenate([lower[moved], upper[moved]])[:, None]])
        row_lower = np.concatenate([below, np.where(reduced[moved] < 0, above, -np.inf)])
        row_upper = np.concatenate([np.where(reduced[moved] > 0, below, np.inf), above])

        face_lower, face_upper = self._face_bounds(reduced)
        face_lower[moved], face_upper[moved] = -np.inf, np.inf
        self._face.set_cost(np.append(np.zeros(lp.n), -1.0))
        self._set_face_bounds(face_lower, face_upper, most_step=np.inf)
        with self._face.extra_rows(sp.csr_array(rows), row_lower, row_upper):
            if not self._solve(self._face, primal=True, otherwise=Outcome.UNBOUNDED):
                return np.inf
            return float(self._face.x()[-1])

    def _enters_freely(self, entity: int) -> bool:
        """Whether no degenerate entity stands in the way, so that the solution does move past the end."""
        vertex = self._vertex
        unit = np.zeros(len(vertex.values))
        unit[entity] = 1.0
        return not (vertex.lp.fixed[entity] or vertex.basis.values(unit)[vertex.degenerate].any())

    def _leaves_freely(self, entity: int, parting: Bools) -> bool:
        """Whether no tie in the reduced costs stands in the way, so that the prices do change."""
        vertex = self._vertex
        if vertex.status[entity] != BASIC:
            return bool(vertex.status[entity] in (LOWER, UPPER))  # its bounds cross
        row = self._entity_rows[[entity]].toarray()[0]
        tied = vertex.dual_degenerate | (parting & (vertex.reduced == 0))
        return not vertex.basis.reduced_costs(row)[tied].any()

    @cached_property
    def _entity_rows(self) -> Sparse:
        return entity_rows(self._lp)

    def _face_bounds(self, reduced: Floats) -> tuple[Floats, Floats]:
        """As changes from today's values, so that today's point is exactly feasible."""
        lp, values = self._lp, self._vertex.values
        return np.where(reduced == 0, lp.lower - values, 0.0), np.where(reduced == 0, lp.upper - values, 0.0)

    def _set_face_bounds(self, lower: Floats, upper: Floats, most_step: float) -> None:
        n = self._lp.n
        self._face.set_bounds(np.insert(lower, n, 0.0), np.insert(upper, n, most_step))

    @cached_property
    def _face(self) -> Simplex:
        """With one more column, the step ``t``."""
        lp, n = self._lp, self._lp.n
        lower, upper = self._face_bounds(self._vertex.reduced)
        A = sp.hstack([lp.A, sp.csr_array((lp.m, 1))], format="csr")
        simplex = Simplex(LP(A, np.zeros(n + 1), np.insert(lower, n, 0.0), np.insert(upper, n, 0.0)))
        status = self._vertex.status
        simplex.start_from(np.insert(np.where(status == FREE, LOWER, status), n, LOWER))
        return simplex

    def _solve(self, simplex: Simplex, primal: bool, otherwise: Outcome) -> bool:
        """True at an optimum, and False at the one other outcome that this LP can have."""
        self._warm.solves += 1
        outcome = simplex.run_until(primal, (Outcome.OPTIMAL, otherwise))
        if outcome not in (Outcome.OPTIMAL, otherwise):
            raise NoOptimum(outcome)
        return outcome is Outcome.OPTIMAL


def _cleaned(terms: Floats) -> float:
    """The sum, or 0 where the terms cancel."""
    total = float(terms.sum())
    return total if abs(total) > _CANCELLED * np.abs(terms).sum() else 0.0
