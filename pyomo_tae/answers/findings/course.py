"""The *course* of a curve: its points in the model's units, how they were found, and why they may stop short."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import followed
from pyomo_tae.common.arrays import Floats, plus
from pyomo_tae.parametric.curves.points import ShortEnd


class Route(Enum):
    """How the points were found."""

    OF_COSTS = auto()  # the breakpoints in a datum that moves only costs
    OF_BOUNDS = auto()  # the same in one that moves only bounds
    CURVED = auto()  # even steps in any other datum
    BUILT = auto()  # even steps, each with a new build of the model
    KEPT = auto()  # solves of the true MILP, with and without the kept decisions


@dataclass(frozen=True)
class Course:
    """`Curve` describes the arrays. There are no points if the value nearest to today's has no optimum."""

    route: Route
    at: Floats
    objective: Floats
    loss: Floats
    moves: Floats  # of the best plan from today's, in equilibrated units, with a row for each point
    ends: tuple[ShortEnd | None, ShortEnd | None]
    origin: float  # the value from which the solves measured their changes
    error: float | None = None
    kept_objective: Floats | None = None

    @classmethod
    def without_points(cls, route: Route, end: ShortEnd | None) -> "Course":
        none = np.zeros(0)
        return cls(route, none, none, none, none, (end, end), 0.0)


def values_at(origin: float, changes: Floats, known: list[float]) -> Floats:
    """The datum's values after these changes. Today's value and the ends are ``known``, and keep their last digit."""
    return np.select([changes == each - origin for each in known], known, plus(origin, changes))


def add_moves_of_totals(findings: Findings, at: int, changes: Floats, moves: Floats) -> None:
    """A solve with a price as a cost leaves the totals at today's prices. This mends each row of ``moves``."""
    one, x = 1.0 * (np.arange(len(findings.data.kind)) == at), findings.solution.vertex.x
    for step, move in zip(changes, moves, strict=True):
        move += followed(findings, step * one, plus(x, move))
