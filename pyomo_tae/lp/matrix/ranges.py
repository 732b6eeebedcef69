"""Every range of a study in which some data change the matrix.

The `Shape` of the moving data chooses the region: that of the first order, that of rank one, or an enclosure.

Invariant: the basis is optimal throughout the box. With the first two shapes the box is also exact.
"""

from dataclasses import replace

import numpy as np

from pyomo_tae.boxes.methods import Method
from pyomo_tae.boxes.polyhedron import NO_ROW, stack
from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Bools
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.events import BASIS_UNPROVED, NO_ENTITY, SINGULAR
from pyomo_tae.lp.matrix.alone import alone_ends
from pyomo_tae.lp.matrix.enclosure import IntervalSystem
from pyomo_tae.lp.matrix.growth import grow
from pyomo_tae.lp.matrix.shapes import (
    RankOneRegion,
    Shape,
    determinant_slopes,
    of_rank_one,
    shape_of,
)
from pyomo_tae.lp.regions.ranging import Boxed, Ends, Limits, Ranging, box_in, range_all
from pyomo_tae.lp.regions.study import Study

NOT_LINEAR = "the varied entries of the matrix lie in several rows and columns, or other data move what they multiply"


def range_with_matrix(study: Study, method: Method) -> Ranging:
    """The ranges within which the basis stays optimal. Those of the first order only guide the search."""
    moving = study.moves_anything & (study.scale > 0)
    shape = shape_of(study, np.flatnonzero(moving))
    if shape is Shape.GENERAL and method.name == "tae":
        raise OptionError(
            f'method="tae" needs conditions that are linear, but {NOT_LINEAR}. Use method="maximal" or "wendell", '
            "or vary only the coefficients of one constraint or of one variable."
        )
    progress.stage("Bounding the changes to the matrix")
    system = IntervalSystem.of(study, np.flatnonzero(moving)) if shape is Shape.GENERAL else None
    regions = study.regions()
    first = range_all(study, method if shape is Shape.LINEAR else Method(), regions)
    if shape is not Shape.RANK_ONE:  # only that shape passes over these regions again
        for each in regions:
            each.tableau.release()
    progress.stage("Finding the ranges of the coefficients")
    singular = len(first.limits.entity)
    limits = [
        first.limits,
        Limits(np.full(2, NO_ENTITY), np.array([SINGULAR, BASIS_UNPROVED]), np.zeros(2, dtype=bool)),
    ]

    simple = of_rank_one(study.vertex, study.directions, np.arange(len(moving)), len(moving)) & study.moves_matrix
    q = determinant_slopes(study, simple)
    if system is not None:
        box = _guaranteed(study, system, moving, first, method, singular + 1)
        limits.append(_limits_of(system))
    elif shape is Shape.RANK_ONE:
        costs, bounds = (RankOneRegion.of(region, q * moving) for region in regions)
        region = stack(costs.polyhedron(), bounds.polyhedron(costs.column_unit))
        box = box_in(region, costs.column_unit, study, study.moves_anything, method, singular + 2)
        limits.append(Limits.of(costs, bounds))
    else:
        box = Boxed.within(study, first, study.moves_anything, first.tolerance)

    linear = ~study.moves_matrix | (moving & (shape is Shape.LINEAR))
    alone, exact_alone = alone_ends(study, first, q, simple | linear, box.level * study.scale, singular)
    if system is not None and np.count_nonzero(moving) == 1:
        box = _of_one(study, box, alone, method)
    box = replace(box, data=study.moves_anything, alone=alone, exact_alone=exact_alone)
    found = Ranging.of(study, [box], Limits.joined(limits), (box, box))
    if shape is Shape.LINEAR:
        return replace(found, cost_tolerance=first.cost_tolerance, rhs_tolerance=first.rhs_tolerance)
    return found


def _of_one(study: Study, box: Boxed, alone: Ends, method: Method) -> Boxed:
    """While one datum moves, its all-at-once range is its one-at-a-time range."""
    level = np.where(box.data, alone.reach / np.where(box.data, study.scale, 1), 0.0)
    tolerance = max(box.tolerance, float(level[box.data & (level < study.cap)].min(initial=np.inf)))
    reached = np.minimum(level, np.minimum(study.cap, tolerance if method.name == "wendell" else np.inf))
    return replace(box, level=reached, limit=np.where(reached == level, alone.limit, NO_ROW), tolerance=tolerance)


def _limits_of(system: IntervalSystem) -> Limits:
    tied = np.arange(len(system.entity)) < len(system.s)
    tied[: len(system.s)] = system.s == 0
    return Limits(system.entity, np.full(len(tied), BASIS_UNPROVED), tied)


def _guaranteed(
    study: Study, system: IntervalSystem, moving: Bools, first: Ranging, method: Method, unproved: int
) -> Boxed:
    """Limit number ``unproved`` is for a face that no row stopped, and those of the enclosure follow it."""
    scale, cap = study.scale[moving], study.cap[:, moving]
    target = first.joint.reach[:, moving] / scale
    grown = grow(system, scale, cap, target, cube_only=method.name == "wendell")
    open_end = (grown.level >= cap) | (method.name == "wendell" and grown.tolerance > 0)
    limit = np.where(grown.row == NO_ROW, np.where(open_end, NO_ROW, unproved), unproved + 1 + grown.row)
    # A tie that stops a face to first order truly does, and under Wendell's method stops them all.
    limit = np.where((target == 0) & (cap > 0), first.joint.limit[:, moving], limit)
    box = Boxed.unlimited(study, moving)
    box.level[:, moving], box.limit[:, moving] = grown.level, limit
    return replace(box, tolerance=grown.tolerance, exact=False)
