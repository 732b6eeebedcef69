"""The slope of the optimal objective on one side of a datum, and how far it holds, whatever the basis.

Two LPs answer all four questions. The *optimal face* is the LP with every entity of non-zero reduced cost fixed on
its bound, so its points are the optimal solutions. The *cone* is the LP with only the active bounds, so its duals are
the optimal duals.

    datum   slope along a change e                     length
    cost    min e @ x over the face                    min cost @ dx, dx in that x's cone, e @ dx <= -1
    bound   min cost @ dx, the cone's bounds moved e   max t, the face of those duals, bounds moved t e

Invariant: a length is never less than the reach that the basis proves.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import TABLEAU_ROUNDING, Bools, Floats, cleaned_sum, plus
from pyomo_tae.lp.basis.cone import active_bounds
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.lp.problem import BASIC, LOWER, LP, UPPER
from pyomo_tae.parametric.solving.checking import Rounding
from pyomo_tae.parametric.solving.solver import Solved, Solver
from pyomo_tae.parametric.warm import Warm


class SlopeSolver:
    """Each method takes how far the basis itself holds (``reach``) and the entity that ends it."""

    def __init__(self, warm: Warm) -> None:
        self._warm, self._vertex = warm, warm.vertex

    def of_cost(self, change: Floats, reach: float, limit: int) -> tuple[float, float]:
        warm, lp = self._warm, self._warm.lp
        size = np.abs(change).max(initial=0.0)
        move: Floats = np.zeros(lp.n + lp.m)
        if reach == 0:
            lower, upper = self._face_bounds(self._vertex.reduced)
            solved = warm.with_costs(change / size, within=(lower, upper))
            if (found := _checked(solved, otherwise=Outcome.UNBOUNDED).move) is None:
                return -np.inf, 0.0
            move = found
        slope = cleaned_sum(change * plus(self._vertex.x, move[: lp.n]), TABLEAU_ROUNDING)
        if reach == np.inf or (reach > 0 and self._enters_freely(limit)):
            return slope, reach

        cone, row = active_bounds(lp, move).cone(lp), sp.csr_array(change[None, :] / size)
        A = sp.vstack([lp.A, row], format="csr")
        beyond = LP(A, lp.cost, np.append(cone.lower, -np.inf), np.append(cone.upper, -1.0))
        rounding = replace(warm.least_rounding, bounds=np.append(warm.least_rounding.bounds, 0.0))
        solved = Solver(beyond, np.append(warm.status, BASIC)).solve(beyond, rounding)
        if (found := _checked(solved, otherwise=Outcome.INFEASIBLE).move) is None:
            return slope, np.inf
        return slope, max(cleaned_sum(lp.cost * found[: lp.n], TABLEAU_ROUNDING) / size, reach)

    def of_bounds(self, lower: Floats, upper: Floats, reach: float, limit: int) -> tuple[float, float]:
        lp, reduced = self._warm.lp, self._vertex.reduced
        size = max(np.abs(lower).max(), np.abs(upper).max())
        if reach == 0:
            cone = active_bounds(lp, np.zeros(len(reduced))).cone(lp)
            solved = self._warm.with_bounds(cone.lower + lower / size, cone.upper + upper / size)
            if (found := _checked(solved, otherwise=Outcome.INFEASIBLE).reduced) is None:
                return np.inf, 0.0
            reduced = found
        slope = cleaned_sum(reduced * np.where(reduced > 0, lower, upper), TABLEAU_ROUNDING)
        if reach == np.inf or (reach > 0 and self._leaves_freely(limit, parting=lower != upper)):
            return slope, reach
        return slope, max(self._longest_step(reduced, lower / size, upper / size) / size, reach)

    def _longest_step(self, reduced: Floats, lower: Floats, upper: Floats) -> float:
        """The largest ``t`` for which a point fits the bounds, moved by ``t``, and these reduced costs."""
        warm, lp, n = self._warm, self._warm.lp, self._warm.lp.n
        moved = np.flatnonzero((lower != 0) | (upper != 0))
        below, above = lp.lower[moved], lp.upper[moved]
        # Each moving bound becomes a row in (x, t), and an equality if its reduced cost says so.
        rows = sp.vstack([lp.A, self._warm.lp.entity_rows[np.tile(moved, 2)]], format="csr")
        step = np.concatenate([np.zeros(lp.m), -lower[moved], -upper[moved]])
        face_lower, face_upper = self._face_bounds(reduced)
        face_lower[moved], face_upper[moved] = -np.inf, np.inf
        face = LP(
            sp.hstack([rows, sp.csr_array(step[:, None])], format="csr"),
            np.append(np.zeros(n), -1.0),
            np.concatenate([np.insert(face_lower, n, 0.0), below, np.where(reduced[moved] < 0, above, -np.inf)]),
            np.concatenate([np.insert(face_upper, n, np.inf), np.where(reduced[moved] > 0, below, np.inf), above]),
        )
        status = np.append(np.insert(warm.status, n, LOWER), np.full(2 * len(moved), BASIC))
        bounds = np.append(np.insert(warm.rounding.bounds, n, 0.0), np.tile(warm.rounding.bounds[moved], 2))
        solved = Solver(face, status).solve(face, Rounding(bounds, np.zeros(n + 1)))
        found = _checked(solved, otherwise=Outcome.UNBOUNDED).move
        return np.inf if found is None else float(found[n])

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
        row = vertex.lp.cost_of(1.0 * (np.arange(len(vertex.values)) == entity))
        tied = vertex.dual_degenerate | (parting & (vertex.reduced == 0))
        return not vertex.basis.reduced_costs(row)[tied].any()

    def _face_bounds(self, reduced: Floats) -> tuple[Floats, Floats]:
        """As changes from today's values, so that today's point is exactly feasible."""
        lp = self._warm.lp
        return np.where(reduced == 0, lp.lower, 0.0), np.where(reduced == 0, lp.upper, 0.0)


def _checked(solved: Solved, otherwise: Outcome) -> Solved:
    """An optimum, or the one other outcome that its LP can have."""
    if solved.outcome not in (Outcome.OPTIMAL, otherwise):
        raise NoOptimum(solved.outcome)
    return solved
