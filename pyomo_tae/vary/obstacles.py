"""Find the Params and fixed variables in which the data are not affine, so that no range would be exact."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyomo_tae.errors import SelectionError
from pyomo_tae.model.reading import Reading
from pyomo_tae.vary.derivatives import Derivatives
from pyomo_tae.vary.picks import Symbols


@dataclass(frozen=True)
class Obstacle:
    """Why a symbol cannot vary. The text has a ``{}`` for each component's name."""

    text: str
    components: tuple[Any, ...]
    remedy: str = ""

    def __str__(self) -> str:
        return self.text.format(*(f"'{component.name}'" for component in self.components))


def find_obstacles(reading: Reading, symbols: Symbols, entries: Derivatives) -> dict[int, Obstacle]:
    """What rules a symbol out by itself comes first; that may leave a product with one varying side."""
    members, m = symbols.members, reading.lp.m
    number = {id(member): at for at, member in enumerate(members)}
    places = [*reading.constraints, reading.objective]
    found: dict[int, Obstacle] = {}

    def rule_out(at: int, obstacle: Obstacle) -> None:
        if symbols.insisted[at]:
            raise SelectionError(f"'{members[at].name}' cannot vary: it {obstacle}. {obstacle.remedy}")
        found.setdefault(at, obstacle)

    on_variable = (entries.column >= 0) & (entries.slope != 0)
    in_matrix = np.flatnonzero(on_variable & (entries.row < m) & ~np.append(reading.fixed, True)[entries.column])
    for k in in_matrix[np.unique(entries.symbol[in_matrix], return_index=True)[1]]:
        where = (reading.variables[entries.column[k]], places[entries.row[k]])
        remedy = "Only costs, right-hand sides and bounds have exact ranges, so leave it out of Params."
        rule_out(int(entries.symbol[k]), Obstacle("multiplies the variable {} in {}", where, remedy))
    for key, place in reading.reducer.obstacles.curved.items():
        remedy = "Leave it out of Params, or vary a new Param that stands for the whole expression."
        rule_out(number[key], Obstacle("enters {} non-affinely", (place,), remedy))

    products = [
        ({number[k] for k in a}, {number[k] for k in b}, place) for a, b, place in reading.reducer.obstacles.products
    ]
    symbol_of = np.full(reading.lp.n + 1, -1)
    symbol_of[entries.own_column] = entries.own_symbol
    partner = symbol_of[entries.column]
    # A varying cost on a varying fixed variable is exact, as for any cost and bound; in a row it is not.
    for k in np.flatnonzero(on_variable & (partner >= 0) & ((entries.row < m) | (partner == entries.symbol))):
        products.append(({int(partner[k])}, {int(entries.symbol[k])}, places[entries.row[k]]))
    for left, right, place in products:
        for at in left & right:
            rule_out(at, Obstacle("enters {} non-affinely", (place,), "Leave it out of Params."))

    alone = set(found)
    for left, right, place in products:
        left, right = left - alone, right - alone
        for side, other in ((left, right), (right, left)) if left and right else ():
            insisted = [at for at in other if symbols.insisted[at]]
            for at in side:
                # A symbol that the user named wins over one that was only found.
                if insisted or not symbols.insisted[at]:
                    where = (members[min(insisted or other)], place)
                    text = "is multiplied by {} in {}, which is not affine while both vary"
                    rule_out(at, Obstacle(text, where, "Vary one of the two."))
    return found
