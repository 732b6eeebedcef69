"""The two ways in which a certificate can take up the change in a datum.

A certificate has *rows*: each is one side of an entity, which must keep some slack. A datum's change goes
*through the tableau*, where it presses on the rows of the critical region, or is taken by its *own* entities,
where it presses on theirs. Each datum has a ``share`` that takes the second way.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.polyhedron import Polyhedron, stack
from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, scaled
from pyomo_tae.lp.regions.critical import CriticalRegion

KEPT_ENTRIES = 1 << 24  # of the tableau; a larger one is formed again for each pass


@dataclass(frozen=True)
class Routes:
    """Both have a row for each of the certificate's, in the LP's units, and a column for each datum."""

    tableau: Polyhedron
    own: Polyhedron
    can_own: Bools

    @classmethod
    def of(cls, region: CriticalRegion, further: Sparse, own: Sparse, can_own: Bools) -> "Routes":
        """The first way has the region's rows and then the ``further`` ones."""
        region.check_size()
        inner = region.polyhedron(np.ones(own.shape[1]))

        def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
            for numbers, block in inner.blocks(rows):
                yield numbers, scaled(block, region.row_unit[numbers])

        whole = stack(replace(inner, blocks=blocks), Polyhedron.from_matrix(further, np.zeros(further.shape[0])))
        return cls(_Kept.of(whole), _Kept.of(Polyhedron.from_matrix(own, np.zeros(own.shape[0]))), can_own)

    def pressure(self, share: Floats, reach: Floats) -> Floats:
        """On each row, from a box whose faces have this reach."""
        owned = np.tile(share, 2) * reach
        total = np.zeros(len(self.tableau.s))
        for way, part in ((self.tableau, reach - owned), (self.own, owned)):
            for numbers, block in way.pressures() if part.any() else ():
                total[numbers] += block @ part
        return total

    def prices(self, weight: Floats) -> tuple[Floats, Floats]:
        """Of a unit of each face by either way, if a unit of pressure on each row costs this much."""
        totals = np.zeros((2, 2 * self.tableau.dimension))
        for way, total in zip((self.tableau, self.own), totals, strict=True):
            for numbers, block in way.pressures():
                total += block.T @ weight[numbers]
        return totals[0], totals[1]

    def polyhedron(self, share: Floats, slack: Floats) -> Polyhedron:
        """The changes that these slacks take up. A NaN share is that of a datum which goes neither way."""
        through, owned = np.nan_to_num(1 - share), np.nan_to_num(share)
        own = sp.vstack([block for _, block in self.own.blocks(np.arange(len(slack)))] or [self._no_rows], format="csr")

        def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
            for numbers, block in self.tableau.blocks(rows):
                # The sum also drops the entries that a share has made 0.
                yield numbers, scaled(block, columns=through) + scaled(own[numbers], columns=owned)

        return Polyhedron(slack, self.tableau.dimension, blocks)

    @property
    def _no_rows(self) -> Sparse:
        return sp.csr_array((0, self.tableau.dimension))


@dataclass(frozen=True)
class _Kept(Polyhedron):
    """A polyhedron that keeps its pressures in memory, for the many passes of a search."""

    kept: list[tuple[Ints, Sparse]] | None = None

    @classmethod
    def of(cls, whole: Polyhedron) -> Polyhedron:
        kept, entries, n = [], 0, whole.dimension
        for numbers, block in whole.pressures():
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

    def pressures(self, rows: Ints | None = None) -> Iterator[tuple[Ints, Sparse]]:
        return iter(self.kept or ()) if rows is None else super().pressures(rows)
