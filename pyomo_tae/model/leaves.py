"""The number in a leaf of an expression, and whether a variable is a discrete choice."""

import numpy as np
from pyomo.core.base import Any as AnySet

from pyomo_tae.model.types import Member, Variable


class NoValue(Exception):
    """This Param or fixed variable has no number in it."""

    def __init__(self, component: Member) -> None:
        self.component = component


def as_float(value: object) -> float:
    """A number of our own: arithmetic in place on a Param's array would change the model."""
    return float(value.item() if isinstance(value, np.ndarray) else value)  # type: ignore[arg-type]


def held_by(leaf: Member) -> object:
    """Whatever a Param or variable holds, number or not."""
    try:
        value = leaf()
    except ValueError:
        raise NoValue(leaf) from None
    if value is None:
        raise NoValue(leaf)
    return value


def number_in(member: Member) -> float:
    """The number in a Param or variable, be it in an array or a Decimal; NaN if there is none."""
    try:
        return as_float(held_by(member))
    except (NoValue, ArithmeticError, TypeError, ValueError):
        return np.nan


def fixed_value(variable: Variable) -> float:
    """The value of a variable that is fixed, or of an integer that counts as fixed."""
    value = as_float(held_by(variable))
    return value if variable.fixed else float(round(value))


def is_discrete(variable: Variable) -> bool:
    """Pyomo calls a variable of domain `Any` neither continuous nor integer; solvers take it as continuous."""
    return not (variable.is_continuous() or isinstance(getattr(variable, "domain", None), type(AnySet)))
