"""Refuse what is not a linear program, with the remedy that fits the cause."""

from pyomo.core.base import Block, Constraint, Objective, SOSConstraint, Suffix
from pyomo.core.base.component import ActiveComponent

from pyomo_tae.errors import ModelError
from pyomo_tae.model import components
from pyomo_tae.model.types import Member, Model

_READABLE = (Block, Constraint, Objective, SOSConstraint, Suffix)
_THEN_FIX = 'solve, and pass integers="fix"'
# By name, so that none of these packages need be imported. Of several causes, the first is reported.
_REMEDIES = {
    "Arc": 'Apply the transformation "network.expand_arcs", and solve',
    "Disjunction": f'Apply the transformation "gdp.bigm" or "gdp.hull", {_THEN_FIX}',
    "Disjunct": f'Put it in a Disjunction and apply the transformation "gdp.bigm", {_THEN_FIX}',
    "LogicalConstraint": (
        'Apply the transformations "contrib.logical_to_disjunctive" and "gdp.bigm", or with SymPy '
        f'"core.logical_to_linear" alone, {_THEN_FIX}'
    ),
    "Complementarity": f'Apply the transformations "mpec.simple_disjunction" and "gdp.bigm", {_THEN_FIX}',
    "PiecewiseLinearFunction": f'Apply the transformation "contrib.piecewise.multiple_choice", {_THEN_FIX}',
}
_OTHERWISE = "Replace it by linear constraints or deactivate it, and solve"


def name_of(model: Model) -> str:
    return "model" if model.name in (None, "unknown") else str(model.name)  # Pyomo's word for no name


def check_model(model: Model) -> None:
    """Refuse anything but a constructed, active model or block with algebraic parts only."""
    if not components.is_block(model):
        raise ModelError(
            f"A {type(model).__name__} is not a Pyomo model. Pass the model that you solved, or one block of it."
        )
    if not components.is_kernel(model) and not model.is_constructed():
        raise ModelError(
            f"'{name_of(model)}' is abstract, so it has no data or solution. "
            "Call create_instance(), solve the instance, and analyse that."
        )
    if not model.active:
        raise ModelError(f"'{name_of(model)}' is deactivated, so nothing in it counts. Activate it, and solve it.")
    if (part := _first_unsupported(model)) is not None:
        kind = part.ctype.__name__
        raise ModelError(
            f"'{part.name}' is {'an' if kind[0] in 'AEIOU' else 'a'} {kind}, which is not part of a linear "
            f"program. {_REMEDIES.get(kind, _OTHERWISE)}."
        )


def _first_unsupported(block: Model) -> Member | None:
    """An active part that is not algebraic, such as an arc or a disjunction."""
    if components.is_kernel(block):
        return None
    rank = {name: at for at, name in enumerate(_REMEDIES)}
    # With active=True, collect_ctypes would create a member of each Param that has a default.
    ctypes = block.collect_ctypes(active=None, descend_into=True)
    for ctype in sorted(ctypes, key=lambda ctype: (rank.get(ctype.__name__, len(rank)), ctype.__name__)):
        if issubclass(ctype, ActiveComponent) and ctype not in _READABLE:
            for part in block.component_data_objects(ctype, active=True, descend_into=True):
                return part
    return None
