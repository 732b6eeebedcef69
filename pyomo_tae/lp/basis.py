"""Find an optimal basis at the point that the user's solver left in the model.

A fresh solve would land on another vertex whenever optima tie, and so describe a plan that the user
does not have. Instead the point says which bounds are active, and the *cone LP* (the same matrix and
costs, active bounds 0, all others infinite) picks a basis that proves it optimal. No rounded value
enters that LP. Whatever basis comes out is evaluated afresh and compared with the point.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.lp.factor import SingularError, has_full_structural_rank
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, UPPER
from pyomo_tae.lp.vertex import HOPELESS_ERROR, Vertex, evaluate

# How near a bound counts as on it, as (of the value's size, in equilibrated units), tried in turn:
# full-precision simplex values, values printed to eight digits, and interior-point values.
_NEARNESS = ((1e-11, 1e-13), (1e-7, 1e-11), (1e-7, 1e-7))
_SAME_POINT = 1e-6


class NoOptimum(ArithmeticError):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


@dataclass(frozen=True)
class Active:
    """Which bounds a point is on or beyond, and which entities are clearly not on one."""

    lower: Bools
    upper: Bools
    off_bound: Bools

    def cone(self, lp: LP) -> LP:
        return replace(lp, lower=np.where(self.lower, 0.0, -np.inf), upper=np.where(self.upper, 0.0, np.inf))

    @property
    def resting(self) -> Ints:
        """The status of each entity if it is non-basic."""
        return np.select([self.lower, self.upper], [LOWER, UPPER], FREE).astype(np.int8)

    def settle(self, status: Ints) -> Ints:
        """A basis of the cone LP as one of the LP itself."""
        return np.where(status == BASIC, status, self.resting)


def active_bounds(lp: LP, values: Floats, tolerance: Floats | float = 0.0) -> Active:
    above, below = values - lp.lower, lp.upper - values
    lower = lp.fixed | ((above <= tolerance) & (above <= below))
    upper = lp.fixed | ((below <= tolerance) & (below < above))
    off_bound = np.minimum(np.abs(above), np.abs(below)) > tolerance
    off_bound[: lp.n] &= ~lp.fixed[: lp.n] & (np.diff(lp.AT.indptr) > 0)
    return Active(lower, upper, off_bound)


def optimal_vertex(lp: LP, status: Ints, point: Floats) -> Vertex | None:
    """The vertex of this basis, if it is one, is optimal, and is not as good as singular."""
    if not has_full_structural_rank(lp.A[status[lp.n :] != BASIC][:, status[: lp.n] == BASIC]):
        return None
    try:
        vertex = evaluate(lp, status, point)
    except SingularError:
        return None
    return vertex if vertex.feasible and vertex.optimal and vertex.basis.factor.error <= HOPELESS_ERROR else None


def is_at(vertex: Vertex, point: Floats) -> bool:
    """Whether the vertex is the point, to the accuracy that solvers give."""
    size = np.abs(vertex.values) + vertex.lp.small_value
    allowed = _SAME_POINT * size + np.minimum(1e3 * vertex.value_noise, 1e-3 * size)
    return bool((np.abs(vertex.values - point) <= allowed)[: vertex.lp.n].all())


def vertex_of(lp: LP, status: Ints, point: Floats) -> Vertex | None:
    """The vertex with the entities that ``status`` calls basic, if it is optimal and is the point."""
    relative, absolute = _NEARNESS[1]
    status = active_bounds(lp, point, relative * lp.value_sizes(point[: lp.n]) + absolute).settle(status)
    vertex = None if _strands(lp, status) else optimal_vertex(lp, status, point)
    return vertex if vertex is not None and is_at(vertex, point) else None


def vertex_at(lp: LP, point: Floats) -> Vertex | None:
    """An optimal basis whose vertex is the point (the value of every entity), if one can be found."""
    for active, start in _guesses(lp, point):
        for status in _completions(lp, active, start):
            vertex = optimal_vertex(lp, status, point)
            if vertex is not None and is_at(vertex, point):
                return vertex
    return None


def _guesses(lp: LP, point: Floats) -> Iterator[tuple[Active, Ints]]:
    sizes = lp.value_sizes(point[: lp.n])
    free_at_zero = np.isinf(lp.lower) & np.isinf(lp.upper) & (point == 0)
    tried: list[Ints] = []
    for relative, absolute in _NEARNESS:
        active = active_bounds(lp, point, relative * sizes + absolute)
        # A free variable is best in the basis, since outside it blocks its cost both ways.
        for basic in (active.off_bound, active.off_bound & ~free_at_zero):
            start = np.where(basic, BASIC, active.resting).astype(np.int8)
            if basic.sum() <= lp.m and not any(np.array_equal(start, each) for each in tried):
                tried.append(start)
                yield active, start


def _completions(lp: LP, active: Active, start: Ints) -> Iterator[Ints]:
    if np.count_nonzero(start == BASIC) == lp.m:
        yield start
    if lp.A.nnz == 0:
        yield np.concatenate([active.resting[: lp.n], np.full(lp.m, BASIC, dtype=np.int8)])
        return
    cone = Simplex(active.cone(lp))
    cone.start_from(start, complete=False)
    # The dual method is up to ten times as fast, but only the primal one is sure to keep free entities basic.
    for primal, tolerance in ((False, 1e-9), (True, 1e-9), (True, 1e-7)):
        cone.set_tolerance(tolerance)
        outcome = cone.run(primal)
        status = active.settle(cone.status())
        if (primal or outcome is Outcome.OPTIMAL) and not _strands(lp, status):
            yield status
        if not primal:
            cone.restart()


def _strands(lp: LP, status: Ints) -> bool:
    """Whether the basis leaves a non-basic entity between its bounds, so that its point is no vertex."""
    in_use = np.concatenate([np.diff(lp.AT.indptr) > 0, np.ones(lp.m, dtype=bool)])
    return bool(((status == FREE) & in_use & (np.isfinite(lp.lower) | np.isfinite(lp.upper))).any())


def vertex_near(lp: LP, point: Floats) -> Vertex:
    """An optimal vertex, reached by the simplex method from the bounds that the point is near."""
    relative, absolute = _NEARNESS[-1]
    active = active_bounds(lp, point, relative * lp.value_sizes(point[: lp.n]) + absolute)
    nearer = np.where(lp.nearer_bounds(point) == lp.lower, LOWER, UPPER)
    resting = np.where(np.isinf(lp.lower) & np.isinf(lp.upper), FREE, nearer)
    outcome = Outcome.FAILED
    for warm, tolerance in ((True, 1e-9), (False, 1e-9), (False, 1e-7)):
        simplex = Simplex(lp, tolerance)
        if warm:
            simplex.start_from(np.where(active.off_bound, BASIC, resting), complete=False)
        outcome = simplex.run(primal=False)
        if outcome is Outcome.OPTIMAL:
            reached = lp.values(simplex.x())
            vertex = optimal_vertex(lp, simplex.status(), reached) or vertex_at(lp, reached)
            if vertex is not None:
                return vertex
            outcome = Outcome.FAILED
    raise NoOptimum(outcome)
