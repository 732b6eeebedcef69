"""Which variables a scenario changes."""

import numpy as np

from pyomo_tae.answers.findings.effects import coarse
from pyomo_tae.answers.findings.optimum import UNMOVED
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import Floats, Ints

_SPILL = 1e-14  # of the largest move: what its rounding may leave in a variable that is 0


def changed_variables(findings: Findings, values: Floats) -> tuple[Ints, Ints]:
    """The kept and then the integer variables that differ from today's, and all others that do, largest move first."""
    optimum, n = findings.optimum, len(values)
    today, unit = optimum.values[:n], findings.solution.units.entity[:n]
    moves = np.abs(values - today)
    nothing = np.clip(_SPILL * (moves / unit).max(initial=0.0), UNMOVED**2, UNMOVED) * unit
    moving = np.flatnonzero(moves > np.maximum(UNMOVED * np.abs(today), nothing))
    moving = moving[np.argsort(-coarse(moves[moving]), kind="stable")]
    kept = np.zeros(len(moving), dtype=bool) if findings.kept is None else findings.kept.milp.kept[moving]
    integer = optimum.integer[moving] & ~kept
    return np.r_[moving[kept], moving[integer]], moving[~kept & ~integer]
