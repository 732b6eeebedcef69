"""Find the mutable Params and fixed variables that a model depends on, wherever they are declared."""

from collections.abc import Iterator

from pyomo.core.base import Constraint, Objective, Param, Var

from pyomo_tae.model import components, templates
from pyomo_tae.model.types import Expression, Member, Model, Symbol


def symbols_of(model: Model) -> list[Symbol]:
    """All those of the active parts, and any others that an active row or a bound of its variables uses.

    Data often stand on a deactivated block, or above the block that is analysed.
    """
    declared = [
        *components.active_members(model, Param),
        *(v for v in components.active_members(model, Var) if v.fixed),
    ]
    if components.is_whole(model):
        return declared
    top, known = components.root(model), set(map(id, declared))
    everywhere = [*components.members(top, Param), *(v for v in components.members(top, Var) if v.fixed)]
    others = [symbol for symbol in everywhere if id(symbol) not in known]
    used = _ids_in_use(model) if others else set()
    return declared + [symbol for symbol in others if id(symbol) in used]


def _ids_in_use(model: Model) -> set[int]:
    seen: dict[int, Member] = {}  # the leaves and named expressions, kept alive so that their ids stay theirs
    stack = []
    for expression in _expressions(model):
        stack.append(expression)
        while stack:
            node = stack.pop()
            if not hasattr(node, "is_expression_type") or id(node) in seen:
                continue
            if not node.is_expression_type():
                seen[id(node)] = node
                if node.is_variable_type() and not node.fixed and node.is_numeric_type():
                    stack += node.lower, node.upper
                continue
            if node.is_named_expression_type():
                seen[id(node)] = node
            stack += node.args
    return set(seen)


def _expressions(model: Model) -> Iterator[Expression]:
    for ctype in (Constraint, Objective):
        for row in components.active_members(model, ctype):
            try:
                parts = (
                    templates.bounded_expression(row) if ctype is Constraint else [templates.objective_expression(row)]
                )
            except Exception:  # reading comes next, and refuses this row by name
                continue
            yield from parts
