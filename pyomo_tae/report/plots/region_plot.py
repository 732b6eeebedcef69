"""A region in the plane of two data, with its edges named and a box inside it, or those of all three methods."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from pyomo_tae.answers.findings.decision import reach_to_0
from pyomo_tae.answers.findings.gap import allowance
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import against_rivals, conditions, has_bounded_totals
from pyomo_tae.answers.views.builds import refuse_held
from pyomo_tae.answers.views.ranges import Range, position
from pyomo_tae.answers.views.regions import Inequalities, regions_of
from pyomo_tae.answers.wording.charts import ranges_caption
from pyomo_tae.answers.wording.inputs import plane_caveat
from pyomo_tae.answers.wording.legends import PLANE_OF_BOTH_KINDS, PLANE_OF_THE_BASIS, PLANE_UNSOLVED
from pyomo_tae.answers.wording.promises import caveat
from pyomo_tae.answers.wording.reasons import event_text
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.answers.wording.voices import said, say
from pyomo_tae.boxes.alone import RatioTest
from pyomo_tae.boxes.methods import Fit, Method, MethodName, fit
from pyomo_tae.boxes.polyhedron import Polyhedron
from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats, Ints, Sparse
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.events import NO_ENTITY
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.parametric.gap.outer import OuterApproximation
from pyomo_tae.parametric.warm import Warm
from pyomo_tae.report.plots import axes
from pyomo_tae.report.plots.edge_labels import Edge, draw_edges, label_with_legend
from pyomo_tae.report.plots.polygon import clipped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES: dict[MethodName, axes.Properties] = {
    "maximal": {"label": "maximal box", "edgecolor": "#1f5fa8", "facecolor": "#1f5fa82e", "linewidth": 2.4},
    "tae": {"label": "TAE box (R)", "edgecolor": "#c2570c", "facecolor": "none", "linewidth": 1.8, "linestyle": "--"},
    "wendell": {"label": "Wendell's box (S)", "edgecolor": "#14703f", "facecolor": "#14703f40", "linewidth": 1.2},
}
_BOX = _STYLES["maximal"] | {"label": "ranges, if only these two move"}
_OUTER, _INNER = ("#eceff3", 1.3), ("#c9ced6", 0.6)  # the colour of a region, and the width of its edges
# The window, in spans: a span is the distance to the nearer edge along an axis.
_MOST_SCALES = 2  # a span is at most this many of the datum's scale
_FARTHEST = 6  # what lies farther from today would shrink the near edges to a dot
_OPEN_SIDE = 2  # how much is shown of a side on which the region goes on
_FARTHEST_SIZES = 2  # for a result's data: times today's value, or the scale if that is more
_MARGIN = 0.13  # of the window: room for the edges' names
_SPARED_LOSS = 0.002  # of the allowed loss: too little to see, and it spares the solves for a thousand tiny edges


@dataclass(frozen=True)
class Wider:
    """A region ``G (x - centre) <= s`` around that of a `Plane`. ``label`` is its name in the legend."""

    G: Sparse
    s: Floats
    label: str
    edge_name: Callable[[int], str]


@dataclass(frozen=True)
class Plane:
    """``G (x - centre) <= s`` in two dimensions. ``room`` is as in the faces of a box.

    If there is a ``wider`` region, the boxes are those of that one. The picture stays within the reach ``at_most``.
    """

    G: Sparse
    s: Floats
    centre: Floats
    scale: Floats
    room: Floats
    method: Method
    axis_names: tuple[str, str]
    edge_name: Callable[[int], str]
    caption: str = ""
    wider: Wider | None = None
    at_most: Floats | float = np.inf


def draw(plane: Plane, ax: "Axes | None", compare: bool = True) -> "Axes":
    ax = axes.axes_or_new(ax, (7.5, 6.4))
    own = Wider(plane.G, plane.s, "critical region", plane.edge_name)
    outer = plane.wider or own
    polyhedron, scale = Polyhedron.from_matrix(outer.G, outer.s), np.tile(plane.scale, 2)
    cap, alone = plane.room / np.where(scale > 0, scale, 1), RatioTest(outer.s, 2)
    styles = _STYLES if compare else {plane.method.name: _BOX}
    fits = {name: fit(polyhedron, plane.scale, cap, replace(plane.method, name=name), alone) for name in styles}
    reach = _window(plane, outer, np.array([alone.reach, *(each.level * scale for each in fits.values())]))
    axes.frame(ax, *_ends(plane.centre, reach), plane.axis_names)
    axes.caption(ax, plane.caption)

    edges = _draw_region(ax, plane.centre, outer, reach, _OUTER)
    inner_edges = _draw_region(ax, plane.centre, own, reach, _INNER) if plane.wider else []
    for name, each in fits.items():
        lo, hi = _ends(plane.centre, np.minimum(each.level * scale, 2 * reach))
        ax.fill([lo[0], hi[0], hi[0], lo[0]], [lo[1], lo[1], hi[1], hi[1]], **styles[name])
    if compare:
        _draw_steps(ax, plane, fits["tae"])
    ax.plot(*plane.centre, "o", color="black", markersize=5, label="today", zorder=5)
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
    ax.plot(*points.T, ".:", color=_STYLES["tae"]["edgecolor"], linewidth=1, label="TAE's corner z and centres")


def two_data(findings: Findings, a: Range, b: Range) -> Ints:
    at = np.array([position(findings, each, "plot_region") for each in (a, b)])
    if at[0] == at[1]:
        raise OptionError(f"plot_region was given '{a.name}' twice. Pass the ranges of two different data.")
    refuse_held(findings, at, "plot_region")
    return at


def plane_of(findings: Findings, at: Ints) -> Plane:
    """The plane of two data of a result. All other data stay at today's values."""
    parts = [Inequalities.of(findings, region) for region in regions_of(findings, at, at, "plot_region")]
    parts[-1] = parts[-1].within_builds(findings, at)
    entity, event, s = (np.concatenate([getattr(part, name) for part in parts]) for name in ("entity", "event", "s"))
    wider, remark = _with_the_gap(findings, at)
    return Plane(
        G=sp.vstack([part.G for part in parts], format="csr"),
        s=s,
        centre=findings.data.value[at],
        scale=findings.data.scale[at],
        room=findings.study.room[:, at].reshape(-1),
        method=findings.method,
        axis_names=(title_of(findings, at[0]), title_of(findings, at[1])),
        edge_name=lambda row: event_text(findings, entity[row], event[row]),
        caption=said(
            said(remark, caveat(findings)) if remark else ranges_caption(findings), plane_caveat(findings, at)
        ),
        wider=wider,
        at_most=_sensible_reach(findings, at),
    )


