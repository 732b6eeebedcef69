"""The one way of retrying: a fixed list of ways to run HiGHS, each with a budget of pivots.

A warm start is mostly best. But on accounting models presolve does nearly all the work, on a barely
infeasible LP the dual method may climb without end, and either method now and then gives up on a
degenerate LP. So a run that spends its budget, or whose answer fails the check, hands over to the next way.

Invariant: every run ends, and the same LP with the same start goes through the same ways in the same order.
"""

import math
from collections.abc import Iterator

from pyomo_tae.common import deadline
from pyomo_tae.lp.highs import STRICT_TOLERANCE, USUAL_TOLERANCE, HighsBasis, Outcome, Simplex
from pyomo_tae.lp.problem import LP

_SPARE_PIVOTS = 1000
_COLD_PIVOTS_A_ROW = 4  # a cold solve seldom takes more
_MOST_PIVOTS_A_ROW = 20
_LEAST_STRETCH, _STRETCH_A_ROW = 50, 1 / 16  # pivots between two looks at the objective
# A pivot costs about a pass over the rows, and presolve about so many steps and so many more for each entry.
_PRESOLVE_STEPS, _PRESOLVE_STEPS_AN_ENTRY = 2e8, 1e3
# HiGHS can also go round without pivoting, which no count would end. This is hundreds of times a cold solve.
_HUNG_SECONDS, _HUNG_SECONDS_AN_ENTRY = 60.0, 5e-3


class Attempts:
    """One HiGHS model of a matrix, which takes other costs and bounds from solve to solve."""

    def __init__(self, lp: LP) -> None:
        self._simplex: Simplex | None = None
        self._cold_pivots = _SPARE_PIVOTS + _COLD_PIVOTS_A_ROW * lp.m
        self._most_pivots = _SPARE_PIVOTS + _MOST_PIVOTS_A_ROW * lp.m + lp.n
        self._stretch = _LEAST_STRETCH + int(_STRETCH_A_ROW * lp.m)
        presolve = (_PRESOLVE_STEPS + _PRESOLVE_STEPS_AN_ENTRY * lp.A.nnz) / max(lp.m, 1)
        self._warm_pivots = int(min(self._cold_pivots, presolve))

    @property
    def simplex(self) -> Simplex:
        """As the last run left it."""
        assert self._simplex is not None
        return self._simplex

    def on(self, lp: LP, start: HighsBasis | None, primal: bool, ceiling: float) -> Iterator[Outcome]:
        """Run HiGHS in one way after another, and yield what it says. ``primal`` is the method that suits the start.

        The first run also ends at an objective of ``ceiling``, since the pivots of an endless climb get very slow.
        """
        if start is not None:
            yield self._run(lp, start, primal, self._warm_pivots, ceiling)
        yield self._run(lp, None, False, self._cold_pivots)
        if start is not None:
            yield self._run(lp, start, not primal, self._most_pivots)
        yield self._run(lp, None, True, self._most_pivots)
        yield self._run(lp, None, False, self._most_pivots)

    def correct(self, lp: LP, start: HighsBasis, primal: bool) -> Outcome:
        """One run from a basis that is nearly optimal."""
        return self._run(lp, start, primal, self._cold_pivots)

    def _run(self, lp: LP, start: HighsBasis | None, primal: bool, pivots: int, ceiling: float = math.inf) -> Outcome:
        """Without a start, the LP is presolved. Raises `OutOfTime` if the deadline cuts the run short."""
        simplex = self._simplex = self._simplex or Simplex(
            lp, patience=_HUNG_SECONDS + _HUNG_SECONDS_AN_ENTRY * lp.A.nnz
        )
        simplex.set_cost(lp.cost)
        simplex.set_bounds(lp.lower, lp.upper)
        simplex.set_tolerance(USUAL_TOLERANCE if start is None else STRICT_TOLERANCE)
        if start is None:
            outcome = simplex.run_presolved(primal, pivots, deadline.seconds_left())
        else:
            simplex.highs.setBasis(start)
            # HiGHS's own `objective_bound` is not heeded while the duals have any wrong sign, so look in between.
            stretch = pivots if ceiling == math.inf else min(pivots, self._stretch)
            for _ in range(0, pivots, stretch):
                outcome = simplex.run(primal, stretch, deadline.seconds_left())
                if outcome is not Outcome.FAILED or simplex.pivots() < stretch or simplex.objective() > ceiling:
                    break
        if outcome is Outcome.FAILED:
            deadline.seconds_left()
        return outcome
