"""Move data that change the matrix under a fixed basis, which is factorised anew."""

from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Floats
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import NO_ENTITY, SINGULAR
from pyomo_tae.lp.factor import SingularError
from pyomo_tae.lp.scenario import Crossing, Scenario
from pyomo_tae.lp.vertex import HOPELESS_ERROR, Basis, Vertex


def scenario_of(vertex: Vertex, directions: Directions, change: Floats) -> Scenario | None:
    """None if the changed basis is singular, or as good as."""
    if not change[directions.entries.datum].any():
        return Scenario(vertex, directions, change)
    entries = directions.entries.change(change, vertex.lp.A.shape)
    try:
        basis = Basis.of(replace(vertex.lp, A=vertex.lp.A + entries), vertex.status)
    except SingularError:
        return None
    return Scenario(vertex, directions, change, (basis, entries)) if basis.factor.error <= HOPELESS_ERROR else None


def crossings_of(vertex: Vertex, directions: Directions, change: Floats, scenario: Scenario | None) -> list[Crossing]:
    """The limits that the scenario crosses, each with the share of the way at which it does."""
    if scenario is None:
        return [Crossing(np.array([NO_ENTITY]), SINGULAR, np.zeros(1), np.ones(1))]
    found = scenario.crossings()
    if not found or not change[directions.entries.datum].any():
        return found
    halfway = scenario_of(vertex, directions, change / 2)
    return found if halfway is None else [_curved(crossing, scenario, halfway) for crossing in found]


def _curved(crossing: Crossing, whole: Scenario, halfway: Scenario) -> Crossing:
    """A change of rank one uses ``a t / (1 + b t)`` of a limit's room at ``t``; two points give ``a`` and ``b``."""
    (room, used), (_, half) = (each.use_of(crossing.event) for each in (whole, halfway))
    room, used, half = room[crossing.entity], used[crossing.entity], half[crossing.entity]
    with np.errstate(all="ignore"):
        b = (2 * half - used) / (used - half)
        share = room / (used * (1 + b) - room * b)
    return replace(crossing, share=np.where((share >= 0) & (share <= 1), share + 0.0, crossing.share))
