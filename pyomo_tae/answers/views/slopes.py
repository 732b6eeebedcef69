"""`Result.slopes`: the optimal objective on each side of a datum, whatever the basis."""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.ranges import Range
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.basis.finding import NoOptimum
from pyomo_tae.parametric.slope_solver import SlopeSolver
from pyomo_tae.parametric.warm import Warm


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
        self._findings = findings
        self._solver = SlopeSolver(warm)

    def slopes(self, at: int) -> Slopes:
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
