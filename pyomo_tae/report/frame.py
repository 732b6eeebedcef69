"""The tables as pandas frames."""

from typing import TYPE_CHECKING

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.notes import notes
from pyomo_tae.answers.promises import promise_name
from pyomo_tae.report.extras import require
from pyomo_tae.report.table import FLAG_COLUMNS, NUMBER_COLUMNS, Table, summary_table, table

if TYPE_CHECKING:
    import pandas as pd

# Indices stay the user's own objects: pandas would turn 1 and None into 1.0 and NaN.
_TYPES = dict.fromkeys(NUMBER_COLUMNS, float) | dict.fromkeys(FLAG_COLUMNS, bool) | {"index": object, "count": int}


def to_frame(findings: Findings) -> "pd.DataFrame":
    return _frame(findings, table(findings), "to_frame()")


def summary(findings: Findings) -> "pd.DataFrame":
    return _frame(findings, summary_table(findings), "summary()")


def _frame(findings: Findings, columns: Table, purpose: str) -> "pd.DataFrame":
    pandas = require("pandas", purpose)
    frame = pandas.DataFrame({name: pandas.Series(cells, dtype=_TYPES.get(name)) for name, cells in columns.items()})
    frame.attrs.update(notes=list(notes(findings)), promise=promise_name(findings), allowed_loss=findings.allowed_loss)
    return frame
