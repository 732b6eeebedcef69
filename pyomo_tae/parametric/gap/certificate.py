"""What the certificates of the costs and of the right-hand sides have in common.

Taken through the tableau, a datum's change uses the slack of the rows of the critical region. Taken directly, it uses
that of its own entities. Any mix of the two is valid, and the protection is linear in the reach of the faces.

Invariant: if every row has its protection as slack, no change in the box loses more than the certificate's optimum.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.polyhedron import KEPT_ENTRIES, Polyhedron, stack
from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, scaled
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.lp.inverse.tableau import Tableau
from pyomo_tae.lp.problem import LP
from pyomo_tae.lp.regions.critical import CriticalRegion
from pyomo_tae.parametric.solving.checking import Rounding
from pyomo_tae.parametric.solving.solver import Solver
from pyomo_tae.parametric.warm import Solved, Warm

_SLIGHT = 1e-10  # of a move of 1. The answer of `can_move` is only a hint, on which no promise rests


@dataclass(frozen=True)
class Recourse:
    """Both ways have a row for each of the certificate's, in the LP's units, and a column for each datum."""

    tableau: Polyhedron
    direct: Polyhedron
    can_be_direct: Bools

    @classmethod
    def of(
        cls, region: CriticalRegion, further: Sparse, direct: Sparse, can_be_direct: Bools, solved: Tableau | None
    ) -> "Recourse":
        """The first way has the region's rows and then the ``further`` ones. ``solved`` may spare its solves."""
        if solved is not None:
            region.tableau.take_over(solved)
        region.check_size()
        inner = region.polyhedron(np.ones(direct.shape[1]))

        def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
            for numbers, block in inner.blocks(rows):
                yield numbers, scaled(block, region.row_unit[numbers])

        whole = stack(replace(inner, blocks=blocks), Polyhedron.from_matrix(further, np.zeros(further.shape[0])))
        return cls(_Kept.of(whole), _Kept.of(Polyhedron.from_matrix(direct, np.zeros(direct.shape[0]))), can_be_direct)

    def protection(self, share: Floats, reach: Floats) -> Floats:
        """Of each row, for a box whose faces have this reach."""
        taken_directly = np.tile(share, 2) * reach
        total = np.zeros(len(self.tableau.s))
        for way, part in ((self.tableau, reach - taken_directly), (self.direct, taken_directly)):
            for numbers, block in way.face_blocks() if part.any() else ():
                total[numbers] += block @ part
        return total

    def gradients(self, weight: Floats) -> tuple[Floats, Floats]:
        """The cost of a unit of each face by either way, if a unit of protection of each row costs this much."""
        totals = np.zeros((2, 2 * self.tableau.dimension))
        for way, total in zip((self.tableau, self.direct), totals, strict=True):
            for numbers, block in way.face_blocks():
                total += block.T @ weight[numbers]
        return totals[0], totals[1]

    def polyhedron(self, share: Floats, slack: Floats) -> Polyhedron:
        """The changes that these slacks take up. A NaN share is that of a datum which goes neither way."""
        through, taken_directly = np.nan_to_num(1 - share), np.nan_to_num(share)
        direct = sp.vstack(
            [block for _, block in self.direct.blocks(np.arange(len(slack)))] or [self._no_rows], format="csr"
        )

        def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
            for numbers, block in self.tableau.blocks(rows):
                # The sum also drops the entries that a share has made 0.
                yield numbers, scaled(block, columns=through) + scaled(direct[numbers], columns=taken_directly)

        return Polyhedron(slack, self.tableau.dimension, blocks)

    @property
    def _no_rows(self) -> Sparse:
        return sp.csr_array((0, self.tableau.dimension))


@dataclass(frozen=True)
class _Kept(Polyhedron):
    """A polyhedron that keeps its face blocks in memory, for the many passes of a search."""

    kept: list[tuple[Ints, Sparse]] | None = None

    @classmethod
    def of(cls, whole: Polyhedron) -> Polyhedron:
        kept, entries, n = [], 0, whole.dimension
        for numbers, block in whole.face_blocks():
            kept.append((numbers, block))
            if (entries := entries + block.nnz) > KEPT_ENTRIES:
                return whole

        def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
            for numbers, block in kept:
                chosen = rows[np.searchsorted(rows, numbers[0]) : np.searchsorted(rows, numbers[-1], "right")]
                if len(chosen):
                    part = block if len(chosen) == len(numbers) else block[chosen - numbers[0]]
                    signed = np.where(part.indices < n, -part.data, part.data)
                    yield chosen, sp.csr_array((signed, part.indices % n, part.indptr), shape=(len(chosen), n))

        return cls(whole.s, n, blocks, kept)

    def face_blocks(self, rows: Ints | None = None) -> Iterator[tuple[Ints, Sparse]]:
        return iter(self.kept or ()) if rows is None else super().face_blocks(rows)


@dataclass(frozen=True)
class Minorant:
    """From one solve: for any protection, the certificate's loss is at least ``weight @ protection - offset``.

    At an optimum that is the loss for the protection that was tried, and each row can take ``slack``
    without adding to it. For a ray ``slack`` is None, and anything above 0 means that there is no certificate.
    """

    weight: Floats
    offset: float
    slack: Floats | None
    solved: Solved


class Certificate(Protocol):
    """Row ``i`` of the recourse belongs to ``entity[i]``. It holds no solver, so questions can share it."""

    recourse: Recourse
    entity: Ints

    def always_tight(self, limiting: Bools, lossless: bool) -> Bools:
        """Those of the ``limiting`` rows that can get no slack at any price, or if ``lossless`` none for free."""

    def bound(self, warm: Warm, protection: Floats, start: Solved | None, change: Floats) -> Minorant | None:
        """Solve for the least loss that gives the rows this slack, after this change. None if that fails."""


def can_move(lp: LP, lower: Floats, upper: Floats, entity: Ints, sign: Floats) -> Bools:
    """Which of these entities can move to its side, within a cone that forbids the other side.

    A sum of moves in a cone is one too. So one LP finds them all: it gives each a column from 0 to 1 that
    must stay below its move, and maximises their sum.
    """
    count = len(entity)
    if not count:
        return np.zeros(0, dtype=bool)
    values = lp.entity_rows[entity]
    A = sp.block_array([[lp.A, None], [sp.diags_array(sign) @ values, -sp.eye_array(count)]], format="csr")
    zeros, n = np.zeros(count), lp.n
    cone = LP(
        A,
        np.concatenate([np.zeros(n), zeros - 1]),
        np.concatenate([lower[:n], zeros, lower[n:], zeros]),
        np.concatenate([upper[:n], zeros + 1, upper[n:], zeros + np.inf]),
    )
    rounding = Rounding(np.full(cone.n + cone.m, _SLIGHT), np.full(cone.n, _SLIGHT))
    if (move := Solver(cone).solve(cone, rounding, has_optimum=True).move) is None:
        raise NoOptimum(Outcome.FAILED)
    return np.round(move[n : n + count]) == 1
