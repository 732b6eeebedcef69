"""Read a solved Pyomo model into arrays, and refuse what is not a linear program."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.base import Constraint, Objective, Var

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, cleaned, from_triplets
from pyomo_tae.errors import AnalysisError, ModelError, NotSolvedError
from pyomo_tae.lp.problem import LP
from pyomo_tae.model import components, sos, templates
from pyomo_tae.model.checks import name_of
from pyomo_tae.model.forms import Form, Slopes
from pyomo_tae.model.leaves import NoValue, is_discrete
from pyomo_tae.model.linear import Nonlinear, Reducer
from pyomo_tae.model.types import Expression, Member, Model, Row, Variable
from pyomo_tae.model.variables import in_declared_order, read_variables

IN_BODY, IN_LOWER, IN_UPPER = range(3)


@dataclass(frozen=True)
class Reading:
    """The model as an LP to minimise, with fixed variables as columns whose bounds are equal."""

    name: str
    lp: LP
    x: Floats
    variables: list[Variable]
    constraints: list[Row]
    idle_constraints: list[Row]  # active, but with no finite limit, so not in the LP; their price is 0
    objective: Row
    sense: int  # 1 to minimise, -1 to maximise
    offset: float  # the objective's constant
    row_lower: Floats  # Pyomo's con.lb, whereas the LP's bounds are net of the body's constant
    row_upper: Floats
    body_constant: Floats
    row_constant: Floats  # the body's constant together with its fixed variables
    equality: Bools
    fixed: Bools  # by fix(), or as an integer
    integer: Bools  # fixed only for this analysis: an integer, or held at 0 by an SOS
    in_sos: Bools  # of those, the continuous ones that an SOS holds at 0
    reducer: Reducer
    slopes: list[tuple[int, int, Slopes]]  # (row, or m for the objective; part; slopes)
    relaxed: Bools  # the integers that are not fixed, and that keep their own bounds in the LP

    def with_integers_fixed(self, lp: LP) -> "tuple[Reading, LP]":
        """The reading of a relaxation as one with fixed integers, and the same for its LP with any fences."""

        def fixing(each: LP) -> LP:
            at, lower, upper = np.flatnonzero(self.relaxed), each.lower.copy(), each.upper.copy()
            lower[at] = upper[at] = self.x[at]
            return replace(each, lower=lower, upper=upper)

        fixed, none = self.fixed | self.relaxed, np.zeros(self.lp.n, dtype=bool)
        return replace(self, lp=fixing(self.lp), fixed=fixed, integer=self.relaxed, relaxed=none), fixing(lp)

    @cached_property
    def column_of(self) -> dict[int, int]:
        return dict(zip(map(id, self.variables), range(self.lp.n), strict=True))

    @cached_property
    def row_of(self) -> dict[int, int]:
        return dict(zip(map(id, self.constraints), range(self.lp.m), strict=True))


@dataclass
class _Rows:
    """The constraints and then the objective, as they are read."""

    components: list[Row] = field(default_factory=list)
    idle: list[Row] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    coefficients: list[float] = field(default_factory=list)
    constants: list[float] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    equality: list[bool] = field(default_factory=list)
    slopes: list[tuple[int, int, Slopes]] = field(default_factory=list)

    def add_constraint(self, constraint: Row, reducer: Reducer) -> None:
        lb, body, ub = templates.bounded_expression(constraint)
        lower = -math.inf if lb is None else self._bound(lb, IN_LOWER, reducer)
        upper = math.inf if ub is None else self._bound(ub, IN_UPPER, reducer)
        if lower == -math.inf and upper == math.inf:
            self.idle.append(constraint)
            return
        form = reducer.reduce(0 if body is None else body)
        # Pyomo moves the infinite limit of x <= y + limit into the body.
        if math.isinf(form.constant) and form.constant in (lower, upper) and math.isfinite(min(lower, upper, key=abs)):
            while self.slopes and self.slopes[-1][0] == len(self.components):
                self.slopes.pop()
            self.idle.append(constraint)
            return
        self.lower.append(lower)
        self.upper.append(upper)
        self.equality.append(lower == upper and _is_equality(constraint, lb, ub))
        self.add(constraint, form)

    def _bound(self, bound: Expression, part: int, reducer: Reducer) -> float:
        if bound.__class__ in native_numeric_types:
            return float(bound)
        form = reducer.number(bound)
        if form.slopes and math.isfinite(form.constant):
            self.slopes.append((len(self.components), part, form.slopes))
        return float(form.constant)

    def add(self, component: Row, form: Form) -> None:
        if form.slopes:
            self.slopes.append((len(self.components), IN_BODY, form.slopes))
        self.components.append(component)
        self.lengths.append(len(form.terms))
        self.keys.extend(form.terms)
        self.coefficients.extend(form.terms.values())
        self.constants.append(float(form.constant))


def _is_equality(constraint: Row, lb: Expression, ub: Expression) -> bool:
    """Whether bounds that are equal today must stay so."""
    if lb is ub or (lb.__class__ in native_numeric_types and ub.__class__ in native_numeric_types):
        return True
    return not templates.is_template(constraint) and bool(constraint.equality)


class Algebra(NamedTuple):
    """The constraints and then the objective as the rows of one matrix, for which no variable needs a value."""

    variables: list[Variable]
    rows: _Rows
    matrix: Sparse
    constants: Floats
    row_lower: Floats
    row_upper: Floats

    @property
    def constraints(self) -> list[Row]:
        return self.rows.components[:-1]

    @property
    def objective(self) -> Row:
        return self.rows.components[-1]


def read_algebra(model: Model, reducer: Reducer) -> Algebra:
    with PauseGC(), refusing(name_of(model), reducer):
        rows = _read_rows(model, _objective(model), reducer)
        variables = in_declared_order(model, reducer.variables)
        m, n = len(rows.lower), len(variables)
        row_numbers = np.repeat(np.arange(m + 1), rows.lengths)
        matrix = from_triplets(rows.coefficients, row_numbers, positions(variables, rows.keys), (m + 1, n))
        constants, row_lower, row_upper = np.array(rows.constants), np.array(rows.lower), np.array(rows.upper)
        _check_numbers(rows.components, matrix, constants, row_lower, row_upper)
    return Algebra(variables, rows, matrix, constants, row_lower, row_upper)


def read(
    model: Model, symbols: set[int], fix_integers: bool, also: Sequence[Variable] = (), relax: bool = False
) -> Reading:
    """Read the active part of the model, tracing the symbols with these ids. ``also`` become columns even if unused.

    With ``relax``, integer variables count as continuous ones whose values are whole.
    """
    reducer = Reducer(symbols, fix_integers)
    reducer.variables.update((id(variable), variable) for variable in also)
    with PauseGC(), refusing(name_of(model), reducer):
        objective, sets = _objective(model), sos.active_sets(model, fix_integers, relax)
        reducer.obstacles.curved.update(sos.symbols_in(sets, symbols))
        variables, rows, matrix, constants, row_lower, row_upper = read_algebra(model, reducer)
        m, n = len(row_lower), len(variables)
        in_use = np.bincount(matrix.indices, minlength=n) > 0
        x, lower, upper, fixed, integer, in_sos, relaxed = read_variables(variables, in_use, sets, fix_integers, relax)

    sense = int(objective.sense)
    A = matrix[:m]
    bounds = (np.concatenate([column, row - constants[:m]]) for column, row in ((lower, row_lower), (upper, row_upper)))
    return Reading(
        name=name_of(model),
        lp=LP(A, sense * matrix[[m]].toarray()[0], *bounds),
        x=x,
        variables=variables,
        constraints=rows.components[:m],
        idle_constraints=rows.idle,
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
        in_sos=in_sos,
        reducer=reducer,
        slopes=rows.slopes,
        relaxed=relaxed,
    )


def positions(things: list[Member], ids: Sequence[int] | Ints) -> Ints:
    """Where the object with each of these ids stands in the list."""
    known = np.fromiter(map(id, things), dtype=np.int64, count=len(things))
    order = np.argsort(known)
    return order[np.searchsorted(known[order], np.asarray(ids, dtype=np.int64))]


def _with_fixed_terms(constants: Floats, A: Sparse, fixed_values: Floats) -> Floats:
    """Terms that cancel give exactly 0, so that the row counts as held and not as a tiny datum."""
    return cleaned(constants + A @ fixed_values, abs(A) @ np.abs(fixed_values))


def _objective(model: Model) -> Row:
    objectives = list(components.members(model, Objective))
    if not objectives:
        raise ModelError(f"'{name_of(model)}' has no active objective. Add or activate one, and solve.")
    if len(objectives) > 1:
        raise ModelError(
            f"The model has {len(objectives)} active objectives, such as '{objectives[0].name}' and "
            f"'{objectives[1].name}'. Deactivate all but the one that you solved for."
        )
    return objectives[0]


def _read_rows(model: Model, objective: Row, reducer: Reducer) -> _Rows:
    rows = _Rows()
    for constraint in components.members(model, Constraint):
        reducer.place = constraint
        rows.add_constraint(constraint, reducer)
    reducer.place = objective
    rows.add(objective, reducer.reduce(templates.objective_expression(objective)))
    reducer.place = None
    return rows


@contextmanager
def refusing(model_name: str, reducer: Reducer) -> Iterator[None]:
    """Turn whatever goes wrong in reading into a refusal that names the reducer's place."""
    try:
        yield
    except (AnalysisError, MemoryError):
        raise
    except Nonlinear as error:
        raise ModelError(
            f"'{reducer.place.name}' is nonlinear in '{error.variable.name}', and only linear programs can "
            f"be analysed. {_linear_remedy(error.variable)}"
        ) from None
    except NoValue as error:
        unsolved = components.has_type(error.component, Var) and not error.component.fixed
        raise (NotSolvedError if unsolved else ModelError)(
            f"'{error.component.name}', which '{reducer.place.name}' uses, has no value. "
            "Give it one, and solve the model."
        ) from None
    except Exception as error:  # rules, external functions and other packages' components may raise anything
        name = model_name if reducer.place is None else reducer.place.name
        cause = " ".join(str(error).split()).rstrip(".")
        raise ModelError(
            f"'{name}' cannot be evaluated: {type(error).__name__}: {cause}. "
            "Correct it or its data, and solve the model."
        ) from error


def _linear_remedy(variable: Variable) -> str:
    if not variable.is_numeric_type():
        return "Fix that Boolean variable, or write the choice with a binary one."
    remedy = "Rewrite it as a linear expression, fix the variable, or deactivate it."
    if is_discrete(variable):
        remedy += ' Or pass integers="fix", without keep=, to hold integer variables at their solved values.'
    return remedy


def _check_numbers(owners: list[Row], matrix: Sparse, constants: Floats, lower: Floats, upper: Floats) -> None:
    bad = ~np.isfinite(constants)
    bad[np.searchsorted(matrix.indptr, np.flatnonzero(~np.isfinite(matrix.data)), "right") - 1] = True
    bad[:-1] |= ~(lower < np.inf) | ~(upper > -np.inf)
    if bad.any():
        raise ModelError(
            f"'{owners[bad.argmax()].name}' has a coefficient, constant or bound that is NaN or infinite. "
            "Correct its data, and solve the model."
        )
