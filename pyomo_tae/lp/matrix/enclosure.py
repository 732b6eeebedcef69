"""A bound on the remainder, for data that change the matrix anywhere.

Suppose that each multiplicand stays in its enclosure. Then a unit of each face of a box uses at most a known amount
of each row's slack: its first order, plus the worst that its entries can make of the multiplicands' moves.

If the box fits the conditions with those coefficients, and moves no multiplicand out of its enclosure, then the
changed equations have a solution there, by Brouwer's fixed-point theorem. If they are not singular either, that is
the only solution, and the basis stays optimal throughout the box.

Invariant: while the multiplicands stay in their enclosure, a row's protection is at least what any change in the box
uses of its slack.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import (
    TABLEAU_ROUNDING,
    Bools,
    Floats,
    Ints,
    Sparse,
    from_triplets,
    keep_entries,
    per_entry,
    scaled,
    with_data,
)
from pyomo_tae.errors import TooLargeError
from pyomo_tae.lp.directions import Directions, Entries
from pyomo_tae.lp.inverse.tableau import Inverse
from pyomo_tae.lp.matrix.responses import cost_shifts, in_kernel, price_moves, row_shifts, whole
from pyomo_tae.lp.problem import BASIC, UPPER
from pyomo_tae.lp.regions.critical import (
    bound_conditions,
    cost_conditions,
    parted_by,
    reduced_cost_rows,
    value_moves,
    value_rows,
)
from pyomo_tae.lp.regions.study import Study

MOST_ENTRIES = 8_000_000  # in each of the matrices below, which are kept whole and copied several times
_POWERS, _SHRUNK = 60, 0.5  # if the 60th power of a matrix halves a vector, its spectral radius is below 0.99
_HUGE = 1e100  # where growing powers are cut off, short of overflow


@dataclass(frozen=True)
class IntervalSystem:
    """Rows are the conditions, then each multiplicand's fall, then each multiplicand's rise.

    Term ``t`` of the remainder is the change in ``datum[t]`` times the move of ``multiplicand[t]``. The entries that
    share both are one term, so that their effects can cancel.
    ``first_order`` has a column for each datum, and ``remainder`` one for each term.
    """

    s: Floats
    entity: Ints  # of each row
    first_order: Sparse
    remainder: Sparse
    datum: Ints
    multiplicand: Ints
    size: Floats  # of the largest of a term's entries
    kernel: Bools  # the terms by which the solution feeds itself
    today: Floats  # of each multiplicand
    leeway: Floats  # how far each can fall (row 0) and rise (row 1) while the basis holds

    @classmethod
    def of(cls, study: Study, data: Ints) -> "IntervalSystem":
        try:
            return _built(study, data)
        except TooLargeError:
            raise TooLargeError(
                f"The {len(study.directions.of(data).entries):,} varied entries of the matrix lie in several rows and "
                f"columns, and a bound on what they do together takes over {_limit(study):,.0f} numbers. Vary "
                "fewer, as in Coefficients(model.con[1]), or those of one variable, as in "
                "Coefficients(variables=model.x[1]): one row or one column, varied alone, has no such limit."
            ) from None

    @property
    def count(self) -> int:
        return int(self.first_order.shape[1])

    @cached_property
    def _signed(self) -> Sparse:
        return sp.hstack([-self.first_order, self.first_order], format="csr")

    @cached_property
    def _by_face(self) -> Sparse:
        return keep_entries(self._signed, self._signed.data > 0)

    @cached_property
    def _by_term(self) -> Sparse:
        """What a fall of each term, and then a rise, uses of each row."""
        both = sp.hstack([-self.remainder, self.remainder], format="csr")
        return keep_entries(both, both.data > 0)

    def _terms(self, widths: Floats) -> Floats:
        """The most that each term falls or rises (first axis) for a unit of its datum's fall or rise (second)."""
        down, up = widths[:, self.multiplicand]
        return np.array([[up, down], [down, up]])

    def face_coefficients(self, widths: Floats) -> Sparse:
        """Of each face on each row, while the multiplicands stay within these distances below and above today."""
        count, terms = len(self.datum), self._terms(widths)
        rows = np.arange(count) + count * np.array([0, 0, 1, 1])[:, None]
        faces = self.datum + self.count * np.array([0, 1, 0, 1])[:, None]
        spread = from_triplets(terms.reshape(-1), rows.reshape(-1), faces.reshape(-1), (2 * count, 2 * self.count))
        total = self._signed + self._by_term @ spread
        # Where a multiplicand may just reach 0, its first order and its remainder cancel.
        return sp.csr_array(total.multiply(total > TABLEAU_ROUNDING * abs(self._signed)))

    def protection(self, face_coefficients: Sparse, reach: Floats) -> Floats:
        """The most of each row's slack that a box uses. A datum is at one of its two faces, never at both."""
        by_face = scaled(face_coefficients, columns=reach.reshape(-1))
        return by_face[:, : self.count].maximum(by_face[:, self.count :]) @ np.ones(self.count)

    def rough_protection(self, widths: Floats, reach: Floats) -> Floats:
        """At least `protection`, and much quicker: it lets no first order make up for a remainder."""
        terms = (self._terms(widths) * reach[:, self.datum]).max(axis=1)
        return self._by_face @ reach.reshape(-1) + self._by_term @ terms.reshape(-1)

    def widths_in(self, protection: Floats) -> Floats:
        return protection[len(self.s) :].reshape(2, -1)

    def least_for_multiplicands(self, by_row: Floats, reach: Floats) -> Floats:
        """For each multiplicand, the least of 1 and of the figures of the rows that it acts on in this box."""
        rows = np.flatnonzero(by_row < 1)
        some = self.remainder[rows]
        live = (reach.max(axis=0) > 0)[self.datum[some.indices]]
        least = np.ones(len(self.today))
        np.minimum.at(least, self.multiplicand[some.indices[live]], per_entry(some, by_row[rows])[live])
        return least

    @cached_property
    def _feedback(self) -> Sparse:
        rises = self.remainder[len(self.s) + len(self.today) :][:, np.flatnonzero(self.kernel)]
        return with_data(rises, np.abs(rises.data))

    def may_be_singular(self, reach: Floats) -> Bools:
        """The data to blame, unless ``|K^-1|`` times the largest changes has a spectral radius below 1."""
        datum, multiplicand = self.datum[self.kernel], self.multiplicand[self.kernel]
        change, vector = reach.max(axis=0)[datum], np.ones(len(self.today))
        for _ in range(_POWERS):
            vector = np.minimum(self._feedback @ (change * vector[multiplicand]), _HUGE)
            if (vector < _SHRUNK).all():
                return np.zeros(self.count, dtype=bool)
        feeding = self._feedback.T @ (1.0 * (vector >= _SHRUNK)) > 0
        return np.bincount(datum[feeding & (change > 0)], minlength=self.count) > 0


