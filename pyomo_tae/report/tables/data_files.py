"""The tables for programs, at full precision: as pandas frames, as CSV and as JSON."""

import csv
import io
import json
import math
from collections.abc import Sequence
from functools import cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from pyomo_tae.answers.findings.conflicts import in_the_model
from pyomo_tae.answers.findings.kept import Kept
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording.notes import notes
from pyomo_tae.answers.wording.promises import promise_name
from pyomo_tae.answers.wording.verdicts import answer
from pyomo_tae.common.words import printable
from pyomo_tae.model.types import Index
from pyomo_tae.parametric.keep.ranges import RivalMoves
from pyomo_tae.report.extras import require
from pyomo_tae.report.tables import scenario_frame
from pyomo_tae.report.tables.columns import FLAG_COLUMNS, NUMBER_COLUMNS, Entry, Table, index_text, summary_table, table
from pyomo_tae.vary.kinds import KIND_NAMES

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_SIDES = ("lo", "hi")
_JSON_INFINITY = {math.inf: "Infinity", -math.inf: "-Infinity"}
# Indices stay the user's own objects: pandas would turn 1 and None into 1.0 and NaN.
_TYPES = dict.fromkeys(NUMBER_COLUMNS, float) | dict.fromkeys(FLAG_COLUMNS, bool) | {"index": object, "count": int}

_PlainIndex: TypeAlias = "str | float | list[_PlainIndex] | None"


def to_frame(findings: Findings) -> "pd.DataFrame":
    return _frame(findings, table(findings), "to_frame()")


def summary(findings: Findings) -> "pd.DataFrame":
    return _frame(findings, summary_table(findings), "summary()")


def _frame(findings: Findings, columns: Table, purpose: str) -> "pd.DataFrame":
    pandas = require("pandas", purpose)
    frame = pandas.DataFrame({name: pandas.Series(cells, dtype=_TYPES.get(name)) for name, cells in columns.items()})
    frame.attrs.update(notes=list(notes(findings)), promise=promise_name(findings), allowed_loss=findings.allowed_loss)
    return frame


def to_csv(findings: Findings, scenarios: Scenarios | None = None) -> bytes:
    """A file holds one table, so scenarios take the place of the ranges."""
    if scenarios is not None:
        records = scenario_frame.plain_columns(scenarios)
        rows = [list(records), *zip(*records.values(), strict=True)]
        return _csv([[_inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows])
    columns, inert = table(findings), cache(_inert)
    columns["index"] = [index if _is_number(index) else index_text(index) for index in columns["index"]]
    cells = [
        column if name in NUMBER_COLUMNS + FLAG_COLUMNS else [inert(c) if isinstance(c, str) else c for c in column]
        for name, column in columns.items()
    ]
    return _csv([list(columns), *zip(*cells, strict=True)])


def _csv(rows: Sequence[Sequence[Entry]]) -> bytes:
    text = io.StringIO(newline="")
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def _inert(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def to_json(findings: Findings, scenarios: Scenarios | None = None) -> bytes:
    columns, ranging, kept = table(findings), findings.ranging, findings.kept
    columns["index"] = list(map(_plain_index, columns["index"]))
    document = {
        "format": "pyomo_tae",
        "format_version": FORMAT_VERSION,
        "model": findings.model_name,
        "objective_name": findings.optimum.objective_name,
        "sense": "minimize" if findings.optimum.sense > 0 else "maximize",
        "objective": findings.optimum.objective,
        "method": findings.method.name,
        "cost_tolerance": _plain_number(ranging.cost_tolerance),
        "rhs_tolerance": _plain_number(ranging.rhs_tolerance),
        "moved": findings.solution.moved,
        "summary": answer(findings),
        "notes": list(notes(findings)),
        "ranges": _records(columns),
        "promise": promise_name(findings),
        "allowed_loss": _plain_number(findings.allowed_loss),
        "cost_tolerance_exact": bool(ranging.exact_tolerances[0]),
        "rhs_tolerance_exact": bool(ranging.exact_tolerances[1]),
        "components": _records(summary_table(findings)),
        "tolerance": _plain_number(ranging.tolerance),
        "loss_today": None if kept is None or kept.survival.loss_today is None else _plain_number(kept.loss_today),
        **_kept_records(findings),
        **({} if scenarios is None else {"scenarios": _scenario_records(scenarios)}),
    }
    return (json.dumps(document, allow_nan=False) + "\n").encode("ascii")


def _kept_records(findings: Findings) -> dict[str, Any]:
    """Without kept decisions the keys are there too, and empty."""
    if (kept := findings.kept) is None:
        return {"kept": [], "better_today": None, "rivals": [], "conflicts": []}
    name, values, better = findings.labels.name, findings.optimum.values, kept.survival.better_today
    limits = findings.ranging.limits
    return {
        "kept": [
            {"name": name(j), "value": float(values[j]), "may_rise": bool(kept.milp.may_rise[j])}
            for j in kept.columns.tolist()
        ],
        "better_today": None if better is None else _changes(findings, kept, better),
        "rivals": [
            end | {"changes": _changes(findings, kept, kept.survival.rivals[limit])}
            for limit, end in _ends(findings, list(kept.survival.rivals))
        ],
        "conflicts": [
            end | {"components": list(map(name, in_the_model(findings, limits.conflict(limit)).tolist()))}
            for limit, end in _ends(findings, list(limits.conflicts))
        ],
    }


def _changes(findings: Findings, kept: Kept, rival: RivalMoves) -> dict[str, float]:
    columns, values = kept.changes(rival)
    return dict(zip(map(findings.labels.name, columns.tolist()), values.tolist(), strict=True))


def _ends(findings: Findings, limits: list[int]) -> list[tuple[int, dict[str, Any]]]:
    """The one-at-a-time ends that stop at these limits, in the order of the data."""
    limit = findings.ranging.alone.limit
    return [
        (
            int(limit[side, at]),
            {
                "kind": KIND_NAMES[findings.data.kind[at]],
                "name": findings.names.name(at),
                "side": _SIDES[side],
                "end": float(findings.alone[side, at]),
            },
        )
        for at, side in np.argwhere(np.isin(limit, limits).T).tolist()
    ]


def _scenario_records(scenarios: Scenarios) -> list[dict[str, Entry]]:
    columns = scenario_frame.plain_columns(scenarios)
    return [dict(zip(columns, map(_plain_number, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def _records(columns: Table) -> list[dict[str, Entry]]:
    cells = (map(_plain_number, column) if name in NUMBER_COLUMNS else column for name, column in columns.items())
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def _plain_number(number: Entry) -> Entry:
    return _JSON_INFINITY.get(number, number)


def _is_number(index: Index) -> bool:
    """NumPy counts a duration as an integer, but without its unit it is another index."""
    return isinstance(index, Real) and not isinstance(index, np.timedelta64)


def _plain_index(index: Index) -> _PlainIndex:
    """Whatever JSON has no type for is its text."""
    if index is None or isinstance(index, str | bool):
        return index
    if isinstance(index, tuple):
        return list(map(_plain_index, index))
    if not _is_number(index):
        return str(index)
    if isinstance(index, Integral):
        return int(index)
    try:
        return float(index) if math.isfinite(index) else str(index)
    except OverflowError:  # a fraction too large for a float
        return str(index)
