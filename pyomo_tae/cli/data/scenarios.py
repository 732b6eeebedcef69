"""Read a table of scenarios as it was saved: a header of names, and a row of numbers for each scenario."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pyomo_tae.cli.data import losses, numerals
from pyomo_tae.cli.data.decoding import check_decoded
from pyomo_tae.cli.data.splitting import Line, split
from pyomo_tae.cli.data.tables import Value, check_quotes, respell_numbers, without_declaration
from pyomo_tae.errors import ModelError

_DELIMITERS = [",", ";", "\t", "|"]
_OF_NAMES = ("scenario", "scenarios", "name")  # the headers of a column of names, even if those are numbers
_MOST_ABOVE = 30  # lines above the header


class ScenarioTable(NamedTuple):
    header: list[str]
    names: list[str]  # of the rows; their numbers, if the file has none
    rows: list[list[float]]
    warnings: list[str]


def read_scenarios(
    text: str, file: str, is_datum: Callable[[str], bool], check_header: Callable[[list[str]], None]
) -> ScenarioTable:
    """``is_datum`` tells the header from a title above it, and a column of data from one of names."""
    delimiter, above, header, lines = _find_header(text, file, is_datum)
    check_quotes([*above, header, *lines], file)
    check_decoded("".join(header.cells), header.number, file)
    if all(map(numerals.readings, header.cells)) and not any(map(is_datum, header.cells)):
        raise ModelError(f"Line {header.number} of '{file}' has numbers in place of a header. Name each column.")
    if not lines:
        raise ModelError(f"'{file}' has a header but no rows. Add a row for each scenario.")
    rows = [_cells(line, header, file) for line in lines]
    naming = _column_of_names(header.cells, rows, is_datum)
    used = [at for at, name in enumerate(header.cells) if at != naming and (name or any(row[at] for row in rows))]
    for at in used:
        if not header.cells[at]:
            raise ModelError(f"Line {header.number} of '{file}' has no name for column {at + 1}. Add it.")
    check_header([header.cells[at] for at in used])

    values = [Value(line.number, row, at) for line, row in zip(lines, rows, strict=True) for at in used]
    respell_numbers(values, delimiter, delimiter != _DELIMITERS[0], file)
    for line, row, at in values:
        _check_number(row[at], f"Line {line} of '{file}'", header.cells[at])
    names = [str(number) if naming is None else row[naming] or str(number) for number, row in enumerate(rows, 1)]
    above_it, last = losses.rows_above_header(above, header, used, file), Line(lines[-1].number, names[-1:])
    return ScenarioTable(
        [header.cells[at] for at in used],
        names,
        [[float(row[at]) for at in used] for row in rows],
        [*losses.joined_lines(lines, file), *above_it, *losses.total_row(last, file)],
    )


def _column_of_names(header: list[str], rows: list[list[str]], is_datum: Callable[[str], bool]) -> int | None:
    """One that is headed so, or else the first if it has text or no header."""
    has_text = any(row[0] and not numerals.readings(row[0]) for row in rows)
    found = [at for at, name in enumerate(header) if name.casefold() in _OF_NAMES] + [0] * (has_text or not header[0])
    return next((at for at in found if len(header) > 1 and not is_datum(header[at])), None)


def _find_header(text: str, file: str, is_datum: Callable[[str], bool]) -> tuple[str, list[Line], Line, list[Line]]:
    """The line that names the most data. Failing that, the widest one that stands just above the numbers."""
    text, delimiters = without_declaration(text, _DELIMITERS)
    best: tuple[tuple[int, ...], str, list[Line], int] | None = None
    for delimiter in delimiters:
        lines = split(text, delimiter)
        numbers = next((at for at, line in enumerate(lines) if any(map(numerals.readings, line.cells))), 1)
        for at, line in enumerate(lines[:_MOST_ABOVE]):
            cells = _with_whole_indices(line.cells, delimiter)
            fits = all(len(each.cells) <= len(cells) for each in lines[at + 1 :])
            rank = sum(map(is_datum, cells)), at == max(numbers - 1, 0), len(cells), fits
            if best is None or rank > best[0]:
                best = rank, delimiter, [*lines[:at], line._replace(cells=cells), *lines[at + 1 :]], at
    if best is None:
        raise ModelError(f"'{file}' is empty. Give it a header that names the data, and a row for each scenario.")
    _, delimiter, lines, at = best
    return delimiter, lines[:at], lines[at], lines[at + 1 :]


def _with_whole_indices(cells: list[str], delimiter: str) -> list[str]:
    """A name such as price[a,b] may have been typed without quotes."""
    whole: list[str] = []
    for cell in cells:
        if whole and delimiter == "," and whole[-1].count("[") > whole[-1].count("]"):
            whole[-1] += delimiter + cell
        else:
            whole.append(cell)
    return whole


def _cells(line: Line, header: Line, file: str) -> list[str]:
    if len(line.cells) > len(header.cells):
        raise ModelError(
            f"Line {line.number} of '{file}' has {len(line.cells)} cells, but the header has {len(header.cells)}. "
            "Name every column, write numbers as in 1234.5, and put a name that holds a delimiter in quotes."
        )
    check_decoded("".join(line.cells), line.number, file)
    return line.at(list(range(len(header.cells))))


def _check_number(cell: str, where: str, column: str) -> None:
    if not cell:
        raise ModelError(f"{where} has an empty cell under {column!r}. Fill it in, if only with today's value.")
    if not (numerals.is_plain(cell) and math.isfinite(float(cell))):
        remedy = "Write the new value itself, such as 1.2 for a factor" if "%" in cell else "Write it as in 1234.5"
        raise ModelError(f"{where} has {cell!r} under {column!r}, which is not a finite number. {remedy}.")
