"""Compare the kept decisions with a rival at a point, and find where on a path the rival first wins by too much.

With both choices fixed, each optimum is piecewise linear along the path, or quadratic where costs and bounds move at
once. So Newton's method ends in a few LPs, and a bracket guards it.

Invariant: a `Comparison` that fails, and that `Judge.at` returned, is a witness: no choice that keeps the decisions
would pass there.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyomo_tae.common.arrays import Floats
from pyomo_tae.lp.events import INFEASIBLE, LOSS, LOSS_UNPROVED, UNBOUNDED
from pyomo_tae.parametric.keep.branching import Choice
from pyomo_tae.parametric.keep.optima import ChoiceOptimum, Optima

JUST_PAST = 2e-4  # of the scale: how far past an end its witness is sought

_SAME_LEVEL = 1e-10
_ON_A_RAYS_EDGE = 1e-12  # of its excess where it was found
_BEFORE_A_JUMP = 1e-5  # of the scale: nearer than this to where a rival turns feasible, HiGHS takes it for feasible
_MOST_STEPS = 80
_MOST_CHOICES = 12  # that keep the decisions, along one path; each takes a MILP
_TRIED_CHOICES = 3


@dataclass(frozen=True)
class Comparison:
    """To first order, the ``event`` happens wherever ``margin + slope @ (d - point)`` is above 0."""

    point: Floats
    kept: ChoiceOptimum
    rival: ChoiceOptimum | None
    event: int
    fails: bool
    margin: float
    slope: Floats

    @property
    def rival_choice(self) -> Choice | None:
        return None if self.rival is None else self.rival.choice

    @property
    def loss(self) -> float:
        if self.event != LOSS:
            return np.inf
        return 0.0 if self.rival is None else max(self.kept.value - self.rival.value, 0.0)

    def predicted(self, points: Floats) -> Floats:
        return self.margin + (points - self.point) @ self.slope


class Path(NamedTuple):
    """From today's data toward a ``target``. The data that ``grow`` go no further than the level, and the rest stay."""

    target: Floats
    grows: np.ndarray

    def at(self, level: float | Floats) -> Floats:
        return np.where(self.grows, np.clip(self.target, -level, level), self.target) + 0.0

    def crossing(self, comparison: Comparison, lo: float, hi: float) -> float | None:
        """The last level between these two at which the comparison predicts no event, if it predicts one after it."""
        levels = np.unique(np.clip(np.r_[lo, hi, np.abs(self.target[self.grows])], lo, hi))
        margins = comparison.predicted(self.at(levels[:, None]))
        if not len(passing := np.flatnonzero(margins <= 0)) or passing[-1] == len(levels) - 1:
            return None
        k = passing[-1]
        return float(levels[k] + (levels[k + 1] - levels[k]) * margins[k] / (margins[k] - margins[k + 1]))


class Edge(NamedTuple):
    """On a path, the promise holds at the ``level`` against this rival, and the ``witness`` lies past it."""

    level: float
    witness: Comparison
    jumps: bool  # the loss does not pass through the allowed one, since the rival only turns feasible there


