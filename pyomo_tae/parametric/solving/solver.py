"""Solve LPs that share a matrix, and hand out only answers that have passed the check.

HiGHS proposes a basis. If its solution has a violation, the LP is shifted to that solution and magnified
until the violation is plain to HiGHS, which then pivots on. That is iterative refinement, for an LP. The
magnified LP only guides HiGHS, so its large numbers can be clipped or dropped: whatever basis comes out is
checked against the true LP again.

Invariant: an optimum has no violation beyond its noise or, if the corrections fail, beyond `NOISE_MARGIN` times that.
"Infeasible" and "unbounded" come with a checked ray.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints, power_of_two
from pyomo_tae.lp.basis.vertex import NOISE_MARGIN
from pyomo_tae.lp.events import NO_CONFLICT
from pyomo_tae.lp.highs import HighsBasis, Outcome, highs_basis
from pyomo_tae.lp.inverse.factor import SingularError
from pyomo_tae.lp.problem import LOWER, LP, NO_BOUND
from pyomo_tae.parametric.solving import rays
from pyomo_tae.parametric.solving.attempts import Attempts
from pyomo_tae.parametric.solving.checking import BasicSolution, BasisMatrix, Rounding

_LARGEST = 2.0**36  # of the costs and the moves that HiGHS first gets: beyond this it tends to give up
_PLAIN, _FAR = 2.0**-10, 2.0**20  # a magnified LP has its largest violation at the first, and nothing beyond the second
_MOST_CORRECTIONS = 8


@dataclass(frozen=True)
class Solved:
    """The end of one solve. Each array has a figure for every entity."""

    outcome: Outcome
    move: Floats | None = None  # at an optimum, the values; in an LP centred on today's vertex, they are its moves
    reduced: Floats | None = None  # at an optimum
    reduced_change: Floats | None = None  # from the ``reference`` of the solve, if it had one
    ray: Floats | None = None  # of an unbounded LP, or the dual ray of an infeasible one
    crossed: int | None = None  # in place of a dual ray, an entity whose lower bound is above its upper one
    basis: HighsBasis | None = None  # to start another solve from

    @property
    def conflict(self) -> Ints:
        """The entities whose bounds cannot hold together, if the LP is infeasible.

        The dual ray is a row of a tableau, whose other entities are independent. So none of them could be left out.
        """
        if self.crossed is not None:
            return np.array([self.crossed])
        return NO_CONFLICT if self.ray is None or self.outcome is not Outcome.INFEASIBLE else np.flatnonzero(self.ray)


class Solver:
    """For LPs with the matrix of this one. Solves start from ``status``, unless they are given a basis."""

    def __init__(self, matrix: LP, status: Ints | None = None) -> None:
        self.matrix, self.status = matrix, status
        self.attempts, self.jolts = Attempts(matrix), BasisMatrix.jolts(matrix)

    @cached_property
    def _first_basis(self) -> HighsBasis | None:
        return None if self.status is None else highs_basis(self.status, self.matrix.n)

    def solve(
        self,
        lp: LP,
        rounding: Rounding,
        start: HighsBasis | None = None,
        *,
        has_optimum: bool = False,
        ceiling: float = np.inf,
        reference: Floats | None = None,
        same_costs: bool = False,
    ) -> Solved:
        """No lower bound may be above its upper one. Raises `OutOfTime` at the deadline.

        ``ceiling`` is an objective so large that the LP is most likely infeasible. It only saves time.
        ``reference`` has the reduced costs of another basis for the same costs. The change from them is then
        computed directly, since beside a price of 1e7 a subtraction would lose a change of 1e-6.
        With ``same_costs`` the start was optimal for these costs, which suits the dual method.
        """
        solve = _Solve(self, lp, rounding, has_optimum, reference)
        return solve.run(self._first_basis if start is None else start, ceiling, same_costs)


class _Solve:
    def __init__(self, solver: Solver, lp: LP, rounding: Rounding, has_optimum: bool, reference: Floats | None) -> None:
        self.solver, self.lp, self.rounding, self.reference = solver, lp, rounding, reference
        self._shortfall = float(max(lp.lower.max(initial=0.0), -lp.upper.min(initial=0.0)))  # of 0 from the bounds
        self._proof_sought = has_optimum

    def run(self, start: HighsBasis | None, ceiling: float, same_costs: bool) -> Solved:
        lp = self.lp
        zoom = 1 / power_of_two(max(self._shortfall / _LARGEST, 1.0))
        given = replace(lp, cost=np.clip(lp.cost, -_LARGEST, _LARGEST), lower=zoom * lp.lower, upper=zoom * lp.upper)
        # Where the costs are new and 0 is feasible, the start is as a rule feasible too.
        primal = self._shortfall == 0 and not same_costs
        for outcome in self.solver.attempts.on(given, start, primal, zoom * ceiling):
            solved = None if outcome is Outcome.FAILED else self._refined(given, zoom, outcome)
            if (solved := solved or self._no_optimum()) is not None:
                return solved
        return Solved(Outcome.FAILED)

    def _refined(self, given: LP, zoom: float, outcome: Outcome) -> Solved | None:
        """Check the basis at which HiGHS ended on the LP that it was ``given``, and correct it. None if that fails."""
        matrix, attempts = self.solver.matrix, self.solver.attempts
        simplex, correction, nearly = attempts.simplex, _Correction(matrix, zoom), None
        with suppress(SingularError), np.errstate(all="ignore"):
            for _ in range(_MOST_CORRECTIONS):
                basis = BasisMatrix(matrix, simplex, self.solver.jolts)
                if (ray := self._checked_ray(outcome, basis)) is not None:
                    return Solved(outcome, ray=ray)
                unbounded = (given.lower <= -NO_BOUND) & (given.upper >= NO_BOUND)
                found = BasicSolution.of(self.lp, basis, correction.values(simplex.x()), unbounded, self.rounding)
                reached = simplex.highs.getBasis()
                if found.is_optimal(NOISE_MARGIN):  # good enough, should the corrections fail
                    change = None if self.reference is None else basis.reduced_costs(self.reference)[1].cleaned
                    nearly = Solved(Outcome.OPTIMAL, found.point, found.prices, change, basis=reached)
                    if found.is_optimal():
                        break
                if outcome is not Outcome.OPTIMAL and (proof := self._no_optimum()) is not None:
                    return proof
                given = correction.after(found, shrink=outcome is Outcome.UNBOUNDED)
                if (
                    outcome := attempts.correct(given, reached, primal=not found.infeasibility.any())
                ) is Outcome.FAILED:
                    break
        return nearly

    def _checked_ray(self, outcome: Outcome, basis: BasisMatrix) -> Floats | None:
        """HiGHS's own proof of this outcome, if it has one that passes. An LP for a ray can take far longer."""
        matrix, simplex, lp = self.solver.matrix, self.solver.attempts.simplex, self.lp
        if outcome is Outcome.INFEASIBLE and (rough := simplex.dual_ray()) is not None:
            near = rays.dual_rays_near(matrix, basis, rough)
            return next((ray for ray in near if rays.proves_infeasible(lp, ray, self.rounding)), None)
        # A ray proves the LP unbounded only if it has a point, as it does where 0 is one.
        if outcome is Outcome.UNBOUNDED and self._shortfall == 0 and (rough := simplex.ray()) is not None:
            ray = rays.ray_near(matrix, basis, lp, rough)
            return ray if ray is not None and rays.lowers_the_costs(lp, ray, self.rounding) else None
        return None

    def _no_optimum(self) -> Solved | None:
        """A proof that the LP is infeasible or unbounded, if one is found. It is sought only once."""
        if self._proof_sought:
            return None
        self._proof_sought = True
        solver, lp, rounding, n = self.solver, self.lp, self.rounding, self.lp.n
        if self._shortfall > 0:
            first = rays.phase_one_lp(solver.matrix, lp)
            status = None if solver.status is None else np.insert(solver.status, n, LOWER)
            widened = Rounding(np.insert(rounding.bounds, n, 0.0), np.zeros(n + 1))
            solved = Solver(first, status).solve(first, widened, has_optimum=True)
            if solved.reduced is None:
                return None
            if rays.proves_infeasible(lp, ray := np.delete(solved.reduced, n), rounding):
                return Solved(Outcome.INFEASIBLE, ray=ray)
        exact = replace(rounding, bounds=np.zeros(len(lp.lower)))
        move = solver.solve(rays.steepest_ray_lp(lp), exact, has_optimum=True).move
        falls = move is not None and rays.lowers_the_costs(lp, move, rounding)
        return Solved(Outcome.UNBOUNDED, ray=move) if falls else None


