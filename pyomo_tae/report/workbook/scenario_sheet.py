"""Scenarios as a sheet of a workbook."""

from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording import scenarios as words
from pyomo_tae.errors import ReportError
from pyomo_tae.report.tables.columns import optional
from pyomo_tae.report.tables.scenario_rows import ScenarioRows
from pyomo_tae.report.workbook.flowing import ROW_POINTS
from pyomo_tae.report.workbook.sheets import BLUE, GREY, Book, Column, Styles, Widths, fits, write_table, write_text

_WIDTHS = Widths(narrowest=12, widest=40, printed_page=190)
_SPANNED = 4  # the columns over which the sentences run


def add_scenarios(book: Book, styles: Styles, found: Scenarios) -> None:
    table = ScenarioRows.of(found)
    columns = [
        Column(words.SCENARIO.capitalize(), table.names, GREY),
        *(Column(each.header, optional(each.numbers), GREY) for each in table.given),
        *(Column(words.opening(each.header), optional(each.numbers), BLUE) for each in table.answers),
        Column(words.OUTCOME.capitalize(), table.outcomes, BLUE),
        *([Column(words.CONFLICT.capitalize(), table.conflicts, BLUE)] if any(table.conflicts) else []),
        *(Column(each.header, optional(each.numbers), GREY) for each in table.variables),
    ]
    texts = [table.summary, *table.notes]
    if not fits(columns, top := len(texts) + 1):
        raise ReportError(
            f"A sheet cannot hold {len(table.names):,} scenarios in {len(columns):,} columns. Write a .csv file."
        )
    sheet = book.add_worksheet(words.TITLE)
    widths = write_table(sheet, styles, columns, _WIDTHS, top)
    spanned = max(_SPANNED, sum(sum(widths[: k + 1]) <= _WIDTHS.printed_page * 2 // 3 for k in range(len(widths))))
    for row, text in enumerate(texts):
        style = styles(text_wrap=True, valign="top", bold=row == 0)
        sheet.merge_range(row, 0, row, spanned - 1, "", style)
        write_text(sheet, row, 0, text, style)
        sheet.set_row(row, ROW_POINTS * (1 + len(text) // sum(widths[:spanned])))
    sheet.freeze_panes(top + 1, 0)
