"""Read a .csv or .tab file as it was saved, or say which cell is in doubt.

Pyomo's own readers take one dialect, and on any other they fail without naming the file, or shift the cells.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from pyomo_tae.cli import numerals
from pyomo_tae.cli.decoding import DataFiles, check_decoded
from pyomo_tae.errors import ModelError

BLANKS = " "  # as a delimiter: any run of spaces and tabs
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)  # Excel's way to name the delimiter
_TOTALS = {"total", "totals", "grand total", "sum"}
_LIKE_A_NUMBER = re.compile(r"\W*\d.*|#.*|[-?\u2013\u2014]+|n/?a|nan|null|none", re.IGNORECASE)  # or a missing one
_NO_VALUE = "."  # Pyomo's mark for a value that is left to the Param's default


@dataclass(frozen=True)
class Layout:
    """What the ``load`` command expects of the table."""

    columns: list[str]  # by name; if there are none, all count
    values: int  # how many of those columns, from the last, hold the values of Params
    grid: bool  # all but the first row and the first column are values


class _Line(NamedTuple):
    number: int
    cells: list[str]  # without the empty ones at the end


class _Value(NamedTuple):
    """A cell that holds the value of a Param."""

    line: int
    row: list[str]
    column: int


def read_table(file: str, delimiters: str, layout: Layout, files: DataFiles) -> list[list[str]]:
    """The header and the rows, in the columns that count; or one cell, if the file holds a single value.

    The first of the ``delimiters`` is the format's own.
    """
    text, own = files.text(file), delimiters[0]
    if declared := _DECLARED.match(text):
        text, delimiters = text[declared.end() - 1 :], declared[1]
    lines = _split(text, delimiters[0], file)
    if len(lines) <= 1:
        return [[_single_value(lines, file)]]
    delimiter, (header, *lines) = _from_header(text, delimiters, layout, file)
    if not lines:
        raise ModelError(f"'{file}' has a header but no rows. Add its data.")
    columns = _positions(header.cells, layout.columns) if layout.columns else list(range(len(header.cells)))
    assert columns is not None
    names = layout.columns or header.cells
    if layout.grid:
        check_decoded("".join(names[1:]), header.number, file)
        if "" in names[1:]:
            raise ModelError(
                f"Line {header.number} of '{file}' has no name for column {names.index('', 1) + 1}. Add it."
            )
    first_value = 1 if layout.grid else len(columns) - layout.values
    rows = [_cells(line, header, columns, first_value, file) for line in lines]
    values = [
        _Value(line.number, row, at)
        for line, row in zip(lines, rows, strict=True)
        for at in range(first_value, len(row))
    ]
    _respell_numbers(values, file, foreign=delimiter != own)
    files.doubts += islice(_doubts(values, names, file), 1)
    if 0 < first_value < len(columns):
        files.warnings += islice(_odd_rows(lines, rows, first_value, file), 1)
    return [names, *rows]


def _split(text: str, delimiter: str, file: str) -> list[_Line]:
    """The lines that are not blank."""
    if delimiter == BLANKS:
        lines = [_Line(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    else:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            lines = [_Line(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise ModelError(f"Line {reader.line_num} of '{file}' cannot be read: {error}. Check its quotes.") from None
    for line in lines:
        while line.cells and not line.cells[-1]:
            line.cells.pop()
    return [line for line in lines if line.cells]


def _single_value(lines: list[_Line], file: str) -> str:
    if not lines:
        raise ModelError(f"'{file}' is empty. Add its data.")
    number, cells = lines[0]
    if len(cells) > 1:
        raise ModelError(
            f"'{file}' has one line, with {len(cells)} cells. Give a header and rows, or a single value, as in 1234.5."
        )
    check_decoded(cells[0], number, file)
    return cells[0]


def _from_header(text: str, delimiters: str, layout: Layout, file: str) -> tuple[str, list[_Line]]:
    """The delimiter that gives the expected header, and the lines from there on. A title may stand above it."""
    found = []
    for delimiter in delimiters:
        lines = _split(text, delimiter, file)
        if layout.columns:
            headers = (at for at, line in enumerate(lines) if _positions(line.cells, layout.columns) is not None)
        else:
            headers = (at for at, line in enumerate(lines if layout.grid else lines[:1]) if len(line.cells) > 1)
        if (first := next(headers, None)) is not None:
            if len({len(line.cells) for line in lines[first:]}) == 1:
                return delimiter, lines[first:]
            found.append((delimiter, lines[first:]))
    if found:  # only tabs can show which cell of an uneven row is empty
        return next((each for each in found if each[0] == "\t"), found[0])
    splits = [_split(text, delimiter, file) for delimiter in delimiters]
    if layout.columns:
        number, header = max((lines[0] for lines in splits if lines), key=lambda line: len(line.cells))
        check_decoded("".join(header), number, file)
        absent = next(name for name in layout.columns if _positions(header, [name]) is None)
        raise ModelError(
            f"'{file}' has no column {absent!r}: its header has {', '.join(map(repr, header))}. Rename the column, "
            "or correct the load command."
        )
    return delimiters[0], splits[0]


def _positions(header: list[str], names: list[str]) -> list[int] | None:
    """Where each name stands in the header, spelled exactly or else in another case."""
    folded = [cell.casefold() for cell in header]
    if not all(name in header or folded.count(name.casefold()) == 1 for name in names):
        return None
    return [header.index(name) if name in header else folded.index(name.casefold()) for name in names]


def _cells(line: _Line, header: _Line, columns: list[int], first_value: int, file: str) -> list[str]:
    where, width = f"Line {line.number} of '{file}'", len(header.cells)
    if len(line.cells) > width:
        raise ModelError(
            f"{where} has {len(line.cells)} cells, but the header has {width}. Name every column, write numbers as "
            "in 1234.5, and put a name that holds a delimiter in quotes."
        )
    cells = [line.cells[at] if at < len(line.cells) else "" for at in columns]
    if "" in cells:
        at = cells.index("")
        default = f", or write {_NO_VALUE} there for the Param's default" if at >= first_value else ""
        column = repr(header.cells[columns[at]]) if header.cells[columns[at]] else f"column {columns[at] + 1}"
        raise ModelError(f"{where} has an empty cell under {column}. Fill it in or remove the line{default}.")
    check_decoded("".join(cells), line.number, file)
    return cells


def _respell_numbers(values: list[_Value], file: str, foreign: bool) -> None:
    """A ``foreign`` delimiter often comes with a decimal comma. With the format's own, only thousands are ungrouped."""
    if not foreign and all(numerals.is_plain(row[at]) for _, row, at in values):
        return
    readings = [numerals.readings(row[at]) for _, row, at in values]
    mark = numerals.decimal_mark(readings)
    if not foreign and mark != ".":
        return
    for (line, row, at), by_mark in zip(values, readings, strict=True):
        options = [by_mark[mark]] if mark in by_mark else sorted(set(by_mark.values()), key=float)
        if len(options) > 1:
            raise ModelError(
                f"Line {line} of '{file}' has {row[at]!r}, which may mean {options[0]} or {options[1]}. Save the "
                "file with commas between its cells, a decimal point, and no mark between thousands."
            )
        if options:
            row[at] = options[0]


