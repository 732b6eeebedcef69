"""Find the totals of an LP.

A *total* is a column that one equality defines, and that is otherwise only in the objective and in the definitions
of other totals. So a column that is alone in an equality is peeled off with that row, again and again. The total
``t`` of row ``i`` takes up any change in that row, whose price is therefore ``cost[t] / A[i, t]`` in every plan.

A bound on a total is harmless if it follows from the signs of its terms. A total with any other bound is *doubtful*.
Cost less salvage is one, if it is declared non-negative. But so would be the unmet demand of a balance, which is a
decision. So these are peeled last, only if they carry cost, and only if their row does not look like a balance.

Invariant: a total is peeled only when its definition is the last row that holds it, so no total depends on itself.
"""

import heapq
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyomo_tae.common.arrays import (
    SUM_ROUNDING,
    Bools,
    Floats,
    Ints,
    Sparse,
    from_triplets,
    generic,
    per_entry,
    sums,
    with_data,
)
from pyomo_tae.lp.problem import LP

NO_TOTAL = -1
_ON_BOUND = 1e-7  # of the terms of its definition: how near its bound a solver leaves a total that is on it
_DUST = 1e-7  # terms that add up to less are a solver's 0


@dataclass(frozen=True)
class Totals:
    """Each comes before those in its own definition."""

    lp: LP
    column: Ints
    row: Ints
    price: Floats  # of the row
    doubtful: Bools
    defined_by: Ints  # for each row of the LP, the total that it defines, perhaps as a repeat; or `NO_TOTAL`
    effective_cost: Floats  # of each column: all that a unit of it adds to the objective. That of a total is 0.

    @cached_property
    def pivot(self) -> Floats:
        """The coefficient of each total in its definition."""
        return np.asarray(self.lp.A[self.row, self.column]) if len(self.row) else np.zeros(0)

    @cached_property
    def nesting(self) -> Sparse:
        """How much the total of each row rises with a unit of the total of each column, which is in its definition."""
        inner = self.lp.A[self.row][:, self.column].tocoo()
        weight = -inner.data / self.pivot[inner.row] * (inner.row != inner.col)
        return from_triplets(weight, inner.row, inner.col, inner.shape)


def passed_on(nesting: Sparse, amounts: Sparse | Floats) -> Sparse | Floats:
    """``(I + N + N^2 + ...) @ amounts``. As ``(I + N)(I + N^2)(I + N^4)...``, a long chain takes few products."""
    while nesting.nnz:
        amounts, nesting = amounts + nesting @ amounts, nesting @ nesting
    return amounts


def find_totals(lp: LP, equality: Bools, barred: Bools) -> Totals:
    """Only rows marked as an ``equality`` define, and no ``barred`` column is a total."""
    first = _first_copies(lp, equality)
    peeling = _Peeling(lp, first == np.arange(lp.m), _Entries.of(lp, equality, barred))
    entry, price = peeling.run()
    row, number = per_entry(lp.A, np.arange(lp.m))[entry], np.full(lp.m, NO_TOTAL)
    number[row] = np.arange(len(row))
    doubtful = ~peeling.entries.harmless[entry]
    return Totals(lp, lp.A.indices[entry], row, price, doubtful, number[first], np.array(peeling.cost))


def pressed(lp: LP, totals: Totals, x: Floats) -> Bools:
    """The totals that sit on a bound although their terms are not all 0, as when the bound holds the plan back."""
    terms = lp.abs_A[totals.row] @ np.abs(x) / np.abs(totals.pivot)
    room = np.minimum(x - lp.lower[: lp.n], lp.upper[: lp.n] - x)[totals.column]
    return (terms > _DUST) & (room <= _ON_BOUND * terms)


def _first_copies(lp: LP, equality: Bools) -> Ints:
    """For each row, the first that states the same equality. Models may repeat a definition for each time slice."""
    first, at = np.arange(lp.m), np.flatnonzero(equality)
    rows, side = lp.A[at], lp.lower[lp.n + at]
    fingerprint = rows @ generic(lp.n) + side
    _, earliest, group = np.unique(fingerprint, return_index=True, return_inverse=True)
    alike = earliest[group]
    same = (abs(rows - rows[alike]) @ np.ones(lp.n) == 0) & (side == side[alike])
    first[at[same]] = at[alike[same]]
    return first


