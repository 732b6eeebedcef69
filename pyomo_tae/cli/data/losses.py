"""Warnings that name the rows of a table which Pyomo would drop or merge without a word."""

from collections.abc import Hashable, Iterator

from pyomo.dataportal.process_data import _process_token as parsed

from pyomo_tae.cli.data import numerals
from pyomo_tae.cli.data.decoding import some
from pyomo_tae.cli.data.splitting import Line

_TOTALS = {"total", "totals", "grand total", "sum"}


def joined_lines(lines: list[Line], file: str) -> Iterator[str]:
    """A note may run over several lines, but two ditto marks look just the same, and hide the rows between them."""
    if joined := [line.number + below for line in lines if line.hides_rows for below in range(line.joined + 1)]:
        yield (
            f"In '{file}', a quoted cell runs over a line's end on {_lines(joined)}. If those quotes are ditto marks "
            "or strays, remove them: the rows between them are not read."
        )


def rows_up_to_header(lines: list[Line], columns: list[int], keys: int, file: str) -> Iterator[str]:
    """Rows that are taken for a title, or for the header, which is the last of the ``lines``."""
    *above, header = lines
    yield from rows_above_header(
        [line for line in above if len(line.cells) > max(columns)], header, columns[keys:], file
    )
    if all(map(numerals.is_plain, header.cells)):
        yield f"Line {header.number} of '{file}' is taken for the header. If it is data, add a header above it."


def rows_above_header(above: list[Line], header: Line, columns: list[int], file: str) -> Iterator[str]:
    """Lines that are taken for a title, but have a number in one of these columns."""
    if rows := [line.number for line in above if any(map(numerals.readings, line.at(columns)))]:
        yield (
            f"In '{file}', what stands above the header on line {header.number} is not read. Move any data on "
            f"{_lines(rows)} below it."
        )


def repeated_columns(header: Line, file: str) -> Iterator[str]:
    """In a grid, the names of the columns are indices too."""
    last = {parsed(name): at for at, name in enumerate(header.cells[1:])}
    if lost := [repr(name) for at, name in enumerate(header.cells[1:]) if last[parsed(name)] != at]:
        yield (
            f"In '{file}', the values under {some(lost)} are replaced by a later column, whose name is read as the "
            "same. Give each column its own name."
        )


def odd_rows(rows: list[Line], keys: int, file: str) -> Iterator[str]:
    """The first ``keys`` cells of each row are its index."""
    if not keys:
        if lost := [row.number for row in rows if row.cells != rows[0].cells]:
            yield f"'{file}' is loaded without an index, so its first row is read, and not {_lines(lost)}."
        return
    yield from _merged_codes(rows, keys, file)
    latest: dict[Hashable, Line] = {}
    repeated = []
    for row in rows:
        index = parsed(tuple(row.cells[:keys]))
        if latest.get(index, row).cells[keys:] != row.cells[keys:]:
            repeated.append(row)
        latest[index] = row
    if repeated:
        first, *others = repeated
        yield (
            f"Line {first.number} of '{file}' gives {', '.join(first.cells[:keys])} again, and replaces the values "
            "above." + (f" The same happens on {_lines([row.number for row in others])}." if others else "")
        )
    if keys < len(rows[-1].cells):
        yield from total_row(rows[-1], file)


def total_row(last: Line, file: str) -> Iterator[str]:
    if last.cells[0].casefold() in _TOTALS:
        yield f"Line {last.number} of '{file}', {last.cells[0]!r}, is read as data. Remove it if it is a sum."


def _merged_codes(rows: list[Line], keys: int, file: str) -> Iterator[str]:
    """Pyomo reads a code as a number if it can, so 2.1 and 2.10 are one, and so are 7 and 007."""
    merged = {}
    for column in range(keys):
        first_spelling: dict[Hashable, str] = {}
        for row in rows:
            code = row.cells[column]
            if (first := first_spelling.setdefault(parsed(code), code)) != code:
                merged[row.number] = f"{code!r} on line {row.number} is read as the same code as {first!r}"
    if merged:
        number, *others = sorted(merged)
        yield (
            f"In '{file}', {merged[number]}. "
            + (f"Codes also merge on {_lines(others)}. " if others else "")
            + "If they differ, begin each with a letter."
        )


def _lines(numbers: list[int]) -> str:
    return f"{'line' if len(numbers) == 1 else 'lines'} {some(list(map(str, numbers)))}"
