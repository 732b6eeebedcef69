"""A datum is a direction: what a unit change in it does to the costs, the bounds and the matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    from_triplets,
    per_entry,
    scaled,
    summed,
    sums,
    used_columns,
)
from pyomo_tae.lp.problem import LP, Units

_NONE = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class Entries:
    """A unit change in ``datum[e]`` changes ``A[row[e], column[e]]`` by ``slope[e]``."""

    row: Ints = field(default_factory=_NONE.copy)
    column: Ints = field(default_factory=_NONE.copy)
    datum: Ints = field(default_factory=_NONE.copy)
    slope: Floats = field(default_factory=lambda: np.zeros(0))

    def __len__(self) -> int:
        return len(self.row)

    def take(self, at: Bools | Ints) -> "Entries":
        return Entries(self.row[at], self.column[at], self.datum[at], self.slope[at])

    def merged(self, target: Ints, weight: Floats) -> "Entries":
        """As in `Directions.merged`."""
        found = Entries(self.row, self.column, target[self.datum], self.slope * weight[self.datum])
        return found.take((found.datum >= 0) & (found.slope != 0))

    def equilibrated(self, units: Units, n: int) -> "Entries":
        return replace(self, slope=self.slope * units.entity[self.column] / units.entity[n + self.row])

    def change(self, change: Floats, shape: tuple[int, int]) -> Sparse:
        """The change in ``A`` when the data change by this much."""
        return from_triplets(self.slope * change[self.datum], self.row, self.column, shape)

    @classmethod
    def joined(cls, parts: Sequence["Entries"], firsts: Sequence[int]) -> "Entries":
        """``firsts`` has the number that the first datum of each part gets."""
        shifted = [vars(replace(part, datum=part.datum + first)) for part, first in zip(parts, firsts, strict=True)]
        return cls(**{key: np.concatenate([part[key] for part in shifted]) for key in vars(cls())})


@dataclass(frozen=True)
class Directions:
    """Every datum as a column of ``cost``, and of ``lower`` and ``upper``, which move the entities' bounds.

    An entry on a variable that cannot move only shifts its row, so it is in ``lower`` and ``upper``. It is
    listed in ``folded`` too, since it still changes that variable's reduced cost.

    A fixed variable that is in no row is ``detached``: its value only adds to the objective's constant. So a datum
    that moves costs, such as a price that is a fixed variable, does not count as moving bounds for moving that value.
    """

    cost: Sparse
    lower: Sparse
    upper: Sparse
    entries: Entries = field(default_factory=Entries)
    folded: Entries = field(default_factory=Entries)
    detached: Ints = field(default_factory=_NONE.copy)

    @classmethod
    def none(cls, lp: LP, count: int) -> "Directions":
        """So many data that move nothing."""
        bounds = sp.csr_array((lp.n + lp.m, count))
        return cls(sp.csr_array((lp.n, count)), bounds, bounds)

    @classmethod
    def joined(cls, parts: Sequence["Directions"]) -> "Directions":
        firsts = np.cumsum([0, *(part.count for part in parts[:-1])]).tolist()
        matrices = zip(*(part.matrices for part in parts), strict=True)
        cost, lower, upper = (sp.hstack(each, format="csr") for each in matrices)
        entries = Entries.joined([part.entries for part in parts], firsts)
        return cls(cost, lower, upper, entries, Entries.joined([part.folded for part in parts], firsts))

    @property
    def count(self) -> int:
        return int(self.cost.shape[1])

    @property
    def matrices(self) -> tuple[Sparse, Sparse, Sparse]:
        return self.cost, self.lower, self.upper

    @cached_property
    def by_datum(self) -> tuple[tuple[Sparse, Sparse], ...]:
        """Each of the `matrices` transposed, with its absolute values. On a small LP that outweighs a product."""
        return tuple((matrix.T, abs(matrix).T) for matrix in self.matrices)

    @cached_property
    def moves_costs(self) -> Bools:
        return used_columns(self.cost)

    @cached_property
    def moves_bounds(self) -> Bools:
        moves = used_columns(self.lower) | used_columns(self.upper)
        if not len(self.detached):
            return moves
        others = np.delete(np.arange(self.lower.shape[0]), self.detached)
        return np.where(self.moves_costs, used_columns(self.lower[others]) | used_columns(self.upper[others]), moves)

    @cached_property
    def moves_matrix(self) -> Bools:
        return np.bincount(self.entries.datum, minlength=self.count) > 0

    @cached_property
    def curved(self) -> Bools:
        """The data in which the objective is not piecewise linear, and the loss not convex."""
        return self.moves_matrix | (self.moves_costs & self.moves_bounds)

    @cached_property
    def moved_entities(self) -> Bools:
        """Those with a bound that some datum moves."""
        return np.diff(self.lower.indptr) + np.diff(self.upper.indptr) > 0

    def of(self, data: Ints) -> "Directions":
        """These data alone, in this order."""
        target, ones = np.full(self.count, -1), np.ones(self.count)
        target[data] = np.arange(len(data))
        cost, lower, upper = (matrix[:, data] for matrix in self.matrices)
        return Directions(
            cost, lower, upper, self.entries.merged(target, ones), self.folded.merged(target, ones), self.detached
        )

    def merged(self, target: Ints, weight: Floats, count: int) -> "Directions":
        """So many new data. Datum ``k`` moves by ``weight[k]`` for each unit of number ``target[k]``, if not -1."""

        def merge(matrix: Sparse) -> Sparse:
            rows, columns = per_entry(matrix, np.arange(matrix.shape[0])), target[matrix.indices]
            values, kept = matrix.data * weight[matrix.indices], columns >= 0
            return summed(values[kept], rows[kept], columns[kept], (matrix.shape[0], count))

        cost, lower, upper = map(merge, self.matrices)
        return Directions(
            cost, lower, upper, self.entries.merged(target, weight), self.folded.merged(target, weight), self.detached
        )

    def shifted_by(self, entries: Entries, x: Floats) -> "Directions":
        """With what these entries do to their rows at ``x``, as an opposite move of the rows' bounds."""
        values, rows = -entries.slope * x[entries.column], self.cost.shape[0] + entries.row
        return replace(
            self,
            lower=_with_terms(self.lower, values, rows, entries.datum),
            upper=_with_terms(self.upper, values, rows, entries.datum),
        )

    def folding(self, lp: LP) -> "Directions":
        """With the entries on variables that cannot move folded into the bounds."""
        still = (lp.fixed & ~self.moved_entities)[self.entries.column]
        if not still.any():
            return self
        gone = self.entries.take(still)
        folded = Entries.joined([self.folded, gone], [0, 0])
        return replace(self.shifted_by(gone, lp.lower), entries=self.entries.take(~still), folded=folded)

    def detaching(self, lp: LP) -> "Directions":
        """With ``detached`` listing the variables that stay fixed at a value that moves, and that are in no row."""
        in_rows = used_columns(lp.A) | (np.bincount(self.entries.column, minlength=lp.n) > 0)
        found = np.flatnonzero((lp.fixed & self.moved_entities)[: lp.n] & ~in_rows)
        parting = abs(self.lower[found] - self.upper[found]) @ np.ones(self.count) > 0
        return replace(self, detached=found[~parting])

    def detached_moves(self, changes: Floats) -> Floats:
        """For one datum: a row for each of these changes, with the moves of the ``detached`` variables."""
        return np.outer(changes, self.lower[self.detached] @ np.ones(1))

    def unfolded(self, reduced: Floats, change: Floats) -> Floats:
        """The reduced costs of a solve after this change, with what the ``folded`` entries do to them."""
        folded, n = self.folded, self.cost.shape[0]
        return reduced - sums(
            folded.column, folded.slope * change[folded.datum] * reduced[n + folded.row], len(reduced)
        )

    def first_order(self, x: Floats, duals: Floats) -> "Directions":
        """Without entries: a change ``e`` in ``A[i, j]`` acts as ``-e x[j]`` on row i and ``-e y[i]`` on cost j."""
        if not len(entries := self.entries):
            return self
        cost = _with_terms(self.cost, -entries.slope * duals[entries.row], entries.column, entries.datum)
        return replace(self.shifted_by(entries, x), cost=cost, entries=Entries())

    def equilibrated(self, units: Units) -> "Directions":
        """For the LP in these units. The data keep their own."""
        n = self.cost.shape[0]
        return Directions(
            scaled(self.cost, units.entity[:n] / units.objective),
            scaled(self.lower, 1 / units.entity),
            scaled(self.upper, 1 / units.entity),
            self.entries.equilibrated(units, n),
            self.folded.equilibrated(units, n),
            self.detached,
        )

    def applied(self, lp: LP, change: Floats) -> LP:
        """The LP with the data changed by this much."""
        A = lp.A + self.entries.change(change, lp.A.shape) if len(self.entries) else lp.A
        cost, lower, upper = (matrix @ change for matrix in self.matrices)
        return replace(lp, A=A, cost=lp.cost + cost, lower=lp.lower + lower, upper=lp.upper + upper)


def _with_terms(matrix: Sparse, values: Floats, rows: Ints, columns: Ints) -> Sparse:
    given = matrix.tocoo()
    return summed(np.r_[given.data, values], np.r_[given.row, rows], np.r_[given.col, columns], matrix.shape)
