"""The members that the arguments of a selection stand for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

from pyomo.core.base import Block, Constraint, Objective, Param, Var
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

from pyomo_tae.errors import SelectionError
from pyomo_tae.model import components as walk
from pyomo_tae.model.types import Component, Index, Member, Model
from pyomo_tae.vary.selections import Selection, describe


class Wanted(NamedTuple):
    types: tuple[type, ...]
    words: str


VARIABLES = Wanted((Var,), "variables and blocks")
CONSTRAINTS = Wanted((Constraint,), "constraints and blocks")
SYMBOLS = Wanted((Param, Var), "mutable Params, fixed variables and blocks")


@dataclass(frozen=True)
class Named:
    """One argument of a selection, as its members and their indices."""

    members: list[Member]
    indices: list[Index]
    in_block: bool  # found by searching a block, so a member that does not qualify is passed over


def listed(sources: Component) -> Sequence[Component]:
    """An option that takes one component or several, as several."""
    if sources is None:
        return []
    return sources if isinstance(sources, list | tuple) else [sources]


def named(selection: Selection | str, sources: Sequence[Component], wanted: Wanted, model: Model) -> Iterator[Named]:
    """``selection`` is what errors name: a selection, or in words another argument that takes components."""
    for source in sources:
        found = list(_members(selection, source, wanted, model))
        unique = {id(member): (index, member) for index, member, _ in found}.values()
        in_block = any(searched for _, _, searched in found)
        yield Named([member for _, member in unique], [index for index, _ in unique], in_block)


def _members(
    selection: Selection | str, source: Component, wanted: Wanted, model: Model
) -> Iterator[tuple[Index, Member, bool]]:
    if isinstance(source, IndexedComponent_slice | list | tuple):
        for each in source:
            yield from _members(selection, each, wanted, model)
        return
    _check(selection, source, wanted, model)
    for index, member in walk.items(source):
        if walk.has_type(source, Block):
            for ctype in wanted.types:
                yield from ((walk.group_and_index(m)[1], m, True) for m in walk.members(member, ctype))
        else:
            yield index, member, False


def _check(selection: Selection | str, source: Component, wanted: Wanted, model: Model) -> None:
    if wanted is SYMBOLS and isinstance(source, Real):
        raise SelectionError(
            f"Params was given the plain number {source!r}, which is what a member of an immutable "
            "Param is. Declare the Param with mutable=True."
        )
    if not any(walk.has_type(source, ctype) for ctype in (*wanted.types, Block)):
        taker = selection if isinstance(selection, str) else type(selection).__name__
        raise SelectionError(
            f"{taker} takes {wanted.words}, but was given {describe(source)}, of type "
            f"{type(source).__name__}. {_remedy(selection, source)}"
        )
    if walk.has_type(source, Param) and not walk.is_mutable(source):
        raise SelectionError(
            f"The Param '{source.name}' is immutable, so Pyomo has already replaced it by its numbers. "
            "Declare it with mutable=True."
        )
    if walk.root(source) is not None and walk.root(source) is not walk.root(model):
        raise SelectionError(
            f"'{source.name}' in {selection} belongs to another model. Name the component of the model "
            "that you analyse; for a clone or an instance, that is its own copy."
        )


def _remedy(selection: Selection | str, source: Component) -> str:
    """For a component of the wrong type, the selection that does take it."""
    name = describe(source)
    if isinstance(selection, Selection):
        if walk.has_type(source, Param):
            mutable = "" if walk.is_mutable(source) else " Declare it with mutable=True."
            return f"To vary a Param wherever it enters, use Params({name}).{mutable}"
        if walk.has_type(source, Var):
            if all(member.fixed for _, member in walk.items(source)):
                return f"To vary the value of a fixed variable, use Params({name})."
            return f"For a variable, use Costs({name}), Bounds({name}) or Coefficients(variables={name})."
        if walk.has_type(source, Constraint):
            return f"For a constraint, use Rhs({name}) or Coefficients({name})."
        if walk.has_type(source, Objective):
            return "To vary all of the objective's coefficients, use Costs()."
        if isinstance(source, Real):
            return "A member of an immutable Param is a plain number. Declare it with mutable=True, and use Params."
    return "Pass the model's own components, such as model.x."
