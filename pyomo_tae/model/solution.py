"""Verify the solution in the model, and settle on the basis to analyse."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.errors import InfeasibleError, NotOptimalError, NumericalError
from pyomo_tae.lp import basis, duals
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.problem import BASIC, LP, Units, equilibrate
from pyomo_tae.lp.vertex import Vertex
from pyomo_tae.model import solvers
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Member, Model, Solver

_FEASIBLE = 1e-5  # of a value's size
_SOLVER_TOLERANCE = 5e-5  # in the model's own units; a lesser violation is judged by its effect
_PRINTED = 1e-7  # eight digits
_GAP = 1e-5
_GAP_OF_ONE_TERM = 1e-2
_MIP_GAP = 1e-4  # the usual default: a MIP solver may stop before the continuous variables are at their best
_SOLVE_AGAIN = "Solve the model to optimality, and again whenever its data change; if you just did, rescale it."


@dataclass(frozen=True)
class Solution:
    """The vertex is that of the equilibrated LP."""

    vertex: Vertex
    units: Units
    moved: bool
    from_solver: bool
    solver_unused: bool
    duals_differ: bool


def identify(model: Model, reading: Reading, fenced: LP, components: list[Member], solver: Solver) -> Solution:
    """``fenced`` is the reading's LP with any fences, and ``components`` has a member for each of its entities."""
    units = equilibrate(fenced, reading.x)
    lp = units.lp(fenced)
    point = lp.values(reading.x / units.entity[: lp.n])
    _check_feasible(lp, point, units, components)

    vertex = None
    if solver is not None and (status := solvers.basic_entities(solver, reading)) is not None:
        vertex = basis.vertex_of(lp, _padded(status, lp.n + lp.m, BASIC), point)
    from_solver = vertex is not None
    vertex = vertex or basis.vertex_at(lp, point)
    if vertex is None:
        vertex = _nearby_optimum(lp, point, units, reading, components)

    duals_differ = False
    if (given := solvers.suffix_duals(model, reading)) is not None:
        wanted = _padded(given, lp.m, np.nan) / units.reduced_cost[lp.n :]
        if not duals.has_duals(vertex, wanted):
            chosen = None if from_solver else duals.with_duals(vertex, wanted)
            vertex, duals_differ = chosen or vertex, chosen is None
    elif not from_solver:
        vertex = duals.without_basic_equalities(vertex)

    return Solution(
        vertex, units, not basis.is_at(vertex, point), from_solver, solver is not None and not from_solver, duals_differ
    )


def _padded(values: Floats | Ints, length: int, filler: float) -> Any:
    """With an entry for each fence."""
    return np.pad(values, (0, length - len(values)), constant_values=filler)


def _check_feasible(lp: LP, point: Floats, units: Units, components: list[Any]) -> None:
    beyond = lp.beyond_bounds(point)
    excess = beyond / (_FEASIBLE * (lp.value_sizes(point[: lp.n]) + 1))
    excess[beyond * units.entity <= _SOLVER_TOLERANCE] = 0.0
    if (excess > 1).any():
        raise _infeasible(lp, point, units, components, excess)


def _infeasible(lp: LP, point: Floats, units: Units, components: list[Any], badness: Floats) -> InfeasibleError:
    worst = int(badness.argmax())
    side, bound = ("lower", lp.lower) if point[worst] < lp.lower[worst] else ("upper", lp.upper)
    return InfeasibleError(
        f"The values in the model are infeasible: '{components[worst].name}' is beyond its {side} bound "
        f"by {abs(point[worst] - bound[worst]) * units.entity[worst]:.6g}. {_SOLVE_AGAIN}"
    )


def _nearby_optimum(lp: LP, point: Floats, units: Units, reading: Reading, components: list[Any]) -> Vertex:
    """An optimal vertex, provided that the point is as good to a solver's tolerance."""
    name = reading.objective.name
    try:
        vertex = basis.vertex_near(lp, point)
    except basis.NoOptimum as failure:
        if failure.outcome is Outcome.UNBOUNDED:
            raise NotOptimalError(
                f"The values in the model are not optimal: '{name}' is unbounded. Add the missing bound or "
                f"constraint. {_SOLVE_AGAIN}"
            ) from None
        if failure.outcome is Outcome.INFEASIBLE:
            raise _infeasible(lp, point, units, components, lp.beyond_bounds(point)) from None
        raise NumericalError(
            f"No basis could be verified as optimal for '{name}': the model is too ill-conditioned. Remove "
            "nearly parallel constraints and extreme coefficients, and solve with the simplex method."
        ) from None

    # The objective is worse by the sum of each reduced cost times the distance from its bound.
    loss, terms = np.abs((point - vertex.values) * vertex.reduced), np.abs(lp.cost * vertex.x)
    moving = terms[~lp.fixed[: lp.n]]  # the rest is a constant
    size = moving.sum() + min(1, 1 / units.objective)
    if reading.integer.any():
        allowed = max(_GAP * size, _MIP_GAP * terms.sum())
        remedy = f"{_SOLVE_AGAIN} After a loose MIP gap, fix the integers and solve once more."
    else:
        # In a large model an edit is lost in the total, but not beside a single term of the objective.
        stands_out = loss.max() > _GAP_OF_ONE_TERM * size / max(np.count_nonzero(moving), 1)
        allowed, remedy = 0.0 if stands_out else _GAP * size, _SOLVE_AGAIN
    # Values that a solver printed are only as good as their digits, which shows when they are huge.
    printing = _PRINTED * (np.abs(vertex.reduced) * lp.value_sizes(point[: lp.n] * ~lp.fixed[: lp.n])).sum()
    if loss.sum() <= max(allowed, printing):
        return vertex
    if lp.cost @ (point[: lp.n] - vertex.x) < 0:
        raise _infeasible(lp, point, units, components, lp.beyond_bounds(point))
    now, best = (reading.offset + reading.sense * units.objective * lp.cost @ x for x in (point[: lp.n], vertex.x))
    raise NotOptimalError(
        f"The values in the model are not optimal: '{name}' is {now:.10g}, but its optimum is {best:.10g}, "
        f"with '{components[loss.argmax()].name}' at a bound. {remedy}"
    )
