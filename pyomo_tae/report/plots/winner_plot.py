"""`Result.plot_region` with kept decisions: the plane of two data, shaded by the decisions that are best."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from pyomo_tae.answers.findings.decision import promises_nothing
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.winners import KEPT, NEARLY, NO_OPTIMUM, OTHERS, Map, winners_map
from pyomo_tae.answers.wording import planes as words
from pyomo_tae.answers.wording.curve_pictures import CANNOT_WORK
from pyomo_tae.answers.wording.decision import TODAY
from pyomo_tae.answers.wording.ends import plain_title
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import printable
from pyomo_tae.report.plots import axes
from pyomo_tae.report.plots.edge_labels import legend_below
from pyomo_tae.report.tables.bars import JOINT_COLOUR

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RIVALS = ("#f6c28b", "#a8d8b0", "#e5b3d6", "#f3e58a", "#b9a9dc", "#ef9f96", "#c9ab8c")
_COLOURS = {KEPT: "#c5daf2", NEARLY: "#e3eefa", OTHERS: "#d5d8dc", NO_OPTIMUM: "#ffffff", **dict(enumerate(_RIVALS, 1))}
_INK, _HATCH = "#30363d", "//"
_LEGEND_LETTERS = 44


def draw(findings: Findings, at: Ints, ax: "Axes | None") -> "Axes":
    if ax is not None:
        axes.axes_or_new(ax, (0, 0))  # bad axes are refused before any solve
    found = winners_map(findings, at, len(_RIVALS))
    ax = axes.axes_or_new(ax, (7.5, 7.2))
    shown = _shade(ax, found, words.edge_label(findings) if findings.allowed_loss else "")
    if not promises_nothing(findings):
        width = np.ptp(found.window, axis=0)  # a side that goes on is drawn outside the picture
        lo, hi = np.clip(findings.joint[:, at], found.window[0] - width, found.window[1] + width)
        box = [lo[0], hi[0], hi[0], lo[0]], [lo[1], lo[1], hi[1], hi[1]]
        shown += ax.fill(*box, facecolor="none", edgecolor=JOINT_COLOUR, linewidth=2.4, label=words.BOX, zorder=4)
    shown += ax.plot(*findings.data.value[at], "o", color="black", markersize=5, label=TODAY, zorder=5)

    # This picture follows the `Range`, so a number that was written otherwise keeps the modeller's name.
    names = [(title_of if findings.optimum.written.in_body[k] else plain_title)(findings, k) for k in at.tolist()]
    axes.frame(ax, found.window[0], found.window[1], names)
    axes.caption(ax, words.caption(findings))
    legend_below(ax, shown, [textwrap.fill(printable(each.get_label()), _LEGEND_LETTERS) for each in shown])
    return ax


def _shade(ax: "Axes", found: Map, edge_label: str) -> list[Any]:
    """Draw what was sampled, and return the entries of its legend."""
    from matplotlib.colors import to_rgb
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    x, y = np.linspace(found.window[0], found.window[1], len(found.shade)).T
    colours = np.array([[to_rgb(_COLOURS[shade]) for shade in line] for line in found.shade.T.tolist()])
    ax.pcolormesh(x, y, colours, shading="nearest", rasterized=True)
    shown: list[Any] = [
        Patch(facecolor=_COLOURS[shade], edgecolor=_INK, linewidth=0.4, label=label)
        for shade, label in found.labels.items()
    ]
    if found.infeasible.any():
        ax.contourf(x, y, 1.0 * found.infeasible.T, [0.5, 1.5], colors="none", hatches=[_HATCH])
        shown.append(Patch(facecolor="none", edgecolor=_INK, linewidth=0.4, hatch=2 * _HATCH, label=CANNOT_WORK))
    if edge_label and found.holds.any() and not found.holds.all():
        ax.contour(x, y, 1.0 * found.holds.T, [0.5], colors=_INK, linewidths=1.2, linestyles="dashed")
        shown.append(Line2D([], [], color=_INK, linewidth=1.2, linestyle="dashed", label=edge_label))
    return shown
