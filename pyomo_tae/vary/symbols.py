"""The Params and fixed variables that `Params` names, before the model shows how they enter."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.errors import SelectionError
from pyomo_tae.model import components
from pyomo_tae.model.leaves import is_discrete, number_in
from pyomo_tae.model.symbols import symbols_of
from pyomo_tae.model.types import Index, Member, Model
from pyomo_tae.vary.left_out import AN_INTEGER, NOT_FINITE, Obstacle
from pyomo_tae.vary.members import SYMBOLS, Named, named
from pyomo_tae.vary.picks import Pick
from pyomo_tae.vary.selections import Params, Selection, options_of


@dataclass(frozen=True)
class Symbols:
    """The picks' positions are in ``members``."""

    members: list[Member]
    values: Floats
    insisted: Bools  # named by the user, so an obstacle is an error and not a note
    picks: list[Pick]
    passed_over: list[tuple[Member, Obstacle]]


def pick_symbols(selections: list[Selection], model: Model) -> Symbols:
    members: list[Member] = []
    picks: list[Pick] = []
    passed_over: list[tuple[Member, Obstacle]] = []
    for selection in selections:
        if isinstance(selection, Params):
            pick, candidates = _pick(selection, model, passed_over)
            picks.append(replace(pick, at=len(members) + np.arange(len(pick.at))))
            members += [candidates[k] for k in pick.at.tolist()]
    values = np.array(list(map(number_in, members)), dtype=float)
    insisted = np.concatenate([np.zeros(0, dtype=bool), *(pick.insisted for pick in picks)])
    return Symbols(members, values, insisted, picks, passed_over)


def _pick(selection: Params, model: Model, passed_over: list[tuple[Member, Obstacle]]) -> tuple[Pick, list[Member]]:
    groups = list(named(selection, selection.components, SYMBOLS, model)) or [_all_symbols(selection, model)]
    members, indices, insisted = [], [], []
    for each in groups:
        for member, index in _candidates(selection, each):
            if (flaw := _flaw(member, each.in_block)) is None:
                members.append(member)
                indices.append(index)
                insisted.append(not each.in_block)
            elif each.in_block:
                passed_over.append((member, Obstacle(flaw)))
            else:
                raise Obstacle(flaw, remedy=f"Leave it out of {selection!r}.").error(member)
    options_of(selection).check_keys([index for each in groups for index in each.indices])
    return Pick.of(selection, np.arange(len(members)), insisted, members, indices), members


def _all_symbols(selection: Params, model: Model) -> Named:
    found = symbols_of(model)
    by_index = options_of(selection).by_index
    indices = [components.group_and_index(each)[1] for each in found] if by_index else [None] * len(found)
    return Named(found, indices, in_block=True)


def _candidates(selection: Params, group: Named) -> list[tuple[Member, Index]]:
    """Of an indexed variable or a block, only the fixed members."""
    pairs = zip(group.members, group.indices, strict=True)
    found = [(member, index) for member, index in pairs if not member.is_variable_type() or member.fixed]
    if group.members and not found and not group.in_block:
        raise SelectionError(
            f"'{group.members[0].name}' in {selection!r} is a variable that is not fixed, so it is a decision "
            "and not a datum. Fix it, or use Costs or Bounds."
        )
    return found


def _flaw(member: Member, unasked: bool) -> str | None:
    if not math.isfinite(number_in(member)):
        return NOT_FINITE
    if unasked and member.is_variable_type() and is_discrete(member):
        return AN_INTEGER
    return None