@dataclass(frozen=True)
class _Terms:
    """The distinct pairs of a datum and a multiplicand among some entries."""

    entries: Entries
    term: Ints  # of each entry
    datum: Ints
    multiplicand: Ints

    @classmethod
    def of(cls, entries: Entries, multiplicand: Ints, multiplicands: int) -> "_Terms":
        pairs, term = np.unique(entries.datum * multiplicands + multiplicand, return_inverse=True)
        return cls(entries, term, *np.divmod(pairs, max(multiplicands, 1)))

    @property
    def size(self) -> Floats:
        largest = np.zeros(len(self.datum))
        np.maximum.at(largest, self.term, np.abs(self.entries.slope))
        return largest

    def having(self, entries: Bools) -> Bools:
        return np.bincount(self.term[entries], minlength=len(self.datum)) > 0

    def summed(self, shifts: Directions) -> Directions:
        """The direction of each term, from a unit shift for each entry."""
        return shifts.merged(self.term, -self.entries.slope, len(self.datum))


def _limit(study: Study) -> float:
    return min(study.max_entries, MOST_ENTRIES)


def _built(study: Study, data: Ints) -> IntervalSystem:
    vertex, lp, n = study.vertex, study.vertex.lp, study.vertex.lp.n
    inverse = Inverse(vertex.basis.factor, _limit(study))
    directions, first = study.directions.of(data), study.first_order.of(data)
    entries, parting = directions.entries, parted_by(directions)
    primal = entries.take((vertex.status[entries.column] == BASIC) | directions.moved_entities[entries.column])
    dual = entries.take(vertex.status[n + entries.row] != BASIC)
    (columns, column_of), (rows, row_of) = (np.unique(each, return_inverse=True) for each in (primal.column, dual.row))
    of_values, of_duals = _Terms.of(primal, column_of, len(columns)), _Terms.of(dual, row_of, len(rows))
    row_terms = of_values.summed(row_shifts(lp, primal.row))
    cost_terms = of_duals.summed(replace(Directions.none(lp, len(dual)), cost=cost_shifts(lp, dual.column)))
    signs, bounds = cost_conditions(vertex, parting), bound_conditions(vertex, parting)

    groups = [
        (
            reduced_cost_rows(vertex, inverse, cost, parting, *signs),
            value_rows(vertex, inverse, moves, *bounds),
            price_moves(vertex, inverse, cost, rows, parting),
            value_moves(vertex, inverse, moves, columns),
        )
        for cost, moves in ((first.cost, first), (cost_terms.cost, row_terms))
    ]
    for region in (*groups[1], *groups[0]):
        region.check_size()
    of_data, of_terms = ([whole(region) for region in group] for group in groups)
    first_order = [sp.vstack(of_data[k : k + 2], format="csr") for k in (0, 2)]
    remainder = [sp.block_diag(of_terms[k : k + 2], format="csr") for k in (0, 2)]

    multiplicands = np.concatenate([n + rows, columns])
    today = np.concatenate([vertex.reduced[n + rows], vertex.x[columns]])
    signed = ~lp.fixed[n + rows] * np.array([[1], [-1]]) * np.where(vertex.status[n + rows] == UPPER, -1, 1) > 0
    to_bounds = np.array([vertex.x[columns] - lp.lower[columns], lp.upper[columns] - vertex.x[columns]])
    leeway = np.hstack(
        [
            np.where(signed, np.abs(today[: len(rows)]), np.inf),
            np.where(directions.moved_entities[columns], np.inf, to_bounds),
        ]
    )
    return IntervalSystem(
        s=np.concatenate([region.s * region.row_unit for region in groups[0][:2]]),
        entity=np.concatenate([signs[0], bounds[0], multiplicands, multiplicands]),
        first_order=sp.vstack([first_order[0], -first_order[1], first_order[1]], format="csr"),
        remainder=sp.vstack([remainder[0], -remainder[1], remainder[1]], format="csr"),
        datum=np.concatenate([of_duals.datum, of_values.datum]),
        multiplicand=np.concatenate([of_duals.multiplicand, len(rows) + of_values.multiplicand]),
        size=np.concatenate([of_duals.size, of_values.size]),
        kernel=np.concatenate([np.zeros(len(of_duals.datum), dtype=bool), of_values.having(in_kernel(vertex, primal))]),
        today=today,
        leeway=leeway,
    )
