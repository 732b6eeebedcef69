"""Name the edges of a polygon: beside the edge where the name fits, and else by a number in the legend."""

import textwrap
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common.arrays import Floats
from pyomo_tae.common.words import printable
from pyomo_tae.report.plots import axes
from pyomo_tae.report.plots.polygon import Polygon

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text

_INK = "#30363d"
_DISC = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": _INK, "linewidth": 0.8}
_DISC_PLACES = (0.25, 0.15)  # of the way along an edge
# Lengths are shares of the window.
_A_POINT = 1e-6  # an edge this short is only rounding
_VISIBLE = 0.04  # a shorter edge has no room even for a number
_CLEARANCE = 0.012
_LETTERS_ACROSS, _LEAST_LETTERS, _LEGEND_LETTERS = 60, 16, 42
_LEGEND_DROP = 4.6  # in the legend's font sizes: below the ticks and the name of the axis
_LINE = 1.5  # the same for each further line of that name


@dataclass(frozen=True)
class Edge:
    start: Floats
    end: Floats
    name: str
    length: float


def draw_edges(ax: "Axes", centre: Floats, polygon: Polygon, name: Callable[[int], str], width: float) -> list[Edge]:
    """Draw those that are not the window's frame, and return the longest of each name that can be seen."""
    corners, by_name = centre + polygon.corners, defaultdict(list)
    for start, end, row in zip(corners, np.roll(corners, -1, axis=0), polygon.rows, strict=True):
        if row != NO_ROW and (length := _length(ax, start, end)) > _A_POINT:
            ax.plot(*np.array([start, end]).T, color=_INK, linewidth=width)
            edge = Edge(start, end, printable(name(row)), length)
            by_name[edge.name].append(edge)
    seen = (edges for edges in by_name.values() if sum(edge.length for edge in edges) > _VISIBLE)
    return sorted((max(edges, key=attrgetter("length")) for edges in seen), key=lambda edge: -edge.length)


def label_with_legend(ax: "Axes", outer: list[Edge], inner: list[Edge], today: Floats) -> None:
    """An inner edge has no free side, so it gets a number. The legend takes room, so this repeats until all fit."""
    beside, numbered = [(edge, _beside(ax, edge)) for edge in outer], list(inner)
    while True:
        _legend(ax, numbered)
        if not (misfits := _misfits(ax, [text for _, text in beside])):
            break
        for edge, text in (beside[at] for at in misfits):
            text.remove()
            numbered.append(edge)
        beside = [pair for at, pair in enumerate(beside) if at not in misfits]
    for number, edge in enumerate(numbered, 1):
        # Away from today, and each a little differently, so that the discs of two close edges stay apart.
        share = _DISC_PLACES[number % len(_DISC_PLACES)]
        places = (edge.start + part * (edge.end - edge.start) for part in (share, 1 - share))
        x, y = max(places, key=lambda place: _length(ax, today, place))
        ax.text(x, y, str(number), ha="center", va="center", fontsize="x-small", bbox=_DISC, zorder=4)


def _window(ax: "Axes") -> Floats:
    return np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)


def _length(ax: "Axes", start: Floats, end: Floats) -> float:
    return float(np.hypot(*(end - start) / _window(ax)))


def _beside(ax: "Axes", edge: Edge) -> "Text":
    along, window, length = edge.end - edge.start, _window(ax), edge.length
    # The polygon runs anticlockwise, so outside is on the right; text stays upright.
    outward = _CLEARANCE * window * (along / window)[::-1] * (1, -1) / length
    flipped = (along[0], along[1]) < (0, 0)
    name = textwrap.fill(edge.name, max(int(_LETTERS_ACROSS * length), _LEAST_LETTERS), break_long_words=False)
    x, y = (edge.start + edge.end) / 2 + outward
    return ax.text(
        x,
        y,
        name,
        rotation=float(np.degrees(np.arctan2(*(-along if flipped else along)[::-1]))),
        transform_rotates_text=True,
        rotation_mode="anchor",
        ha="center",
        va="bottom" if flipped else "top",
        fontsize="small",
        in_layout=False,
        **axes.literal(name),
    )


def _misfits(ax: "Axes", texts: list["Text"]) -> list[int]:
    """The texts that leave the axes, where the ticks are, or that cover an earlier one."""
    from matplotlib.path import Path
    from matplotlib.transforms import Affine2D

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the user's own drawing says once what is amiss
        ax.figure.figure.draw_without_rendering()
        boxes = [text.get_window_extent() for text in texts]
        upright = [_upright_size(text) for text in texts]
    frame = ax.get_window_extent()
    misfits: list[int] = []
    placed: list[Path] = []
    for at, (text, box, size) in enumerate(zip(texts, boxes, upright, strict=True)):
        turned = Affine2D().translate(-0.5, -0.5).scale(*size).rotate_deg(text.get_rotation())
        outline = Path.unit_rectangle().transformed(turned.translate(*box.get_points().mean(axis=0)))
        inside = frame.contains(*box.min) and frame.contains(*box.max)
        if inside and not any(outline.intersects_path(other) for other in placed):
            placed.append(outline)
        else:
            misfits.append(at)
    return misfits


def _upright_size(text: "Text") -> Floats:
    from matplotlib.text import Text

    level = Text(text=text.get_text(), fontproperties=text.get_fontproperties(), parse_math=False, usetex=False)
    level.set_figure(text.figure)
    return np.asarray(level.get_window_extent().size)


def _legend(ax: "Axes", numbered: list[Edge]) -> None:
    from matplotlib.lines import Line2D

    handles, labels = ax.get_legend_handles_labels()
    for number, edge in enumerate(numbered, 1):
        handles.append(Line2D([], [], color=_INK, linewidth=1.3))
        labels.append(textwrap.fill(f"{number}: {edge.name}", _LEGEND_LETTERS))
    legend_below(ax, handles, labels)


def legend_below(ax: "Axes", handles: list[Any], labels: list[str]) -> None:
    legend = ax.legend(
        handles,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=_LEGEND_DROP + _LINE * ax.get_xlabel().count("\n"),
        ncols=2 if max(map(len, labels)) > _LEGEND_LETTERS * 2 // 3 else 3,
        frameon=False,
        fontsize="small",
    )
    for text in legend.get_texts():
        text.set(**axes.literal(text.get_text()))
