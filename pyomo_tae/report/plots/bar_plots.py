"""The two plots of bars: `Result.plot_effects`, a tornado chart, and `Result.plot`, the ranges."""

from numbers import Integral
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

import numpy as np

from pyomo_tae.answers.findings.effects import largest_first, tightest_first
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import charts as words
from pyomo_tae.answers.wording.legends import ALL_AT_ONCE, ONE_AT_A_TIME
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import percent, printable
from pyomo_tae.errors import OptionError
from pyomo_tae.report.plots import axes
from pyomo_tae.report.tables import bars
from pyomo_tae.report.tables.cells import Cell
from pyomo_tae.report.tables.tornado import FALL_COLOUR, RISE_COLOUR, By, tornado
from pyomo_tae.vary.kinds import KIND_NAMES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Order: TypeAlias = Literal["effect", "room"]

_ORDERS = {"effect": largest_first, "room": tightest_first}
_CARET_LEFT, _CARET_RIGHT = 8, 9  # matplotlib's triangles that have their base on the point
_BAR_HEIGHT = 0.62
_ROOM_FOR_FIGURES = 1.32  # times the longest bar


def plot_effects(findings: Findings, ax: "Axes | None", top: int, kind: str | None, by: By | None) -> "Axes":
    if by not in (None, *get_args(By)):
        raise OptionError(f'by={by!r} is unknown. Use "component" or "datum", or None for whichever fits.')
    chart = tornado(findings, _checked_top(top), _of_kind(findings, kind), by)
    ax = axes.with_rows(ax, [each.label for each in chart.swings])
    rows, effects = np.arange(len(chart.swings)), np.array([each.effect for each in chart.swings])
    ax.barh(rows, -effects, _BAR_HEIGHT, color=FALL_COLOUR, label=words.DATA_FALL)
    rises = ax.barh(rows, effects, _BAR_HEIGHT, color=RISE_COLOUR, label=words.DATA_RISE)
    figures = [each.figure for each in chart.swings]
    ax.bar_label(rises, figures, padding=3, fontsize="small")
    ax.set_xlim(-_ROOM_FOR_FIGURES * chart.extent, _ROOM_FOR_FIGURES * chart.extent)
    ax.locator_params(axis="x", nbins=5)

    name = printable(findings.optimum.objective_name)
    label = "\n".join(filter(None, [words.effects_axis(findings, name), chart.remark]))
    ax.set_xlabel(label, **axes.literal(label))
    axes.finish_rows(ax, bool(chart.swings), words.NO_EFFECTS)
    axes.caption(ax, words.effects_caption(findings), axes.OVER_THE_LEGEND)
    return ax


def plot_ranges(findings: Findings, ax: "Axes | None", top: int, kind: str | None, order: Order) -> "Axes":
    if order not in tuple(_ORDERS):
        raise OptionError(f'order={order!r} is unknown. Use "effect" for the largest, or "room" for the tightest.')
    chart = bars.chart(findings, _ORDERS[order](findings, _of_kind(findings, kind)), _checked_top(top))
    ax, extent = axes.with_rows(ax, [str(Cell(bar.label, bar.remarks)) for bar in chart.bars]), chart.extent
    _draw_bars(ax, [bar.alone for bar in chart.bars], chart, bars.ALONE_COLOUR, 0.66, ONE_AT_A_TIME)
    _draw_bars(ax, [bar.joint for bar in chart.bars], chart, bars.JOINT_COLOUR, 0.3, ALL_AT_ONCE)
    for row, bar in enumerate(chart.bars):
        _write_far_ends(ax, row, bar, extent)

    margin = 1.42 if ax.texts else 1.1
    ax.set_xticks(np.linspace(-extent, extent, 5))
    ax.set_xlim(-margin * extent, margin * extent)
    ax.set_xlabel("\n".join(filter(None, [f"{chart.axis_label} ({words.ARROW})", chart.remark])))
    axes.finish_rows(ax, bool(chart.bars), words.NO_RANGES)
    axes.caption(ax, words.ranges_caption(findings), axes.OVER_THE_LEGEND)
    return ax


def _write_far_ends(ax: "Axes", row: int, bar: bars.Bar, extent: float) -> None:
    """Finite ends that are off the chart are written out, the all-at-once one first."""
    for edge, ends in zip((max(-extent, bar.floor), extent), zip(bar.joint, bar.alone, strict=True), strict=True):
        sign = np.sign(edge)
        beyond = [f"{'+' if sign > 0 else '-'}{percent(abs(e) / 100)}" for e in ends if abs(edge) < abs(e) < np.inf]
        if beyond:
            text = words.FAR_ENDS.of(len(set(beyond))).format(first=beyond[0], second=beyond[-1])
            align = "left" if sign > 0 else "right"
            ax.text(edge + sign * 0.09 * extent, row, text, ha=align, va="center", fontsize="x-small")


def _draw_bars(
    ax: "Axes", ends: list[tuple[float, float]], chart: bars.Chart, colour: str, height: float, name: str
) -> None:
    true, rows = np.array(ends).reshape(-1, 2).T, np.arange(len(ends))
    extent = chart.extent
    edges = np.array([(max(bar.floor, -extent), extent) for bar in chart.bars]).reshape(-1, 2).T
    left, right = np.clip(true, *edges)
    ax.barh(rows, right - left, height, left, color=colour, label=name)
    for side, edge, marker in zip(true, edges, (_CARET_LEFT, _CARET_RIGHT), strict=True):
        endless = np.isinf(side)
        ax.plot(edge[endless], rows[endless], ls="", marker=marker, markersize=5 + 13 * height, color=colour)
        for row in rows[~endless & (np.abs(side) > np.abs(edge))]:  # dashes: it ends off the chart, or below 0
            dashes = edge[row] + np.sign(edge[row]) * extent * np.array([0.025, 0.055])
            ax.vlines(dashes, row - height / 2, row + height / 2, color=colour, linewidth=2.5)


def _checked_top(top: int) -> int:
    if not (isinstance(top, Integral) and top > 0):
        raise OptionError(f"top={top!r} is not a number of bars. Pass a whole number from 1 up.")
    return top


def _of_kind(findings: Findings, kind: str | None) -> Ints:
    if kind is not None and kind not in KIND_NAMES:
        raise OptionError(f"kind={kind!r} is unknown. Use one of {', '.join(KIND_NAMES)}, or None for all.")
    return np.arange(len(findings.data.kind)) if kind is None else findings.of_kind(kind)
