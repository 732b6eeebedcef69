"""A silent, interruptible HiGHS simplex solver that speaks of entities."""

from collections.abc import Callable
from enum import Enum
from typing import Any, TypeAlias

import highspy
import numpy as np

from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Bools, Floats, Ints, power_of_two
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, NO_BOUND, UPPER

_Status = highspy.HighsBasisStatus
_TO_HIGHS = {BASIC: _Status.kBasic, LOWER: _Status.kLower, UPPER: _Status.kUpper, FREE: _Status.kZero}
_FROM_HIGHS = np.full(8, LOWER, dtype=np.int8)
for _ours, _theirs in _TO_HIGHS.items():
    _FROM_HIGHS[int(_theirs)] = _ours
_PRIMAL, _DUAL = 4, 1
_DEVEX = 1
_NO_PIVOT_LIMIT = 2**31 - 1
_MAGNIFIED = 2.0**80  # HiGHS drops whatever is below 1e-14 while it solves with its factors
# Both end the calling thread's scheduler only; the second is the older name.
_release_scheduler = getattr(highspy.Highs, "resetThreadScheduler", None) or highspy.Highs.resetGlobalScheduler

STRICT_TOLERANCE = 1e-9  # well inside what `vertex.evaluate` accepts, so that an optimal basis passes there
USUAL_TOLERANCE = 1e-7  # HiGHS's default, for an LP on which it cannot meet the strict one
_SMALLEST_ENTRY = 1e-12  # the least that HiGHS can be told to keep

HighsBasis: TypeAlias = Any  # a basis in HiGHS's own form, which is much quicker to hand back than a status array


