"""The plane of two data of a result."""

import numpy as np
import scipy.sparse as sp

from pyomo_tae.answers.findings.gap import allowance
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.ranges import Range, position
from pyomo_tae.answers.views.regions import Inequalities, regions_of
from pyomo_tae.answers.wording.legends import PLANE_OF_BOTH_KINDS, PLANE_UNSOLVED, ranges_caption
from pyomo_tae.answers.wording.promises import caveat
from pyomo_tae.answers.wording.reasons import event_text
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.answers.wording.voices import said, say
from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Ints
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.basis.finding import NoOptimum
from pyomo_tae.lp.events import NO_ENTITY
from pyomo_tae.parametric.gap.outer import OuterApproximation
from pyomo_tae.parametric.warm import Warm
from pyomo_tae.report.plots.region_plot import Plane, Wider

_MARGIN = 0.002  # of the allowed loss: too little to see, and it spares the solves for a thousand tiny edges


def plane_of(findings: Findings, a: Range, b: Range) -> Plane:
    """All other data stay at today's values."""
    at = np.array([position(findings, each, "plot_region") for each in (a, b)])
    if at[0] == at[1]:
        raise OptionError(f"plot_region was given '{a.name}' twice. Pass the ranges of two different data.")
    parts = [Inequalities.of(findings, region) for region in regions_of(findings, at, at, "plot_region")]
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
        caption=said(remark, caveat(findings)) if remark else ranges_caption(findings),
        wider=wider,
    )


def _with_the_gap(findings: Findings, at: Ints) -> tuple[Wider | None, str]:
    """The true region of the allowed loss in this plane, or why it is not drawn."""
    study, allowed = findings.study, findings.allowed_loss
    if allowed is None:
        return None, ""
    if study.moves_costs[at].any() and study.moves_bounds[at].any():
        return None, PLANE_OF_BOTH_KINDS
    loss = allowance(findings.optimum, allowed, None).loss
    outer = OuterApproximation(
        Warm(study.vertex), study.directions.of(at), loss, findings.of_basis.ranging.alone.reach[:, at], _MARGIN
    )
    try:
        with progress.shown(None, "Finding the region with the gap"):
            outer.outline()
    except NoOptimum:
        return None, PLANE_UNSOLVED
    events = outer.event
    label = say("{loss} within {gap}" if allowed else "no {loss}", findings)
    return Wider(sp.csr_array(outer.G), outer.s, label, lambda row: event_text(findings, NO_ENTITY, events[row])), ""
