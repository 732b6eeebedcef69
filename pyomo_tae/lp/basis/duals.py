"""Choose among the bases of a degenerate vertex.

A degenerate vertex has several optimal bases, each with its own duals and ranges. Degenerate pivots lead to one with
the duals that the solver gave, or to one without needless basic equalities.

Invariant: the point never moves. Each basis found is evaluated afresh, and kept only if it is optimal at that point.
"""

from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, generic
from pyomo_tae.lp.basis.cone import Active, active_bounds, is_far, presolved_basis, shifted
from pyomo_tae.lp.basis.finding import is_at, optimal_vertex
from pyomo_tae.lp.basis.vertex import NOISE_MARGIN, Vertex
from pyomo_tae.lp.highs import USUAL_TOLERANCE, Outcome, Simplex
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, SOLVER_TOLERANCE

# A reduced cost counts as zero below (of its terms' size, in equilibrated units), tried in turn:
# full-precision duals, and duals printed to eight digits.
_ZERO = ((1e-11, 1e-12), (1e-7, 1e-9))
_REDUNDANT = 1e-9  # of its terms: how nearly an equality that follows from the others holds by itself
_EQUALITY_COST = 10  # against 1 for an inequality, which blocks its data only one way while it is basic


def has_duals(vertex: Vertex, duals: Floats) -> bool:
    """Whether the basis has these duals, wherever one is given (is not NaN)."""
    n = vertex.lp.n
    of_the_basis = vertex.reduced[n:]
    allowed = (
        SOLVER_TOLERANCE
        * (np.abs(of_the_basis) + np.broadcast_to(vertex.lp.small_reduced_cost, len(vertex.reduced))[n:])
        + NOISE_MARGIN * vertex.reduced_noise[n:]
    )
    return not (np.abs(of_the_basis - duals) > allowed).any()


def with_duals(vertex: Vertex, duals: Floats) -> Vertex | None:
    """A basis of the same vertex that has these duals, if there is one."""
    lp = vertex.lp
    known = np.nan_to_num(duals)
    reduced, sizes = np.abs(lp.reduced_costs(known)), lp.reduced_cost_sizes(known)
    for relative, absolute in _ZERO:
        zero = reduced <= relative * sizes + absolute
        fixed_columns = zero & lp.fixed & (np.arange(len(zero)) < lp.n)
        # A fixed variable in the basis blocks its data both ways, so it is the last resort.
        for allowed in (zero & ~fixed_columns, zero) if fixed_columns.any() else (zero,):
            found = _basis_among(vertex, allowed)
            if found is not None and has_duals(found, duals):
                return found
    return None


def _basis_among(vertex: Vertex, allowed: Bools) -> Vertex | None:
    """Pivot until only allowed entities are basic, keeping those that are off their bounds.

    The dual simplex method does just that if allowed entities are free, so that they never leave, and
    each unwanted basic entity is fixed at a value that it does not have.
    """
    lp = vertex.lp
    active = active_bounds(lp, vertex.values)
    basic = vertex.status == BASIC
    if (basic & active.off_bound & ~allowed).any() or allowed.sum() < lp.m or lp.A.nnz == 0:
        return None
    if is_far(lp, int(np.count_nonzero(basic & ~allowed))):
        return _same_vertex(vertex, presolved_basis(_among(lp, active, allowed), basic & active.off_bound))
    target = np.where(basic, generic(len(basic)), 0.0)
    lower, upper = np.where(allowed, -np.inf, target), np.where(allowed, np.inf, target)
    simplex = Simplex(replace(lp, cost=np.zeros(lp.n), lower=lower, upper=upper), USUAL_TOLERANCE)
    simplex.start_from(np.select([basic, allowed], [BASIC, FREE], LOWER))
    if simplex.run(primal=False) is not Outcome.OPTIMAL:
        return None
    return _same_vertex(vertex, simplex.basic())


def _among(lp: LP, active: Active, allowed: Bools) -> LP:
    """An LP whose optimal bases hold only allowed entities, if any basis does.

    All others are fixed, and the bounds are shifted so that no basic entity is on one. Those on a bound
    today pay for leaving it, so those that are off theirs, and so are free, are taken first.
    """
    free = active.off_bound & allowed
    weights = (allowed & ~free) * np.where(lp.fixed, _EQUALITY_COST, 1) * generic(len(free), seed=1)
    lower, upper = np.where(free, -np.inf, 0.0), np.where(allowed, np.inf, 0.0)
    return shifted(replace(lp, cost=lp.cost_of(weights), lower=lower, upper=upper), allowed * generic(len(free)))


def without_basic_equalities(vertex: Vertex) -> Vertex:
    """A basis of the same vertex in which an equality row is basic only if it is redundant.

    A basic equality has a price of 0 and blocks its data both ways; any other degenerate entity blocks
    them one way. Shifting the bounds of the cone LP to a random point of it makes the dual simplex
    method drive such rows out.
    """
    lp = vertex.lp
    unwanted = lp.fixed & (vertex.status == BASIC)
    if not unwanted.any() or lp.A.nnz == 0:
        return vertex
    active = active_bounds(lp, vertex.values)
    problem = shifted(active.cone(lp), active.inward * generic(len(unwanted)))
    if is_far(lp, lp.m):
        values = vertex.basis.values(np.where(active.lower, problem.lower, np.where(active.upper, problem.upper, 0.0)))
        unwanted &= problem.beyond_bounds(values) > _REDUNDANT * (lp.value_sizes(values[: lp.n]) + 1)
        if not unwanted.any():
            return vertex
        wanted = active.off_bound & (vertex.status == BASIC)
        if is_far(lp, int(np.count_nonzero(unwanted)), int(np.count_nonzero(wanted))):
            return _same_vertex(vertex, presolved_basis(problem, wanted)) or vertex
    simplex = Simplex(problem)
    simplex.start_from(vertex.status)
    if simplex.run(primal=False) is not Outcome.OPTIMAL:
        return vertex
    return _same_vertex(vertex, simplex.basic()) or vertex


def _same_vertex(vertex: Vertex, basic: Bools | None) -> Vertex | None:
    if basic is None:
        return None
    status = np.where(basic, BASIC, active_bounds(vertex.lp, vertex.values).resting).astype(np.int8)
    if ((status == FREE) & (vertex.status != FREE)).any():
        return None
    found = optimal_vertex(vertex.lp, status, vertex.values, vertex.tolerance)
    return found if found is not None and is_at(found, vertex.values) else None
