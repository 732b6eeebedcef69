"""A datum is a direction: what a unit change in it does to the LP."""

from dataclasses import dataclass

from pyomo_tae.common.arrays import Ints, Sparse, scaled
from pyomo_tae.lp.problem import Units


@dataclass(frozen=True)
class Directions:
    """Every datum as a column: how a unit change in it moves the costs and the entities' bounds."""

    cost: Sparse
    lower: Sparse
    upper: Sparse

    @property
    def count(self) -> int:
        return int(self.cost.shape[1])

    def of(self, data: Ints) -> "Directions":
        return Directions(self.cost[:, data], self.lower[:, data], self.upper[:, data])

    def equilibrated(self, units: Units) -> "Directions":
        """For the LP in these units. The data keep their own."""
        columns = units.entity[: self.cost.shape[0]]
        return Directions(
            scaled(self.cost, columns / units.objective),
            scaled(self.lower, 1 / units.entity),
            scaled(self.upper, 1 / units.entity),
        )
