"""Rows of ``G = P K^-1 Q + E`` in blocks: the hot path. Both critical regions have this form.

No single route through the inverse wins, so there are three:

- *sparse*: the inverse is formed once as a sparse matrix, and blocks are sparse products;
- *by columns*: ``K^-1 Q`` is formed once as a dense matrix, and blocks are ``P`` times it;
- *by rows*: each block is solved for on its own, so memory stays bounded however dense the inverse.

Rounding noise in a degenerate row would pin a face to zero for no reason, and dropping a true entry
would make a range too wide. The noise in entry ``(i, j)`` is about ``1e-15 r[i] c[j]``, where ``r`` and
``c`` are the norms of the rows of ``P K^-1`` and the columns of ``K^-1 Q``. So rows and columns are
divided by estimates of those, and finished entries below one fixed cut are dropped.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.boxes.polyhedron import BLOCK_ENTRIES
from pyomo_tae.common import parallel, progress
from pyomo_tae.common.arrays import Floats, Ints, Sparse, csr, keep_entries, row_span, spans
from pyomo_tae.lp import triangular
from pyomo_tae.lp.factor import SPARSE_ENTRIES, Factor

CUT = 2e-13
MOST_GROWTH = 1e4  # cap on the estimates, so that the cut never rises to where true entries matter
DENSE_ENTRIES = 40_000_000
FEW_COLUMNS = 16
_SOLVE_WIDTH = 64
_SAMPLED_ROWS = 64
_SURELY_SPARSE = 100  # a region is seldom this many times the inverse; the running count catches the rest


class Inverse:
    """The inverse of a kernel, shared by both regions."""

    def __init__(self, factor: Factor, max_entries: float) -> None:
        self.factor = factor
        self.max_entries = max_entries

    @cached_property
    def sparse(self) -> Sparse | None:
        return self.factor.sparse_inverse(self.max_entries)

    def growth(self, transposed: bool) -> Floats:
        """The size of each row of the inverse or of its transpose."""
        return np.clip(self.factor.column_sizes if transposed else self.factor.row_sizes, 1, MOST_GROWTH)


@dataclass
class Tableau:
    """``P K^-1 Q + E``, or the same with ``K`` transposed."""

    inverse: Inverse
    transposed: bool
    P: Sparse
    Q: Sparse
    E: Sparse
    # Not cached properties, whose lock in Python 3.11 would make one region wait for the other.
    _sparse: Sparse | None = None
    _dense: Floats | None = None

    def blocks(self, rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
        if not len(rows):
            return
        progress.expect(len(rows))
        everything = len(rows) == self.P.shape[0]
        P, E = (self.P, self.E) if everything else (self.P[rows], self.E[rows])
        for span, block in self._products(P):
            direct = row_span(E, span)
            if direct.nnz:
                block = block + direct
            yield rows[span], keep_entries(block, np.abs(block.data) > CUT)
            progress.advance(span.stop - span.start)
            parallel.checkpoint()

    def estimated_entries(self) -> float:
        """The entries of the whole, from a sample of its rows; 0 where forming it is quick anyway."""
        count = self.P.shape[0]
        if count * len(self._live) + self.E.nnz <= self.inverse.max_entries or count == 0:
            return 0
        inverse = self._sparse_inverse()
        if inverse is not None and inverse.nnz * _SURELY_SPARSE <= self.inverse.max_entries:
            return 0
        sample = np.unique(np.linspace(0, count - 1, _SAMPLED_ROWS).astype(int))
        # One dense row must not stand for the thousands that it was picked from.
        lengths = np.concatenate([np.diff(block.indptr) for _, block in self._by_rows(self.P[sample])])
        return float((lengths.sum() - lengths.max()) / len(sample) * count)

    def release(self) -> None:
        """Give back the memory of the solved columns."""
        self._sparse = self._dense = None

    def _products(self, P: Sparse) -> Iterator[tuple[slice, Sparse]]:
        live = len(self._live)
        if (solved := self._sparse_solution()) is not None:
            for span in spans(triangular.product_bounds(P, solved) + 1, BLOCK_ENTRIES):
                yield span, row_span(P, span) @ solved
        elif live <= P.shape[0] and live * self.Q.shape[0] <= min(DENSE_ENTRIES, self.inverse.max_entries):
            for span in spans(np.full(P.shape[0], live + 1), BLOCK_ENTRIES):
                yield span, self._sparsified(row_span(P, span) @ self._dense_solution())
        else:
            yield from self._by_rows(P)

    def _by_rows(self, P: Sparse) -> Iterator[tuple[slice, Sparse]]:
        height = max(P.shape[1], len(self._live), 1)
        for span in spans(np.ones(P.shape[0]), np.clip(BLOCK_ENTRIES // height, 8, _SOLVE_WIDTH)):
            solved = self.inverse.factor.solve_block(P[span].T.toarray(order="C"), not self.transposed)
            yield span, self._sparsified(np.ascontiguousarray((self._live_rows @ solved).T))

    def _sparsified(self, dense: Floats) -> Sparse:
        """The entries above the cut, in the columns of ``Q``."""
        keep = np.abs(dense) > CUT
        at = np.flatnonzero(keep)
        starts = np.arange(len(dense) + 1) * dense.shape[1]
        indptr = np.searchsorted(at, starts)
        columns = self._live.take(at - np.repeat(starts[:-1], np.diff(indptr)))
        return csr(dense.reshape(-1).take(at), columns, indptr, self.Q.shape[1])

    @cached_property
    def _live(self) -> Ints:
        """The columns that go through the inverse at all."""
        return np.flatnonzero(np.bincount(self.Q.indices, minlength=self.Q.shape[1])).astype(np.int32)

    @cached_property
    def _live_rows(self) -> Sparse:
        return self.Q.T.tocsr()[self._live]

    def _sparse_inverse(self) -> Sparse | None:
        return None if len(self._live) <= FEW_COLUMNS else self.inverse.sparse

    def _sparse_solution(self) -> Sparse | None:
        if self._sparse is None and (inverse := self._sparse_inverse()) is not None:
            self._sparse = triangular.product(inverse.T.tocsr() if self.transposed else inverse, self.Q, SPARSE_ENTRIES)
        return self._sparse

    def _dense_solution(self) -> Floats:
        if self._dense is None:
            solved = np.empty((self.Q.shape[0], len(self._live)))
            for span in spans(np.ones(len(self._live)), _SOLVE_WIDTH):
                columns = row_span(self._live_rows, span).T.toarray(order="C")
                solved[:, span] = self.inverse.factor.solve_block(columns, self.transposed)
                parallel.checkpoint()
            self._dense = solved
        return self._dense
