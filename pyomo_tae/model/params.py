"""Turn Params and fixed variables into directions, and find those that cannot vary exactly."""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import scipy.sparse as sp

from pyomo_tae.arrays import Bools, Floats, Ints, Sparse, from_triplets
from pyomo_tae.errors import SelectionError
from pyomo_tae.lp.problem import LP, Directions
from pyomo_tae.model.domains import VariableBounds
from pyomo_tae.model.linear import CONSTANT
from pyomo_tae.model.picks import Symbols
from pyomo_tae.model.reading import IN_BODY, IN_LOWER, IN_UPPER, Reading, positions


@dataclass(frozen=True)
class Obstacle:
    """Why a symbol cannot vary. The text has a ``{}`` for each component's name."""

    text: str
    components: tuple[Any, ...]
    remedy: str = ""

    def __str__(self) -> str:
        return self.text.format(*(f"'{component.name}'" for component in self.components))


@dataclass(frozen=True)
class Traced:
    """A column for each candidate symbol."""

    directions: Directions
    offset: Floats  # the derivative of the objective's constant
    lower_owners: Sparse  # the entities whose lower bound, as a modeller sees it, holds the symbol
    upper_owners: Sparse
    usable: Bools
    obstacles: list[tuple[Any, Obstacle]]


@dataclass(frozen=True)
class _Entries:
    """``slope`` is the derivative by ``symbol`` of a column's coefficient (or -1: a constant) in a row."""

    row: Ints
    part: Ints
    column: Ints
    symbol: Ints
    slope: Floats


def trace(reading: Reading, lp: LP, bounds: VariableBounds, symbols: Symbols) -> Traced:
    """``lp`` is the reading's with the fences of ``bounds``."""
    n, m, count = lp.n, reading.lp.m, len(symbols.members)
    entries = _entries(reading, symbols)
    on_variable, in_objective = entries.column >= 0, entries.row == m
    # The coefficient of a fixed variable only moves the body's constant.
    slope = entries.slope * np.where(on_variable, np.append(reading.x, 1.0)[entries.column], 1.0)
    in_body = (entries.part == IN_BODY) & ~in_objective
    own_symbol, own_column = _own_columns(reading, symbols)
    listed = np.array(bounds.slopes, dtype=object).reshape(-1, 5)
    column, side, fence = (listed[:, k].astype(np.int64) for k in range(3))
    bound_symbol, bound_slope = positions(symbols.members, listed[:, 3]), listed[:, 4].astype(float)

    def matrix(*parts: tuple[Any, Ints, Ints]) -> Sparse:
        values = np.concatenate([np.broadcast_to(value, len(where)) for value, where, _ in parts])
        entity, symbol = (np.concatenate([part[k] for part in parts]) for k in (1, 2))
        total, size = (from_triplets(v, entity, symbol, (n + lp.m, count)) for v in (values, np.abs(values)))
        # What is left where a symbol's terms cancel is rounding.
        return sp.csr_array(total.multiply(abs(total) > 1e-14 * size))

    moves, owners = [], []
    for this, (part, row_bound) in enumerate(((IN_LOWER, reading.row_lower), (IN_UPPER, reading.row_upper))):
        bound = np.append(row_bound, np.inf)[entries.row]
        direct, shifted, here = entries.part == part, in_body & np.isfinite(bound), side == this
        moves.append(
            matrix(
                (slope[direct], n + entries.row[direct], entries.symbol[direct]),
                (-slope[shifted], n + entries.row[shifted], entries.symbol[shifted]),
                (1.0, own_column, own_symbol),
                (bound_slope[here], np.where(fence < 0, column, n + m + fence)[here], bound_symbol[here]),
            )
        )
        # Where Pyomo's bound is an artificial 0, the body's constant is the right-hand side.
        owned = (direct | (shifted & (bound == 0))) & (slope != 0)
        zero_rows = np.flatnonzero(row_bound == 0)
        through_fixed = reading.lp.A[zero_rows][:, own_column].tocoo()
        owners.append(
            matrix(
                (1.0, n + entries.row[owned], entries.symbol[owned]),
                (1.0, n + zero_rows[through_fixed.row], own_symbol[through_fixed.col]),
                (1.0, column[here], bound_symbol[here]),
            )
        )

    costs, constants = in_objective & on_variable, in_objective & ~on_variable
    cost = from_triplets(reading.sense * entries.slope[costs], entries.column[costs], entries.symbol[costs], (n, count))
    offset = np.bincount(entries.symbol[constants], entries.slope[constants], minlength=count).astype(float)
    obstacles = _obstacles(reading, symbols, entries, own_symbol, own_column)
    usable = np.ones(count, dtype=bool)
    usable[list(obstacles)] = False
    listed_obstacles = [(symbols.members[at], obstacles[at]) for at in sorted(obstacles)]
    return Traced(Directions(cost, *moves), offset, owners[0], owners[1], usable, listed_obstacles)


def _entries(reading: Reading, symbols: Symbols) -> _Entries:
    tables = [slopes for _, _, slopes in reading.slopes]
    lengths = list(map(len, tables))
    keys = np.fromiter(chain.from_iterable(chain.from_iterable(tables)), dtype=np.int64).reshape(-1, 2)
    column = np.full(len(keys), -1)
    on_variable = keys[:, 0] != CONSTANT
    column[on_variable] = positions(reading.variables, keys[on_variable, 0])
    return _Entries(
        row=np.repeat(np.array([row for row, _, _ in reading.slopes], dtype=np.int64), lengths),
        part=np.repeat(np.array([part for _, part, _ in reading.slopes], dtype=np.int64), lengths),
        column=column,
        symbol=positions(symbols.members, keys[:, 1]),
        slope=np.fromiter(chain.from_iterable(table.values() for table in tables), dtype=float),
    )


def _own_columns(reading: Reading, symbols: Symbols) -> tuple[Ints, Ints]:
    """The symbols that are fixed variables of the LP, and their columns."""
    met = reading.reducer.variables
    at = [at for at, member in enumerate(symbols.members) if id(member) in met]
    return np.array(at, dtype=np.int64), positions(reading.variables, [id(symbols.members[k]) for k in at])


def _obstacles(
    reading: Reading, symbols: Symbols, entries: _Entries, own_symbol: Ints, own_column: Ints
) -> dict[int, Obstacle]:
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
    symbol_of[own_column] = own_symbol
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
