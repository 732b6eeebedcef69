"""Move the data under a fixed basis: the new values, and the limits that they cross."""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import FALLS, HITS_LOWER, HITS_UPPER, RISES
from pyomo_tae.lp.problem import BASIC, LOWER, UPPER
from pyomo_tae.lp.vertex import Vertex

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
    """The data changed by ``change``."""

    def __init__(self, vertex: Vertex, directions: Directions, change: Floats) -> None:
        self._vertex = vertex
        self._cost = directions.cost @ change
        self._lower, self._upper = directions.lower @ change, directions.upper @ change
        moves = self._lower * (vertex.status == LOWER) + self._upper * (vertex.status == UPPER)
        self._shift = vertex.basis.values(moves) if moves.any() else moves
        self.x = vertex.x + self._shift[: vertex.lp.n]
        # Today's marginals miss only what the changed costs make of the changed solution.
        self.above_the_line = float((self._cost * self._shift[: vertex.lp.n]).sum())

    @property
    def _movable(self) -> Bools:
        return ~self._vertex.lp.fixed | (self._lower != self._upper)

    def reduced(self) -> Floats:
        """The new reduced costs. The cost of a variable that cannot move changes only its own."""
        n, still = self._vertex.lp.n, ~self._movable[: self._vertex.lp.n]
        reduced = self._vertex.reduced + self._vertex.basis.reduced_costs(self._cost * ~still)
        reduced[:n] += self._cost * still
        return reduced

    def crossings(self) -> list[Crossing]:
        vertex, lp, found = self._vertex, self._vertex.lp, []
        room: Floats
        used: Floats
        if self._lower.any() or self._upper.any():
            for event, room, used in (
                (HITS_LOWER, vertex.values - lp.lower, self._lower - self._shift),
                (HITS_UPPER, lp.upper - vertex.values, self._shift - self._upper),
            ):
                found.append(_crossed(event, np.flatnonzero(used > room * (1 - _LOST)), room, used, vertex.value_noise))

        movable = self._movable
        signed = (vertex.status != BASIC) & movable
        if self._cost.any():
            change = vertex.basis.reduced_costs(self._cost * movable[: lp.n])
            for event, exempt, sign in ((RISES, UPPER, 1), (FALLS, LOWER, -1)):
                room, used = sign * vertex.reduced, -sign * change
                at = np.flatnonzero(signed & (vertex.status != exempt) & (used > room * (1 - _LOST)))
                found.append(_crossed(event, at, room, used, vertex.reduced_noise))
        return [crossing for crossing in found if len(crossing.entity)]


def _crossed(event: int, at: Ints, room: Floats, used: Floats, noise: Floats) -> Crossing:
    stray = min(_STRAY * np.abs(used).max(), _MOST_STRAY) if len(at) else 0.0
    allowed = stray + np.minimum(noise[at] + _ROUNDING * used[at], _MOST_ROUNDING) - _LOST * used[at]
    at = at[used[at] - room[at] > allowed]
    return Crossing(at, event, np.maximum(used[at] - room[at], 0), np.minimum(room[at] / used[at], 1))
