"""The cone of a point: the LP with the active bounds at 0 and all others infinite.

Its optimal bases are those of the point, provided that they hold every entity that is off its bounds. A
warm start finds one in about a pivot for each entity that is missing. In a model that is mostly accounts
which stand at 0, that is nearly every row, while presolve removes them all at a stroke.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, UPPER

MANY_PIVOTS = 2000  # from which presolve beats a warm start, whose time grows with the pivots times the rows


@dataclass(frozen=True)
class Active:
    """Which bounds a point is on or beyond, and which entities are clearly not on one."""

    lower: Bools
    upper: Bools
    off_bound: Bools

    def cone(self, lp: LP) -> LP:
        return replace(lp, lower=np.where(self.lower, 0.0, -np.inf), upper=np.where(self.upper, 0.0, np.inf))

    @property
    def resting(self) -> Ints:
        """The status of each entity if it is non-basic."""
        return np.select([self.lower, self.upper], [LOWER, UPPER], FREE).astype(np.int8)

    @property
    def inward(self) -> Floats:
        """1 or -1 for the way in which each entity can leave its active bound, and 0 if it has two or none."""
        return self.lower.astype(float) - self.upper

    def settle(self, status: Ints) -> Ints:
        """A basis of the cone LP as one of the LP itself."""
        return np.where(status == BASIC, status, self.resting)


def active_bounds(lp: LP, values: Floats, tolerance: Floats | float = 0.0) -> Active:
    above, below = values - lp.lower, lp.upper - values
    lower = lp.fixed | ((above <= tolerance) & (above <= below))
    upper = lp.fixed | ((below <= tolerance) & (below < above))
    off_bound = np.minimum(np.abs(above), np.abs(below)) > tolerance
    off_bound[: lp.n] &= ~lp.fixed[: lp.n] & (np.diff(lp.AT.indptr) > 0)
    return Active(lower, upper, off_bound)


def generic(size: int, seed: int = 0) -> Floats:
    """Fixed numbers from 1 to 2 that satisfy no equation by chance."""
    return np.random.default_rng(seed).uniform(1, 2, size)


def shifted(cone: LP, inward: Floats) -> LP:
    """The cone with its bounds moved so that one point lies ``inward`` of them.

    The optimal duals stay feasible. If ``inward`` is `generic`, a basic entity is on a bound only if it can
    never leave it, so an equality is basic only if it is redundant.
    """
    shift = cone.values(inward[: cone.n]) - inward
    return replace(cone, lower=cone.lower + shift, upper=cone.upper + shift)


def presolved_basis(problem: LP, active: Active, wanted: Bools) -> Ints | None:
    """An optimal basis of an LP in which the ``wanted`` entities are free, with as many of them as it can hold."""
    simplex = Simplex(problem)
    # Otherwise HiGHS would solve once more, without presolve, only to tell which it is.
    simplex.set_options(allow_unbounded_or_infeasible=True)
    if simplex.run_presolved() is not Outcome.OPTIMAL:
        return None
    basic = simplex.basic()
    if (left_out := wanted & ~basic).any():
        # A free entity outside an optimal basis has a reduced cost of 0, so entering it changes no dual. It
        # enters once it has a cost of its own, and nothing else can while all the rest are fixed.
        lower, upper = np.where(wanted, -np.inf, 0.0), np.where(wanted, np.inf, 0.0)
        cost = problem.cost_of(left_out * generic(len(wanted)))
        simplex = Simplex(replace(problem, cost=cost, lower=lower, upper=upper))
        simplex.start_from(np.select([basic, wanted], [BASIC, FREE], LOWER))
        simplex.run(primal=True)
        basic = simplex.basic()
    return np.where(basic, BASIC, active.resting).astype(np.int8)
