"""Read a .csv or .tab file as it was saved, or say which cell is in doubt.

Pyomo's own readers take one dialect, and on any other they fail without naming the file, or shift the cells.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from pyomo_tae.cli.data import losses, numerals
from pyomo_tae.cli.data.decoding import DataFiles, check_decoded
from pyomo_tae.cli.data.splitting import BLANKS, QUOTED_BLANKS, TABS, Line, is_evenly_tabbed, split
from pyomo_tae.errors import ModelError

_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)  # Excel's way to name the delimiter
_LIKE_A_NUMBER = re.compile(r"\W*\d.*|#.*|[-?\u2013\u2014]+|n/?a|nan|null|none", re.IGNORECASE)  # or a missing one
NO_VALUE = "."  # Pyomo's mark for a value that is left to the Param's default


@dataclass(frozen=True)
class Layout:
    """What the ``load`` command expects of the table."""

    columns: list[str]  # by name; if there are none, all count
    values: int  # how many of those columns, from the last, hold the values of Params
    grid: bool  # all but the first row and the first column are values


class Value(NamedTuple):
    """A cell that should hold a number, such as the value of a Param."""

    line: int
    row: list[str]
    column: int


def read_table(file: str, delimiters: list[str], layout: Layout, files: DataFiles) -> list[list[str]]:
    """The header and the rows, in the columns that count; or one cell, if the file holds a single value.

    The first of the ``delimiters`` is the format's own.
    """
    usual = delimiters[0]
    text, delimiters = without_declaration(files.text(file), delimiters)
    if len(lines := split(text, delimiters[0])) <= 1 and "\n" not in text.strip():
        return [[_single_value(lines, delimiters[0], file)]]
    delimiter, lines, start = _find_header(text, delimiters, layout, file)
    check_quotes(lines, file)
    files.warnings += losses.joined_lines(lines, file)
    if len(lines) <= 1:
        return [[_single_value(lines, delimiter, file)]]
    above, header, lines = lines[:start], lines[start], lines[start + 1 :]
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
    if delimiter == BLANKS and layout.columns:
        _check_against_tabs(text, header, rows, layout, file)
    values = [
        Value(line.number, row, at)
        for line, row in zip(lines, rows, strict=True)
        for at in range(first_value, len(row))
    ]
    foreign = _has_column_with_commas(rows, first_value) if usual == BLANKS else delimiter != usual
    respell_numbers(values, delimiter, foreign, file)
    files.doubts += islice(_doubts(values, names, file), 1)

    if layout.grid:
        files.warnings += losses.repeated_columns(header, file)
    else:
        files.warnings += losses.rows_up_to_header([*above, header], columns, first_value, file)
    numbered = [Line(line.number, row) for line, row in zip(lines, rows, strict=True)]
    files.warnings += losses.odd_rows(numbered, first_value, file)
    return [names, *rows]


def without_declaration(text: str, delimiters: list[str]) -> tuple[str, list[str]]:
    """The text, and the delimiters that it may have: only one, if its first line names that."""
    declared = _DECLARED.match(text)
    return (text[declared.end() - 1 :], [declared[1]]) if declared else (text, delimiters)


def check_quotes(lines: list[Line], file: str) -> None:
    for line in lines:
        if line.unclosed:
            raise ModelError(
                f"Line {line.number} of '{file}' opens a quote that is not closed at the end of a cell, so the rows "
                "below it would be lost. Close the quote, or remove it."
            )


def _single_value(lines: list[Line], delimiter: str, file: str) -> str:
    if not lines:
        raise ModelError(f"'{file}' is empty. Add its data.")
    number, cells = lines[0].number, lines[0].cells
    if len(cells) != 1:
        raise ModelError(
            f"'{file}' has one line, with {len(cells)} cells. Give a header and rows, or a single value, as in 1234.5."
        )
    check_decoded(cells[0], number, file)
    respell_numbers([Value(number, cells, 0)], delimiter, False, file)
    return cells[0]


def _find_header(text: str, delimiters: list[str], layout: Layout, file: str) -> tuple[str, list[Line], int]:
    """The delimiter that gives the expected header, all the lines, and which is the header. A title may precede it."""
    found: list[tuple[str, list[Line], int]] = []
    for delimiter in delimiters:
        lines = split(text, delimiter)
        if layout.columns:
            headers = (at for at, line in enumerate(lines) if _positions(line.cells, layout.columns) is not None)
        else:
            headers = (at for at, line in enumerate(lines if layout.grid else lines[:1]) if len(line.cells) > 1)
        if (start := next(headers, None)) is not None:
            header = lines[start]
            if found and delimiter == TABS and "" in header.cells[1:] and not is_evenly_tabbed(text, header.number):
                continue  # these tabs only align the columns
            if _is_even(lines[start:]):
                return delimiter, lines, start
            found.append((delimiter, lines, start))
    if found:  # only tabs can show which cell of an uneven row is empty
        return next((each for each in found if each[0] in (TABS, "\t")), found[0])
    as_usual = split(text, delimiters[0])
    if not layout.columns or len(as_usual) <= 1:
        names_in_quotes = QUOTED_BLANKS in delimiters
        return (QUOTED_BLANKS, split(text, QUOTED_BLANKS), 0) if names_in_quotes else (delimiters[0], as_usual, 0)
    check_quotes(as_usual, file)
    splits = [split(text, delimiter) for delimiter in delimiters]
    header = max((lines[0] for lines in splits if lines), key=lambda line: len(line.cells))
    check_decoded("".join(header.cells), header.number, file)
    absent = next(name for name in layout.columns if _positions(header.cells, [name]) is None)
    raise ModelError(
        f"'{file}' has no column {absent!r}: its header has {', '.join(map(repr, header.cells))}. Rename the column, "
        "or correct the load command."
    )


def _is_even(lines: list[Line]) -> bool:
    return len({len(line.cells) for line in lines}) == 1


def _check_against_tabs(text: str, header: Line, rows: list[list[str]], layout: Layout, file: str) -> None:
    """Refuse a .tab file that makes as much sense split at its tabs alone, with other cells: 2 500 is then one."""
    lines = [line for line in split(text, TABS) if line.number >= header.number]
    if len(lines) != len(rows) + 1 or "" in lines[0].cells:
        return
    columns = _positions(lines[0].cells, layout.columns)
    if columns is None or not (_is_even(lines) or is_evenly_tabbed(text, header.number)):
        return
    keys = len(columns) - layout.values
    for line, row in zip(lines[1:], rows, strict=True):
        cells = line.at(columns)
        differs = [cell.strip('"') for cell in cells] != [cell.strip('"') for cell in row]
        if differs and all(cells[:keys]) and all(not cell or _is_numeral(cell) for cell in cells[keys:]):
            raise ModelError(
                f"Line {line.number} of '{file}' gives {', '.join(map(repr, cells))} if only tabs divide its cells, "
                f"but {', '.join(map(repr, row))} if spaces do too. Remove the spaces inside its cells, or save the "
                "table as a .csv file."
            )


def _positions(header: list[str], names: list[str]) -> list[int] | None:
    """Where each name stands in the header, spelled exactly or else in another case."""
    folded = [cell.casefold() for cell in header]
    if not all(name in header or folded.count(name.casefold()) == 1 for name in names):
        return None
    return [header.index(name) if name in header else folded.index(name.casefold()) for name in names]


def _cells(line: Line, header: Line, columns: list[int], first_value: int, file: str) -> list[str]:
    where, width = f"Line {line.number} of '{file}'", len(header.cells)
    if len(line.cells) > width and (line.joined or not _only_a_note_is_split(line.cells, width, columns, first_value)):
        raise ModelError(
            f"{where} has {len(line.cells)} cells, but the header has {width}. Name every column, write numbers as "
            "in 1234.5, and put a name that holds a delimiter in quotes."
        )
    cells = line.at(columns)
    if "" in cells:
        at = cells.index("")
        default = f", or write {NO_VALUE} there for the Param's default" if at >= first_value else ""
        column = repr(header.cells[columns[at]]) if header.cells[columns[at]] else f"column {columns[at] + 1}"
        raise ModelError(f"{where} has an empty cell under {column}. Fill it in or remove the line{default}.")
    check_decoded("".join(cells), line.number, file)
    return cells


def _only_a_note_is_split(cells: list[str], width: int, columns: list[int], first_value: int) -> bool:
    """Whether the extra cells of a row all come from text to the right of the columns that count.

    Had a cell further left been split, the last value would have moved right by at most the number of extra cells.
    """
    last = max(columns)
    if last == width - 1 or last not in columns[first_value:] or not _is_numeral(cells[last]):
        return False
    following = cells[last + 1 : last + 1 + len(cells) - width]
    return all(cell and cell != NO_VALUE and not _LIKE_A_NUMBER.fullmatch(cell) for cell in following)


def _is_numeral(cell: str) -> bool:
    return cell == NO_VALUE or numerals.is_plain(cell) or bool(numerals.readings(cell))


def _has_column_with_commas(rows: list[list[str]], first_value: int) -> bool:
    columns = islice(zip(*rows, strict=True), first_value, None)
    return any("," in "".join(column) and all(map(_is_numeral, column)) for column in columns)


def respell_numbers(values: list[Value], delimiter: str, foreign: bool, file: str) -> None:
    """A ``foreign`` table may have a decimal comma. In any other, only thousands are ungrouped."""
    if not foreign and all(numerals.is_plain(row[at]) for _, row, at in values):
        return
    readings = [numerals.readings(row[at]) for _, row, at in values]
    proved = numerals.proved_marks(readings)
    if foreign:
        mark = proved.pop() if len(proved) == 1 else None
    elif "," in proved or not (proved or delimiter == "," or all("," not in row[at] for _, row, at in values)):
        return
    else:
        mark = "."  # a spreadsheet with a decimal comma does not put commas between cells
    for (line, row, at), by_mark in zip(values, readings, strict=True):
        options = [by_mark[mark]] if mark in by_mark else sorted(set(by_mark.values()), key=float)
        if len(options) > 1:
            raise ModelError(
                f"Line {line} of '{file}' has {row[at]!r}, which may mean {options[0]} or {options[1]}. Save the "
                "file with commas between its cells, a decimal point, and no mark between thousands."
            )
        if options:
            row[at] = options[0]


def _doubts(values: list[Value], names: list[str], file: str) -> Iterator[str]:
    """Text among numbers, or that resembles one. It is not refused, since a Param may hold text."""
    texts = [(line, row[at], at) for line, row, at in values if not (numerals.is_plain(row[at]) or row[at] == NO_VALUE)]
    numeric = {at for _, row, at in values if numerals.is_plain(row[at])} if texts else set()
    for line, text, at in texts:
        if at in numeric or _LIKE_A_NUMBER.fullmatch(text):
            yield (
                f"Line {line} of '{file}' has {text!r} under {names[at]!r}, which is read as text. If it is a "
                "number, write it plainly, as in 1234.5."
            )
