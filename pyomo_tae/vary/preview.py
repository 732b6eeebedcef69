"""Find a selected entry of the matrix before the model is read, so that a refusal of it comes at once."""

import math
from collections.abc import Iterator, Sequence

from pyomo.core.base import Constraint

from pyomo_tae.model import components, sos, templates
from pyomo_tae.model.checks import name_of
from pyomo_tae.model.leaves import is_discrete
from pyomo_tae.model.linear import Reducer
from pyomo_tae.model.reading import refusing
from pyomo_tae.model.types import Component, Member, Model, Row, Variable
from pyomo_tae.vary.members import CONSTRAINTS, VARIABLES, Wanted, listed, named
from pyomo_tae.vary.selections import Coefficients, Selection


def first_matrix_entry(selections: list[Selection], model: Model, fixing: bool) -> str | None:
    """The name of a coefficient that certainly varies and whose variable certainly can move, if there is one.

    The coefficient of a fixed variable only shifts its row, and a function as ``together`` may leave any out.
    An equality may define a total, whose coefficients are costs.
    """
    for selection in selections:
        if isinstance(selection, Coefficients) and not callable(selection.together):
            reducer = Reducer(set(), fixing)
            with refusing(name_of(model), reducer):
                for constraint, variable in _entries(selection, model, reducer, fixing):
                    return f"{variable.name} in {constraint.name}"
    return None


def _entries(selection: Coefficients, model: Model, reducer: Reducer, fixing: bool) -> Iterator[tuple[Row, Variable]]:
    rows = _by_id(selection, selection.components, CONSTRAINTS, model)
    columns = _by_id(selection, listed(selection.variables), VARIABLES, model)
    in_sos = {id(member) for each in sos.active_sets(model, fixing) for member in each.variables}

    def can_move(variable: Variable) -> bool:
        pinned = variable.fixed or is_discrete(variable) or id(variable) in in_sos
        return not pinned and (variable.lb is None or variable.lb != variable.ub)

    if selection.variables is not None and not any(map(can_move, columns.values())):
        return
    for constraint in components.members(model, Constraint):
        if selection.components and id(constraint) not in rows:
            continue
        reducer.place = constraint
        for key, coefficient in _terms(constraint, reducer).items():
            wanted = abs(coefficient) != 1 if selection.variables is None else key in columns
            if wanted and coefficient != 0 and can_move(reducer.variables[key]):
                yield constraint, reducer.variables[key]


def _by_id(selection: Selection, sources: Sequence[Component], wanted: Wanted, model: Model) -> dict[int, Member]:
    return {id(member): member for group in named(selection, sources, wanted, model) for member in group.members}


def _terms(constraint: Row, reducer: Reducer) -> dict[int, float]:
    """There are none if the constraint has no finite limit, since it is then not in the LP, or if it is an equality."""
    lower, body, upper = templates.bounded_expression(constraint)
    ends = [reducer.number(end).constant for end in (lower, upper) if end is not None]
    if body is None or not any(map(math.isfinite, ends)) or (len(ends) == 2 and ends[0] == ends[1]):
        return {}
    form = reducer.reduce(body)
    return form.terms if math.isfinite(form.constant) else {}
