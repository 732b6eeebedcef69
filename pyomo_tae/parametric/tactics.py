"""How to get HiGHS through one solve of a warm model.

A warm start is mostly best. But on accounting models presolve does nearly all the work, and on a barely
infeasible LP the dual method may climb for hours. So a warm run is watched, a few seconds at a time.
Only a slow solve takes another way, and every way ends at an optimum of the same LP.
"""

import math
import time
from typing import Any

from pyomo_tae.lp.highs import Outcome, Simplex

CONCLUSIVE = (Outcome.OPTIMAL, Outcome.INFEASIBLE, Outcome.UNBOUNDED)
_SECONDS, _SECONDS_AN_ENTRY = 2.0, 1e-5  # of the first stretch of a run: about a cold solve
_STRETCHES = 5  # each twice as long as the last


def _first_stretch(simplex: Simplex) -> float:
    return float(_SECONDS + _SECONDS_AN_ENTRY * simplex.highs.getNumNz())


def solves_cold(simplex: Simplex) -> bool:
    """For an LP that has an optimum. Either method may take ten times as long as the other, so they take turns."""
    simplex.limit_effort()
    turns = (False, 2 * _first_stretch(simplex)), (True, math.inf), (False, math.inf)
    return any(simplex.run_presolved(*turn) is Outcome.OPTIMAL for turn in turns)


class Tactics:
    """Learns, at the first slow solve, whether presolve is the quicker way for this model."""

    def __init__(self, simplex: Simplex) -> None:
        self._simplex = simplex
        self._seconds = _first_stretch(simplex)
        self._presolves: bool | None = None

    def solve(self, basis: Any, suspect: float) -> Outcome:
        """From this basis of HiGHS's, or else today's. It gives up once the objective is beyond ``suspect``."""
        simplex = self._simplex
        if self._presolves:
            return simplex.run_presolved(seconds=self._seconds)
        if basis is None:
            simplex.restart()
        else:
            simplex.highs.setBasis(basis)
        for stretch in range(_STRETCHES):
            seconds, began = self._seconds * 2**stretch, time.monotonic()
            outcome = simplex.run(primal=False, seconds=seconds)
            slow = outcome is Outcome.FAILED and time.monotonic() - began >= seconds
            if not slow or abs(simplex.highs.getInfo().objective_function_value) > suspect:
                break
            if self._presolves is None:
                outcome = self._try_presolve()
                if self._presolves or outcome in CONCLUSIVE:
                    break
        return outcome

    def _try_presolve(self) -> Outcome:
        reached, began = self._simplex.highs.getBasis(), time.monotonic()
        outcome = self._simplex.run_presolved(seconds=self._seconds)
        self._presolves = time.monotonic() - began < self._seconds
        if not self._presolves:
            self._simplex.highs.setBasis(reached)
        return outcome

    def last_resort(self) -> Outcome:
        outcome = self._simplex.run_presolved()
        if outcome not in CONCLUSIVE:
            self._simplex.restart()
            outcome = self._simplex.run(primal=True)
        return outcome if outcome in CONCLUSIVE else self._simplex.run_presolved(primal=True)
