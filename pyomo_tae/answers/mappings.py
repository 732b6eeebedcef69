"""The read-only mappings by component that a result hands out."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Generic, TypeVar

from pyomo_tae.answers.findings import Findings
from pyomo_tae.common.arrays import Ints
from pyomo_tae.model.types import Member

V = TypeVar("V")


class ByComponent(Mapping[Member, V], Generic[V]):
    """A read-only mapping whose keys are Pyomo components, matched by identity."""

    def __init__(self, findings: Findings, owners: Ints, value_at: Callable[[int], V], what: str) -> None:
        self._components = findings.labels.components
        self._owners = owners
        self._value_at = value_at
        self._what = what

    @cached_property
    def _position(self) -> dict[int, int]:
        return {id(component): at for at, component in enumerate(self)}

    def __getitem__(self, component: Member) -> V:
        at = self._position.get(id(component))
        if at is None:
            raise KeyError(
                f"{getattr(component, 'name', component)!s} has no {self._what} in this result. Keys are single "
                "members, such as model.x[1], of what was analysed; a two-sided constraint is under lb and ub."
            )
        return self._value_at(at)

    def __contains__(self, component: object) -> bool:
        return id(component) in self._position

    def __iter__(self) -> Iterator[Member]:
        return map(self._components.__getitem__, self._owners.tolist())

    def __len__(self) -> int:
        return len(self._owners)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        return {id(key): value for key, value in self.items()} == {id(key): value for key, value in other.items()}

    def __repr__(self) -> str:
        return f"<{self._what} of {len(self):,} components>"
