"""Move the costs and bounds under a fixed basis: the new values, and the limits that they cross.

The basis stays optimal exactly if no value passes a bound and no reduced cost changes sign. Both are linear in the
change, so a ratio test gives the share of the way at which each limit is crossed.

Invariant: an excess is overlooked only if the rounding of that limit's own terms explains it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import TABLEAU_ROUNDING, Bools, Floats, Ints
from pyomo_tae.lp.basis.rounding import ReducedTerms, Terms, ValueTerms, allowed_rounding
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import FALLS, HITS_LOWER, HITS_UPPER, RISES
from pyomo_tae.lp.problem import BASIC, LOWER, UPPER

_LOST = 1e-15  # of a move: what its last digit hides, which counts against a big-M scenario
_PLAIN = 1e-6  # of the largest move: a greater excess is never rounding, which saves sizing its terms


@dataclass(frozen=True)
class Crossing:
    """Limits crossed, each by ``excess``, after ``share`` of the way from today's data."""

    entity: Ints
    event: int
    excess: Floats
    share: Floats


class Moves:
    """What changing the data by ``change`` does to the costs and the bounds."""

    def __init__(self, vertex: Vertex, directions: Directions, change: Floats) -> None:
        self._vertex, self._directions, self._change = vertex, directions, change
        self.cost, self.lower, self.upper = (matrix @ change for matrix in directions.matrices)

    @property
    def nonbasic(self) -> Floats:
        """Each non-basic entity follows the bound that it sits on."""
        status = self._vertex.status
        return np.where(status == LOWER, self.lower, np.where(status == UPPER, self.upper, 0.0))

    @cached_property
    def movable(self) -> Bools:
        return ~self._vertex.lp.fixed | (self.lower != self.upper)

    def signed(self, event: int) -> Bools:
        """The entities whose reduced cost must keep its sign, or else this event happens."""
        status = self._vertex.status
        return (status != BASIC) & (status != (UPPER if event == RISES else LOWER)) & self.movable

    def cost_sizes(self) -> Floats:
        """The terms of each cost's move, which may cancel if several data share it."""
        return abs(self._directions.cost) @ np.abs(self._change)

    def bound_sizes(self) -> Floats:
        """The same for the bound that an entity sits on, or both of a basic one."""
        status, size = self._vertex.status, np.abs(self._change)
        lower, upper = (abs(matrix) @ size for matrix in (self._directions.lower, self._directions.upper))
        return np.where(status == LOWER, lower, np.where(status == UPPER, upper, 0.0))


class Scenario:
    """The data changed by ``change``, which leaves the matrix alone.

    Only the differences from today are solved for, so that whatever the change does not reach stays exactly as it is.
    The solves are refined: else the rounding of a large change would spill into limits that do not depend on it.
    """

    def __init__(self, vertex: Vertex, directions: Directions, change: Floats) -> None:
        self._vertex, n = vertex, vertex.lp.n
        self._moves = moves = Moves(vertex, directions, change)
        nonbasic = moves.nonbasic
        self._shift = vertex.basis.values(nonbasic, refine=True) if nonbasic.any() else nonbasic
        self.x = vertex.x + self._shift[:n]
        # Today's marginals miss only what the changed costs make of the changed solution.
        self.above_the_line = float((moves.cost * self._shift[:n]).sum())

    @cached_property
    def _priced(self) -> Floats:
        """The cost of a variable that cannot move changes only its own reduced cost, and is left out."""
        return self._moves.cost * self._moves.movable[: self._vertex.lp.n]

    @cached_property
    def _reduced_change(self) -> Floats:
        change = self._vertex.basis.reduced_costs(self._priced, refine=True)
        change[: self._vertex.lp.n] += self._moves.cost - self._priced
        return change

    def reduced(self) -> Floats:
        return self._vertex.reduced + self._reduced_change

    def crossings(self) -> list[Crossing]:
        vertex, moves, found = self._vertex, self._moves, []
        if moves.lower.any() or moves.upper.any():
            found.append(self._crossed(HITS_LOWER, vertex.values - vertex.lp.lower, moves.lower - self._shift))
            found.append(self._crossed(HITS_UPPER, vertex.lp.upper - vertex.values, self._shift - moves.upper))
        if moves.cost.any():
            found.append(self._crossed(RISES, vertex.reduced, -self._reduced_change))
            found.append(self._crossed(FALLS, -vertex.reduced, self._reduced_change))
        return [crossing for crossing in found if len(crossing.entity)]

    def _crossed(self, event: int, slack: Floats, used: Floats) -> Crossing:
        """Each entity has so much ``slack`` before this event, and the scenario uses so much of it."""
        of_values = event in (HITS_LOWER, HITS_UPPER)
        near = used > slack * (1 - _LOST)
        at = np.flatnonzero(near if of_values else near & self._moves.signed(event))
        if len(at):
            excess = used[at] - slack[at] + _LOST * used[at]
            noise = (self._vertex.value_noise if of_values else self._vertex.reduced_noise)[at]
            plain = excess > noise + _PLAIN * np.abs(self._shift if of_values else self._reduced_change).max()
            if not plain.all():
                change, scenario = self._value_terms if of_values else self._reduced_terms
                rounding = noise + TABLEAU_ROUNDING * used[at]
                if (~plain & (excess > rounding)).any():
                    rounding += TABLEAU_ROUNDING * change.all[at]
                at = at[plain | (excess > allowed_rounding(np.minimum(rounding, excess), at, scenario))]
        return Crossing(at, event, np.maximum(used[at] - slack[at], 0), np.minimum(slack[at] / used[at], 1))

    @cached_property
    def _value_terms(self) -> tuple[Terms, Terms]:
        """Those of the change, and those of the scenario."""
        basis, values = self._vertex.basis, self._vertex.values + self._shift
        return ValueTerms(basis, self._shift, self._moves.bound_sizes()), ValueTerms(basis, values)

    @cached_property
    def _reduced_terms(self) -> tuple[Terms, Terms]:
        basis, lp = self._vertex.basis, self._vertex.lp
        sizes = self._moves.cost_sizes() * self._moves.movable[: lp.n]
        change = ReducedTerms(basis, self._priced, self._reduced_change[lp.n :], sizes)
        return change, ReducedTerms(basis, lp.cost + self._priced, self.reduced()[lp.n :])
