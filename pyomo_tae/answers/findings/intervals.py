"""From distances to absolute ends, with the rounding of that subtraction repaired."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.answers.findings.optimum import Optimum
from pyomo_tae.common.arrays import LAST_DIGITS, SUM_ROUNDING, Floats, Ints
from pyomo_tae.lp.events import HITS_LOWER, HITS_UPPER
from pyomo_tae.lp.problem import BASIC
from pyomo_tae.lp.regions.ranging import Ranging
from pyomo_tae.lp.regions.study import Study

SIDES = np.array([[-1.0], [1.0]])
_BIG_M = 1e9  # times the typical size: from here on, a value's rounding exceeds a solver's tolerance
_UNNOTICED = 1e-7  # in equilibrated units: a solver's tolerance, beyond which no end is taken for 0


@dataclass(frozen=True, eq=False)
class Intervals:
    """The ends of one ranging, with the lower ends in row 0 and the upper ends in row 1."""

    optimum: Optimum
    study: Study
    ranging: Ranging
    containing: "Intervals | None" = None  # narrower ones, which rounding must not leave outside these

    @cached_property
    def alone(self) -> Floats:
        data, found, limits = self.optimum.data, self.ranging.alone, self.ranging.limits
        ends = self.ends(found.reach)
        # A slack bound ends exactly where its entity is, however many digits the subtraction lost.
        entity = np.append(limits.entity, -1)[found.limit]
        hits = np.append(np.isin(limits.event, (HITS_LOWER, HITS_UPPER)), False)[found.limit]
        at_its_entity = hits & (self.containing is None) & (entity == data.owner) & data.is_bound & (found.reach > 0)
        at_its_entity[at_its_entity] = self.study.vertex.status[entity[at_its_entity]] == BASIC
        ends[at_its_entity] = self.optimum.values[entity[at_its_entity]]
        inner = (data.value, data.value) if self.containing is None else self.containing.alone
        return np.array([np.minimum(ends[0], inner[0]), np.maximum(ends[1], inner[1])])

    @cached_property
    def joint(self) -> Floats:
        limits = self.optimum.data.limits
        ends = np.clip(self.ends(self.ranging.joint.reach), limits[0], limits[1])
        return np.clip(np.where(self.ranging.capped, limits, ends), self.alone[0], self.alone[1])

    def as_written(self, ends: Floats) -> Floats:
        """These ends of all the data, for the numbers that the modeller wrote."""
        written = self.optimum.written
        if not written.in_body.any():
            return ends
        reach = written.sides(np.abs(ends))  # where it counts, Pyomo's value is 0
        return np.where(written.in_body, _ends(written.value, self.pull, reach), ends)

    def ends(self, reach: Floats, at: Ints | list[int] | slice = slice(None)) -> Floats:
        """Absolute ends for these moves down and up."""
        return _ends(self.optimum.data.value[at], self.pull[at], reach)

    @cached_property
    def pull(self) -> Floats:
        """How large a unit of each datum is beside the LP's typical costs and bounds."""
        directions, pull = self.study.directions, np.zeros(len(self.study.scale))
        for matrix in (directions.cost, directions.lower, directions.upper):
            np.maximum.at(pull, matrix.indices, np.abs(matrix.data))
        return pull


def _ends(today: Floats, pull: Floats, reach: Floats) -> Floats:
    """An end near 0 keeps only the rounding of the value.

    For an ordinary value that is nothing, and is made exactly 0. For a big-M value it could hide the true end, so
    the end is moved inward by that much.
    """
    value, ends = np.abs(today), today + SIDES * reach
    size = pull * value
    lost = np.where((size > _BIG_M) & (2 * np.abs(ends) < value), LAST_DIGITS * value, 0.0)
    nothing = value * np.minimum(SUM_ROUNDING, _UNNOTICED / np.maximum(size, 1))
    return np.where((np.abs(ends) <= nothing) & (lost == 0), 0.0, ends - SIDES * lost)