class _Correction:
    """The shift and the two magnifications between the true LP and the one that HiGHS has."""

    def __init__(self, matrix: LP, bound_zoom: float) -> None:
        self._matrix, self._bound_zoom, self._cost_zoom = matrix, bound_zoom, 1.0
        self._origin: Floats | float = 0.0

    def values(self, x: Floats) -> Floats:
        """HiGHS's solution as values of the true LP."""
        return self._origin + self._matrix.values(x) / self._bound_zoom

    def after(self, found: BasicSolution, shrink: bool) -> LP:
        """An LP in which the crossed bounds of this solution are plain, or if it has none its wrong signs.

        With ``shrink``, HiGHS has found no end to a move that has one: a bound so large that it took it for none.
        """
        lp, self._origin = found.lp, found.point + found.infeasibility
        lower, upper, reduced = lp.lower - self._origin, lp.upper - self._origin, found.prices
        if found.infeasibility.any():
            self._bound_zoom = _PLAIN / power_of_two(np.abs(found.infeasibility).max())
            far = _FAR / self._bound_zoom
            lower, upper = np.where(lower < -far, -np.inf, lower), np.where(upper > far, np.inf, upper)
        else:
            self._cost_zoom = _PLAIN / power_of_two(np.abs(found.wrong_sign).max())
            reduced = reduced + found.wrong_sign
            if shrink:
                sizes = np.abs(np.concatenate([lower, upper]))
                self._bound_zoom = _LARGEST / power_of_two(sizes.max(where=sizes < np.inf, initial=_LARGEST))
        cost = self._matrix.cost_of(np.clip(self._cost_zoom * reduced, -_FAR, _FAR))
        return replace(lp, cost=cost, lower=self._bound_zoom * lower, upper=self._bound_zoom * upper)
