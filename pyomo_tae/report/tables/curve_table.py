"""A curve as text and as a frame."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from pyomo_tae.answers.views.curves import CurvePoints, moves_only_costs, named_values, proviso
from pyomo_tae.common.words import printable, rounded
from pyomo_tae.model.types import Component
from pyomo_tae.report.extras import require

if TYPE_CHECKING:
    import pandas as pd

_WIDTH = 100
_DIGITS = 7


def accuracy(curve: CurvePoints) -> str:
    if curve._built:
        return "The model was built again at each point, so straight lines between the points are an estimate."
    if curve.error is None:
        return "The objective is curved in this datum, so straight lines between the points are an estimate."
    if curve.error == 0:
        return "Straight lines between the points are exact."
    return f"Straight lines between the points are off by at most {rounded(curve.error, 'up', 3)}."


def _meaning_of_loss(curve: CurvePoints) -> str:
    start = "The loss is not the change in the objective, but"
    if np.isnan(curve.range.marginal):
        return "There is no loss to give, since this input has no marginal."
    if moves_only_costs(curve):
        return f"{start} how far today's plan is from the best that is then possible{proviso(curve)}."
    return f"{start} how far the optimum{proviso(curve)} is from what today's marginal predicts."


def _notes(curve: CurvePoints) -> list[str]:
    return list(filter(None, [accuracy(curve), _meaning_of_loss(curve), curve.note]))


def render(curve: CurvePoints) -> str:
    columns = [
        [header, *("" if np.isnan(number) else rounded(number, digits=_DIGITS) for number in numbers)]
        for header, numbers in (("at", curve.at), ("objective", curve.objective), ("loss", curve.loss))
    ]
    remarks = ["", *np.where(curve.at == curve.range.value, "today", "").tolist()]
    for row, side, reason in ((1, "below", curve.lo_reason), (-1, "above", curve.hi_reason)):
        remarks[row] = "; ".join(filter(None, [remarks[row], reason and f"{side} this, {reason}"]))
    widths = [max(map(len, column)) for column in columns]
    rows = ["  ".join(map(str.rjust, cells, widths)) for cells in zip(*columns, strict=True)]
    lines = [f"{row}  {remark}".rstrip() for row, remark in zip(rows, remarks, strict=True)]
    heading = f"Optimum of {curve.objective_name}{proviso(curve)}, by {curve.title}"
    before, after = (textwrap.wrap(printable(text), _WIDTH) for text in (heading, " ".join(_notes(curve))))
    return "\n".join([*before, *lines, *after])


def to_frame(curve: CurvePoints, variables: Component) -> "pd.DataFrame":
    pandas = require("pandas", "to_frame()")
    columns = {"at": curve.at, "objective": curve.objective, "loss": curve.loss}
    for name, values in named_values(curve, variables):
        header = name
        while header in columns:  # a variable may well be called "loss"
            header += " (variable)"
        columns[header] = values
    frame = pandas.DataFrame(columns, copy=True)
    frame.attrs["notes"] = _notes(curve)
    return frame
