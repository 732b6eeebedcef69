"""The selections of an analysis as text, so that a report can suggest a call like the user's own."""

import keyword
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from pyomo.core.base.componentuid import ComponentUID
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

from pyomo_tae.answers.findings.families import family_name
from pyomo_tae.model.components import Group, is_kernel, root
from pyomo_tae.model.types import Component, Model
from pyomo_tae.vary.selections import Selection

_MOST_NAMES = 4  # a longer call is no help to read


@dataclass(frozen=True)
class Asked:
    """The selections of one class, such as ``"Costs"``.

    ``names`` are those of their components within the model: empty for all, and None if they cannot be written.
    The full name of every component within the model starts with ``scope``.
    """

    selection: str
    names: tuple[str, ...] | None
    scope: str = ""

    def name_of_family(self, group: Group) -> str | None:
        """By which the model finds this component, and its like in the other members of indexed blocks."""
        name = group.name.removeprefix(self.scope)
        if not (group.name.startswith(self.scope) and name.isprintable()):
            return None
        if group.kernel:
            return name if _is_attribute(name) else None
        family = family_name(replace(group, name=name))
        return name if family == name else family.replace("[*].", "[**].") + "[**]" * group.indexed


def asked(selections: Iterable[Selection], model: Model) -> tuple[Asked, ...]:
    by_class: dict[str, list[Selection]] = {}
    for each in selections:
        by_class.setdefault(type(each).__name__, []).append(each)
    scope = "" if root(model) is model else f"{model.name}."
    return tuple(Asked(name, _names(of_a_class, model), scope) for name, of_a_class in by_class.items())


def source(name: str) -> str:
    """Python for the component of this name."""
    return f"model.{name}" if _is_attribute(name) else f"model.find_component({name!r})"


def _is_attribute(name: str) -> bool:
    return all(part.isascii() and part.isidentifier() and not keyword.iskeyword(part) for part in name.split("."))


def _names(selections: list[Selection], model: Model) -> tuple[str, ...] | None:
    if not all(each.components for each in selections):
        return () if len(selections) == 1 else None
    given = list(islice(_flat(each.components for each in selections), _MOST_NAMES + 1))
    names = tuple(name for each in given if (name := _name(each, model)))
    return names if 0 < len(names) == len(given) <= _MOST_NAMES else None


def _flat(sources: Iterable[object]) -> Iterator[Component]:
    for each in sources:
        if isinstance(each, list | tuple):
            yield from _flat(each)
        else:
            yield each


def _name(component: Component, model: Model) -> str | None:
    """Only a name by which the model really finds the component."""
    if is_kernel(model):
        is_attribute = is_kernel(component) and component.parent is model and _is_attribute(component.local_name)
        return str(component.local_name) if is_attribute else None
    try:
        name = str(ComponentUID(component, context=model))
        found = model.find_component(name)
    except Exception:  # Pyomo has many ways to say that something has no name here, and a report needs none
        return None
    is_slice = isinstance(component, IndexedComponent_slice) and found is not None
    return name if name.isprintable() and (is_slice or found is component) else None
