"""The report as plain text, 100 columns wide."""

import textwrap
from collections.abc import Iterator

from rich.cells import cell_len, chop_cells, set_cell_size

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.notes import notes
from pyomo_tae.answers.verdicts import answer
from pyomo_tae.common.words import AT_VALUE, printable, shortened
from pyomo_tae.report.summary import subtitle
from pyomo_tae.report.table import (
    KNOWN_LIMIT,
    ONE_SIDED,
    TIE,
    Cell,
    Section,
    Table,
    sections,
    shown,
    table,
    tightest_first,
)

WIDTH = 100
SHOWN_ROWS = 12
_GAP = "  "
_LEAST_LIMIT_WIDTH = 10
MORE_ROWS = 'For all rows, use result.to_frame() or result.write("report.html").'
_MARKS = {TIE: "!", ONE_SIDED: "*", KNOWN_LIMIT: "|"}
_FOOTNOTES = {
    TIE: "! A tie blocks this end. The basis changes past it; the solution or the prices may not.",
    ONE_SIDED: "* This marginal may be one-sided. result.slopes(range) gives the slope on each side.",
    KNOWN_LIMIT: "| This end stops at its known limit (within=).",
    AT_VALUE: "= This end is today's value itself.",
}


def render(findings: Findings, most_rows: int | None = SHOWN_ROWS) -> str:
    lines = [line for sentence in [*answer(findings), subtitle(findings)] for line in _wrapped(sentence)]
    used: set[str] = set()
    cut = False
    for section in sections(findings):
        at = tightest_first(findings, section.at)[:most_rows]
        cut |= len(at) < len(section.at)
        columns = table(findings, at)
        cells = shown(columns)
        used.update(
            part for name in ("lo", "hi", "alone_lo", "alone_hi", "marginal") for cell in cells[name] for part in cell
        )
        lines += ["", section.heading(most_rows), *_grid(section, columns, cells)]

    footer = [text for key, text in _FOOTNOTES.items() if key in used] + [MORE_ROWS] * cut
    lines += ["", *footer] if footer else []
    if listed := list(notes(findings)):
        lines += ["", "Notes", *(line for note in listed for line in _wrapped(note, "- ", "  "))]
    return "\n".join(lines)


def _wrapped(text: str, first: str = "", rest: str = "") -> list[str]:
    text = printable(text)
    # Wide characters take two cells each, which textwrap does not know.
    for width in range(WIDTH, WIDTH // 2 - 1, -5):
        lines = textwrap.wrap(text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)
        if all(cell_len(line) <= WIDTH for line in lines):
            break
    return lines


def _marked(cells: list[Cell]) -> list[str]:
    blank = " " * any(cell.remark in _MARKS for cell in cells)
    return [text + (_MARKS.get(remark, f" {remark}") if remark else blank) for text, remark in cells]


def _grid(section: Section, columns: Table, cells: dict[str, list[Cell]]) -> Iterator[str]:
    headers = {"value": "value", "lo": "from", "hi": "to", "room": "room", "alone_lo": "from", "alone_hi": "to"}
    numbers = [[header, *_marked(cells[name])] for name, header in (headers | {"marginal": section.marginal}).items()]
    widths = [max(map(len, column)) for column in numbers]
    widths[4] = max(widths[4], len("one at a time") - widths[5] - len(_GAP))
    names = ["name", *_marked(cells["label"])]
    limits = ["limit", *map(_nearer_limit, *(columns[key] for key in ("decrease", "increase", "lo_limit", "hi_limit")))]
    name_width, limit_width = _share(WIDTH - sum(widths) - 8 * len(_GAP), names, limits)

    joint, alone = sum(widths[1:4]) + 2 * len(_GAP), sum(widths[4:6]) + len(_GAP)
    over = [" " * (name_width + len(_GAP) + widths[0]), "all at once".center(joint), "one at a time".rjust(alone)]
    yield from _fitted(_GAP.join(over))
    for row, (name, limit) in enumerate(zip(names, limits, strict=True)):
        # A name that is too long gets a line of its own, so that it stays whole.
        if cell_len(name) > name_width:
            yield from chop_cells(name, WIDTH)
            name = ""
        middle = (column[row].rjust(width) for column, width in zip(numbers, widths, strict=True))
        yield from _fitted(_GAP.join([set_cell_size(name, name_width), *middle, shortened(limit, limit_width)]))
        if row == 0:
            yield from _fitted(_GAP.join("-" * width for width in (name_width, *widths, limit_width)))


def _fitted(line: str) -> list[str]:
    """Only numbers of extreme length ever need wrapping."""
    line = line.rstrip()
    return [line] if cell_len(line) <= WIDTH else textwrap.wrap(line, WIDTH, break_on_hyphens=False)


def _nearer_limit(decrease: float, increase: float, lo_limit: str | None, hi_limit: str | None) -> str:
    nearer, farther = (lo_limit, hi_limit) if decrease <= increase else (hi_limit, lo_limit)
    return printable(nearer or farther or "")


def _share(room: int, names: list[str], limits: list[str]) -> tuple[int, int]:
    """Widths for the names and the limits. The limits go only if most names need their room."""
    lengths, limit = sorted(map(cell_len, names)), max(map(cell_len, limits))
    name = min(lengths[-1], room - min(limit, _LEAST_LIMIT_WIDTH))
    if name >= max(lengths[len(lengths) // 2], len(names[0])):
        name = max(length for length in lengths if length <= name)
        return name, min(limit, room - name)
    return max(min(lengths[-1], room + len(_GAP)), len(names[0])), 0
