"""The optima of one question: with a choice fixed, with the decisions kept, and of all.

Each comes with its slopes, so that it says something about other points too. The costs and the bounds may be those
of two different points, since a proof treats a datum that moves both as two.

Invariant: a value is that of a checked LP with a whole choice fixed. HiGHS's MILP solver only proposes choices, and
says when no better one is left.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyomo_tae.common import deadline, parallel
from pyomo_tae.common.arrays import Bools, Floats, Ints, power_of_two
from pyomo_tae.lp.highs import HighsBasis, NoOptimum, Outcome, statuses
from pyomo_tae.lp.problem import BASIC, LOWER, LP
from pyomo_tae.parametric.keep.branching import Branching, Choice
from pyomo_tae.parametric.keep.milp import Lifted, Milp
from pyomo_tae.parametric.solving.checking import Rounding
from pyomo_tae.parametric.solving.solver import Solved, Solver

# Two objectives count as equal within this share of the allowed loss, but within these shares of the MILP's size.
_NOISE_OF_A_LOSS, _LEAST_NOISE, _MOST_NOISE, _NOISE_OF_NO_LOSS = 1e-7, 1e-12, 1e-9, 1e-10
_NOISE_TO_HIGHS = 1e-4  # well above its absolute tolerances


@dataclass(frozen=True)
class ChoiceOptimum:
    """Of the LP with one choice fixed. Its ``value`` is infinite if it is infeasible or unbounded.

    The slopes are those of the value, by each datum. Without an optimum they are those of ``excess``, which is
    what its ray proves: there is no optimum wherever that is above 0.
    """

    choice: Choice
    costs: Floats
    bounds: Floats
    value: float
    cost_slope: Floats
    bound_slope: Floats
    excess: float = 0.0

    @property
    def slope(self) -> Floats:
        return self.cost_slope + self.bound_slope

    def at_costs(self, points: Floats) -> Floats:
        """What the same plan costs at these points."""
        return self.value + (points - self.costs) @ self.cost_slope

    def tangent(self, points: Floats) -> Floats:
        """A lower bound on the optimum, or on the excess, with the same costs and the bounds of these points."""
        return (self.excess if np.isinf(self.value) else self.value) + (points - self.bounds) @ self.bound_slope


class Optima:
    """For the data ``at``, each in units of its ``scale``, and for losses of about ``loss``.

    The methods raise `NoOptimum` if HiGHS fails, and `OutOfTime` at the deadline.
    """

    def __init__(self, milp: Milp, at: Ints, scale: Floats, loss: float) -> None:
        target, weight = np.full(milp.directions.count, -1), np.zeros(milp.directions.count)
        target[at], weight[at] = np.arange(len(at)), scale
        self.milp, self.lifted = milp, Lifted.of(milp, milp.directions.merged(target, weight, len(at)))
        self.count, self.worse_side, self._at, self._scale = len(at), milp.worse_side[at], at, scale
        share = np.clip(_NOISE_OF_A_LOSS * loss / milp.size, _LEAST_NOISE, _MOST_NOISE) if loss else _NOISE_OF_NO_LOSS
        self.noise = float(share * milp.size)
        self.branching = Branching(milp, self.noise, float(power_of_two(self.noise / _NOISE_TO_HIGHS)))
        self.todays_choice: Choice = np.zeros(len(milp.integers)).tobytes()
        self.kept_choices = [self.todays_choice]  # those known that keep the decisions, the latest last
        self.rays: list[ChoiceOptimum] = []  # each shows costs at which the model is unbounded
        self.lps = 0
        self._solver, self._cost_rates = Solver(self.lifted.lp), self.lifted.cost.T.tocsr()
        self._bases: dict[tuple[bool, Choice] | None, HighsBasis] = {}
        self._known: dict[tuple[bool, Choice | None, bytes, bytes], ChoiceOptimum] = {}
        self._over: tuple[bytes, Solver, Rounding, HighsBasis] | None = None

    @cached_property
    def has_free_integers(self) -> bool:
        """Whether the kept decisions leave any other choice than today's."""
        lp = self.lifted.at(np.zeros(self.count), np.zeros(self.count), keeping=True)
        return bool(lp.lower[self.milp.integers].any() or lp.upper[self.milp.integers].any())

    def change(self, point: Floats) -> Floats:
        """In all the data of the MILP, in their own units."""
        change = np.zeros(self.milp.directions.count)
        change[self._at] = point * self._scale
        return change

    def solved(self, choice: Choice | None, costs: Floats, bounds: Floats, keeping: bool) -> tuple[LP, Solved]:
        """The LP with this choice fixed, or with None its relaxation, and its solution."""
        deadline.seconds_left()
        parallel.checkpoint()
        lp, key = self._fixing(self.lifted.at(costs, bounds, keeping), choice), (keeping, choice or b"")
        uncrossed, crossed = lp.uncrossed(self.lifted.rounding.bounds)
        if len(crossed):
            return lp, Solved(Outcome.INFEASIBLE, crossed=int(crossed[0]))
        lp, self.lps = uncrossed, self.lps + 1
        solved = self._solver.solve(lp, self.lifted.rounding, self._bases.get(key) or self._bases.get(None))
        if solved.outcome is Outcome.FAILED:
            raise NoOptimum(Outcome.FAILED)
        if solved.basis is not None:
            self._bases[key] = self._bases[None] = solved.basis
        return lp, solved

    def _fixing(self, lp: LP, choice: Choice | None) -> LP:
        if not choice:
            return lp
        at, lower, upper = self.milp.integers, lp.lower.copy(), lp.upper.copy()
        lower[at], upper[at] = (
            np.maximum(lower[at], np.frombuffer(choice)),
            np.minimum(upper[at], np.frombuffer(choice)),
        )
        return replace(lp, lower=lower, upper=upper)

    def _key(self, choice: Choice | None, costs: Floats, bounds: Floats, keeping: bool) -> tuple:
        lifted = self.lifted
        return keeping, choice, (costs[lifted.of_costs] + 0.0).tobytes(), (bounds[lifted.of_bounds] + 0.0).tobytes()

    def of(self, choice: Choice, costs: Floats, bounds: Floats, keeping: bool) -> ChoiceOptimum:
        """With this choice fixed. The costs of the integers then only add to the value, and take no solve."""
        if not choice:  # the relaxation
            return self._of(choice, costs, bounds, keeping)
        found = self._of(choice, costs * ~self._of_integers_only, bounds, keeping)
        value = found.value + float(found.cost_slope @ (costs * self._of_integers_only))
        return replace(found, costs=costs, value=value)

    @cached_property
    def _of_integers_only(self) -> Bools:
        """The data that move the cost of no continuous variable."""
        return abs(self._cost_rates) @ (1.0 * (self.milp.step == 0)) == 0

    def _of(self, choice: Choice, costs: Floats, bounds: Floats, keeping: bool) -> ChoiceOptimum:
        if (key := self._key(choice, costs, bounds, keeping)) in self._known:
            return self._known[key]
        (lp, solved), lifted, n = self.solved(choice, costs, bounds, keeping), self.lifted, self.milp.lp.n
        by_costs, by_bounds, excess = np.zeros(self.count), np.zeros(self.count), 0.0
        if solved.move is not None and solved.reduced is not None:
            value, by_costs = float(lp.cost[:n] @ solved.move[:n]), self._cost_rates @ solved.move[:n]
            by_bounds[lifted.of_bounds] = solved.reduced[lifted.data_columns]
        elif (ray := solved.ray) is None:
            value, excess = np.inf, 1.0
        elif solved.outcome is Outcome.INFEASIBLE:
            leaning = np.flatnonzero(ray)
            value, excess = np.inf, float(ray[leaning] @ np.where(ray > 0, lp.lower, lp.upper)[leaning])
            by_bounds[lifted.of_bounds] = ray[lifted.data_columns]
        else:
            value, excess, by_costs = -np.inf, float(-lp.cost[:n] @ ray[:n]), -(self._cost_rates @ ray[:n])
        self._known[key] = found = ChoiceOptimum(choice, costs, bounds, value, by_costs, by_bounds, excess)
        return found

    def plan(self, optimum: ChoiceOptimum, keeping: bool) -> Floats:
        """The moves of the MILP's columns. They are not stored, since a search may solve thousands of LPs."""
        move = self.solved(optimum.choice, optimum.costs, optimum.bounds, keeping)[1].move
        if move is None:
            raise NoOptimum(Outcome.FAILED)
        return move[: self.milp.lp.n]

    def past_a_total(self, kept: ChoiceOptimum, point: Floats) -> tuple[float, Floats] | None:
        """How far the prices at this point take a total of that plan past its bound, and the slopes of that."""
        assert self.milp.totals is not None
        broken = self.milp.totals.broken(self.milp.today + self.plan(kept, keeping=True), self.change(point)[None])
        return None if broken is None else (broken.excess, broken.slope[self._at] * self._scale)

    def best(self, costs: Floats, bounds: Floats, keeping: bool) -> ChoiceOptimum:
        """Over all choices, or if ``keeping`` over those that keep the decisions."""
        if (key := self._key(None, costs, bounds, keeping)) in self._known:
            return self._known[key]
        choice = self.kept_choices[-1] if keeping else self.best(costs, bounds, keeping=True).choice
        found = self.of(choice, costs, bounds, keeping)
        has_a_choice = found.value > -np.inf and (self.has_free_integers if keeping else len(self.milp.integers))
        if has_a_choice and not self._has_bounded_integers and (ray := self.ray(costs, bounds, keeping)):
            found = self._unbounded_if_feasible(found, ray, keeping)
        elif has_a_choice:
            better = self.branching.best(
                self.lifted.at(costs, bounds, keeping),
                lambda each: self.of(each, costs, bounds, keeping).value,
                found.value - self.noise,
                departure=None if keeping else self.lifted.departure,
            )
            found = self.of(better or choice, costs, bounds, keeping)
        if keeping and found.value < np.inf:
            self.kept_choices = [*(each for each in self.kept_choices if each != found.choice), found.choice]
        self._known[key] = found
        return found

    @cached_property
    def _has_bounded_integers(self) -> bool:
        lp, at = self.lifted.lp, self.milp.integers
        return bool(np.isfinite(lp.upper[at] - lp.lower[at]).all())

    def ray(self, costs: Floats, bounds: Floats, keeping: bool) -> ChoiceOptimum | None:
        """The relaxation, if it is unbounded. With these costs the MILP is then unbounded wherever it is feasible."""
        lp = self.lifted.at(costs, bounds, keeping)
        gains_without_end = lp.cost * np.isinf(np.where(lp.cost > 0, lp.lower[: lp.n], lp.upper[: lp.n]))
        if not (len(self.milp.integers) and gains_without_end.any()):  # an LP is its own rival, and shows its own ray
            return None
        # A bounded integer is in no ray, and at today's bounds today's choice is feasible and soon solved.
        found = self.of(self.todays_choice if self._has_bounded_integers else b"", costs, bounds, keeping)
        if found.value > -np.inf:
            return None
        self.rays.append(found)
        return found

    def _unbounded_if_feasible(self, found: ChoiceOptimum, ray: ChoiceOptimum, keeping: bool) -> ChoiceOptimum:
        def confirm(choice: Choice) -> float:
            return 0.0 if self.of(choice, ray.costs, ray.bounds, keeping).value < np.inf else np.inf

        lp = replace(self.lifted.at(ray.costs, ray.bounds, keeping), cost=np.zeros(self.lifted.lp.n))
        choice = found.choice if found.value < np.inf else self.branching.best(lp, confirm, any_will_do=True)
        return found if choice is None else replace(ray, choice=choice)

    def below(
        self, cost: Floats, vertices: Floats, floors: Floats, only: Choice | None = None
    ) -> tuple[Choice, Floats] | None:
        """A choice, and weights on these vertices, such that at that mix of their bounds it beats that mix of floors.

        None proves that no rival does, or that the ``only`` one does not. ``cost`` has the costs of the columns.
        """
        solver, rounding = self._solver_over(vertices)
        lp, first = replace(solver.matrix, cost=np.r_[cost, floors[0] - floors[1:]]), self.lifted.lp.n
        weights: dict[Choice, Floats] = {}

        def confirm(choice: Choice) -> float:
            assert self._over is not None
            self.lps += 1
            solved = solver.solve(self._fixing(lp, choice), rounding, self._over[3])
            if solved.outcome is Outcome.FAILED:
                raise NoOptimum(Outcome.FAILED)
            self._over = (*self._over[:3], solved.basis or self._over[3])
            later = np.zeros(len(floors) - 1) if solved.move is None else solved.move[first : lp.n]
            weights[choice] = np.r_[max(1 - later.sum(), 0.0), later]
            if solved.move is None:
                return np.inf if solved.outcome is Outcome.INFEASIBLE else -np.inf
            return float(lp.cost @ solved.move[: lp.n])

        deadline.seconds_left()
        if only is None and len(self.milp.integers):
            found = self.branching.best(lp, confirm, floors[0], any_will_do=True, departure=self.lifted.departure)
        else:
            found = (only or b"") if confirm(only or b"") < floors[0] else None
        return None if found is None else (found, weights[found])

    def _solver_over(self, vertices: Floats) -> tuple[Solver, Rounding]:
        if self._over is None or self._over[0] != vertices.tobytes():
            lp, rounding = self.lifted.over(vertices)
            self._over = vertices.tobytes(), Solver(lp, self._status_for(lp)), rounding, None
        return self._over[1:3]

    def _status_for(self, lp: LP) -> Ints | None:
        """The latest basis, with the further columns of this LP outside it and its further rows in it."""
        if (basis := self._bases.get(None)) is None:
            return None
        columns, rows = np.full(lp.n - self.lifted.lp.n, LOWER), np.full(lp.m - self.lifted.lp.m, BASIC)
        return np.r_[statuses(basis.col_status), columns, statuses(basis.row_status), rows]
