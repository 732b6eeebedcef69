"""Order a square matrix to block-triangular form, from its pattern alone.

Give each row a column of its own, and let row ``i`` *need* row ``j`` if it has an entry in the column of
``j``. Rows that need each other form a block, and the blocks can be solved one after another. In most
bases nearly every block is a single row.

Invariant: each row has an entry in its column, and needs only rows of its block or of earlier ones.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components, maximum_flow

from pyomo_tae.common.arrays import Ints, Sparse, csr, per_entry
from pyomo_tae.lp.inverse.triangular import distinct, entries_of

_UNPAIRED = -1
_FEW_ROWS = 200  # a round of peeling costs about as much as a flow through so many rows


@dataclass(frozen=True)
class Blocks:
    """Row ``i`` is paired with ``column[i]``, and needs only rows whose ``label`` is at most its own."""

    column: Ints
    label: Ints


def block_order(K: Sparse) -> Blocks | None:
    """The finest blocks, or None if the pattern alone makes ``K`` singular."""
    if (column := pairing(K)) is None:
        return None
    row_of = np.empty_like(column)
    row_of[column] = np.arange(len(column))
    needs = csr(K.data, row_of.take(K.indices), K.indptr, len(column))
    label = connected_components(needs, connection="strong")[1]
    # SciPy numbers a component after all that it reaches, but does not promise to. One block is always right.
    if (label.take(needs.indices) > per_entry(needs, label)).any():
        label = np.zeros_like(label)
    return Blocks(column, label)


def pairing(K: Sparse) -> Ints | None:
    """For each row of a square matrix, a column of its own in which it has an entry, if there are such."""
    column = np.full(K.shape[0], _UNPAIRED, dtype=np.int32)
    row = column.copy()
    if len(column) > _FEW_ROWS:
        transposed = K.T.tocsr()
        _peel(K, transposed, column, row)
        _peel(transposed, K, row, column)
    rows, columns = np.flatnonzero(column == _UNPAIRED), np.flatnonzero(row == _UNPAIRED)
    if len(rows):
        if (rest := _pairing_by_flow(K if len(rows) == len(row) else K[rows][:, columns])) is None:
            return None
        column[rows] = columns[rest]
    return column


def _peel(K: Sparse, transposed: Sparse, column: Ints, row: Ints) -> None:
    """Pair each row that has only one unpaired column left, in rounds, for as long as they achieve much."""
    unpaired = (row == _UNPAIRED).astype(np.int64)
    if not unpaired.any():
        return
    pattern = csr(np.ones(K.nnz, dtype=np.int64), K.indices, K.indptr, len(row))
    # Where one column is left, the sum of the numbers of those left is its number.
    left, total = pattern @ unpaired, pattern @ (unpaired * np.arange(len(row)))
    ready: Ints = np.flatnonzero((left == 1) & (column == _UNPAIRED))
    while len(ready) >= _FEW_ROWS:
        row[total[ready]] = ready
        ready = ready[row[total[ready]] == ready]  # of rows that want the same column, one gets it
        column[ready] = taken = total[ready]
        reached, counts = entries_of(transposed, taken)
        np.subtract.at(left, reached, 1)
        np.subtract.at(total, reached, np.repeat(taken, counts))
        ready = distinct(reached[(left[reached] == 1) & (column[reached] == _UNPAIRED)], len(row))


def _pairing_by_flow(K: Sparse) -> Ints | None:
    """A maximum flow, since SciPy's own matching takes most of a minute on some real bases."""
    k = K.shape[0]
    source, sink = 2 * k, 2 * k + 1
    heads = np.concatenate([K.indices + k, np.full(k, sink), np.arange(k)])
    starts = np.concatenate([K.indptr, K.nnz + np.arange(1, k + 1), [len(heads)] * 2])
    found = maximum_flow(csr(np.ones(len(heads), dtype=np.int32), heads, starts, 2 * k + 2), source, sink)
    if found.flow_value < k:
        return None
    from_rows = slice(found.flow.indptr[k])
    return found.flow.indices[from_rows][found.flow.data[from_rows] > 0] - k
