"""Turn Params and fixed variables into directions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, from_triplets, summed
from pyomo_tae.lp.directions import Directions, Entries
from pyomo_tae.lp.problem import LP
from pyomo_tae.model.domains import VariableBounds
from pyomo_tae.model.reading import IN_BODY, IN_LOWER, IN_UPPER, Reading, positions
from pyomo_tae.model.types import Member
from pyomo_tae.vary.derivatives import Derivatives
from pyomo_tae.vary.kinds import PARAM
from pyomo_tae.vary.left_out import Obstacle
from pyomo_tae.vary.obstacles import find_obstacles
from pyomo_tae.vary.parts import Part
from pyomo_tae.vary.picks import Pick
from pyomo_tae.vary.symbols import Symbols


@dataclass(frozen=True)
class Traced:
    """A column for each candidate symbol."""

    directions: Directions
    offset: Floats  # the derivative of the objective's constant
    lower_owners: Sparse  # the entities whose lower bound, as a modeller sees it, holds the symbol
    upper_owners: Sparse
    usable: Bools
    obstacles: list[tuple[Member, Obstacle]]


class _Terms(NamedTuple):
    """Entries of a matrix with a row for each entity and a column for each symbol."""

    value: Floats | float
    entity: Ints
    symbol: Ints


def trace(reading: Reading, lp: LP, bounds: VariableBounds, symbols: Symbols) -> Traced:
    """``lp`` is the reading's with the fences of ``bounds``."""
    if not symbols.members:
        nothing = Directions.none(lp, 0)
        return Traced(nothing, np.zeros(0), nothing.lower, nothing.upper, np.zeros(0, dtype=bool), [])
    found, count = Derivatives.of(reading, symbols), len(symbols.members)
    moves, owners = [], []
    for side in (0, 1):
        row_moves, row_owners = _of_rows(reading, found, side)
        bound_moves, bound_owners = _of_variable_bounds(reading, bounds, symbols, side)
        fixed_values = _Terms(1.0, found.own_column, found.own_symbol)
        moves.append(_summed([row_moves, bound_moves, fixed_values], (lp.n + lp.m, count)))
        owners.append(_summed([*row_owners, bound_owners], (lp.n + lp.m, count)))

    in_objective = found.row == reading.lp.m
    costs, constants = in_objective & (found.column >= 0), in_objective & (found.column < 0)
    cost = from_triplets(reading.sense * found.slope[costs], found.column[costs], found.symbol[costs], (lp.n, count))
    obstacles = find_obstacles(reading, symbols, found)
    entries, in_matrix = Entries(found.row, found.column, found.symbol, found.slope), found.in_matrix(reading)
    folded = entries.take(found.in_rows(reading) & ~in_matrix)
    return Traced(
        directions=Directions(cost, moves[0], moves[1], entries.take(in_matrix), folded),
        offset=np.bincount(found.symbol[constants], found.slope[constants], minlength=count).astype(float),
        lower_owners=owners[0],
        upper_owners=owners[1],
        usable=~np.isin(np.arange(count), list(obstacles)),
        obstacles=[(symbols.members[at], obstacles[at]) for at in sorted(obstacles)],
    )


def symbol_part(pick: Pick, symbols: Symbols, traced: Traced, first_owner: int) -> Part:
    keep = traced.usable[pick.at]
    directions = traced.directions.of(pick.at[keep])
    return Part.of(pick, keep, PARAM, first_owner + pick.at, symbols.values[pick.at], directions)


def _of_rows(reading: Reading, found: Derivatives, side: int) -> tuple[_Terms, list[_Terms]]:
    """How the symbols move this side of the rows, and in which right-hand sides they stand."""
    n, row_bound = reading.lp.n, reading.row_upper if side else reading.row_lower
    bound = np.append(row_bound, np.inf)[found.row]
    in_bound = found.part == (IN_UPPER if side else IN_LOWER)
    in_body = (found.part == IN_BODY) & np.isfinite(bound) & ~found.in_matrix(reading)
    # The coefficient of a fixed variable only moves the body's constant, which moves the bound the other way.
    slope = found.slope * np.append(reading.x, 1.0)[found.column] * np.where(in_body, -1, 1)
    moving = in_bound | in_body

    # Where Pyomo's bound is an artificial 0, the body's constant is the right-hand side.
    owned = (in_bound | (in_body & (bound == 0))) & (slope != 0)
    zero_rows = np.flatnonzero(row_bound == 0)
    fixed = reading.lp.A[zero_rows][:, found.own_column].tocoo()
    return _Terms(slope[moving], n + found.row[moving], found.symbol[moving]), [
        _Terms(1.0, n + found.row[owned], found.symbol[owned]),
        _Terms(1.0, n + zero_rows[fixed.row], found.own_symbol[fixed.col]),
    ]


def _of_variable_bounds(reading: Reading, bounds: VariableBounds, symbols: Symbols, side: int) -> tuple[_Terms, _Terms]:
    """The same for the variables' bounds, where what moves may be a fence."""
    listed = [each for each in bounds.slopes if each.side == side]
    column = np.array([each.column for each in listed], dtype=np.int64)
    fence = np.array([each.fence for each in listed], dtype=np.int64)
    symbol = positions(symbols.members, [each.symbol_id for each in listed])
    entity = np.where(fence < 0, column, reading.lp.n + reading.lp.m + fence)
    return _Terms(np.array([each.slope for each in listed]), entity, symbol), _Terms(1.0, column, symbol)


def _summed(parts: list[_Terms], shape: tuple[int, int]) -> Sparse:
    values = np.concatenate([np.broadcast_to(part.value, len(part.entity)) for part in parts])
    entity, symbol = np.concatenate([part.entity for part in parts]), np.concatenate([part.symbol for part in parts])
    return summed(values, entity, symbol, shape)
