"""The true MILP, and the same with its moving data as further columns.

Like `Warm`, it works in equilibrated changes from today's solution. So today's point is 0, and exactly feasible.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import (
    SOLVE_ROUNDING,
    TABLEAU_ROUNDING,
    Bools,
    Floats,
    Ints,
    Sparse,
    cleaned,
    scaled,
    used_columns,
)
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import NO_ENTITY
from pyomo_tae.lp.problem import LP, Units, equilibrate
from pyomo_tae.lp.totals.bounds import plan_conditions, sign_conditions
from pyomo_tae.lp.totals.conversion import Conversion
from pyomo_tae.parametric.solving.checking import Rounding

INTEGRALITY = 1e-6  # HiGHS's default tolerance: a value or a bound this near a whole number counts as that number
_SMALL_TERMS = 30.0  # the most by which the `Milp.size` may exceed terms that are smaller than the typical one


class Broken(NamedTuple):
    """Under the change of this number a total is past its bound by the ``excess``, which has this slope."""

    change: int
    excess: float
    slope: Floats


@dataclass(frozen=True)
class BoundedTotals:
    """Some data are prices in the definitions of totals that have bounds, as `lp/totals/bounds.py` describes."""

    conversion: Conversion
    unit: Floats  # of each column

    def broken(self, x: Floats, changes: Floats) -> Broken | None:
        """None if the totals of this plan keep their bounds under each of these changes in all the data."""
        conditions = plan_conditions(self.conversion, x * self.unit)
        slack = conditions.s[:, None] + TABLEAU_ROUNDING * (abs(conditions.G) @ np.abs(changes.T))
        if not ((excess := conditions.G @ changes.T - slack) > 0).any():
            return None
        row, k = map(int, np.unravel_index(excess.argmax(), excess.shape))
        slope = conditions.G[[row]].toarray()[0]
        return Broken(k, float(slope @ changes[k] - conditions.s[row]), slope)

    def cut_off_nothing(self, change: Floats) -> bool:
        """Whether the MILP in which the prices are costs is the very same problem after this change."""
        return not len(sign_conditions(self.conversion).broken(np.maximum([-change, change], 0.0)))


@dataclass(frozen=True)
class Milp:
    """An integer column moves in whole multiples of its ``step``, which is 0 for a continuous one."""

    lp: LP
    step: Floats
    today: Floats  # the value of each column, from which the changes count
    kept: Bools  # the columns that may not fall
    may_rise: Bools  # those of them that may still rise
    directions: Directions
    rounding: Rounding
    totals: BoundedTotals | None = None

    @classmethod
    def of(cls, lp: LP, integer: Bools, x: Floats, kept: Bools, may_rise: Bools) -> "tuple[Milp, Units]":
        """From a MILP in the model's units, in which nothing moves. The point ``x`` need not be feasible there."""
        units = equilibrate(lp, x)
        lp, x = units.lp(lp), x / units.entity[: lp.n]
        values, step = lp.values(x), integer / units.entity[: lp.n]
        rounding = Rounding(SOLVE_ROUNDING * lp.value_sizes(x), SOLVE_ROUNDING * np.abs(lp.cost))
        lp = with_whole_bounds(replace(lp, lower=lp.lower - values, upper=lp.upper - values), step)
        return cls(lp, step, x, kept, may_rise, Directions.none(lp, 0), rounding), units

    def after(self, directions: Directions, change: Floats) -> "Milp":
        """With the data changed by this much along any directions, also those of the matrix. Nothing moves in it."""
        today, lp = self.lp, directions.applied(self.lp, change)
        shift = np.r_[np.zeros(lp.n), directions.entries.change(change, lp.A.shape) @ self.today]
        lp = with_whole_bounds(replace(lp, lower=lp.lower - shift, upper=lp.upper - shift), self.step)
        moves = (abs(directions.lower) + abs(directions.upper)) @ np.abs(change) + np.abs(shift)
        cost = np.abs(today.cost) * (lp.cost != today.cost)
        rounding = Rounding(self.rounding.bounds + np.spacing(moves) * 4, self.rounding.cost + np.spacing(cost) * 4)
        return replace(self, lp=lp, directions=Directions.none(lp, 0), rounding=rounding, totals=None)

    @cached_property
    def integers(self) -> Ints:
        return np.flatnonzero(self.step)

    @cached_property
    def size(self) -> float:
        """The terms of today's objective, unless they are next to nothing. A loss's tolerance is a share of it."""
        terms = float(np.abs(self.lp.cost * self.today)[~self._constant].sum())
        # A typical term is 1, but the values that set the units may be huge ones that cost nothing.
        plain = max(terms * (terms > TABLEAU_ROUNDING), float(self.step.max(initial=0.0)))
        return max(terms, min(_SMALL_TERMS * plain, 1.0) or 1.0)

    @cached_property
    def _constant(self) -> Bools:
        """The columns that have today's value in every plan."""
        return (self.lp.fixed & (self.lp.lower == 0) & ~self.directions.moved_entities)[: self.lp.n]

    @cached_property
    def worse_side(self) -> Floats:
        """For each monotone datum, 1 if a rise is the worse and -1 if a fall is; 0 for all other data."""
        lp, n, moves = self.lp, self.lp.n, self.directions
        still = self.kept & ~moves.moved_entities[:n]
        on_lower, on_upper = still & ~self.may_rise & (lp.lower[:n] == 0), still & (lp.upper[:n] == 0)
        # A rival can only lower a variable that is kept on its upper bound, so a higher cost only helps the rival.
        helps = scaled(moves.cost, 1.0 * on_upper - on_lower)
        elsewhere = abs(moves.cost).T @ (1.0 * ~(on_lower | on_upper | self._constant)) > 0
        rise, fall = (np.bincount(helps.indices, sign * helps.data > 0, moves.count) > 0 for sign in (1, -1))
        if self.totals is not None:  # either end of such a price may take a total past its bound
            elsewhere |= self.totals.conversion.converted
        return np.where(elsewhere | moves.moves_bounds, 0.0, 1.0 * rise - fall)

    @cached_property
    def matters(self) -> Bools:
        """The data on which the loss can depend. The cost of a fixed variable adds the same to every plan."""
        moves = self.directions
        free = ~self._constant
        free[moves.detached] = False
        return moves.moves_bounds | (abs(moves.cost).T @ (1.0 * free) > 0)


