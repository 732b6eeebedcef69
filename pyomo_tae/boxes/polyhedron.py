"""The polyhedron ``G d <= s`` as a stream of row blocks, so that ``G`` need never exist whole.

The box ``-l <= d <= u`` fits exactly when ``max(-G, 0) l + max(G, 0) u <= s``. So each entry of ``G`` limits one face.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints, Sparse, csr, spans

BLOCK_ENTRIES = 1 << 18  # small enough for a block and its temporaries to stay in cache
KEPT_ENTRIES = 1 << 24  # the most that stay in memory between passes; more are formed again for each
NO_ROW = -1


@dataclass(frozen=True)
class Polyhedron:
    """``blocks(rows)`` yields those rows of ``G``, in order, as (row numbers, matrix without zeros)."""

    s: Floats
    dimension: int
    blocks: Callable[[Ints], Iterator[tuple[Ints, Sparse]]]

    @classmethod
    def from_matrix(cls, G: Sparse, s: Floats) -> "Polyhedron":
        def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
            for span in spans(np.diff(G.indptr)[rows], BLOCK_ENTRIES):
                yield rows[span], G[rows[span]]

        return cls(s, G.shape[1], blocks)

    def face_blocks(self, rows: Ints | None = None) -> Iterator[tuple[Ints, Sparse]]:
        """Blocks of the matrix ``[max(-G, 0), max(G, 0)]``, which has a column for each face."""
        for numbers, block in self.blocks(np.arange(len(self.s)) if rows is None else rows):
            yield numbers, by_face(block)


def by_face(block: Sparse) -> Sparse:
    """These rows of ``G`` with each entry's size in the column of the face that it limits."""
    n = block.shape[1]
    faces = (block.data > 0) * np.int32(n)
    faces += block.indices
    return csr(np.abs(block.data), faces, block.indptr, 2 * n)


def stack(upper: Polyhedron, lower: Polyhedron) -> Polyhedron:
    """The intersection of two polyhedra in one space; the rows of ``upper`` come first."""
    split = len(upper.s)

    def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
        yield from upper.blocks(rows[rows < split])
        for numbers, block in lower.blocks(rows[rows >= split] - split):
            yield numbers + split, block

    return Polyhedron(np.concatenate([upper.s, lower.s]), upper.dimension, blocks)
