"""What one solve proves about all other values of the data: a row ``normal @ d <= slack``.

With today's solution ``x*``, today's marginals ``g``, and the directions ``C``, ``L`` and ``U``:

- A feasible ``x`` shows that keeping ``x*`` loses at least ``(c + C d)(x* - x)``.
- Reduced costs ``r`` that fit the costs show that the objective is at least ``r`` times the moved bounds
  that they lean on, and so above today's straight line by at least that less ``g d``.
- Along a ray of the LP the cost must not fall, and along a ray of its dual the bounds must not rise.

For an optimum, ``normal @ d - slack`` is that loss. It equals the true loss where the solve took place.

Invariant: at any change, the true loss is at least the excess of every cut from an optimum.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.common.arrays import LAST_DIGITS, SOLVE_ROUNDING, Floats, Sparse, cleaned, cleaned_sum, plus
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import INFEASIBLE, LOSS, UNBOUNDED
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.problem import LOWER, LP, UPPER
from pyomo_tae.lp.regions.critical import active_moves
from pyomo_tae.parametric.warm import Solved, Warm

# Of the way there: the steps back from the edge of having an optimum, where rounding may leave none.
BACK_OFFS = (4e-15, 1e-13, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6)
FORGIVEN = 1e-9  # of the allowed loss; never of a loss's terms, which beside a big-M cost dwarf it
_SMALLEST_PART, _LARGEST_PART = 1e-4, 1e14  # of a ray as HiGHS gets it: well above its tolerance, and finite to it


@dataclass(frozen=True)
class Cut:
    normal: Floats
    slack: float
    event: int  # LOSS, or for a ray INFEASIBLE or UNBOUNDED
    solved: Solved

    def excess(self, change: Floats) -> float:
        """The loss that it proves at this change; for a ray, anything above 0 means that no optimum is left."""
        return float(self.normal @ change - self.slack)

    def rounding(self, change: Floats) -> float:
        """How much of that the arithmetic alone can make."""
        return float(LAST_DIGITS * (np.abs(self.normal) @ np.abs(change)))


def cut_at(warm: Warm, directions: Directions, change: Floats, start: Solved | None = None) -> Cut | None:
    """Solve with these data changed, which move only costs or only bounds. None if the solve fails."""
    if directions.moves_bounds.any():
        return cut_of(warm, directions, warm.at(directions, change, start))
    # A detached variable stays where it is, since its value adds the same to every plan.
    return cut_of(warm, directions, warm.solve(replace(warm.lp, cost=warm.lp.cost + directions.cost @ change), start))


def cut_along(warm: Warm, directions: Directions, ray: Floats, start: Solved | None = None) -> Cut | None:
    """The cut that is steepest along a ray of the data: the limit of `cut_at` as they go on without end."""
    cost, lower, upper = (matrix @ ray for matrix in directions.matrices)
    parts, lp = np.abs(np.concatenate([cost, lower, upper])), warm.lp
    largest = parts.max(initial=0.0) or 1.0
    size = np.clip(parts.min(where=parts > 0, initial=largest) / _SMALLEST_PART, largest / _LARGEST_PART, largest)
    if not directions.moves_bounds.any():
        return cut_of(warm, directions, warm.with_costs(cost / size, start))
    lower, upper = (np.where(np.isinf(end), end, move / size) for end, move in ((lp.lower, lower), (lp.upper, upper)))
    return cut_of(warm, directions, warm.with_bounds(lower, upper, start, price_changes=True))


def cut_of(warm: Warm, directions: Directions, solved: Solved) -> Cut | None:
    """From a solve of today's LP with other costs, if these data move costs, or else with other bounds."""
    if solved.outcome is Outcome.FAILED:
        return None
    return (_of_prices if directions.moves_bounds.any() else _of_plan)(warm, directions, solved)


def _of_plan(warm: Warm, directions: Directions, solved: Solved) -> Cut | None:
    move, event = (solved.move, LOSS) if solved.ray is None else (solved.ray, UNBOUNDED)
    if move is None or solved.outcome is Outcome.INFEASIBLE:
        return None
    normal = -_products((directions.by_datum[0], move[: warm.lp.n]))
    return Cut(normal, max(float(warm.vertex.reduced @ move), 0.0), event, solved)


def _of_prices(warm: Warm, directions: Directions, solved: Solved) -> Cut | None:
    vertex = warm.vertex
    if (entity := solved.crossed) is not None:
        closing = (directions.lower[[entity]] - directions.upper[[entity]]).toarray()[0]
        return Cut(closing, float(warm.lp.upper[entity] - warm.lp.lower[entity]), INFEASIBLE, solved)
    if solved.outcome is Outcome.INFEASIBLE and solved.ray is not None:
        reduced, event = solved.ray, INFEASIBLE
        on_lower, on_upper = np.maximum(reduced, 0), np.minimum(reduced, 0)
    elif solved.reduced is not None:
        reduced, today, event = solved.reduced, vertex.reduced, LOSS
        change = plus(reduced, -today) if solved.reduced_change is None else solved.reduced_change
        on_lower, on_upper = (
            np.where(now & before, change, reduced * now - today * before)
            for now, before in ((reduced > 0, vertex.status == LOWER), (reduced < 0, vertex.status == UPPER))
        )
    else:
        return None
    normal = _products(*zip(directions.by_datum[1:], (on_lower, on_upper), strict=True))
    return Cut(normal, leaning_slack(warm.lp, reduced), event, solved)


def above_the_line(warm: Warm, directions: Directions, change: Floats, move: Floats) -> float:
    """How far the objective after this move lies above what today's marginals predict; 0 if only by rounding."""
    vertex, n = warm.vertex, warm.lp.n
    first_order = directions.first_order(vertex.x, vertex.reduced[n:])
    # The objective is today's reduced costs times the moves, so only what strays from its bound adds to the line.
    astray = plus(move, -(active_moves(vertex, first_order) @ change))
    terms = np.concatenate([vertex.reduced * astray, (first_order.cost @ change) * move[:n]])
    return cleaned_sum(terms, SOLVE_ROUNDING)


def leaning_slack(centred: LP, reduced: Floats) -> float:
    """Each reduced cost times today's distance from the bound that it leans on."""
    leaning = np.flatnonzero(reduced)
    return max(float(-reduced[leaning] @ np.where(reduced > 0, centred.lower, centred.upper)[leaning]), 0.0)


def _products(*pairs: tuple[tuple[Sparse, Sparse], Floats]) -> Floats:
    """The sum of each vector times its directions, exactly 0 where the terms cancel."""
    total = sum(rates @ vector for (rates, _), vector in pairs)
    terms = sum(sizes @ np.abs(vector) for (_, sizes), vector in pairs)
    return cleaned(np.asarray(total), terms, SOLVE_ROUNDING)
