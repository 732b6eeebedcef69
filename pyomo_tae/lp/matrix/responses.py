"""How values and prices answer to a shift of single right-hand sides and costs."""

from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, from_triplets, scaled
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions, Entries
from pyomo_tae.lp.events import RISES
from pyomo_tae.lp.inverse.tableau import Inverse
from pyomo_tae.lp.problem import BASIC, LP
from pyomo_tae.lp.regions.critical import CriticalRegion, reduced_cost_rows, value_moves


def in_kernel(vertex: Vertex, entries: Entries) -> Bools:
    """The entries of a basic column in a tight row: the only ones that can make the basis singular."""
    return (vertex.status[entries.column] == BASIC) & (vertex.status[vertex.lp.n + entries.row] != BASIC)


def row_shifts(lp: LP, rows: Ints) -> Directions:
    """A datum for each of these rows, which moves both of its bounds."""
    shifts = from_triplets(np.ones(len(rows)), lp.n + rows, np.arange(len(rows)), (lp.n + lp.m, len(rows)))
    return replace(Directions.none(lp, len(rows)), lower=shifts, upper=shifts)


def cost_shifts(lp: LP, columns: Ints) -> Sparse:
    return from_triplets(np.ones(len(columns)), columns, np.arange(len(columns)), (lp.n, len(columns)))


def price_moves(vertex: Vertex, inverse: Inverse, cost: Sparse, rows: Ints, parting: Bools) -> CriticalRegion:
    """As `value_moves`, for the price of each of these rows."""
    return reduced_cost_rows(vertex, inverse, -cost, parting, vertex.lp.n + rows, np.full(len(rows), RISES))


def whole(region: CriticalRegion) -> Sparse:
    """Its matrix, in the LP's units and per unit of each datum."""
    return scaled(region.matrix(np.arange(len(region.s))), region.row_unit)


def inverse_at(vertex: Vertex, inverse: Inverse, entries: Entries) -> Floats:
    """``K^-1[j, i]`` for each entry ``(i, j)`` of the kernel, from solves for the fewer of rows and columns."""
    lp = vertex.lp
    (rows, row_of), (columns, column_of) = (
        np.unique(each, return_inverse=True) for each in (entries.row, entries.column)
    )
    if len(rows) <= len(columns):
        moves, first, second = value_moves(vertex, inverse, row_shifts(lp, rows), columns), column_of, row_of
    else:
        moves = price_moves(vertex, inverse, cost_shifts(lp, columns), rows, np.ones(lp.n + lp.m, dtype=bool))
        first, second = row_of, column_of
    found, order = np.zeros(len(entries)), np.argsort(first)
    for numbers, block in moves.polyhedron(np.ones(len(moves.column_unit))).blocks(np.arange(len(moves.s))):
        at = order[
            np.searchsorted(first, numbers[0], sorter=order) : np.searchsorted(first, numbers[-1], "right", order)
        ]
        found[at] = block[first[at] - numbers[0], second[at]] * moves.row_unit[first[at]]
    return found
