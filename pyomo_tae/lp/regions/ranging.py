"""From a basis to every range: box each critical region, apart or together, and join the boxes.

A cost changes only reduced costs, and a bound only values. So the two regions are independent, and each gets its
own box. Only if a datum enters both are they intersected.

Invariant: each joint range lies within its one-at-a-time range.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.alone import RatioTest
from pyomo_tae.boxes.methods import Method, fit
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron, stack
from pyomo_tae.common import parallel, progress
from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, reuse_temporaries
from pyomo_tae.lp.events import NO_CONFLICT
from pyomo_tae.lp.regions.critical import CriticalRegion
from pyomo_tae.lp.regions.study import Study


@dataclass(frozen=True)
class Ends:
    """How far each datum can fall (row 0) and rise (row 1), and the number of the limit that it meets there."""

    reach: Floats
    limit: Ints


@dataclass(frozen=True)
class Limits:
    """The rows of the regions, numbered through: each guards an entity against an event."""

    entity: Ints
    event: Ints
    tied: Bools  # tight already
    conflicts: dict[int, Ints] = field(default_factory=dict)  # by limit, the entities that cannot hold together past it

    def conflict(self, limit: int) -> Ints:
        return self.conflicts.get(int(limit), NO_CONFLICT)

    @classmethod
    def of(cls, *regions: CriticalRegion) -> "Limits":
        entity, event, s = (
            np.concatenate([getattr(each, key) for each in regions]) for key in ("entity", "event", "s")
        )
        return cls(entity, event, s == 0)

    @classmethod
    def joined(cls, parts: Sequence["Limits"]) -> "Limits":
        entity, event, tied = (
            np.concatenate([getattr(part, key) for part in parts]) for key in ("entity", "event", "tied")
        )
        firsts = np.cumsum([0, *(len(part.entity) for part in parts[:-1])]).tolist()
        conflicts = {
            first + limit: conflict
            for part, first in zip(parts, firsts, strict=True)
            for limit, conflict in part.conflicts.items()
        }
        return cls(entity, event, tied, conflicts)


@dataclass(frozen=True)
class Boxed:
    """The box in one region. It speaks only of the chosen ``data``."""

    data: Bools
    level: Floats  # of each face, in units of its scale
    limit: Ints
    alone: Ends
    tolerance: float
    exact: bool = True  # or else the region is only part of the true one
    exact_alone: Bools | bool = True

    @classmethod
    def unlimited(cls, study: Study, data: Bools) -> "Boxed":
        none = np.full(study.room.shape, NO_ROW)
        alone = Ends(np.full(none.shape, np.inf), none.copy())
        return cls(data, np.where(study.scale > 0, study.cap, 0.0), none, alone, np.inf)

    @classmethod
    def within(cls, study: Study, ranging: "Ranging", data: Bools, tolerance: float) -> "Boxed":
        """The box that a ranging has for these data."""
        level = np.where(ranging.capped, study.cap, ranging.joint.reach / np.where(study.scale > 0, study.scale, 1))
        return cls(data, level, ranging.joint.limit, ranging.alone, tolerance)

    def renumbered(self, first_limit: int) -> "Boxed":
        limit, alone = (np.where(row == NO_ROW, NO_ROW, row + first_limit) for row in (self.limit, self.alone.limit))
        return replace(self, limit=limit, alone=replace(self.alone, limit=alone))


@dataclass(frozen=True)
class Ranging:
    """Every range of a study."""

    joint: Ends
    alone: Ends
    capped: Bools  # the joint ends that stop at the edge of their room
    cost_tolerance: float
    rhs_tolerance: float
    limits: Limits
    # What is not exact is guaranteed, but may be narrower than the truth.
    exact: Bools
    exact_alone: Bools
    exact_tolerances: tuple[bool, bool]

    @property
    def tolerance(self) -> float:
        return min(self.cost_tolerance, self.rhs_tolerance)

    @classmethod
    def of(cls, study: Study, boxes: Sequence[Boxed], limits: Limits, by_region: Sequence[Boxed]) -> "Ranging":
        """Each datum takes its ends from the last box that speaks of it, and is unlimited if none does.

        The tolerances are those of the two boxes ``by_region``: of the costs, and of the bounds.
        """
        whole = Boxed.unlimited(study, np.ones(len(study.scale), dtype=bool))
        exact, exact_alone = whole.data.copy(), whole.data.copy()
        for each in boxes:
            np.copyto(exact, each.exact, where=each.data)
            np.copyto(exact_alone, each.exact_alone, where=each.data)
            np.copyto(whole.level, each.level, where=each.data)
            np.copyto(whole.limit, each.limit, where=each.data)
            np.copyto(whole.alone.reach, each.alone.reach, where=each.data)
            np.copyto(whole.alone.limit, each.alone.limit, where=each.data)
        joint = Ends(np.minimum(whole.level * study.scale, whole.alone.reach), whole.limit)
        capped = (study.scale > 0) & np.isfinite(study.cap) & (whole.level >= study.cap)
        costs, bounds = by_region
        tolerances = costs.tolerance, bounds.tolerance
        return cls(joint, whole.alone, capped, *tolerances, limits, exact, exact_alone, (costs.exact, bounds.exact))


def box_in(
    region: Polyhedron,
    unit: Floats,
    study: Study,
    data: Bools,
    method: Method,
    first_limit: int = 0,
    alone_slack: Floats | None = None,
) -> Boxed:
    """The method's box for these data, and their one-at-a-time ends, from one pass.

    One unit of the region's column ``j`` is a change of ``unit[j]`` in datum ``j``. Its first row is limit
    number ``first_limit``. ``alone_slack`` stands for the region's own slacks while only one datum moves.
    """
    if not data.any():
        return Boxed.unlimited(study, data)
    shape = study.room.shape
    test = RatioTest(region.s if alone_slack is None else alone_slack, region.dimension)
    found = fit(region, np.where(data, study.scale / unit, 0.0), study.cap.reshape(-1), method, test)
    alone = Ends(test.reach.reshape(shape) * unit, test.row.reshape(shape))
    box = Boxed(data, found.level.reshape(shape), found.row.reshape(shape), alone, found.tolerance)
    return box.renumbered(first_limit) if first_limit else box


def range_all(study: Study, method: Method, regions: tuple[CriticalRegion, CriticalRegion] | None = None) -> Ranging:
    """The ranges within which the basis stays optimal. A caller that needs the study's ``regions`` too passes them."""
    progress.stage("Finding the ranges")
    reuse_temporaries()
    costs, bounds = regions or study.regions()
    # Equal bounds need a sign on their reduced cost only while they part, so not for most data alone.
    conditional = study.vertex.lp.fixed[costs.entity]
    cost_slack = np.where(conditional, np.inf, costs.s)
    parallel.both(costs.check_size, bounds.check_size, worthwhile=study.worth_two_threads)
    of_costs, of_bounds = parallel.both(
        lambda: box_in(costs.polyhedron(), costs.column_unit, study, study.moves_costs, method, 0, cost_slack),
        lambda: box_in(bounds.polyhedron(), bounds.column_unit, study, study.moves_bounds, method, len(costs.s)),
        worthwhile=study.worth_two_threads,
    )
    boxes = [of_costs, of_bounds]
    if (study.moves_costs & study.moves_bounds).any():
        stacked = stack(costs.polyhedron(), bounds.polyhedron(costs.column_unit))
        data, slack = study.moves_costs | study.moves_bounds, np.concatenate([cost_slack, bounds.s])
        both = box_in(stacked, costs.column_unit, study, data, method, 0, slack)
        boxes = [replace(both, alone=_with_parting(study, costs, np.flatnonzero(conditional), both.alone))]
    return Ranging.of(study, boxes, Limits.of(costs, bounds), (of_costs, of_bounds))


def _with_parting(study: Study, costs: CriticalRegion, rows: Ints, alone: Ends) -> Ends:
    """Apply the sign condition of equal bounds to each Param that both parts them and moves a cost."""
    parts = (study.directions.upper - study.directions.lower) != 0
    region = costs.polyhedron()

    def blocks(numbers: Ints) -> Iterator[tuple[Ints, Sparse]]:
        for at, block in region.blocks(numbers):
            yield at, sp.csr_array(block.multiply(parts[costs.entity[at]]))

    test = RatioTest(costs.s, region.dimension)
    for block in replace(region, blocks=blocks).face_blocks(rows):
        test.apply(*block)
    reach = test.reach.reshape(alone.reach.shape) * costs.column_unit
    limit = np.where(reach < alone.reach, test.row.reshape(reach.shape), alone.limit)
    return Ends(np.minimum(alone.reach, reach), limit)