class _Entries(NamedTuple):
    """For each entry of the matrix, what it would mean if its row defined its column."""

    possible: Bools
    harmless: Bools  # the column has no bound that does not follow from signs
    plain_sum: Bools  # all the coefficients of the row are of one size, so it holds no price
    has_constant: Bools

    @classmethod
    def of(cls, lp: LP, equality: Bools, barred: Bools) -> "_Entries":
        A, row = lp.A, per_entry(lp.A, np.arange(lp.m))
        lower, upper, side = lp.lower[A.indices], lp.upper[A.indices], np.where(equality, lp.lower[lp.n :], 0.0)
        positive = A.data > 0
        # The other terms of the row that can be above 0, and below it. They and the column's own add up to `side`.
        above, below = np.where(positive, [upper > 0, lower < 0], [lower < 0, upper > 0])
        above, below = (sums(row, 1.0 * can_be, lp.m)[row] - can_be for can_be in (above, below))
        raising, lowering = np.where(positive, [below, above], [above, below]) > 0
        constant = side[row] * A.data
        from_below = np.isinf(lower) | ((lower <= 0) & ~lowering & (constant >= 0))
        from_above = np.isinf(upper) | ((upper >= 0) & ~raising & (constant <= 0))
        harmless = from_below & from_above
        # What is left of a limit adds nothing up: all its terms push it toward its bound.
        remainder = ((lower >= 0) & ~raising) | ((upper <= 0) & ~lowering)
        possible = equality[row] & ~(barred | lp.fixed[: lp.n])[A.indices] & (harmless | ~remainder)

        largest, least = np.zeros(lp.m), np.full(lp.m, np.inf)
        np.maximum.at(largest, row, np.abs(A.data))
        np.minimum.at(least, row, np.abs(A.data))
        fixed_terms = with_data(A, np.abs(A.data * np.where(lower == upper, lower, 0.0))) @ np.ones(lp.n)
        return cls(possible, harmless, (largest == least)[row], ((side != 0) | (fixed_terms > 0))[row])


class _Peeling:
    """``cost`` has the cost of each column with those of the peeled totals passed on to it."""

    def __init__(self, lp: LP, counted: Bools, entries: _Entries) -> None:
        A, live = lp.A, per_entry(lp.A, counted)
        self.entries, self.cost = entries, lp.cost.tolist()
        self._A, self._row = A, per_entry(A, np.arange(lp.m))
        self._free = np.isinf(lp.lower) & np.isinf(lp.upper)
        # Once a column has one entry left, the sum of the numbers of its entries says which.
        count = np.bincount(A.indices[live], minlength=lp.n)
        numbers = sums(A.indices[live], 1.0 * np.flatnonzero(live), lp.n).astype(np.int64)
        self._count, self._numbers = count.tolist(), numbers.tolist()
        self._waiting: list[tuple[int, bool, bool, int]] = []
        alone = numbers[count == 1]
        for entry in alone[entries.possible[alone]].tolist():
            self._offer(entry)

    def run(self) -> tuple[Ints, Floats]:
        """The entry of each total in its definition, and the price of that row."""
        A, cost, found, prices = self._A, self.cost, [], []
        while self._waiting:
            entry = heapq.heappop(self._waiting)[-1]
            column, row = A.indices[entry], self._row[entry]
            span = slice(int(A.indptr[row]), int(A.indptr[row + 1]))
            if self._count[column] != 1 or (not self.entries.harmless[entry] and self._is_balance(entry, span)):
                continue
            price = cost[column] / float(A.data[entry])
            found.append(entry)
            prices.append(price)
            for other, (j, value) in enumerate(zip(A.indices[span].tolist(), A.data[span].tolist()), span.start):  # noqa: B905
                rest = cost[j] - price * value
                cost[j] = rest if abs(rest) > SUM_ROUNDING * abs(cost[j]) else 0.0
                self._count[j] -= 1
                self._numbers[j] -= other
                if self._count[j] == 1 and self.entries.possible[self._numbers[j]]:
                    self._offer(self._numbers[j])
        return np.array(found, dtype=np.int64), np.array(prices, dtype=float)

    def _offer(self, entry: int) -> None:
        """Of two columns that are alone in one row, the total is that with a cost, no bound, and a coefficient of 1."""
        column, harmless = self._A.indices[entry], self.entries.harmless[entry]
        costly, unit = self.cost[column] != 0, abs(self._A.data[entry]) == 1
        if costly or harmless:
            turn = 2 if not harmless else 0 if costly else 1 if unit else 3
            heapq.heappush(self._waiting, (turn, not self._free[column], not unit, entry))

    def _is_balance(self, entry: int, span: slice) -> bool:
        """Whether the row has no prices, and either a constant such as a demand, or several columns with a cost."""
        if not self.entries.plain_sum[entry]:
            return False
        costly = sum(self.cost[j] != 0 for j in self._A.indices[span].tolist())
        return bool(self.entries.has_constant[entry]) or costly > 1
