"""The decision report as plain text."""

from collections.abc import Iterator

from pyomo_tae.answers.wording.decision import OF_THE_EFFECT, THE_RANGES, UNDER_EACH_INPUT
from pyomo_tae.answers.wording.voices import said
from pyomo_tae.report.tables.cells import Cell
from pyomo_tae.report.tables.decision import Opening, Row
from pyomo_tae.report.text import grid
from pyomo_tae.report.text.grid import INDENT, Column, Layout, wrapped


def blocks(sheet: Opening) -> Iterator[list[str]]:
    yield [line for warning in sheet.warnings for line in wrapped(warning)]
    yield [
        sheet.heading,
        *grid.packed([f"{each.name} = {each.figure}" for each in sheet.decisions]),
        *(line for text in sheet.about_decisions for line in wrapped(text)),
        *wrapped(f"{sheet.objective.name}: {sheet.objective.figure}."),
    ]
    for pledge in sheet.pledges:
        yield [*wrapped(said(pledge.sentence, pledge.meaning)), *wrapped(pledge.bill)]
    if sheet.rows:
        yield [THE_RANGES, *_table(sheet)]
        yield [*wrapped(said(UNDER_EACH_INPUT, sheet.how_to_read)), *wrapped(sheet.small_print)]


def _table(sheet: Opening) -> Iterator[str]:
    """What lies past the ends stands below each row. Of the remarks, only those on the effects have room."""
    layout, names = Layout(), [sheet.headers[0], *(row.name.text for row in sheet.rows)]
    cells = [[Cell(row.today.text), Cell(row.joint.text), Cell(row.alone.text)] for row in sheet.rows]
    columns = list(map(Column.of_figures, sheet.headers[1:4], zip(*cells, strict=True)))
    effects = [sheet.headers[4], *(said(row.effect.text, *row.effect.remarks[:1]) for row in sheet.rows)]
    width = grid.name_width(names, layout.width - layout.span(columns) - len(layout.gap) - max(map(len, effects)))
    for k, name in enumerate(names):
        yield from layout.row(k, name, width, columns, effects[k])
        for sentence in _below(sheet.rows[k - 1]) if k else ():
            yield from wrapped(sentence, INDENT, 2 * INDENT)


def _below(row: Row) -> list[str]:
    return [*row.past, *(OF_THE_EFFECT[remark] for remark in row.effect.remarks[1:])]
