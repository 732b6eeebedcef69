"""The bounds of totals that follow the data.

New prices move such a bound across the plans: it may cut off today's plan, and it may let in a rival that it cuts off
today. So a promise about the loss is safe if it is made against rivals that ignore the bound, and if today's plan
keeps it. The second condition is linear in the data.

Invariant: today's data meet every condition, so ``s >= 0``.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.alone import RatioTest
from pyomo_tae.boxes.polyhedron import by_face
from pyomo_tae.common.arrays import SAME_DISTANCE, Floats, Ints, Sparse, scaled
from pyomo_tae.lp.basis.finding import optimal_vertex, vertex_at
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.events import HITS_LOWER, HITS_UPPER
from pyomo_tae.lp.problem import BASIC
from pyomo_tae.lp.totals.conversion import Conversion


@dataclass(frozen=True)
class Conditions:
    """``G d <= s`` for changes ``d`` in the data. Row ``i`` guards the total ``column[i]`` against ``event[i]``."""

    G: Sparse
    s: Floats
    column: Ints
    event: Ints

    def broken(self, reach: Floats) -> Ints:
        """The rows that fail somewhere in the box in which each datum falls (row 0) and rises (row 1) so far."""
        return np.flatnonzero(by_face(self.G) @ reach.reshape(-1) > self.s * (1 + SAME_DISTANCE))

    def alone(self) -> Floats:
        """How far each datum can fall and rise alone."""
        test = RatioTest(self.s, self.G.shape[1])
        test.apply(np.arange(len(self.s)), by_face(self.G))
        return test.reach.reshape(2, -1)


def plan_conditions(conversion: Conversion, x: Floats) -> Conditions:
    """That the totals of the plan ``x`` keep their bounds."""
    lp, columns = conversion.totals.lp, conversion.bounded
    moves = conversion.moves(x)[columns]
    s = np.maximum(np.r_[(x - lp.lower[: lp.n])[columns], (lp.upper[: lp.n] - x)[columns]], 0.0)
    G, at = sp.vstack([-moves, moves], format="csr"), np.flatnonzero(np.isfinite(s))
    return Conditions(G[at], s[at], np.tile(columns, 2)[at], np.repeat([HITS_LOWER, HITS_UPPER], len(columns))[at])


def sign_conditions(conversion: Conversion) -> Conditions:
    """That each bound still follows from the signs of its terms. The two forms are then the very same problem."""
    totals, lp, count = conversion.totals, conversion.totals.lp, len(conversion.converted)
    changes = conversion.changes.take(np.isin(totals.column[conversion.changes.row], conversion.bounded))
    if len(conversion.ignored):  # they do not follow today, so no datum may move
        each_datum = sp.csr_array(sp.diags_array(1.0 * conversion.converted))[np.flatnonzero(conversion.converted)]
        none = np.zeros(2 * each_datum.shape[0], dtype=np.int64)
        return Conditions(
            sp.vstack([each_datum, -each_datum], format="csr"), 1.0 * none, none + conversion.ignored[0], none
        )

    places, place = np.unique(changes.row * (lp.n + 1) + changes.column, return_inverse=True)
    total, column = np.divmod(places, lp.n + 1)
    terms = sp.hstack([lp.A[totals.row], sp.csr_array(-lp.lower[lp.n + totals.row][:, None])], format="csr")
    today = np.abs(terms[total, column]) if len(places) else np.zeros(0)
    slopes = sp.csr_array((changes.slope, (place, changes.datum)), shape=(len(places), count))
    # A term may not take the sign that pushes its total toward the bound, for either sign that its variable can have.
    has_lower = np.isfinite(lp.lower[totals.column[total]])
    pushing = scaled(slopes, np.where(has_lower, 1, -1) * np.sign(totals.pivot[total]))
    can_be = np.r_[np.append(lp.upper[: lp.n], 1)[column] > 0, np.append(lp.lower[: lp.n], 1)[column] < 0]
    at, event = np.flatnonzero(can_be), np.where(has_lower, HITS_LOWER, HITS_UPPER)
    G = sp.vstack([pushing, -pushing], format="csr")
    return Conditions(G[at], *(np.tile(each, 2)[at] for each in (today, totals.column[total], event)))


def without_bounds(vertex: Vertex, columns: Ints) -> Vertex | None:
    """The same point as an optimal vertex of the LP in which these columns are free, if it is one."""
    if not len(columns):
        return vertex
    lp = replace(vertex.lp, lower=vertex.lp.lower.copy(), upper=vertex.lp.upper.copy())
    lp.lower[columns], lp.upper[columns] = -np.inf, np.inf
    if (vertex.status[columns] == BASIC).all():
        return optimal_vertex(lp, vertex.status, vertex.values, vertex.tolerance)
    return vertex_at(lp, vertex.values, vertex.tolerance)
