"""A curve as text and as a frame."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from pyomo_tae.answers.findings.course import Route
from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.curves.written import AsWritten, named_values
from pyomo_tae.answers.wording import curves as words
from pyomo_tae.answers.wording.curves import proviso
from pyomo_tae.common.words import printable, rounded
from pyomo_tae.model.types import Component
from pyomo_tae.report.extras import require

if TYPE_CHECKING:
    import pandas as pd

_WIDTH = 100
_DIGITS = 7


def accuracy(curve: CurvePoints) -> str:
    if curve.error is None and curve.kept_objective is not None:
        return words.LINES_BETWEEN_SOLVES
    if curve.error is None:
        return words.LINES_BETWEEN_BUILDS if curve._course.route is Route.BUILT else words.LINES_ON_A_BEND
    return words.LINES_WITHIN.format(error=rounded(curve.error, "up", 3)) if curve.error else words.LINES_EXACT


def _meaning_of_loss(curve: CurvePoints) -> str:
    if curve.kept_objective is not None:
        return words.LOSS_OF_THE_DECISIONS
    if np.isnan(curve.range.marginal):
        return words.NO_MARGINAL
    return (words.LOSS_OF_THE_PLAN if curve._course.route is Route.OF_COSTS else words.LOSS_OF_THE_MARGINAL).format(
        proviso=proviso(curve._findings)
    )


def _notes(curve: CurvePoints) -> list[str]:
    return list(filter(None, [accuracy(curve), _meaning_of_loss(curve), curve.note]))


def _cell(header: str, number: float) -> str:
    if np.isfinite(number):
        return rounded(number, digits=_DIGITS)
    return words.KEPT_INFEASIBLE if header == "kept" else ""


def render(curve: CurvePoints) -> str:
    shown = AsWritten.of(curve)
    figures = {"at": shown.at, "objective": shown.objective, "kept": shown.kept_objective, "loss": shown.loss}
    columns = [
        [header, *(_cell(header, each) for each in numbers)]
        for header, numbers in figures.items()
        if numbers is not None
    ]
    remarks = ["", *np.where(shown.is_today, "today", "").tolist()]
    for row, remark, reason in zip((1, -1), (words.BELOW_THIS_ROW, words.ABOVE_THIS_ROW), shown.reasons, strict=True):
        remarks[row] = "; ".join(filter(None, [remarks[row], reason and remark.format(reason=reason)]))
    widths = [max(map(len, column)) for column in columns]
    rows = ["  ".join(map(str.rjust, cells, widths)) for cells in zip(*columns, strict=True)]
    lines = [f"{row}  {remark}".rstrip() for row, remark in zip(rows, remarks, strict=True)]
    heading = words.HEADING.format(objective=curve.objective_name, proviso=proviso(curve._findings), datum=curve.title)
    before, after = (textwrap.wrap(printable(text), _WIDTH) for text in (heading, " ".join(_notes(curve))))
    return "\n".join([*before, *lines, *after])


def to_frame(curve: CurvePoints, variables: Component) -> "pd.DataFrame":
    pandas = require("pandas", "to_frame()")
    columns = {"at": curve.at, "objective": curve.objective, "loss": curve.loss}
    if curve.kept_objective is not None:
        columns["kept_objective"] = curve.kept_objective
    for name, values in named_values(curve, variables):
        header = name
        while header in columns:  # a variable may well be called "loss"
            header += " (variable)"
        columns[header] = values
    frame = pandas.DataFrame(columns, copy=True)
    frame.attrs["notes"] = _notes(curve)
    return frame
