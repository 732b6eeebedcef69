"""Scenarios as a section of the page, in a table that sorts and filters as those of the ranges do."""

from typing import Any

from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording import scenarios as words
from pyomo_tae.report.tables.scenario_rows import ScenarioRows

_PRINTED = 40


def section(found: Scenarios) -> dict[str, Any]:
    """What the template takes. The key of a column is its class. A phone shows the first few without scrolling."""
    table = ScenarioRows.of(found)
    outcomes = [
        (outcome, conflict) if conflict else outcome
        for outcome, conflict in zip(table.outcomes, table.conflicts, strict=True)
    ]
    columns: list[tuple[str, str, list[Any]]] = [
        ("name", words.SCENARIO.capitalize(), table.names),
        *(("given", each.header, each.texts()) for each in table.given),
        *(("figure", words.opening(each.header), each.texts()) for each in table.answers),
        ("outcome", words.OUTCOME.capitalize(), outcomes),
        *(("given", each.header, each.texts()) for each in table.variables),
    ]
    if found.findings.kept is not None:  # the outcome is then the answer
        columns.insert(1, columns.pop(len(columns) - 1 - len(table.variables)))
    return {
        "title": words.TITLE,
        "summary": table.summary,
        "notes": table.notes,
        "section": {"title": words.EACH, "order": ""},
        "columns": [{"key": key, "header": header, "over": ""} for key, header, _ in columns],
        "rows": list(zip(*(cells for *_, cells in columns), strict=True)),
        "printed": _PRINTED,
    }
