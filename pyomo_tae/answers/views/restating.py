"""Scenarios that a change from today's data cannot describe.

From 1e15 down to 5.3 is a change whose last digit is an eighth, and a bound that is raised to 1e20 is gone. So the
LP of such a scenario is *restated*: the huge data are taken out of it, and their new values are put in.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import LAST_DIGIT, SOLVE_ROUNDING, Bools, Floats, Ints, cleaned_sum, plus
from pyomo_tae.lp.basis.scenario import Crossing
from pyomo_tae.lp.events import FALLS, HITS_LOWER, RISES
from pyomo_tae.lp.problem import LOWER, NO_BOUND, UPPER
from pyomo_tae.parametric.warm import Solved, Warm
from pyomo_tae.vary.kinds import PARAM

_HUGE = 1e6  # times the LP's typical cost or value, or times the scenario's
_SHRUNK = 1e-3  # of today's value: below this, a datum is put in anew


def restate(findings: Findings, at: Ints, new: Floats) -> "Restated | None":
    """None if the change tells all that there is to know of these data at their new values, as it mostly does."""
    data, study = findings.data, findings.study
    today, pull = data.value[at], findings.of_basis.pull[at]
    huge = (pull * np.abs(today) > _HUGE) | ((new != 0) & (np.abs(today) > _HUGE * np.abs(new)))
    shrunk = huge & (np.abs(new) < _SHRUNK * np.abs(today))
    largest = pull * np.abs(new) * findings.solution.units.entity.max()  # no bound that it makes is larger
    if not (shrunk.any() or (2 * largest >= NO_BOUND).any()) or study.moves_matrix[at[new != today]].any():
        return None
    taken_out, put_in = np.zeros((2, len(data.value)))
    taken_out[at], put_in[at] = today * shrunk, np.where(shrunk, new, new - today)
    found = Restated(findings, taken_out, put_in)
    return found if shrunk.any() or found.opens_a_bound else None


class Restated:
    """The scenario in which so much of each datum is taken out, and so much is put in.

    ``x``, `above_the_line` and `reduced` are for today's basis, in the equilibrated LP.
    """

    def __init__(self, findings: Findings, taken_out: Floats, put_in: Floats) -> None:
        data, self._vertex = findings.data, findings.solution.vertex
        today, (cost, lower, upper) = data.lp, data.directions.matrices
        constant = np.pad(data.body_constant, (today.n, len(data.fences)))
        without = replace(
            today,
            cost=_without(today.cost, cost @ taken_out, 0.0),
            lower=_without(today.lower, lower @ taken_out, constant),
            upper=_without(today.upper, upper @ taken_out, constant),
        )
        changed, units = data.directions.applied(without, put_in), findings.solution.units
        self.cost, lp = changed.cost, self._vertex.lp
        scaled = replace(
            lp,
            cost=changed.cost * units.entity[: lp.n] / units.objective,
            lower=changed.lower / units.entity,
            upper=changed.upper / units.entity,
        )
        self._resting = np.select(
            [self._vertex.status == LOWER, self._vertex.status == UPPER],
            [scaled.lower, scaled.upper],
            self._vertex.values,
        )
        self._lp = scaled.opened(*(self._on(side) & (self._resting == self._vertex.values) for side in (LOWER, UPPER)))
        self.opens_a_bound = self._lp is not scaled
        # Beside a huge Param the model's own expression may have lost its other terms, so no verdict rests on it.
        self._has_every_digit = not taken_out[data.kind == PARAM].any()

    def _on(self, side: int) -> Bools:
        return self._vertex.status == side

    @cached_property
    def _values(self) -> Floats:
        vertex = self._vertex
        if np.array_equal(self._resting, vertex.values):
            return vertex.values
        return vertex.basis.values(self._resting, refine=True) + vertex.value_correction

    @property
    def x(self) -> Floats:
        return self._values[: self._lp.n]

    @property
    def above_the_line(self) -> float:
        return self.after(self._values - self._origin)[1]

    def reduced(self) -> Floats:
        vertex = self._vertex
        if np.array_equal(self._lp.cost, vertex.lp.cost):
            return vertex.reduced.copy()
        return vertex.basis.reduced_costs(self._lp.cost, refine=True) + vertex.reduced_correction

    def crossings(self, of_the_change: list[Crossing]) -> list[Crossing]:
        """``of_the_change`` has those that the change crosses, or comes too near to for its digits to tell."""
        lp, reduced, found = self._lp, self.reduced(), []
        for crossing in of_the_change:
            at = crossing.entity
            if crossing.event in (RISES, FALLS):
                excess = reduced[at] if crossing.event == FALLS else -reduced[at]
            else:
                below = crossing.event == HITS_LOWER
                excess = (lp.lower - self._values if below else self._values - lp.upper)[at]
            real = (excess > 0) | (not self._has_every_digit)
            found.append(Crossing(at[real], crossing.event, np.maximum(excess[real], 0), crossing.share[real]))
        # An entity that leans on a bound which is gone starts to move.
        for event, side, bound, sign in ((FALLS, LOWER, lp.lower, 1), (RISES, UPPER, lp.upper, -1)):
            at = np.flatnonzero(self._on(side) & np.isinf(bound) & (sign * reduced > 0))
            found.append(Crossing(at, event, np.abs(reduced[at]), np.ones(len(at))))
        return [crossing for crossing in found if len(crossing.entity)]

    @cached_property
    def _origin(self) -> Floats:
        """Today's values, but with each huge variable at 0, so that a move from there keeps its digits."""
        vertex, lp = self._vertex, self._vertex.lp
        huge = np.abs(vertex.x) > _HUGE * np.minimum(np.abs(self.x), 1)
        return np.where(lp.value_sizes(1.0 * huge) > 0, lp.values(vertex.x * ~huge), vertex.values)

    def solved(self, warm: Warm) -> Solved:
        return warm.afresh(self._lp, self._origin)

    def after(self, move: Floats) -> tuple[Floats, float]:
        """The variables after this move, and how far their objective lies above what today's marginals predict."""
        vertex, cost, n = self._vertex, self._lp.cost, self._lp.n
        terms = np.concatenate(
            [
                cost * move[:n],
                (vertex.lp.cost - cost) * (vertex.x - self._origin[:n]),
                vertex.reduced * (self._origin - self._resting),
            ]
        )
        return plus(self._origin[:n], move[:n]), cleaned_sum(terms, SOLVE_ROUNDING)


def _without(today: Floats, part: Floats, constant: Floats | float) -> Floats:
    """Costs or bounds without this part. A row's bound is net of its ``constant``, which a huge part has swallowed."""
    left, swallowed = today - part, LAST_DIGIT * np.abs(part)
    whole = (np.abs(left + constant) <= swallowed) & (np.abs(constant) < _SHRUNK * np.abs(part))
    return np.select([whole, np.abs(left) <= swallowed], [-constant, 0.0], left)
