"""Every range with a gap: choose the route for each region, and fall back on what is proved."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.methods import Method
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron
from pyomo_tae.common import parallel, progress
from pyomo_tae.common.arrays import Bools, csr
from pyomo_tae.lp.basis import NoOptimum
from pyomo_tae.lp.events import LOSS_UNPROVED, NO_ENTITY
from pyomo_tae.lp.ranging import Boxed, Ends, Limits, Ranging, box_in
from pyomo_tae.lp.study import Study
from pyomo_tae.lp.tableau import Inverse
from pyomo_tae.parametric.gap.alone import beyond_the_basis
from pyomo_tae.parametric.gap.certified import certified_region
from pyomo_tae.parametric.gap.cost_proof import CostProof
from pyomo_tae.parametric.gap.exact import Frontier
from pyomo_tae.parametric.gap.rhs_proof import RhsProof
from pyomo_tae.parametric.gap.trials import Prover
from pyomo_tae.parametric.warm import Warm

EXACT_BY_DEFAULT, MOST_EXACT = 6, 16  # moving data in a region; the corners double with each
_LARGE = 500  # rows from which a second thread repays its start
_NEARBY = 0.5  # of the scale: where a one-at-a-time search first looks
_SAME = 1e-9  # of a tolerance: a certificate that falls short of the basis by less has only lost digits


@dataclass(frozen=True)
class Allowance:
    """In the units of the equilibrated objective. Certificates are tuned at the ``reference`` loss."""

    loss: float
    reference: float
    exact: bool | None = None

    def is_exact(self, study: Study, data: Bools) -> bool:
        return moving_count(study, data) <= EXACT_BY_DEFAULT if self.exact is None else self.exact


def moving_count(study: Study, data: Bools) -> int:
    return int(np.count_nonzero(data & (study.scale > 0) & (study.room > 0).any(axis=0)))


def prover_of(warm: Warm, study: Study, of_costs: bool, lossless: bool) -> Prover:
    inverse = Inverse(study.vertex.basis.factor, study.max_entries)
    if of_costs:
        return Prover(CostProof(warm, inverse, study.directions.cost), study, study.moves_costs, lossless)
    return Prover(RhsProof(warm, inverse, study.directions), study, study.moves_bounds, lossless)


@dataclass(frozen=True)
class _Found:
    """Limit numbers are those of ``limits``, or if that is None the basis's own."""

    box: Boxed
    limits: Limits | None
    failed: bool = False


def range_with_gap(study: Study, of_basis: Ranging, method: Method, allowance: Allowance) -> tuple[Ranging, list[bool]]:
    """The ranges, and for the costs and for the bounds whether a solve failed. No datum may move both."""
    progress.stage("Finding the ranges with a gap")
    found = parallel.both(
        lambda: _Region(study, of_basis, method, allowance, of_costs=True).ranges(),
        lambda: _Region(study, of_basis, method, allowance, of_costs=False).ranges(),
        worthwhile=study.vertex.lp.m > _LARGE,
    )
    limits, boxes = [of_basis.limits], []
    for each in found:
        first = sum(len(known.entity) for known in limits)
        box = each.box if each.limits is None else each.box.renumbered(first)
        limits += [] if each.limits is None else [each.limits]
        boxes.append(_with_alone(study, of_basis, box, allowance.loss))
    return Ranging.of(study, boxes, Limits.joined(limits), boxes), [each.failed for each in found]


def _with_alone(study: Study, of_basis: Ranging, box: Boxed, allowed: float) -> Boxed:
    """Each one-at-a-time end is the furthest that anything proves."""
    beyond = of_basis.alone.reach + beyond_the_basis(study, allowed)
    own = np.maximum(box.alone.reach, box.level * study.scale)
    further = (beyond > own * (1 + _SAME)) & ~np.asarray(box.exact_alone)
    reach = np.where(further, beyond, np.maximum(own, of_basis.alone.reach))
    limit = np.where(further, of_basis.alone.limit, box.alone.limit)
    exact = box.exact_alone | np.isinf(reach.min(axis=0))
    return replace(box, alone=Ends(reach, np.where(np.isinf(reach), NO_ROW, limit)), exact_alone=exact)


class _Region:
    def __init__(self, study: Study, of_basis: Ranging, method: Method, allowance: Allowance, of_costs: bool) -> None:
        self._study, self._of_basis, self._method, self._allowance = study, of_basis, method, allowance
        self._of_costs, self._data = of_costs, study.moves_costs if of_costs else study.moves_bounds
        self._tolerance = of_basis.cost_tolerance if of_costs else of_basis.rhs_tolerance
        self._warm = Warm(study.vertex)

    def ranges(self) -> _Found:
        if not self._data.any():
            return _Found(Boxed.unlimited(self._study, self._data), None)
        ways: list[Callable[[], _Found]] = [self._exact] * self._allowance.is_exact(self._study, self._data)
        for failures, way in enumerate([*ways, self._certified]):
            try:
                return replace(way(), failed=failures > 0)
            except NoOptimum:
                continue
        return replace(self._classical(), failed=True)

    def _classical(self) -> _Found:
        box = Boxed.within(self._study, self._of_basis, self._data, self._tolerance)
        return _Found(replace(box, exact=False, exact_alone=False), None)

    def _exact(self) -> _Found:
        study, count = self._study, len(self._data)
        # Held data get exact one-at-a-time ranges too, unless they are many.
        chosen = self._data & ((study.scale > 0) | (np.count_nonzero(self._data) <= MOST_EXACT))
        at = np.flatnonzero(chosen)
        if not len(at):
            return replace(found := self._classical(), box=replace(found.box, exact=True))
        frontier = Frontier(
            self._warm, study.directions.of(at), self._allowance.loss, self._of_basis.alone.reach[:, at]
        )
        alone = Ends(np.zeros((2, count)), np.full((2, count), NO_ROW))
        for k, datum in enumerate(at.tolist()):
            for side, axis in enumerate((-np.eye(len(at))[k], np.eye(len(at))[k])):
                proved = float(self._of_basis.alone.reach[side, datum])
                guess = max(_NEARBY * study.scale[datum], 2 * proved) or np.inf
                alone.reach[side, datum], alone.limit[side, datum] = frontier.reach(axis, proved, guess)
        frontier.settle(study.scale[at], study.cap[:, at], self._method)

        G, s = sp.csr_array(frontier.G), frontier.s
        region = Polyhedron.from_matrix(csr(G.data, at[G.indices], G.indptr, count), s)
        box = box_in(region, np.ones(count), study, self._data, self._method)
        # Only rounding can put it below that of the basis, whose region is part of this one.
        box = replace(box, alone=alone, exact_alone=chosen, tolerance=max(box.tolerance, self._tolerance))
        return _Found(box, Limits(np.full(len(s), NO_ENTITY), frontier.event, s == 0))

    def _certified(self) -> _Found:
        study, allowance = self._study, self._allowance
        prover = prover_of(self._warm, study, self._of_costs, lossless=allowance.loss == 0)
        region, entity = certified_region(
            prover, allowance.loss, allowance.reference, widest=self._method.name == "maximal"
        )
        box = box_in(region, np.ones(len(self._data)), study, self._data, self._method)
        if box.tolerance < self._tolerance * (1 - _SAME):
            return self._classical()
        box = replace(box, tolerance=max(box.tolerance, self._tolerance), exact=False, exact_alone=False)
        return _Found(box, Limits(entity, np.full(len(entity), LOSS_UNPROVED), region.s == 0))
