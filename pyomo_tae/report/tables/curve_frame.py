"""A curve as a pandas frame."""

from typing import TYPE_CHECKING

from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.curves.written import named_values
from pyomo_tae.answers.wording import curves as words
from pyomo_tae.model.types import Component
from pyomo_tae.report.extras import require
from pyomo_tae.report.tables.columns import unused_header

if TYPE_CHECKING:
    import pandas as pd


def to_frame(curve: CurvePoints, variables: Component) -> "pd.DataFrame":
    pandas = require("pandas", "to_frame()")
    columns = {"at": curve.at, "objective": curve.objective, "loss": curve.loss}
    if curve.kept_objective is not None:
        columns["kept_objective"] = curve.kept_objective
    for name, values in named_values(curve, variables):
        columns[unused_header(name, "variable", columns)] = values
    frame = pandas.DataFrame(columns, copy=True)
    frame.attrs["notes"] = words.notes(curve._findings, curve._course, curve.range.marginal)
    return frame
