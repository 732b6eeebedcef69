"""When the conditions on the basis are linear in data that change the matrix.

They are if the remainder vanishes, because no ``x[j]`` or ``y[i]`` that an entry multiplies can move. They also
are if the entries lie in one row or one column. The change then has rank one, and by Sherman and Morrison
every value and price moves by its first order divided by ``1 + q d``, the determinant of the changed basis
over today's. So ``G d <= s`` becomes ``(G - s q) d <= s``, as long as ``1 + q d`` stays positive.

Invariant: a region that is given as linear or of rank one is exact, as far as the determinant stays above
`LEAST_DETERMINANT`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.polyhedron import BLOCK_ENTRIES, Polyhedron, stack
from pyomo_tae.common.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    cleaned,
    generic,
    keep_entries,
    per_entry,
    row_span,
    spans,
    sums,
)
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import NO_ENTITY, SINGULAR
from pyomo_tae.lp.inverse.tableau import Inverse
from pyomo_tae.lp.matrix.responses import in_kernel, inverse_at, price_moves, row_shifts, whole
from pyomo_tae.lp.problem import BASIC
from pyomo_tae.lp.regions.critical import CriticalRegion, parted_by, value_moves
from pyomo_tae.lp.regions.study import Study

# Of today's. At 0 there is no basis, and just before it what the tableau drops as rounding is magnified by 1 over this.
LEAST_DETERMINANT = 1e-6
RANK_ONE_ROUNDING = 1e-11  # of ``G``: what rounding leaves where ``s q`` equals it


class Shape(Enum):
    LINEAR = "the remainder vanishes"
    RANK_ONE = "one row or one column"
    GENERAL = "anything else"


def shape_of(study: Study, data: Ints) -> Shape:
    """Of the conditions while these data move."""
    vertex, directions = study.vertex, study.directions.of(data)
    if not len(directions.entries) or _remainder_vanishes(vertex, directions, study.first_order.of(data)):
        return Shape.LINEAR
    as_one = np.zeros(len(data), dtype=np.int64)
    return Shape.RANK_ONE if of_rank_one(vertex, directions, as_one, 1)[0] else Shape.GENERAL


def of_rank_one(vertex: Vertex, directions: Directions, group: Ints, groups: int) -> Bools:
    """The groups of data that change only one row and its right-hand side, or one column and its cost."""
    lp, entries = vertex.lp, directions.entries

    def places(*matrices: Sparse) -> list[tuple[Ints, Ints]]:
        return [(group[each.indices], per_entry(each, np.arange(each.shape[0]))) for each in matrices]

    def has_any(parts: list[tuple[Ints, Ints]]) -> Bools:
        return np.bincount(np.concatenate([owner for owner, _ in parts]), minlength=groups) > 0

    def in_one_place(parts: list[tuple[Ints, Ints]]) -> Bools:
        owner, place = (np.concatenate(column) for column in zip(*parts, strict=True))
        some = np.zeros(groups, dtype=np.int64)
        some[owner] = place
        return np.bincount(owner[place != some[owner]], minlength=groups) == 0

    # A fixed variable that is only some entry's coefficient has a column, but moves nothing through it.
    used = np.concatenate([(np.diff(lp.AT.indptr) > 0) | ~lp.fixed[: lp.n], np.ones(lp.m, dtype=bool)])
    costs = places(directions.cost)
    bounds = places(*(keep_entries(each, per_entry(each, used)) for each in (directions.lower, directions.upper)))
    one_row = in_one_place([(group[entries.datum], lp.n + entries.row), *bounds]) & ~has_any(costs)
    one_column = in_one_place([(group[entries.datum], entries.column), *costs]) & ~has_any(bounds)
    # The condition that two bounds do not cross has no denominator, and a fixed variable's cost changes no price.
    two_sided = np.flatnonzero(np.isfinite(lp.lower) & np.isfinite(lp.upper))
    parting = abs(directions.upper - directions.lower)[two_sided]
    on_fixed = (group[entries.datum[lp.fixed[entries.column]]], entries.column[:0])
    return (one_row | one_column) & ~has_any([*places(parting), on_fixed])


def _remainder_vanishes(vertex: Vertex, directions: Directions, first_order: Directions) -> bool:
    """One random mix of the data moves whatever any of them does."""
    entries, inverse, n = directions.entries, Inverse(vertex.basis.factor, np.inf), vertex.lp.n
    mixed = _mixed(first_order)
    tight = np.unique(entries.row[vertex.status[n + entries.row] != BASIC])
    if whole(value_moves(vertex, inverse, mixed, np.unique(entries.column))).nnz:
        return False
    if whole(price_moves(vertex, inverse, mixed.cost, tight, parted_by(directions))).nnz:
        return False
    # Even where nothing moves, entries of the kernel that feed each other can make it singular.
    kernel = entries.take(in_kernel(vertex, entries))
    shifts = _mixed(row_shifts(vertex.lp, np.unique(kernel.row)))
    return not whole(value_moves(vertex, inverse, shifts, np.unique(kernel.column))).nnz


def _mixed(directions: Directions) -> Directions:
    weight = generic(directions.count)
    return directions.merged(np.zeros(directions.count, dtype=np.int64), weight, 1)


def determinant_slopes(study: Study, chosen: Bools) -> Floats:
    """``q`` for the chosen data, and 0 for the others."""
    entries = study.directions.entries
    entries = entries.take(in_kernel(study.vertex, entries) & chosen[entries.datum])
    if not len(entries):
        return np.zeros(len(chosen))
    terms = entries.slope * inverse_at(study.vertex, Inverse(study.vertex.basis.factor, study.max_entries), entries)
    total, size = (sums(entries.datum, each, len(chosen)) for each in (terms, np.abs(terms)))
    return cleaned(total, size, RANK_ONE_ROUNDING)


@dataclass(frozen=True)
class RankOneRegion(CriticalRegion):
    """A first-order region with ``s q`` taken off its rows, and a last row for the determinant."""

    first_order: CriticalRegion
    q: Floats

    @classmethod
    def of(cls, region: CriticalRegion, q: Floats) -> "RankOneRegion":
        last = {"entity": NO_ENTITY, "event": SINGULAR, "s": 1 - LEAST_DETERMINANT, "row_unit": 1.0}
        longer: dict[str, Any] = {name: np.append(getattr(region, name), value) for name, value in last.items()}
        return cls(**(vars(region) | longer), first_order=region, q=q)

    def polyhedron(self, unit: Floats | None = None) -> Polyhedron:
        inner = self.first_order.polyhedron(unit)
        q = sp.csr_array((self.q * (self.column_unit if unit is None else unit))[None, :])

        def blocks(rows: Ints) -> Iterator[tuple[Ints, Sparse]]:
            for numbers, whole_block in inner.blocks(rows):
                for span in spans(np.diff(whole_block.indptr) + q.nnz, BLOCK_ENTRIES):
                    block = row_span(whole_block, span)
                    # A row that the first order leaves alone only repeats that of the determinant.
                    slack = inner.s[numbers[span]] * (np.diff(block.indptr) > 0)
                    changed = block - sp.csr_array(slack[:, None]) @ q
                    yield numbers[span], cleaned(changed, abs(block), RANK_ONE_ROUNDING)

        return stack(Polyhedron(inner.s, inner.dimension, blocks), Polyhedron.from_matrix(-q, self.s[-1:]))


def linear_regions(study: Study, data: Ints, among: Ints) -> tuple[CriticalRegion, CriticalRegion] | None:
    """The true regions in the space of these data, if the conditions are linear in all of ``among``."""
    shape = shape_of(study, among)
    if shape is Shape.GENERAL:
        return None
    costs, bounds = study.regions(data)
    if shape is Shape.LINEAR:
        return costs, bounds
    q = determinant_slopes(study, np.isin(np.arange(len(study.scale)), data))[data]
    return RankOneRegion.of(costs, q), RankOneRegion.of(bounds, q)
