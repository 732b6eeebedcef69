"""What varies: `Costs`, `Rhs`, `Bounds` and `Params`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from pyomo.core.base import Block, Constraint, Param, Var
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

from pyomo_tae.common.arrays import Floats
from pyomo_tae.errors import SelectionError
from pyomo_tae.model import components as walk

Limits: TypeAlias = tuple[float | None, float | None]
Scale: TypeAlias = float | Literal["relative"] | Mapping[Any, Any]
Within: TypeAlias = Limits | Mapping[Any, Limits | None] | None


@dataclass(frozen=True)
class Named:
    """One argument of a selection, as its members and their indices."""

    source: Any
    members: list[Any]
    indices: list[Any]
    in_block: bool  # found by searching a block, so a member that does not qualify is passed over


class Selection:
    """Components whose data vary, each with a scale and perhaps with limits known beforehand."""

    _types: ClassVar[tuple[type, ...]]
    _takes: ClassVar[str]

    def __init__(self, *components: Any, scale: Scale = "relative", within: Within = None) -> None:
        self.components = components
        self.scale = scale
        self.within = within
        if not isinstance(scale, Mapping):
            self._one_scale(scale, "")
        if not isinstance(within, Mapping):
            self._one_within(within, "")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(_describe, self.components))})"

    def _named(self, model: Any) -> Iterator[Named]:
        for source in self.components:
            found = list(self._members(source, model))
            unique = {id(member): (index, member) for index, member, _ in found}.values()
            in_block = any(searched for _, _, searched in found)
            yield Named(source, [member for _, member in unique], [index for index, _ in unique], in_block)

    def _members(self, source: Any, model: Any) -> Iterator[tuple[Any, Any, bool]]:
        if isinstance(source, IndexedComponent_slice | list | tuple):
            for each in source:
                yield from self._members(each, model)
            return
        if not any(walk.has_type(source, ctype) for ctype in (*self._types, Block)):
            raise SelectionError(self._wrong_type(source))
        if walk.has_type(source, Param) and not walk.is_mutable(source):
            raise SelectionError(
                f"The Param '{source.name}' is immutable, so Pyomo has already replaced it by its numbers. "
                "Declare it with mutable=True."
            )
        if walk.root(source) is not None and walk.root(source) is not walk.root(model):
            raise SelectionError(
                f"'{source.name}' in {self!r} belongs to another model. Name the component of the model "
                "that you analyse; for a clone or an instance, that is its own copy."
            )
        for index, member in walk.items(source):
            if walk.has_type(source, Block):
                for ctype in self._types:
                    yield from ((walk.group_and_index(m)[1], m, True) for m in walk.members(member, ctype))
            else:
                yield index, member, False

    def _wrong_type(self, source: Any) -> str:
        return (
            f"{type(self).__name__} takes {self._takes}, but was given {_describe(source)}, of type "
            f"{type(source).__name__}. Pass the model's own components, such as model.x."
        )

    def _scales(self, members: list[Any], indices: list[Any]) -> Floats:
        """The scale of each member, NaN where it is relative."""
        if not isinstance(self.scale, Mapping):
            return np.full(len(members), self._one_scale(self.scale, ""))
        scales = []
        for member, index in zip(members, indices, strict=True):
            try:
                scales.append(self._one_scale(self.scale[index], member))
            except KeyError:
                raise SelectionError(
                    f"The scale of {self!r} has no entry for '{member.name}'. Add the index {index!r}, "
                    'with a number, "relative", or 0 to hold it.'
                ) from None
        return np.array(scales, dtype=float)

    def _limits(self, members: list[Any], indices: list[Any]) -> Floats:
        """The known lower (row 0) and upper (row 1) limit of each member."""
        if not isinstance(self.within, Mapping):
            return np.repeat(np.array(self._one_within(self.within, ""))[:, None], len(members), axis=1)
        table = self.within
        pairs = [self._one_within(table.get(i), member) for member, i in zip(members, indices, strict=True)]
        return np.array(pairs, dtype=float).reshape(-1, 2).T

    def _check_keys(self, indices: list[Any]) -> None:
        """A key that matches nothing is a slip that would silently change the answer."""
        known = set(indices)
        for option, table in (("scale", self.scale), ("within", self.within)):
            for key in table if isinstance(table, Mapping) else ():
                if key not in known:
                    raise SelectionError(
                        f"The {option} of {self!r} has the key {key!r}, which is no index of those "
                        "components. Correct or remove it."
                    )

    @property
    def _by_index(self) -> bool:
        return isinstance(self.scale, Mapping) or isinstance(self.within, Mapping)

    def _one_scale(self, scale: Any, member: Any) -> float:
        if isinstance(scale, str) and scale == "relative":
            return math.nan
        if not (isinstance(scale, Real) and 0 <= float(scale) < math.inf):
            cause = "negative" if isinstance(scale, Real) and scale < 0 else "not a finite number"
            raise SelectionError(
                f"The scale {scale!r} of {self._subject(member)} is {cause}. A scale is a size: pass "
                '"relative", a number from 0 up, or a dict of them by index.'
            )
        return float(scale)

    def _one_within(self, within: Any, member: Any) -> tuple[float, float]:
        try:
            lo, hi = (None, None) if within is None else within
            limits = (-math.inf if lo is None else float(lo), math.inf if hi is None else float(hi))
        except (TypeError, ValueError):
            limits = (math.nan, math.nan)
        if isinstance(within, str) or not limits[0] <= limits[1]:
            raise SelectionError(
                f"within={within!r} of {self._subject(member)} is not a pair of limits in order. Pass "
                "(lo, hi), with None for no limit, or a dict of such pairs by index."
            )
        return limits

    def _subject(self, member: Any) -> str:
        return repr(self) if isinstance(member, str) else f"'{member.name}' in {self!r}"


class Costs(Selection):
    """Vary the objective coefficients of these variables, or of all."""

    _types = (Var,)
    _takes = "variables and blocks"


class Rhs(Selection):
    """Vary the right-hand sides of these constraints, or of all."""

    _types = (Constraint,)
    _takes = "constraints and blocks"


class Bounds(Selection):
    """Vary the finite bounds of these variables, or of all."""

    _types = (Var,)
    _takes = "variables and blocks"


class Params(Selection):
    """Vary these mutable Params and fixed variables, or all that enter the data affinely."""

    _types = (Param, Var)
    _takes = "mutable Params, fixed variables and blocks"

    def _wrong_type(self, source: Any) -> str:
        if isinstance(source, Real):
            return (
                f"Params was given the plain number {source!r}, which is what a member of an immutable "
                "Param is. Declare the Param with mutable=True."
            )
        return super()._wrong_type(source)


def as_selections(vary: Any) -> list[Selection]:
    if vary is None:
        return [Costs(), Rhs()]
    selections = list(vary) if isinstance(vary, list | tuple) else [vary]
    for each in selections:
        if not isinstance(each, Selection):
            raise SelectionError(
                f"vary holds {_describe(each)}, which does not say what to vary. "
                "Use Costs(...), Rhs(...), Bounds(...) or Params(...), or a list of them."
            )
    if not selections:
        raise SelectionError("vary is empty. Name what varies, or leave it out for all costs and right-hand sides.")
    return selections


def _describe(source: Any) -> str:
    if isinstance(source, IndexedComponent_slice):
        return "<slice>"
    return str(source.name) if hasattr(source, "ctype") else repr(source)
