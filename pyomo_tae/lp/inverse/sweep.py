"""A solve with a square matrix as a single forward substitution.

In block-triangular order, a block of one row gives ``x[j] = (b[i] - the rest of row i @ x) / K[i, j]``. A
larger block is factorised as ``L U`` and takes two runs of such steps: ``L y = b - earlier blocks``, and
then ``U x = y`` backwards. With each ``y`` as one more unknown, all the steps together are one triangular
system ``diag(pivots) (I - N) z = b``. Nothing fills in outside the blocks.

Invariant: ``N`` is strictly lower triangular, and no pivot is 0.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import SuperLU, splu

from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Floats, Ints, Sparse, csr, from_triplets, per_entry, scaled
from pyomo_tae.lp.inverse import triangular
from pyomo_tae.lp.inverse.ordering import block_order
from pyomo_tae.lp.inverse.stages import Stages

_PIVOT_THRESHOLD = 0.5  # of the largest entry in its column: stricter than usual, since noise narrows ranges
_MUCH_FILL = 12  # times the entries of the matrix
_SLOW_ENTRIES = 20_000  # from which SuperLU may keep Ctrl-C waiting


class SingularError(ArithmeticError):
    """The entities called basic are not a basis."""


@dataclass(frozen=True)
class _LU:
    """``lower @ upper`` is the matrix with row ``i`` moved to ``rows[i]`` and column ``j`` to ``columns[j]``."""

    lower: sp.coo_array
    upper: sp.coo_array
    rows: Ints
    columns: Ints

    @property
    def entries(self) -> int:
        return int(self.lower.nnz + self.upper.nnz)

    def transposed(self) -> "_LU":
        return _LU(self.upper.T, self.lower.T, self.columns, self.rows)


def _factorised(matrix: Sparse) -> _LU:
    """The matrix must have full structural rank, or SuperLU can crash the process."""

    def by_superlu(matrix: Sparse) -> _LU:
        try:
            # Supernodes only cost time on a matrix as sparse as a basis.
            lu = splu(matrix.tocsc(), diag_pivot_thresh=_PIVOT_THRESHOLD, relax=1, panel_size=1)
        except RuntimeError:
            raise SingularError from None
        return _LU(lu.L.tocoo(), lu.U.tocoo(), lu.perm_r.copy(), lu.perm_c.copy())

    def with_least_fill() -> _LU:
        lu = by_superlu(matrix)
        # The fill depends on whether the ordering sees rows or columns, by a factor of 3 or more either way.
        if lu.entries > _MUCH_FILL * matrix.nnz:
            return min(lu, by_superlu(matrix.T).transposed(), key=lambda each: each.entries)
        return lu

    return parallel.aside(with_least_fill) if matrix.nnz > _SLOW_ENTRIES else with_least_fill()


@dataclass(frozen=True)
class Sweep:
    """``K^-1 b``: put ``b`` at ``z[entry]``, divide by the pivots, apply ``(I - N)^-1``, and read ``z[exit]``."""

    N: Sparse
    pivots: Floats
    entry: Ints
    exit: Ints
    _stages: list[Stages | None] = field(default_factory=list)

    @classmethod
    def of(cls, K: Sparse) -> "Sweep":
        if (blocks := block_order(K)) is None:
            raise SingularError
        k, label = K.shape[0], blocks.label
        row = per_entry(K, np.arange(k, dtype=np.int32))
        paired = np.empty(k, dtype=np.int32)
        paired[blocks.column] = np.arange(k)
        sizes = np.bincount(label)
        steps = np.where(sizes > 1, 2 * sizes, 1)
        first = (np.cumsum(steps) - steps).astype(np.int32)
        # Both by row: the step that takes its right-hand side, and the one that gives its paired column.
        entry, leave = first.take(label), first.take(label)
        needed = paired.take(K.indices)

        shared = np.flatnonzero(sizes.take(label) > 1)
        inner = []
        if len(shared):
            within = (label.take(row) == label.take(needed)) & (sizes.take(label).take(row) > 1)
            place = np.cumsum(sizes.take(label) > 1) - 1
            lu = _factorised(
                from_triplets(K.data[within], place[row[within]], place[needed[within]], (len(shared),) * 2)
            )
            block = np.empty(len(shared), dtype=label.dtype)
            block[lu.rows] = label[shared]
            order = np.argsort(block, kind="stable")
            rank = np.empty_like(order)
            rank[order] = np.arange(len(order)) - np.searchsorted(block[order], block[order])
            forward, backward = first[block] + rank, first[block] + steps[block] - 1 - rank
            entry[shared], leave[shared] = forward[lu.rows], backward[lu.columns]
            inner = [
                (lu.lower.data, forward[lu.lower.row], forward[lu.lower.col]),
                (lu.upper.data, backward[lu.upper.row], backward[lu.upper.col]),
                (np.full(len(shared), -1.0), backward, forward),
            ]
            outer = K.data[~within], entry.take(row[~within]), leave.take(needed[~within])
        else:
            outer = K.data, entry.take(row), leave.take(needed)
        values, rows, columns = map(np.concatenate, zip(outer, *inner, strict=True))

        count, on_diagonal = int(steps.sum()), rows == columns
        pivots = np.zeros(count)
        pivots[rows[on_diagonal]] = values[on_diagonal]
        if not pivots.all():
            raise SingularError
        with np.errstate(over="ignore"):
            N = from_triplets(np.where(on_diagonal, 0.0, -values / pivots.take(rows)), rows, columns, (count, count))
        return cls(N, pivots, entry, leave.take(paired))

    def transposed(self) -> "Sweep":
        """The sweep of ``K.T``: the same steps, last to first."""
        last = len(self.pivots) - 1
        turned = scaled(scaled(self.N, rows=self.pivots).T.tocsr(), rows=1 / self.pivots)
        N = csr(turned.data[::-1].copy(), last - turned.indices[::-1], turned.nnz - turned.indptr[::-1], last + 1)
        return Sweep(N, self.pivots[::-1].copy(), last - self.exit, last - self.entry)

    def solve(self, B: Floats) -> Floats:
        """For a vector, or for the columns of a dense matrix."""
        Z = np.zeros((len(self.pivots), *B.shape[1:]))
        with np.errstate(over="ignore"):
            Z[self.entry] = (B.T / self._entry_pivots).T
        return self._substituted(Z).take(self.exit, axis=0)

    def solve_rows(self, rows: Sparse) -> Floats:
        """``K^-1 rows.T`` as a dense matrix."""
        Z = np.zeros((len(self.pivots), rows.shape[0]))
        column = per_entry(rows, np.arange(rows.shape[0]))
        Z[self.entry.take(rows.indices), column] = rows.data / self._entry_pivots.take(rows.indices)
        return self._substituted(Z).take(self.exit, axis=0)

    def solve_sparse(self, B: Sparse, most: float) -> Sparse | None:
        """``K^-1 B``, unless that takes more entries than ``most``."""
        # Not a cached property, whose lock in Python 3.11 would make one region wait for the other.
        if not self._stages:
            self._stages.append(Stages.of(self.N, self.entry, 1 / self._entry_pivots, self.exit))
        return None if (stages := self._stages[0]) is None else stages.solve(B, most)

    def _substituted(self, Z: Floats) -> Floats:
        if not triangular.can_substitute():
            return np.ascontiguousarray(self._superlu.solve(Z))
        triangular.substitute(self.N, Z)
        return Z

    @cached_property
    def _entry_pivots(self) -> Floats:
        return self.pivots.take(self.entry)

    @cached_property
    def _superlu(self) -> SuperLU:
        unit = sp.eye_array(len(self.pivots), format="csr") - self.N
        return splu(unit.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0.0)
