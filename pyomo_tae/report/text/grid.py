"""Lay out tables and paragraphs in 100 columns, without ever cutting a name."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len, chop_cells

from pyomo_tae.answers.wording.legends import MARKS
from pyomo_tae.common.words import WIDTH, printable
from pyomo_tae.report.tables.cells import Cell

INDENT = "  "
_NARROWING = 5


def wrapped(text: str, first: str = "", rest: str = "") -> list[str]:
    text = printable(text)
    # Wide characters take two cells each, which textwrap does not know.
    for width in range(WIDTH, WIDTH // 2 - 1, -_NARROWING):
        lines = textwrap.wrap(text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)
        if all(cell_len(line) <= WIDTH for line in lines):
            break
    return lines


@dataclass(frozen=True)
class Column:
    """``texts`` has the header first, and all are equally wide."""

    texts: list[str]

    @classmethod
    def of_figures(cls, header: str, cells: Sequence[Cell], least_width: int = 0) -> "Column":
        """The digits line up, whichever cells have a mark."""
        blank = " " * any(remark in MARKS for cell in cells for remark in cell.remarks)
        texts = [header + blank, *(_marked(cell, blank) if cell.remarks else cell.text + blank for cell in cells)]
        width = max(least_width, *map(len, texts))
        return cls([text.rjust(width) for text in texts])

    @classmethod
    def of_words(cls, header: str, cells: Sequence[Cell]) -> "Column":
        texts = [header, *(cell.text for cell in cells)]
        width = max(map(len, texts))
        return cls([text.ljust(width) for text in texts])

    @property
    def width(self) -> int:
        return len(self.texts[0])


def _marked(cell: Cell, blank: str) -> str:
    words = (remark for remark in cell.remarks if remark not in MARKS)
    return " ".join([cell.text, *words]) + ("".join(MARKS.get(remark, "") for remark in cell.remarks) or blank)


@dataclass(frozen=True)
class Layout:
    """The most cells in a line of a table, and the gap between its columns."""

    width: int = WIDTH
    gap: str = INDENT

    def span(self, columns: Sequence[Column]) -> int:
        """Their width, each with the gap before it."""
        return sum(column.width + len(self.gap) for column in columns)

    def row(self, at: int, name: str, name_width: int, columns: Sequence[Column], last: str) -> list[str]:
        """A name that is too long gets a line of its own."""
        padding = name_width - cell_len(name)
        above, first = ([], name + " " * padding) if padding >= 0 else (chop_cells(name, self.width), " " * name_width)
        return above + self.fitted(self.gap.join([first, *(column.texts[at] for column in columns), last]))

    def fitted(self, line: str) -> list[str]:
        """Only numbers of extreme length ever need wrapping."""
        line = line.rstrip()
        return [line] if cell_len(line) <= self.width else wrapped(line)


def name_width(names: Sequence[str], room: int) -> int:
    """Enough for the header, which is first, and for every name that fits the room."""
    return max((length for length in map(cell_len, names) if length <= room), default=len(names[0]))


def packed(entries: Sequence[str]) -> list[str]:
    """As many to a line as fit, so that only one that is longer than a line is ever split."""
    lines: list[str] = []
    for entry in map(printable, entries):
        if lines and cell_len(joined := f"{lines[-1]}; {entry}") <= WIDTH:
            lines[-1] = joined
        else:
            lines += wrapped(entry)
    return lines
