"""A region in the plane of two data, with its edges named and the three boxes inside it."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pyomo_tae.boxes.alone import Alone
from pyomo_tae.boxes.methods import Fit, Method, MethodName, fit
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron
from pyomo_tae.common.arrays import Floats, Sparse
from pyomo_tae.common.words import printable
from pyomo_tae.report import axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES: dict[MethodName, dict[str, Any]] = {
    "maximal": {"label": "maximal box", "edgecolor": "#1f5fa8", "facecolor": "#1f5fa82e", "linewidth": 2.4},
    "tae": {"label": "TAE box (R)", "edgecolor": "#c2570c", "facecolor": "none", "linewidth": 1.8, "linestyle": "--"},
    "wendell": {"label": "Wendell's box (S)", "edgecolor": "#14703f", "facecolor": "#14703f40", "linewidth": 1.2},
}


@dataclass(frozen=True)
class Plane:
    """``G (x - centre) <= s`` in two dimensions. ``room`` is as in the faces of a box."""

    G: Sparse
    s: Floats
    centre: Floats
    scale: Floats
    room: Floats
    method: Method
    axis_names: tuple[str, str]
    edge_name: Callable[[int], str]
    caption: str = ""


def draw(plane: Plane, ax: "Axes | None") -> "Axes":
    ax = axes.axes_or_new(ax, (7.5, 6.2))
    polyhedron, scale = Polyhedron.from_matrix(plane.G, plane.s), np.tile(plane.scale, 2)
    cap, alone = plane.room / np.where(scale > 0, scale, 1), Alone(plane.s, 2)
    fits = {name: fit(polyhedron, plane.scale, cap, replace(plane.method, name=name), alone) for name in _STYLES}
    reach = _window(plane, np.array([each.level * scale for each in fits.values()]), alone.reach)

    corners, rows = _polygon(plane, reach)
    ax.fill(*(plane.centre + corners).T, color="#eceff3", linewidth=0, label="critical region")
    for name, each in fits.items():
        lo, hi = _ends(plane.centre, np.minimum(each.level * scale, 2 * reach))
        ax.fill([lo[0], hi[0], hi[0], lo[0]], [lo[1], lo[1], hi[1], hi[1]], **_STYLES[name])
    _draw_edges(ax, plane, corners, rows, reach[:2] + reach[2:])
    _draw_steps(ax, plane, fits["tae"])
    ax.plot(*plane.centre, "o", color="black", label="today", zorder=5)

    lo, hi = _ends(plane.centre, reach)
    ax.set(xlim=(lo[0], hi[0]), ylim=(lo[1], hi[1]))
    ax.set_xlabel(axes.short(plane.axis_names[0]), **axes.literal(plane.axis_names[0]))
    ax.set_ylabel(axes.short(plane.axis_names[1]), **axes.literal(plane.axis_names[1]))
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.11), ncols=3, frameon=False, fontsize="small")
    axes.caption(ax, plane.caption)
    return ax


def _ends(centre: Floats, reach: Floats) -> tuple[Floats, Floats]:
    return centre - reach[:2], centre + reach[2:]


def _window(plane: Plane, boxes: Floats, alone: Floats) -> Floats:
    """How far the picture reaches on each side: past every finite end, and round a compact region."""
    finite = np.where(np.isfinite(boxes), boxes, 0).max(axis=0)
    span = np.maximum(finite[:2], finite[2:])
    single = np.where(np.isfinite(alone), alone, 0)
    for fallback in (np.maximum(single[:2], single[2:]), plane.scale, np.abs(plane.centre), 1.0):
        span = np.where(span > 0, span, fallback)
    span = np.tile(span, 2)
    corners, _ = _polygon(plane, 4 * span)
    extent = np.concatenate([-corners.min(axis=0), corners.max(axis=0)])
    reach = np.where(extent < 3.99 * span, extent, np.maximum(1.5 * span, np.minimum(single, 4 * span)))
    return reach + 0.13 * np.tile(np.maximum(reach[:2] + reach[2:], span[:2]), 2)


def _polygon(plane: Plane, reach: Floats) -> tuple[Floats, list[int]]:
    """The corners of the region inside the window, and the row along the edge that leaves each."""
    left, down, right, up = reach
    corners = np.array([[-left, -down], [right, -down], [right, up], [-left, up]])
    rows = [NO_ROW] * 4
    G = plane.G.toarray()
    size = np.abs(G) @ (reach[:2] + reach[2:])
    live = np.flatnonzero(size > 0)
    while len(live):
        excess = ((G[live] @ corners.T).max(axis=1) - plane.s[live]) / size[live]
        if excess.max() <= 1e-9:
            break
        row = int(live[excess.argmax()])
        live = live[(excess > 1e-9) & (live != row)]
        corners, rows = _cut(corners, rows, (corners @ G[row] - plane.s[row]) / size[row] - 1e-12, row)
    return corners, rows


def _cut(corners: Floats, rows: list[int], beyond: Floats, row: int) -> tuple[Floats, list[int]]:
    """One step of Sutherland and Hodgman's clipping."""
    kept = []
    for here in range(len(rows)):
        there = (here + 1) % len(rows)
        if beyond[here] <= 0:
            kept.append((corners[here], rows[here]))
        if (beyond[here] <= 0) != (beyond[there] <= 0):
            share = beyond[here] / (beyond[here] - beyond[there])
            crossing = corners[here] + share * (corners[there] - corners[here])
            kept.append((crossing, row if beyond[here] <= 0 else rows[here]))
    return np.array([corner for corner, _ in kept]), [each for _, each in kept]


def _draw_edges(ax: "Axes", plane: Plane, corners: Floats, rows: list[int], window: Floats) -> None:
    for start, end, row in zip(corners, np.roll(corners, -1, axis=0), rows, strict=True):
        along = end - start
        length = float(np.hypot(*along / window))
        if row == NO_ROW or length < 1e-6:
            continue
        ax.plot(*(plane.centre + np.array([start, end])).T, color="#30363d", linewidth=1.3)
        # The polygon runs anticlockwise, so outside is on the right; text stays upright.
        outward = 0.012 * window * (along / window)[::-1] * (1, -1) / length
        flipped = (along[0], along[1]) < (0, 0)
        angle = float(np.degrees(np.arctan2(*(-along if flipped else along)[::-1])))
        name = textwrap.fill(printable(plane.edge_name(row)), max(int(60 * length), 16), break_long_words=False)
        x, y = plane.centre + (start + end) / 2 + outward
        ax.text(
            x,
            y,
            name,
            rotation=angle,
            transform_rotates_text=True,
            rotation_mode="anchor",
            ha="center",
            va="bottom" if flipped else "top",
            fontsize="small",
            **axes.literal(name),
        )


def _draw_steps(ax: "Axes", plane: Plane, tae: Fit) -> None:
    """The pinned corner, and the centres that move away from it."""
    if tae.corner is None or not 0 < tae.tolerance < np.inf:
        return
    shifts = [tae.tolerance, *(tae.tolerance - width for width in tae.half_widths if width < np.inf)]
    points = plane.centre + np.outer(shifts, tae.corner * plane.scale)
    ax.plot(*points.T, ".:", color=_STYLES["tae"]["edgecolor"], linewidth=1, label="TAE's corner z and centres")
