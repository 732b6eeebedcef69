"""The points of a curve, however they were found."""

from dataclasses import dataclass, field

import numpy as np

from pyomo_tae.common.arrays import SOLVE_ROUNDING, Floats, Ints, cleaned_sum, plus
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.regions.critical import active_moves
from pyomo_tae.parametric.solving.solver import NO_CONFLICT
from pyomo_tae.parametric.warm import Solved, Warm


@dataclass(frozen=True)
class Point:
    """The optimum after a ``change`` of the datum. ``above`` is how far it lies above today's straight line."""

    change: float
    above: float
    solved: Solved
    # A tangent to the loss is ``slope * change - slack``. In this form, far points cost near ones no digits.
    slope: float = 0.0
    slack: float = 0.0


@dataclass(frozen=True)
class Stop:
    """What cut a curve short: the ``outcome`` past its end, or else past the ``pole`` that it ends short of."""

    outcome: Outcome | None  # None if there is an optimum on both sides of the pole
    pole: float | None = None
    conflict: Ints = field(default_factory=NO_CONFLICT.copy)


@dataclass(frozen=True)
class Trace:
    """``stops`` is for the lower and the upper end. The changes are from the datum's value ``origin``."""

    points: list[Point]
    stops: tuple[Stop | None, Stop | None]
    error: float | None
    origin: float = 0.0


def todays_point(warm: Warm, change: float = 0.0) -> Point:
    return Point(change, 0.0, Solved(Outcome.OPTIMAL, np.zeros(len(warm.vertex.values)), warm.vertex.reduced))


def above_the_line(warm: Warm, directions: Directions, change: Floats, move: Floats) -> float:
    """How far the objective after this move lies above what today's marginals predict; 0 if only by rounding."""
    vertex, n = warm.vertex, warm.lp.n
    first_order = directions.first_order(vertex.x, vertex.reduced[n:])
    # The objective is today's reduced costs times the moves, so only what strays from its bound adds to the line.
    astray = plus(move, -(active_moves(vertex, first_order) @ change))
    terms = np.concatenate([vertex.reduced * astray, (first_order.cost @ change) * move[:n]])
    return cleaned_sum(terms, SOLVE_ROUNDING)
