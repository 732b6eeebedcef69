"""Unit triangular matrices ``I - N``: a sparse inverse, and substitution on many dense columns.

Invariant: ``N`` is strictly lower triangular, so each row can be finished from the rows above it.
"""

from functools import cache

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Floats, Ints, Sparse, csr, keep_entries, per_entry, with_data

_SHALLOW = 256


def product_bounds(left: Sparse, right: Sparse) -> Floats:
    """For each row of ``left @ right``, at most how many entries it has."""
    lengths = np.diff(right.indptr).astype(float)
    return np.minimum(with_data(left, np.ones(left.nnz)) @ lengths, right.shape[1])


def product_fits(left: Sparse, right: Sparse, most: float) -> bool:
    """Whether ``left @ right`` is sure to have at most so many entries. The cheaper bounds come first."""
    lengths = np.diff(right.indptr)
    return bool(
        left.nnz * int(lengths.max(initial=0)) <= most
        or lengths.take(left.indices).sum(dtype=np.int64) <= most
        or product_bounds(left, right).sum() <= most
    )


def product(left: Sparse, right: Sparse, most: float) -> Sparse | None:
    """``left @ right``, unless it might have more entries than ``most``."""
    return left @ right if product_fits(left, right, most) else None


def sparse_inverse(N: Sparse, most: float, depth: Ints) -> Sparse | None:
    """``(I - N)^-1`` for a strictly lower triangular ``N``, unless it takes more entries than ``most``.

    If ``X`` inverts the diagonal blocks and ``E`` joins them in pairs, ``X + X E X`` inverts the blocks
    of twice the size. Blocks are ranges of depth, so a shallow matrix needs few doublings.
    """
    doubling = np.frexp(per_entry(N, depth) ^ depth.take(N.indices))[1]
    X = sp.eye_array(N.shape[0], format="csr")
    for step in np.flatnonzero(np.bincount(doubling)):
        joined = product(keep_entries(N, doubling == step), X, most - X.nnz)
        update = None if joined is None else product(X, joined, most - X.nnz)
        if update is None:
            return None
        X = X + update
        parallel.checkpoint()
    return X


def depths(N: Sparse) -> Ints:
    """A label for each row, above those of the rows it depends on: the least such, while that is small."""
    dependents = N.T.tocsr()
    waiting = np.diff(N.indptr).astype(np.int64)
    depth = np.full(N.shape[0], -1)
    ready: Ints = np.flatnonzero(waiting == 0)
    level = 0
    while len(ready) and level < _SHALLOW:
        depth[ready] = level
        reached, _ = entries_of(dependents, ready)
        np.subtract.at(waiting, reached, 1)
        ready, level = distinct(reached[waiting[reached] == 0], len(depth)), level + 1
    deep = np.flatnonzero(depth < 0)
    depth[deep] = level + np.arange(len(deep))
    return depth


def entries_of(matrix: Sparse, rows: Ints) -> tuple[Ints, Ints]:
    """The columns of the entries in these rows, of which there must be one at least, and how many each has."""
    starts = matrix.indptr.take(rows)
    counts = matrix.indptr.take(rows + 1) - starts
    ends = np.cumsum(counts)
    return matrix.indices.take(np.repeat(starts - ends + counts, counts) + np.arange(ends[-1])).astype(np.intp), counts


def distinct(numbers: Ints, bound: int) -> Ints:
    """Each of these numbers below ``bound`` once: where its position is written last. Quicker than np.unique."""
    written, position = np.empty(bound, dtype=np.int32), np.arange(len(numbers), dtype=np.int32)
    written[numbers] = position
    return numbers[written.take(numbers) == position]


def substitute(N: Sparse, X: Floats) -> None:
    """Overwrite the C-ordered vector or matrix ``X`` by ``(I - N)^-1 X``, if `can_substitute`.

    SciPy's kernel for ``Y += N @ X`` goes through the rows in order, so with ``Y`` the same array as
    ``X`` it is forward substitution, several times faster than SuperLU's on many columns.
    """
    from scipy.sparse._sparsetools import csr_matvec, csr_matvecs

    flat = X.reshape(-1)
    if X.ndim == 1:
        csr_matvec(*N.shape, N.indptr, N.indices, N.data, flat, flat)
    else:
        csr_matvecs(*N.shape, X.shape[1], N.indptr, N.indices, N.data, flat, flat)


@cache
def can_substitute() -> bool:
    """The kernel is private to SciPy, so try it on a known case before relying on it."""
    chain = csr(np.array([2.0, 3.0]), np.array([0, 1]), np.array([0, 0, 1, 2]), 3)
    x, X = np.ones(3), np.ones((3, 2))
    try:
        substitute(chain, x)
        substitute(chain, X)
    except (ImportError, TypeError, ValueError):
        return False
    return x.tolist() == [1, 3, 10] and X.tolist() == [[1, 1], [3, 3], [10, 10]]
