"""Components as a report groups them: like-named components of indexed blocks are one family."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Ints
from pyomo_tae.model.components import Group, Labels

# The index of a block in a component's name. Pyomo quotes a part of an index that holds a bracket.
_BLOCK_INDEX = re.compile(r"""\[((?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^\]])*+)\](?=\.)""")


class FactorGroup(Group):
    """Its name is the user's own, whatever it looks like."""


def family_name(group: Group) -> str:
    """As in ``plant[*].output``."""
    return group.name if isinstance(group, FactorGroup) else _BLOCK_INDEX.sub("[*]", group.name)


def member_name(group: Group, name: str) -> str:
    """What tells the member of this full name from the rest of its family: its blocks' indices, and its own."""
    blocks = _BLOCK_INDEX.findall(group.name)
    return ", ".join([*blocks, name[len(group.name) + 1 : -1]] if group.indexed else blocks)


def about(group: Group) -> str:
    """The doc and the units."""
    units = "" if group.units is None else f"[{group.units}]"
    return " ".join([*(group.doc or "").split(), units]).strip()


@dataclass(frozen=True)
class Families:
    """``number`` has the family of each item that was given, as a position in ``names`` and ``first``."""

    number: Ints
    names: list[str]
    first: list[Group]

    @classmethod
    def of(cls, groups: Iterable[Group]) -> "Families":
        numbers: dict[str, int] = {}
        first: list[Group] = []
        found, previous, number = [], None, 0
        for group in groups:
            if group is not previous:
                previous, number = group, numbers.setdefault(family_name(group), len(numbers))
                if number == len(first):
                    first.append(group)
            found.append(number)
        return cls(np.array(found, dtype=np.int64), list(numbers), first)


def turns(family: Ints) -> Ints:
    """How many earlier items each has in its family. Sorting by that gives each family a turn before any gets two."""
    order = np.argsort(family, kind="stable")
    found = np.empty_like(order)
    found[order] = np.arange(len(family)) - np.searchsorted(family[order], family[order])
    return found


def in_turn(labels: Labels, entities: Ints, most: int) -> Ints:
    """So many of these, in their order: the first of each family, then the second of each, and so on."""
    family = Families.of(map(labels.group, entities.tolist())).number
    return entities[np.sort(np.argsort(turns(family), kind="stable")[:most])]
