"""Refuse a datum that is named twice, directly or through a Param."""

import numpy as np

from pyomo_tae.common.arrays import Ints
from pyomo_tae.errors import SelectionError
from pyomo_tae.lp.directions import Directions, Entries
from pyomo_tae.model.types import Member
from pyomo_tae.vary.kinds import KIND_NOUNS, PARAM
from pyomo_tae.vary.params import Traced
from pyomo_tae.vary.parts import NOBODY, Part
from pyomo_tae.vary.selections import options_of
from pyomo_tae.vary.symbols import Symbols

_ONCE = "Name each datum once; a dict gives members their own scales."
_ONE_FACTOR = "A datum can be in one factor only, and then cannot vary on its own too. Name it once."


def datum_name(kind: int, owner: int, partner: int, components: list[Member]) -> str:
    inside = "" if partner == NOBODY else f"'{components[partner].name}' in "
    return f"{KIND_NOUNS[kind]} of {inside}'{components[owner].name}'"


def check_once(parts: list[Part], symbols: Symbols, components: list[Member]) -> None:
    for kind in sorted({part.kind for part in parts} - {PARAM}):
        of_kind = [part for part in parts if part.kind == kind]
        owner, partner = (np.concatenate([getattr(part, key) for part in of_kind]) for key in ("owner", "partner"))
        order = np.lexsort((partner, owner))
        for at in np.flatnonzero((np.diff(owner[order]) == 0) & (np.diff(partner[order]) == 0))[:1]:
            source = np.repeat(np.arange(len(of_kind)), [len(part.owner) for part in of_kind])[order[at : at + 2]]
            in_factor = any(options_of(of_kind[k].selection).makes_factors for k in source)
            name = datum_name(kind, owner[order[at]], partner[order[at]], components)
            raise SelectionError(f"The {name} is named twice in vary. {_ONE_FACTOR if in_factor else _ONCE}")
    seen: dict[int, bool] = {}
    for pick in symbols.picks:
        in_factor = options_of(pick.selection).makes_factors
        for member in map(symbols.members.__getitem__, pick.at.tolist()):
            if id(member) in seen:
                remedy = _ONE_FACTOR if in_factor or seen[id(member)] else _ONCE
                raise SelectionError(f"'{member.name}' is named twice in vary. {remedy}")
            seen[id(member)] = in_factor


def check_independent(part: Part, traced: Traced, symbols: Symbols, components: list[Member]) -> None:
    """No datum of the part may depend on a symbol that varies."""
    for data, symbol in _shared(part.directions, traced):
        for k in np.flatnonzero(traced.usable[symbol])[:1]:
            name = datum_name(part.kind, part.owner[data[k]], part.partner[data[k]], components)
            raise SelectionError(
                f"The {name} is named twice in vary: directly, and through "
                f"'{symbols.members[symbol[k]].name}', on which it depends. Vary one or the other."
            )


def _shared(direct: Directions, traced: Traced) -> list[tuple[Ints, Ints]]:
    """Pairs of a datum and a symbol that move the same number of the LP."""
    through = traced.directions
    matrices = zip(direct.matrices, (through.cost, traced.lower_owners, traced.upper_owners), strict=True)
    pairs = [(both.row, both.col) for both in ((first.T @ second).tocoo() for first, second in matrices)]
    theirs, n = Entries.joined([through.entries, through.folded], [0, 0]), direct.cost.shape[0]
    theirs = theirs.take(traced.usable[theirs.datum])
    places = direct.entries.row * n + direct.entries.column, theirs.row * n + theirs.column
    _, first, second = np.intersect1d(*places, return_indices=True)
    return [*pairs, (direct.entries.datum[first], theirs.datum[second])]
