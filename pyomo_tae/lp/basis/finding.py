"""Find an optimal basis at the point that the user's solver left in the model.

A fresh solve would land on another vertex whenever optima tie, and so describe a plan that the user
does not have. Instead the point says which bounds are active, and the *cone LP* (the same matrix and
costs, active bounds 0, all others infinite) picks a basis that proves it optimal. No rounded value
enters that LP.

Invariant: no basis is taken on trust. Each is evaluated afresh, and all but `vertex_near` compare it with the point.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints, generic
from pyomo_tae.lp.basis.cone import Active, active_bounds, is_far, presolved_basis, shifted
from pyomo_tae.lp.basis.vertex import NOISE_MARGIN, OPTIMAL, UNUSABLE_ERROR, Vertex, evaluate
from pyomo_tae.lp.highs import STRICT_TOLERANCE, USUAL_TOLERANCE, NoOptimum, Outcome, Simplex
from pyomo_tae.lp.inverse.factor import SingularError
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, SOLVER_TOLERANCE, UPPER

# How near a bound counts as on it, as (of the value's size, in equilibrated units), tried in turn:
# full-precision simplex values, values printed to eight digits, and interior-point values.
_NEARNESS = ((1e-11, 1e-13), (1e-7, 1e-11), (1e-7, 1e-7))
_NEVER_SAME = 1e-3  # of a value's size: neither rounding nor dust explains more


class _NoVertex(ArithmeticError):
    """No basis holds even the entities that are clearly off their bounds, so no other guess need be tried."""


def optimal_vertex(lp: LP, status: Ints, point: Floats, tolerance: float = OPTIMAL) -> Vertex | None:
    """The vertex of this basis, if it is one, is optimal, and is not as good as singular."""
    try:
        vertex = evaluate(lp, status, point, tolerance)
    except SingularError:
        return None
    return vertex if vertex.feasible and vertex.optimal and vertex.basis.factor.error <= UNUSABLE_ERROR else None


def is_at(vertex: Vertex, point: Floats) -> bool:
    """Whether the vertex is the point, to the accuracy that solvers give."""
    lp, apart = vertex.lp, point - vertex.values
    size = np.abs(vertex.values) + lp.small_value
    excess = (np.abs(apart) - SOLVER_TOLERANCE * size)[: lp.n]
    if (excess <= 0).all():
        return True
    # Dust on the non-basic entities reaches the basic ones through the basis, and may grow on the way.
    dust = vertex.basis.values(np.clip(apart, -lp.dust, lp.dust) * (vertex.status != BASIC))
    explained = NOISE_MARGIN * vertex.value_noise + np.abs(dust)
    return bool((excess <= np.minimum(explained, _NEVER_SAME * size)[: lp.n]).all())


def _tolerances(lp: LP, point: Floats) -> list[Floats]:
    """For each strength of the test, how near its bound each entity counts as on it."""
    sizes = lp.value_sizes(point[: lp.n])
    exact, printed, interior = (relative * sizes + absolute for relative, absolute in _NEARNESS)
    return [exact, printed, np.maximum(printed, lp.dust), np.maximum(interior, lp.dust)]


def vertex_of(lp: LP, status: Ints, point: Floats) -> Vertex | None:
    """The vertex with the entities that ``status`` calls basic, if it is optimal and is the point."""
    status = active_bounds(lp, point, _tolerances(lp, point)[2]).settle(status)
    vertex = None if _has_superbasic(lp, status) else optimal_vertex(lp, status, point)
    return vertex if vertex is not None and is_at(vertex, point) else None


def vertex_at(lp: LP, point: Floats, tolerance: float = OPTIMAL) -> Vertex | None:
    """An optimal basis whose vertex is the point (the value of every entity), if one can be found."""
    with suppress(_NoVertex):
        for active, start in _guesses(lp, point):
            for status in _completions(lp, point, active, start):
                vertex = optimal_vertex(lp, status, point, tolerance)
                if vertex is not None and is_at(vertex, point):
                    return vertex
    return None


def _guesses(lp: LP, point: Floats) -> Iterator[tuple[Active, Ints]]:
    tried: list[Ints] = []
    tolerances = _tolerances(lp, point)
    # The last is for big-M data, which can make a unit so large that true values look like rounding in it.
    for tolerance in (*tolerances, tolerances[0] * lp.small_value + _NEARNESS[0][0] * np.abs(point)):
        active = active_bounds(lp, point, tolerance)
        # A free variable is best in the basis, since outside it blocks its cost both ways.
        for basic in (active.off_bound, active.off_bound & ~_free_at_zero(lp, point)):
            start = np.where(basic, BASIC, active.resting).astype(np.int8)
            if basic.sum() <= lp.m and not any(np.array_equal(start, each) for each in tried):
                tried.append(start)
                yield active, start


def _free_at_zero(lp: LP, point: Floats) -> Bools:
    return np.isinf(lp.lower) & np.isinf(lp.upper) & (point == 0)


def _completions(lp: LP, point: Floats, active: Active, start: Ints) -> Iterator[Ints]:
    missing = lp.m - int(np.count_nonzero(start == BASIC))
    if missing == 0:
        yield start
    if lp.A.nnz == 0:
        yield np.concatenate([active.resting[: lp.n], np.full(lp.m, BASIC, dtype=np.int8)])
        return
    if is_far(lp, missing, lp.m - missing):
        yield from _presolved(lp, point, active, start == BASIC)
        return
    cone = Simplex(active.cone(lp))
    cone.start_from(start, complete=False)
    # The dual method is up to ten times as fast, but only the primal one is sure to keep free entities basic.
    for primal, tolerance in ((False, STRICT_TOLERANCE), (True, STRICT_TOLERANCE), (True, USUAL_TOLERANCE)):
        cone.set_tolerance(tolerance)
        outcome = cone.run(primal)
        status = active.settle(cone.status())
        if (primal or outcome is Outcome.OPTIMAL) and not _has_superbasic(lp, status):
            yield status
        if not primal:
            cone.restart()


def _presolved(lp: LP, point: Floats, active: Active, wanted: Bools) -> Iterator[Ints]:
    """If no basis holds all that is wanted, some of it is only dust, and rests on the bound that it is near."""
    looser = [active_bounds(lp, point, tolerance) for tolerance in _tolerances(lp, point)]
    problem = shifted(active.cone(lp), active.inward * generic(len(wanted)))
    sets = [wanted & each.off_bound for each in looser]
    if (basic := presolved_basis(problem, *sets, sets[-1] & ~_free_at_zero(lp, point))) is not None:
        resting = np.where(active.off_bound, looser[-1].resting, active.resting)
        status = np.where(basic, BASIC, resting).astype(np.int8)
        if _has_superbasic(lp, status):
            raise _NoVertex
        yield status


def _has_superbasic(lp: LP, status: Ints) -> bool:
    """Whether the basis leaves a non-basic entity between its bounds, so that its point is no vertex."""
    in_use = np.concatenate([np.diff(lp.AT.indptr) > 0, np.ones(lp.m, dtype=bool)])
    return bool(((status == FREE) & in_use & (np.isfinite(lp.lower) | np.isfinite(lp.upper))).any())


def vertex_near(lp: LP, point: Floats) -> Vertex:
    """An optimal vertex, reached by the simplex method, if possible from the bounds that the point is near."""
    active = active_bounds(lp, point, _tolerances(lp, point)[-1])
    off_bound = int(np.count_nonzero(active.off_bound))
    far = is_far(lp, abs(lp.m - off_bound), off_bound)
    nearer = np.where(lp.nearer_bounds(point) == lp.lower, LOWER, UPPER)
    resting = np.where(np.isinf(lp.lower) & np.isinf(lp.upper), FREE, nearer)
    outcome = Outcome.FAILED
    for warm, tolerance in ((True, STRICT_TOLERANCE), (False, STRICT_TOLERANCE), (False, USUAL_TOLERANCE)):
        if warm and far:
            continue
        # A bound of 1e15 may have been scaled to one that HiGHS takes for none. The last attempt heeds it.
        simplex = Simplex(lp, tolerance, heed_every_bound=tolerance == USUAL_TOLERANCE)
        if warm:
            simplex.start_from(np.where(active.off_bound, BASIC, resting), complete=False)
        outcome = simplex.run_presolved() if far else simplex.run(primal=False)
        if outcome is Outcome.OPTIMAL:
            reached = lp.values(simplex.x())
            vertex = optimal_vertex(lp, simplex.status(), reached) or vertex_at(lp, reached)
            if vertex is not None:
                return vertex
            outcome = Outcome.FAILED
    raise NoOptimum(outcome)
