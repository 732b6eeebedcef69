"""Match selections to the model: which variables, constraints and symbols each one names."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core.base import Constraint, Param, Var

from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.errors import SelectionError
from pyomo_tae.model import components
from pyomo_tae.model.reading import Reading
from pyomo_tae.vary.selections import Bounds, Named, Params, Rhs, Selection


@dataclass(frozen=True)
class Pick:
    """The members that one selection names, by position, with their scales (NaN: relative) and limits."""

    selection: Selection
    at: Ints
    scale: Floats
    limits: Floats


def _pick(selection: Selection, at: list[int] | Ints, members: list[Any], indices: list[Any]) -> Pick:
    scale, limits = selection._scales(members, indices), selection._limits(members, indices)
    return Pick(selection, np.asarray(at, dtype=np.int64), scale, limits)


def pick_entities(selection: Selection, model: Any, reading: Reading) -> Pick:
    """The columns that a `Costs` or `Bounds` names, or the rows that an `Rhs` names."""
    lp, of_rows = reading.lp, isinstance(selection, Rhs)
    entities = reading.constraints if of_rows else reading.variables
    eligible = np.ones(len(entities), dtype=bool)
    if isinstance(selection, Bounds):
        eligible = ~reading.fixed & (np.isfinite(lp.lower) | np.isfinite(lp.upper))[: lp.n]
    if not selection.components and not selection._by_index:
        everything = np.flatnonzero(eligible)
        return _pick(selection, everything, entities[: len(everything)], [])

    named = list(selection._named(model))
    if not selection.components:
        whole = list(components.members(model, Constraint if of_rows else Var))
        known = set(map(id, whole))
        whole += [entity for entity in entities if id(entity) not in known]
        named = [Named(model, whole, [components.group_and_index(each)[1] for each in whole], True)]
    position = reading.row_of if of_rows else reading.column_of
    at: list[int] = []
    members, indices = [], []
    for each in named:
        before = len(at)
        for member, index in zip(each.members, each.indices, strict=True):
            if (found := position.get(id(member))) is not None and eligible[found]:
                at.append(found)
                members.append(member)
                indices.append(index)
        if each.members and len(at) == before and not each.in_block:
            raise SelectionError(_why_nothing(selection, each.members[0], position, reading.fixed))
    selection._check_keys([index for each in named for index in each.indices])
    return _pick(selection, at, members, indices)


def _why_nothing(selection: Selection, member: Any, position: dict[int, int], fixed: Bools) -> str:
    start = f"{selection!r} has nothing to vary: '{member.name}'"
    if isinstance(selection, Rhs):
        return f"{start} is inactive, has no bound, or is outside the analysed block. Leave it out."
    if id(member) not in position:
        return f"{start} is in neither the objective nor an active constraint. Leave it out."
    if fixed[position[id(member)]]:
        return f"{start} is fixed, so its bounds play no part. To vary a fixed value, use Params."
    return f"{start} has no finite bound. Leave it out."


@dataclass(frozen=True)
class Symbols:
    """The Params and fixed variables that might vary, before the model shows how they enter."""

    members: list[Any]
    values: Floats
    insisted: Bools  # named by the user, so an obstacle is an error and not a note
    picks: list[Pick]
    passed_over: list[tuple[Any, str]]


def pick_symbols(selections: list[Selection], model: Any) -> Symbols:
    members: list[Any] = []
    insisted: list[bool] = []
    picks, passed_over = [], []
    for selection in selections:
        if not isinstance(selection, Params):
            continue
        first, indices = len(members), []
        named = list(selection._named(model) if selection.components else _all_symbols(selection, model))
        for each in named:
            for member, index in _candidates(selection, each):
                if (flaw := _flaw(member, each.in_block)) is None:
                    members.append(member)
                    indices.append(index)
                    insisted.append(not each.in_block)
                elif each.in_block:
                    passed_over.append((member, flaw))
                else:
                    raise SelectionError(f"'{member.name}' cannot vary: it {flaw}. Leave it out of {selection!r}.")
        selection._check_keys([index for each in named for index in each.indices])
        picks.append(_pick(selection, np.arange(first, len(members)), members[first:], indices))
    values = np.array([member.value for member in members], dtype=float)
    return Symbols(members, values, np.array(insisted, dtype=bool), picks, passed_over)


def _all_symbols(selection: Selection, model: Any) -> Iterator[Named]:
    found = [*components.members(model, Param), *(v for v in components.members(model, Var) if v.fixed)]
    indices = [components.group_and_index(each)[1] for each in found] if selection._by_index else [None] * len(found)
    yield Named(model, found, indices, in_block=True)


def _candidates(selection: Selection, named: Named) -> list[tuple[Any, Any]]:
    """Of an indexed variable or a block, only the fixed members."""
    pairs = zip(named.members, named.indices, strict=True)
    found = [(member, index) for member, index in pairs if not member.is_variable_type() or member.fixed]
    if named.members and not found and not named.in_block:
        raise SelectionError(
            f"'{named.members[0].name}' in {selection!r} is a variable that is not fixed, so it is a decision "
            "and not a datum. Fix it, or use Costs or Bounds."
        )
    return found


def _flaw(member: Any, unasked: bool) -> str | None:
    try:
        value = member.value
    except (AttributeError, ValueError):
        value = None
    if not (isinstance(value, float | int | Real) and math.isfinite(value)):
        return "does not hold a finite number"
    if unasked and member.is_variable_type() and not member.is_continuous():
        return "is an integer variable"
    return None
