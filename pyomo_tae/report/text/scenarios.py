"""Scenarios as plain text."""

from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording import scenarios as words
from pyomo_tae.common.words import aligned
from pyomo_tae.report.tables.scenario_rows import ScenarioRows
from pyomo_tae.report.text.grid import INDENT, wrapped

_SHOWN = 20


def render(found: Scenarios, in_full: bool = False) -> str:
    """A conflict is too long for a column, so it follows the table."""
    table, rows = ScenarioRows.of(found), slice(None if in_full else _SHOWN)
    columns = [[each.header, *each.texts(rows)] for each in (*table.given, *table.answers, *table.variables)]
    names = table.names[rows]
    figures = aligned([(*row, "|") for row in zip([words.SCENARIO, *names], *columns, strict=True)])
    outcomes = [words.OUTCOME, *table.outcomes[rows]]
    lines = [line.removesuffix("|") + outcome for line, outcome in zip(figures, outcomes, strict=True)]
    for name, conflict in zip(names, table.conflicts[rows], strict=True):
        lines += wrapped(words.CONFLICT_OF.format(name=name, conflict=conflict), "", INDENT) if conflict else []
    cut = words.ONLY_THE_FIRST.format(shown=len(names), count=len(table.names)) if len(names) < len(table.names) else ""
    return "\n".join([words.TITLE, *wrapped(table.summary), *lines, *wrapped(cut), *wrapped(" ".join(table.notes))])
