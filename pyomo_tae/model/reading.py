"""Read a solved Pyomo model into arrays, and refuse what is not a linear program."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.base import Constraint, Objective, Var

from pyomo_tae.common.arrays import Bools, Floats, Ints, from_triplets
from pyomo_tae.errors import ModelError, NotSolvedError
from pyomo_tae.lp.problem import LP
from pyomo_tae.model import components
from pyomo_tae.model.linear import Form, Nonlinear, NoValue, Reducer
from pyomo_tae.model.variables import in_declared_order, read_variables

IN_BODY, IN_LOWER, IN_UPPER = range(3)


@dataclass(frozen=True)
class Reading:
    """The model as an LP to minimise, with fixed variables as columns whose bounds are equal."""

    name: str
    lp: LP
    x: Floats
    variables: list[Any]
    constraints: list[Any]
    objective: Any
    sense: int  # 1 to minimise, -1 to maximise
    offset: float  # the objective's constant
    row_lower: Floats  # Pyomo's con.lb, whereas the LP's bounds are net of the body's constant
    row_upper: Floats
    body_constant: Floats
    row_constant: Floats  # the body's constant together with its fixed variables
    equality: Bools
    fixed: Bools  # by fix(), or as an integer
    integer: Bools  # fixed only for this analysis
    reducer: Reducer
    slopes: list[tuple[int, int, dict[tuple[int, int], float]]]  # (row, or m for the objective; part; slopes)

    @cached_property
    def column_of(self) -> dict[int, int]:
        return dict(zip(map(id, self.variables), range(self.lp.n), strict=True))

    @cached_property
    def row_of(self) -> dict[int, int]:
        return dict(zip(map(id, self.constraints), range(self.lp.m), strict=True))


@dataclass
class _Rows:
    """The constraints and then the objective, as they are read."""

    components: list[Any] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    coefficients: list[float] = field(default_factory=list)
    constants: list[float] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    equality: list[bool] = field(default_factory=list)
    slopes: list[tuple[int, int, dict[tuple[int, int], float]]] = field(default_factory=list)

    def add_constraint(self, constraint: Any, reducer: Reducer) -> None:
        lb, body, ub = constraint.to_bounded_expression()
        lower = -math.inf if lb is None else self._bound(lb, IN_LOWER, reducer)
        upper = math.inf if ub is None else self._bound(ub, IN_UPPER, reducer)
        if lower == -math.inf and upper == math.inf:
            return
        self.lower.append(lower)
        self.upper.append(upper)
        plain = lb.__class__ in native_numeric_types and ub.__class__ in native_numeric_types
        self.equality.append(lower == upper and (plain or lb is ub or constraint.equality))
        self.add(constraint, reducer.reduce(0 if body is None else body))

    def _bound(self, bound: Any, part: int, reducer: Reducer) -> float:
        if bound.__class__ in native_numeric_types:
            return float(bound)
        form = reducer.number(bound)
        if form.slopes and math.isfinite(form.constant):
            self.slopes.append((len(self.components), part, form.slopes))
        return float(form.constant)

    def add(self, component: Any, form: Form) -> None:
        if form.slopes:
            self.slopes.append((len(self.components), IN_BODY, form.slopes))
        self.components.append(component)
        self.lengths.append(len(form.terms))
        self.keys.extend(form.terms)
        self.coefficients.extend(form.terms.values())
        self.constants.append(float(form.constant))


def check_model(model: Any) -> None:
    """Refuse anything but a constructed model or block with algebraic parts only."""
    if not components.is_block(model):
        raise ModelError(
            f"A {type(model).__name__} is not a Pyomo model. Pass the model that you solved, or one block of it."
        )
    if not components.is_kernel(model) and not model.is_constructed():
        raise ModelError(
            f"'{_name_of(model)}' is abstract, so it has no data or solution. "
            "Call create_instance(), solve the instance, and analyse that."
        )
    if (part := components.first_unsupported(model)) is not None:
        raise ModelError(
            f"'{part.name}' is a {part.ctype.__name__}, which is not part of a linear program. Deactivate it, "
            'or transform it into linear constraints (with "gdp.bigm", say), solve, and pass integers="fix".'
        )


def read(model: Any, symbols: set[int], fix_integers: bool) -> Reading:
    """Read the active part of the model, tracing the symbols with these ids."""
    objective = _objective(model)
    reducer = Reducer(symbols, fix_integers)
    with PauseGC():
        rows = _read_rows(model, objective, reducer)
        variables = in_declared_order(model, reducer.variables)
        m, n = len(rows.lower), len(variables)
        row_numbers = np.repeat(np.arange(m + 1), rows.lengths)
        matrix = from_triplets(rows.coefficients, row_numbers, positions(variables, rows.keys), (m + 1, n))
        constants, row_lower, row_upper = np.array(rows.constants), np.array(rows.lower), np.array(rows.upper)
        _check_numbers(rows.components, matrix, constants, row_lower, row_upper)
        in_use = np.bincount(matrix.indices, minlength=n) > 0
        x, lower, upper, fixed, integer = read_variables(variables, in_use, fix_integers)

    sense = int(objective.sense)
    A = matrix[:m]
    bounds = (np.concatenate([own, row - constants[:m]]) for own, row in ((lower, row_lower), (upper, row_upper)))
    return Reading(
        name=_name_of(model),
        lp=LP(A, sense * matrix[[m]].toarray()[0], *bounds),
        x=x,
        variables=variables,
        constraints=rows.components[:m],
        objective=objective,
        sense=sense,
        offset=float(constants[m]),
        row_lower=row_lower,
        row_upper=row_upper,
        body_constant=constants[:m],
        row_constant=_with_fixed_terms(constants[:m], A, x * fixed),
        equality=np.array(rows.equality, dtype=bool),
        fixed=fixed,
        integer=integer,
        reducer=reducer,
        slopes=rows.slopes,
    )


def _name_of(model: Any) -> str:
    return "model" if model.name in (None, "unknown") else str(model.name)  # Pyomo's word for no name


def positions(things: list[Any], ids: Any) -> Ints:
    """Where the object with each of these ids stands in the list."""
    own = np.fromiter(map(id, things), dtype=np.int64, count=len(things))
    order = np.argsort(own)
    return order[np.searchsorted(own[order], np.asarray(ids, dtype=np.int64))]


def _with_fixed_terms(constants: Floats, A: Any, fixed_values: Floats) -> Floats:
    """Terms that cancel give exactly 0, so that the row counts as held and not as a tiny datum."""
    total = constants + A @ fixed_values
    return np.where(np.abs(total) > 1e-14 * (abs(A) @ np.abs(fixed_values)), total, 0.0)


def _objective(model: Any) -> Any:
    objectives = list(components.members(model, Objective))
    if not objectives:
        raise ModelError(f"'{_name_of(model)}' has no active objective. Add or activate one, and solve.")
    if len(objectives) > 1:
        raise ModelError(
            f"The model has {len(objectives)} active objectives, such as '{objectives[0].name}' and "
            f"'{objectives[1].name}'. Deactivate all but the one that you solved for."
        )
    return objectives[0]


def _read_rows(model: Any, objective: Any, reducer: Reducer) -> _Rows:
    rows = _Rows()
    try:
        for constraint in components.members(model, Constraint):
            reducer.place = constraint
            rows.add_constraint(constraint, reducer)
        reducer.place = objective
        rows.add(objective, reducer.reduce(objective))
    except Nonlinear as error:
        remedy = "Rewrite it as a linear expression, fix the variable, or deactivate it."
        if not error.variable.is_continuous():
            remedy += ' Pass integers="fix" to hold integer variables at their solved values.'
        raise ModelError(
            f"'{reducer.place.name}' is nonlinear in '{error.variable.name}', and only linear programs can "
            f"be analysed. {remedy}"
        ) from None
    except NoValue as error:
        unsolved = components.has_type(error.component, Var) and not error.component.fixed
        raise (NotSolvedError if unsolved else ModelError)(
            f"'{error.component.name}', which '{reducer.place.name}' uses, has no value. "
            "Give it one, and solve the model."
        ) from None
    except (ArithmeticError, TypeError, ValueError) as error:
        raise ModelError(
            f"'{reducer.place.name}' cannot be evaluated: {error}. Correct it or its data, and solve the model."
        ) from error
    return rows


def _check_numbers(owners: list[Any], matrix: Any, constants: Floats, lower: Floats, upper: Floats) -> None:
    bad = ~np.isfinite(constants)
    bad[np.searchsorted(matrix.indptr, np.flatnonzero(~np.isfinite(matrix.data)), "right") - 1] = True
    bad[:-1] |= ~(lower < np.inf) | ~(upper > -np.inf)
    if bad.any():
        raise ModelError(
            f"'{owners[bad.argmax()].name}' has a coefficient, constant or bound that is NaN or infinite. "
            "Correct its data, and solve the model."
        )
