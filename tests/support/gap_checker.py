"""An independent check of ranges with a gap, by cold solves. It shares no code with the product.

It takes today's plan and prices from the result, and nothing else. Up to `ALL_CORNERS` data it solves at
every corner. With more it climbs: solve at a corner, go to the corner that is worst for that solution.
"""

import itertools
from dataclasses import dataclass, replace

import highspy
import numpy as np

from tests.support import lps

ALL_CORNERS = 8
FAR = 100  # times the scale: where an infinite end is tried
ROUNDING = 1e-7  # of the objective's terms: what a solver's tolerance leaves of a loss of 0
INSIDE = 1 - 1e-6  # at the very edge of feasibility, a solver may decide either way


@dataclass
class Side:
    """The costs of a result, or its right-hand sides and bounds. Changes are from today's values."""

    lp: lps.Arrays
    ranges: list
    of_costs: bool
    entity: np.ndarray
    marginal: np.ndarray
    plan: np.ndarray

    @classmethod
    def of(cls, result, model, lp, of_costs):
        variables, constraints = lps.entities(model)
        number = {id(each): k for k, each in enumerate(variables + constraints)}
        ranges = [each for each in lps.all_ranges(result) if (each.kind == "cost") == of_costs]
        entity = np.array([number[id(each.component)] for each in ranges], dtype=int)
        plan = np.array([result.values[x] for x in variables])
        return cls(lp, ranges, of_costs, entity, np.array([each.marginal for each in ranges]), plan)

    def __post_init__(self):
        kind = np.array([each.kind for each in self.ranges], dtype=object)
        self.scale = np.array([each.scale for each in self.ranges])
        self.moves_lower, self.moves_upper = kind != "ub", kind != "lb"

    def box(self, alone=False):
        """The lower and the upper changes."""
        ends = [(each.alone_lo, each.alone_hi) if alone else (each.lo, each.hi) for each in self.ranges]
        value = np.array([each.value for each in self.ranges])
        far = FAR * np.where(self.scale > 0, self.scale, 1)
        return np.clip(np.array(ends).reshape(-1, 2).T - value, -far, far)

    def solve(self, change):
        """The loss, its rounding, and the way in which it grows with each datum; an infinite loss if no optimum."""
        lp, size = self.lp, self.lp.n + self.lp.m
        if self.of_costs:
            changed = replace(lp, cost=lp.cost + np.bincount(self.entity, change, lp.n))
        else:
            lower, upper = (np.bincount(self.entity, change * on, size) for on in (self.moves_lower, self.moves_upper))
            changed = replace(lp, lower=lp.lower + lower, upper=lp.upper + upper)
        if (solution := _optimum(changed)) is None:
            return np.inf, 0.0, None
        x, prices = solution
        rounding = ROUNDING * (np.abs(changed.cost) @ (np.abs(x) + np.abs(self.plan)) + 1)
        if self.of_costs:
            return lp.sense * changed.cost @ (self.plan - x), rounding, lp.sense * (self.plan - x)[self.entity]
        own = prices[self.entity]
        marginal = own * np.where(lp.sense * own > 0, self.moves_lower, self.moves_upper)
        loss = lp.sense * (lp.cost @ (x - self.plan) - self.marginal @ change)
        return loss, rounding, lp.sense * (marginal - self.marginal)

    def worst(self, box, starts=3, steps=5):
        """The greatest loss found at a corner, less its rounding."""
        lo, hi = box * INSIDE
        if np.count_nonzero(lo < hi) <= ALL_CORNERS:
            found = (self.solve(np.array(corner)) for corner in itertools.product(*map(set, zip(lo, hi, strict=True))))
            return max(loss - rounding for loss, rounding, _ in found)
        rng, worst = np.random.default_rng(0), -np.inf
        for up in [self.marginal * self.lp.sense > 0, *(rng.random((starts - 1, len(lo))) < 0.5)]:
            for _ in range(steps):
                loss, rounding, slope = self.solve(np.where(up, hi, lo))
                worst = max(worst, loss - rounding)
                if slope is None or np.array_equal(up, up := np.where(np.abs(slope) > 1e-9, slope > 0, up)):
                    break
        return worst


def _optimum(lp):
    """The solution and every entity's price, by the first of three ways that finds one."""
    if (lp.lower > lp.upper + 1e-9).any():
        return None
    for options in ({}, {"presolve": "off"}, {"solver": "ipm"}):
        highs = lps.to_highs(replace(lp, lower=np.minimum(lp.lower, lp.upper)))
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            return np.array(solution.col_value), np.r_[solution.col_dual, solution.row_dual]
    return None


def check(result, model, lp, widened=1.0, singles=6, **effort):
    """Raise AssertionError if a corner of either box, or a one-at-a-time end, loses more than is allowed."""
    for of_costs in (True, False):
        side = Side.of(result, model, lp, of_costs)
        if not side.ranges:
            continue
        what = "costs" if of_costs else "right-hand sides"
        worst = side.worst(widened * side.box(), **effort)
        assert worst <= result.allowed_loss, f"the box of the {what} is too wide: it loses {worst}"
        ends = side.box(alone=True)
        for k in np.random.default_rng(0).permutation(len(side.ranges))[:singles]:
            worst = side.worst(ends * (np.arange(len(side.ranges)) == k))
            assert worst <= result.allowed_loss, f"too wide alone: {side.ranges[k]} loses {worst}"
