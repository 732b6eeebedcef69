"""Turn changes in the definitions of totals into changes in costs.

A definition ``i`` has the price ``y[i]`` in every plan. So a change ``e`` in ``A[i, j]`` changes the objective by
``-y[i] e x[j]``: it is a change in the cost of ``j``, in an LP whose rows stay as they are today. The totals of that
LP are those at today's prices, and `Conversion.moves` says how far the true ones are from them.

That fails where another datum, or the same one, moves ``y[i]``, since the two then multiply. Such data stay as written.

Invariant: but for the bounds of totals, every plan has the same objective in both forms, after any change in the data.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    from_triplets,
    keep_entries,
    per_entry,
    summed,
    sums,
    with_data,
)
from pyomo_tae.lp.directions import Directions, Entries
from pyomo_tae.lp.totals.finding import NO_TOTAL, Totals, passed_on


@dataclass(frozen=True)
class Conversion:
    """The same data in two forms, in the model's units. They differ only for those that are ``converted``.

    The two forms have the same plans and the same objective, but for the bounds of the totals in `bounded`. To be
    safe with ``as_costs``, let rival plans ignore those in `ignored`, and require all of today's plan.
    """

    totals: Totals
    converted: Bools
    as_written: Directions
    as_costs: Directions
    constant: Floats  # what a unit of each datum adds, in `as_costs`, to the constant of the objective to minimise
    changes: Entries  # to the definitions. A row is the number of a total, and the column after the last a constant.

    def moves(self, x: Floats) -> Sparse:
        """How much a unit of each datum moves each column, while all but the totals stay at ``x``."""
        totals, changes = self.totals, self.changes
        direct = -changes.slope * np.append(x, 1.0)[changes.column] / totals.pivot[changes.row]
        shape = len(totals.column), len(self.converted)
        found = sp.coo_array(passed_on(totals.nesting, summed(direct, changes.row, changes.datum, shape)))
        return from_triplets(found.data, totals.column[found.row], found.col, (len(x), shape[1]))

    @cached_property
    def _following(self) -> Bools:
        changed = sums(self.changes.row, np.ones(len(self.changes)), len(self.totals.column))
        return _reached(self.totals.nesting, changed > 0)

    @property
    def following(self) -> Ints:
        """The columns of the totals that follow the data."""
        return self.totals.column[self._following]

    @cached_property
    def bounded(self) -> Ints:
        """Those of them that have a bound."""
        lp, columns = self.totals.lp, self.following
        return columns[np.isfinite(lp.lower[columns]) | np.isfinite(lp.upper[columns])]

    @property
    def ignored(self) -> Ints:
        """Those whose bounds rivals must be freed of. None, if all follow from signs and so cut off nothing."""
        return self.bounded if self.totals.doubtful[self._following].any() else self.bounded[:0]


def candidates(directions: Directions, integer: Bools) -> Bools:
    """The data that may be prices in a definition. One that only moves its constant is a right-hand side."""
    on_integers = directions.folded.datum[integer[directions.folded.column]]
    both = directions.moves_costs & directions.moves_bounds
    return directions.moves_matrix | both | _marked(on_integers, directions.count)


def convert(totals: Totals, directions: Directions, chosen: Bools, moving: Bools, x: Floats) -> Conversion | None:
    """For those of the ``chosen`` data that allow it, if any. ``x`` has the values at which entries were folded."""
    lp, count = totals.lp, directions.count
    changes, elsewhere = _changes(totals, directions, x)
    cost = -totals.price[changes.row] * changes.slope
    priced = _marked(changes.datum[(cost != 0) & (changes.column < lp.n)], count) | directions.moves_costs
    chosen = chosen & ~elsewhere & priced & _marked(changes.datum, count)
    chosen &= ~_multiplying(totals, directions, changes.take(chosen[changes.datum]), moving | chosen)
    if not chosen.any():
        return None

    cost, changes, written = cost[chosen[changes.datum]], changes.take(chosen[changes.datum]), directions.cost.tocoo()
    on_column = changes.column < lp.n
    rows, data = np.r_[written.row, changes.column[on_column]], np.r_[written.col, changes.datum[on_column]]
    defining = np.r_[np.zeros(lp.n, dtype=bool), totals.defined_by != NO_TOTAL]
    lower, upper = (
        keep_entries(side, ~(per_entry(side, defining) & chosen[side.indices]))
        for side in (directions.lower, directions.upper)
    )
    entries, folded = (
        each.take(~(defining[lp.n + each.row] & chosen[each.datum])) for each in (directions.entries, directions.folded)
    )
    costs = summed(np.r_[written.data, cost[on_column]], rows, data, written.shape)
    as_costs = replace(directions, cost=costs, lower=lower, upper=upper, entries=entries, folded=folded)
    constant = sums(changes.datum[~on_column], cost[~on_column], count)
    return Conversion(totals, chosen, directions, as_costs, constant, changes)


def _changes(totals: Totals, directions: Directions, x: Floats) -> tuple[Entries, Bools]:
    """What the data do to the definitions, and which data also change other rows or bounds."""
    lp, count = totals.lp, directions.count
    unfolded = directions.shifted_by(directions.folded, -x)
    side = unfolded.lower[lp.n :].tocoo()
    constants = Entries(side.row, np.full(side.nnz, lp.n), side.col, -side.data)
    every = Entries.joined([directions.entries, directions.folded, constants], [0, 0, 0])
    every = every.take(totals.defined_by[every.row] != NO_TOTAL)

    # With a column for each pair of a column and a datum, the repeats of a definition must be equal rows.
    pairs, pair = np.unique(every.column.astype(np.int64) * count + every.datum, return_inverse=True)
    by_row = summed(every.slope, every.row, pair, (lp.m, len(pairs)))
    defining = np.flatnonzero(totals.defined_by != NO_TOTAL)
    unequal = (by_row[defining] - by_row[totals.row[totals.defined_by[defining]]]).tocoo()
    elsewhere = _marked(pairs[unequal.col[unequal.data != 0]] % count, count)

    other = np.r_[np.ones(lp.n, dtype=bool), totals.defined_by == NO_TOTAL]
    other[directions.detached] = False
    elsewhere |= (abs(directions.lower) + abs(directions.upper)).T @ (1.0 * other) > 0
    elsewhere |= _marked(directions.entries.datum[other[lp.n + directions.entries.row]], count)
    found = by_row[totals.row].tocoo()
    column, datum = np.divmod(pairs[found.col], count)
    return Entries(found.row.astype(np.int64), column, datum, found.data), elsewhere


def _multiplying(totals: Totals, directions: Directions, changes: Entries, moving: Bools) -> Bools:
    """The data that change a definition whose price moves, and the coefficients above it that move that price."""
    entries = directions.entries.take(moving[directions.entries.datum])
    touched = (abs(directions.cost) @ (1.0 * moving) > 0) | _marked(entries.column, totals.lp.n)
    lower = changes.take(_reached(totals.nesting.T.tocsr(), touched[totals.column])[changes.row])
    curved = _marked(lower.row[directions.moves_matrix[lower.datum]], len(totals.column))
    upper = entries.take(np.isin(entries.column, totals.column[_reached(totals.nesting, curved)]))
    return _marked(np.r_[lower.datum, upper.datum], directions.count)


def _reached(nesting: Sparse, start: Bools) -> Bools:
    return np.asarray(passed_on(with_data(nesting, np.ones(nesting.nnz)), 1.0 * start) > 0)


def _marked(data: Ints, count: int) -> Bools:
    return np.bincount(data, minlength=count) > 0
