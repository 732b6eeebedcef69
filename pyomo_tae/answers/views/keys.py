"""Find the data that a scenario names, and check their new values."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.directory import Directory
from pyomo_tae.answers.views.ranges import Range, position
from pyomo_tae.errors import OptionError
from pyomo_tae.model import components
from pyomo_tae.vary.kinds import FACTOR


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
