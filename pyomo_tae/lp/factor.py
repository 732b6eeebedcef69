"""The LU factors of a basis's kernel, and the ways to apply its inverse."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import maximum_flow
from scipy.sparse.linalg import splu

from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Floats, Ints, Sparse, csr, keep_entries, per_entry, scaled
from pyomo_tae.lp import triangular

SPARSE_ENTRIES = 1 << 25
BREAK_EVEN_DENSITY = 0.04  # a sparse entry costs about 25 times as much as a dense one
_PROBES = 3
_HEAVY_FILL = 12


class SingularError(ArithmeticError):
    """The entities called basic are not a basis."""


def probes(size: int, seed: int = 0) -> Floats:
    """A few fixed pseudo-random columns with entries of size about 1."""
    draws = np.random.default_rng(seed).uniform(-0.5, 0.5, (_PROBES, size)).T
    return draws + np.copysign(0.75, draws)


def typical_size(columns: Floats) -> Floats:
    """The root mean square of each row."""
    return np.sqrt(np.einsum("ij,ij->i", columns, columns) / columns.shape[1])


@dataclass(frozen=True)
class _Sweeps:
    """``K^-1 B`` as two forward substitutions, the second on the rows in reverse."""

    order_in: Ints
    first: Sparse
    pivots: Floats
    second: Sparse
    order_out: Ints

    @classmethod
    def of(cls, lu: Any, transposed: bool) -> "_Sweeps":
        # lower @ upper is the matrix with row i moved to rows[i] and column j to columns[j].
        lower, upper = map(sp.csr_array, (lu.U.T, lu.L.T) if transposed else (lu.L, lu.U))
        rows, columns = (lu.perm_c, lu.perm_r) if transposed else (lu.perm_r, lu.perm_c)
        k = len(rows)
        lower_diagonal, upper_diagonal = lower.diagonal(), upper.diagonal()
        first = scaled(_off_diagonal(lower), columns=-1 / lower_diagonal)
        second = scaled(_off_diagonal(upper), rows=-1 / upper_diagonal)
        mirrored = csr(second.data[::-1].copy(), k - 1 - second.indices[::-1], second.nnz - second.indptr[::-1], k)
        order_in = np.empty_like(rows)
        order_in[rows] = np.arange(k)
        return cls(order_in, first, (lower_diagonal * upper_diagonal)[::-1], mirrored, k - 1 - columns)

    def solve(self, B: Floats) -> Floats:
        X = np.ascontiguousarray(B.take(self.order_in, axis=0))
        triangular.substitute(self.first, X)
        X = np.ascontiguousarray(X[::-1] / self.pivots[:, None])
        triangular.substitute(self.second, X)
        return X.take(self.order_out, axis=0)

    def inverse(self, most: float) -> Sparse | None:
        first, second = parallel.both(
            lambda: triangular.sparse_inverse(self.first, most),
            lambda: triangular.sparse_inverse(self.second, most),
            worthwhile=len(self.pivots) > 10_000,
        )
        if first is None or second is None:
            return None
        k = len(self.pivots)
        left = scaled(second[self.order_out], columns=1 / self.pivots)
        left = csr(left.data, k - 1 - left.indices, left.indptr, k)
        right = csr(first.data, self.order_in.take(first.indices), first.indptr, k)
        return triangular.product(left, right, 4 * most)


def _off_diagonal(matrix: Sparse) -> Sparse:
    rows = per_entry(matrix, np.arange(matrix.shape[0], dtype=np.int32))
    return keep_entries(matrix, (matrix.indices != rows) & (matrix.data != 0))


def has_full_structural_rank(K: Sparse) -> bool:
    """Whether each row can be paired with a column of its own. SuperLU can crash the process if not.

    This is a maximum flow, since SciPy's `structural_rank` takes most of a minute on some real bases.
    """
    k = K.shape[0]
    if K.shape[1] != k:
        return False
    source, sink = 2 * k, 2 * k + 1
    heads = np.concatenate([K.indices + k, np.full(k, sink), np.arange(k)])
    starts = np.concatenate([K.indptr, K.nnz + np.arange(1, k + 1), [len(heads)] * 2])
    network = csr(np.ones(len(heads), dtype=np.int32), heads, starts, 2 * k + 2)
    return bool(maximum_flow(network, source, sink).flow_value == k)


def _factorised(matrix: Sparse) -> Any:
    try:
        # Supernodes only cost time on a matrix that is mostly triangular.
        return splu(matrix.tocsc(), diag_pivot_thresh=0.5, relax=1, panel_size=1)
    except RuntimeError:
        raise SingularError from None


class Factor:
    """Solves with the square matrix ``K``, or with its transpose. ``K`` must have full structural rank."""

    def __init__(self, K: Sparse) -> None:
        self.K = K
        self.size = int(K.shape[0])
        self._lu = _factorised(K) if self.size else None
        self._flipped = False
        # The fill depends on whether the ordering sees rows or columns, by a factor of 3 or more either way.
        if self._lu is not None and self._lu.nnz > _HEAVY_FILL * K.nnz:
            other = _factorised(K.T)
            if other.nnz < self._lu.nnz:
                self._lu, self._flipped = other, True

    def __reduce__(self) -> tuple[Any, ...]:
        return Factor, (self.K,)

    def solve(self, b: Floats, transposed: bool = False) -> Floats:
        """For one right-hand side, or a few."""
        if self._lu is None or not b.any():
            return np.zeros(b.shape)
        return self._lu.solve(b, "T" if transposed != self._flipped else "N")

    def solve_refined(self, b: Floats, transposed: bool = False) -> Floats:
        x = self.solve(b, transposed)
        return x + self.solve(b - (self.K.T if transposed else self.K) @ x, transposed)

    def solve_block(self, B: Floats, transposed: bool = False) -> Floats:
        """For many right-hand sides."""
        if self._lu is None or not triangular.can_substitute():
            return np.ascontiguousarray(self.solve(B, transposed))
        return (self._transposed_sweeps if transposed else self._sweeps).solve(B)

    @cached_property
    def _sweeps(self) -> _Sweeps:
        return _Sweeps.of(self._lu, transposed=self._flipped)

    @cached_property
    def _transposed_sweeps(self) -> _Sweeps:
        return _Sweeps.of(self._lu, transposed=not self._flipped)

    @cached_property
    def _probed(self) -> tuple[Floats, Floats]:
        given = probes(self.size)
        return given, self.solve(given)

    @cached_property
    def row_sizes(self) -> Floats:
        """Estimates of the norms of the rows of the inverse."""
        return typical_size(self._probed[1])

    @cached_property
    def column_sizes(self) -> Floats:
        return typical_size(self.solve(self._probed[0], transposed=True))

    @cached_property
    def error(self) -> float:
        """The error that a solve makes in an answer of size 1: about the condition number times 1e-16."""
        known = self._probed[0][:, 0]
        errors = [self.solve(self.K @ known) - known, self.solve(self.K.T @ known, True) - known]
        return float(np.nan_to_num(np.abs(errors), nan=np.inf).max(initial=0.0))

    def sparse_inverse(self, most: float) -> Sparse | None:
        """The inverse, if it is sparse enough to beat dense solves and needs at most so many entries."""
        k = self.size
        most = min(most, SPARSE_ENTRIES, BREAK_EVEN_DENSITY * k * k)
        if most <= self.K.nnz:
            return None
        # A few dense columns say little, so give up at once only if every sampled one is dense.
        units = (np.arange(k) == at for at in np.random.default_rng(0).integers(k, size=_PROBES))
        if all(np.count_nonzero(self.solve(unit.astype(float))) * k > 2 * most for unit in units):
            return None
        inverse = self._sweeps.inverse(most)
        if inverse is None:
            return None
        # Inverting the factors apart is less stable than substitution; accept it only if it agrees.
        given, solved = self._probed
        agrees = np.abs(inverse @ given[:, 0] - solved[:, 0]) <= 1e-11 * np.maximum(self.row_sizes, 1)
        return inverse if agrees.all() else None
