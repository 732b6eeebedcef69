"""Check ranges of the inputs by building the model at their corners, and shorten them where it bends.

The small steps of the survey say nothing of a ``max`` or a rounding that lies further out.
"""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.lp.events import BENDS, NO_BUILD
from pyomo_tae.vary.inputs.building import Refusal
from pyomo_tae.vary.inputs.survey import Survey

FAR = 100  # times an input's size: where an end without a limit is checked
STRAIGHT = -1  # in place of an event
_SPARE_BUILDS = 5  # beside two for each input
_HALVINGS = 10
_HAIR = 1e-9  # of the way to an end
_SIDES = np.array([[-1.0], [1.0]])


@dataclass(frozen=True)
class Checked:
    """Lower ends are in row 0 and upper ends in row 1. The event says why an end was shortened, or is `STRAIGHT`."""

    ends: Floats
    event: Ints


def check_ranges(checker: "Checker", joint: Floats, alone: Floats) -> tuple[Checked, Checked]:
    """The part of these all-at-once and one-at-a-time ranges in which builds give what the directions predict.

    The builds need not be feasible. So the corners of the wider ranges come first, and vouch for both if they pass.
    """
    survey, today = checker.survey, checker.survey.today
    refused = np.array([each.refused for each in survey.inputs]) == _SIDES
    event = np.where(survey.held, BENDS, np.where(refused, NO_BUILD, STRAIGHT))
    wide = Checked(np.where(event == STRAIGHT, alone, today), event)
    for side in (0, 1):
        if checker.event_at_an_end(wide.ends[side]) != STRAIGHT:
            for k in range(len(today)):
                wide.ends[side, k], found = checker.edge(k, wide.ends[side, k])
                wide.event[side, k] = max(wide.event[side, k], found)

    ends = np.clip(joint, *wide.ends)
    narrow = Checked(ends, np.where((ends != joint) | survey.held, wide.event, STRAIGHT))
    corners = [np.full(len(today), side) for side in (0, 1) if checker.event_at_an_end(wide.ends[side]) != STRAIGHT]
    # The two corners on the diagonal would miss a bend that lies along it, as that of min(a, b) does.
    moving = (ends != today).any(axis=0)
    spare = 2 * len(today) + _SPARE_BUILDS - survey.builder.count  # below 0 if the model has shown itself to be unusual
    if moving.sum() > 1 and not 0 <= spare < 2:
        corners += [np.cumsum(moving) % 2, 1 - np.cumsum(moving) % 2]
    for sides in corners:
        at = sides, np.arange(len(today))
        corner, found = checker.last_straight(ends[at])
        narrow.event[at] = np.where(corner != ends[at], found, narrow.event[at])
        ends[at] = corner
    return narrow, wide


class Checker:
    """Builds at values of the inputs, and remembers what it found there."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self._today = survey, survey.today
        self._known = {tuple(self._today): STRAIGHT}

    def event_at(self, values: Floats) -> int:
        """`STRAIGHT` if the model built there is what the directions predict, and else why not."""
        values = self._finite(values)
        if (key := tuple(values)) not in self._known:
            try:
                self._known[key] = STRAIGHT if self.survey.predicts(values, self.survey.builder.at(values)) else BENDS
            except Refusal:
                self._known[key] = NO_BUILD
        return self._known[key]

    def event_at_an_end(self, values: Floats) -> int:
        """The very end may be refused, as where the two sides of a constraint meet. No model there is wrong, then."""
        event = self.event_at(values)
        return STRAIGHT if event == NO_BUILD and self.event_at(self._just_inside(values)) == STRAIGHT else event

    def edge(self, k: int, end: float) -> tuple[float, int]:
        """How far one input alone can go toward this end, and what stops it."""
        own = np.arange(len(self._today)) == k
        event = self.event_at_an_end(np.where(own, end, self._today))
        if event != STRAIGHT and np.sign(end) * self._today[k] < 0:  # a function mostly refuses or clips at 0
            at_zero = self.event_at_an_end(np.where(own, 0.0, self._today))
            if at_zero == STRAIGHT and self.event_at(np.where(own, -self._today / 64, self._today)) != STRAIGHT:
                return 0.0, event
            end = end if at_zero == STRAIGHT else 0.0
        values, found = self.last_straight(np.where(own, end, self._today))
        return float(values[k]), found

    def last_straight(self, values: Floats) -> tuple[Floats, int]:
        """The farthest point found straight on the way from today to these values, and what lies past it."""
        if (event := self.event_at_an_end(values)) == STRAIGHT:
            return values, event
        if self.event_at(self._just_inside(values)) == STRAIGHT:  # as where a constraint is left out at 0
            return self._just_inside(values), event
        change = self._finite(values) - self._today
        length = np.abs(change / self.survey.sizes).max()
        # Halving the logarithm finds a bend near today as well as one far out.
        good, bad = 0.0, float(np.log1p(length))
        for _ in range(_HALVINGS):
            middle = (good + bad) / 2
            if (found := self.event_at(self._today + change * (np.expm1(middle) / length))) == STRAIGHT:
                good = middle
            else:
                bad, event = middle, found
        return self._today + change * (np.expm1(good) / length), event

    def _just_inside(self, values: Floats) -> Floats:
        return self._today + (1 - _HAIR) * (self._finite(values) - self._today)

    def _finite(self, values: Floats) -> Floats:
        return np.where(np.isinf(values), self._today + np.sign(values) * FAR * self.survey.sizes, values)
