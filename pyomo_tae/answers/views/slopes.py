"""`Result.slopes`: the optimal objective on each side of a datum, whatever the basis."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import against_rivals, as_written, conditions, has_bounded_totals
from pyomo_tae.answers.views.ranges import Range
from pyomo_tae.common.arrays import Floats
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.parametric.slope_solver import SlopeSolver
from pyomo_tae.parametric.warm import Warm

_SAME = 1e-9  # of a slope


@dataclass(frozen=True)
class Slopes:
    """The optimal objective has slope ``down`` from ``lo`` to ``value``, and ``up`` from there to ``hi``.

    On a side where the LP at once has no optimum, the slope is infinite and the end is the value.

    Attributes:
        down: d objective / d value just below today's value.
        up: The same just above it.
        lo: How far down the slope ``down`` holds.
        hi: How far up the slope ``up`` holds.
        value: Today's value of the datum.
    """

    down: float
    up: float
    lo: float
    hi: float
    value: float


class SlopeFinder:
    """The slopes of the data of one call, which share a warm model."""

    def __init__(self, findings: Findings, warm: Warm) -> None:
        self._findings, self._warm = findings, warm
        self._solver = SlopeSolver(warm)

    def slopes(self, at: int) -> Slopes:
        conversion = self._findings.data.conversion
        if conversion is None or not conversion.converted[at]:
            return self._slopes(at)
        written = self._findings.of_basis.study.directions
        if not (written.moves_matrix[at] or written.moves_costs[at]):  # the price of a fixed integer is a constant
            return SlopeFinder(as_written(self._findings), self._warm)._slopes(at)
        found = self._of_prices._slopes(at)
        return self._while_the_totals_follow(found, at) if has_bounded_totals(self._findings) else found

    @cached_property
    def _of_prices(self) -> "SlopeFinder":
        """For the data that are prices in the definitions of totals."""
        findings = against_rivals(self._findings, "slopes")
        return SlopeFinder(findings, Warm(findings.solution.vertex))

    @cached_property
    def _reaches(self) -> list[Floats]:
        return [each.alone() for each in conditions(self._findings.optimum)]

    def _while_the_totals_follow(self, found: Slopes, at: int) -> Slopes:
        """A slope holds while a plan that has it keeps the bounds of its totals: today's, or by signs any."""
        of_today, of_any = (each[:, at] for each in self._reaches)
        marginal = self._of_prices._findings.marginal[at]
        reach = np.where(np.isclose([found.down, found.up], marginal, rtol=_SAME, atol=0), of_today, of_any)
        if not reach.all():
            raise OptionError(
                f"A move of '{Range(self._findings, at).name}' may at once take a total past its bound, so the "
                "objective may jump or curve there. Use curve or what_if, or remove the bound of that total."
            )
        lo, hi = self._findings.of_basis.ends(reach[:, None], [at])[:, 0].tolist()
        return replace(found, lo=max(found.lo, lo), hi=min(found.hi, hi))

    def _slopes(self, at: int) -> Slopes:
        findings, vertex = self._findings, self._findings.solution.vertex
        if findings.study.moves_matrix[at]:
            raise OptionError(
                f"'{Range(findings, at).name}' changes the matrix, so the objective is curved in it and no slope "
                "holds over a range. Use curve or what_if; its marginal is the slope at today's value."
            )
        unit = 1.0 * (np.arange(findings.study.directions.count) == at)
        cost, lower, upper = (matrix @ unit for matrix in findings.study.directions.matrices)
        moves_bounds = bool(findings.study.moves_bounds[at])
        # The cost of a variable that cannot move only adds a straight line to the objective.
        still = (vertex.lp.fixed & (lower == 0) & (upper == 0))[: findings.optimum.n]
        straight = float(cost[still] @ vertex.x[still])
        cost[still] = 0.0
        if not moves_bounds:  # so does the value of a detached variable
            straight += float(vertex.reduced @ lower)
        if moves_bounds and cost.any():
            raise OptionError(
                f"'{Range(findings, at).name}' enters both the costs and the bounds, so the objective is "
                "curved in it and no slope holds over a range. Use curve or what_if, or vary each role apart."
            )

        rates, lengths, ranging = [], [], findings.of_basis.ranging
        for side, sign in enumerate((-1.0, 1.0)):
            reach = float(ranging.alone.reach[side, at])
            limit = int(ranging.limits.entity[ranging.alone.limit[side, at]]) if reach < np.inf else 0
            try:
                if moves_bounds:
                    rate, length = self._solver.of_bounds(sign * lower, sign * upper, reach, limit)
                else:
                    rate, length = self._solver.of_cost(sign * cost, reach, limit)
            except NoOptimum:
                raise NumericalError(
                    f"The slopes of '{Range(findings, at).name}' could not be computed: HiGHS failed on an "
                    "ill-conditioned face of the LP. Rescale the model, or re-solve at a nearby value."
                ) from None
            rates.append(
                float(findings.optimum.objective_unit * (sign * rate + straight) + findings.data.offset[at]) + 0.0
            )
            lengths.append([length])
        lo, hi = findings.of_basis.ends(np.array(lengths), [at])[:, 0].tolist()
        return Slopes(rates[0], rates[1], lo, hi, float(findings.data.value[at]))
