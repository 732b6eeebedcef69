"""A curve as text and as a frame."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from pyomo_tae.answers.curves import CurvePoints
from pyomo_tae.common.words import printable, rounded
from pyomo_tae.report.extras import require

if TYPE_CHECKING:
    import pandas as pd

_WIDTH = 100
_DIGITS = 7


def accuracy(curve: CurvePoints) -> str:
    if curve.error is None:
        return "The objective is curved in this datum, so straight lines between the points are an estimate."
    if curve.error == 0:
        return "Straight lines between the points are exact."
    return f"Straight lines between the points are off by at most {rounded(curve.error, 'up', 3)}."


def render(curve: CurvePoints) -> str:
    columns = [
        [header, *(rounded(number, digits=_DIGITS) for number in numbers)]
        for header, numbers in (("at", curve.at), ("objective", curve.objective), ("loss", curve.loss))
    ]
    remarks = ["", *np.where(curve.at == curve.range.value, "today", "").tolist()]
    for row, side, reason in ((1, "below", curve.lo_reason), (-1, "above", curve.hi_reason)):
        remarks[row] = "; ".join(filter(None, [remarks[row], reason and f"{side} this, {reason}"]))
    widths = [max(map(len, column)) for column in columns]
    rows = ["  ".join(map(str.rjust, cells, widths)) for cells in zip(*columns, strict=True)]
    lines = [f"{row}  {remark}".rstrip() for row, remark in zip(rows, remarks, strict=True)]
    heading = f"Optimum of {curve.objective_name}, by {curve.title}"
    before, after = (textwrap.wrap(printable(text), _WIDTH) for text in (heading, f"{accuracy(curve)} {curve.note}"))
    return "\n".join([*before, *lines, *after])


def to_frame(curve: CurvePoints) -> "pd.DataFrame":
    columns = {"at": curve.at, "objective": curve.objective, "loss": curve.loss}
    frame = require("pandas", "to_frame()").DataFrame(columns, copy=True)
    frame.attrs["notes"] = list(filter(None, [accuracy(curve), curve.note]))
    return frame
