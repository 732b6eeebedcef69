"""Find the data that a scenario names, and check their new values."""

import difflib
import math
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.ranges import Range, position
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.common.words import listing
from pyomo_tae.errors import OptionError
from pyomo_tae.model import components
from pyomo_tae.vary.kinds import COEFFICIENT, FACTOR, INPUT, KIND_NAMES, KIND_NOUNS, PARAM, RHS

_NAMED = 6
_BY_NAME_ALONE = (INPUT, FACTOR, PARAM)


class Key(NamedTuple):
    """A datum. One that is given by its name takes the number that reports show, which the modeller wrote."""

    at: int
    by_name: bool


class Keys:
    """Each method raises an `OptionError` that starts with ``taker``, which says who was given the key."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    def find(self, key: Any, taker: str) -> Key:
        """A range; the name of an input, a factor or a Param; a Param itself; or words such as "cost of x"."""
        if isinstance(key, Range):
            return Key(position(self._findings, key, taker), False)
        if hasattr(key, "ctype"):
            return Key(self._of_a_component(key, taker), False)
        found = self._candidates(key)
        if len(found) > 1:
            meant = listing([repr(self._full_title(at)) for at in found[:_NAMED]], len(found))
            raise OptionError(
                f"{taker} was given {key!r}, which is the name of {len(found)} data: {meant}. Write one of those, or "
                "give its range."
            )
        if not found:
            raise OptionError(f"{taker} was given {key!r}, which names nothing that varies. {self._remedy(key)}")
        return Key(found[0], True)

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

    def label(self, at: int) -> str:
        """The shortest name that finds this datum and no other."""
        name = self._findings.names.name(at)
        alone = self._findings.data.kind[at] in _BY_NAME_ALONE and self._candidates(name) == [at]
        return name if alone else self._full_title(at, in_own_words=True)

    def spelled(self, name: str) -> str:
        """As the data spell it, if it differs from just one of their names in case or in spaces."""
        if self._candidates(name):
            return name
        alike = [each for each in (*self._names, *self._titles) if isinstance(each, str) and _bare(each) == _bare(name)]
        return alike[0] if len({at for each in alike for at in self._candidates(each)}) == 1 else name

    def knows(self, name: str) -> bool:
        return bool(self._candidates(self.spelled(name)))

    def _candidates(self, key: Any) -> list[int]:
        if not isinstance(key, Hashable):
            return []
        return self._names.get(key) or (self._titles.get(key, []) if isinstance(key, str) else [])

    @cached_property
    def _names(self) -> dict[Hashable, list[int]]:
        findings, found = self._findings, dict[Hashable, list[int]]()
        for at in np.flatnonzero(np.isin(findings.data.kind, _BY_NAME_ALONE)).tolist():
            name = findings.names.name(at)
            for each in dict.fromkeys(
                [name, findings.data.factor(at).key if findings.data.kind[at] == FACTOR else name]
            ):
                found.setdefault(each, []).append(at)
        return found

    @cached_property
    def _titles(self) -> dict[str, list[int]]:
        """A variable's bare name is not among them, since a number beside it would read as its value."""
        findings, found = self._findings, dict[str, list[int]]()
        for at, kind in enumerate(findings.data.kind.tolist()):
            name = findings.names.name(at)
            titles = [self._full_title(at), self._full_title(at, in_own_words=True), f"{KIND_NAMES[kind]} of {name}"]
            for each in dict.fromkeys([*titles, *[name] * (kind in (RHS, COEFFICIENT))]):
                found.setdefault(each, []).append(at)
        return found

    def _full_title(self, at: int, in_own_words: bool = False) -> str:
        """In the model's own words, a cost may be a profit."""
        kind, name = self._findings.data.kind[at], self._findings.names.name(at)
        if kind == PARAM or not (in_own_words or kind in (INPUT, FACTOR)):
            return f"{KIND_NOUNS[kind]} of {name}"
        return title_of(self._findings, at)

    @cached_property
    def _params(self) -> dict[int, int]:
        return {id(self._findings.names.component(at)): at for at in self._findings.of_kind("param").tolist()}

    def _of_a_component(self, component: Any, taker: str) -> int:
        if (at := self._params.get(id(component))) is not None:
            return at
        name, findings = str(component.name), self._findings
        if any(findings.data.kind[at] == FACTOR for at in self._candidates(name)):
            remedy = f"For its factor, which is 1 today, write its name: {name!r}."
        elif any(components.group_of(findings.names.component(at)) is component for at in self._params.values()):
            remedy = "Give it a dict from each index to the new value."
        else:
            remedy = (
                "Look the datum up in the result first, as in result.cost[model.x] or result.rhs[model.capacity]. "
                "A Param must be one that Params named, in the model that was analysed."
            )
        raise OptionError(f"{taker} was given '{name}', which is not a Range, nor a single Param that varies. {remedy}")

    def _remedy(self, key: Any) -> str:
        findings, count = self._findings, len(self._findings.data.kind)
        own = [at for at in range(count) if findings.names.name(at) == key]
        near = difflib.get_close_matches(self.spelled(str(key)), [*map(str, self._names)] or [*self._titles], n=1)
        if meant := [*map(self.label, own)] or near:
            return f"The nearest is {meant[0]!r}."
        first = np.argsort(~np.isin(findings.data.kind, (INPUT, FACTOR)), kind="stable")[:_NAMED].tolist()
        return f"This result varies {listing([repr(self.label(at)) for at in first], count) or 'nothing'}."


def _bare(name: str) -> str:
    return "".join(name.split()).casefold()


def fault_of(value: Any) -> str:
    """How to show a value that is no finite number. Empty if it is one."""
    try:
        if isinstance(value, Real) and math.isfinite(value):
            return ""
    except OverflowError:
        return "too large"
    return repr(value) if not isinstance(value, Real) else "NaN" if math.isnan(value) else str(value)
