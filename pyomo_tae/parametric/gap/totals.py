"""Ranges with a gap where totals that follow the data have bounds.

The costs are ranged against rivals that ignore those bounds, and their box is then cut to where today's plan keeps
them. The right-hand sides move while the costs stay, so they are ranged in the LP as it is.

Invariant: a range is called exact only if, within it, the rivals ignored nothing.
"""

from dataclasses import replace

import numpy as np

from pyomo_tae.boxes.methods import Method
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron
from pyomo_tae.common import deadline, parallel
from pyomo_tae.common.arrays import Bools
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.regions.ranging import Boxed, Ends, Limits, Ranging, box_in
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.lp.totals.bounds import Conditions
from pyomo_tae.parametric.effort import Setback
from pyomo_tae.parametric.gap.ranges import Allowance, moving_count, range_with_gap


def range_with_totals(
    study: Study, rivals: Vertex, plan: Conditions, signs: Conditions, method: Method, allowance: Allowance
) -> tuple[Ranging, list[set[Setback]]]:
    """The ranges with a gap, and their setbacks. ``rivals`` is today's vertex in the LP without those bounds."""

    def ranged(vertex: Vertex, data: Bools, region: int) -> tuple[Boxed, Limits, set[Setback]]:
        count = len(data)
        one_region = replace(
            study, vertex=vertex, directions=study.directions.merged(np.arange(count), 1.0 * data, count)
        )
        _, found, setbacks = range_with_gap(one_region, method, allowance)
        box = Boxed.within(one_region, found, data, (found.cost_tolerance, found.rhs_tolerance)[region])
        box = replace(box, exact=found.exact_tolerances[region], exact_alone=found.exact_alone)
        return box, found.limits, setbacks[region]

    (costs, cost_limits, cost_setbacks), (bounds, bound_limits, bound_setbacks) = parallel.both(
        lambda: ranged(rivals, study.moves_costs, 0),
        lambda: ranged(study.vertex, study.moves_bounds, 1),
        deadline.is_set(),
    )
    limits = [cost_limits, Limits(plan.column, plan.event, plan.s == 0), bound_limits]
    first = len(cost_limits.entity)
    costs, exact_tolerance = _cut(study, costs, plan, signs, method, first)
    bounds = bounds.renumbered(first + len(plan.s))
    by_region = replace(costs, exact=exact_tolerance), bounds
    return Ranging.of(study, [costs, bounds], Limits.joined(limits), by_region), [cost_setbacks, bound_setbacks]


def _cut(
    study: Study, box: Boxed, plan: Conditions, signs: Conditions, method: Method, first_limit: int
) -> tuple[Boxed, bool]:
    """The part of the box in which today's plan keeps its bounds, and whether its tolerance is exact."""
    scale = np.where(box.data, study.scale, 0.0)
    inside = replace(study, room=np.where(scale > 0, box.level, 0.0) * scale)
    region = Polyhedron.from_matrix(plan.G, plan.s)
    kept = box_in(region, np.ones(len(scale)), inside, box.data, method, first_limit)
    cut = (kept.level < inside.cap) & (scale > 0)
    level, limit = np.where(cut, kept.level, box.level), np.where(cut, kept.limit, box.limit)
    sooner = (kept.alone.reach <= box.alone.reach) & (kept.alone.limit != NO_ROW)
    alone = Ends(
        *(np.where(sooner, *pair) for pair in zip(*(vars(each.alone).values() for each in (kept, box)), strict=True))
    )
    tolerance = min(box.tolerance, kept.tolerance)

    exact_alone = (sooner | (box.exact_alone & (np.isinf(alone.reach) | (alone.reach <= signs.alone())))).all(axis=0)
    cube = np.where(scale > 0, np.minimum(study.cap, tolerance), 0.0) * scale
    exact_tolerance = kept.tolerance <= box.tolerance or (box.exact and not len(signs.broken(cube)))
    if method.name == "wendell":
        exact = exact_tolerance
    elif moving_count(study, box.data) == 1 and method.name == "maximal":
        exact = bool(exact_alone[scale > 0].all())
    else:  # where one face was cut, another might have gone further
        exact = box.exact and not cut.any() and not len(signs.broken(inside.room))
    return Boxed(box.data, level, limit, alone, tolerance, exact, exact_alone), exact_tolerance
