"""Read-only mappings whose keys are matched by identity, and whose values are made on demand."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any, Generic, TypeVar

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.model.types import Member

V = TypeVar("V")
_SHOWN = 12


class Lookup(Mapping[Any, V], Generic[V]):
    """Its values are made on demand. A subclass gives the keys, and says what identifies one."""

    _counted = "components"

    def __init__(self, length: int, value_at: Callable[[int], V], what: str) -> None:
        self._length = length
        self._value_at = value_at
        self._what = what

    @abstractmethod
    def _identity(self, key: Any) -> Hashable:
        """What is equal for two keys that mean the same."""

    @abstractmethod
    def _why_missing(self, key: Any) -> str:
        """The message of the `KeyError`."""

    @cached_property
    def _position(self) -> dict[Hashable, int]:
        return {self._identity(key): at for at, key in enumerate(self)}

    def __getitem__(self, key: Any) -> V:
        at = self._position.get(self._identity(key))
        if at is None:
            raise KeyError(self._why_missing(key))
        return self._value_at(at)

    def __contains__(self, key: object) -> bool:
        return self._identity(key) in self._position

    def __len__(self) -> int:
        return self._length

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        ours, theirs = ({self._identity(key): value for key, value in each.items()} for each in (self, other))
        return ours == theirs

    def __repr__(self) -> str:
        return f"<{self._what} of {len(self):,} {self._counted}>"


class ByComponent(Lookup[V]):
    """The keys are Pyomo components, matched by identity."""

    def __init__(self, components: list[Member], owners: Ints, value_at: Callable[[int], V], what: str) -> None:
        super().__init__(len(owners), value_at, what)
        self._components = components
        self._owners = owners

    def _identity(self, key: Any) -> Hashable:
        return id(key)

    def _why_missing(self, key: Any) -> str:
        return (
            f"{getattr(key, 'name', key)!s} has no {self._what} in this result. Keys are single members, such as "
            "model.x[1], of what was analysed; a two-sided constraint is under lb and ub, and data that move "
            "together are under factor."
        )

    def __iter__(self) -> Iterator[Member]:
        return map(self._components.__getitem__, self._owners.tolist())


class SomeValues(ByComponent[float]):
    """A value for each of some variables. It prints as a dict does, by their names."""

    def __init__(self, findings: Findings, columns: Ints, values: Floats, what: str) -> None:
        super().__init__(findings.labels.components, columns, lambda k: float(values[k]) + 0.0, what)
        self._labels = findings.labels

    def _why_missing(self, key: Any) -> str:
        return f"{getattr(key, 'name', key)!s} has no {self._what} here. Keys are single variables, such as model.x[1]."

    def __repr__(self) -> str:
        shown = [
            f"{self._labels.name(j)}: {self._value_at(k):.10g}" for k, j in enumerate(self._owners[:_SHOWN].tolist())
        ]
        more = [f"... {len(self) - _SHOWN:,} more"] if len(self) > _SHOWN else []
        return "{" + ", ".join([*shown, *more]) + "}"
