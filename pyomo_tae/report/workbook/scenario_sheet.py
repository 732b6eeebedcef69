"""Scenarios as a sheet of a workbook."""

import math

from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording import scenarios as words
from pyomo_tae.errors import ReportError
from pyomo_tae.report.tables.columns import Entry, optional
from pyomo_tae.report.tables.scenario_rows import ScenarioRows
from pyomo_tae.report.workbook.flowing import ROW_POINTS
from pyomo_tae.report.workbook.sheets import BLUE, GREY, Book, Styles, write_column, write_text

_MOST_ROWS, _MOST_COLUMNS = 1_048_000, 16_384
_NARROWEST, _WIDEST = 12, 40  # letters; longer text wraps
_PAGE_LETTERS = 190  # across a printed page
_SPANNED = 4  # the columns over which the sentences run


def add_scenarios(book: Book, styles: Styles, found: Scenarios) -> None:
    table = ScenarioRows.of(found)
    columns: list[tuple[str, list[Entry], str]] = [
        (words.SCENARIO.capitalize(), [*table.names], GREY),
        *((each.header, optional(each.numbers), GREY) for each in table.given),
        *((words.opening(each.header), optional(each.numbers), BLUE) for each in table.answers),
        (words.OUTCOME.capitalize(), [*table.outcomes], BLUE),
        *[(words.CONFLICT.capitalize(), [*table.conflicts], BLUE)] * any(table.conflicts),
        *((each.header, optional(each.numbers), GREY) for each in table.variables),
    ]
    if len(table.names) > _MOST_ROWS or len(columns) > _MOST_COLUMNS:
        raise ReportError(
            f"A sheet cannot hold {len(table.names):,} scenarios in {len(columns):,} columns. Write a .csv file."
        )
    sheet, texts = book.add_worksheet(words.TITLE), [table.summary, *table.notes]
    top, widths = len(texts) + 1, []
    for column, (header, cells, colour) in enumerate(columns):
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        widths.append(min(max(longest + 3, len(header) // 2 + 3, _NARROWEST), _WIDEST))
        sheet.set_column(column, column, widths[-1])
        write_column(sheet, styles, (top, column), header, cells, colour, wrap=longest + 3 > _WIDEST)
    spanned = max(_SPANNED, sum(sum(widths[: k + 1]) <= _PAGE_LETTERS * 2 // 3 for k in range(len(widths))))
    for row, text in enumerate(texts):
        style = styles(text_wrap=True, valign="top", bold=row == 0)
        sheet.merge_range(row, 0, row, spanned - 1, "", style)
        write_text(sheet, row, 0, text, style)
        sheet.set_row(row, ROW_POINTS * (1 + len(text) // sum(widths[:spanned])))
    sheet.set_row(top, 48)  # the third line is for the filter's button
    sheet.autofilter(top, 0, top + len(table.names), len(columns) - 1)
    sheet.freeze_panes(top + 1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(pages := math.ceil(sum(widths[1:]) / (_PAGE_LETTERS - widths[0])), 0)
    sheet.print_across()
    sheet.repeat_rows(top)
    if pages > 1:
        sheet.repeat_columns(0)
