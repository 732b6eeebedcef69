"""A region in the plane of two data, with its edges named and a box inside it, or those of all three methods."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pyomo_tae.answers.views.planes import Plane, Wider
from pyomo_tae.answers.wording import planes as words
from pyomo_tae.answers.wording.decision import TODAY
from pyomo_tae.boxes.alone import RatioTest
from pyomo_tae.boxes.methods import Fit, MethodName, fit
from pyomo_tae.boxes.polyhedron import Polyhedron
from pyomo_tae.common.arrays import Floats
from pyomo_tae.report.plots import axes
from pyomo_tae.report.plots.edge_labels import Edge, draw_edges, label_with_legend
from pyomo_tae.report.plots.polygon import clipped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES: dict[MethodName, axes.Properties] = {
    "maximal": {"edgecolor": "#1f5fa8", "facecolor": "#1f5fa82e", "linewidth": 2.4},
    "tae": {"edgecolor": "#c2570c", "facecolor": "none", "linewidth": 1.8, "linestyle": "--"},
    "wendell": {"edgecolor": "#14703f", "facecolor": "#14703f40", "linewidth": 1.2},
}
_OUTER, _INNER = ("#eceff3", 1.3), ("#c9ced6", 0.6)  # the colour of a region, and the width of its edges
# The window, in spans: a span is the distance to the nearer edge along an axis.
_MOST_SCALES = 2  # a span is at most this many of the datum's scale
_FARTHEST = 6  # what lies farther from today would shrink the near edges to a dot
_OPEN_SIDE = 2  # how much is shown of a side on which the region goes on
_MARGIN = 0.13  # of the window: room for the edges' names


def draw(plane: Plane, ax: "Axes | None", compare: bool = True) -> "Axes":
    ax = axes.axes_or_new(ax, (7.5, 6.4))
    region = Wider(plane.G, plane.s, words.REGION, plane.edge_name)
    outer = plane.wider or region
    polyhedron, scale = Polyhedron.from_matrix(outer.G, outer.s), np.tile(plane.scale, 2)
    cap, alone = plane.room / np.where(scale > 0, scale, 1), RatioTest(outer.s, 2)
    names = list(_STYLES) if compare else [plane.method.name]
    fits = {name: fit(polyhedron, plane.scale, cap, replace(plane.method, name=name), alone) for name in names}
    reach = _window(plane, outer, np.array([alone.reach, *(each.level * scale for each in fits.values())]))
    axes.frame(ax, *_ends(plane.centre, reach), plane.axis_names)
    axes.caption(ax, plane.caption)

    edges = _draw_region(ax, plane.centre, outer, reach, _OUTER)
    inner_edges = _draw_region(ax, plane.centre, region, reach, _INNER) if plane.wider else []
    for name, each in fits.items():
        lo, hi = _ends(plane.centre, np.minimum(each.level * scale, 2 * reach))
        style, label = (_STYLES[name], words.BOXES[name]) if compare else (_STYLES["maximal"], words.BOX_OF_THE_TWO)
        ax.fill([lo[0], hi[0], hi[0], lo[0]], [lo[1], lo[1], hi[1], hi[1]], label=label, **style)
    if compare:
        _draw_steps(ax, plane, fits["tae"])
    ax.plot(*plane.centre, "o", color="black", markersize=5, label=TODAY, zorder=5)
    label_with_legend(ax, edges, inner_edges, plane.centre)
    return ax


def _draw_region(ax: "Axes", centre: Floats, region: Wider, reach: Floats, style: tuple[str, float]) -> list[Edge]:
    (colour, width), polygon = style, clipped(region.G, region.s, reach)
    ax.fill(*(centre + polygon.corners).T, color=colour, linewidth=0, label=region.label)
    return draw_edges(ax, centre, polygon, region.edge_name, width)


def _ends(centre: Floats, reach: Floats) -> tuple[Floats, Floats]:
    return centre - reach[:2], centre + reach[2:]


def _window(plane: Plane, region: Wider, ends: Floats) -> Floats:
    """How far the picture reaches on each side. ``ends`` are the one-at-a-time ones, and then each box's."""
    nearer = np.where(ends[0] > 0, ends[0], np.inf).reshape(2, 2).min(axis=0)
    span = np.where(plane.scale > 0, np.minimum(nearer, _MOST_SCALES * plane.scale), nearer)
    for fallback in (np.abs(plane.centre), 1.0):
        span = np.where((span > 0) & np.isfinite(span), span, fallback)
    span = np.tile(span, 2)
    farthest = _FARTHEST * span
    corners = clipped(region.G, region.s, farthest).corners
    extent = np.concatenate([-corners.min(axis=0), corners.max(axis=0)])
    near_ends = np.where(ends < farthest, ends, 0.0).max(axis=0)
    reach = np.where(np.isclose(extent, farthest, atol=0), np.maximum(_OPEN_SIDE * span, near_ends), extent)
    reach, span = np.minimum(reach, plane.at_most), np.minimum(span, plane.at_most)
    return np.minimum(reach + _MARGIN * np.tile(np.maximum(reach[:2] + reach[2:], span[2:]), 2), plane.at_most)


def _draw_steps(ax: "Axes", plane: Plane, tae: Fit) -> None:
    """The pinned corner, and the centres that move away from it."""
    if tae.corner is None or not 0 < tae.tolerance < np.inf:
        return
    shifts = [tae.tolerance, *(tae.tolerance - width for width in tae.half_widths if width < np.inf)]
    points = plane.centre + np.outer(shifts, tae.corner * plane.scale)
    ax.plot(*points.T, ".:", color=_STYLES["tae"]["edgecolor"], linewidth=1, label=words.STEPS_OF_TAE)
