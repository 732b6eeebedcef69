"""One-at-a-time ranges: how far each face can move while all others stay at zero.

Invariant: ``reach`` is the least ratio over the rows seen so far, so it only falls, and is exact after the last block.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common.arrays import Floats, Ints, Sparse, per_entry


class RatioTest:
    """The ratio test ``min s[i] / |G[i, j]|`` for each face, and the first row that attains it."""

    def __init__(self, s: Floats, dimension: int) -> None:
        self.s = s
        self.reach: Floats = np.full(2 * dimension, np.inf)
        self.row: Ints = np.full(2 * dimension, NO_ROW)

    def watch(self, face_blocks: Iterable[tuple[Ints, Sparse]]) -> Iterator[tuple[Ints, Sparse]]:
        """Pass the blocks on and test each on the way, so one pass serves this and a box."""
        for rows, block in face_blocks:
            self.apply(rows, block)
            yield rows, block

    def apply(self, rows: Ints, block: Sparse) -> None:
        faces = block.indices.astype(np.intp)
        ratio = per_entry(block, self.s[rows])
        ratio /= block.data
        better = ratio < self.reach.take(faces)
        if 2 * np.count_nonzero(better) < len(better):
            at = np.flatnonzero(better)
            np.minimum.at(self.reach, faces[at], ratio[at])
            at = at[ratio[at] == self.reach.take(faces[at])]
        else:
            np.minimum.at(self.reach, faces, ratio)
            at = np.flatnonzero(better & (ratio == self.reach.take(faces)))
        # Reversed, so that of several rows that attain the least ratio the first is written last.
        self.row[faces[at[::-1]]] = per_entry(block, rows).take(at[::-1])
