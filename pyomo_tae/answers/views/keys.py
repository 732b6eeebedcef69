"""Find the data that a scenario names, and check their new values.

A `Directory` finds them by name and needs no solution, so the command line can check a table before it solves.
`Keys` adds what only a result has: its ranges, its Params, and the numbers that the modeller wrote.
"""

import difflib
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

from pyomo_tae.answers.findings.names import Names
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.ranges import Range, position
from pyomo_tae.answers.wording.subjects import full_title
from pyomo_tae.common.words import listing
from pyomo_tae.errors import OptionError
from pyomo_tae.model import components
from pyomo_tae.vary.kinds import COEFFICIENT, FACTOR, INPUT, KIND_NAMES, PARAM, RHS

_NAMED = 6
_BY_NAME_ALONE = (INPUT, FACTOR, PARAM)


@dataclass(frozen=True, eq=False)
class Directory:
    """An input, a factor or a Param goes by its name. Any datum goes by its *title*, such as "cost of x"."""

    kinds: Sequence[int]
    name: Callable[[int], str]
    factor_keys: Mapping[int, Hashable]
    maximises: bool  # so that reports call a cost a profit

    @classmethod
    def of(cls, names: Names | None, maximises: bool, inputs: Sequence[str] = ()) -> "Directory":
        """The data that have these names, if any, and then some more ``inputs``."""
        kinds = [] if names is None else names.data.kind.tolist()
        factors = {at: names.data.factor(at).key for at, kind in enumerate(kinds) if names and kind == FACTOR}

        def name(at: int) -> str:
            return names.name(at) if names and at < len(kinds) else inputs[at - len(kinds)]

        return cls([*kinds, *[INPUT] * len(inputs)], name, factors, maximises)

    def find(self, key: Any, taker: str) -> int:
        """An error starts with ``taker``, which says who was given the key."""
        found = self.candidates(key)
        if len(found) > 1:
            meant = listing([repr(self._title(at)) for at in found[:_NAMED]], len(found))
            raise OptionError(
                f"{taker} was given {key!r}, which is the name of {len(found)} data: {meant}. Write one of those."
            )
        if not found:
            raise OptionError(f"{taker} was given {key!r}, which names nothing that varies. {self._remedy(key)}")
        return found[0]

    def candidates(self, key: Any) -> list[int]:
        if not isinstance(key, Hashable):
            return []
        return self._names.get(key) or (self._titles.get(key, []) if isinstance(key, str) else [])

    def label(self, at: int) -> str:
        """The shortest name that finds this datum and no other."""
        alone = self.kinds[at] in _BY_NAME_ALONE and self.candidates(self.name(at)) == [at]
        return self.name(at) if alone else self._title(at)

    def spelled(self, name: str) -> str:
        """As the data spell it, if it differs from just one of their names in case or in spaces."""
        alike = [] if self.candidates(name) else self._spellings.get(_bare(name), [])
        return alike[0] if len({at for each in alike for at in self.candidates(each)}) == 1 else name

    @cached_property
    def _names(self) -> dict[Hashable, list[int]]:
        found: dict[Hashable, list[int]] = {}
        for at, kind in enumerate(self.kinds):
            if kind in _BY_NAME_ALONE:
                name = self.name(at)
                for each in dict.fromkeys([name, self.factor_keys.get(at, name)]):
                    found.setdefault(each, []).append(at)
        return found

    @cached_property
    def _titles(self) -> dict[str, list[int]]:
        """A variable's bare name is not among them, since a number beside it would read as its value."""
        found: dict[str, list[int]] = {}
        for at, kind in enumerate(self.kinds):
            name = self.name(at)
            bare = [name] if kind in (RHS, COEFFICIENT) else []
            for each in dict.fromkeys([self._title(at), f"{KIND_NAMES[kind]} of {name}", *bare]):
                found.setdefault(each, []).append(at)
        return found

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for each in (*self._names, *self._titles):
            if isinstance(each, str):
                found.setdefault(_bare(each), []).append(each)
        return found

    def _title(self, at: int) -> str:
        return full_title(self.kinds[at], self.name(at), self.maximises)

    def _remedy(self, key: Any) -> str:
        count = len(self.kinds)
        exact = [self.label(at) for at in range(count) if self.name(at) == key]
        near = difflib.get_close_matches(self.spelled(str(key)), [*map(str, self._names)] or [*self._titles], n=1)
        if meant := exact or near:
            return f"The nearest is {meant[0]!r}."
        first = sorted(range(count), key=lambda at: self.kinds[at] not in (INPUT, FACTOR))[:_NAMED]
        return f"What varies is {listing([repr(self.label(at)) for at in first], count) or 'nothing'}."


