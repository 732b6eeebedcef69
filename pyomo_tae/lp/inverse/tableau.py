"""Rows of ``G = P K^-1 Q + E`` in blocks: the hot path. Both critical regions have this form.

No single route through the inverse wins, so there are four:

- *by columns*, sparse or dense: ``K^-1 Q`` is formed once, and blocks are ``P`` times it;
- *by rows*, sparse or dense: each block is solved for on its own, so memory stays bounded.

Rounding noise in a degenerate row would pin a face to zero for no reason, and dropping a true entry
would make a range too wide. The noise in entry ``(i, j)`` is about ``1e-15 r[i] c[j]``, where ``r`` and
``c`` are the norms of the rows of ``P K^-1`` and the columns of ``K^-1 Q``. So rows and columns are
divided by estimates of those, and finished entries below one fixed *drop tolerance* are dropped.

Invariant: without a sieve, every route yields the same rows up to rounding, less the entries that are dropped.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyomo_tae.boxes.polyhedron import BLOCK_ENTRIES
from pyomo_tae.boxes.sieve import Sieve
from pyomo_tae.common import parallel, progress
from pyomo_tae.common.arrays import Floats, Ints, Sparse, csr, keep_entries, per_entry, row_span, spans, used_columns
from pyomo_tae.lp.inverse import factor as factors
from pyomo_tae.lp.inverse import triangular
from pyomo_tae.lp.inverse.factor import SPARSE_ENTRIES, Factor

DROP_TOLERANCE = 2e-13  # some hundred times the rounding, since the norms are only estimates
MOST_GROWTH = 1e4  # cap on the estimates, so that the drop tolerance never rises to where true entries matter
DENSE_ENTRIES = 40_000_000  # 320 MB
FEW_COLUMNS = 16
SIEVED_ENTRIES = 1 << 18  # below which a sieve costs more than it saves
_SOLVE_WIDTH = 64
_SAMPLED_ROWS = 64
_FEW_ROWS = 64  # below which a sparse solve does not repay its passes over the kernel
_SPARSE_BATCH = 1 << 23  # entries
_SURELY_SPARSE = 100  # a region is seldom this many times the inverse; the running count catches the rest


class Inverse:
    """The inverse of a kernel, shared by both regions."""

    def __init__(self, factor: Factor, max_entries: float) -> None:
        self.factor = factor
        self.max_entries = max_entries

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
    _too_full: bool = False  # for `_sparse`

    def blocks(self, rows: Ints, sieve: Sieve | None = None) -> Iterator[tuple[Ints, Sparse]]:
        if not len(rows):
            return
        if sieve is None:
            progress.expect(len(rows))
        everything = len(rows) == self.P.shape[0]
        P, E = (self.P, self.E) if everything else (self.P[rows], self.E[rows])
        for span, block in self._products(P):
            direct = row_span(E, span)
            if isinstance(block, np.ndarray):
                block = self._sparsified(block, direct, rows[span], sieve)
            if direct.nnz:
                block = block + direct
            yield rows[span], keep_entries(block, np.abs(block.data) > DROP_TOLERANCE)
            progress.advance(span.stop - span.start)
            parallel.checkpoint()

    def sieved(self, sieve: Sieve) -> Iterator[tuple[Ints, Sparse]] | None:
        """As `Sievable` asks. It pays on the dense routes, and needs a region that is sure to fit, uncounted."""
        dense = self.P.shape[0] * len(self._live)
        if dense < SIEVED_ENTRIES or dense + self.E.nnz > self.inverse.max_entries:
            return None
        return self._sieved(sieve) if self._sparse_solution() is None else None

    def _sieved(self, sieve: Sieve) -> Iterator[tuple[Ints, Sparse]]:
        progress.expect(self.P.shape[0])
        yield from self.blocks(np.flatnonzero(sieve.tied), sieve)
        # A column that ties have pinned both ways need not be solved for at all.
        open_ = np.logical_or(*np.isfinite(sieve.limits(np.arange(self.Q.shape[1]))))
        rest = self
        if self._dense is None and not open_[self._live].all():
            Q, E = (keep_entries(matrix, open_.take(matrix.indices)) for matrix in (self.Q, self.E))
            rest = replace(self, Q=Q, E=E)
        yield from rest.blocks(np.flatnonzero(~sieve.tied), sieve)

    def estimated_entries(self) -> float:
        """The entries of the whole, from a sample of its rows; 0 where forming it is quick anyway."""
        count = self.P.shape[0]
        if count * len(self._live) + self.E.nnz <= self.inverse.max_entries or count == 0:
            return 0
        solved = self._sparse_solution()
        if solved is not None and solved.nnz * _SURELY_SPARSE <= self.inverse.max_entries:
            return 0
        sample = np.unique(np.linspace(0, count - 1, _SAMPLED_ROWS).astype(int))
        # One dense row must not stand for the thousands that it was picked from.
        lengths = np.concatenate(
            [(np.abs(block) > DROP_TOLERANCE).sum(axis=1) for _, block in self._by_rows(self.P[sample])]
        )
        return float((lengths.sum() - lengths.max()) / len(sample) * count)

    def take_over(self, earlier: "Tableau") -> None:
        """Use the columns that an earlier tableau of the same kernel has solved for, if they include all of ours."""
        if self.Q.shape == earlier.Q.shape and not used_columns(self.Q - earlier.Q)[self._live].any():
            if (solved := earlier._sparse) is not None:
                self._sparse = keep_entries(solved, self._live_place.take(solved.indices) >= 0)
            elif earlier._dense is not None:
                at, self._too_full = earlier._live_place[self._live], True
                self._dense = earlier._dense if len(at) == len(earlier._live) else earlier._dense.take(at, axis=1)
        earlier.release()

    def release(self) -> None:
        """Give back the memory of the solved columns."""
        self._sparse = self._dense = None

    def _products(self, P: Sparse) -> Iterator[tuple[slice, Sparse | Floats]]:
        """Spans of ``P K^-1 Q``. A dense one has only the live columns."""
        live = len(self._live)
        if (solved := self._sparse_solution()) is not None:
            yield from _in_blocks(P, solved)
        elif live <= P.shape[0] and live * self.Q.shape[0] <= min(DENSE_ENTRIES, self.inverse.max_entries):
            for span in spans(np.full(P.shape[0], live + 1), BLOCK_ENTRIES):
                yield span, row_span(P, span) @ self._dense_solution()
        elif P.shape[0] * P.shape[1] <= DENSE_ENTRIES:
            yield from self._by_rows(P)
        else:
            yield from self._by_sparse_rows(P)

    def _by_sparse_rows(self, P: Sparse) -> Iterator[tuple[slice, Sparse | Floats]]:
        """As many rows at a time as are expected to fit, and dense solves for those that fill in."""
        factor, flipped = self.inverse.factor, not self.transposed
        start, height = 0, _FEW_ROWS * 16
        while start < P.shape[0]:
            rows = row_span(P, slice(start, min(start + height, P.shape[0])))
            count, solved = rows.shape[0], None
            most = min(_SPARSE_BATCH, factors.BREAK_EVEN_DENSITY * factor.size * count)
            if count >= _FEW_ROWS and not factor.fills_in(rows, flipped):
                solved = factor.solve_sparse(rows.T.tocsr(), most, flipped)
                if solved is None and most == _SPARSE_BATCH and count >= 4 * _FEW_ROWS:
                    height = count // 4
                    continue
            for span, block in self._by_rows(rows) if solved is None else _in_blocks(solved.T.tocsr(), self.Q):
                yield slice(start + span.start, start + span.stop), block
            start += count
            if solved is not None and 4 * solved.nnz < _SPARSE_BATCH:
                height *= 2

    def _by_rows(self, P: Sparse) -> Iterator[tuple[slice, Floats]]:
        height = max(P.shape[1], len(self._live), 1)
        for span in spans(np.ones(P.shape[0]), np.clip(BLOCK_ENTRIES // height, 8, _SOLVE_WIDTH)):
            solved = self.inverse.factor.solve_rows(row_span(P, span), not self.transposed)
            yield span, np.ascontiguousarray((self._live_rows @ solved).T)

    def _sparsified(self, dense: Floats, direct: Sparse, rows: Ints, sieve: Sieve | None) -> Sparse:
        """The entries that pass the sieve, or else the drop tolerance, in the columns of ``Q``."""
        if sieve is None:
            keep = np.abs(dense) > DROP_TOLERANCE
        else:
            lower, upper = sieve.limits(self._live)
            weighted = dense * sieve.weight[rows, None]
            keep = weighted < lower
            keep |= weighted > upper
            # The sieve cannot judge one half of a sum.
            row, column = per_entry(direct, np.arange(len(rows))), self._live_place.take(direct.indices)
            keep[row[column >= 0], column[column >= 0]] = True
        at = np.flatnonzero(keep)
        starts = np.arange(len(dense) + 1) * dense.shape[1]
        indptr = np.searchsorted(at, starts)
        columns = self._live.take(at - np.repeat(starts[:-1], np.diff(indptr)))
        return csr(dense.reshape(-1).take(at), columns, indptr, self.Q.shape[1])

    @cached_property
    def _live(self) -> Ints:
        """The columns that go through the inverse at all."""
        return np.flatnonzero(used_columns(self.Q)).astype(np.int32)

    @cached_property
    def _live_place(self) -> Ints:
        """Where each column stands among the live ones, or -1."""
        place = np.full(self.Q.shape[1], -1)
        place[self._live] = np.arange(len(self._live))
        return place

    @cached_property
    def _live_rows(self) -> Sparse:
        return self.Q.T.tocsr()[self._live]

    def _sparse_solution(self) -> Sparse | None:
        if self._sparse is None and not self._too_full:
            factor, live = self.inverse.factor, len(self._live)
            most = min(self.inverse.max_entries, SPARSE_ENTRIES, factors.BREAK_EVEN_DENSITY * factor.size * live)
            if live > FEW_COLUMNS and most > self.Q.nnz and not factor.fills_in(self._live_rows, self.transposed):
                self._sparse = factor.solve_sparse(self.Q, most, self.transposed)
            self._too_full = self._sparse is None
        return self._sparse

    def _dense_solution(self) -> Floats:
        if self._dense is None:
            solved = np.empty((self.Q.shape[0], len(self._live)))
            for span in spans(np.ones(len(self._live)), _SOLVE_WIDTH):
                solved[:, span] = self.inverse.factor.solve_rows(row_span(self._live_rows, span), self.transposed)
                parallel.checkpoint()
            self._dense = solved
        return self._dense


def _in_blocks(left: Sparse, right: Sparse) -> Iterator[tuple[slice, Sparse]]:
    """``left @ right``. Each product costs a pass over the columns, so a block holds at least as many entries."""
    for span in spans(triangular.product_bounds(left, right) + 1, max(BLOCK_ENTRIES, right.shape[1])):
        yield span, row_span(left, span) @ right
