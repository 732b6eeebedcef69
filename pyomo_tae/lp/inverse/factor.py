"""The factors of a basis's kernel, and the ways to apply its inverse.

Invariant: a sparse solution is returned only if a random mix of its columns agrees with plain substitution.
"""

from functools import cached_property
from typing import Any

import numpy as np

from pyomo_tae.common.arrays import Floats, Sparse
from pyomo_tae.lp.inverse.sweep import SingularError, Sweep

__all__ = ["SPARSE_ENTRIES", "Factor", "SingularError", "probes", "typical_size"]

SPARSE_ENTRIES = 1 << 25
BREAK_EVEN_DENSITY = 0.04  # a sparse entry costs about 25 times as much as a dense one
_PROBES = 3
_SAMPLED_COLUMNS, _OUTLIERS = 8, 2
_AGREES = 1e-11  # of a row's size: how near a sparse solution must come to plain substitution


def probes(size: int, count: int = _PROBES) -> Floats:
    """A few fixed pseudo-random columns with entries of size about 1."""
    draws = np.random.default_rng(0).uniform(-0.5, 0.5, (count, size)).T
    return draws + np.copysign(0.75, draws)


def typical_size(columns: Floats) -> Floats:
    """The root mean square of each row."""
    return np.sqrt(np.einsum("ij,ij->i", columns, columns) / columns.shape[1])


class Factor:
    """Solves with the square matrix ``K``, or with its transpose. Raises `SingularError` if there are none."""

    def __init__(self, K: Sparse) -> None:
        self.K = K
        self.size = int(K.shape[0])
        if K.shape[1] != self.size:
            raise SingularError
        self._sweeps = (sweep := Sweep.of(K), sweep.transposed()) if self.size else ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Factor, (self.K,)

    def solve(self, b: Floats, transposed: bool = False) -> Floats:
        """For a vector, or for the columns of a dense matrix."""
        return self._sweeps[transposed].solve(b) if b.any() else np.zeros(b.shape)

    def solve_refined(self, b: Floats, transposed: bool = False) -> Floats:
        x = self.solve(b, transposed)
        return x + self.solve(b - (self.K.T if transposed else self.K) @ x, transposed)

    def solve_rows(self, rows: Sparse, transposed: bool = False) -> Floats:
        """For each of these sparse rows as a right-hand side, a dense column."""
        return self._sweeps[transposed].solve_rows(rows) if self.size else np.zeros((0, rows.shape[0]))

    def solve_sparse(self, B: Sparse, most: float, transposed: bool = False) -> Sparse | None:
        """For the columns of a sparse matrix, unless the answer needs more entries than ``most``."""
        if (solved := self._sweeps[transposed].solve_sparse(B, most)) is None:
            return None
        # Inverting parts of the factors is less stable than substitution; accept it only if it agrees.
        mix = probes(B.shape[1], count=1)[:, 0]
        given = B @ mix
        allowed = _AGREES * np.abs(given).max() * np.maximum(self.column_sizes if transposed else self.row_sizes, 1)
        return solved if (np.abs(solved @ mix - self.solve(given, transposed)) <= allowed).all() else None

    def fills_in(self, rows: Sparse, transposed: bool = False) -> bool:
        """Whether a sample of these right-hand sides shows that dense solves beat `solve_sparse`."""
        sample = rows[np.random.default_rng(0).integers(rows.shape[0], size=_SAMPLED_COLUMNS)]
        # A few dense columns say little about the thousands that they were picked from.
        lengths = np.sort(np.count_nonzero(self.solve_rows(sample, transposed), axis=0))[:-_OUTLIERS]
        return bool(lengths.sum() > BREAK_EVEN_DENSITY * self.size * _SAMPLED_COLUMNS)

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
