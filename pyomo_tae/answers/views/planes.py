"""A region in the plane of two data, with the wider one of a gap around it: what `plot_region` draws."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from pyomo_tae.answers.findings.decision import reach_to_0
from pyomo_tae.answers.findings.gap import allowance
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import against_rivals, conditions, has_bounded_totals
from pyomo_tae.answers.views.builds import refuse_held
from pyomo_tae.answers.views.ranges import Range, position
from pyomo_tae.answers.views.regions import Inequalities, regions_of
from pyomo_tae.answers.wording import planes as words
from pyomo_tae.answers.wording.reasons import event_text
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.boxes.methods import Method
from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats, Ints, Sparse
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.events import NO_ENTITY
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.parametric.gap.outer import OuterApproximation
from pyomo_tae.parametric.warm import Warm

_FARTHEST_SIZES = 2  # for a result's data: times today's value, or the scale if that is more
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
    wider, why_no_gap = _with_the_gap(findings, at)
    return Plane(
        G=sp.vstack([part.G for part in parts], format="csr"),
        s=s,
        centre=findings.data.value[at],
        scale=findings.data.scale[at],
        room=findings.study.room[:, at].reshape(-1),
        method=findings.method,
        axis_names=(title_of(findings, at[0]), title_of(findings, at[1])),
        edge_name=lambda row: event_text(findings, entity[row], event[row]),
        caption=words.region_caption(findings, at, why_no_gap),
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
        return None, words.OF_THE_BASIS
    if study.moves_costs[at].any() and study.moves_bounds[at].any():
        return None, words.OF_BOTH_KINDS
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
        return None, words.UNSOLVED
    G, s, entity, event = sp.csr_array(outer.G), outer.s, np.full(len(outer.s), NO_ENTITY), outer.event
    if guarded:
        plan, _ = conditions(findings.optimum)
        rows = np.flatnonzero(np.diff(plan.G[:, at].indptr))
        G, s = sp.vstack([G, plan.G[rows][:, at]], format="csr"), np.r_[s, plan.s[rows]]
        entity, event = np.r_[entity, plan.column[rows]], np.r_[event, plan.event[rows]]
    label = words.wider_label(findings)
    edges = Inequalities(G, s, entity, event).within_builds(findings, at)
    return Wider(edges.G, edges.s, label, lambda row: event_text(findings, edges.entity[row], edges.event[row])), ""
