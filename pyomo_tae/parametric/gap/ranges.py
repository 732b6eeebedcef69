"""Every range with a gap: choose the route for each region, and fall back on what is proved.

Invariant: each box is proved to lose no more than is allowed, and its tolerance is at least that of the basis.
A failed solve or the time limit can only narrow it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pyomo_tae.boxes.methods import Method
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron
from pyomo_tae.common import deadline, parallel, progress
from pyomo_tae.common.arrays import Bools, csr
from pyomo_tae.lp.events import INFEASIBLE, LOSS_UNPROVED, NO_ENTITY
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.lp.inverse.tableau import Tableau
from pyomo_tae.lp.regions.ranging import Boxed, Ends, Limits, Ranging, box_in, range_all
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.parametric.effort import EXACT_BY_DEFAULT, MOST_EXACT, Setback, show_progress
from pyomo_tae.parametric.gap.alone import beyond_the_basis
from pyomo_tae.parametric.gap.certified import widest_proved
from pyomo_tae.parametric.gap.exact import UNPROVED, ExactSearch
from pyomo_tae.parametric.gap.oracle import Oracle, Setup, Tangent
from pyomo_tae.parametric.gap.outer import OuterApproximation
from pyomo_tae.parametric.warm import Warm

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
    return int(np.count_nonzero(data & study.can_move))


@dataclass(frozen=True)
class _Found:
    """Limit numbers are those of ``limits``, or if that is None the basis's own."""

    box: Boxed
    limits: Limits | None


class GapRanges(NamedTuple):
    of_basis: Ranging
    with_gap: Ranging
    setbacks: list[set[Setback]]  # for the costs, and for the bounds


def range_with_gap(study: Study, method: Method, allowance: Allowance) -> GapRanges:
    """No datum may move both costs and bounds. The ranges of the basis come first, and are the floor of the others."""
    costs, bounds = study.regions()
    of_basis = range_all(study, method, (costs, bounds))
    progress.stage("Finding the ranges with a gap")
    regions = [
        _Region(study, of_basis, region.tableau, method, allowance, of_costs=region is costs)
        for region in (costs, bounds)
    ]
    # Under a time limit the first region would leave the second none.
    found = parallel.both(regions[0].ranges, regions[1].ranges, study.worth_two_threads or deadline.is_set())
    limits, boxes = [of_basis.limits], []
    for each in found:
        first = sum(len(known.entity) for known in limits)
        box = each.box if each.limits is None else each.box.renumbered(first)
        limits += [] if each.limits is None else [each.limits]
        boxes.append(_with_alone(study, of_basis, box, allowance.loss))
    with_gap = Ranging.of(study, boxes, Limits.joined(limits), boxes)
    return GapRanges(of_basis, with_gap, [region.setbacks for region in regions])


def _with_alone(study: Study, of_basis: Ranging, box: Boxed, allowed: float) -> Boxed:
    """Each one-at-a-time end is the furthest that anything proves."""
    beyond = of_basis.alone.reach + beyond_the_basis(study, allowed)
    proved = np.maximum(box.alone.reach, box.level * study.scale)
    further = (beyond > proved * (1 + _SAME)) & ~np.asarray(box.exact_alone)
    reach = np.where(further, beyond, np.maximum(proved, of_basis.alone.reach))
    limit = np.where(further, of_basis.alone.limit, box.alone.limit)
    exact = box.exact_alone | np.isinf(reach.min(axis=0))
    return replace(box, alone=Ends(reach, np.where(np.isinf(reach), NO_ROW, limit)), exact_alone=exact)


