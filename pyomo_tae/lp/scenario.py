"""Move the data under a fixed basis: the new values, and the limits that they cross."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import FALLS, HITS_LOWER, HITS_UPPER, RISES
from pyomo_tae.lp.problem import BASIC, LOWER, UPPER
from pyomo_tae.lp.vertex import Basis, Vertex

_ROUNDING = 1e-11  # of the numbers that make up a quantity
_MOST_ROUNDING = 1e-6  # in equilibrated units
_LOST = 1e-15  # of a move: what its last digit hides, which counts against a big-M scenario
_STRAY = 1e-10  # of the largest change anywhere: what a solve spills into unrelated entities
_MOST_STRAY = 1e-8  # in equilibrated units


@dataclass(frozen=True)
class Crossing:
    """Limits crossed, each by ``excess``, after ``share`` of the way from today's data."""

    entity: Ints
    event: int
    excess: Floats
    share: Floats


class Scenario:
    """The data changed by ``change``. If that changes the matrix, ``changed`` has the new basis and that change."""

    def __init__(
        self, vertex: Vertex, directions: Directions, change: Floats, changed: tuple[Basis, Sparse] | None = None
    ) -> None:
        self._vertex, n = vertex, vertex.lp.n
        self._basis, entries = changed or (vertex.basis, None)
        self._cost, self._lower, self._upper = (matrix @ change for matrix in directions.matrices)
        moves = self._lower * (vertex.status == LOWER) + self._upper * (vertex.status == UPPER)
        if entries is not None:  # at today's solution and prices, they shift the rows and the costs
            in_rows = np.concatenate([np.zeros(n), entries @ vertex.x])
            self._shift = self._basis.values(moves - in_rows, refine=True) + in_rows
            self._cost = self._cost - entries.T @ vertex.reduced[n:]
        else:
            self._shift = self._basis.values(moves) if moves.any() else moves
        self.x = vertex.x + self._shift[:n]
        # Today's marginals miss only what the changed costs make of the changed solution.
        self.above_the_line = float((self._cost * self._shift[:n]).sum())

    @cached_property
    def _movable(self) -> Bools:
        return ~self._vertex.lp.fixed | (self._lower != self._upper)

    @cached_property
    def _reduced_change(self) -> Floats:
        """The cost of a variable that cannot move changes only its own reduced cost."""
        n, still = self._vertex.lp.n, ~self._movable[: self._vertex.lp.n]
        change = self._basis.reduced_costs(self._cost * ~still)
        change[:n] += self._cost * still
        return change

    def reduced(self) -> Floats:
        return self._vertex.reduced + self._reduced_change

    def use_of(self, event: int) -> tuple[Floats, Floats]:
        """Each entity's room before this event, and how much of it the scenario uses."""
        vertex = self._vertex
        if event == HITS_LOWER:
            return vertex.values - vertex.lp.lower, self._lower - self._shift
        if event == HITS_UPPER:
            return vertex.lp.upper - vertex.values, self._shift - self._upper
        sign = 1 if event == RISES else -1
        return sign * vertex.reduced, -sign * self._reduced_change * self._movable

    def crossings(self) -> list[Crossing]:
        vertex, watched = self._vertex, []
        if self._lower.any() or self._upper.any() or self._shift.any():
            watched += [(event, np.True_, vertex.value_noise) for event in (HITS_LOWER, HITS_UPPER)]
        if self._cost.any():
            signed = (vertex.status != BASIC) & self._movable
            sides = ((RISES, UPPER), (FALLS, LOWER))
            watched += [(event, signed & (vertex.status != exempt), vertex.reduced_noise) for event, exempt in sides]
        found = []
        for event, among, noise in watched:
            room, used = self.use_of(event)
            found.append(_crossed(event, np.flatnonzero(among & (used > room * (1 - _LOST))), room, used, noise))
        return [crossing for crossing in found if len(crossing.entity)]


def _crossed(event: int, at: Ints, room: Floats, used: Floats, noise: Floats) -> Crossing:
    stray = min(_STRAY * np.abs(used).max(), _MOST_STRAY) if len(at) else 0.0
    allowed = stray + np.minimum(noise[at] + _ROUNDING * used[at], _MOST_ROUNDING) - _LOST * used[at]
    at = at[used[at] - room[at] > allowed]
    return Crossing(at, event, np.maximum(used[at] - room[at], 0), np.minimum(room[at] / used[at], 1))
