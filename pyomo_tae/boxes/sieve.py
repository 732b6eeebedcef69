"""Screening: which entries of ``G`` can still matter, so that the source of a dense region need not hand over more.

A face that is held, or that a tie has stopped at 0, uses no room in any row. An entry that limits it
matters only if it shortens the face's one-at-a-time range: if ``|G[i, j]| / s[i]`` exceeds 1 over that
range so far. In real models most faces are such, and few entries do.

Invariant: an entry that is dropped would change neither the box nor a one-at-a-time range.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from pyomo_tae.boxes.alone import RatioTest
from pyomo_tae.boxes.filling import SAME_LEVEL, Faces
from pyomo_tae.boxes.polyhedron import Polyhedron, by_face
from pyomo_tae.common.arrays import Floats, Ints, Sparse

_LEAST_SLACK = 1e-200  # and 1 over it the most: stands in for 0 and for infinity, so that no quotient is NaN


class Sieve:
    """An entry can matter if ``weight[i] * G[i, j]`` is outside the `limits` of its column."""

    def __init__(self, s: Floats, faces: Faces, alone: RatioTest | None) -> None:
        self._faces, self._alone = faces, alone
        self.tied = s == 0
        self.weight = 1 / np.clip(s if alone is None else np.minimum(s, alone.s), _LEAST_SLACK, 1 / _LEAST_SLACK)

    def limits(self, columns: Ints) -> Floats:
        """The lower (row 0) and upper limits as of now. They only ever widen."""
        face = columns + np.array([[0], [len(self._faces.pace) // 2]])
        with np.errstate(divide="ignore", over="ignore"):
            rate = np.inf if self._alone is None else 1 / (self._alone.reach.take(face) * SAME_LEVEL)
        uses_room = (self._faces.pace.take(face) > 0) | (self._faces.reach.take(face) > 0)
        return np.where(uses_room, 0.0, rate) * np.array([[-1], [1]])


@dataclass(frozen=True)
class Sievable:
    """The ``blocks`` of a `Polyhedron`, with a second way to make them.

    ``sieved`` yields every row once, the tied ones first, with at least the entries that can matter. It
    returns None if that would save nothing.
    """

    whole: Callable[[Ints], Iterator[tuple[Ints, Sparse]]]
    sieved: Callable[[Sieve], Iterator[tuple[Ints, Sparse]] | None]

    def __call__(self, rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
        return self.whole(rows)


def first_pass(polyhedron: Polyhedron, faces: Faces, alone: RatioTest | None) -> Iterator[tuple[Ints, Sparse]]:
    """The face blocks that the filling of these faces needs, each tested for ``alone`` on the way."""
    source = polyhedron.blocks
    blocks = source.sieved(Sieve(polyhedron.s, faces, alone)) if isinstance(source, Sievable) else None
    face_blocks = polyhedron.face_blocks() if blocks is None else ((rows, by_face(block)) for rows, block in blocks)
    return face_blocks if alone is None else alone.watch(face_blocks)