def _bare(name: str) -> str:
    return "".join(name.split()).casefold()


class Key(NamedTuple):
    """A datum. One that is given by its name takes the number that reports show, which the modeller wrote."""

    at: int
    by_name: bool


class Keys:
    """An error starts with ``taker``, which says who was given the key."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @cached_property
    def directory(self) -> Directory:
        return Directory.of(self._findings.names, maximises=self._findings.optimum.sense < 0)

    def find(self, key: Any, taker: str) -> Key:
        """A range; the name of an input, a factor or a Param; a Param itself; or words such as "cost of x"."""
        if isinstance(key, Range):
            return Key(position(self._findings, key, taker), False)
        if hasattr(key, "ctype"):
            return Key(self._of_a_component(key, taker), False)
        return Key(self.directory.find(key, taker), True)

    def pairs(self, changes: Mapping[Any, Any]) -> Iterator[tuple[Any, Any]]:
        """The items of a scenario. An indexed Param may have a dict by index, since its members are not hashable."""
        for key, value in changes.items():
            if isinstance(value, Mapping) and hasattr(key, "is_indexed") and key.is_indexed():
                members = dict(components.items(key))
                for index, each in value.items():
                    if index not in members:
                        raise OptionError(f"'{key.name}' has no member {index!r} that varies. Check that index.")
                    yield members[index], each
            else:
                yield key, value

    def value(self, key: Key, number: float) -> float:
        """The datum's value, as a `Range` has it, for the number that was given under this key."""
        written = self._findings.optimum.written
        if key.by_name and written.in_body[key.at]:
            return float((number - written.value[key.at]) * written.sign[key.at])
        return number

    def number(self, key: Key, value: float) -> float:
        """The other way round."""
        return float(self._findings.optimum.written.number(key.at, value)) if key.by_name else value

    def today(self, key: Key) -> float:
        """The number that would leave the datum as it is."""
        return self.number(key, float(self._findings.data.value[key.at]))

    @cached_property
    def _params(self) -> dict[int, int]:
        return {id(self._findings.names.component(at)): at for at in self._findings.of_kind("param").tolist()}

    def _of_a_component(self, component: Any, taker: str) -> int:
        if (at := self._params.get(id(component))) is not None:
            return at
        name, findings = str(component.name), self._findings
        if any(findings.data.kind[at] == FACTOR for at in self.directory.candidates(name)):
            remedy = f"For its factor, which is 1 today, write its name: {name!r}."
        elif any(components.group_of(findings.names.component(at)) is component for at in self._params.values()):
            remedy = "Give it a dict from each index to the new value."
        else:
            remedy = (
                "Look the datum up in the result first, as in result.cost[model.x] or result.rhs[model.capacity]. "
                "A Param must be one that Params named, in the model that was analysed."
            )
        raise OptionError(f"{taker} was given '{name}', which is not a Range, nor a single Param that varies. {remedy}")


def fault_of(value: Any) -> str:
    """How to show a value that is no finite number. Empty if it is one."""
    try:
        if isinstance(value, Real) and math.isfinite(value):
            return ""
    except OverflowError:
        return "too large"
    return repr(value) if not isinstance(value, Real) else "NaN" if math.isnan(value) else str(value)
