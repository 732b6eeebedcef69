"""Choose among the bases of a degenerate vertex."""

from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.lp.basis import active_bounds, is_at, optimal_vertex
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.lp.problem import BASIC, FREE, LOWER
from pyomo_tae.lp.vertex import Vertex

_SAME_DUALS = 1e-6
# A reduced cost counts as zero below (of its terms' size, in equilibrated units), tried in turn:
# full-precision duals, and duals printed to eight digits.
_ZERO = ((1e-11, 1e-12), (1e-7, 1e-9))


def has_duals(vertex: Vertex, duals: Floats) -> bool:
    """Whether the basis has these duals, wherever one is given (is not NaN)."""
    n = vertex.lp.n
    own = vertex.reduced[n:]
    allowed = (
        _SAME_DUALS * (np.abs(own) + np.broadcast_to(vertex.lp.small_reduced_cost, len(vertex.reduced))[n:])
        + 1e3 * vertex.reduced_noise[n:]
    )
    return not (np.abs(own - duals) > allowed).any()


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
    target = np.where(basic, np.random.default_rng(0).uniform(1, 2, len(basic)), 0.0)
    lower, upper = np.where(allowed, -np.inf, target), np.where(allowed, np.inf, target)
    simplex = Simplex(replace(lp, cost=np.zeros(lp.n), lower=lower, upper=upper), tolerance=1e-7)
    simplex.start_from(np.select([basic, allowed], [BASIC, FREE], LOWER))
    if simplex.run(primal=False) is not Outcome.OPTIMAL:
        return None
    return _same_vertex(vertex, simplex)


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
    cone = active.cone(lp)
    inward = (active.lower.astype(float) - active.upper) * np.random.default_rng(0).uniform(1, 2, len(unwanted))
    shift = lp.values(inward[: lp.n]) - inward
    simplex = Simplex(replace(cone, lower=cone.lower + shift, upper=cone.upper + shift))
    simplex.start_from(vertex.status)
    if simplex.run(primal=False) is not Outcome.OPTIMAL:
        return vertex
    return _same_vertex(vertex, simplex) or vertex


def _same_vertex(vertex: Vertex, simplex: Simplex) -> Vertex | None:
    status = active_bounds(vertex.lp, vertex.values).settle(simplex.status())
    if ((status == FREE) & (vertex.status != FREE)).any():
        return None
    found = optimal_vertex(vertex.lp, status, vertex.values)
    return found if found is not None and is_at(found, vertex.values) else None
