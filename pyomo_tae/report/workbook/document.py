"""The report as a workbook, whose sheets of ranges are laid out like Excel Solver's sensitivity report."""

import io

from pyomo_tae.answers.findings.decision import promises_nothing
from pyomo_tae.answers.findings.effects import rooms
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording.legends import HELD
from pyomo_tae.common.arrays import Ints
from pyomo_tae.errors import ReportError
from pyomo_tae.report.extras import require
from pyomo_tae.report.tables import decision
from pyomo_tae.report.tables.cells import as_written, flags, labels
from pyomo_tae.report.tables.columns import Table, optional, table
from pyomo_tae.report.tables.sections import Section, sections
from pyomo_tae.report.workbook.decision_sheet import DecisionSheet
from pyomo_tae.report.workbook.flowing import ChartData
from pyomo_tae.report.workbook.scenario_sheet import add_scenarios
from pyomo_tae.report.workbook.sheets import BLUE, GREY, Book, Column, Styles, Widths, fits, set_titles, write_table
from pyomo_tae.report.workbook.summary_sheet import SummarySheet

_WIDTHS = Widths(narrowest=14, widest=60, printed_page=160)
_OF_ANY_DATUM = {"Marginal": "marginal", "Value": "value"}
_SOLVER_COLUMNS = {
    "costs": {"Final Value": "final_value", "Reduced Cost": "reduced_cost", "Objective Coefficient": "value"},
    "rows": {"Final Value": "final_value", "Shadow Price": "marginal", "Constraint R.H. Side": "value"},
    "bounds": {"Final Value": "final_value", "Shadow Price": "marginal", "Bound": "value"},
}
_SHEET_NAMES = {"costs": "Variables", "rows": "Constraints"}


def to_workbook(findings: Findings, scenarios: Scenarios | None = None) -> bytes:
    xlsxwriter = require("xlsxwriter", "Writing a workbook")
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        styles = Styles(book)
        opening = decision.opening(findings)
        first = None if opening is None else DecisionSheet(book, styles, opening)
        summary = SummarySheet(book, styles, findings)
        if scenarios is not None:
            add_scenarios(book, styles, scenarios)
        if findings.kept is not None:
            _sheet(book, styles, "Kept", _kept_columns(findings))
        for section in sections(findings):
            _sheet(book, styles, _SHEET_NAMES.get(section.key, section.title), _columns(findings, section))
        source = ChartData(book, styles)
        summary.finish(source)
        if first is not None:
            first.finish(source)
        for sheet in book.worksheets():
            set_titles(sheet, findings.model_name)
    return output.getvalue()


def _columns(findings: Findings, section: Section) -> Table:
    """Their order and their headers are released: add only at the end."""
    rows = table(findings, section.at, written_reasons=True) | _as_written(findings, section.at)
    flagged = flags(findings, section.at)
    remarks = zip(*(flagged[name] for name in ("lo", "hi", "marginal", "room", "alone_hi")), strict=True)
    columns: Table = {
        "Name": labels(findings, section.at),
        **{header: rows[key] for header, key in _SOLVER_COLUMNS.get(section.key, _OF_ANY_DATUM).items()},
        "Allowable Increase": [hi - value for hi, value in zip(rows["alone_hi"], rows["value"], strict=True)],
        "Allowable Decrease": [value - lo for lo, value in zip(rows["alone_lo"], rows["value"], strict=True)],
        "Joint Increase": rows["increase"],
        "Joint Decrease": rows["decrease"],
        "Joint Lower End": rows["lo"],
        "Joint Upper End": rows["hi"],
        "Flags": list(map(_flags, rows["held"], remarks)),
        "Lower Limit": rows["lo_reason"],
        "Upper Limit": rows["hi_reason"],
        **{title: rows[key] for title, key in (("Units", "units"), ("Description", "doc")) if any(rows[key])},
        "Effect": [None if held else effect for effect, held in zip(rows["effect"], rows["held"], strict=True)],
        "Room": optional(rooms(findings)[section.at]),
    }
    columns |= {"Variable": rows["variable"]} if any(rows["variable"]) else {}
    if findings.kept is not None and not promises_nothing(findings):
        past = [row.past for row in decision.rows(findings, section.at)]
        columns |= {"Below, Alone": [each[0] for each in past], "Above, Alone": [each[-1] for each in past]}
    return columns


def _kept_columns(findings: Findings) -> Table:
    assert findings.kept is not None
    at = findings.kept.columns
    kept = decision.named_values(findings, at)
    return {
        "Name": [each.name for each in kept],
        "Value": [each.value for each in kept],
        "May Be Raised": ["yes" if rises else "no" for rises in findings.kept.milp.may_rise[at].tolist()],
    }


def _as_written(findings: Findings, at: Ints) -> Table:
    """The columns that differ from the table's where the modeller wrote another number than Pyomo keeps."""
    optimum, figures = findings.optimum, as_written(findings, at)
    columns = {"value": figures.value}
    columns |= dict(zip(("lo", "hi", "alone_lo", "alone_hi"), (*figures.joint, *figures.alone), strict=True))
    columns |= {"decrease": figures.value - figures.joint[0], "increase": figures.joint[1] - figures.value}
    if optimum.written.in_body[at].any():
        columns["final_value"] = optimum.written.number(at, optimum.values[findings.data.owner[at]])
    return {name: column.tolist() for name, column in columns.items()} | {"marginal": optional(figures.marginal)}


def _flags(held: bool, remarks: tuple[tuple[str, ...], ...]) -> str:
    return ", ".join(dict.fromkeys(sum(remarks, (HELD,) if held else ())))


def _sheet(book: Book, styles: Styles, name: str, by_header: Table) -> None:
    columns = [
        Column(header, cells, BLUE if header.startswith("Joint") or header == "Room" else GREY, shares=header == "Room")
        for header, cells in by_header.items()
    ]
    if not fits(columns):
        raise ReportError(f"A sheet cannot hold {len(columns[0].cells):,} rows. Write a .csv file instead.")
    sheet = book.add_worksheet(name)
    write_table(sheet, styles, columns, _WIDTHS, mixed_units=name == "Inputs")
    sheet.freeze_panes(1, 1)
