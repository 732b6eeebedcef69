"""Measure a loose bound from where it starts to bind, and not from today's value.

A bound of 1e12 that binds at 2.6 has all its breakpoints where a change from today's value has four decimals left.
Tightening it to the solution changes neither the basis nor the optimum, and a change from there has every digit.

Invariant: the tightened bounds still hold today's vertex, so its values and prices stay as they are.
"""

from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import LAST_DIGIT, cleaned
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions

_LOOSE = 1e3  # times the value at which it binds


def anchored(vertex: Vertex, direction: Directions, value: float) -> tuple[Vertex, float] | None:
    """The same vertex with the datum at the value where it starts to bind, and that value.

    None unless the datum moves only bounds, loosens them all as it leaves 0, and is far from binding.
    """
    if direction.moves_costs.any() or len(direction.entries) or not direction.moves_bounds.any():
        return None
    lp = vertex.lp
    bounds = np.array([lp.lower, lp.upper])
    rates = np.array([direction.lower @ np.ones(1), direction.upper @ np.ones(1)])
    side, entity = moved = np.nonzero((rates != 0) & np.isfinite(bounds))
    rate = rates[moved]
    if not len(rate) or (np.where(side, 1, -1) * np.sign(rate) * np.sign(value) <= 0).any():
        return None
    at_zero = cleaned(bounds[moved] - rate * value, np.abs(bounds[moved]), LAST_DIGIT)
    binds_at = (vertex.values[entity] - at_zero) / rate
    anchor = float(binds_at.max() if value > 0 else binds_at.min())
    if _LOOSE * abs(anchor) > abs(value):
        return None
    tightened, values = at_zero + rate * anchor, vertex.values[entity]
    bounds[moved] = np.where(side, np.maximum(tightened, values), np.minimum(tightened, values))
    return replace(vertex, basis=replace(vertex.basis, lp=replace(lp, lower=bounds[0], upper=bounds[1]))), anchor
