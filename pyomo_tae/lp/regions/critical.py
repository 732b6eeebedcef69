"""The critical regions of a basis: the changes ``d`` to the data with ``G d <= s``.

With the kernel ``K = A[rows, columns]`` of the basis:

- reduced costs change by ``dc - A[rows].T K^-T dc[columns]``, and must keep their signs;
- basic columns change by ``K^-1 (db[rows] - A[rows] dx)``, where ``db`` and ``dx`` are the moves of the
  active bounds, and every entity must stay within its own moving bounds.

Invariant: ``s >= 0``, so today's data are in each region, and ``s`` is exactly 0 at a tie.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.polyhedron import Polyhedron
from pyomo_tae.boxes.sieve import Sievable
from pyomo_tae.common.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    csr,
    keep_entries,
    per_entry,
    power_of_two,
    scaled,
    with_data,
)
from pyomo_tae.errors import TooLargeError
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import HITS_LOWER, HITS_UPPER, RISES
from pyomo_tae.lp.inverse.bands import Bands, summed_bands
from pyomo_tae.lp.inverse.tableau import Inverse, Tableau
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, UPPER

_MOST_RESCALING = 1e5  # of a row or a column, so that no scaling can get ordinary entries dropped
_SAMPLING_MARGIN = 1.25  # keeps an unlucky sample from refusing a region that fits

VARY_LESS = (
    "Vary fewer data, as in vary=Costs(model.x) or vary=Rhs(model.demand[1]), since whatever is not "
    "named costs nothing."
)


@dataclass(frozen=True)
class CriticalRegion:
    """Row ``i`` guards ``entity[i]`` against ``event[i]``.

    The tableau and ``s`` are rescaled: one unit of row ``i`` is ``row_unit[i]`` of the LP's, and one unit
    of column ``j`` is a change of ``column_unit[j]`` in datum ``j``.
    """

    name: str
    entity: Ints
    event: Ints
    s: Floats
    row_unit: Floats
    column_unit: Floats
    tableau: Tableau
    summing: Sparse | None  # from the tableau's columns to the data, if those are split into bands

    def polyhedron(self, unit: Floats | None = None) -> Polyhedron:
        """The region in its own column units, or in others. It refuses to go past ``max_entries``."""
        most = self.tableau.inverse.max_entries

        def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
            entries = 0
            for numbers, block in self.tableau.blocks(rows):
                entries += block.nnz
                self._refuse_above(most, entries, "at least")
                block = block if self.summing is None else summed_bands(block, self.summing)
                yield numbers, block if unit is None else scaled(block, columns=unit / self.column_unit)

        as_made = unit is None and self.summing is None
        return Polyhedron(self.s, len(self.column_unit), Sievable(blocks, self.tableau.sieved) if as_made else blocks)

    def check_size(self) -> None:
        """Refuse now what would be refused later, after most of the work."""
        self._refuse_above(
            _SAMPLING_MARGIN * self.tableau.inverse.max_entries, self.tableau.estimated_entries(), "about"
        )

    def _refuse_above(self, most: float, entries: float, how_exact: str) -> None:
        if entries > most:
            raise TooLargeError(
                f"The critical region of the {self.name} has {how_exact} {entries:,.0f} entries, and "
                f"max_entries is {self.tableau.inverse.max_entries:,.0f}. {VARY_LESS} Or raise max_entries."
            )

    def matrix(self, rows: Ints) -> Sparse:
        """These rows of ``G``, per unit of each datum, but still in ``row_unit``."""
        n = len(self.column_unit)
        blocks = [block for _, block in self.polyhedron(np.ones(n)).blocks(rows)]
        self.tableau.release()
        return sp.vstack(blocks, format="csr") if blocks else sp.csr_array((0, n))


def cost_conditions(vertex: Vertex, parting: Bools) -> tuple[Ints, Ints]:
    """The entity and event of each sign condition. Equal bounds need none, unless they are ``parting``."""
    status = vertex.status
    signed = (status != BASIC) & (~vertex.lp.fixed | parting)
    rises, falls = signed & (status != UPPER), signed & (status != LOWER)
    entity, side = np.divmod(np.flatnonzero(np.column_stack([rises, falls])), 2)
    return entity, RISES + side


def bound_conditions(vertex: Vertex, parting: Bools) -> tuple[Ints, Ints]:
    """The entity and event of each bound that could be crossed; ``parting`` bounds move unequally."""
    lp, status = vertex.lp, vertex.status
    off_bounds = (status == BASIC) | (status == FREE)
    lower = np.isfinite(lp.lower) & (off_bounds | (parting & (status == UPPER)))
    upper = np.isfinite(lp.upper) & (off_bounds | (parting & (status == LOWER)))
    entity, side = np.divmod(np.flatnonzero(np.column_stack([lower, upper])), 2)
    return entity, HITS_LOWER + side


def parted_by(directions: Directions, data: Bools | None = None) -> Bools:
    """The entities whose two bounds these data move unequally."""
    gap = abs(directions.upper - directions.lower)
    return gap @ (np.ones(directions.count) if data is None else data.astype(float)) > 0


def active_moves(vertex: Vertex, directions: Directions) -> Sparse:
    """How the data move each non-basic entity, by moving the bound that it sits on."""
    lower, upper = directions.lower, directions.upper
    on_lower = keep_entries(lower, per_entry(lower, vertex.status == LOWER))
    return on_lower + keep_entries(upper, per_entry(upper, vertex.status == UPPER))


def cost_region(vertex: Vertex, inverse: Inverse, cost: Sparse, parting: Bools) -> CriticalRegion:
    return reduced_cost_rows(vertex, inverse, cost, parting, *cost_conditions(vertex, parting))


def rhs_region(vertex: Vertex, inverse: Inverse, directions: Directions) -> CriticalRegion:
    return value_rows(vertex, inverse, directions, *bound_conditions(vertex, parted_by(directions)))


def value_moves(vertex: Vertex, inverse: Inverse, directions: Directions, entity: Ints) -> CriticalRegion:
    """Not a region but its matrix: how the data move the value of each of these entities, given in order."""
    return value_rows(vertex, inverse, directions, entity, np.full(len(entity), HITS_UPPER), against_bounds=False)


def reduced_cost_rows(
    vertex: Vertex, inverse: Inverse, cost: Sparse, parting: Bools, entity: Ints, event: Ints
) -> CriticalRegion:
    """The sign conditions of these non-basic entities, given in order."""
    lp, basis, bands = vertex.lp, vertex.basis, Bands.of(cost)
    (cost,) = bands.matrices
    sign = np.where(event == RISES, -1.0, 1.0)
    columns, rows = entity[entity < lp.n], entity[entity >= lp.n] - lp.n
    P = sp.vstack([-lp.AT[columns][:, basis.rows], _picker(rows, lp.m)[:, basis.rows]], format="csr")
    E = sp.vstack([cost[columns], sp.csr_array((len(rows), cost.shape[1]))], format="csr")
    # A variable that cannot move needs no zero reduced cost, even in the basis: its cost changes no dual.
    Q = keep_entries(cost, per_entry(cost, (~lp.fixed | parting)[: lp.n]))[basis.columns]
    sizes = _squares(cost).T @ np.ones(lp.n), _squares(Q).T @ inverse.growth(False) ** 2
    conditions = _Conditions("costs", entity, event, sign, -sign * vertex.reduced[entity])
    return _rescaled(conditions, Tableau(inverse, True, P, Q, E), sizes, bands)


def value_rows(
    vertex: Vertex,
    inverse: Inverse,
    directions: Directions,
    entity: Ints,
    event: Ints,
    against_bounds: bool = True,
    following: Bools | None = None,
) -> CriticalRegion:
    """The conditions that these entities, given in order, stay within their bounds.

    Non-basic entities follow the bound that they sit on: all of them, or those that are ``following``.
    """
    lp, basis, n, bands = vertex.lp, vertex.basis, vertex.lp.n, Bands.of(directions.lower, directions.upper)
    upper = event == HITS_UPPER
    sign = np.where(upper, 1.0, -1.0)
    moves = active_moves(vertex, Directions(directions.cost, bands.matrices[0], bands.matrices[1]))
    moves = moves if following is None else keep_entries(moves, per_entry(moves, following))
    column_moves, row_moves = moves[:n], moves[n:]
    through_columns = lp.A @ column_moves
    Q = (row_moves - through_columns)[basis.rows]

    # A non-basic entity follows its own bound; a basic row follows its columns.
    slack_rows = keep_entries(lp.A, per_entry(lp.A, vertex.status[n:] == BASIC))
    columns, rows = entity[entity < n], entity[entity >= n] - n
    P = sp.vstack([_picker(columns, n), slack_rows[rows]], format="csr")[:, basis.columns]
    E = sp.vstack([column_moves, row_moves + slack_rows @ column_moves], format="csr")[entity]
    bounds = sp.vstack(bands.matrices, format="csr")
    if against_bounds:
        E = E - bounds[entity + upper * (n + lp.m)]

    growth = np.zeros(lp.m)
    growth[basis.rows] = inverse.growth(True) ** 2
    weight = np.concatenate([_squares(lp.AT) @ growth, growth])
    sizes = _squares(bounds).T @ np.ones(bounds.shape[0]), _squares(moves).T @ weight
    s = sign * (np.where(upper, lp.upper[entity], lp.lower[entity]) - vertex.values[entity])
    conditions = _Conditions("right-hand sides", entity, event, sign, s)
    return _rescaled(conditions, Tableau(inverse, False, P, Q, E), sizes, bands)


class _Conditions(NamedTuple):
    name: str
    entity: Ints
    event: Ints
    sign: Floats  # turns the row to face its bound
    s: Floats


def _rescaled(
    conditions: _Conditions, raw: Tableau, column_squares: tuple[Floats, Floats], bands: Bands
) -> CriticalRegion:
    """The region, in units in which rounding noise has one size throughout.

    ``column_squares`` are the squared norms of each direction, and of what the inverse makes of it.
    """
    name, entity, event, sign, s = conditions
    direct, through = column_squares
    through_rows = _squares(raw.P) @ raw.inverse.growth(raw.transposed) ** 2
    row_unit = power_of_two(np.sqrt(1 + np.minimum(through_rows, _MOST_RESCALING**2)))
    band_unit = 1 / power_of_two(
        np.sqrt(np.where(direct > 0, direct + np.minimum(through, direct * _MOST_RESCALING**2), 1))
    )
    rows = sign / row_unit
    P, Q, E = scaled(raw.P, rows), scaled(raw.Q, None, band_unit), scaled(raw.E, rows, band_unit)
    tableau = Tableau(raw.inverse, raw.transposed, P, Q, E)
    column_unit, summing = bands.summing(band_unit)
    return CriticalRegion(name, entity, event, np.abs(s) / row_unit, row_unit, column_unit, tableau, summing)


def _squares(matrix: Sparse) -> Sparse:
    return with_data(matrix, matrix.data**2)


def _picker(positions: Ints, size: int) -> Sparse:
    """Those rows of the identity."""
    return csr(np.ones(len(positions)), positions, np.arange(len(positions) + 1), size)
