"""A curve as plain text."""

import textwrap

import numpy as np

from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.curves.written import AsWritten
from pyomo_tae.answers.wording import curves as words
from pyomo_tae.answers.wording.decision import TODAY
from pyomo_tae.common.words import SCENARIO_DIGITS, WIDTH, printable, rounded


def render(curve: CurvePoints) -> str:
    shown = AsWritten.of(curve)
    figures = {"at": shown.at, "objective": shown.objective, "kept": shown.kept_objective, "loss": shown.loss}
    columns = [
        [header, *(_cell(header, each) for each in numbers)]
        for header, numbers in figures.items()
        if numbers is not None
    ]
    remarks = ["", *np.where(shown.is_today, TODAY, "").tolist()]
    for row, remark, reason in zip((1, -1), (words.BELOW_THIS_ROW, words.ABOVE_THIS_ROW), shown.reasons, strict=True):
        remarks[row] = "; ".join(filter(None, [remarks[row], reason and remark.format(reason=reason)]))
    widths = [max(map(len, column)) for column in columns]
    rows = ["  ".join(map(str.rjust, cells, widths)) for cells in zip(*columns, strict=True)]
    lines = [f"{row}  {remark}".rstrip() for row, remark in zip(rows, remarks, strict=True)]
    heading = words.HEADING.of(curve._findings).format(objective=curve.objective_name, datum=curve.title)
    notes = words.notes(curve._findings, curve._course, curve.range.marginal)
    before, after = (textwrap.wrap(printable(text), WIDTH) for text in (heading, " ".join(notes)))
    return "\n".join([*before, *lines, *after])


def _cell(header: str, number: float) -> str:
    if np.isfinite(number):
        return rounded(number, digits=SCENARIO_DIGITS)
    return words.KEPT_INFEASIBLE if header == "kept" else ""
