"""The table as CSV and as JSON, at full precision."""

import csv
import io
import json
import math
from numbers import Integral, Real
from typing import Any

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.notes import notes
from pyomo_tae.answers.verdicts import answer
from pyomo_tae.common.words import printable
from pyomo_tae.report.table import NUMBER_COLUMNS, index_text, table

FORMAT_VERSION = 1
# Excel reads "-inf" as a formula. These overflow to infinity in any float parser.
_CSV_INFINITY = {math.inf: "1e999", -math.inf: "-1e999"}
_JSON_INFINITY = {math.inf: "Infinity", -math.inf: "-Infinity"}


def to_csv(findings: Findings) -> bytes:
    columns = table(findings)
    columns["index"] = [index if isinstance(index, Real) else index_text(index) for index in columns["index"]]
    cells = [
        [_CSV_INFINITY.get(cell, cell) for cell in column] if name in NUMBER_COLUMNS else map(_inert, column)
        for name, column in columns.items()
    ]
    text = io.StringIO(newline="")
    csv.writer(text).writerows([list(columns), *zip(*cells, strict=True)])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def to_json(findings: Findings) -> bytes:
    columns = table(findings)
    columns["index"] = list(map(_plain_index, columns["index"]))
    for name in NUMBER_COLUMNS:
        columns[name] = list(map(_plain_number, columns[name]))
    document = {
        "format": "pyomo_tae",
        "format_version": FORMAT_VERSION,
        "model": findings.model_name,
        "objective_name": findings.optimum.objective_name,
        "sense": "minimize" if findings.optimum.sense > 0 else "maximize",
        "objective": findings.optimum.objective,
        "method": findings.method.name,
        "cost_tolerance": _plain_number(findings.ranging.cost_tolerance),
        "rhs_tolerance": _plain_number(findings.ranging.rhs_tolerance),
        "moved": findings.solution.moved,
        "summary": answer(findings),
        "notes": list(notes(findings)),
        "ranges": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    }
    return (json.dumps(document, allow_nan=False) + "\n").encode("ascii")


def _plain_number(number: Any) -> Any:
    return _JSON_INFINITY.get(number, number)


def _plain_index(index: Any) -> Any:
    if index is None or isinstance(index, str | bool):
        return index
    if isinstance(index, tuple):
        return list(map(_plain_index, index))
    if isinstance(index, Integral):
        return int(index)
    return float(index) if isinstance(index, Real) and math.isfinite(index) else str(index)