class Judge:
    """For an ``allowed`` loss. It remembers the ``witnesses`` that it has found."""

    def __init__(self, optima: Optima, allowed: float) -> None:
        self.optima, self.allowed = optima, allowed
        self.witnesses: list[Comparison] = []
        self.watches_totals = False  # that takes an LP at each point, so it starts once a bound of theirs is met

    def compare(self, point: Floats, kept: ChoiceOptimum, rival: Choice | None) -> Comparison:
        if np.isinf(kept.value):
            return Comparison(
                point, kept, None, INFEASIBLE if kept.value > 0 else UNBOUNDED, True, kept.excess, kept.slope
            )
        if self.watches_totals and (past := self.optima.past_a_total(kept, point)):
            return Comparison(point, kept, None, LOSS_UNPROVED, True, *past)
        for ray in self.optima.rays:
            if (excess := ray.excess + (point - ray.costs) @ ray.cost_slope) > _ON_A_RAYS_EDGE * ray.excess:
                return Comparison(point, kept, None, UNBOUNDED, True, float(excess), ray.cost_slope)
        if rival is None:
            return Comparison(point, kept, None, LOSS, False, -np.inf, 0 * point)
        other = self.optima.of(rival, point, point, keeping=False)
        if other.value == -np.inf:
            return Comparison(point, kept, other, UNBOUNDED, True, other.excess, other.slope)
        if other.value == np.inf:  # nothing can happen before it turns feasible
            return Comparison(point, kept, other, LOSS, False, -other.excess, -other.slope)
        margin = kept.value - other.value - self.allowed
        return Comparison(point, kept, other, LOSS, margin > self.optima.noise, margin, kept.slope - other.slope)

    def _with(self, choice: Choice, point: Floats, rival: Choice | None) -> Comparison:
        return self.compare(point, self.optima.of(choice, point, point, keeping=True), rival)

    def at(self, point: Floats, rival: Choice | None) -> Comparison:
        """If integers are free, the best of them is sought only when those that are known do not pass."""
        for choice in reversed(self.optima.kept_choices[-_TRIED_CHOICES:]):
            if not (found := self._with(choice, point, rival)).fails:
                return found
        return self.compare(point, self.optima.best(point, point, keeping=True), rival)

    def edge(self, path: Path, lo: float, hi: float, witness: Comparison) -> Edge:
        """The promise holds at the level ``lo`` of this path, and the witness is at the level ``hi``."""
        rival = witness.rival_choice
        inside = self.at(path.at(lo), rival)
        for _ in range(_MOST_CHOICES):
            if inside.fails:
                return Edge(lo, inside, jumps=False)
            edge = self._edge_of_a_choice(path, lo, hi, inside, rival)
            if not self.optima.has_free_integers:
                return edge
            lo = min(edge.level + JUST_PAST, hi)
            if (inside := self.at(path.at(lo), rival)).fails:
                return edge._replace(witness=inside)
        # The free integers change too often to follow them, so the rest is halved.
        while hi - lo > JUST_PAST:
            found = self.at(path.at(middle := (lo + hi) / 2), rival)
            lo, hi, witness = (lo, middle, found) if found.fails else (middle, hi, witness)
        return Edge(lo, witness, jumps=True)

    def _edge_of_a_choice(self, path: Path, lo: float, hi: float, inside: Comparison, rival: Choice | None) -> Edge:
        choice, start, noise = inside.kept.choice, lo, self.optima.noise
        outside = latest = self._with(choice, path.at(hi), rival)
        for step in range(_MOST_STEPS):
            near = _SAME_LEVEL * max(1.0, lo)
            if hi - lo <= near:
                break
            expected = float(outside.predicted(path.at(lo)))
            if outside.event == LOSS:
                reached = abs(expected) <= noise and inside.loss >= self.allowed - noise
            else:  # a ray holds everywhere
                before, after = (float(outside.predicted(path.at(lo + way * near))) for way in (-1, 1))
                reached = after > 0 and (before <= 0 or after > expected)
            if reached:
                return Edge(lo, outside, jumps=False)
            guesses = [path.crossing(each, lo, hi) for each in (latest, inside if latest is outside else outside)]
            if inside.rival is not None and inside.rival.value == np.inf:
                # Past a bend the path may run along the edge of the rival's feasibility, where only rounding is left.
                before, at_hi = (float(inside.predicted(path.at(level))) for level in (hi - near, hi))
                if before < min(at_hi, 0.0):
                    break
                guesses += np.abs(path.target[path.grows]).tolist()
            level = next((each for each in guesses if each is not None and lo < each <= hi - near / 2), None)
            if level is None or step % 8 == 7:
                level = (lo + hi) / 2
            if (latest := self._with(choice, path.at(level), rival)).fails:
                hi, outside = level, latest
            else:
                lo, inside = level, latest
        else:
            return Edge(lo, outside, jumps=True)
        jumps = inside.loss < self.allowed - noise or (inside.rival is not None and inside.rival.value == np.inf)
        return Edge(max(hi - _BEFORE_A_JUMP, start), outside, True) if jumps else Edge(lo, outside, False)
