"""One table of ranges as text. Where whole names do not fit, the rows are grouped under their components."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len

from pyomo_tae.answers.findings.families import Families, about, member_name
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.legends import ALL_AT_ONCE, ONE_AT_A_TIME
from pyomo_tae.answers.wording.reasons import nearer_limits
from pyomo_tae.answers.wording.subjects import group_of
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import printable
from pyomo_tae.model.components import Group
from pyomo_tae.report.tables.cells import Cell, labels, shown, sided
from pyomo_tae.report.tables.sections import Section
from pyomo_tae.report.text import grid
from pyomo_tae.report.text.grid import INDENT, Column, Layout
from pyomo_tae.vary.parts import NOBODY

_NAME, _LIMIT = "name", "limit"
_KEPT_COLUMNS = 7  # up to the effect; beside very long numbers, the reduced cost and the marginal give way
_SHORT_NAME = 12  # the columns move closer together before names this short get lines of their own


@dataclass(frozen=True)
class _Rows:
    order: list[int]  # of the data
    names: list[str]
    headings: dict[int, str]  # by the row that they stand above
    abouts: list[tuple[str, str]]  # of the components that have no heading


class Printed(NamedTuple):
    lines: list[str]
    cells: list[Cell]
    abouts: list[tuple[str, str]]  # still to be printed


def ranges_table(findings: Findings, section: Section, at: Ints, width: int) -> Printed:
    """A limit whose name does not fit the width is numbered, and named below the table."""
    cells, limits = shown(findings, at), list(map(printable, nearer_limits(findings, at)))
    families = Families.of(group_of(findings, k) for k in at.tolist())
    layout, rows = Layout(width), _whole(findings, at, families)
    columns, over = _columns(section, cells, layout)
    for_a_number = max(len(_LIMIT), len(f"({len(set(limits))})"))

    def room() -> int:
        return width - layout.span(columns) - len(layout.gap)

    if max(map(cell_len, [_NAME, *rows.names])) + max(map(cell_len, [_LIMIT, *limits])) > room():
        rows = _grouped(findings, at, families)
    if min(sorted(map(cell_len, rows.names))[len(at) // 2], _SHORT_NAME) + for_a_number > room():
        layout = Layout(width, gap=" ")
        columns, over = _columns(section, cells, layout)
    while room() < len(_NAME) + for_a_number and len(columns) > _KEPT_COLUMNS:  # or every row would wrap
        over = over[: layout.span(columns[:-1])].rstrip()
        columns.pop()
    name_width = grid.name_width([_NAME, *rows.names], room() - for_a_number)
    for_limits = room() - name_width
    numbered: dict[str, str] = {}

    lines = _top(section.heading(len(at)), " " * name_width + over, layout)
    lines += layout.row(0, _NAME, name_width, columns, _LIMIT)
    for line, (k, name) in enumerate(zip(rows.order, rows.names, strict=True)):
        if line in rows.headings:
            lines += grid.wrapped(rows.headings[line])
        limit = limits[k]
        if limit and cell_len(limit) > for_limits:
            limit = numbered.setdefault(limit, f"({len(numbered) + 1})")
        lines += layout.row(k + 1, name, name_width, columns, limit)
    lines += grid.packed([f"{number} {limit}" for limit, number in numbered.items()])
    return Printed(lines, [cell for column in cells.values() for cell in column], rows.abouts)


def _whole(findings: Findings, at: Ints, families: Families) -> _Rows:
    return _Rows(list(range(len(at))), labels(findings, at), {}, list(map(_about, families.names, families.first)))


def _about(family: str, group: Group) -> tuple[str, str]:
    return printable(family), printable(about(group))


def _grouped(findings: Findings, at: Ints, families: Families) -> _Rows:
    """Components come in the order of their first rows."""
    order = np.argsort(families.number, kind="stable")
    rows = _Rows(order.tolist(), [], {}, [])
    for name, group, size in zip(families.names, families.first, np.bincount(families.number).tolist(), strict=True):
        members = at[order[len(rows.names) : len(rows.names) + size]]
        if size > 1:
            rows.headings[len(rows.names)] = ": ".join(filter(None, _about(name, group)))
            rows.names.extend(INDENT + _member(findings, k) for k in members.tolist())
        else:
            rows.names.extend(labels(findings, members))
            rows.abouts.append(_about(name, group))
    return rows


def _member(findings: Findings, at: int) -> str:
    """Its index, and a coefficient's variable; or else its name."""
    names, kind, owner = findings.names, findings.data.kind[at], findings.data.owner[at]
    index = "" if owner == NOBODY else member_name(names.group(at), findings.labels.name(owner))
    return sided(kind, ": ".join(filter(None, [index, names.variable_name(at)])) or names.name(at))


def _columns(section: Section, cells: dict[str, list[Cell]], layout: Layout) -> tuple[list[Column], str]:
    """The figures, and the line above their headers."""
    headers = {"value": "value", "lo": "from", "hi": "to", "room": "room", "alone_hi": "to"}
    columns = [Column.of_figures(header, cells[name]) for name, header in headers.items()]
    columns.insert(4, Column.of_figures("from", cells["alone_lo"], len(ONE_AT_A_TIME) - layout.span(columns[4:])))
    over = " " * layout.span(columns[:1]) + layout.gap + ALL_AT_ONCE.center(layout.span(columns[1:4]) - len(layout.gap))
    over += ONE_AT_A_TIME.rjust(layout.span(columns[4:]))
    prices = {"effect": "effect", "marginal": section.marginal}
    if any(cell.text != "0" for cell in cells.get("reduced_cost", ())):
        prices["reduced_cost"] = "reduced cost"
    for name, header in prices.items():
        above, _, below = header.rpartition(" ")
        above += " " * any(cell.remarks for cell in cells[name])
        columns.append(Column.of_figures(below, cells[name], len(above)))
        over += above.rjust(layout.span(columns[-1:]))
    return columns, over


def _top(title: str, over: str, layout: Layout) -> list[str]:
    """The title shares the line of the headers that span columns, if there is room."""
    if over.startswith(" " * len(title + INDENT)):
        return layout.fitted(title + over[len(title) :])
    return [*grid.wrapped(title), *layout.fitted(over)]