def _sensible_reach(findings: Findings, at: Ints) -> Floats:
    """No further down than 0 for a positive value. A right-hand side has the size of the number that was written."""
    size = np.abs([findings.optimum.written.value[at], findings.data.scale[at]]).max(axis=0)
    far = np.where(size > 0, _FARTHEST_SIZES * size, np.inf)
    return np.minimum(reach_to_0(findings)[:, at], far).reshape(-1)


def _with_the_gap(findings: Findings, at: Ints) -> tuple[Wider | None, str]:
    """The true region of the allowed loss in this plane, or why it is not drawn."""
    study, allowed = findings.study, findings.allowed_loss
    if allowed is None:
        return None, ""
    if findings.kept is not None:
        return None, PLANE_OF_THE_BASIS
    if study.moves_costs[at].any() and study.moves_bounds[at].any():
        return None, PLANE_OF_BOTH_KINDS
    loss = allowance(findings.optimum, allowed, None).loss
    guarded = has_bounded_totals(findings) and study.moves_costs[at].any()
    known = (against_rivals(findings, "a gap") if guarded else findings).of_basis
    outer = OuterApproximation(
        Warm(known.study.vertex), study.directions.of(at), loss, known.ranging.alone.reach[:, at], _SPARED_LOSS
    )
    try:
        with progress.shown(None, "Finding the region with the gap"):
            outer.outline()
    except NoOptimum:
        return None, PLANE_UNSOLVED
    G, s, entity, event = sp.csr_array(outer.G), outer.s, np.full(len(outer.s), NO_ENTITY), outer.event
    if guarded:
        plan, _ = conditions(findings.optimum)
        rows = np.flatnonzero(np.diff(plan.G[:, at].indptr))
        G, s = sp.vstack([G, plan.G[rows][:, at]], format="csr"), np.r_[s, plan.s[rows]]
        entity, event = np.r_[entity, plan.column[rows]], np.r_[event, plan.event[rows]]
    label = say("{loss} within {gap}" if allowed else "no {loss}", findings)
    edges = Inequalities(G, s, entity, event).within_builds(findings, at)
    return Wider(edges.G, edges.s, label, lambda row: event_text(findings, edges.entity[row], edges.event[row])), ""
