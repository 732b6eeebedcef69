"""Move data that change the matrix under a fixed basis, which is factorised anew.

The verdict comes from the changed basis itself. Where the change has rank one, the determinant also gives the true
share of the way at which each limit is crossed; for any other, that share is interpolated.
"""

from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Floats
from pyomo_tae.lp.basis.scenario import Crossing, Moves, Scenario
from pyomo_tae.lp.basis.vertex import UNUSABLE_ERROR, Basis
from pyomo_tae.lp.events import NO_ENTITY, SINGULAR
from pyomo_tae.lp.inverse.factor import SingularError
from pyomo_tae.lp.matrix.changed_basis import ChangedBasis
from pyomo_tae.lp.matrix.shapes import LEAST_DETERMINANT, Shape, determinant_slopes, shape_of
from pyomo_tae.lp.regions.study import Study


def scenario_of(study: Study, change: Floats) -> Scenario | ChangedBasis | None:
    """None if the changed basis is singular, or as good as."""
    vertex, directions = study.vertex, study.directions
    if not change[study.moves_matrix].any():
        return Scenario(vertex, directions, change)
    entries = directions.entries.change(change, vertex.lp.A.shape)
    try:
        basis = Basis.of(replace(vertex.lp, A=vertex.lp.A + entries), vertex.status)
    except SingularError:
        return None
    if basis.factor.error > UNUSABLE_ERROR:
        return None
    return ChangedBasis(vertex, Moves(vertex, directions, change), basis, entries)


def crossings_of(
    study: Study, change: Floats, scenario: Scenario | ChangedBasis | None, in_ranges: bool
) -> list[Crossing]:
    """The limits that the scenario crosses, each with the share of the way at which it does.

    The ranges are proof, and no last digit may contradict them. But a changed matrix can magnify what was
    too small for the tableau to keep, so there a clear excess counts all the same.
    """
    if isinstance(scenario, Scenario):
        return [] if in_ranges else scenario.crossings()
    found = [_singular(1.0)] if scenario is None else scenario.crossings(only_clear=in_ranges)
    if not found:
        return []
    if shape_of(study, np.flatnonzero(change)) is not Shape.RANK_ONE:
        return found
    growth = float(determinant_slopes(study, change != 0) @ change)  # the determinant is 1 + growth * share
    if 1 + growth > LEAST_DETERMINANT:
        return found if scenario is None else [_at_true_share(crossing, growth, 1 / (1 + growth)) for crossing in found]
    # All that moves toward its limit passes it, and goes on without end, before the basis turns singular.
    stretch = (1 - LEAST_DETERMINANT) / -growth / LEAST_DETERMINANT
    before = Scenario(study.vertex, study.first_order, stretch * change).crossings()
    endless = (replace(_at_true_share(each, growth, stretch), excess=each.excess + np.inf) for each in before)
    return [*endless, _singular(min(-1 / growth, 1.0))]


def _singular(share: float) -> Crossing:
    return Crossing(np.array([NO_ENTITY]), SINGULAR, np.zeros(1), np.array([share]))


def _at_true_share(crossing: Crossing, growth: float, stretch: float) -> Crossing:
    """At share ``t`` all has moved by ``t / (1 + growth t)`` of its first order, and in the end by ``stretch``."""
    first_order = crossing.share * stretch
    return replace(crossing, share=first_order / (1 - growth * first_order))
