"""How much each datum matters and how much room it has, and the orders that follow from those."""

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.common.arrays import Bools, Floats, Ints

STEP = 0.01  # of a datum's scale: the rise whose effect is reported


def effects(findings: Findings) -> Floats:
    """The change in the objective when a datum rises by 1% of its scale, to first order."""
    return STEP * findings.data.scale * findings.marginal + 0.0


def step_words(findings: Findings) -> str:
    """As in "the effect of a 1% rise"."""
    scale, value = findings.data.scale, findings.data.value
    return "a 1% rise" if ((scale == 0) | (scale == np.abs(value))).all() else "a rise by 1% of the scale"


def sign_remark(findings: Findings) -> str:
    """A reader may take a rise of -100 by 1% to be -101, as it is for a factor."""
    data, matters = findings.data, effects(findings) != 0
    remarks = {
        "A negative value rises toward 0.": data.value < 0,
        "Pyomo keeps x >= y as y - x <= 0, so a rise loosens such a row.": _with_an_artificial_zero(findings),
    }
    return " ".join(remark for remark, chosen in remarks.items() if matters[chosen].any())


def _with_an_artificial_zero(findings: Findings) -> Bools:
    """The inequalities whose right-hand side, as the modeller wrote it, is in the body."""
    data = findings.data
    return (
        data.is_bound
        & data.relative
        & (data.value == 0)
        & (data.scale > 0)
        & ~data.lp.fixed[data.owner * data.is_bound]
    )


def shares(findings: Findings) -> Floats:
    """How far each all-at-once end is from the value, as a share of the scale; NaN for a held datum."""
    scale = findings.data.scale
    return findings.ranging.joint.reach / np.where(scale > 0, scale, np.nan)


def rooms(findings: Findings) -> Floats:
    """The share to the nearer end; NaN for a datum that is held, or that concerns only fixed variables."""
    return np.where(findings.data.idle, np.nan, shares(findings).min(axis=0))


def typical(room: Floats) -> float:
    """The lower median, so that at least half have this much; NaN if none has a room."""
    known = room[~np.isnan(room)]
    return float(np.partition(known, (len(known) - 1) // 2)[(len(known) - 1) // 2]) if len(known) else np.nan


def tied_or_held(findings: Findings) -> Bools:
    return (findings.data.scale == 0) | findings.tied.any(axis=0)


def largest_first(findings: Findings, at: Ints) -> Ints:
    """By effect, and last what concerns only fixed variables. Among equals a price leads, and then the tightest."""
    room = rooms(findings)[at]
    room[room == 0] = np.inf  # a tie says nothing about the datum itself
    sizes = _coarse(np.abs([effects(findings)[at], findings.marginal[at]]))
    return at[np.lexsort((_coarse(room), -sizes[1], -sizes[0], findings.data.idle[at]))]


def tightest_first(findings: Findings, at: Ints) -> Ints:
    """By the nearer end, then the farther one. Held data come last, and equals keep the model's order."""
    nearer, farther = _coarse(np.sort(shares(findings)[:, at], axis=0))
    return at[np.lexsort((farther, nearer, findings.data.idle[at]))]


def _coarse(values: Floats) -> Floats:
    """With so few digits that rounding splits no tie."""
    with np.errstate(over="ignore", under="ignore"):
        return values.astype(np.float32).astype(float)
