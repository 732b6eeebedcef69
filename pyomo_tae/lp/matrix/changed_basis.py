"""The solution and prices of today's basis in a changed matrix, and the limits that they cross."""

from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import Floats, Sparse
from pyomo_tae.lp.basis.rounding import ROUNDING, ReducedTerms, Terms, ValueTerms, allowed_rounding
from pyomo_tae.lp.basis.scenario import Crossing, Moves
from pyomo_tae.lp.basis.vertex import Basis, Vertex
from pyomo_tae.lp.events import FALLS, HITS_LOWER, HITS_UPPER, RISES
from pyomo_tae.lp.problem import BASIC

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
            rounding = ROUNDING * terms[at]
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
