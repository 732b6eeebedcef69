"""Match selections to the model: which variables or constraints each one names."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from pyomo.core.base import Constraint, Var

from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.errors import SelectionError
from pyomo_tae.model import components
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Index, Member, Model
from pyomo_tae.vary.members import CONSTRAINTS, VARIABLES, Named, named
from pyomo_tae.vary.selections import Bounds, Rhs, Selection, options_of


@dataclass(frozen=True)
class Pick:
    """The members that one selection names, by position, with their scales (NaN: relative) and limits."""

    selection: Selection
    at: Ints
    insisted: Bools  # named by the user, and not only found in the model or in a block
    scale: Floats
    limits: Floats
    factor_names: list[Hashable] | None  # from the user's function, if there is one

    @classmethod
    def of(
        cls,
        selection: Selection,
        at: list[int] | Ints,
        insisted: list[bool] | Bools,
        members: list[Member],
        indices: list[Index],
        partners: list[Member] | None = None,
    ) -> "Pick":
        """Without the members that the user's function leaves constant."""
        options = options_of(selection)
        scale, limits = options.scales(members, indices), options.limits(members, indices)
        keep: Bools | slice = slice(None)
        if (names := options.factor_names(members, partners)) is not None:
            keep = np.array([name is not None for name in names], dtype=bool)
            names = [name for name in names if name is not None]
        positions, by_name = np.asarray(at, dtype=np.int64), np.asarray(insisted, dtype=bool)
        return cls(selection, positions[keep], by_name[keep], scale[keep], limits[:, keep], names)


def pick_entities(selection: Selection, model: Model, reading: Reading) -> Pick:
    """The columns that a `Costs` or `Bounds` names, or the rows that an `Rhs` names."""
    lp, of_rows, options = reading.lp, isinstance(selection, Rhs), options_of(selection)
    entities = reading.constraints if of_rows else reading.variables
    eligible = np.ones(len(entities), dtype=bool)
    if isinstance(selection, Bounds):
        eligible = ~reading.fixed & (np.isfinite(lp.lower) | np.isfinite(lp.upper))[: lp.n]
    if not selection.components and not options.by_index:
        everything = np.flatnonzero(eligible)
        members = entities if eligible.all() else [entities[k] for k in everything.tolist()]
        return Pick.of(selection, everything, np.zeros(len(members), dtype=bool), members, [])

    groups = list(named(selection, selection.components, CONSTRAINTS if of_rows else VARIABLES, model))
    groups = groups or [whole_model(model, entities, Constraint if of_rows else Var)]
    position = reading.row_of if of_rows else reading.column_of
    at: list[int] = []
    insisted, members, indices = [], [], []
    for each in groups:
        before = len(at)
        for member, index in zip(each.members, each.indices, strict=True):
            if (found := position.get(id(member))) is not None and eligible[found]:
                at.append(found)
                insisted.append(not each.in_block)
                members.append(member)
                indices.append(index)
        if each.members and len(at) == before and not each.in_block:
            raise SelectionError(why_nothing(selection, each.members[0], reading))
    options.check_keys([index for each in groups for index in each.indices])
    return Pick.of(selection, at, insisted, members, indices)


def whole_model(model: Model, entities: list[Member], ctype: type) -> Named:
    """Also the members that play no part, since a dict may well have their indices."""
    whole = list(components.members(model, ctype))
    known = set(map(id, whole))
    whole += [entity for entity in entities if id(entity) not in known]
    return Named(whole, [components.group_and_index(each)[1] for each in whole], in_block=True)


def why_nothing(selection: Selection, member: Member, reading: Reading) -> str:
    start = f"{selection!r} has nothing to vary: '{member.name}'"
    if components.has_type(member, Constraint):
        return f"{start} is inactive, has no bound, or is outside the analysed block. Leave it out."
    if id(member) not in reading.column_of:
        return f"{start} is in neither the objective nor an active constraint. Leave it out."
    if reading.fixed[reading.column_of[id(member)]]:
        return f"{start} is fixed, so its bounds play no part. To vary a fixed value, use Params."
    return f"{start} has no finite bound. Leave it out."
