"""A silent, interruptible HiGHS simplex solver that speaks of entities."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from typing import Any

import highspy
import numpy as np

from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, UPPER

_Status = highspy.HighsBasisStatus
_TO_HIGHS = {BASIC: _Status.kBasic, LOWER: _Status.kLower, UPPER: _Status.kUpper, FREE: _Status.kZero}
_FROM_HIGHS = np.full(8, LOWER, dtype=np.int8)
for _ours, _theirs in _TO_HIGHS.items():
    _FROM_HIGHS[int(_theirs)] = _ours
_PRIMAL, _DUAL = 4, 1
_DEVEX = 1
_SPARE_SECONDS, _SECONDS_AN_ENTRY = 30, 1e-3  # many times a cold solve, for a run that goes on without pivoting
_PIVOTS_A_ROW, _SPARE_PIVOTS = 10, 5000  # a cold solve seldom takes more than a few for each row
# Both end the calling thread's scheduler only; the second is the older name.
_release_scheduler = getattr(highspy.Highs, "resetThreadScheduler", None) or highspy.Highs.resetGlobalScheduler

STRICT_TOLERANCE = 1e-9  # well inside what `vertex.evaluate` accepts, so that an optimal basis passes there
USUAL_TOLERANCE = 1e-7  # HiGHS's default, for an LP on which it cannot meet the strict one
_SMALLEST_ENTRY = 1e-12  # the least that HiGHS can be told to keep


class Outcome(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


_OUTCOMES = {
    highspy.HighsModelStatus.kOptimal: Outcome.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Outcome.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Outcome.UNBOUNDED,
}


def statuses(highs_statuses: list[Any]) -> Ints:
    return _FROM_HIGHS[np.fromiter(map(int, highs_statuses), dtype=np.int8, count=len(highs_statuses))]


class Simplex:
    """One HiGHS model, kept warm between changes to its costs and bounds."""

    def __init__(self, lp: LP, tolerance: float = STRICT_TOLERANCE) -> None:
        self.n, self._m = lp.n, lp.m
        self._tolerance, self._patience = tolerance, np.inf
        self._start = highspy.HighsBasis()
        self._start_rows: list[Any] = []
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

    def limit_effort(self) -> None:
        """Make each run fail rather than go on for ever, as HiGHS can on a degenerate or barely infeasible LP."""
        self.set_options(simplex_iteration_limit=_SPARE_PIVOTS + _PIVOTS_A_ROW * self._m + self.n)
        self._patience = _SPARE_SECONDS + _SECONDS_AN_ENTRY * self.highs.getNumNz()

    def set_tolerance(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self.set_options(primal_feasibility_tolerance=tolerance, dual_feasibility_tolerance=tolerance)

    def start_from(self, status: Ints, complete: bool = True) -> None:
        """Set the basis. If it is not ``complete``, HiGHS drops dependent entities and adds slacks."""
        listed = [_TO_HIGHS[each] for each in status.tolist()]
        self._start.col_status, self._start_rows = listed[: self.n], listed[self.n :]
        self._start.valid, self._start.alien = True, not complete
        self.restart()

    def restart(self) -> None:
        """Go back to the starting basis, with any extra rows basic."""
        self._start.row_status = self._start_rows + [_Status.kBasic] * (self.highs.getNumRow() - self._m)
        self.highs.setBasis(self._start)

    @contextmanager
    def extra_rows(self, rows: Sparse, lower: Floats, upper: Floats) -> Iterator[None]:
        count = rows.shape[0]
        starts, indices = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        self.highs.addRows(count, lower, upper, rows.nnz, starts, indices, rows.data)
        try:
            yield
        finally:
            self.highs.deleteRows(count, np.arange(self._m, self._m + count, dtype=np.int32))

    def set_cost(self, cost: Floats) -> None:
        changed = np.flatnonzero(cost != self._cost).astype(np.int32)
        self.highs.changeColsCost(len(changed), changed, cost[changed])
        self._cost = cost.copy()

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        columns = changed[changed < self.n]
        self.highs.changeColsBounds(len(columns), columns, lower[columns], upper[columns])
        for entity in changed[len(columns) :].tolist():
            self.highs.changeRowBounds(entity - self.n, lower[entity], upper[entity])
        self._lower, self._upper = lower.copy(), upper.copy()

    def run(self, primal: bool, seconds: float = np.inf) -> Outcome:
        """Solve from the present basis, and fail after so many seconds. Never call ``highs.run`` itself.

        HiGHS starts a scheduler for the thread that first runs it, and from then on refuses any other
        ``threads`` option there. A thread of our own keeps us and the user's solves out of each other's way.
        """
        self.set_options(
            simplex_strategy=_PRIMAL if primal else _DUAL,
            time_limit=self.highs.getRunTime() + min(seconds, self._patience),
        )
        # Presolve calls no callback, but like the simplex method it keeps looking at the time limit.
        parallel.aside(self._run_and_release, stop=lambda: self.set_options(time_limit=0.0))
        return _OUTCOMES.get(self.highs.getModelStatus(), Outcome.FAILED)

    def _run_and_release(self) -> None:
        try:
            self.highs.run()
        finally:
            _release_scheduler(False)

    def run_presolved(self, primal: bool = False, seconds: float = np.inf) -> Outcome:
        """Solve with presolve, from no basis. That beats a warm start which is very many easy pivots away."""
        self.highs.clearSolver()
        self.set_options(presolve="on")
        try:
            return self.run(primal, seconds)
        finally:
            self.set_options(presolve="off")

    def run_until(self, primal: bool, expected: tuple[Outcome, ...]) -> Outcome:
        """Solve from the starting basis. HiGHS now and then gives up on a degenerate LP: try other ways."""
        tolerance = self._tolerance
        try:
            for use_primal, cold in ((primal, False), (not primal, False), (False, True), (True, True)):
                if cold:
                    self.set_tolerance(USUAL_TOLERANCE)
                    outcome = self.run_presolved(use_primal)
                else:
                    self.restart()
                    outcome = self.run(use_primal)
                if outcome in expected:
                    break
        finally:
            self.set_tolerance(tolerance)
        return outcome

    def status(self) -> Ints:
        basis = self.highs.getBasis()
        return statuses(basis.col_status + basis.row_status)

    def basic(self) -> Bools:
        """Which entities are basic, much sooner than `status` tells."""
        answer, numbers = self.highs.getBasicVariables()
        if answer != highspy.HighsStatus.kOk:
            return self.status() == BASIC
        basic = np.zeros(self.n + len(numbers), dtype=bool)
        basic[np.where(numbers < 0, self.n - 1 - numbers, numbers)] = True
        return basic

    def x(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    def duals(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual)
