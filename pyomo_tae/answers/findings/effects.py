"""How much each datum matters and how much room it has, and the orders that follow from those."""

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import Bools, Floats, Ints

STEP = 0.01  # of a datum's scale: the step whose effect is reported
_ROUNDING = 1e-12  # of a sum of weights


def effects(findings: Findings) -> Floats:
    """The change in the objective when the number that the modeller wrote is multiplied by 1.01, to first order.

    That is what a factor on it would do. A datum with a scale of its own rises by 1% of that instead.
    """
    data, written = findings.data, findings.optimum.written
    direction = np.where(data.relative, np.sign(written.amount), written.sign)
    return STEP * direction * data.scale * np.where(data.held_inputs, 0.0, findings.marginal) + 0.0


def shares(findings: Findings) -> Floats:
    """How far each all-at-once end is from the value, as a share of the scale; NaN for a held datum."""
    scale = findings.data.scale
    return findings.ranging.joint.reach / np.where(scale > 0, scale, np.nan)


def rooms(findings: Findings) -> Floats:
    """The share to the nearer end; NaN for a datum that is held, or that concerns only fixed variables."""
    return np.where(findings.data.idle, np.nan, shares(findings).min(axis=0))


def typical(room: Floats, weight: Floats) -> float:
    """The lower weighted median, so that at least half of the weight has this much; NaN if none has both."""
    known = np.flatnonzero(~np.isnan(room) & (weight > 0))
    if not len(known):
        return np.nan
    order = known[np.argsort(room[known])]
    below = np.cumsum(weight[order])
    return float(room[order[np.searchsorted(below, below[-1] * (0.5 - _ROUNDING))]])


def typical_room(findings: Findings, chosen: Bools) -> float:
    """Each datum counts by the size of its effect, so that many idle ones do not outvote those that carry the money."""
    return typical(rooms(findings)[chosen], np.abs(effects(findings)[chosen]))


def tied_or_held(findings: Findings) -> Bools:
    return (findings.data.scale == 0) | findings.tied.any(axis=0)


def largest_first(findings: Findings, at: Ints) -> Ints:
    """By effect, and last what concerns only fixed variables. Among equals a price leads, and then the tightest."""
    room = rooms(findings)[at]
    room[room == 0] = np.inf  # a tie says nothing about the datum itself
    sizes = coarse(np.abs([effects(findings)[at], findings.marginal[at]]))
    return at[np.lexsort((coarse(room), -sizes[1], -sizes[0], findings.data.idle[at]))]


def tightest_first(findings: Findings, at: Ints) -> Ints:
    """By the nearer end, then the farther one. Held data come last, and equals keep the model's order."""
    nearer, farther = coarse(np.sort(shares(findings)[:, at], axis=0))
    return at[np.lexsort((farther, nearer, findings.data.idle[at]))]


def coarse(values: Floats) -> Floats:
    """With so few digits that rounding splits no tie."""
    with np.errstate(over="ignore", under="ignore"):
        return values.astype(np.float32).astype(float)
