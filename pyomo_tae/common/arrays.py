"""Array types and the few sparse-matrix idioms that all layers share."""

from collections.abc import Iterator
from typing import Any, TypeAlias, TypeVar, overload

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = sp.csr_array
_Sizes = TypeVar("_Sizes", float, Floats)
_Array = TypeVar("_Array", Floats, Sparse)

# What rounding leaves of a sum that is 0, as a share of the sizes of its terms. It grows with the work behind them:
LAST_DIGIT = 4e-16  # one product or difference
LAST_DIGITS = 2e-15  # a few operations
SUM_ROUNDING = 1e-14  # terms that were given
SOLVE_ROUNDING = 1e-13  # terms from a checked solution
TABLEAU_ROUNDING = 1e-12  # terms that went through the inverse of a basis
SAME_DISTANCE = 1e-12  # of a reach or a slack: two ways of computing it differ by no more
_SHORT_ROWS = 12  # entries in a row below which the work for each row outweighs that for each entry


def csr(data: NDArray[Any], indices: Ints, indptr: Ints, columns: int) -> Sparse:
    """A CSR matrix over these arrays, with 32-bit indices, which halve the traffic."""
    parts = (data, indices.astype(np.int32, copy=False), indptr.astype(np.int32, copy=False))
    return sp.csr_array(parts, shape=(len(indptr) - 1, columns))


def from_triplets(values: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Sparse:
    """A CSR matrix in which repeated positions are summed and zeros are left out."""
    where = (np.asarray(rows, dtype=np.int32), np.asarray(columns, dtype=np.int32))
    matrix = sp.csr_array((np.asarray(values, dtype=float), where), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def summed(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Sparse:
    """As `from_triplets`, but what is left where terms cancel is rounding, and is dropped."""
    total, size = (from_triplets(each, rows, columns, shape) for each in (values, np.abs(values)))
    return total if size.nnz == len(values) else cleaned(total, size)


def with_data(matrix: Sparse, data: Floats) -> Sparse:
    """The pattern of ``matrix`` with other values."""
    return csr(data, matrix.indices, matrix.indptr, matrix.shape[1])


def per_entry(matrix: Sparse, by_row: NDArray[Any]) -> NDArray[Any]:
    """One value for each row, repeated for each of that row's entries."""
    return np.repeat(by_row, np.diff(matrix.indptr))


def scaled(matrix: Sparse, rows: Floats | None = None, columns: Floats | None = None) -> Sparse:
    """``diag(rows) @ matrix @ diag(columns)``."""
    data = matrix.data
    if rows is not None:
        data = data * per_entry(matrix, rows)
    if columns is not None:
        data = data * columns.take(matrix.indices)
    return with_data(matrix, data)


def keep_entries(matrix: Sparse, keep: Bools) -> Sparse:
    """``matrix`` with only the entries that the mask keeps, of which none may be zero."""
    if keep.all():
        return matrix
    if len(keep) < _SHORT_ROWS * matrix.shape[0]:
        data = np.where(keep, matrix.data, 0.0)
        thinned = csr(data, matrix.indices.copy(), matrix.indptr.copy(), matrix.shape[1])
        thinned.eliminate_zeros()
        return thinned
    kept = np.flatnonzero(keep)
    indptr = np.searchsorted(kept, matrix.indptr)
    return csr(matrix.data.take(kept), matrix.indices.take(kept), indptr, matrix.shape[1])


def row_span(matrix: Sparse, span: slice) -> Sparse:
    """``matrix[span]`` without a copy."""
    indptr = matrix.indptr[span.start : span.stop + 1]
    entries = slice(indptr[0], indptr[-1])
    return csr(matrix.data[entries], matrix.indices[entries], indptr - indptr[0], matrix.shape[1])


def spans(weights: NDArray[Any], limit: float) -> Iterator[slice]:
    """Consecutive, non-empty slices that each weigh at most ``limit``, or hold a single item."""
    total = np.cumsum(weights, dtype=float)
    start = 0
    while start < len(total):
        before = total[start - 1] if start else 0.0
        stop = max(start + 1, int(np.searchsorted(total, before + limit, side="right")))
        yield slice(start, stop)
        start = stop


def reuse_temporaries() -> None:
    """Free one large, untouched block. glibc then keeps blocks up to its size for reuse.

    Otherwise it maps fresh pages for every temporary of a megabyte, which costs a quarter of the time on
    large sparse models. With other allocators this does nothing.
    """
    np.empty(31 << 20, dtype=np.uint8)


def power_of_two(values: _Sizes) -> _Sizes:
    """The nearest powers of two. Scaling by them adds no rounding error."""
    return np.ldexp(1.0, np.frexp(values * 0.5**0.5)[1])


def generic(size: int, seed: int = 0) -> Floats:
    """Fixed numbers from 1 to 2 that satisfy no equation by chance."""
    return np.random.default_rng(seed).uniform(1, 2, size)


def used_columns(matrix: Sparse) -> Bools:
    """The columns that have an entry."""
    return np.bincount(matrix.indices, minlength=matrix.shape[1]) > 0


def sums(at: Ints, values: Floats, length: int) -> Floats:
    """A vector of this length, with each value added at its position."""
    return np.bincount(at, values, length).astype(float, copy=False)


@overload
def cleaned(total: float, terms: float, rounding: float = ...) -> float: ...
@overload
def cleaned(total: _Array, terms: Any, rounding: float = ...) -> _Array: ...
def cleaned(total: Any, terms: Any, rounding: float = SUM_ROUNDING) -> Any:
    """A number, vector or sparse matrix, exactly 0 where it is only the ``rounding`` of ``terms`` of these sizes."""
    kept = abs(total) > rounding * terms
    if sp.issparse(total):
        return sp.csr_array(total.multiply(kept))
    return np.where(kept, total, 0.0) if np.ndim(total) else float(total) if kept else 0.0


def cleaned_sum(terms: Floats, rounding: float) -> float:
    """Their sum, exactly 0 if they cancel."""
    return cleaned(float(terms.sum()), float(np.abs(terms).sum()), rounding)


def plus(first: Floats | float, second: Floats) -> Floats:
    """Their sum, exactly 0 where they cancel."""
    return cleaned(first + second, np.abs(second))
