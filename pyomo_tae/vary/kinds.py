"""The kinds of datum, in the order in which results list them."""

from typing import NamedTuple


class Kind(NamedTuple):
    name: str  # `Range.kind`, and the middle of the suffixes' names
    noun: str  # as in "the cost of x"
    has_suffixes: bool


KINDS = (
    Kind("cost", "cost", True),
    Kind("rhs", "right-hand side", True),
    Kind("lb", "lower bound", True),
    Kind("ub", "upper bound", True),
    Kind("param", "value", True),
    Kind("coefficient", "coefficient", False),
    Kind("input", "input", False),
    Kind("factor", "factor", False),
)
COST, RHS, LB, UB, PARAM, COEFFICIENT, INPUT, FACTOR = range(len(KINDS))
KIND_NAMES = tuple(kind.name for kind in KINDS)
KIND_NOUNS = tuple(kind.noun for kind in KINDS)
