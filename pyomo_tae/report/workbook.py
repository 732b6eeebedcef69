"""The report as a workbook, laid out like Excel Solver's sensitivity report."""

import io
import math
from typing import Any

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.notes import notes
from pyomo_tae.answers.verdicts import answer
from pyomo_tae.common.words import printable
from pyomo_tae.errors import ReportError
from pyomo_tae.report.extras import require
from pyomo_tae.report.summary import KEY, subtitle
from pyomo_tae.report.table import Section, Table, label, remarks, sections, table

_UNLIMITED = 1e30  # Solver's own spelling, which keeps every column numeric
_SHEET_ROWS = 1_048_575
_TEXT_WIDTH = 110
_SOLVER_COLUMNS = {
    "costs": {"Final Value": "final_value", "Reduced Cost": "reduced_cost", "Objective Coefficient": "value"},
    "rows": {"Final Value": "final_value", "Shadow Price": "marginal", "Constraint R.H. Side": "value"},
    "bounds": {"Final Value": "final_value", "Shadow Price": "marginal", "Bound": "value"},
    "params": {"Marginal": "marginal", "Value": "value"},
}
_SHEET_NAMES = {"costs": "Variables", "rows": "Constraints"}
_KEY = (
    ("Allowable", "Excel Solver's increase and decrease, which hold only while all other data stay as they are."),
    ("Joint", "the increase, decrease and ends that hold while every varied datum moves within its own."),
    *(entry for entry in KEY if entry[0] in ("Basis", "Limit", "Tie", "One-sided", "Held")),
    ("1E+30", "no limit."),
)


def to_workbook(findings: Findings) -> bytes:
    xlsxwriter = require("xlsxwriter", "Writing a workbook")
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        _summary(book, findings)
        for section in sections(findings):
            if len(section.at) > _SHEET_ROWS:
                raise ReportError(f"A sheet cannot hold {len(section.at):,} rows. Write a .csv file instead.")
            _sheet(book, _SHEET_NAMES.get(section.key, section.title), _columns(findings, section))
    return output.getvalue()


def _summary(book: Any, findings: Findings) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, _TEXT_WIDTH)
    sheet.fit_to_pages(1, 0)
    title, heading = book.add_format({"bold": True, "font_size": 14}), book.add_format({"bold": True})
    body = book.add_format({"text_wrap": True, "valign": "top"})
    lines = [(f"Sensitivity report: {findings.model_name}", title)]
    lines += [(text, body) for text in [*answer(findings), subtitle(findings)]]
    for name, texts in (("Notes", list(notes(findings))), ("Key", [f"{term}: {text}" for term, text in _KEY])):
        lines += [("", body), (name, heading), *((text, body) for text in texts)] if texts else []
    for row, (text, style) in enumerate(lines):
        _write(sheet, row, 0, text, style)
        sheet.set_row(row, 24 if style is title else 15 * (1 + len(text) // _TEXT_WIDTH))


def _columns(findings: Findings, section: Section) -> Table:
    rows = table(findings, section.at)
    flags = zip(("held" if held else "" for held in rows["held"]), *remarks(rows).values(), strict=True)
    columns = {
        "Name": list(map(label, rows["kind"], rows["name"])),
        **{header: rows[key] for header, key in _SOLVER_COLUMNS[section.key].items()},
        "Allowable Increase": [hi - value for hi, value in zip(rows["alone_hi"], rows["value"], strict=True)],
        "Allowable Decrease": [value - lo for lo, value in zip(rows["alone_lo"], rows["value"], strict=True)],
        "Joint Increase": rows["increase"],
        "Joint Decrease": rows["decrease"],
        "Joint Lower End": rows["lo"],
        "Joint Upper End": rows["hi"],
        "Flags": [", ".join(dict.fromkeys(filter(None, words))) for words in flags],
        "Lower Limit": rows["lo_reason"],
        "Upper Limit": rows["hi_reason"],
    }
    return columns | {title: rows[key] for title, key in (("Units", "units"), ("Description", "doc")) if any(rows[key])}


def _sheet(book: Any, name: str, columns: Table) -> None:
    sheet = book.add_worksheet(name)
    style = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1}
    plain, joint = (book.add_format(style | {"bg_color": colour}) for colour in ("#E8EAED", "#CFE2F3"))
    for column, (header, cells) in enumerate(columns.items()):
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        sheet.set_column(column, column, min(max(longest + 2, 14), 50))
        sheet.write_string(0, column, header, joint if header.startswith("Joint") else plain)
        for row, cell in enumerate(cells, 1):
            _write(sheet, row, column, cell)
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(columns["Name"]), len(columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _write(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    if isinstance(cell, float):
        sheet.write_number(row, column, math.copysign(_UNLIMITED, cell) if math.isinf(cell) else cell)
    elif cell:
        text = printable(cell)
        # XlsxWriter would take text of this shape for its own rich-text XML.
        sheet.write_string(row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text, style)
