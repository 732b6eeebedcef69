"""`Result.plot`: each joint range inside its one-at-a-time range."""

from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.verdicts import caveat
from pyomo_tae.common.words import percent
from pyomo_tae.errors import OptionError
from pyomo_tae.report import axes, bars
from pyomo_tae.vary.kinds import KIND_NAMES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CARET_LEFT, _CARET_RIGHT = 8, 9  # matplotlib's triangles that have their base on the point


def plot(findings: Findings, ax: "Axes | None", top: int, kind: str | None) -> "Axes":
    if not (isinstance(top, Integral) and top > 0):
        raise OptionError(f"top={top!r} is not a number of ranges. Pass a whole number from 1 up.")
    if kind is not None and kind not in KIND_NAMES:
        raise OptionError(f"kind={kind!r} is unknown. Use one of {', '.join(KIND_NAMES)}, or None for all.")
    chart = bars.chart(findings, top, None if kind is None else findings.of_kind(kind))
    count, extent = len(chart.bars), chart.extent
    labels = [axes.short(bar.label) + (" (tie)" if bar.tied else "") for bar in chart.bars]
    ax = axes.axes_or_new(ax, (6.5 + 0.08 * max(map(len, labels), default=0), 1.8 + 0.32 * max(count, 2)))

    _draw_bars(ax, [bar.alone for bar in chart.bars], extent, bars.ALONE_COLOUR, 0.66, "one at a time")
    _draw_bars(ax, [bar.joint for bar in chart.bars], extent, bars.JOINT_COLOUR, 0.3, "all at once")
    for row, bar in enumerate(chart.bars):
        for sign, ends in zip((-1, 1), zip(bar.joint, bar.alone, strict=True), strict=True):
            # Finite ends that are off the chart are written out, the joint one first.
            beyond = [f"{'+' if sign > 0 else '-'}{percent(abs(e) / 100)}" for e in ends if extent < abs(e) < np.inf]
            if beyond:
                text = "to " + "\nor ".join(dict.fromkeys(beyond))
                align = "left" if sign > 0 else "right"
                ax.text(sign * 1.09 * extent, row, text, ha=align, va="center", fontsize="x-small")

    ax.set_yticks(np.arange(count), labels, **axes.literal(*labels))
    ax.axvline(0, color="black", linewidth=1)
    margin = 1.42 if ax.texts else 1.1
    ax.set_xticks(np.linspace(-extent, extent, 5))
    ax.set(xlim=(-margin * extent, margin * extent), ylim=(max(count, 1) - 0.4, -0.6))
    ax.set_xlabel("\n".join(filter(None, [f"{chart.axis_label} (arrow: no limit)", chart.remark])))
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.tick_params(axis="y", length=0)
    if count:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, reverse=True, borderaxespad=0)
    else:
        ax.text(0.5, 0.5, "No varied datum here can move.", transform=ax.transAxes, ha="center", backgroundcolor="w")
    axes.caption(ax, caveat(findings), clearance=24)
    return ax


def _draw_bars(
    ax: "Axes", ends: list[tuple[float, float]], extent: float, colour: str, height: float, name: str
) -> None:
    true, rows = np.array(ends).reshape(-1, 2).T, np.arange(len(ends))
    left, right = np.clip(true, -extent, extent)
    ax.barh(rows, right - left, height, left, color=colour, label=name)
    for side, edge, marker in ((true[0], -extent, _CARET_LEFT), (true[1], extent, _CARET_RIGHT)):
        endless = rows[np.isinf(side)]
        ax.plot(np.full(len(endless), edge), endless, ls="", marker=marker, markersize=5 + 13 * height, color=colour)
        for row in rows[np.isfinite(side) & (np.abs(side) > extent)]:  # dashes: it ends off the chart
            ax.vlines(edge * np.array([1.025, 1.055]), row - height / 2, row + height / 2, color=colour, linewidth=2.5)
