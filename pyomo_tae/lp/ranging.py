"""From a basis to every range: build both regions, and box them apart or together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from pyomo_tae import parallel, progress
from pyomo_tae.arrays import Bools, Floats, Ints, Sparse, reuse_temporaries
from pyomo_tae.boxes.alone import Alone
from pyomo_tae.boxes.methods import Method, fit
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron, stack
from pyomo_tae.lp.problem import Directions
from pyomo_tae.lp.regions import CriticalRegion, active_moves, cost_region, parted_by, rhs_region
from pyomo_tae.lp.tableau import Inverse
from pyomo_tae.lp.vertex import Vertex

LARGE = 500  # rows from which a second thread repays its start


@dataclass(frozen=True)
class Study:
    """What is asked of a vertex. ``room`` is how far each datum may fall (row 0) and rise (row 1)."""

    vertex: Vertex
    directions: Directions
    scale: Floats
    room: Floats
    max_entries: float

    @cached_property
    def moves_costs(self) -> Bools:
        return _in_use(self.directions.cost)

    @cached_property
    def moves_bounds(self) -> Bools:
        return _in_use(self.directions.lower) | _in_use(self.directions.upper)

    def regions(self, data: Ints | None = None) -> tuple[CriticalRegion, CriticalRegion]:
        """The regions of the costs and of the bounds, in the space of these data or of all."""
        inverse = Inverse(self.vertex.basis.factor, self.max_entries)
        directions = self.directions if data is None else self.directions.of(data)
        parting = parted_by(self.directions, (self.scale > 0) | self.moves_costs)
        return parallel.both(
            lambda: cost_region(self.vertex, inverse, directions.cost, parting),
            lambda: rhs_region(self.vertex, inverse, directions),
            worthwhile=self.vertex.lp.m > 20 * LARGE,
        )

    def marginals(self) -> Floats:
        """The derivative of the objective by each datum."""
        vertex = self.vertex
        return self.directions.cost.T @ vertex.x + active_moves(vertex, self.directions).T @ vertex.reduced


def _in_use(matrix: Sparse) -> Bools:
    return np.bincount(matrix.indices, minlength=matrix.shape[1]) > 0


@dataclass(frozen=True)
class Ends:
    """How far each datum can fall (row 0) and rise (row 1), and the limit that it meets there."""

    reach: Floats
    limit: Ints


@dataclass(frozen=True)
class Ranging:
    """Limits are numbered through the rows of the cost region and then those of the other."""

    joint: Ends
    alone: Ends
    capped: Bools  # the joint ends that stop at the edge of their room
    cost_tolerance: float
    rhs_tolerance: float
    entity: Ints
    event: Ints
    tied: Bools  # the limits that are tight already


def range_all(study: Study, method: Method) -> Ranging:
    progress.stage("Finding the ranges")
    reuse_temporaries()
    costs, bounds = study.regions()
    shape = study.room.shape
    cap = study.room / np.where(study.scale > 0, study.scale, 1.0)
    level, limit = np.where(study.scale > 0, cap, 0.0), np.full(shape, NO_ROW)
    alone = Ends(np.full(shape, np.inf), np.full(shape, NO_ROW))

    def box(region: Polyhedron, unit: Floats, data: Bools, first_row: int, alone_s: Floats) -> float:
        if not data.any():
            return np.inf
        test = Alone(alone_s, region.dimension)
        found = fit(region, np.where(data, study.scale / unit, 0.0), cap.reshape(-1), method, test)
        np.copyto(level, found.level.reshape(shape), where=data)
        np.copyto(limit, _renumbered(found.row, first_row).reshape(shape), where=data)
        np.copyto(alone.reach, test.reach.reshape(shape) * unit, where=data)
        np.copyto(alone.limit, _renumbered(test.row, first_row).reshape(shape), where=data)
        return found.tolerance

    both = study.moves_costs & study.moves_bounds
    # Equal bounds need a sign on their reduced cost only while they part, so not for most data alone.
    conditional = study.vertex.lp.fixed[costs.entity]
    cost_s = np.where(conditional, np.inf, costs.s)
    costs.check_size()
    bounds.check_size()
    cost_tolerance, rhs_tolerance = parallel.both(
        lambda: box(costs.polyhedron(), costs.column_unit, study.moves_costs, 0, cost_s),
        lambda: box(bounds.polyhedron(), bounds.column_unit, study.moves_bounds, len(costs.s), bounds.s),
        worthwhile=study.vertex.lp.m > LARGE,
    )
    if both.any():
        stacked = stack(costs.polyhedron(), bounds.polyhedron(costs.column_unit))
        data = study.moves_costs | study.moves_bounds
        box(stacked, costs.column_unit, data, 0, np.concatenate([cost_s, bounds.s]))
        _limit_parting_data(study, costs, np.flatnonzero(conditional), alone)

    return Ranging(
        joint=Ends(np.minimum(level * study.scale, alone.reach), limit),
        alone=alone,
        capped=(study.scale > 0) & np.isfinite(cap) & (level >= cap),
        cost_tolerance=cost_tolerance,
        rhs_tolerance=rhs_tolerance,
        entity=np.concatenate([costs.entity, bounds.entity]),
        event=np.concatenate([costs.event, bounds.event]),
        tied=np.concatenate([costs.s, bounds.s]) == 0,
    )


def _limit_parting_data(study: Study, costs: CriticalRegion, rows: Ints, alone: Ends) -> None:
    """Apply the sign condition of equal bounds to each Param that both parts them and moves a cost."""
    parts = (study.directions.upper - study.directions.lower) != 0
    region = costs.polyhedron()

    def blocks(numbers: Ints) -> Iterator[tuple[Ints, Sparse]]:
        for at, block in region.blocks(numbers):
            yield at, sp.csr_array(block.multiply(parts[costs.entity[at]]))

    test = Alone(costs.s, region.dimension)
    for block in replace(region, blocks=blocks).pressures(rows):
        test.apply(*block)
    reach = test.reach.reshape(alone.reach.shape) * costs.column_unit
    np.copyto(alone.limit, test.row.reshape(reach.shape), where=reach < alone.reach)
    np.minimum(alone.reach, reach, out=alone.reach)


def _renumbered(rows: Ints, first: int) -> Ints:
    return np.where(rows == NO_ROW, NO_ROW, rows + first)
