"""Verify the solution in the model, and settle on the basis to analyse."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.errors import InfeasibleError, NotOptimalError, NumericalError
from pyomo_tae.lp.basis import duals
from pyomo_tae.lp.basis import finding as basis
from pyomo_tae.lp.basis.nearby import nearest_optimum
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.problem import BASIC, LP, Units, equilibrate
from pyomo_tae.model import solvers
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Member, Model, Solver

_FEASIBLE = 1e-5  # of a value's size
_SOLVER_TOLERANCE = 5e-5  # in the model's own units; a lesser violation is judged by its effect
_PRINTED = 1e-7  # eight digits
_GAP = 1e-5  # of the objective's variable terms: what an interior-point solver may leave
_GAP_OF_ONE_TERM = 1e-2  # of an average term: more than a solver leaves on any one entity
_MIP_GAP = 1e-4  # the usual default: what rounding the integers costs within it is no leak
_LEAK = 0.5  # of a violation: if rounding the integers makes this much of it, they are its cause
_SOLVE_AGAIN = "Solve the model to optimality, and again whenever its data change; if you just did, rescale it."

_Array = TypeVar("_Array", Floats, Ints)


@dataclass(frozen=True)
class Solution:
    """The vertex is that of the equilibrated LP."""

    vertex: Vertex
    units: Units
    moved: bool
    from_solver: bool
    solver_unused: bool
    duals_differ: bool
    # The objective of the values in the model, if other continuous values do better with the same integers.
    incumbent: float | None = None

    def with_varied_bounds(self, fenced: LP, directions: Directions) -> "Solution":
        """A bound that stands for none is left out of the LP. One that varies comes back, since it may come down."""
        basis, unit = self.vertex.basis, self.units.entity
        lower = np.where(np.diff(directions.lower.indptr) > 0, fenced.lower / unit, basis.lp.lower)
        upper = np.where(np.diff(directions.upper.indptr) > 0, fenced.upper / unit, basis.lp.upper)
        if np.array_equal(lower, basis.lp.lower) and np.array_equal(upper, basis.lp.upper):
            return self
        basis = replace(basis, lp=replace(basis.lp, lower=lower, upper=upper))
        return replace(self, vertex=replace(self.vertex, basis=basis))


@dataclass(frozen=True)
class _Point:
    """The values in the model, as those of the entities of the equilibrated LP."""

    lp: LP
    values: Floats
    units: Units
    reading: Reading
    components: list[Member]

    @property
    def x(self) -> Floats:
        return self.values[: self.lp.n]

    def objective(self, x: Floats) -> float:
        """In the model's own units and sense."""
        return float(self.reading.offset + self.reading.sense * self.units.objective * self.lp.cost @ x)


def identify(model: Model, reading: Reading, fenced: LP, components: list[Member], solver: Solver) -> Solution:
    """``fenced`` is the reading's LP with any fences, and ``components`` has a member for each of its entities."""
    units = equilibrate(fenced, reading.x)
    lp = units.lp(fenced.opened_around(fenced.values(reading.x)))
    point = _Point(lp, lp.values(reading.x / units.entity[: lp.n]), units, reading, components)
    _check_feasible(point)

    vertex = incumbent = None
    if solver is not None and (status := solvers.basic_entities(solver, reading)) is not None:
        vertex = basis.vertex_of(lp, _padded(status, lp.n + lp.m, BASIC), point.values)
    from_solver = vertex is not None
    vertex = vertex or basis.vertex_at(lp, point.values)
    if vertex is None:
        progress.stage("Finding an optimal vertex near the values")
        vertex = _optimum(point)
        if not _is_as_good(point, vertex):
            if not reading.integer.any():
                raise _not_optimal(point, vertex)
            incumbent = point.objective(point.x)
        vertex = nearest_optimum(vertex, point.values, as_good=incumbent is None)

    duals_differ = False
    if (given := solvers.suffix_duals(model, reading)) is not None:
        wanted = _padded(given, lp.m, np.nan) / units.reduced_cost[lp.n :]
        if not duals.has_duals(vertex, wanted):
            progress.stage("Matching the dual suffix")
            chosen = None if from_solver else duals.with_duals(vertex, wanted)
            vertex, duals_differ = chosen or vertex, chosen is None
    elif not from_solver:
        vertex = duals.without_basic_equalities(vertex)

    moved = incumbent is not None or not basis.is_at(vertex, point.values)
    return Solution(vertex, units, moved, from_solver, solver is not None and not from_solver, duals_differ, incumbent)


def _padded(values: _Array, length: int, filler: float) -> _Array:
    """With an entry for each fence."""
    return np.pad(values, (0, length - len(values)), constant_values=filler)


