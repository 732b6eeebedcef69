"""Prove that the loss is allowed throughout a box, or find a witness in it.

Take a cell, and a plan ``y[j]`` that keeps the decisions at each vertex ``b[j]`` of its bounds, all with one choice.

1. Any mix ``sum(w[j] y[j])`` is feasible at the bounds ``sum(w[j] b[j])``. So at the costs ``c`` the loss is at most
   the greatest ``sum(w[j] c y[j]) - c x``, over the weights ``w`` and all ``x`` that are feasible at that mix.
   That is one MILP, with the allowed loss as a cutoff.
2. This bound is convex in ``c``, so it is enough to solve it at the vertices of the costs.
3. Where it is too large, the true loss is found. If that is too large as well, the point is a witness.
4. Otherwise the plans were too dear there. The cell is cut where they stop being the best, and each part is proved.

Invariant: the cells that wait, together with those that have passed, cover the box. Only a sliver is left out, of a
solver's tolerance, past the edge at which one choice of the free integers turns infeasible.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Floats
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.parametric.keep.branching import Choice
from pyomo_tae.parametric.keep.cells import Cell, Polytope
from pyomo_tae.parametric.keep.optima import ChoiceOptimum
from pyomo_tae.parametric.keep.witnesses import Comparison, Judge

LITTLE_EFFORT = 0.25  # for a box that may well be undecidable, and has a fallback

_MOST_CELLS_OF_A_MILP, _MOST_CELLS_OF_AN_LP = 200, 1000
_MOST_VERTICES = 4  # times those of the box
_GROWTH, _FURTHEST = 8.0, 1e12  # in the search for a witness on a face without end
_SLIVER = 1e-7  # of the scale
_A_MOVE, _OF_A_STEP = 1e-11, 1e-4  # the least that counts: in equilibrated units, and for an integer


class Proof:
    """``tell`` is given the number of each cell.

    If it ``stops_at_totals``, a point at which the kept plan takes a total past its bound counts as a witness.
    """

    def __init__(self, judge: Judge, tell: Callable[[int], None], stops_at_totals: bool = True) -> None:
        self._stops_at_totals = stops_at_totals
        self._judge, self._optima, self._worse_side, self._tell = judge, judge.optima, judge.optima.worse_side, tell
        lifted = judge.optima.lifted
        self._of_costs, self._of_bounds = lifted.of_costs, np.isin(np.arange(judge.optima.count), lifted.of_bounds)
        self.has_data_of_both = bool((self._of_costs & self._of_bounds).any())
        self._floors: dict[tuple[bytes, bytes], list[Floats]] = {}
        self.was_too_long = False  # whether the latest box ran out of cells, which a small step back would not mend

    def know_todays_best(self, best: float) -> None:
        today = np.zeros((1, len(self._worse_side)))
        self._floors[today.tobytes(), today.tobytes()] = [np.array([best - self._optima.noise])]

    def witness_in(self, reach: Floats, effort: float = 1.0, only: Choice | None = None) -> Comparison | None:
        """For the box that goes so far down, in row 0, and up. Raises `NoOptimum` if it cannot decide.

        ``effort`` is the share of the usual number of cells that it may take. With ``only`` that rival, it
        takes LPs alone, and proves nothing about the others.
        """
        monotone, self.was_too_long = self._worse_side != 0, False
        worst = np.where(self._worse_side > 0, reach[1], -reach[0])
        endless = monotone & np.isinf(worst)
        lo, hi = (np.where(endless, 0.0, np.where(monotone, worst, end)) for end in (-reach[0], reach[1]))
        costs, bounds = (Polytope.box(lo * moves, hi * moves) for moves in (self._of_costs, self._of_bounds))
        if endless.any() and only is None and (witness := self._without_end(endless, np.clip(0.0, lo, hi), bounds)):
            return witness
        # The plans must be tightest where the box touches the latest witness.
        near = self._judge.witnesses[-1].point if self._judge.witnesses else (lo + hi) / 2
        floors = np.full((len(costs.vertices), len(bounds.vertices)), -np.inf)
        waiting = [Cell(costs, bounds, floors, np.clip(near, lo, hi) * self._of_costs, self._optima.kept_choices[-1])]
        most = _MOST_CELLS_OF_A_MILP if len(self._optima.milp.integers) else _MOST_CELLS_OF_AN_LP
        for number in range(1, int(effort * most) + 1):
            self._tell(number)
            found = self._examine(
                cell := waiting.pop(0), only
            )  # large cells first, since a witness is soonest found there
            if isinstance(found, Comparison):
                return found
            waiting += filter(self._holds_a_point, found)
            if not waiting:
                return None
            if (np.array(cell.floors.shape) > _MOST_VERTICES * np.maximum(floors.shape, 16)).any():
                break
        self.was_too_long = not self.has_data_of_both
        raise NoOptimum(Outcome.FAILED)

    def _without_end(self, endless: np.ndarray, point: Floats, bounds: Polytope) -> Comparison | None:
        """The cost of a variable can worsen without end only if no plan at all gives that variable another value."""
        lifted, sides = self._optima.lifted, self._worse_side * endless
        step = self._optima.milp.step
        touched = np.sign(lifted.cost @ sides) * self._optima.noise / np.where(step > 0, _OF_A_STEP * step, _A_MOVE)
        cost, floors = np.r_[touched, np.zeros(len(lifted.of_bounds))], np.full(len(bounds.vertices), -1.0)
        if (found := self._optima.below(cost, bounds.vertices, 4 * self._optima.noise * floors)) is None:
            return None
        point, level = np.where(self._of_bounds, found[1] @ bounds.vertices, point), 1.0
        while level < _FURTHEST:
            if (comparison := self._judge.at(point + level * sides, found[0])).fails:
                return comparison
            level *= _GROWTH
        raise NoOptimum(Outcome.FAILED)

    def _holds_a_point(self, cell: Cell) -> bool:
        """A datum that moves both costs and bounds must have one value in both."""
        both = self._of_costs & self._of_bounds
        costs, bounds = cell.costs.vertices[:, both], cell.bounds.vertices[:, both]
        return bool(((costs.min(axis=0) <= bounds.max(axis=0)) & (bounds.min(axis=0) <= costs.max(axis=0))).all())

    def _plans(self, cell: Cell, choice: Choice, costs: Floats) -> list[ChoiceOptimum]:
        return [self._optima.of(choice, costs, bounds, keeping=True) for bounds in cell.bounds.vertices]

    def _examine(self, cell: Cell, only: Choice | None) -> Comparison | list[Cell]:
        """A witness, or the cells that replace this one: none if it has passed."""
        optima, vertices = self._optima, cell.bounds.vertices
        plans = self._plans(cell, cell.choice, cell.anchor)
        if (failed := next((plan for plan in plans if np.isinf(plan.value)), None)) is not None:
            return self._without_a_plan(cell, failed)
        allowed = self._judge.allowed + 2 * optima.noise
        needed = np.array([plan.at_costs(cell.costs.vertices) for plan in plans]).T - allowed
        unproved = [k for k in range(len(needed)) if not self._has_a_floor(cell, k, needed[k])]
        # The vertices furthest from today's data are the likeliest to fail.
        unproved.sort(key=lambda k: -float(np.abs(cell.costs.vertices[k]).sum()))
        for k in unproved:
            if found := self._known_rival(cell, k, needed[k]):
                return self._after_a_rival(cell, plans, k, *found)
        for k in unproved:
            costs = cell.costs.vertices[k]
            if optima.ray(costs, 0 * costs, False) and (witness := self._witness_near(costs, vertices[0], None)):
                return witness
            if found := optima.below(optima.lifted.costs_at(costs), vertices, needed[k], only):
                return self._after_a_rival(cell, plans, k, *found)
            cell.floors[k] = needed[k]
            if only is None:
                self._floors.setdefault((costs.tobytes(), vertices.tobytes()), []).append(needed[k])
        return self._past_a_total(cell) or []

    def _past_a_total(self, cell: Cell) -> Comparison | None:
        """Each plan must keep the bounds of its totals at the prices of each vertex."""
        optima = self._optima
        if (totals := optima.milp.totals) is None:
            return None
        changes = np.array([optima.change(costs) for costs in cell.costs.vertices])
        for bounds in cell.bounds.vertices:
            move = optima.plan(optima.of(cell.choice, cell.anchor, bounds, keeping=True), keeping=True)
            if (broken := totals.broken(optima.milp.today + move, changes)) is not None:
                self._judge.watches_totals = self._stops_at_totals
                if witness := self._witness_near(cell.costs.vertices[broken.change], bounds, None):
                    return witness
                self.was_too_long = True
                raise NoOptimum(Outcome.FAILED)
        return None

    def _has_a_floor(self, cell: Cell, k: int, needed: Floats) -> bool:
        stored = self._floors.get((cell.costs.vertices[k].tobytes(), cell.bounds.vertices.tobytes()), [])
        for floor in (cell.floors[k], *stored):
            if (floor >= needed - self._optima.noise / 2).all():
                cell.floors[k] = floor
                return True
        return False

    def _known_rival(self, cell: Cell, k: int, needed: Floats) -> tuple[Choice, Floats] | None:
        """One LP, for the known rival and the vertex at which its slopes predict the most."""
        costs, vertices = cell.costs.vertices[k], cell.bounds.vertices
        rivals = [each.rival for each in self._judge.witnesses if each.rival and np.isfinite(each.rival.value)]
        if not rivals or not len(self._optima.milp.integers):
            return None
        gains = np.array([needed - each.tangent(vertices) - each.at_costs(costs) + each.value for each in rivals])
        best, j = np.unravel_index(gains.argmax(), gains.shape)
        choice = rivals[best].choice
        if gains[best, j] > 0 and self._optima.of(choice, costs, vertices[j], keeping=False).value < needed[j]:
            return choice, 1.0 * (np.arange(len(vertices)) == j)
        return None

    def _witness_near(self, costs: Floats, bounds: Floats, rival: Choice | None) -> Comparison | None:
        points = np.where(self._of_bounds, bounds, costs), np.where(self._of_costs, costs, bounds)
        return next((found for point in points if (found := self._judge.at(point, rival)).fails), None)

    def _without_a_plan(self, cell: Cell, failed: ChoiceOptimum) -> Comparison | list[Cell]:
        """The cell's choice has no optimum at a vertex."""
        if witness := self._witness_near(cell.anchor, failed.bounds, None):
            return witness
        other = self._optima.best(cell.anchor, failed.bounds, keeping=True)
        if np.isinf(other.value):
            return self._cut_a_datum_of_both(cell, cell.anchor, failed.bounds)
        serves_all = all(np.isfinite(plan.value) for plan in self._plans(cell, other.choice, cell.anchor))
        if serves_all and (changed := cell.with_plans(other.choice, cell.anchor)):
            return [changed]
        # A rival often turns infeasible at the very same edge, as when both need another truck. It must not count
        # beyond that edge, so the two parts are a solver's tolerance apart.
        excess, sliver = failed.tangent(cell.bounds.vertices), _SLIVER * np.abs(failed.bound_slope).sum()
        beyond = cell.up_to(sliver - excess)
        if within := cell.up_to(excess if beyond else excess + sliver / 100):
            return [within, replace(beyond, choice=other.choice)] if beyond else [within]
        return self._replaced(cell, other.choice, cell.anchor)

    def _after_a_rival(
        self, cell: Cell, plans: list[ChoiceOptimum], k: int, rival: Choice, weights: Floats
    ) -> Comparison | list[Cell]:
        """The rival beats the mix of the plans by too much. If that is no true loss, mend its largest cause."""
        optima, costs, bounds = self._optima, cell.costs.vertices[k], weights @ cell.bounds.vertices
        if witness := self._witness_near(costs, bounds, rival):
            return witness
        beaten = optima.of(rival, costs, bounds, keeping=False).value + self._judge.allowed + optima.noise
        choices = (cell.choice, *reversed(optima.kept_choices[-3:]))
        known = (optima.of(choice, costs, bounds, keeping=True) for choice in choices)
        best = next((each for each in known if each.value <= beaten), None) or optima.best(costs, bounds, keeping=True)
        if not -np.inf < best.value <= beaten:
            return self._cut_a_datum_of_both(cell, costs, bounds)

        mixed = weights @ np.array([plan.at_costs(cell.costs.vertices) for plan in plans])
        anew, same_choice = self._plans(cell, cell.choice, costs), optima.of(cell.choice, costs, bounds, keeping=True)
        mixed_anew = weights @ np.array([plan.at_costs(cell.costs.vertices) for plan in anew])
        by_costs, by_bounds = mixed[k] - mixed_anew[k], mixed_anew[k] - same_choice.value
        if best.choice != cell.choice:
            apart = same_choice.tangent(cell.bounds.vertices) - best.tangent(cell.bounds.vertices)
            parts = cell.cut_bounds(apart) or cell.cut_costs(mixed - best.at_costs(cell.costs.vertices))
            return self._with_plans_above(cell, parts, best.choice, costs)
        if by_costs >= by_bounds:
            return self._with_plans_above(cell, cell.cut_costs(mixed - mixed_anew), cell.choice, costs)
        return _cut_at_a_kink(cell, anew, weights) or self._replaced(cell, cell.choice, costs)

    def _with_plans_above(self, cell: Cell, parts: list[Cell], choice: Choice, anchor: Floats) -> list[Cell]:
        if not parts:
            return self._replaced(cell, choice, anchor)
        return [parts[0], replace(parts[1], choice=choice, anchor=anchor)]

    def _replaced(self, cell: Cell, choice: Choice, anchor: Floats) -> list[Cell]:
        """The cell with other plans, or in halves if those have been tried."""
        changed = cell.with_plans(choice, anchor)
        if parts := [changed] if changed else cell.halved_bounds():
            return parts
        raise NoOptimum(Outcome.FAILED)

    def _cut_a_datum_of_both(self, cell: Cell, costs: Floats, bounds: Floats) -> list[Cell]:
        """The loss is too large only because a datum has one value in the costs and another in the bounds."""
        apart = np.abs(costs - bounds) * (self._of_costs & self._of_bounds)
        datum = int(apart.argmax())
        middle = (costs[datum] + bounds[datum]) / 2
        halves = cell.cut_costs(cell.costs.vertices[:, datum] - middle) or [cell]
        parts = [part for half in halves for part in half.cut_bounds(half.bounds.vertices[:, datum] - middle) or [half]]
        if not apart.any() or len(parts) == 1:
            raise NoOptimum(Outcome.FAILED)
        # A part with the costs on one side and the bounds on the other has only points that the others have too.
        return [parts[0], parts[3]] if len(parts) == 4 else parts


def _cut_at_a_kink(cell: Cell, plans: list[ChoiceOptimum], weights: Floats) -> list[Cell]:
    """Cut where the tangents at two vertices meet, for the two between which the kept optimum sags the most."""
    tangents = np.array([plan.tangent(cell.bounds.vertices) for plan in plans])
    short = np.array([plan.value for plan in plans]) - tangents
    sag = np.minimum(short, short.T) * np.outer(weights, weights)
    a, b = np.unravel_index(sag.argmax(), sag.shape)
    return (cell.cut_bounds(tangents[a] - tangents[b]) if sag[a, b] > 0 else []) or cell.halved_bounds()
