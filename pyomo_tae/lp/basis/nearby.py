"""Of the vertices that are as good as optimal, find one near a point.

The simplex method takes any step that gains the least thing, however long it is, and among tied optima it
stops anywhere. So the first optimum that it finds may be a plan quite unlike the user's.

Invariant: the vertex returned is `NEARLY_OPTIMAL` or better, and no farther from the point than the first optimum.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.lp.basis.cone import is_far
from pyomo_tae.lp.basis.finding import is_at, optimal_vertex, vertex_at
from pyomo_tae.lp.basis.vertex import OPTIMAL, Vertex
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.lp.problem import BASIC

# Of a reduced cost's size. Solvers apply their 1e-7 in units of their own, so in ours they stop a little beyond it.
NEARLY_OPTIMAL = 1e-6
_ON_BOUND = 1e-4  # of a value's size: nearer than this, a bound weighs no more, so that the weights stay comparable


def nearest_optimum(optimum: Vertex, point: Floats, as_good: bool) -> Vertex:
    """``optimum``, or a nearer vertex that is tied with it, or is `NEARLY_OPTIMAL` if the point is ``as_good``."""
    if is_at(optimum, point):
        return optimum
    # Presolve gives no basis short of the optimum, so where it is needed only an optimal face can lead back to it.
    degenerate = int(np.count_nonzero(optimum.degenerate))
    warm = not is_far(optimum.lp, degenerate, optimum.lp.m - degenerate)
    at_the_point = vertex_at(optimum.lp, point, NEARLY_OPTIMAL) if as_good and warm else None
    ties = (NEARLY_OPTIMAL, OPTIMAL, 0.0) if as_good else (0.0,)
    return at_the_point or min(
        (optimum, *_on_optimal_faces(optimum, point, ties)), key=lambda vertex: _distance(vertex, point)
    )


def _distance(vertex: Vertex, point: Floats) -> float:
    lp = vertex.lp
    return float((np.abs(vertex.values - point) / (np.abs(point) + lp.small_value))[: lp.n].sum())


def _on_optimal_faces(optimum: Vertex, point: Floats, ties: tuple[float, ...]) -> Iterator[Vertex]:
    """A near vertex of the first optimal face that yields one: that on which reduced costs up to a tie count as 0."""
    lp, tried = optimum.lp, 0
    sizes = lp.reduced_cost_sizes(optimum.reduced[lp.n :]) + lp.small_reduced_cost
    for tie in ties:
        movable = (np.abs(optimum.reduced) <= tie * sizes) & ~lp.fixed
        if (count := int(np.count_nonzero(movable & (optimum.status != BASIC)))) not in (0, tried):
            tried = count
            if (
                vertex := _nearest_on_face(
                    optimum, point, movable, is_far(lp, count, lp.m - int(np.count_nonzero(optimum.degenerate)))
                )
            ) is not None:
                yield vertex
                return


def _nearest_on_face(optimum: Vertex, point: Floats, movable: Bools, far: bool) -> Vertex | None:
    """The vertex of the face with the least sum of distances from the bounds, each as a multiple of the point's."""
    lp = optimum.lp
    nearer = lp.nearer_bounds(point)
    distance = np.abs(point - nearer) + _ON_BOUND * (lp.value_sizes(point[: lp.n]) + lp.small_value)
    weight = np.where(nearer == lp.lower, 1.0, -1.0) * movable / distance
    held = ~movable & (optimum.status != BASIC)
    lower, upper = np.where(held, optimum.values, lp.lower), np.where(held, optimum.values, lp.upper)
    simplex = Simplex(replace(lp, cost=lp.cost_of(weight * _ON_BOUND), lower=lower, upper=upper))
    if not far:
        simplex.start_from(optimum.status)
    if (simplex.run_presolved() if far else simplex.run(primal=True)) is not Outcome.OPTIMAL:
        return None
    reached = lp.values(simplex.x())
    status = simplex.status()
    status = np.where(held & (status != BASIC), optimum.status, status)
    return optimal_vertex(lp, status, reached, NEARLY_OPTIMAL) or vertex_at(lp, reached, NEARLY_OPTIMAL)
