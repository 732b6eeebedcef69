"""Read the variables: their order, values and bounds, and which of them are fixed."""

import math
from typing import NamedTuple

import numpy as np
from pyomo.core.base import Var

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.errors import InfeasibleError, ModelError, NotSolvedError
from pyomo_tae.model import components, sos
from pyomo_tae.model.leaves import is_discrete, number_in
from pyomo_tae.model.types import SOS, Model, Variable

_WHOLE = 1e-4  # how far from a whole number solvers leave an integer


class Columns(NamedTuple):
    """The variables as arrays. The bounds of a fixed one are its value."""

    x: Floats
    lower: Floats
    upper: Floats
    fixed: Bools  # by fix(), or only for this analysis
    integer: Bools  # fixed only for this analysis
    in_sos: Bools  # of those, the continuous ones that an SOS holds at 0
    relaxed: Bools  # integers that keep their own bounds


def in_declared_order(model: Model, met: dict[int, Variable]) -> list[Variable]:
    """Variables that are declared elsewhere, or in an inactive block, come last."""
    declared = [variable for variable in components.active_members(model, Var) if id(variable) in met]
    if len(declared) == len(met):
        return declared
    return list((dict(zip(map(id, declared), declared, strict=True)) | met).values())


def read_variables(
    variables: list[Variable], in_use: Bools, sets: list[SOS], fix_integers: bool, relax: bool
) -> Columns:
    """``in_use`` marks those with a coefficient that is not 0, and ``sets`` are the active SOS constraints."""
    values = [variable.value for variable in variables]
    try:
        x = np.array(values, dtype=float).reshape(len(values))
    except (ArithmeticError, TypeError, ValueError):
        x = np.array(list(map(number_in, variables)), dtype=float)
    fixed = np.array([variable.fixed for variable in variables], dtype=bool)
    integer = ~fixed & ~np.array([variable.is_continuous() for variable in variables], dtype=bool)
    doubtful = np.flatnonzero(integer)
    integer[doubtful] = [is_discrete(variables[at]) for at in doubtful.tolist()]
    if not (fix_integers or relax) and integer.any():
        raise ModelError(
            f"'{variables[integer.argmax()].name}' is an integer variable, and only linear programs have a basis. "
            'Pass keep="integers" to learn how far the data can move before other decisions do better. Pass '
            'integers="fix" instead to analyse only the LP that remains with the integers at their solved values.'
        )
    for at in np.flatnonzero(integer & relax).tolist():
        if not variables[at].is_integer():
            raise ModelError(
                f"'{variables[at].name}' is discrete, but its domain is not the whole numbers, and keep= solves with "
                "HiGHS, which has no other kind. Write it in terms of an integer variable."
            )
    for at in np.flatnonzero(~np.isfinite(x) & in_use)[:1]:
        name = variables[at].name
        state = "has no value" if values[at] is None else f"has the value {_shown(values[at])}"
        if fixed[at]:
            raise ModelError(f"'{name}' is fixed but {state}. Fix it at a number, and solve the model.")
        raise NotSolvedError(f"'{name}' {state}. Solve the model, and load the solution, before analysing it.")

    lower, upper = _bounds(variables, fixed)
    # Solvers never see a variable that has only zero coefficients. Without a value it goes on a bound.
    idle = np.select([np.isfinite(x), np.isfinite(lower), np.isfinite(upper)], [x, lower, upper], 0.0)
    x = np.where(in_use, x, np.clip(idle, lower, upper))
    whole = np.round(x)
    astray = (np.abs(x - whole) > _WHOLE) | (whole < lower - _WHOLE) | (whole > upper + _WHOLE)
    for at in np.flatnonzero(integer & in_use & astray)[:1]:
        raise InfeasibleError(
            f"The integer variable '{variables[at].name}' has the value {x[at]:.6g}, which is not a whole "
            "number within its bounds. Solve the model with a solver that handles integers."
        )
    in_sos = np.zeros(len(variables), dtype=bool)
    if sets:
        held = sos.held_at_zero(sets, set(map(id, variables)))
        in_sos = ~fixed & ~integer & np.array([id(variable) in held for variable in variables], dtype=bool)
    for at in np.flatnonzero(in_sos & in_use & ((lower > 0) | (upper < 0)))[:1]:
        raise InfeasibleError(
            f"An SOS constraint holds '{variables[at].name}' at 0, which is outside its bounds. Solve the model "
            "again whenever its data change."
        )
    x = np.select([in_sos, integer], [0.0, whole], x)
    relaxed, integer = integer & relax, (integer & (not relax)) | in_sos
    fixed |= integer
    return Columns(x, np.where(fixed, x, lower), np.where(fixed, x, upper), fixed, integer, in_sos, relaxed)


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, str) else str(value).replace("nan", "NaN")


def _bounds(variables: list[Variable], fixed: Bools) -> tuple[Floats, Floats]:
    lower, upper = [], []
    try:
        for variable, ignored in zip(variables, fixed.tolist(), strict=True):
            lb, ub = (None, None) if ignored else variable.bounds
            lower.append(-math.inf if lb is None else lb)
            upper.append(math.inf if ub is None else ub)
            if not (lower[-1] < math.inf and upper[-1] > -math.inf):
                raise ValueError("one is NaN or infinite the wrong way")
    except MemoryError:
        raise
    except Exception as error:  # a bound may call the user's own function
        raise ModelError(
            f"The bounds of '{variable.name}' cannot be evaluated: {error}. Correct them, and solve the model."
        ) from error
    return np.array(lower, dtype=float), np.array(upper, dtype=float)
