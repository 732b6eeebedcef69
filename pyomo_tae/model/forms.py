"""A linear form with its derivatives by symbols: what an expression is reduced to."""

from typing import TypeAlias, TypeVar

from pyomo_tae.model.types import Variable

CONSTANT = 0  # in place of a variable's id

Slopes: TypeAlias = dict[tuple[int, int], float]  # see `Form`

_Key = TypeVar("_Key")


class Form:
    """``constant + sum(terms[id(var)] * var)``.

    ``slopes[id(var), id(symbol)]`` is the derivative of a term's coefficient, or of the `CONSTANT`.
    A form that is ``nonlinear`` in some variable means nothing else, and is an error unless a 0 multiplies it.
    """

    __slots__ = ("constant", "nonlinear", "slopes", "terms")

    def __init__(self, constant: float = 0.0, nonlinear: Variable = None) -> None:
        self.constant = constant
        self.nonlinear = nonlinear
        self.terms: dict[int, float] = {}
        self.slopes: Slopes = {}

    def copy(self) -> "Form":
        form = Form(self.constant, self.nonlinear)
        form.terms, form.slopes = self.terms.copy(), self.slopes.copy()
        return form

    def scale(self, factor: float) -> "Form":
        if factor != 1:
            self.constant *= factor
            self.terms = {key: factor * value for key, value in self.terms.items()}
            self.slopes = {key: factor * value for key, value in self.slopes.items()}
        return self

    def add(self, other: "Form") -> None:
        """Add ``other``, and use it up."""
        self.constant += other.constant
        if other.nonlinear is not None:
            self.nonlinear = other.nonlinear
        self.terms, self.slopes = _merged(self.terms, other.terms), _merged(self.slopes, other.slopes)

    def symbols(self) -> set[int]:
        return {symbol for _, symbol in self.slopes}


def _merged(first: dict[_Key, float], second: dict[_Key, float]) -> dict[_Key, float]:
    if len(first) < len(second):
        first, second = second, first
    for key, value in second.items():
        first[key] = first.get(key, 0.0) + value
    return first
