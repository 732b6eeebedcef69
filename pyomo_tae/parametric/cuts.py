"""What one solve proves about all other values of the data: a row ``normal @ d <= slack``.

With today's solution ``x*``, today's marginals ``g``, and the directions ``C``, ``L`` and ``U``:

- A feasible ``x`` shows that keeping ``x*`` loses at least ``(c + C d)(x* - x)``.
- Reduced costs ``r`` that fit the costs show that the objective is at least ``r`` times the moved bounds
  that they lean on, and so above today's straight line by at least that less ``g d``.
- Along a ray of the LP the cost must not fall, and along a ray of its dual the bounds must not rise.

For an optimum, ``normal @ d - slack`` is that loss. It equals the true loss where the solve took place.
"""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Floats, Sparse
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import INFEASIBLE, LOSS, UNBOUNDED
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.problem import LOWER, UPPER
from pyomo_tae.parametric.warm import Solved, Warm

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


def cut_at(warm: Warm, directions: Directions, change: Floats, start: Solved | None = None) -> Cut | None:
    """Solve with these data changed, which move only costs or only bounds. None if the solve fails."""
    if directions.moves_bounds.any():
        return _crossing(warm, directions, change) or of_prices(warm, directions, warm.at(directions, change, start))
    solved = warm.at(directions, change, start)
    if solved.outcome is Outcome.UNBOUNDED:
        cut = of_plan(warm, directions, warm.steepest_ray(warm.lp.cost + directions.cost @ change), UNBOUNDED)
        return cut if cut is not None and cut.excess(change) > 0 else None
    return of_plan(warm, directions, solved, LOSS)


def of_plan(warm: Warm, directions: Directions, solved: Solved, event: int) -> Cut | None:
    if solved.move is None:
        return None
    normal = -_product(directions.cost, solved.move[: warm.lp.n])
    return Cut(normal, max(float(warm.vertex.reduced @ solved.move), 0.0), event, solved)


def of_prices(warm: Warm, directions: Directions, solved: Solved, is_ray: bool = False) -> Cut | None:
    if solved.reduced is None:
        return None
    lp, vertex, reduced = warm.lp, warm.vertex, solved.reduced
    is_ray = is_ray or solved.outcome is Outcome.INFEASIBLE
    today = np.zeros(len(reduced)) if is_ray else vertex.reduced
    on_lower = _difference(np.maximum(reduced, 0), today * (vertex.status == LOWER))
    on_upper = _difference(np.minimum(reduced, 0), today * (vertex.status == UPPER))
    normal = _difference(_product(directions.lower, on_lower), -_product(directions.upper, on_upper))
    leaning = np.flatnonzero(reduced)
    slack = -reduced[leaning] @ np.where(reduced > 0, lp.lower, lp.upper)[leaning]
    return Cut(normal, max(float(slack), 0.0), INFEASIBLE if is_ray else LOSS, solved)


def _crossing(warm: Warm, directions: Directions, change: Floats) -> Cut | None:
    """If the change makes an entity's bounds cross, the row that keeps them apart."""
    closing = directions.lower - directions.upper
    room, used = warm.lp.upper - warm.lp.lower, closing @ change
    crossed = np.flatnonzero(used > room * (1 + _CANCELLED))
    if not len(crossed):
        return None
    first = crossed[np.argmin(room[crossed] / used[crossed])]
    return Cut(closing[[first]].toarray()[0], float(room[first]), INFEASIBLE, Solved(Outcome.INFEASIBLE))


def _product(directions: Sparse, vector: Floats) -> Floats:
    total = directions.T @ vector
    return np.where(np.abs(total) > _CANCELLED * (abs(directions).T @ np.abs(vector)), total, 0.0)


def _difference(first: Floats, second: Floats) -> Floats:
    return np.where(np.abs(first - second) > _CANCELLED * np.abs(first), first - second, 0.0)
