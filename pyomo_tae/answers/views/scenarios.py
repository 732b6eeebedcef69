"""`Result.scenarios`: check a whole table, and then solve each of its rows.

Each row gets a HiGHS model of its own, and starts from today's basis. So even among tied optima, its answer does not
depend on the rows before it.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.builds import check_builds
from pyomo_tae.answers.views.keys import Key, Keys, fault_of
from pyomo_tae.answers.views.mappings import chosen_columns
from pyomo_tae.answers.views.what_if import what_if
from pyomo_tae.answers.wording.conflicts import conflict_clause
from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.model.types import Component
from pyomo_tae.parametric.warm import Warm
from pyomo_tae.vary.kinds import INPUT

if TYPE_CHECKING:
    import pandas as pd

Table: TypeAlias = "pd.DataFrame | Iterable[Mapping[Any, Any]] | Mapping[Any, Mapping[Any, Any]]"
Cells: TypeAlias = Iterable[tuple[Any, Any]]

_PYOMOS_BOUND = "{label} (Pyomo's bound)"
_FORMS = (
    'scenarios takes a data frame, a list of dicts such as [{"fuel": 1.2}], or a dict of named dicts such as '
    '{"dear": {"fuel": 1.2}}'
)


@dataclass(frozen=True)
class Given:
    """A table that has been checked. Its arrays have a row for each scenario and a column for each datum."""

    names: Sequence[Hashable]  # of the rows; a data frame's own index
    labels: list[str]
    at: Ints
    today: Floats  # under each label
    numbers: Floats  # as they were given, or today's where a row has none
    values: Floats  # the same as a `Range` has them

    def row_names(self) -> list[str]:
        return [", ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in self.names]


@dataclass(frozen=True)
class Scenarios:
    """The answers, row by row. A figure is NaN where `WhatIf` has None."""

    findings: Findings
    given: Given
    status: list[str]
    objective: Floats
    loss: Floats
    kept_objective: Floats
    conflicts: list[str]  # in words
    variables: list[tuple[str, Floats]]


def read(keys: Keys, table: Any) -> Given:
    if hasattr(table, "columns") and hasattr(table, "index"):
        columns, cells = list(table.columns), table.to_numpy(dtype=object)
        return checked(keys, table.index, (zip(columns, row, strict=True) for row in cells), columns)
    if isinstance(table, str | bytes) or not isinstance(table, Iterable):
        raise OptionError(f"{_FORMS}, but was given {table!r}. Read a file with pandas.read_csv.")
    rows = list(table.values() if isinstance(table, Mapping) else table)
    names = list(table) if isinstance(table, Mapping) else range(len(rows))
    for name, row in zip(names, rows, strict=True):
        if not isinstance(row, Mapping):
            remedy = " Pass a dict of columns through pandas.DataFrame, and a single scenario to what_if."
            raise OptionError(
                f"{_FORMS}, but {_called(name)} is of type {type(row).__name__}.{remedy * isinstance(table, Mapping)}"
            )
    return checked(keys, names, map(keys.pairs, rows))


def checked(keys: Keys, names: Sequence[Hashable], rows: Iterable[Cells], header: Sequence[Any] = ()) -> Given:
    """Each row has pairs of a key and a number. A ``header`` has keys that count even if there are no rows."""
    columns: dict[int, tuple[Key, str]] = {}

    def found(given: Any, seen: Iterable[int]) -> Key:
        key = keys.find(given, "scenarios")
        if key.at in seen:
            raise OptionError(f"scenarios was given '{keys.directory.label(key.at)}' twice in one row. Leave one out.")
        if key.at not in columns:
            label = given if isinstance(given, str) else keys.directory.label(key.at)
            plain = keys.today(key) == keys.today(key._replace(by_name=True))
            columns[key.at] = key, label if plain else _PYOMOS_BOUND.format(label=label)
        return key

    for given in header:
        found(given, columns)
    cells: list[dict[int, tuple[Key, float]]] = []
    for name, row in zip(names, rows, strict=True):
        cells.append({})
        for given, number in row:
            key = found(given, cells[-1])
            if fault := fault_of(number):
                raise OptionError(
                    f"In {_called(name)}, the value under '{columns[key.at][1]}' is {fault}. Give each cell a finite "
                    f"number; today's is {keys.today(key):.12g}."
                )
            cells[-1][key.at] = key, float(number)

    firsts = [key for key, _ in columns.values()]
    numbers, values = np.zeros((2, len(cells), len(columns)))
    for i, each in enumerate(cells):
        for j, first in enumerate(firsts):
            key, number = each.get(first.at) or (first, keys.today(first))
            values[i, j] = keys.value(key, number)
            numbers[i, j] = number if key == first else keys.number(first, values[i, j])
    at, today = np.array(list(columns), dtype=np.int64), np.array([keys.today(key) for key in firsts])
    return Given(names, [label for _, label in columns.values()], at, today, numbers, values)


def solved(findings: Findings, given: Given, variables: Component, shown: bool | None) -> Scenarios:
    columns, count = chosen_columns(findings, variables, "scenarios", "a scenario"), len(given.names)
    members = [findings.labels.components[j] for j in columns]
    figures, plans = np.full((3, count), np.nan), np.full((len(columns), count), np.nan)
    status, conflicts = [], []
    with progress.shown(shown, "Solving the scenarios"):
        _try_the_extremes(findings, given)
        progress.expect(count)
        for row, (name, new) in enumerate(zip(given.names, given.values, strict=True)):
            if findings.data.inputs is not None:  # a build's own remark takes the place of the bar
                progress.remark("scenario", f"{row + 1:,} of {count:,}")
            with _naming(name):
                answer = what_if(findings, given.at, new, Warm(findings.solution.vertex), progress=False)
            figures[:, row] = np.array([answer.objective, answer.loss, answer.kept_objective], dtype=float)
            if answer.values is not None:
                plans[:, row] = [answer.values[member] for member in members]
            status.append(answer.status)
            conflicts.append(conflict_clause(findings, answer._conflict) if len(answer._conflict) else "")
            progress.advance()
    named = list(zip(map(findings.labels.name, columns), plans, strict=True))
    return Scenarios(findings, given, status, figures[0], figures[1], figures[2], conflicts, named)


def _try_the_extremes(findings: Findings, given: Given) -> None:
    """A function that refuses a value of an input mostly refuses its least or its greatest. Those are built first."""
    inputs = given.values[:, findings.data.kind[given.at] == INPUT]
    for row in np.unique([inputs.argmin(axis=0), inputs.argmax(axis=0)]).tolist() if len(inputs) > 1 else ():
        values = findings.data.value.copy()
        values[given.at] = given.values[row]
        with _naming(given.names[row]):
            check_builds(findings, values)


@contextmanager
def _naming(name: Hashable) -> Iterator[None]:
    try:
        yield
    except (OptionError, NumericalError) as error:
        raise type(error)(f"No answer for {_called(name)}. {error}") from error.__cause__


def _called(name: Hashable) -> str:
    return f"the scenario {name!r}" if isinstance(name, str) else f"the scenario {name}"
