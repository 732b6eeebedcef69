"""Move data that change the matrix under a fixed basis, which is factorised anew.

The verdict comes from the changed basis itself. Where the change has rank one, the determinant also gives the true
share of the way at which each limit is crossed; for any other, that share is interpolated.

Invariant: an excess is overlooked only if the rounding of that limit's own terms explains it.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import TABLEAU_ROUNDING, Floats, Sparse
from pyomo_tae.lp.basis.rounding import ReducedTerms, Terms, ValueTerms, allowed_rounding
from pyomo_tae.lp.basis.scenario import Crossing, Moves, Scenario
from pyomo_tae.lp.basis.vertex import UNUSABLE_ERROR, Basis, Vertex
from pyomo_tae.lp.events import FALLS, HITS_LOWER, HITS_UPPER, NO_ENTITY, RISES, SINGULAR
from pyomo_tae.lp.inverse.factor import SingularError
from pyomo_tae.lp.matrix.shapes import LEAST_DETERMINANT, Shape, determinant_slopes, shape_of
from pyomo_tae.lp.problem import BASIC
from pyomo_tae.lp.regions.study import Study

_LOST = 2e-16  # of a quantity's terms: what their last digit hides, which counts against a big-M scenario
_CLEAR = 100  # times the rounding: an excess that the last digits of a range's end do not explain


class ChangedBasis:
    """``basis`` is today's in the matrix that has changed by ``entries``.

    All is solved for afresh, and not as a difference from today. A coefficient that grows by 1e11 shrinks a value or
    a price by as much, and in a difference its digits, or its very sign, would be lost.
    """

    def __init__(self, vertex: Vertex, moves: Moves, basis: Basis, entries: Sparse) -> None:
        self._vertex, self._moves, self._basis, self._entries = vertex, moves, basis, entries
        n = vertex.lp.n
        self._solved = basis.values(vertex.values + moves.nonbasic, refine=True)
        self._values = self._solved + vertex.value_correction
        self.x = self._values[:n]
        # At today's prices the entries act as costs, and today's marginals miss what all costs make of the new plan.
        self._at_prices = entries.T @ vertex.reduced[n:]
        self.above_the_line = float(((moves.cost - self._at_prices) * (self.x - vertex.x)).sum())

    @cached_property
    def _priced(self) -> Floats:
        """What changes for a variable that cannot move reaches only its own reduced cost, and is left out."""
        lp = self._vertex.lp
        return lp.cost + np.where(self._moves.movable[: lp.n], self._moves.cost, self._at_prices)

    @cached_property
    def _solved_reduced(self) -> Floats:
        return self._basis.reduced_costs(self._priced, refine=True)

    def reduced(self) -> Floats:
        n, reduced = self._vertex.lp.n, self._solved_reduced + self._vertex.reduced_correction
        reduced[:n] += (self._moves.cost - self._at_prices) * ~self._moves.movable[:n]
        return reduced

    def crossings(self, only_clear: bool = False) -> list[Crossing]:
        vertex, lp, moves, reduced = self._vertex, self._vertex.lp, self._moves, self.reduced()
        values, prices = self._value_terms(), self._reduced_terms()
        # An entity cannot cross the bound that it sits on, however large its terms.
        nonbasic = vertex.status != BASIC
        lower, upper = lp.lower + moves.lower, lp.upper + moves.upper
        below, above = lower - self._values, self._values - upper
        limits = (
            (HITS_LOWER, ~(nonbasic & (below == 0)), vertex.values - lp.lower, below, moves.lower, values),
            (HITS_UPPER, ~(nonbasic & (above == 0)), lp.upper - vertex.values, above, moves.upper, values),
            (RISES, moves.signed(RISES), vertex.reduced, -reduced, 0.0, prices),
            (FALLS, moves.signed(FALLS), -vertex.reduced, reduced, 0.0, prices),
        )
        found = []
        for event, watched, room, excess, bound_move, (gross, net) in limits:
            terms = gross.all + np.abs(bound_move)
            at = np.flatnonzero(watched & (excess > -_LOST * terms))
            rounding = TABLEAU_ROUNDING * terms[at]
            allowed = _CLEAR * rounding if only_clear else allowed_rounding(rounding, at, net) - _LOST * terms[at]
            if len(at := at[excess[at] > allowed]):
                beyond = np.maximum(excess[at], 0)
                share = np.divide(room[at], room[at] + beyond, out=np.zeros(len(at)), where=room[at] > 0)
                found.append(Crossing(at, event, beyond, share))
        return found

    def _value_terms(self) -> tuple[Terms, Terms]:
        """With the terms that cancel when the change is added to today's data, and without them."""
        n, given = self._vertex.lp.n, self._moves.bound_sizes()
        given[n:] += abs(self._entries) @ np.abs(self._solved[:n])
        return ValueTerms(self._basis, self._solved, given), ValueTerms(self._basis, self._solved)

    def _reduced_terms(self) -> tuple[Terms, Terms]:
        n = self._vertex.lp.n
        duals = self._solved_reduced[n:]
        given = self._moves.cost_sizes() * self._moves.movable[:n] + abs(self._entries).T @ np.abs(duals)
        return ReducedTerms(self._basis, self._priced, duals, given), ReducedTerms(self._basis, self._priced, duals)


