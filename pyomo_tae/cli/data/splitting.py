"""Split the text of a table into lines and cells, noting where a quote joins several lines."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from pyomo_tae.cli.data import numerals

# Three ways to split a .tab file, which stand wherever a delimiter does.
BLANKS = "blanks"  # Pyomo's own: at any run of spaces and tabs, but not at a no-break space
QUOTED_BLANKS = "quoted blanks"  # the same, except inside quotes
TABS = "tabs"  # at each tab; as for Pyomo, a number in quotes is text

_WORD = {BLANKS: re.compile(r"[^ \t]+"), QUOTED_BLANKS: re.compile(r'"[^"\s][^"\t]*(?<! )"(?![^ \t])|[^ \t]+')}
# Between tabs, quotes enclose a cell only as a spreadsheet writes them. Neither stands alone, as a ditto mark does,
# and they never hold both a line break and a tab, as two stray quotes in different rows would.
_WITHOUT_TABS, _ON_ONE_LINE = r'(?:[^"\t]|"")*+', r'(?:[^"\n]|"")*+'
_IN_ONE_CELL = r'(?:[^"\t\n]|"")*+'  # where every line is a whole row as it stands
_BETWEEN_TABS = r' *(?:"(?![\t\n])(?P<quoted>{})(?<![\t\n])" *|(?P<bare>[^\t\n]*))(?P<end>[\t\n])'


class Line(NamedTuple):
    """One row of a table, which quotes may continue over several lines of its file."""

    number: int
    cells: list[str]  # without the empty ones at the end
    joined: int = 0  # how many lines below belong to it
    hides_rows: bool = False  # whether the quotes that join them enclose what could be rows
    unclosed: bool = False  # whether they are joined by a quote that is not closed where a cell ends

    def at(self, columns: list[int]) -> list[str]:
        return [self.cells[column] if column < len(self.cells) else "" for column in columns]


def split(text: str, delimiter: str) -> list[Line]:
    """The lines that are not blank."""
    lines: Iterator[Line]
    if delimiter in _WORD:
        words = _WORD[delimiter].findall
        lines = (Line(number, words(line.strip())) for number, line in enumerate(text.split("\n"), 1))
    elif delimiter in (TABS, "\t"):
        header_is_quoted = text.lstrip().startswith('"')  # then its writer quotes any cell
        lines = _at_tabs(text, quotes_make_text=delimiter == TABS and not header_is_quoted)
    else:
        lines = _at_delimiter(text, delimiter)
    kept = []
    for line in lines:
        line.cells[:] = map(str.strip, line.cells)
        while line.cells and not line.cells[-1]:
            line.cells.pop()
        if line.cells or line.unclosed:
            kept.append(line)
    return kept


def is_evenly_tabbed(text: str, first: int) -> bool:
    """Whether all lines from that of this number have as many tabs, as when a spreadsheet has written them."""
    return len({line.count("\t") for line in text.split("\n")[first - 1 :] if line.strip()}) == 1


def _at_tabs(text: str, quotes_make_text: bool) -> Iterator[Line]:
    enclosed = _IN_ONE_CELL if is_evenly_tabbed(text, 1) else f"{_WITHOUT_TABS}|{_ON_ONE_LINE}"
    number, cells = 1, []
    for match in re.finditer(_BETWEEN_TABS.format(enclosed), text + "\n"):
        quoted = match["quoted"]
        if quoted is None:
            cells.append(match["bare"])
        elif quotes_make_text and numerals.is_plain(quoted):
            cells.append(f'"{quoted}"')
        else:
            cells.append(quoted.replace('""', '"'))
        if match["end"] == "\n":
            breaks = "".join(cells).count("\n")
            yield Line(number, cells, breaks)
            number, cells = number + 1 + breaks, []


def _at_delimiter(text: str, delimiter: str) -> Iterator[Line]:
    lines, at = text.rstrip("\n").split("\n"), 0
    while at < len(lines):
        line = _row(lines, at, delimiter) if '"' in lines[at] else Line(at + 1, lines[at].split(delimiter))
        yield line
        at += 1 + line.joined


def _row(lines: list[str], first: int, delimiter: str) -> Line:
    """The row that starts with ``lines[first]``, which holds a quote."""

    def read(**dialect: bool) -> Line | None:
        rest = (lines[at] + "\n" for at in range(first, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, **dialect)  # type: ignore[arg-type]
        try:
            return Line(first + 1, next(reader), reader.line_num - 1)
        except csv.Error:
            return None

    # For Pyomo a quote after a space is an ordinary character. Here it opens a cell, if that closes on its line.
    has_ditto = any(cell.startswith(" ") and cell.strip() == '"' for cell in lines[first].split(delimiter))
    if not has_ditto and (padded := read(skipinitialspace=True)) and not padded.joined:
        return padded
    line = read()
    if line is None:  # a cell has outgrown the reader's limit
        return Line(first + 1, [], len(lines) - first - 1, unclosed=True)
    if not line.joined:
        return line
    hides_rows = len(line.cells) == 1 or any("\n" in cell and delimiter in cell for cell in line.cells)
    return line._replace(hides_rows=hides_rows, unclosed=read(strict=True) is None)
