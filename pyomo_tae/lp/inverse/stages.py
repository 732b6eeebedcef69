"""Forward substitution ``Z = S B + N Z`` for a sparse ``B``, at a cost that follows the entries of ``Z``.

The rows of one depth need only shallower ones, so they are one sparse product with the rows found so far.
Depths that hold few rows would each waste a product. A run of those is one stage instead, once the small
triangle that links them to each other has been inverted and multiplied in.

Invariant: each stage reads only ``B`` and the rows of earlier stages.
"""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, csr, keep_entries, per_entry, row_span
from pyomo_tae.lp.inverse import triangular

_STAGES = 64  # about the most of each kind: every product costs a pass over the columns, however few its rows
_WIDE = 256  # rows, below which a depth is never worth a product of its own
_RUN = 64  # depths; longer runs waste arithmetic, since their triangles fill in
_MOST_ENTRIES = 1 << 24


@dataclass(frozen=True)
class Stages:
    """Each matrix in ``products`` gives the next rows of a stack, which begins with ``B``, from those above."""

    products: list[Sparse]
    exit: Ints  # the rows of the stack that are the answer

    @classmethod
    def of(cls, N: Sparse, entry: Ints, scale: Floats, exit: Ints) -> "Stages | None":
        """``S`` has ``scale[i]`` in row ``entry[i]`` of column ``i``. None if the runs are too dense."""
        given, count = len(entry), N.shape[0]
        depth = triangular.depths(N)
        order = np.argsort(depth.astype(np.min_scalar_type(depth.max())), kind="stable")
        position = np.empty(count, dtype=np.int32)
        position[order] = np.arange(given, given + count)
        starts = _stage_starts(np.bincount(depth))

        by_entry = np.argsort(position.take(entry), kind="stable")
        fed = np.zeros(count + 1, dtype=np.int32)
        fed[position.take(entry) - given + 1] = 1
        moved = N[order]
        steps = csr(scale.take(by_entry), by_entry, np.cumsum(fed), given + count)
        steps = steps + csr(moved.data, position.take(moved.indices), moved.indptr, given + count)

        inside = steps.indices >= per_entry(steps, np.repeat(given + starts[:-1], np.diff(starts)))
        if inside.any() and (steps := _substituted(steps, inside, given, depth.take(order))) is None:
            return None
        spans = map(slice, starts[:-1].tolist(), starts[1:].tolist())
        return cls([row_span(steps, span) for span in spans], position.take(exit))

    def solve(self, B: Sparse, most: float) -> Sparse | None:
        """The rows ``exit`` of ``Z``, unless ``Z`` takes more entries than ``most``."""
        stack = _Stack(B, self.products[0].shape[1])
        for step in self.products:
            above = stack.matrix()
            step = csr(step.data, step.indices, step.indptr, above.shape[0])
            if (found := triangular.product(step, above, most + B.nnz - above.nnz)) is None:
                return None
            stack.append(found)
            parallel.checkpoint()
        return stack.matrix()[self.exit]


def _stage_starts(widths: Ints) -> Ints:
    """The first row of each stage, and then the number of rows, from the number of rows at each depth."""
    wide = widths >= max(_WIDE, widths.sum() // (4 * _STAGES))
    opens = wide | np.roll(wide, 1)
    opens[:: max(_RUN, len(widths) // _STAGES)] = True
    return np.append((np.cumsum(widths) - widths)[opens], widths.sum())


def _substituted(steps: Sparse, inside: Bools, given: int, depth: Ints) -> Sparse | None:
    """The steps with each entry ``inside`` a stage replaced by what it stands for in earlier ones."""
    inner, outside = keep_entries(steps, inside), keep_entries(steps, ~inside)
    linked = np.diff(inner.indptr) > 0
    linked[inner.indices - given] = True
    rows, place = np.flatnonzero(linked), np.cumsum(linked) - 1
    small = csr(inner.data, place.take(inner.indices - given), np.append(inner.indptr[rows], inner.nnz), len(rows))
    inverse = triangular.sparse_inverse(small, _MOST_ENTRIES, depth.take(rows))
    if inverse is None:
        return None
    lengths = np.zeros(len(linked) + 1, dtype=np.int32)
    lengths[rows + 1] = np.diff(inverse.indptr)
    spread = csr(inverse.data, rows.take(inverse.indices), np.cumsum(lengths), len(linked))
    substituted = triangular.product(spread, outside, _MOST_ENTRIES)
    return None if substituted is None else substituted + keep_entries(outside, per_entry(outside, ~linked))


class _Stack:
    """A sparse matrix that grows by rows, without being copied each time."""

    def __init__(self, first: Sparse, most_rows: int) -> None:
        self._data, self._indices = np.empty(0), np.empty(0, dtype=np.int32)
        self._indptr = np.zeros(most_rows + 1, dtype=np.int32)
        self._rows, self._columns = 0, first.shape[1]
        self.append(first)

    def append(self, block: Sparse) -> None:
        used = int(self._indptr[self._rows])
        end = used + block.nnz
        if end > len(self._data):
            # SciPy copies a view of less than half an array.
            data, indices = np.empty(2 * end - 1), np.empty(2 * end - 1, dtype=np.int32)
            data[:used], indices[:used] = self._data[:used], self._indices[:used]
            self._data, self._indices = data, indices
        self._data[used:end], self._indices[used:end] = block.data, block.indices
        self._indptr[self._rows + 1 : self._rows + 1 + block.shape[0]] = used + block.indptr[1:]
        self._rows += block.shape[0]

    def matrix(self) -> Sparse:
        used = self._indptr[self._rows]
        return csr(self._data[:used], self._indices[:used], self._indptr[: self._rows + 1], self._columns)
