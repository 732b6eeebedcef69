"""Proofs that an LP has no optimum.

A *ray* is a move that no bound ends and that lowers the costs. A *dual ray* is a combination of the rows,
as reduced costs for a cost of 0 are, under which the bounds ask for more than nothing (Farkas's lemma).
HiGHS may take hours to find either, or give none. So each is also the solution of an LP that always has an optimum.

Invariant: a ray counts only if what it proves exceeds the rounding of its terms.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import LAST_DIGITS, Floats, cleaned
from pyomo_tae.lp.problem import LP
from pyomo_tae.parametric.solving.checking import BasisMatrix, Rounding


def steepest_ray_lp(lp: LP) -> LP:
    """Its optimum is the move without end, of at most 1 in each variable, that lowers the costs the most."""
    open_end = np.concatenate([np.ones(lp.n), np.full(lp.m, np.inf)])
    return replace(
        lp, lower=np.where(np.isinf(lp.lower), -open_end, 0.0), upper=np.where(np.isinf(lp.upper), open_end, 0.0)
    )


def lowers_the_costs(lp: LP, ray: Floats, rounding: Rounding) -> bool:
    move = ray[: lp.n]
    return bool(lp.cost @ move < -(rounding.cost + LAST_DIGITS * np.abs(lp.cost)) @ np.abs(move))


def ray_near(matrix: LP, basis: BasisMatrix, lp: LP, rough: Floats) -> Floats | None:
    """HiGHS's ray is a column of the tableau. This is that column, computed afresh, if no bound of ``lp`` ends it."""
    entering = matrix.values(rough) * ~basis.basic
    unit = np.sign(entering) * (np.arange(len(entering)) == np.abs(entering).argmax())
    ray = basis.values(unit, np.zeros(len(unit))).cleaned
    return ray if np.isinf(np.where(ray > 0, lp.upper, lp.lower)[ray != 0]).all() else None


def phase_one_lp(matrix: LP, lp: LP) -> LP:
    """Shift each pair of bounds until it holds 0, and let one more column, the last, shift them all back.

    That column goes from 0 to 1, as far as a point is left. If it stops short, the reduced costs there are a dual ray.
    """
    shift, n = np.clip(0.0, lp.lower, lp.upper), lp.n
    column = cleaned(matrix.A @ shift[:n] - shift[n:], matrix.abs_A @ np.abs(shift[:n]), LAST_DIGITS)
    A = sp.hstack([matrix.A, sp.csr_array(column[:, None])], format="csr")
    return LP(A, np.append(np.zeros(n), -1.0), np.insert(lp.lower - shift, n, 0.0), np.insert(lp.upper - shift, n, 1.0))


def dual_rays_near(matrix: LP, basis: BasisMatrix, duals: Floats) -> tuple[Floats, Floats]:
    """HiGHS's dual ray is a row of the tableau. This is that row, computed afresh, with either sign."""
    rough = np.abs(matrix.reduced_costs(duals, np.zeros(matrix.n))) * basis.basic
    ray = basis.reduced_costs(1.0 * (np.arange(len(rough)) == rough.argmax()))[1].cleaned
    return ray, -ray


def proves_infeasible(lp: LP, ray: Floats, rounding: Rounding) -> bool:
    at = np.flatnonzero(ray)
    bounds = np.where(ray > 0, lp.lower, lp.upper)[at]
    if not np.isfinite(bounds).all():
        return False
    return bool(ray[at] @ bounds > np.abs(ray[at]) @ (rounding.bounds[at] + LAST_DIGITS * np.abs(bounds)))
