"""Gather the data that move together into factors, and name those."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from pyomo_tae.common.arrays import Bools, Ints
from pyomo_tae.errors import SelectionError
from pyomo_tae.model import components as walk
from pyomo_tae.model.types import Component, Member
from pyomo_tae.vary.kinds import COST, LB, PARAM, RHS, UB
from pyomo_tae.vary.parts import NOBODY, Part
from pyomo_tae.vary.selections import Bounds, Coefficients, Selection, options_of

_UNLIMITED = (-math.inf, math.inf)


@dataclass
class Factor:
    """Data that move in proportion. ``key`` is what `Result.factor` knows it by."""

    key: Hashable
    given: bool  # named by the user, and not after a component
    scale: float = math.nan
    limits: tuple[float, float] = _UNLIMITED
    count: int = 0  # of its data that are not 0
    roles: list[int] = field(default_factory=list)  # what they are, each as in `role_of`

    @property
    def name(self) -> str:
        return ", ".join(map(str, self.key)) if isinstance(self.key, tuple) else str(self.key)


@dataclass(frozen=True)
class Factors:
    """``number`` has, for each part, the factor of each datum; `NOBODY` if it is in none."""

    found: list[Factor]
    number: list[Ints]
    empty: list[str]  # names that a function returned only for zeros


def role_of(kind: int, of_row: bool) -> int:
    """The kind, but with `RHS` for any side of a constraint, and `LB` for either bound of a variable."""
    return kind if kind not in (RHS, LB, UB) else RHS if of_row else LB


def gather(parts: list[Part], moving: list[Bools], components: list[Member]) -> Factors:
    """Only the ``moving`` data of each part join its factors."""
    factors: dict[Hashable, Factor] = {}
    names = _ComponentNames(parts, components)
    keys = [_keys(part, names) for part in parts]
    used: dict[int, set[Hashable]] = {}
    for part, (distinct, which), chosen in zip(parts, keys, moving, strict=True):
        live = np.flatnonzero(chosen & (part.amount != 0) & (which != NOBODY))
        local, counts = np.unique(which[live], return_counts=True)
        for k, count in zip(local.tolist(), counts.tolist(), strict=True):
            key = distinct[k]
            factor = factors.setdefault(key, Factor(key, part.selection.together is not True))
            factor.count += count
            role = role_of(part.kind, of_row=not isinstance(part.selection, Bounds))
            factor.roles += [role] * (role not in factor.roles)
        used.setdefault(id(part.selection), set()).update(distinct)

    for selection in {id(part.selection): part.selection for part in parts}.values():
        if options_of(selection).makes_factors:
            selected = [factors[key] for key in used[id(selection)] if key in factors]
            _check_some(selection, selected, nothing_varies=not factors and not any(_is_plain(part) for part in parts))
            for factor in selected:
                _adopt_options(factor, selection)

    position = {key: at for at, key in enumerate(factors)}
    number = [
        np.where(chosen, np.array([*(position.get(key, NOBODY) for key in distinct), NOBODY])[which], NOBODY)
        for (distinct, which), chosen in zip(keys, moving, strict=True)
    ]
    by_function = (key for part, (of_part, _) in zip(parts, keys, strict=True) if part.factor_names for key in of_part)
    empty = [Factor(key, True).name for key in dict.fromkeys(by_function) if key not in factors]
    return Factors(list(factors.values()), number, empty)


def _is_plain(part: Part) -> bool:
    return len(part.owner) > 0 and not options_of(part.selection).makes_factors


class _ComponentNames:
    """The names for ``together=True``. Like-named components of indexed blocks get the same one."""

    def __init__(self, parts: list[Part], components: list[Member]) -> None:
        self._components = components
        self._costs_too = any(part.kind == COST and part.selection.together is True for part in parts)

    def of(self, part: Part) -> list[Hashable]:
        suffix = {Bounds: " bounds", Coefficients: " coefficients"}.get(type(part.selection), "")
        known: dict[int, str] = {}
        names: list[Hashable] = []
        for owner in part.owner.tolist():
            member = self._components[owner]
            group = walk.group_and_index(member)[0] if walk.is_kernel(member) else member.parent_component()
            if (name := known.get(id(group))) is None:
                # A fixed variable's cost and its value are two factors.
                clash = part.kind == PARAM and self._costs_too and member.is_variable_type()
                name = known[id(group)] = _generic_name(group) + (" value" if clash else suffix)
            names.append(name)
        return names


def _generic_name(component: Component) -> str:
    """Its full name, with ``*`` for the index of each block above it."""
    kernel = walk.is_kernel(component)
    block = component.parent if kernel else component.parent_block()
    if block is None or (block.parent if kernel else block.parent_block()) is None:
        return str(component.name)
    group = walk.group_and_index(block)[0]
    indexed = group is not block if kernel else group.is_indexed()
    return f"{_generic_name(group)}{'[*]' * indexed}{component.name.removeprefix(block.name)}"


def _keys(part: Part, names: _ComponentNames) -> tuple[list[Hashable], Ints]:
    """The distinct names of a part's factors, and which of them each datum has."""
    together, count = part.selection.together, len(part.owner)
    if not options_of(part.selection).makes_factors:
        return [], np.full(count, NOBODY)
    if isinstance(together, str):
        return [together], np.zeros(count, dtype=np.int64)
    position: dict[Hashable, int] = {}
    each = names.of(part) if part.factor_names is None else part.factor_names
    which = [position.setdefault(key, len(position)) for key in each]
    return list(position), np.array(which, dtype=np.int64)


def _check_some(selection: Selection, factors: list[Factor], nothing_varies: bool) -> None:
    """A search of the whole model may find only zeros, as long as something else varies."""
    if factors or (selection.together is True and not selection.components and not nothing_varies):
        return
    which = f"The factor '{selection.together}' of" if isinstance(selection.together, str) else "Every factor of"
    raise SelectionError(
        f"{which} {selection!r} is empty or has nothing but zeros, which stay 0 whatever multiplies them. "
        "Name data that are not 0, or leave out together= and give them a scale."
    )


def _adopt_options(factor: Factor, selection: Selection) -> None:
    """Of the selections that share a factor, any may give its scale and its limits."""
    options = options_of(selection)
    scale, limits = options.one_scale(options.scale), options.one_within(options.within)
    for option, clash in (
        ("scale", abs(scale - factor.scale) > 0),
        ("within", _UNLIMITED not in (limits, factor.limits) and limits != factor.limits),
    ):
        if clash:
            raise SelectionError(
                f"The factor '{factor.name}' is given one {option} by {selection!r} and another by a selection "
                "that shares it. Give it once, or the same each time."
            )
    factor.scale = factor.scale if math.isnan(scale) else scale
    factor.limits = factor.limits if limits == _UNLIMITED else limits
