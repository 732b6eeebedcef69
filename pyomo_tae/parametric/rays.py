"""Prove an LP infeasible: by reduced costs for a cost of 0, under which its bounds ask for more than nothing."""

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import Floats, sums
from pyomo_tae.lp.highs import Simplex
from pyomo_tae.lp.problem import LP
from pyomo_tae.parametric.rows import entity_rows
from pyomo_tae.parametric.tactics import solves_cold

_DUST = 1e-11  # of the largest part of a ray: HiGHS's rounding
_IN_RAY = 1e-7  # of the largest part of a ray: more than this on the wrong side, and it proves nothing


def dual_ray(lp: LP, simplex: Simplex, feasible: LP) -> Floats | None:
    """``simplex`` has just found ``lp`` infeasible. ``feasible`` is the same with other finite bounds."""
    # HiGHS has a ray only if it ended in the dual method, and asking for one that it lacks would start a solve.
    own = _checked(lp, np.array(simplex.highs.getDualRay()[2])) if simplex.highs.getDualRayExist()[1] else None
    return ray_at_the_edge(lp, feasible) if own is None else own


def ray_at_the_edge(lp: LP, feasible: LP) -> Floats | None:
    """Move the bounds from the feasible ones as far as they can go. The duals there show why no further, if so."""
    below, above = np.flatnonzero(lp.lower != feasible.lower), np.flatnonzero(lp.upper != feasible.upper)
    moved, n = np.concatenate([below, above]), lp.n
    steps = np.concatenate([lp.lower[below] - feasible.lower[below], lp.upper[above] - feasible.upper[above]])
    A = sp.block_array([[lp.A, None], [entity_rows(lp)[moved], sp.csr_array(-steps[:, None])]], format="csr")
    lower, upper = feasible.lower.copy(), feasible.upper.copy()
    lower[below], upper[above] = -np.inf, np.inf
    lower = np.concatenate([np.insert(lower, n, 0.0), feasible.lower[below], np.full(len(above), -np.inf)])
    upper = np.concatenate([np.insert(upper, n, 1.0), np.full(len(below), np.inf), feasible.upper[above]])
    simplex = Simplex(LP(A, np.append(np.zeros(n), -1.0), lower, upper))
    if not solves_cold(simplex):
        return None
    duals = simplex.duals()
    return _checked(lp, duals[: lp.m] + sums(moved, duals[lp.m :], n + lp.m)[n:])


def _checked(lp: LP, duals: Floats) -> Floats | None:
    for ray in (sign * lp.reduced_costs(duals, np.zeros(lp.n)) for sign in (1, -1)):
        largest, bound = np.abs(ray).max(), np.where(ray > 0, lp.lower, lp.upper)
        kept = (np.abs(ray) > _DUST * largest) & np.isfinite(bound)
        if (np.abs(ray[~kept]) <= _IN_RAY * largest).all() and ray[kept] @ bound[kept] > 0:
            return np.where(kept, ray, 0.0) / largest
    return None
