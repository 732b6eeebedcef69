"""A certificate that the LP stays feasible, and today's prices nearly right, while the bounds move.

Take a point that costs a little more than today's, and let the basis carry it as the bounds move. Its cost
then follows today's marginals exactly, so the loss is at most that little. It stays feasible if it starts
with as much slack on each bound as the changes can use, so one LP with tightened bounds finds the cheapest.
An inequality may also take its change directly, out of its slack. The point then misses what its price predicts
when it loosens, which is the last row.

Invariant: the carried point is feasible for every change in the box, so its cost bounds the optimum from above.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import Bools, Floats, keep_entries, per_entry, scaled, sums, used_columns
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import HITS_LOWER, NO_ENTITY
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.inverse.tableau import Inverse, Tableau
from pyomo_tae.lp.problem import BASIC, FREE
from pyomo_tae.lp.regions.critical import active_moves, value_rows
from pyomo_tae.parametric.cuts import leaning_slack
from pyomo_tae.parametric.gap.certificate import Minorant, Recourse, can_move
from pyomo_tae.parametric.warm import Solved, Warm, centred


class RhsCertificate:
    """Its rows are the finite bounds of the entities that are basic or whose bounds move, and then the loss."""

    def __init__(self, vertex: Vertex, inverse: Inverse, directions: Directions, solved: Tableau | None) -> None:
        lp = centred(vertex)
        self._lp, self._reduced = lp, vertex.reduced
        watched = (vertex.status == BASIC) | (vertex.status == FREE) | directions.moved_entities
        sides = np.column_stack([watched & np.isfinite(lp.lower), watched & np.isfinite(lp.upper)])
        entity, side = np.divmod(np.flatnonzero(sides), 2)
        self._entity, self._upper = entity, side == 1
        self.entity = np.append(entity, NO_ENTITY)
        # An inequality of price 0 takes its change directly, at no loss.
        following = lp.fixed | (vertex.reduced != 0)
        region = value_rows(vertex, inverse, directions, entity, HITS_LOWER + side, following=following)

        moves, count = active_moves(vertex, directions), directions.count
        bounds = sp.vstack([directions.lower, directions.upper], format="csr")[entity + side * (lp.n + lp.m)]
        missed = sp.csr_array(-(moves.T @ vertex.reduced)[None, :])
        direct = sp.vstack([scaled(bounds, np.where(self._upper, -1.0, 1.0)), missed], format="csr")
        on_equality = used_columns(keep_entries(moves, per_entry(moves, lp.fixed)))
        self.recourse = Recourse.of(region, sp.csr_array((1, count)), direct, ~on_equality, solved)

    def always_tight(self, limiting: Bools, lossless: bool) -> Bools:
        """A bound gets no slack if every feasible point is on it, or else every optimal one."""
        lp, entity = self._lp, self._entity
        pinned = (self._reduced != 0) & lossless
        lower, upper = np.where((lp.lower == 0) | pinned, 0.0, -np.inf), np.where((lp.upper == 0) | pinned, 0.0, np.inf)
        found = limiting[:-1] & (np.where(self._upper, lp.upper[entity], lp.lower[entity]) == 0)
        asked = np.flatnonzero(found & (lower != upper)[entity])
        found[asked] = ~can_move(lp, lower, upper, entity[asked], np.where(self._upper[asked], -1.0, 1.0))
        return np.append(found, limiting[-1] and lossless)

    def bound(self, warm: Warm, protection: Floats, start: Solved | None, change: Floats) -> Minorant | None:
        lp, entity, size = warm.lp, self._entity, len(warm.lp.lower)
        raised, lowered = (sums(entity, protection[:-1] * side, size) for side in (~self._upper, self._upper))
        solved = warm.solve(replace(lp, lower=lp.lower + raised, upper=lp.upper - lowered), start)
        if (first := solved.crossed) is not None:
            return Minorant(1.0 * (self.entity == first), float(lp.upper[first] - lp.lower[first]), None, solved)
        if (prices := solved.ray if solved.outcome is Outcome.INFEASIBLE else solved.reduced) is None:
            return None
        weight = np.maximum(np.where(self._upper, -1.0, 1.0) * prices[entity], 0.0)
        offset = leaning_slack(lp, prices)
        if solved.move is None:
            return Minorant(np.append(weight, 0.0), offset, None, solved)
        move = solved.move[entity]
        slack = np.where(self._upper, lp.upper[entity] - move, move - lp.lower[entity])
        return Minorant(np.append(weight, 1.0), offset, np.maximum(np.append(slack, 0.0), protection), solved)
