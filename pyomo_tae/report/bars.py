"""The tightest ranges as bars, for the page's chart and for `plot`."""

import math
from dataclasses import dataclass

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import counted
from pyomo_tae.report.table import shown, table, tightest_first

JOINT_COLOUR, ALONE_COLOUR = "#1f5fa8", "#b4cbe6"


@dataclass(frozen=True)
class Bar:
    """``joint`` and ``alone`` are changes from the value, in percent of the scale."""

    label: str
    ends: str  # the joint range as printed
    joint: tuple[float, float]
    alone: tuple[float, float]
    tied: bool


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]
    extent: float  # the axis runs from -extent to extent
    axis_label: str
    remark: str


def chart(findings: Findings, most: int, among: Ints | None = None) -> Chart:
    """Data that cannot move either way have no bar, so they are only counted."""
    scale = findings.data.scale
    at = tightest_first(findings, among)
    at = at[scale[at] > 0]
    stuck = ~findings.ranging.joint.reach[:, at].any(axis=0)
    at = at[~stuck][:most]
    rows = table(findings, at)
    cells = shown(rows)
    signs = np.array([[-100.0], [100.0]]) / scale[at]
    joint, alone = (signs * ends.reach[:, at] for ends in (findings.ranging.joint, findings.ranging.alone))
    bars = [
        Bar(
            ("cost of " if kind == "cost" else "") + cells["label"][i].text,
            f"{cells['lo'][i].text} to {cells['hi'][i].text}",
            (joint[0, i], joint[1, i]),
            (alone[0, i], alone[1, i]),
            rows["lo_tied"][i] or rows["hi_tied"][i],
        )
        for i, kind in enumerate(rows["kind"])
    ]
    of_what = "today's value" if (scale[at] == np.abs(findings.data.value[at])).all() else "the datum's scale"
    remark = f"Not shown: {counted(stuck.sum(), 'datum', 'data')} that cannot move either way." if stuck.any() else ""
    return Chart(bars, _extent(np.abs(joint), np.abs(alone)), f"Change, in percent of {of_what}", remark)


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
