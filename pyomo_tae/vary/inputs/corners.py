"""Check ranges of the inputs by building the model at their corners, and shorten them where it bends.

The small steps of the survey say nothing of a ``max`` or a rounding that lies further out.

Invariant: ranges only shrink. Four corners are built unless one fails, so this is a check and no proof.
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
_JUST_PAST = 1e-3  # of an input's size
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
    inputs = np.arange(len(today))

    def shorten(side: int, k: int) -> None:
        wide.ends[side, k], found = checker.edge(k, wide.ends[side, k])
        wide.event[side, k] = max(wide.event[side, k], found)

    def fails(sides: Ints) -> bool:
        return checker.event_at_an_end(wide.ends[sides, inputs]) != STRAIGHT

    for side in (0, 1):
        for k in checker.suspects(wide.ends[side]):
            shorten(side, k)
    diagonal = [np.full(len(today), side) for side in (0, 1)]
    doubtful, mixed = list(filter(fails, diagonal)), _mixed_corners(survey, np.clip(joint, *wide.ends), wide.ends)
    if any(map(fails, mixed)):  # the diagonal has missed a bend, which any end may lie past
        checker.forget_inferences()
        for side, k in np.ndindex(wide.ends.shape):
            shorten(side, k)
        doubtful = diagonal

    ends = np.clip(joint, *wide.ends)
    narrow = Checked(ends, np.where((ends != joint) | survey.held, wide.event, STRAIGHT))
    for sides in [*doubtful, *mixed] if doubtful else []:
        at = sides, inputs
        corner, found = checker.last_straight(ends[at])
        narrow.event[at] = np.where(corner != ends[at], found, narrow.event[at])
        ends[at] = corner
    return narrow, wide


def _mixed_corners(survey: Survey, joint: Floats, alone: Floats) -> list[Ints]:
    """The side of each input at two corners off the diagonal, which would miss a bend such as that of min(a, b)."""
    at_once, moving = ((ends != survey.today).any(axis=0) for ends in (joint, alone))
    spare = 2 * len(moving) + _SPARE_BUILDS - survey.builder.count  # below 0 if the model has proved unusual
    # The inputs take the two sides in turn, and those that move at once go first.
    turn = np.where(at_once, np.cumsum(at_once), at_once.sum() + np.cumsum(moving & ~at_once))
    return [turn % 2, 1 - turn % 2] if moving.sum() > 1 and not 0 <= spare < 2 else []


class Checker:
    """Builds at values of the inputs, and remembers what it found there."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self._today = survey, survey.today
        self._known = {tuple(self._today): STRAIGHT}
        self._inferred: set[tuple[float, ...]] = set()  # not built, but inside a box whose corner is straight

    def event_at(self, values: Floats) -> int:
        """`STRAIGHT` if the model built there is what the directions predict, and else why not."""
        values = self._finite(values)
        if (key := tuple(values)) in self._inferred:
            return STRAIGHT
        if key not in self._known:
            try:
                self._known[key] = STRAIGHT if self.survey.predicts(values, self.survey.builder.at(values)) else BENDS
            except Refusal:
                self._known[key] = NO_BUILD
        return self._known[key]

    def event_at_an_end(self, values: Floats) -> int:
        """The very end may be refused, as where the two sides of a constraint meet. No model there is wrong, then."""
        event = self.event_at(values)
        return STRAIGHT if event == NO_BUILD and self.event_at(self._just_inside(values)) == STRAIGHT else event

    def suspects(self, corner: Floats) -> list[int]:
        """The inputs that may be why this corner fails; none if it passes."""
        if self.event_at(corner) == STRAIGHT:
            return []
        usual = self._usual(corner)
        if (usual != corner).any() and self.event_at_an_end(usual) == STRAIGHT:
            self._inferred |= {tuple(self._finite(self._alone(k, end))) for k, end in enumerate(usual)}
            return np.flatnonzero(usual != corner).tolist()
        return [] if self.event_at_an_end(corner) == STRAIGHT else list(range(len(corner)))

    def forget_inferences(self) -> None:
        self._inferred.clear()

    def edge(self, k: int, end: float) -> tuple[float, int]:
        """How far one input alone can go toward this end, and what stops it."""
        far = self._alone(k, end)
        usual = self._usual(far)
        if usual[k] != end:
            past = usual[k] + np.clip(end - usual[k], *(_JUST_PAST * _SIDES[:, 0] * self.survey.sizes[k]))
            if self.event_at_an_end(usual) != STRAIGHT:
                far = usual
            elif (event := self.event_at(self._alone(k, past))) != STRAIGHT:
                return float(usual[k]), event
        values, event = self.last_straight(far)
        return float(values[k]), event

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

    def _alone(self, k: int, value: float) -> Floats:
        return np.where(np.arange(len(self._today)) == k, value, self._today)

    def _usual(self, values: Floats) -> Floats:
        """These values, stopped at 0 and at their known limits, which is where a function mostly refuses or clips."""
        lo, hi = np.array([each.setting.limits for each in self.survey.inputs]).T
        return np.clip(np.where(np.sign(values) * self._today < 0, 0.0, values), lo, hi)

    def _just_inside(self, values: Floats) -> Floats:
        return self._today + (1 - _HAIR) * (self._finite(values) - self._today)

    def _finite(self, values: Floats) -> Floats:
        return np.where(np.isinf(values), self._today + np.sign(values) * FAR * self.survey.sizes, values)