def scenario_of(study: Study, change: Floats) -> Scenario | ChangedBasis | None:
    """None if the changed basis is singular, or as good as."""
    vertex, directions = study.vertex, study.directions
    if not change[study.moves_matrix].any():
        return Scenario(vertex, directions, change)
    entries = directions.entries.change(change, vertex.lp.A.shape)
    try:
        basis = Basis.of(replace(vertex.lp, A=vertex.lp.A + entries), vertex.status)
    except SingularError:
        return None
    if basis.factor.error > UNUSABLE_ERROR:
        return None
    return ChangedBasis(vertex, Moves(vertex, directions, change), basis, entries)


def crossings_of(
    study: Study, change: Floats, scenario: Scenario | ChangedBasis | None, in_ranges: bool
) -> list[Crossing]:
    """The limits that the scenario crosses, each with the share of the way at which it does.

    The ranges are proof, and no last digit may contradict them. But a changed matrix can magnify what was
    too small for the tableau to keep, so there a clear excess counts all the same.
    """
    if isinstance(scenario, Scenario):
        return [] if in_ranges else scenario.crossings()
    found = [_singular(1.0)] if scenario is None else scenario.crossings(only_clear=in_ranges)
    if not found:
        return []
    if shape_of(study, np.flatnonzero(change)) is not Shape.RANK_ONE:
        return found
    growth = float(determinant_slopes(study, change != 0) @ change)  # the determinant is 1 + growth * share
    if 1 + growth > LEAST_DETERMINANT:
        return found if scenario is None else [_at_true_share(crossing, growth, 1 / (1 + growth)) for crossing in found]
    # All that moves toward its limit passes it, and goes on without end, before the basis turns singular.
    stretch = (1 - LEAST_DETERMINANT) / -growth / LEAST_DETERMINANT
    before = Scenario(study.vertex, study.first_order, stretch * change).crossings()
    endless = (replace(_at_true_share(each, growth, stretch), excess=each.excess + np.inf) for each in before)
    return [*endless, _singular(min(-1 / growth, 1.0))]


def _singular(share: float) -> Crossing:
    return Crossing(np.array([NO_ENTITY]), SINGULAR, np.zeros(1), np.array([share]))


def _at_true_share(crossing: Crossing, growth: float, stretch: float) -> Crossing:
    """At share ``t`` all has moved by ``t / (1 + growth t)`` of its first order, and in the end by ``stretch``."""
    first_order = crossing.share * stretch
    return replace(crossing, share=first_order / (1 - growth * first_order))