def _doubts(values: list[_Value], names: list[str], file: str) -> Iterator[str]:
    """Text among numbers, or that resembles one. It is not refused, since a Param may hold text."""
    texts = [
        (line, row[at], at) for line, row, at in values if not (numerals.is_plain(row[at]) or row[at] == _NO_VALUE)
    ]
    numeric = {at for _, row, at in values if numerals.is_plain(row[at])} if texts else set()
    for line, text, at in texts:
        if at in numeric or _LIKE_A_NUMBER.fullmatch(text):
            yield (
                f"Line {line} of '{file}' has {text!r} under {names[at]!r}, which is read as text. If it is a "
                "number, write it plainly, as in 1234.5."
            )


def _odd_rows(lines: list[_Line], rows: list[list[str]], keys: int, file: str) -> Iterator[str]:
    """Rows that Pyomo takes without a word, but that are seldom meant. The first ``keys`` cells are the index."""
    seen: dict[tuple[str, ...], list[str]] = {}
    for line, row in zip(lines, rows, strict=True):
        if seen.setdefault(tuple(row[:keys]), row) != row:
            yield f"Line {line.number} of '{file}' gives {', '.join(row[:keys])} again, and replaces the values above."
    if rows[-1][0].casefold() in _TOTALS:
        yield f"Line {lines[-1].number} of '{file}', {rows[-1][0]!r}, is read as data. Remove it if it is a sum."
