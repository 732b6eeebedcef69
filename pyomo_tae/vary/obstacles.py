"""Find the Params and fixed variables in which the data are not affine, so that no range would be exact."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pyomo_tae.model.components import group_of
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Row
from pyomo_tae.vary.derivatives import Derivatives
from pyomo_tae.vary.left_out import IN_A_PRODUCT, IN_THE_MATRIX, NOT_AFFINE, Obstacle
from pyomo_tae.vary.symbols import Symbols


class _Product(NamedTuple):
    """The symbols on the two sides of a multiplication."""

    left: frozenset[int]
    right: frozenset[int]
    place: Row


class _Found(dict[int, Obstacle]):
    """By the symbol's position."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols

    def rule_out(self, at: int, obstacle: Obstacle) -> None:
        if self.symbols.insisted[at]:
            raise obstacle.error(self.symbols.members[at])
        self.setdefault(at, obstacle)


def find_obstacles(reading: Reading, symbols: Symbols, entries: Derivatives) -> dict[int, Obstacle]:
    """What rules a symbol out by itself comes first; that may leave a product with one varying side."""
    number = {id(member): at for at, member in enumerate(symbols.members)}
    found = _Found(symbols)
    unasked = np.flatnonzero(entries.in_matrix(reading) & ~symbols.insisted[entries.symbol])
    for k in unasked[np.unique(entries.symbol[unasked], return_index=True)[1]]:
        place, variable = reading.constraints[entries.row[k]], reading.variables[entries.column[k]]
        found.rule_out(int(entries.symbol[k]), Obstacle(IN_THE_MATRIX, place, variable))
    for key, place in reading.reducer.obstacles.curved.items():
        remedy = "Leave it out of Params, or vary a new Param that stands for the whole expression."
        found.rule_out(number[key], Obstacle(NOT_AFFINE, place, remedy=remedy))

    products = _products(reading, entries, number)
    for left, right, place in products:
        for at in left & right:
            found.rule_out(at, Obstacle(NOT_AFFINE, place, remedy="Leave it out of Params."))
    alone = frozenset(found)
    remaining = (_Product(left - alone, right - alone, place) for left, right, place in products)
    _hold_one_side([product for product in remaining if product.left and product.right], found)
    return found


def _products(reading: Reading, entries: Derivatives, number: dict[int, int]) -> list[_Product]:
    """Each distinct product of symbols, with the first place that has it."""
    m, places = reading.lp.m, [*reading.constraints, reading.objective]
    products: dict[tuple[frozenset[int], frozenset[int]], Row] = {}
    for left, right, place in reading.reducer.obstacles.products:
        products.setdefault(
            (frozenset(map(number.__getitem__, left)), frozenset(map(number.__getitem__, right))), place
        )
    symbol_of = np.full(reading.lp.n + 1, -1)
    symbol_of[entries.own_column] = entries.own_symbol
    partner = symbol_of[entries.column]
    # A varying cost on a varying fixed variable is exact, as for any cost and bound; in a row it is not.
    for k in np.flatnonzero((entries.slope != 0) & (partner >= 0) & ((entries.row < m) | (partner == entries.symbol))):
        sides = frozenset({int(partner[k])}), frozenset({int(entries.symbol[k])})
        products.setdefault(sides, places[entries.row[k]])
    return [_Product(*sides, place) for sides, place in products.items()]


def _hold_one_side(products: list[_Product], found: _Found) -> None:
    """A named symbol wins over one that was only found. Otherwise the side that products share gives way."""
    symbols, sharing = found.symbols, _sharing(products, found.symbols)

    def rank(side: frozenset[int]) -> tuple[int, ...]:
        return (-1,) if symbols.insisted[list(side)].any() else max(sharing[at] for at in side)

    for left, right, place in sorted(products, key=lambda each: max(map(rank, each[:2])), reverse=True):
        left, right = (frozenset(at for at in side if at not in found) for side in (left, right))
        for side, other in ((left, right), (right, left)) if left and right else ():
            if rank(side) >= rank(other):
                named = [at for at in other if symbols.insisted[at]]
                obstacle = Obstacle(IN_A_PRODUCT, place, symbols.members[min(named or other)], "Vary one of the two.")
                for at in sorted(side):
                    found.rule_out(at, obstacle)


def _sharing(products: list[_Product], symbols: Symbols) -> dict[int, tuple[int, ...]]:
    """How much each symbol is like a weight: it has several partners, and one value throughout its component."""
    partners: Counter[int] = Counter()
    for left, right, _ in products:
        partners.update(dict.fromkeys(left, len(right)))
        partners.update(dict.fromkeys(right, len(left)))
    group = {at: id(group_of(symbols.members[at])) for at in partners}
    values: dict[int, set[float]] = {}
    for at, key in group.items():
        values.setdefault(key, set()).add(symbols.values[at])
    return {at: (1, len(values[group[at]]) == 1, count) if count > 1 else (0,) for at, count in partners.items()}
