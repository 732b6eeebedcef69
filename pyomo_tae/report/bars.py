"""The tightest ranges as bars, for the page's chart and for `plot`."""

import math
from dataclasses import dataclass

import numpy as np

from pyomo_tae.arrays import Ints
from pyomo_tae.findings import Findings
from pyomo_tae.kinds import COST
from pyomo_tae.report.table import label, table, tightest_first

JOINT_COLOUR, ALONE_COLOUR = "#1f5fa8", "#b4cbe6"


@dataclass(frozen=True)
class Bar:
    """Ends are changes from the value, in percent of the scale."""

    label: str
    joint: tuple[float, float]
    alone: tuple[float, float]
    tied: bool


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]
    at: Ints
    extent: float  # the axis runs from -extent to extent
    axis_label: str


def chart(findings: Findings, most: int, among: Ints | None = None) -> Chart:
    scale = findings.data.scale
    at = tightest_first(findings, among)
    at = at[scale[at] > 0][:most]
    rows = table(findings, at)
    signs = np.array([[-100.0], [100.0]]) / scale[at]
    joint, alone = (signs * ends.reach[:, at] for ends in (findings.ranging.joint, findings.ranging.alone))
    bars = [
        Bar(
            ("cost of " if findings.data.kind[k] == COST else "") + label(rows["kind"][i], rows["name"][i]),
            (joint[0, i], joint[1, i]),
            (alone[0, i], alone[1, i]),
            rows["lo_tied"][i] or rows["hi_tied"][i],
        )
        for i, k in enumerate(at)
    ]
    of_what = "today's value" if (scale[at] == np.abs(findings.data.value[at])).all() else "the datum's scale"
    return Chart(bars, at, _extent(np.abs(joint), np.abs(alone)), f"Change, in percent of {of_what}")


def _extent(joint: np.ndarray, alone: np.ndarray) -> float:
    """A round number that shows every nearer end, and the other ends unless they dwarf those."""
    ends = np.concatenate([joint, alone]).reshape(-1)
    ends = ends[np.isfinite(ends) & (ends > 0)]
    if not len(ends):
        return 100.0
    nearer = joint.min(axis=0)
    needed = nearer[np.isfinite(nearer)].max(initial=0.0) or np.median(ends)
    wanted = 1.08 * min(ends.max(), 4 * needed)
    power = 10.0 ** math.floor(math.log10(wanted))
    return next(step * power for step in (1, 2, 3, 4, 6, 8, 10) if step * power >= wanted)