class _Region:
    def __init__(
        self, study: Study, of_basis: Ranging, tableau: Tableau, method: Method, allowance: Allowance, of_costs: bool
    ) -> None:
        self._tableau = tableau  # from the ranges of the basis, with columns that a certificate need not solve again
        self._study, self._of_basis, self._method, self._allowance = study, of_basis, method, allowance
        self._of_costs, self._data = of_costs, study.moves_costs if of_costs else study.moves_bounds
        self._tolerance = of_basis.cost_tolerance if of_costs else of_basis.rhs_tolerance
        self._warm, self._told = Warm(study.vertex), self._tolerance
        self.setbacks: set[Setback] = set()

    def ranges(self) -> _Found:
        """By the route that is asked for, and by the other where that proves more."""
        study, data = self._study, self._data
        if not data.any():
            return _Found(Boxed.unlimited(study, data), None)
        if not self._allowance.is_exact(study, data):
            return self._certified()
        # Many corners take long, and prove nothing until the last of them. A certificate is a quick floor.
        floor = self._certified() if moving_count(study, data) > EXACT_BY_DEFAULT else None
        self.setbacks.clear()
        found = self._exact()
        if found.box.exact:
            return found
        return max(found, floor or self._certified(), key=lambda each: each.box.tolerance)

    def _tell(self, doing: str, tolerance: float) -> None:
        self._told = max(self._told, tolerance)
        show_progress("costs" if self._of_costs else "right-hand sides", doing, self._told)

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
        known = self._of_basis.alone.reach[:, at]
        outer = OuterApproximation(self._warm, study.directions.of(at), self._allowance.loss, known)
        search = ExactSearch(outer, study.scale[at], study.cap[:, at], self._tell)
        try:
            search.run(self._method)
        except deadline.OutOfTime:
            self.setbacks.add(Setback.TIME_LIMIT)
        if search.failures:
            self.setbacks.add(Setback.FAILED_SOLVE)
        if not search.is_exact and search.tolerance <= self._tolerance:
            return self._classical()

        G, s, event = search.rows()
        region = Polyhedron.from_matrix(csr(G.data, at[G.indices], G.indptr, count), s)
        box = box_in(region, np.ones(count), study, self._data, self._method)
        # The limits are the box's rows, then all rows of the outer approximation, and last the end of a proof.
        tied, event = np.r_[s == 0, outer.s == 0, False], np.r_[event, outer.event, LOSS_UNPROVED]
        alone, rows = Ends(np.zeros((2, count)), np.full((2, count), NO_ROW)), search.alone_row
        alone.reach[:, at] = np.maximum(search.alone, search.proved)
        alone.limit[:, at] = np.select([rows == UNPROVED, rows == NO_ROW], [len(event) - 1, NO_ROW], len(s) + rows)
        chosen[at] = (rows != UNPROVED).all(axis=0)
        # Only rounding can put it below that of the basis, whose region is part of this one.
        tolerance = max(box.tolerance, self._tolerance)
        box = replace(box, alone=alone, exact=search.is_exact, exact_alone=chosen, tolerance=tolerance)
        conflicts = {len(s) + row: conflict for row, conflict in outer.conflicts.items()}
        # The box's own rows begin with the first of the outer approximation's.
        conflicts |= {row: each for row, each in outer.conflicts.items() if row < len(s) and event[row] == INFEASIBLE}
        return _Found(box, Limits(np.full(len(event), NO_ENTITY), event, tied, conflicts))

    def _certified(self) -> _Found:
        study, allowance, proved = self._study, self._allowance, list[Tangent]()

        def keep_the_widest(tangent: Tangent) -> None:
            candidates = [*proved, *filter(None, [tangent.shrunk_to(allowance.loss)])]
            proved[:] = sorted(candidates, key=lambda each: (oracle.tolerance(each), each.level))[-1:]
            self._tell("widening the certificate", max(map(oracle.tolerance, proved), default=0.0))

        try:
            deadline.seconds_left()
            self._tell("forming a certificate", 0.0)
            oracle = Oracle(Setup(study, self._of_costs, allowance.loss == 0, self._tableau), self._warm)
            oracle.watch = keep_the_widest
            proved[:] = [widest_proved(oracle, allowance.loss, allowance.reference, self._method.name == "maximal")]
        except (NoOptimum, deadline.OutOfTime) as error:
            self.setbacks.add(Setback.FAILED_SOLVE if isinstance(error, NoOptimum) else Setback.TIME_LIMIT)
        if not proved:
            return self._classical()
        region, entity = oracle.polyhedron(proved[0])
        box = box_in(region, np.ones(len(self._data)), study, self._data, self._method)
        if box.tolerance < self._tolerance * (1 - _SAME):
            return self._classical()
        box = replace(box, tolerance=max(box.tolerance, self._tolerance), exact=False, exact_alone=False)
        return _Found(box, Limits(entity, np.full(len(entity), LOSS_UNPROVED), region.s == 0))
