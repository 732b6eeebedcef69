"""Read the variables: their order, values and bounds, and which of them are fixed."""

import math
from typing import Any

import numpy as np
from pyomo.core.base import Var

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.errors import InfeasibleError, ModelError, NotSolvedError
from pyomo_tae.model import components

_WHOLE = 1e-4  # how far from a whole number solvers leave an integer


def in_declared_order(model: Any, met: dict[int, Any]) -> list[Any]:
    """Variables that are declared elsewhere, or in an inactive block, come last."""
    declared = [variable for variable in components.members(model, Var) if id(variable) in met]
    if len(declared) == len(met):
        return declared
    return list((dict(zip(map(id, declared), declared, strict=True)) | met).values())


def read_variables(
    variables: list[Any], in_use: Bools, fix_integers: bool
) -> tuple[Floats, Floats, Floats, Bools, Bools]:
    """Each variable's value, lower and upper bound, whether it is fixed, and whether only as an integer."""
    values = [variable.value for variable in variables]
    x = np.array(values, dtype=float)
    fixed = np.array([variable.fixed for variable in variables], dtype=bool)
    integer = ~fixed & ~np.array([variable.is_continuous() for variable in variables], dtype=bool)
    if not fix_integers and integer.any():
        raise ModelError(
            f"'{variables[integer.argmax()].name}' is an integer variable, and only linear programs have a "
            'basis. Pass integers="fix" to analyse the LP that remains with the integers at their solved '
            "values, or relax them and solve again."
        )
    for at in np.flatnonzero(~np.isfinite(x) & in_use)[:1]:
        name = variables[at].name
        state = "has no value" if values[at] is None else f"has the value {'NaN' if np.isnan(x[at]) else x[at]}"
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
    x = np.where(integer, whole, x)
    fixed |= integer
    return x, np.where(fixed, x, lower), np.where(fixed, x, upper), fixed, integer


def _bounds(variables: list[Any], fixed: Bools) -> tuple[Floats, Floats]:
    lower, upper = [], []
    try:
        for variable, ignored in zip(variables, fixed.tolist(), strict=True):
            lb, ub = (None, None) if ignored else variable.bounds
            lower.append(-math.inf if lb is None else lb)
            upper.append(math.inf if ub is None else ub)
            if not (lower[-1] < math.inf and upper[-1] > -math.inf):
                raise ValueError("one is NaN or infinite the wrong way")
    except (ArithmeticError, TypeError, ValueError) as error:
        raise ModelError(
            f"The bounds of '{variable.name}' cannot be evaluated: {error}. Correct them, and solve the model."
        ) from error
    return np.array(lower, dtype=float), np.array(upper, dtype=float)
