"""The report as plain text, 100 columns wide."""

import textwrap
from collections.abc import Iterator

from rich.cells import cell_len, chop_cells, set_cell_size

from pyomo_tae.findings import Findings
from pyomo_tae.notes import notes
from pyomo_tae.report.summary import answer, subtitle
from pyomo_tae.report.table import Section, Table, sections, shown, table, tightest_first
from pyomo_tae.report.words import printable

WIDTH = 100
SHOWN_ROWS = 12
_GAP = "  "
_LEAST_LIMIT_WIDTH = 12
_MARKS = {
    "!": "A tie blocks this end. The basis changes past it; the solution or the prices may not.",
    "*": "This marginal may be one-sided. result.slopes(range) gives the slope on each side.",
    "|": "This end stops at its known limit (within=).",
}


def render(findings: Findings, most_rows: int | None = SHOWN_ROWS) -> str:
    lines = [line for sentence in [*answer(findings), subtitle(findings)] for line in _wrapped(sentence)]
    marks: set[str] = set()
    cut = False
    for section in sections(findings):
        at = tightest_first(findings, section.at)[:most_rows]
        cut |= len(at) < len(section.at)
        lines += [
            "",
            section.heading(most_rows),
            *_grid(section, table(findings, at), findings.ranging.capped[:, at].tolist(), marks),
        ]

    footer = [f"{mark} {text}" for mark, text in _MARKS.items() if mark in marks]
    if cut:
        footer.append('For all rows, use result.to_frame() or result.write("report.html").')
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


def _grid(section: Section, columns: Table, capped: list[list[bool]], marks: set[str]) -> Iterator[str]:
    """The table's lines. The marks that it uses are added to ``marks``."""
    cells = shown(columns)

    def marked(name: str, *flags: tuple[str, list[bool]]) -> list[str]:
        own = [next((mark for mark, on in flags if on[row]), "") for row in range(len(cells[name]))]
        marks.update(own)
        blank = " " * any(own)
        return [text + (mark or blank) for text, mark in zip(cells[name], own, strict=True)]

    numbers = [
        ["value", *cells["value"]],
        ["from", *marked("lo", ("!", columns["lo_tied"]), ("|", capped[0]))],
        ["to", *marked("hi", ("!", columns["hi_tied"]), ("|", capped[1]))],
        ["room", *cells["room"]],
        ["from", *cells["alone_lo"]],
        ["to", *cells["alone_hi"]],
        [section.marginal, *marked("marginal", ("*", columns["one_sided"]))],
    ]
    widths = [max(map(len, column)) for column in numbers]
    widths[4] = max(widths[4], len("one at a time") - widths[5] - len(_GAP))
    names = ["name", *cells["label"]]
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
        yield from _fitted(_GAP.join([set_cell_size(name, name_width), *middle, _shortened(limit, limit_width)]))
        if row == 0:
            yield from _fitted(_GAP.join("-" * width for width in (name_width, *widths, limit_width)))


def _shortened(text: str, width: int) -> str:
    """Without its middle, since a name's end holds the index."""
    if cell_len(text) <= width or not width:
        return text if width else ""
    tail = set_cell_size(text[::-1], (width - 2) // 2)[::-1]
    return f"{set_cell_size(text, width - 2 - cell_len(tail))}..{tail}"


def _fitted(line: str) -> list[str]:
    """Only numbers of extreme length ever need wrapping."""
    line = line.rstrip()
    return [line] if cell_len(line) <= WIDTH else textwrap.wrap(line, WIDTH, break_on_hyphens=False)


def _nearer_limit(decrease: float, increase: float, lo_limit: str | None, hi_limit: str | None) -> str:
    nearer, farther = (lo_limit, hi_limit) if decrease <= increase else (hi_limit, lo_limit)
    return printable(nearer or farther or "")


def _share(room: int, names: list[str], limits: list[str]) -> tuple[int, int]:
    """Widths for the names and the limits. The limits give way first, and go if too little is left."""
    name, limit = max(map(cell_len, names)), max(map(cell_len, limits))
    if room - name >= min(limit, _LEAST_LIMIT_WIDTH):
        return name, min(limit, room - name)
    return max(min(name, room + len(_GAP)), len(names[0])), 0
