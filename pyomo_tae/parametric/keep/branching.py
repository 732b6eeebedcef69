"""Find the best choice of the integers, or prove that none is below a cutoff.

HiGHS's branch and bound proposes a choice, and its dual bound is trusted. The choice is not: it is rounded and
fixed, and the LP that remains goes through the checked solver. HiGHS takes 1e-7 for a whole number, so a big-M may
have let something leak. If the choice is then worse than HiGHS said, the search branches on the leaking column.

Invariant: a choice that is returned has a checked optimum below the cutoff.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import highspy
import numpy as np

from pyomo_tae.common import deadline
from pyomo_tae.common.arrays import Floats, power_of_two, scaled
from pyomo_tae.lp.highs import USUAL_TOLERANCE, NoOptimum, Outcome, Simplex
from pyomo_tae.lp.problem import LP
from pyomo_tae.parametric.keep.milp import INTEGRALITY, Milp

Choice: TypeAlias = bytes  # the change in each integer column, as an array's bytes, so that it can be a key

_Status = highspy.HighsModelStatus
_NONE_BELOW_THE_CUTOFF = (_Status.kInfeasible, _Status.kObjectiveBound)
_PERHAPS_UNBOUNDED = (_Status.kUnbounded, _Status.kUnboundedOrInfeasible)
_STRICT_INTEGRALITY = 1e-9  # HiGHS's tolerance for integers and rows, after a leak
_SLIGHT_LEAK = 1e-2  # in equilibrated units: the stricter tolerance ends it, and a big-M's needs branching
_GOOD_ENOUGH = 0.25  # of the most by which a choice may be below the cutoff, where any will do
_FAR = 1e6  # stands in for an infinite bound, to get a choice from a MILP that is unbounded
_SMALL_STEP = 1e-3  # of an integer, in equilibrated units
_MOST_RUNS = 200
# A cutoff does the work of a first solution, and mostly none is below it. Seeking one took two thirds of the time.
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
_WITH_A_CUTOFF = {f"mip_heuristic_run_{name}": False for name in _HEURISTICS} | {"mip_allow_restart": False}


class _Run(NamedTuple):
    """In the units of the LP. Without ``x`` there is no choice below the cutoff."""

    x: Floats | None
    bound: float


@dataclass
class Branching:
    """Objectives that differ by less than the ``noise`` count as equal. HiGHS gets them in multiples of ``unit``."""

    milp: Milp
    noise: float
    unit: float
    runs: int = 0

    def best(
        self,
        lp: LP,
        confirm: Callable[[Choice], float],
        cutoff: float = np.inf,
        *,
        any_will_do: bool = False,
        departure: Floats | None = None,
    ) -> Choice | None:
        """The first columns of ``lp`` are the MILP's. ``confirm`` gives the checked optimum with a choice fixed.

        With a ``departure``, only choices that give up a kept decision count. Raises `NoOptimum` if HiGHS fails.
        """
        at, step = self.milp.integers, self.milp.step[self.milp.integers]
        best, waiting = None, [(lp, INTEGRALITY)]
        for _ in range(_MOST_RUNS):
            if not waiting:
                return best
            node, tolerance = waiting.pop()
            run = self._run(node, cutoff, tolerance, any_will_do, departure)
            if run.x is None:
                continue
            whole = np.clip(np.round(run.x[at] / step) * step, node.lower[at], node.upper[at]) + 0.0
            if (value := confirm(whole.tobytes())) < cutoff:
                best, cutoff = whole.tobytes(), value
                if any_will_do or value == -np.inf:
                    return best
            if run.bound >= cutoff - 2 * self.noise:
                continue
            leak = np.abs(run.x[at] - whole) * (lp.abs_A.T @ np.ones(lp.m) + np.abs(lp.cost))[at]
            leak[node.fixed[at]] = 0.0
            if tolerance == INTEGRALITY and leak.max() < _SLIGHT_LEAK:
                waiting.append((node, _STRICT_INTEGRALITY))
            elif leak.any():
                k = int(leak.argmax())
                waiting += [(child, tolerance) for child in _branches(node, int(at[k]), whole[k], step[k])]
            else:
                break
        raise NoOptimum(Outcome.FAILED)

    def _run(self, lp: LP, cutoff: float, tolerance: float, any_will_do: bool, departure: Floats | None) -> _Run:
        # HiGHS gets the integers in their own values, so that it knows a binary for one.
        milp, at = self.milp, self.milp.integers
        # Where values run into millions, a whole step would vanish in HiGHS's tolerances, so all else shrinks too.
        fine = float(milp.step.max()) if milp.step.max() < _SMALL_STEP else 1.0
        size, origin = np.where(np.arange(lp.n) < milp.lp.n, fine, 1.0), np.zeros(lp.n)
        size[at], origin[at] = milp.step[at], milp.today[at]
        rows = np.clip(power_of_two(np.maximum(lp.abs_A @ size, fine)), fine, 1.0)
        shift, sizes = lp.values(origin), np.r_[size, rows]
        rescaled = LP(
            scaled(lp.A, 1 / rows, size),
            lp.cost * size / self.unit,
            (lp.lower + shift) / sizes,
            (lp.upper + shift) / sizes,
        )
        zero = cutoff if cutoff < np.inf else 0.0  # HiGHS's relative gap is then a share of what a choice gains

        def run(given: LP) -> Simplex:
            highs, self.runs = Simplex(given, USUAL_TOLERANCE), self.runs + 1
            highs.highs.changeColsIntegrality(len(at), at.astype(np.int32), np.ones(len(at), dtype=np.uint8))
            highs.highs.changeObjectiveOffset(-(zero + float(lp.cost @ origin)) / self.unit)
            if departure is not None:
                used = np.flatnonzero(departure).astype(np.int32)
                least = 1 + float(departure[used] @ origin[used])
                highs.highs.addRow(least, np.inf, len(used), used, departure[used] * size[used])
            highs.set_options(
                solver="choose",
                presolve="on",
                simplex_dual_edge_weight_strategy=-1,
                small_matrix_value=1e-9,
                objective_bound=(cutoff - zero) / self.unit,
                mip_feasibility_tolerance=tolerance,
                mip_rel_gap=_GOOD_ENOUGH * any_will_do,
                mip_abs_gap=self.noise / self.unit,
                **(_WITH_A_CUTOFF if cutoff < np.inf else {}),
            )
            highs.run(primal=False, seconds=deadline.seconds_left())
            return highs

        highs = run(rescaled)
        unbounded = highs.highs.getModelStatus() in _PERHAPS_UNBOUNDED
        if unbounded:
            far = np.r_[np.full(lp.n, _FAR), np.full(lp.m, np.inf)] + np.abs(shift / sizes)
            highs = run(
                replace(rescaled, lower=np.maximum(rescaled.lower, -far), upper=np.minimum(rescaled.upper, far))
            )
        status = highs.highs.getModelStatus()
        if status in _NONE_BELOW_THE_CUTOFF and not (unbounded and cutoff < np.inf):
            return _Run(None, cutoff)
        if status != _Status.kOptimal:
            deadline.seconds_left()
            raise NoOptimum(Outcome.FAILED)
        bound = -np.inf if unbounded else zero + self.unit * highs.highs.getInfo().mip_dual_bound
        return _Run(None if bound >= cutoff else highs.x() * size - origin, bound)


def _branches(lp: LP, column: int, value: float, step: float) -> list[LP]:
    """The column below this value, above it, and at it, as far as its bounds allow."""
    found = []
    for least, most in ((-np.inf, value - step), (value + step, np.inf), (value, value)):
        lower, upper = lp.lower.copy(), lp.upper.copy()
        lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        if lower[column] <= upper[column]:
            found.append(replace(lp, lower=lower, upper=upper))
    return found
