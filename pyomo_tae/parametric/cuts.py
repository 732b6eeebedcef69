"""What one solve proves about all other values of the data: a row ``normal @ d <= slack``.

With today's solution ``x*``, today's marginals ``g``, and the directions ``C``, ``L`` and ``U``:

- A feasible ``x`` shows that keeping ``x*`` loses at least ``(c + C d)(x* - x)``.
- Reduced costs ``r`` that fit the costs show that the objective is at least ``r`` times the moved bounds
  that they lean on, and so above today's straight line by at least that less ``g d``.
- Along a ray of the LP the cost must not fall, and along a ray of its dual the bounds must not rise.

For an optimum, ``normal @ d - slack`` is that loss. It equals the true loss where the solve took place.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.common.arrays import Floats, Sparse
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import INFEASIBLE, LOSS, UNBOUNDED
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.problem import LOWER, LP, UPPER
from pyomo_tae.parametric.warm import Solved, Warm

# Of the way there: the steps back from the edge of having an optimum, where rounding may leave none.
BACK_OFFS = (4e-15, 1e-13, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6)
FORGIVEN = 1e-9  # of the allowed loss; never of a loss's terms, which beside a big-M cost dwarf it
_LAST_DIGITS = 2e-15  # of those terms
_SMALLEST_PART, _LARGEST_PART = 1e-4, 1e14  # of a ray as HiGHS gets it: well above its tolerance, and finite to it
_CANCELLED = 1e-11  # of the terms of a sum over a solver's values: what its rounding leaves of 0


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
        return float(_LAST_DIGITS * (np.abs(self.normal) @ np.abs(change)))


def cut_at(warm: Warm, directions: Directions, change: Floats, start: Solved | None = None) -> Cut | None:
    """Solve with these data changed, which move only costs or only bounds. None if the solve fails."""
    if directions.moves_bounds.any():
        return _crossing(warm, directions, change) or _of_prices(warm, directions, warm.at(directions, change, start))
    return _of_costs(warm, directions, warm.lp.cost + directions.cost @ change, start)


def cut_along(warm: Warm, directions: Directions, ray: Floats, start: Solved | None = None) -> Cut | None:
    """The cut that is steepest along a ray of the data: the limit of `cut_at` as they go on without end."""
    cost, lower, upper = (matrix @ ray for matrix in directions.matrices)
    parts, lp = np.abs(np.concatenate([cost, lower, upper])), warm.lp
    largest = parts.max(initial=0.0) or 1.0
    size = np.clip(parts.min(where=parts > 0, initial=largest) / _SMALLEST_PART, largest / _LARGEST_PART, largest)
    if not directions.moves_bounds.any():
        return _of_costs(warm, directions, cost / size, start)
    lower, upper = (np.where(np.isinf(end), end, move / size) for end, move in ((lp.lower, lower), (lp.upper, upper)))
    for entity in np.flatnonzero(lower > upper + _CANCELLED)[:1]:
        return _apart(warm, directions, entity)
    return _of_prices(warm, directions, warm.solve(replace(lp, lower=np.minimum(lower, upper), upper=upper), start))


def cut_of(warm: Warm, directions: Directions, solved: Solved) -> Cut | None:
    """From a solve of today's LP with other costs, if these data move costs, or else with other bounds."""
    if directions.moves_bounds.any():
        return _of_prices(warm, directions, solved)
    return _of_plan(warm, directions, solved, LOSS)


def _of_costs(warm: Warm, directions: Directions, cost: Floats, start: Solved | None) -> Cut | None:
    solved = warm.solve(replace(warm.lp, cost=cost), start)
    if solved.outcome is Outcome.UNBOUNDED:
        return _of_plan(warm, directions, warm.steepest_ray(cost), UNBOUNDED)
    return _of_plan(warm, directions, solved, LOSS)


def _of_plan(warm: Warm, directions: Directions, solved: Solved, event: int) -> Cut | None:
    if solved.move is None:
        return None
    normal = -_product(directions.cost, solved.move[: warm.lp.n])
    return Cut(normal, max(float(warm.vertex.reduced @ solved.move), 0.0), event, solved)


def _of_prices(warm: Warm, directions: Directions, solved: Solved) -> Cut | None:
    if solved.reduced is None:
        return None
    vertex, reduced = warm.vertex, solved.reduced
    is_ray = solved.outcome is Outcome.INFEASIBLE
    today = np.zeros(len(reduced)) if is_ray else vertex.reduced
    on_lower = _difference(np.maximum(reduced, 0), today * (vertex.status == LOWER))
    on_upper = _difference(np.minimum(reduced, 0), today * (vertex.status == UPPER))
    normal = _difference(_product(directions.lower, on_lower), -_product(directions.upper, on_upper))
    return Cut(normal, leaning_slack(warm.lp, reduced), INFEASIBLE if is_ray else LOSS, solved)


def leaning_slack(centred: LP, reduced: Floats) -> float:
    """Each reduced cost times today's distance from the bound that it leans on."""
    leaning = np.flatnonzero(reduced)
    return max(float(-reduced[leaning] @ np.where(reduced > 0, centred.lower, centred.upper)[leaning]), 0.0)


def _crossing(warm: Warm, directions: Directions, change: Floats) -> Cut | None:
    """If the change makes an entity's bounds cross, the row that keeps them apart."""
    room, used = warm.lp.upper - warm.lp.lower, directions.lower @ change - directions.upper @ change
    crossed = np.flatnonzero(used > room * (1 + _CANCELLED))
    return _apart(warm, directions, crossed[np.argmin(room[crossed] / used[crossed])]) if len(crossed) else None


def _apart(warm: Warm, directions: Directions, entity: int) -> Cut:
    closing = (directions.lower[[entity]] - directions.upper[[entity]]).toarray()[0]
    return Cut(closing, float(warm.lp.upper[entity] - warm.lp.lower[entity]), INFEASIBLE, Solved(Outcome.INFEASIBLE))


def _product(directions: Sparse, vector: Floats) -> Floats:
    total = directions.T @ vector
    return np.where(np.abs(total) > _CANCELLED * (abs(directions).T @ np.abs(vector)), total, 0.0)


def _difference(first: Floats, second: Floats) -> Floats:
    return np.where(np.abs(first - second) > _CANCELLED * np.abs(first), first - second, 0.0)
