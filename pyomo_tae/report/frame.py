"""The table as a pandas frame."""

from typing import TYPE_CHECKING

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.notes import notes
from pyomo_tae.report.extras import require
from pyomo_tae.report.table import FLAG_COLUMNS, NUMBER_COLUMNS, table

if TYPE_CHECKING:
    import pandas as pd


def to_frame(findings: Findings) -> "pd.DataFrame":
    pandas = require("pandas", "to_frame()")
    # Indices stay the user's own objects: pandas would turn 1 and None into 1.0 and NaN.
    types = dict.fromkeys(NUMBER_COLUMNS, float) | dict.fromkeys(FLAG_COLUMNS, bool) | {"index": object}
    columns = {name: pandas.Series(cells, dtype=types.get(name)) for name, cells in table(findings).items()}
    frame = pandas.DataFrame(columns)
    frame.attrs["notes"] = list(notes(findings))
    return frame
