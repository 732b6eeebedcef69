"""`Result.plot`: each all-at-once range inside its one-at-a-time range."""

from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from pyomo_tae.answers.effects import largest_first, tightest_first
from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.promises import plot_caption
from pyomo_tae.common.words import percent
from pyomo_tae.errors import OptionError
from pyomo_tae.report import axes, bars, choices
from pyomo_tae.report.cells import Cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Order: TypeAlias = Literal["effect", "room"]

_ORDERS = {"effect": largest_first, "room": tightest_first}
_CARET_LEFT, _CARET_RIGHT = 8, 9  # matplotlib's triangles that have their base on the point


def plot(findings: Findings, ax: "Axes | None", top: int, kind: str | None, order: Order) -> "Axes":
    if order not in tuple(_ORDERS):
        raise OptionError(f'order={order!r} is unknown. Use "effect" for the largest, or "room" for the tightest.')
    chart = bars.chart(findings, _ORDERS[order](findings, choices.of_kind(findings, kind)), choices.checked_top(top))
    ax, extent = axes.with_rows(ax, [str(Cell(bar.label, bar.remarks)) for bar in chart.bars]), chart.extent
    _draw_bars(ax, [bar.alone for bar in chart.bars], extent, bars.ALONE_COLOUR, 0.66, "one at a time")
    _draw_bars(ax, [bar.joint for bar in chart.bars], extent, bars.JOINT_COLOUR, 0.3, "all at once")
    for row, bar in enumerate(chart.bars):
        _write_far_ends(ax, row, bar, extent)

    margin = 1.42 if ax.texts else 1.1
    ax.set_xticks(np.linspace(-extent, extent, 5))
    ax.set_xlim(-margin * extent, margin * extent)
    ax.set_xlabel("\n".join(filter(None, [f"{chart.axis_label} (arrow: no limit)", chart.remark])))
    axes.finish_rows(ax, bool(chart.bars), "No varied datum here can move.")
    axes.caption(ax, plot_caption(findings), axes.OVER_THE_LEGEND)
    return ax


def _write_far_ends(ax: "Axes", row: int, bar: bars.Bar, extent: float) -> None:
    """Finite ends that are off the chart are written out, the all-at-once one first."""
    for sign, ends in zip((-1, 1), zip(bar.joint, bar.alone, strict=True), strict=True):
        beyond = [f"{'+' if sign > 0 else '-'}{percent(abs(e) / 100)}" for e in ends if extent < abs(e) < np.inf]
        if beyond:
            text, align = "to " + "\nor ".join(dict.fromkeys(beyond)), "left" if sign > 0 else "right"
            ax.text(sign * 1.09 * extent, row, text, ha=align, va="center", fontsize="x-small")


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
