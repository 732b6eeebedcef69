"""What is kept: the variables that ``keep=`` names, and `AtLeast`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.errors import SelectionError
from pyomo_tae.model.checks import name_of
from pyomo_tae.model.leaves import is_discrete
from pyomo_tae.model.types import Component, Model, Variable
from pyomo_tae.vary.members import VARIABLES, named
from pyomo_tae.vary.selections import Costs, describe

_INTEGERS = "integers"
_NAME_SOME = 'Name the variables that must be decided now, as in keep=model.open, or pass keep="integers".'


class AtLeast:
    """Decisions for ``keep=`` that may still be raised, as a capacity may, but not lowered.

    Use it where demand may rise, since an optimal plan mostly has no reserve.

    Args:
        *variables: Indexed variables, single members, slices, blocks, lists of these, or ``"integers"``.
    """

    def __init__(self, *variables: Component) -> None:
        if not variables:
            raise SelectionError("AtLeast names nothing. Give it the variables that may still be raised.")
        self.variables = variables

    def __repr__(self) -> str:
        return f"AtLeast({', '.join(map(describe, self.variables))})"


@dataclass(frozen=True)
class Keeping:
    """Masks on the columns. A variable that is named both ways is kept outright. A fixed one is no decision."""

    kept: Bools
    may_rise: Bools


def check_keep(keep: Any, model: Model) -> None:
    """Refuse what names no variable, before any costly work."""
    for source, _ in _sources(keep, False):
        if not isinstance(source, str):
            list(named("keep=", [source], VARIABLES, model))


def _sources(keep: Any, may_rise: bool) -> Iterator[tuple[Any, bool]]:
    if isinstance(keep, AtLeast):
        yield from _sources(keep.variables, True)
    elif isinstance(keep, list | tuple):
        for each in keep:
            yield from _sources(each, may_rise)
    elif isinstance(keep, str) and keep != _INTEGERS:
        raise SelectionError(f"keep={keep!r} is no variable of the model. {_NAME_SOME}")
    else:
        yield keep, may_rise


def keeping(keep: Any, model: Model, variables: list[Variable]) -> Keeping:
    """``variables`` are the columns of the LP."""
    outright, rising, unused = *np.zeros((2, len(variables)), dtype=bool), None
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    for source, may_rise in _sources(keep, False):
        mask = rising if may_rise else outright
        if isinstance(source, str):
            integer = np.array([is_discrete(each) and not each.fixed for each in variables], dtype=bool)
            if not integer.any():
                raise SelectionError(
                    f"keep=\"integers\" names nothing, since '{name_of(model)}' has no integer variable that is not "
                    "fixed. Name the variables that must be decided now, as in keep=model.capacity."
                )
            mask |= integer
            continue
        for group in named("keep=", [source], VARIABLES, model):
            columns = [column_of.get(id(member)) for member in group.members]
            mask[[column for column in columns if column is not None]] = True
            if group.members and not group.in_block and set(columns) == {None}:
                unused = group.members[0] if unused is None else unused
    if not (outright | rising).any():
        if unused is None:
            raise SelectionError(f"keep= names no variable that the model uses. {_NAME_SOME}")
        raise SelectionError(
            f"'{unused.name}' in keep= is in neither the objective nor an active constraint, so there is nothing "
            f"to keep. {_NAME_SOME}"
        )
    kept = (outright | rising) & ~np.array([each.fixed for each in variables])
    if not kept.any():
        raise SelectionError(
            f"'{variables[(outright | rising).argmax()].name}' is fixed, as is every variable in keep=, so no other "
            "decision could compete with it. Unfix the decisions: keep= itself holds them at their values."
        )
    return Keeping(kept, kept & ~outright)


def costs_of_the_kept(
    keep: Any, model: Model, variables: list[Variable], cost: Floats, effective: bool = False, **options: Any
) -> Costs:
    """What varies by default, given the LP's columns and their costs.

    Where none of the kept variables is in the objective itself, their costs are in its totals, and so ``effective``.
    """
    columns = np.flatnonzero(keeping(keep, model, variables).kept)
    return Costs([variables[j] for j in columns.tolist()], effective=effective or not cost[columns].any(), **options)
