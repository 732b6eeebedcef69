"""What is asked of a vertex: the data that move, and the critical regions in their space."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.inverse.tableau import Inverse
from pyomo_tae.lp.regions.critical import CriticalRegion, active_moves, cost_region, parted_by, rhs_region

# The rows from which a second thread repays its start: to set up a region, which is quick, and to fit a box into it.
_THREAD_TO_SET_UP, _THREAD_TO_FIT = 10_000, 500


@dataclass(frozen=True)
class Study:
    """``room`` is how far each datum may fall (row 0) and rise (row 1). The data keep the model's units."""

    vertex: Vertex
    directions: Directions
    scale: Floats
    room: Floats
    max_entries: float

    @cached_property
    def first_order(self) -> Directions:
        """The directions, with each entry of the matrix replaced by what it does to costs and bounds today."""
        return self.directions.first_order(self.vertex.x, self.vertex.reduced[self.vertex.lp.n :])

    @property
    def moves_costs(self) -> Bools:
        return self.first_order.moves_costs

    @property
    def moves_bounds(self) -> Bools:
        return self.first_order.moves_bounds

    @property
    def moves_matrix(self) -> Bools:
        return self.directions.moves_matrix

    @cached_property
    def moves_anything(self) -> Bools:
        return self.moves_costs | self.moves_bounds | self.moves_matrix

    @cached_property
    def can_move(self) -> Bools:
        """The data that are not held, and have some room."""
        return (self.scale > 0) & (self.room > 0).any(axis=0)

    @cached_property
    def keeps_only_the_basis(self) -> bool:
        """Whether some datum can move both the solution and the prices."""
        return bool(self.directions.curved.any())

    @cached_property
    def cap(self) -> Floats:
        """The room in units of the scale: the level at which each face meets its known limit."""
        return self.room / np.where(self.scale > 0, self.scale, 1.0)

    @property
    def worth_two_threads(self) -> bool:
        """Whether to find the ranges of the two regions at the same time."""
        return self.vertex.lp.m > _THREAD_TO_FIT

    def regions(self, data: Ints | None = None) -> tuple[CriticalRegion, CriticalRegion]:
        """The regions of the costs and of the bounds, for these data or all; for the matrix, to first order."""
        inverse = Inverse(self.vertex.basis.factor, self.max_entries)
        directions = self.first_order if data is None else self.first_order.of(data)
        parting = parted_by(self.directions, (self.scale > 0) | self.moves_costs)
        return parallel.both(
            lambda: cost_region(self.vertex, inverse, directions.cost, parting),
            lambda: rhs_region(self.vertex, inverse, directions),
            worthwhile=self.vertex.lp.m > _THREAD_TO_SET_UP,
        )

    @cached_property
    def marginals(self) -> Floats:
        """The derivative of the objective by each datum."""
        vertex = self.vertex
        # An entry's first order is in both a cost and a bound, and either gives its whole effect.
        return self.directions.cost.T @ vertex.x + active_moves(vertex, self.first_order).T @ vertex.reduced
