"""The expressions of a row, also where Pyomo keeps one template for all members of a component.

Asking a templatized member for its ``expr`` would run its rule again, on whatever data the rule sees by
now, and would replace the template in the user's model. The template is what the solver was given.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from pyomo.common.numeric_types import native_types
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr.template_expr import resolve_template

from pyomo_tae.model.types import Expression, Row


def is_template(row: Row) -> bool:
    return hasattr(row, "template_expr")


def bounded_expression(constraint: Row) -> tuple[Expression, Expression, Expression]:
    """The lower bound, body and upper bound. A missing bound is None, and those of an equality are one object."""
    if constraint.__class__ is ConstraintData or not is_template(constraint):  # the first test is the quicker
        return constraint.to_bounded_expression()
    lower, body, upper = constraint.to_bounded_expression()
    with _at_own_index(constraint):
        resolved = _resolved(lower)
        return resolved, _resolved(body), resolved if upper is lower else _resolved(upper)


def objective_expression(objective: Row) -> Expression:
    if not is_template(objective):
        return objective
    with _at_own_index(objective):
        return _resolved(objective.template_expr()[0])


def _resolved(part: Expression) -> Expression:
    return part if part.__class__ in native_types else resolve_template(part)


@contextmanager
def _at_own_index(row: Row) -> Iterator[None]:
    placeholders, index = row.template_expr()[1], row.index()
    values = index if len(placeholders) > 1 else [index]
    try:
        for placeholder, value in zip(placeholders, values, strict=False):  # a scalar row has none
            placeholder.set_value(value)
        yield
    finally:
        for placeholder in placeholders:
            placeholder.set_value()