class Outcome(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


class NoOptimum(ArithmeticError):
    """A solve ended otherwise than at the optimum that its caller needs."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


_OUTCOMES = {
    highspy.HighsModelStatus.kOptimal: Outcome.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Outcome.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Outcome.UNBOUNDED,
}


def statuses(highs_statuses: list[Any]) -> Ints:
    return _FROM_HIGHS[np.fromiter(map(int, highs_statuses), dtype=np.int8, count=len(highs_statuses))]


def highs_basis(status: Ints, n: int, complete: bool = True) -> HighsBasis:
    """For an LP of ``n`` columns. If the basis is not ``complete``, HiGHS drops dependent entities and adds slacks."""
    basis, listed = highspy.HighsBasis(), [_TO_HIGHS[each] for each in status.tolist()]
    basis.col_status, basis.row_status = listed[:n], listed[n:]
    basis.valid, basis.alien = True, not complete
    return basis


class Simplex:
    """One HiGHS model, kept warm between changes to its costs and bounds."""

    def __init__(
        self, lp: LP, tolerance: float = STRICT_TOLERANCE, patience: float = np.inf, heed_every_bound: bool = False
    ) -> None:
        """A run that takes more than ``patience`` seconds of processor time counts as hung, and fails."""
        self.n, self._patience = lp.n, patience
        self._start: HighsBasis = None
        self._cost, self._lower, self._upper = lp.cost.copy(), lp.lower.copy(), lp.upper.copy()
        self.highs = highspy.Highs()
        self.set_options(
            output_flag=False,
            presolve="off",
            solver="simplex",
            threads=1,
            small_matrix_value=_SMALLEST_ENTRY,
            large_matrix_value=np.inf,
            # By default a cost of 1e20 counts as infinite, and HiGHS then fixes its variable. A bound that
            # large still counts as none, or the simplex method would step onto it and lose every digit.
            infinite_cost=np.inf,
            infinite_bound=np.inf if heed_every_bound else NO_BOUND,
            # Steepest-edge weights cost a solve for each row of a warm basis.
            simplex_dual_edge_weight_strategy=_DEVEX,
        )
        self.set_tolerance(tolerance)
        columns, n = lp.AT, lp.n
        self.highs.passModel(
            *(n, lp.m, columns.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(lp.cost, lp.lower[:n], lp.upper[:n], lp.lower[n:], lp.upper[n:]),
            *(columns.indptr, columns.indices, columns.data, np.zeros(n, dtype=np.int32)),
        )

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def set_tolerance(self, tolerance: float) -> None:
        self.set_options(primal_feasibility_tolerance=tolerance, dual_feasibility_tolerance=tolerance)

    def start_from(self, status: Ints, complete: bool = True) -> None:
        """Set the basis, as `highs_basis` describes."""
        self._start = highs_basis(status, self.n, complete)
        self.restart()

    def restart(self) -> None:
        """Go back to the basis that `start_from` set."""
        self.highs.setBasis(self._start)

    def set_cost(self, cost: Floats) -> None:
        changed = np.flatnonzero(cost != self._cost).astype(np.int32)
        self.highs.changeColsCost(len(changed), changed, cost[changed])
        self._cost = cost.copy()

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        columns = changed[changed < self.n]
        self.highs.changeColsBounds(len(columns), columns, lower[columns], upper[columns])
        rows = changed[len(columns) :]
        if hasattr(self.highs, "changeRowsBounds"):
            self.highs.changeRowsBounds(len(rows), rows - self.n, lower[rows], upper[rows])
        else:  # older releases of highspy
            for entity in rows.tolist():
                self.highs.changeRowBounds(entity - self.n, lower[entity], upper[entity])
        self._lower, self._upper = lower.copy(), upper.copy()

    def run(self, primal: bool, pivots: int = _NO_PIVOT_LIMIT, seconds: float = np.inf) -> Outcome:
        """Solve from the present basis, and fail after so many pivots or seconds. Never call ``highs.run`` itself.

        HiGHS starts a scheduler for the thread that first runs it, and from then on refuses any other
        ``threads`` option there. A thread of our own keeps us and the user's solves out of each other's way.
        """
        self.set_options(
            simplex_strategy=_PRIMAL if primal else _DUAL,
            simplex_iteration_limit=min(pivots, _NO_PIVOT_LIMIT),
            time_limit=self.highs.getRunTime() + seconds,
        )
        # Presolve calls no callback, but like the simplex method it keeps looking at the time limit.
        parallel.aside(self._run_and_release, stop=lambda: self.set_options(time_limit=0.0), patience=self._patience)
        return _OUTCOMES.get(self.highs.getModelStatus(), Outcome.FAILED)

    def _run_and_release(self) -> None:
        try:
            self.highs.run()
        finally:
            _release_scheduler(False)

    def run_presolved(self, primal: bool = False, pivots: int = _NO_PIVOT_LIMIT, seconds: float = np.inf) -> Outcome:
        """Solve with presolve, from no basis. That beats a warm start which is very many easy pivots away."""
        self.highs.clearSolver()
        self.set_options(presolve="on")
        try:
            return self.run(primal, pivots, seconds)
        finally:
            self.set_options(presolve="off")

    def pivots(self) -> int:
        """How many the last run took."""
        return max(int(self.highs.getInfo().simplex_iteration_count), 0)

    def objective(self) -> float:
        """Where the last run left it, even if that was cut short."""
        return float(self.highs.getInfo().objective_function_value)

    def status(self) -> Ints:
        basis = self.highs.getBasis()
        return statuses(basis.col_status + basis.row_status)

    def basic_entities(self) -> Ints | None:
        """In the order of the columns of HiGHS's basis matrix; None if it holds no factorised basis."""
        answer, numbers = self.highs.getBasicVariables()
        return np.where(numbers < 0, self.n - 1 - numbers, numbers) if answer == highspy.HighsStatus.kOk else None

    def basic(self) -> Bools:
        """Which entities are basic, much sooner than `status` tells."""
        if (entities := self.basic_entities()) is None:
            return self.status() == BASIC
        basic = np.zeros(self.n + len(entities), dtype=bool)
        basic[entities] = True
        return basic

    def solve_with_basis(self, right: Floats, transposed: bool = False) -> Floats:
        """Solve a system with the basis matrix, whose columns are those of ``[A, I]`` that `basic_entities` lists."""
        if (largest := np.abs(right).max(initial=0.0)) == 0:
            return right
        factor = _MAGNIFIED / power_of_two(max(largest, 1 / _MAGNIFIED**2))
        solve: Callable[[Floats], Any] = self.highs.getBasisTransposeSolve if transposed else self.highs.getBasisSolve
        answer, solution = solve(right * factor)
        return solution / factor if answer == highspy.HighsStatus.kOk else np.full(len(right), np.nan)

    def dual_ray(self) -> Floats | None:
        """HiGHS has one only if the dual method found the LP infeasible. Asking for another would start a solve."""
        return np.array(self.highs.getDualRay()[2]) if self.highs.getDualRayExist()[1] else None

    def ray(self) -> Floats | None:
        """Likewise, only if the primal method found the LP unbounded."""
        return np.array(self.highs.getPrimalRay()[2]) if self.highs.getPrimalRayExist()[1] else None

    def x(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)
