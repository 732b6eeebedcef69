"""One table of ranges as text, with its rows grouped under their components."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len

from pyomo_tae.answers.families import Families, about, member_name
from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.reasons import nearer_limits
from pyomo_tae.answers.subjects import group_of
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import printable
from pyomo_tae.report import text_grid as grid
from pyomo_tae.report.cells import Cell, labels, shown, sided
from pyomo_tae.report.sections import Section
from pyomo_tae.report.text_grid import GAP, WIDTH, Column

_ALONE, _LIMIT = "one at a time", "limit"


@dataclass(frozen=True)
class _Rows:
    at: Ints
    names: list[str]
    headings: dict[int, str]  # by the row that they stand above
    abouts: list[tuple[str, str]]  # of the components that have only one row, and so no heading


class Printed(NamedTuple):
    lines: list[str]
    cells: list[Cell]
    abouts: list[tuple[str, str]]  # still to be printed


def ranges_table(findings: Findings, section: Section, at: Ints) -> Printed:
    rows = _grouped(findings, at)
    cells = shown(findings, rows.at)
    columns, over = _columns(section, cells)
    names, limits = ["name", *rows.names], [_LIMIT, *map(printable, nearer_limits(findings, rows.at))]
    room = WIDTH - grid.span(columns) - len(GAP)
    width = grid.name_width(names, room - len(_LIMIT))
    numbered: dict[str, str] = {}
    for k, limit in enumerate(limits[1:], 1):
        if cell_len(limit) > room - width:
            limits[k] = numbered.setdefault(limit, f"({len(numbered) + 1})")

    lines = list(_top(section.heading(len(at)), " " * width + over))
    for k, (name, limit) in enumerate(zip(names, limits, strict=True)):
        if k - 1 in rows.headings:
            lines += grid.wrapped(rows.headings[k - 1])
        lines += grid.row(k, name, width, columns, limit)
    lines += grid.packed([f"{number} {limit}" for limit, number in numbered.items()])
    return Printed(lines, [cell for column in cells.values() for cell in column], rows.abouts)


def _grouped(findings: Findings, at: Ints) -> _Rows:
    """Components come in the order of their first rows."""
    families = Families.of(group_of(findings, k) for k in at.tolist())
    order = np.argsort(families.number, kind="stable")
    at, sizes = at[order], np.bincount(families.number).tolist()
    rows = _Rows(at, [], {}, [])
    for name, group, size in zip(families.names, families.first, sizes, strict=True):
        own = at[len(rows.names) : len(rows.names) + size]
        if size > 1:
            rows.headings[len(rows.names)] = ": ".join(filter(None, [name, about(group)]))
            rows.names.extend(GAP + _member(findings, k) for k in own.tolist())
        else:
            rows.names.extend(labels(findings, own))
            rows.abouts.append((printable(name), printable(about(group))))
    return rows


def _member(findings: Findings, at: int) -> str:
    names, owner = findings.names, findings.data.owner[at]
    index, variable = member_name(names.group(at), findings.labels.name(owner)), names.variable_name(at)
    text = ": ".join(filter(None, [index, variable]))
    return sided(findings.data.kind[at], text).strip() if text else sided(findings.data.kind[at], names.name(at))


def _columns(section: Section, cells: dict[str, list[Cell]]) -> tuple[list[Column], str]:
    """The figures, and the line above their headers."""
    headers = {"effect": "effect", "value": "value", "lo": "from", "hi": "to", "room": "room", "alone_hi": "to"}
    columns = [Column.of_figures(header, cells[name]) for name, header in headers.items()]
    columns.insert(5, Column.of_figures("from", cells["alone_lo"], len(_ALONE) - grid.span(columns[5:])))
    over = " " * grid.span(columns[:2]) + GAP + "all at once".center(grid.span(columns[2:5]) - len(GAP))
    over += _ALONE.rjust(grid.span(columns[5:]))
    prices = {"marginal": section.marginal}
    if any(cell.text != "0" for cell in cells.get("reduced_cost", ())):
        prices["reduced_cost"] = "reduced cost"
    for name, header in prices.items():
        above, _, below = header.rpartition(" ")
        above += " " * any(cell.remarks for cell in cells[name])
        columns.append(Column.of_figures(below, cells[name], len(above)))
        over += above.rjust(grid.span(columns[-1:]))
    return columns, over


def _top(title: str, over: str) -> Iterator[str]:
    """The title shares the line of the headers that span columns, if there is room."""
    if over.startswith(" " * (len(title) + len(GAP))):
        yield from grid.fitted(title + over[len(title) :])
    else:
        yield from [*grid.wrapped(title), *grid.fitted(over)]
