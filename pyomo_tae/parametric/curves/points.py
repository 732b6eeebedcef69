"""The points of a curve, however they were found."""

from dataclasses import dataclass, field

import numpy as np

from pyomo_tae.common.arrays import Ints
from pyomo_tae.lp.events import NO_CONFLICT
from pyomo_tae.lp.highs import Outcome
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
class ShortEnd:
    """Why a curve ends short of where it was asked to.

    The ``outcome`` is that past the end, or past its ``pole``. It is None if an optimum lies on both sides of that
    pole, and without a pole if the model cannot be built there.
    """

    outcome: Outcome | None
    pole: float | None = None
    conflict: Ints = field(default_factory=NO_CONFLICT.copy)


@dataclass(frozen=True)
class Trace:
    """``stops`` is for the lower and the upper end. The changes are from the datum's value ``origin``."""

    points: list[Point]
    stops: tuple[ShortEnd | None, ShortEnd | None]
    error: float | None
    origin: float = 0.0


def todays_point(warm: Warm, change: float = 0.0) -> Point:
    return Point(change, 0.0, Solved(Outcome.OPTIMAL, np.zeros(len(warm.vertex.values)), warm.vertex.reduced))
