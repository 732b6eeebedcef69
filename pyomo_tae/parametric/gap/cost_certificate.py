"""A certificate that today's plan stays near the best while the costs move.

For a feasible move ``z`` from today's point, keeping the plan loses ``-r z`` plus what the changed costs
gain on it. Let ``p`` be the most by which they can favour each side of each entity. Then that gain is at most
the sum of ``p`` times the move to that side. A move that can go either way, from ``-down`` to ``up``, is
bounded by the secant between those ends. That is linear in ``z``, so one LP gives the worst case.

Invariant: that LP's loss is at least the true loss of every cost in the box. ``p`` is the protection of its rows.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import Bools, Floats, Sparse, keep_entries, per_entry, scaled, sums, used_columns
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.events import RISES
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.inverse.tableau import Inverse, Tableau
from pyomo_tae.lp.problem import BASIC
from pyomo_tae.lp.regions.critical import cost_region
from pyomo_tae.parametric.gap.certificate import Minorant, Recourse, can_move
from pyomo_tae.parametric.warm import Solved, Warm, centred


class CostCertificate:
    """Its rows are those of the cost region, and then each side to which a basic variable can move."""

    def __init__(self, vertex: Vertex, inverse: Inverse, cost: Sparse, solved: Tableau | None) -> None:
        lp = centred(vertex)
        self._lp, self._reduced, self._cost = lp, vertex.reduced, cost
        # A basic variable on a bound moves one way only, so it takes its change directly, at no loss.
        on_bound = vertex.degenerate[: lp.n]
        through = keep_entries(cost, per_entry(cost, ~on_bound))
        region = cost_region(vertex, inverse, through, np.zeros(lp.n + lp.m, dtype=bool))
        varied = (vertex.status == BASIC)[: lp.n] & (np.diff(cost.indptr) > 0)
        rising, falling = (np.flatnonzero(varied & (bound[: lp.n] != 0)) for bound in (lp.upper, lp.lower))
        self.entity = np.concatenate([region.entity, rising, falling])
        self._sign = np.concatenate(
            [np.where(region.event == RISES, 1.0, -1.0), np.ones(len(rising)), -np.ones(len(falling))]
        )

        padded = sp.vstack([cost, sp.csr_array((lp.m, cost.shape[1]))], format="csr")
        direct = scaled(padded[self.entity], -self._sign)
        further = direct[len(region.s) :]
        further = keep_entries(further, per_entry(further, on_bound[self.entity[len(region.s) :]]))
        free = (np.isinf(lp.lower) & np.isinf(lp.upper))[: lp.n]
        on_free = used_columns(keep_entries(cost, per_entry(cost, free)))
        self.recourse = Recourse.of(region, further, direct, ~on_free, solved)

        lower, upper = lp.lower[self.entity], lp.upper[self.entity]
        self._ahead, self._behind = np.where(self._sign > 0, upper, -lower), np.where(self._sign > 0, -lower, upper)
        self._endless = np.isinf(self._ahead) & np.isinf(self._behind)
        with np.errstate(divide="ignore", invalid="ignore"):
            # The move to this side is at most `slope` times the signed move, plus `height`.
            self._slope = np.where(self._endless, 0.0, 1 / (1 + self._behind / self._ahead))
            self._height = np.where(self._endless, 0.0, 1 / (1 / self._ahead + 1 / np.abs(self._behind)))

    def always_tight(self, limiting: Bools, lossless: bool) -> Bools:
        """A row gets no slack if its entity can move that way at no cost: at all, or else without end."""
        lp, reduced = self._lp, self._reduced
        blocked = (lambda bound: bound == 0) if lossless else np.isfinite
        lower = np.where(blocked(lp.lower) | (reduced != 0), 0.0, -np.inf)
        upper = np.where(blocked(lp.upper) | (reduced != 0), 0.0, np.inf)
        opened = np.isinf(np.where(self._sign > 0, upper[self.entity], lower[self.entity]))
        two_ways = np.isinf(lower[self.entity]) & np.isinf(upper[self.entity])
        asked = np.flatnonzero(limiting & opened & ~two_ways)
        found = limiting & two_ways
        found[asked] = can_move(lp, lower, upper, self.entity[asked], self._sign[asked])
        return found

    def bound(self, warm: Warm, protection: Floats, start: Solved | None, change: Floats) -> Minorant | None:
        lp = warm.lp
        favour = sums(self.entity, self._sign * self._slope * protection, lp.n + lp.m)
        cost = lp.cost - lp.cost_of(favour) + self._cost @ change
        solved = warm.solve(replace(lp, cost=cost), start)
        is_ray = solved.outcome is Outcome.UNBOUNDED
        if (move := solved.ray if is_ray else solved.move) is None:
            return None
        weight = self._slope * self._sign * move[self.entity] + (0.0 if is_ray else self._height)
        weight, offset = np.maximum(weight, 0.0), max(float(warm.vertex.reduced @ move), 0.0)
        if solved.reduced is None:
            return Minorant(weight, offset, None, solved)
        # What is left of a reduced cost in that LP is room for more protection, which adds nothing to its optimum.
        spare = np.maximum(self._sign * solved.reduced[self.entity], 0.0)
        return Minorant(weight, offset, protection + spare / np.where(self._slope > 0, self._slope, np.inf), solved)
