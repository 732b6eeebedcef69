"""The plane of two data of a result."""

import numpy as np
import scipy.sparse as sp

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.range_view import Range, position
from pyomo_tae.answers.reasons import event_text
from pyomo_tae.answers.region_view import Inequalities
from pyomo_tae.answers.verdicts import caveat
from pyomo_tae.errors import OptionError
from pyomo_tae.report.region_plot import Plane
from pyomo_tae.vary.kinds import KIND_NOUNS


def plane_of(findings: Findings, a: Range, b: Range) -> Plane:
    """All other data stay at today's values."""
    at = np.array([position(findings, each, "plot_region") for each in (a, b)])
    if at[0] == at[1]:
        raise OptionError(f"plot_region was given '{a.name}' twice. Pass the ranges of two different data.")
    parts = [Inequalities.of(findings, region) for region in findings.study.regions(at)]
    entity, event, s = (np.concatenate([getattr(part, name) for part in parts]) for name in ("entity", "event", "s"))
    first, second = (f"{KIND_NOUNS[findings.data.kind[k]]} of {Range(findings, k).name}" for k in at)
    return Plane(
        G=sp.vstack([part.G for part in parts], format="csr"),
        s=s,
        centre=findings.data.value[at],
        scale=findings.data.scale[at],
        room=findings.study.room[:, at].reshape(-1),
        method=findings.method,
        axis_names=(first, second),
        edge_name=lambda row: event_text(findings, entity[row], event[row]),
        caption=caveat(findings),
    )
