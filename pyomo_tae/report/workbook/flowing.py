"""A sheet that is written from the top down, like a document, and the figures behind its charts."""

from collections.abc import Sequence
from typing import Any

from pyomo_tae.report.tables.columns import Entry
from pyomo_tae.report.workbook.sheets import Book, Sheet, Style, Styles, write_column, write_text

ROW_POINTS, _ROW_PIXELS, _LETTER_PIXELS = 15, 20, 7
_PLAIN_FIGURES = (1, 1e15)  # between these, a figure is shown with commas and two decimals
_CHART_DATA = "Chart data"
_USUAL_FONT = 11


class ChartData:
    """A hidden sheet, so that it is not printed. It is added on first use, and takes one table beside another."""

    def __init__(self, book: Book, styles: Styles) -> None:
        self._book, self._styles, self._column = book, styles, 0
        self._sheet: Sheet = None

    def series(self, columns: Sequence[tuple[str, Sequence[Entry]]]) -> list[dict[str, Any]]:
        """A series for each column after the first, which has the labels."""
        if self._sheet is None:
            self._sheet = self._book.add_worksheet(_CHART_DATA)
            self._sheet.hide()
        first, count = self._column, len(columns[0][1])
        for column, (header, cells) in enumerate(columns, first):
            self._sheet.set_column(column, column, 45 if column == first else 14)
            write_column(self._sheet, self._styles, (0, column), header, cells)
        self._column += len(columns) + 1
        labels = [_CHART_DATA, 1, first, count, first]
        return [
            {"name": [_CHART_DATA, 0, k], "categories": labels, "values": [_CHART_DATA, 1, k, count, k]}
            for k in range(first + 1, first + len(columns))
        ]


class FlowingSheet:
    """``widths`` are those of its columns, in letters."""

    def __init__(self, book: Book, styles: Styles, name: str, widths: Sequence[int]) -> None:
        self._book, self._styles, self._widths = book, styles, widths
        self.sheet, self._row = book.add_worksheet(name), 0
        self.sheet.hide_gridlines(2)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)

    def _line(self, text: str, style: Style, height: float) -> None:
        self.sheet.merge_range(self._row, 0, self._row, len(self._widths) - 1, "", style)
        write_text(self.sheet, self._row, 0, text, style)
        self.sheet.set_row(self._row, height)
        self._row += 1

    def _title(self, text: str) -> None:
        self._line(text, self._styles(bold=True, font_size=14), 24)

    def _heading(self, text: str) -> None:
        self._row += 1
        self._line(text, self._styles(bold=True, font_size=12), 20)

    def _paragraphs(self, texts: list[str], **properties: object) -> None:
        style = self._styles(text_wrap=True, valign="top", **properties)
        for text in filter(None, texts):
            self._line(text, style, ROW_POINTS * (1 + len(text) // sum(self._widths)))

    def _figure(self, name: str, value: float, span: int = 1, font_size: int = _USUAL_FONT, **properties: Any) -> None:
        """The name takes ``span`` columns, and the figure the next two."""
        least, most = _PLAIN_FIGURES
        style = self._styles(text_wrap=True, font_size=font_size, **properties)
        if span > 1:
            self.sheet.merge_range(self._row, 0, self._row, span - 1, "", style)
        write_text(self.sheet, self._row, 0, name, style)
        number = {"num_format": "#,##0.00" if least <= abs(value) < most else "General"} | properties
        style, size = self._styles(font_size=font_size, **number), font_size / _USUAL_FONT
        self.sheet.merge_range(self._row, span, self._row, span + 1, "", style)
        self.sheet.write_number(self._row, span, value, style)
        self.sheet.set_row(self._row, size * ROW_POINTS * (1 + int(size * len(name)) // sum(self._widths[:span])))
        self._row += 1

    def _bar_chart(self, chart: Any, title: str, axis: dict[str, Any], rows: int) -> None:
        """The first bar is on top, and ``axis`` describes that of the values."""
        chart.set_title({"name": title, "name_font": {"size": 11}})
        chart.set_y_axis({"reverse": True, "label_position": "low", "major_tick_mark": "none"})
        grid = {"visible": True, "line": {"color": "#DDE1E6"}}
        chart.set_x_axis({"label_position": "high", "major_gridlines": grid, **axis})
        chart.set_size({"width": min(820, _LETTER_PIXELS * sum(self._widths)), "height": rows * _ROW_PIXELS})
        chart.show_hidden_data()
        self.sheet.insert_chart(self._row + 1, 0, chart, {"description": title})
        self._row += rows + 2
