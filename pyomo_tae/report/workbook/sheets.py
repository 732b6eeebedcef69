"""Write cells of a workbook: text that stays text, and numbers in a format that suits their column."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pyomo_tae.common.words import printable
from pyomo_tae.report.tables.columns import Entry

# XlsxWriter ships no type information.
Book: TypeAlias = Any
Sheet: TypeAlias = Any
Style: TypeAlias = Any

UNLIMITED = 1e30  # Excel Solver's own spelling, which keeps every column numeric
_MOST_DECIMALS, _DIGITS = 6, 4  # a column's typical number shows so many digits
_LONGEST = 1e11  # a larger number would not fit its column
_ROUNDING = 1e-12  # a number this near a short decimal is that decimal
_HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1}
_TITLE_LETTERS = 100  # a header holds 255, and each & takes two
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
GREY, BLUE = "#E8EAED", "#CFE2F3"


class Column(NamedTuple):
    header: str
    cells: Sequence[Entry]
    colour: str
    shares: bool = False


class Widths(NamedTuple):
    """In letters of about 8 points. Text that is longer than the ``widest`` column wraps."""

    narrowest: int
    widest: int
    printed_page: int


class _Formats(NamedTuple):
    """A number below ``least`` would show as 0 in the usual format."""

    usual: str
    least: float
    extreme: str = "0.00E+00"


_SHARE_FORMATS = _Formats("0.00%", 1e-4, "0.00####%")
_OWN_DIGITS = _Formats("General", 0)


class Styles:
    """Each format of a book, made once."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._known: dict[tuple[tuple[str, object], ...], Style] = {}

    def __call__(self, **properties: object) -> Style:
        if (key := tuple(properties.items())) not in self._known:
            self._known[key] = self._book.add_format(properties)
        return self._known[key]


def set_titles(sheet: Sheet, model_name: str) -> None:
    """Each printed page has the names of the model and the sheet, and its number."""
    name = printable(model_name)[:_TITLE_LETTERS].replace("&", "&&")  # one & would start a code
    sheet.set_header(f"&L&B{name}: &A")
    sheet.set_footer("&RPage &P of &N")
    sheet.set_margins(left=0.5, right=0.5)


def is_numeric(cells: Sequence[Entry]) -> bool:
    return any(isinstance(cell, int | float) for cell in cells)


def fits(columns: Sequence[Column], top: int = 0) -> bool:
    """Whether a sheet can hold this table, with its headers in the row ``top``."""
    return top + 1 + len(columns[0].cells) <= _MOST_ROWS and len(columns) <= _MOST_COLUMNS


def write_table(
    sheet: Sheet, styles: Styles, columns: Sequence[Column], limits: Widths, top: int = 0, mixed_units: bool = False
) -> list[int]:
    """A sheet's one table, with a filter and ready to print. It returns the widths of the columns."""
    widths = []
    for k, (header, cells, colour, shares) in enumerate(columns):
        needed = 3 + max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        widths.append(min(max(needed, len(header) // 2 + 3, limits.narrowest), limits.widest))
        sheet.set_column(k, k, widths[-1])
        write_column(sheet, styles, (top, k), header, cells, colour, shares, needed > limits.widest, mixed_units)
    sheet.set_row(top, 48)  # the third line is for the filter's button
    sheet.autofilter(top, 0, top + len(columns[0].cells), len(columns) - 1)
    sheet.set_landscape()
    # A wide table takes several pages across, each with the names, so that its letters stay legible.
    sheet.fit_to_pages(pages := math.ceil(sum(widths[1:]) / (limits.printed_page - widths[0])), 0)
    sheet.print_across()
    sheet.repeat_rows(top)
    if pages > 1:
        sheet.repeat_columns(0)
    return widths


def write_column(
    sheet: Sheet,
    styles: Styles,
    top: tuple[int, int],
    header: str,
    cells: Sequence[Entry],
    colour: str = GREY,
    shares: bool = False,
    wrap: bool = False,
    mixed_units: bool = False,
) -> None:
    """The header at ``top``, aligned like the cells below it. ``shares`` are shown in percent."""
    (first, column), numeric = top, is_numeric(cells)
    indent = {"align": "right"} if numeric else {"align": "left", "indent": int(column > 0)}
    sheet.write_string(first, column, header, styles(**_HEADER, **indent, bg_color=colour))
    if not numeric:
        style = styles(**indent, text_wrap=wrap)
        for row, cell in enumerate(cells, first + 1):
            write_text(sheet, row, column, cell, style)
        return
    formats = _SHARE_FORMATS if shares else _OWN_DIGITS if mixed_units else _formats(cells)
    usual, extreme, least = styles(num_format=formats.usual), styles(num_format=formats.extreme), formats.least
    unlimited = styles(num_format="0E+00", font_color="#6B7280")
    for row, cell in enumerate(cells, first + 1):
        if cell is None:
            continue
        if math.isinf(cell):
            sheet.write_number(row, column, math.copysign(UNLIMITED, cell), unlimited)
        else:
            sheet.write_number(row, column, cell, usual if cell == 0 or least <= abs(cell) < _LONGEST else extreme)


def _formats(cells: Sequence[Entry]) -> _Formats:
    decimals = _decimals(cells)
    return _Formats(f"#,##0.{'0' * decimals}".rstrip("."), 10.0**-decimals)


def _decimals(cells: Sequence[Entry]) -> int:
    """As few as show every number in full, or else enough for the smaller ones."""
    sizes = np.abs(np.array(cells, dtype=float))
    sizes = sizes[(sizes > 0) & (sizes < _LONGEST)]
    if not len(sizes):
        return 0
    enough = int(np.clip(_DIGITS - 1 - np.floor(np.log10(np.quantile(sizes, 0.25))), 0, _MOST_DECIMALS))
    return next((k for k in range(enough) if np.allclose(sizes.round(k), sizes, rtol=_ROUNDING, atol=0)), enough)


def write_text(sheet: Sheet, row: int, column: int, text: str | None, style: Style = None) -> None:
    if text:
        text = printable(text)
        # XlsxWriter would take text of this shape for its own rich-text XML.
        sheet.write_string(row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text, style)
