"""Ranges as bars, for the page's chart and for `plot`."""

import math
from dataclasses import dataclass

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import charts as words
from pyomo_tae.answers.wording.decision import BETWEEN
from pyomo_tae.answers.wording.legends import GUARANTEED, TIE
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import printable
from pyomo_tae.report.tables.cells import may_be_wider, shown, those
from pyomo_tae.vary.kinds import RHS

JOINT_COLOUR, ALONE_COLOUR, BEST_COLOUR = "#1f5fa8", "#b4cbe6", "#c2570c"
_FARTHEST = 4  # times the widest room: an end beyond this is off the chart
_MARGIN, _ROUNDING = 1.08, 1e-12
_WITHOUT_ENDS = 100.0  # percent


@dataclass(frozen=True)
class Bar:
    """``joint`` and ``alone`` are changes from the value, in percent of the scale."""

    label: str
    ends: str  # the all-at-once range as printed
    joint: tuple[float, float]
    alone: tuple[float, float]
    remarks: tuple[str, ...]
    floor: float  # the change at which a positive value reaches 0, and its bar stops


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]
    extent: float  # the axis runs from -extent to extent
    axis_label: str
    remark: str


def chart(findings: Findings, in_order: Ints, most: int) -> Chart:
    """The first of these data. Those that cannot move either way have no bar, so they are only counted."""
    data, ranging, written = findings.data, findings.ranging, findings.optimum.written
    at = in_order[data.scale[in_order] > 0]
    stuck = ~ranging.joint.reach[:, at].any(axis=0)
    at = at[~stuck][:most]
    cells = shown(findings, at)
    signs = np.array([[-100.0], [100.0]]) / data.scale[at]
    joint, alone = (signs * written.sides(ends.reach)[:, at] for ends in (ranging.joint, ranging.alone))
    size = 100 * np.abs(written.value[at]) / data.scale[at]
    wider = may_be_wider(ranging.exact[at], joint) | may_be_wider(ranging.exact_alone[at], alone)
    bars = [
        Bar(
            printable(findings.names.name(k) if data.kind[k] == RHS else title_of(findings, k)),
            BETWEEN.format(lo=cells["lo"][i].text, hi=cells["hi"][i].text),
            (joint[0, i], joint[1, i]),
            (alone[0, i], alone[1, i]),
            those((TIE, findings.tied[:, k].any()), (GUARANTEED, wider[i])),
            -size[i] if written.value[k] > 0 else -math.inf,
        )
        for i, k in enumerate(at.tolist())
    ]
    of_values = (data.scale[at] == np.abs(written.value[at])).all()
    axis_label = words.IN_PERCENT_OF_THE_VALUE if of_values else words.IN_PERCENT_OF_THE_SCALE
    extent = _extent(np.abs(joint), np.abs(alone), most=size.max(initial=_WITHOUT_ENDS))
    return Chart(bars, extent, axis_label, words.not_shown(words.WITHOUT_ROOM, stuck.sum()))


def _extent(joint: Floats, alone: Floats, most: float) -> float:
    """A round number that shows every nearer end, and the other ends unless they dwarf those.

    It need not reach further than ``most``, at which a value has doubled or moved by its whole scale.
    """
    ends = np.concatenate([joint, alone]).reshape(-1)
    ends = ends[np.isfinite(ends) & (ends > 0)]
    if not len(ends):
        return _WITHOUT_ENDS
    nearer = joint.min(axis=0)
    needed = nearer[np.isfinite(nearer)].max(initial=0.0) or np.median(ends)
    wanted = min(_MARGIN * min(ends.max(), _FARTHEST * needed), most * (1 - _ROUNDING))
    power = 10.0 ** math.floor(math.log10(wanted))
    return next(step * power for step in (1, 2, 3, 4, 6, 8, 10) if step * power >= wanted)