def _check_feasible(point: _Point) -> None:
    beyond = point.lp.beyond_bounds(point.values)
    excess = beyond / (_FEASIBLE * (point.lp.value_sizes(point.x) + 1))
    excess[beyond * point.units.entity <= _SOLVER_TOLERANCE] = 0.0
    if (excess > 1).any():
        raise _infeasible(point, excess)


def _infeasible(point: _Point, badness: Floats | None = None) -> InfeasibleError:
    lp, values = point.lp, point.values
    beyond = lp.beyond_bounds(values)
    worst = int((beyond if badness is None else badness).argmax())
    sign, side = (-1, "lower") if values[worst] < lp.lower[worst] else (1, "upper")
    amount = abs(beyond[worst]) * point.units.entity[worst]
    breach = f"'{point.components[worst].name}' is beyond its {side} bound by {amount:.6g}"
    if (column := _leaking_integer(point.reading, worst - lp.n, sign * amount)) is None:
        return InfeasibleError(f"The values in the model are infeasible: {breach}. {_SOLVE_AGAIN}")
    variable = point.reading.variables[column]
    return InfeasibleError(
        f"The solver left '{variable.name}' at {variable.value:.12g}, which it takes for "
        f"{point.reading.x[column] + 0.0:.12g}. Once it is rounded to that, {breach}: the rest leaked through its "
        f"coefficient of size {abs(point.reading.lp.A[worst - lp.n, column]):.6g}. Use a smaller big-M there, or "
        "tighten the solver's integrality tolerance, and solve again."
    )


def _leaking_integer(reading: Reading, row: int, excess: float) -> int | None:
    """The column whose rounding does most to put the row so far over its bound, if rounding is the cause."""
    if not 0 <= row < reading.lp.m or excess == 0:
        return None
    entries = reading.lp.A[[row]]
    integer = reading.integer[entries.indices]
    columns = entries.indices[integer]
    solved = np.array([reading.variables[column].value for column in columns], dtype=float)
    share = entries.data[integer] * (reading.x[columns] - solved) / excess
    return int(columns[share.argmax()]) if share.sum() >= _LEAK else None


def _optimum(point: _Point) -> Vertex:
    name = point.reading.objective.name
    try:
        return basis.vertex_near(point.lp, point.values)
    except basis.NoOptimum as failure:
        if failure.outcome is Outcome.UNBOUNDED:
            raise NotOptimalError(
                f"The values in the model are not optimal: '{name}' is unbounded. Add the missing bound or "
                f"constraint. {_SOLVE_AGAIN}"
            ) from None
        if failure.outcome is Outcome.INFEASIBLE:
            raise _infeasible(point) from None
        raise NumericalError(
            f"No basis could be verified as optimal for '{name}': the model is too ill-conditioned. Remove "
            "nearly parallel constraints and extreme coefficients, and solve with the simplex method."
        ) from None


def _losses(point: _Point, optimum: Vertex) -> Floats:
    """The objective is worse by the sum of each reduced cost times the distance from its bound."""
    return np.abs((point.values - optimum.values) * optimum.reduced)


def _is_as_good(point: _Point, optimum: Vertex) -> bool:
    """Whether the point is optimal to a solver's tolerance. One that does clearly better is refused as infeasible."""
    lp, loss = point.lp, _losses(point, optimum)
    terms = np.abs(lp.cost * optimum.x)
    moving = terms[~lp.fixed[: lp.n]]  # the rest is a constant
    size = moving.sum() + min(1, 1 / point.units.objective)
    # In a large model an edit is lost in the total, but not beside a single term of the objective.
    stands_out = loss.max() > _GAP_OF_ONE_TERM * size / max(np.count_nonzero(moving), 1)
    # Values that a solver printed are only as good as their digits, which shows when they are huge.
    printing = _PRINTED * (np.abs(optimum.reduced) * lp.value_sizes(point.x * ~lp.fixed[: lp.n])).sum()
    if loss.sum() <= max(0.0 if stands_out else _GAP * size, printing):
        return True
    if lp.cost @ (point.x - optimum.x) >= 0:
        return False
    if point.reading.integer.any() and loss.sum() <= max(_GAP * size, _MIP_GAP * terms.sum()):
        return True
    raise _infeasible(point)


def _not_optimal(point: _Point, optimum: Vertex) -> NotOptimalError:
    culprit = point.components[_losses(point, optimum).argmax()]
    return NotOptimalError(
        f"The values in the model are not optimal: '{point.reading.objective.name}' is "
        f"{point.objective(point.x):.10g}, but its optimum is {point.objective(optimum.x):.10g}, "
        f"with '{culprit.name}' at a bound. {_SOLVE_AGAIN}"
    )