def with_whole_bounds(lp: LP, step: Floats) -> LP:
    """With the bounds of the columns that have a step moved inward to a multiple of it."""
    at, lower, upper = np.flatnonzero(step), lp.lower.copy(), lp.upper.copy()
    lower[at] = np.ceil(lower[at] / step[at] - INTEGRALITY) * step[at] + 0.0
    upper[at] = np.floor(upper[at] / step[at] + INTEGRALITY) * step[at] + 0.0
    return replace(lp, lower=lower, upper=upper)


@dataclass(frozen=True)
class Lifted:
    """An LP whose bounds stand still, since each datum that moves bounds has become a column, after the MILP's own.

    The slope of the optimum by such a datum is then the reduced cost of its column.
    """

    milp: Milp
    lp: LP
    cost: Sparse  # the direction of each datum
    of_bounds: Ints  # the data that are columns
    origin: Ints  # the entity of the MILP that each entity stands for
    rounding: Rounding

    @classmethod
    def of(cls, milp: Milp, directions: Directions) -> "Lifted":
        lp, n, data = milp.lp, milp.lp.n, np.flatnonzero(directions.moves_bounds)
        down = scaled(directions.lower[:, data], 1.0 * np.isfinite(lp.lower))
        up = scaled(directions.upper[:, data], 1.0 * np.isfinite(lp.upper))
        falls, rises = _used_rows(down), _used_rows(up)
        # Bounds that move alike, or of which one is infinite, move as a whole. Others each need a row of their own.
        whole = (falls | rises) & (~_used_rows(down - up) | np.isinf(lp.lower) | np.isinf(lp.upper))
        shift = scaled(down, 1.0 * whole) + scaled(up, 1.0 * (whole & ~falls))
        in_place = whole & (np.arange(len(whole)) >= n)
        both, low, high = (np.flatnonzero(each) for each in (whole & ~in_place, falls & ~whole, rises & ~whole))
        added = np.r_[both, low, high]
        moves = sp.vstack([shift[n:], shift[both], down[low], up[high]], format="csr")
        A = sp.hstack([sp.vstack([lp.A, lp.entity_rows[added]], format="csr"), -moves], format="csr")
        A.eliminate_zeros()

        lower, upper, none = lp.lower.copy(), lp.upper.copy(), np.zeros(len(data))
        lower[np.r_[both, low]], upper[np.r_[both, high]] = -np.inf, np.inf
        lower = np.r_[lower[:n], none, lower[n:], lp.lower[both], lp.lower[low], np.full(len(high), -np.inf)]
        upper = np.r_[upper[:n], none, upper[n:], lp.upper[both], np.full(len(low), np.inf), lp.upper[high]]
        origin = np.r_[np.arange(n), np.full(len(data), NO_ENTITY), n + np.arange(lp.m), added]
        rounding = Rounding(np.append(milp.rounding.bounds, 0.0)[origin], np.r_[milp.rounding.cost, none])
        return cls(milp, LP(A, np.r_[lp.cost, none], lower, upper), directions.cost, data, origin, rounding)

    @property
    def data_columns(self) -> slice:
        return slice(self.milp.lp.n, self.lp.n)

    @cached_property
    def of_costs(self) -> Bools:
        return used_columns(self.cost)

    def costs_at(self, point: Floats) -> Floats:
        today = self.milp.lp.cost
        # A factor of 0 must leave exactly nothing, or the rest of its rounding could open a ray.
        cost = cleaned(today + self.cost @ point, self.milp.rounding.cost + 4 * np.spacing(np.abs(today)), 1.0)
        return np.r_[cost, np.zeros(len(self.of_bounds))]

    def _bounds(self, keeping: bool) -> tuple[Floats, Floats]:
        lower, upper = self.lp.lower.copy(), self.lp.upper.copy()
        if self.milp.totals is not None and not keeping:
            ignored = self.milp.totals.conversion.ignored
            lower[ignored], upper[ignored] = -np.inf, np.inf
        return lower, upper

    def at(self, costs: Floats, bounds: Floats, keeping: bool) -> LP:
        """With the costs of one point and the bounds of another, and if ``keeping`` with the decisions kept."""
        milp, (lower, upper) = self.milp, self._bounds(keeping)
        lower[self.data_columns] = upper[self.data_columns] = bounds[self.of_bounds]
        if keeping:
            kept, outright = np.flatnonzero(milp.kept), np.flatnonzero(milp.kept & ~milp.may_rise)
            lower[kept], upper[outright] = np.maximum(lower[kept], 0.0), np.minimum(upper[outright], 0.0)
        return replace(self.lp, cost=self.costs_at(costs), lower=lower, upper=upper)

    def over(self, vertices: Floats) -> tuple[LP, Rounding]:
        """With the bounds anywhere in the hull of these points. Each but the first has a new column: its weight."""
        lp, n, count, data = self.lp, self.lp.n, len(vertices) - 1, self.of_bounds
        first = vertices[0, data]
        weights = np.vstack([(first - vertices[1:, data]).T, np.ones(count)])
        links = sp.eye_array(len(data) + 1, n, k=n - len(data), format="csr")
        A = sp.vstack(
            [sp.hstack([lp.A, sp.csr_array((lp.m, count))]), sp.hstack([links, sp.csr_array(weights)])], format="csr"
        )
        (lower, upper), none = self._bounds(keeping=False), np.zeros(count)
        lower[self.data_columns], upper[self.data_columns] = -np.inf, np.inf
        lower, upper = np.r_[lower[:n], none, lower[n:], first, 0.0], np.r_[upper[:n], none + 1, upper[n:], first, 1.0]
        bounds = np.r_[self.rounding.bounds[:n], none, self.rounding.bounds[n:], np.zeros(len(data) + 1)]
        return LP(A, np.r_[lp.cost, none], lower, upper), Rounding(bounds, np.r_[self.rounding.cost, none])

    @cached_property
    def departure(self) -> Floats | None:
        """Weights on the columns that sum to 1 or more exactly where a kept decision is given up, if there are such.

        There are if each decision is an integer that is kept on one of its bounds, as a binary is.
        """
        milp, n = self.milp, self.milp.lp.n
        if milp.totals is not None and len(milp.totals.conversion.ignored):  # a rival gains even with the same ones
            return None
        can_fall = milp.kept & (self.lp.lower[:n] < 0)
        can_rise = milp.kept & ~milp.may_rise & (self.lp.upper[:n] > 0)
        if ((can_fall | can_rise) & (milp.step == 0)).any() or (can_fall & (self.lp.upper[:n] > 0)).any():
            return None
        return (1.0 * can_rise - can_fall) / np.where(milp.step > 0, milp.step, 1.0)


def _used_rows(matrix: Sparse) -> Bools:
    return abs(matrix) @ np.ones(matrix.shape[1]) > 0
