"""Scenarios for programs: as plain columns, as a pandas frame, and back from one that may have been filtered."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.scenarios import Given, Scenarios
from pyomo_tae.answers.wording import scenarios as words
from pyomo_tae.common.arrays import Floats
from pyomo_tae.errors import ReportError
from pyomo_tae.report.extras import require
from pyomo_tae.report.tables.columns import Entry, Table, optional, unused_header

if TYPE_CHECKING:
    import pandas as pd

_OWN = "pyomo_tae"  # the key in a frame's attrs, which hold only what JSON can


def _figures(found: Scenarios) -> dict[str, Any]:
    kept = {} if found.findings.kept is None else {"kept_objective": found.kept_objective}
    return {"status": found.status, "objective": found.objective, "loss": found.loss, **kept}


def plain_columns(found: Scenarios) -> Table:
    """For a file: the names of the rows, then the frame's columns with None for NaN, and last the conflicts."""
    named = _columns(found, reserved=("scenario", "conflict"))
    cells = {name: column if name == "status" else optional(column) for name, column in named.items()}
    conflicts: list[Entry] = [each or None for each in found.conflicts]
    return {"scenario": found.given.row_names(), **cells, "conflict": conflicts}


def _columns(found: Scenarios, reserved: tuple[str, ...] = ()) -> dict[str, Any]:
    """The given values, the figures and the variables."""
    given, figures, named = found.given, _figures(found), dict[str, Any]()
    for label, numbers in zip(given.labels, given.numbers.T, strict=True):
        named[unused_header(label, "given", named, figures, reserved)] = numbers
    named |= figures
    for name, values in found.variables:
        named[unused_header(name, "variable", named, reserved)] = values
    return named


def to_frame(found: Scenarios) -> "pd.DataFrame":
    pandas, given, named = require("pandas", "scenarios()"), found.given, _columns(found)
    frame = pandas.DataFrame(named, index=given.names, copy=True)
    headers = list(named)
    frame.attrs["notes"] = words.notes(found.findings, given.at, bool(found.variables))
    frame.attrs[_OWN] = {
        "result": _mark(found.findings),
        "given": headers[: len(given.at)],
        "data": given.at.tolist(),
        "today": given.today.tolist(),
        "variables": headers[len(headers) - len(found.variables) :],
        "conflicts": {_row_key(row): text for row, text in zip(given.numbers, found.conflicts, strict=True) if text},
    }
    return frame


def from_frame(findings: Findings, frame: Any) -> Scenarios:
    """Columns that the user has added are passed over."""
    stored = getattr(frame, "attrs", {}).get(_OWN) if hasattr(frame, "columns") else None
    if stored is None:
        raise ReportError(
            "scenarios= takes the frame that result.scenarios(table) returns, whole or with some of its rows. Solve "
            "the table first, and pass that frame."
        )
    if stored["result"] != _mark(findings):
        raise ReportError("The frame in scenarios= comes from another result. Solve its table with this one.")
    names = ["objective", "loss", *["kept_objective"] * (findings.kept is not None)]
    for name in (*stored["given"], "status", *names):
        if list(frame.columns).count(name) != 1:
            raise ReportError(
                f"The frame in scenarios= must have one column {name!r}. Leave its columns as they were; rows may be "
                "sorted or left out."
            )
    numbers = (
        np.array([_numbers(frame, label) for label in stored["given"]]).reshape(len(stored["given"]), len(frame)).T
    )
    at, today = np.array(stored["data"], dtype=np.int64), np.array(stored["today"])
    sign = np.where(today == findings.data.value[at], 1.0, findings.optimum.written.sign[at])
    given = Given(
        list(frame.index), stored["given"], at, today, numbers, findings.data.value[at] + sign * (numbers - today)
    )
    objective, loss, *kept = (_numbers(frame, name) for name in names)
    return Scenarios(
        findings,
        given,
        list(map(str, frame["status"])),
        objective,
        loss,
        kept[0] if kept else np.full(len(frame), np.nan),
        [stored["conflicts"].get(_row_key(row), "") for row in numbers],
        [(name, _numbers(frame, name)) for name in stored["variables"] if name in frame.columns],
    )


def _numbers(frame: "pd.DataFrame", column: str) -> Floats:
    try:
        return np.asarray(frame[column], dtype=float).reshape(len(frame))
    except (TypeError, ValueError):
        raise ReportError(
            f"The column {column!r} of the frame in scenarios= holds something other than numbers. Pass the frame as "
            "result.scenarios returned it."
        ) from None


def _row_key(numbers: Floats) -> str:
    """A conflict goes by its scenario's numbers, since the index may be repeated or replaced."""
    return " ".join(map(repr, numbers.tolist()))


def _mark(findings: Findings) -> list[Any]:
    """What tells one result from another, as far as its scenarios go."""
    kept = None if findings.kept is None else int(findings.kept.columns.sum())
    return [findings.optimum.objective, len(findings.data.value), float(findings.data.value.sum()), kept]
