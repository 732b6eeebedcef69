"""The cone of a point: the LP with the active bounds at 0 and all others infinite.

Its optimal bases are those of the point, provided that they hold every entity that is off its bounds. A
warm start finds one in about a pivot for each entity that is missing. In a model that is mostly accounts
which stand at 0, that is nearly every row, while presolve removes them all at a stroke.

Invariant: the cone has the LP's matrix and costs, so the reduced costs of a basis are the same in both.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints, generic
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, UPPER

MANY_PIVOTS = 200  # in a large LP, presolve costs about as much as so many
_SLOW_WORK, _ENDLESS_WORK = 1e7, 1e9  # pivots times rows: a tenth of a second, and ten seconds
_EASY_SHARE = 0.25  # of the pivots that a cold start could need: presolve usually saves the rest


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


def shifted(cone: LP, inward: Floats) -> LP:
    """The cone with its bounds moved so that one point lies ``inward`` of them.

    The optimal duals stay feasible. If ``inward`` is `generic`, a basic entity is on a bound only if it can
    never leave it, so an equality is basic only if it is redundant.
    """
    shift = cone.values(inward[: cone.n]) - inward
    return replace(cone, lower=cone.lower + shift, upper=cone.upper + shift)


def is_far(lp: LP, pivots: int, cold_pivots: int = 0) -> bool:
    """Whether to presolve, and start from nothing, in place of a warm start that needs so many pivots."""
    work = pivots * lp.m
    return pivots > MANY_PIVOTS and work > (_SLOW_WORK if pivots > _EASY_SHARE * cold_pivots else _ENDLESS_WORK)


def presolved_basis(problem: LP, *wanted: Bools) -> Bools | None:
    """The basic entities at an optimum, if there is one. They include the first ``wanted`` set that a basis can hold.

    Only entities that are free in this LP can be wanted.
    """
    simplex = Simplex(problem)
    # Otherwise HiGHS would solve once more, without presolve, only to tell which it is.
    simplex.set_options(allow_unbounded_or_infeasible=True)
    if simplex.run_presolved() is not Outcome.OPTIMAL:
        return None
    basic = simplex.basic()
    sets = [each & np.isinf(problem.lower) & np.isinf(problem.upper) for each in wanted]
    for at, free in enumerate(sets):
        if at and np.array_equal(free, sets[at - 1]):
            continue
        if not (left_out := free & ~basic).any():
            break
        # A free entity outside an optimal basis has a reduced cost of 0, so entering it changes no dual. It
        # enters once it has a cost of its own, and nothing else can while all the rest are fixed.
        lower, upper = np.where(free, -np.inf, 0.0), np.where(free, np.inf, 0.0)
        simplex = Simplex(
            replace(problem, cost=problem.cost_of(left_out * generic(len(free))), lower=lower, upper=upper)
        )
        simplex.start_from(np.select([basic, free], [BASIC, FREE], LOWER))
        simplex.run(primal=True)
        basic = simplex.basic()
    return basic
