"""The varied data of a model: each datum's owner, value, scale, limits and direction."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, from_triplets
from pyomo_tae.errors import SelectionError
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.problem import LP
from pyomo_tae.model.components import group_of
from pyomo_tae.model.domains import read_bounds
from pyomo_tae.model.reading import Reading
from pyomo_tae.vary import params
from pyomo_tae.vary.kinds import COST, KIND_NAMES, KIND_NOUNS, LB, PARAM, RHS, UB
from pyomo_tae.vary.obstacles import Obstacle
from pyomo_tae.vary.picks import Pick, Symbols, pick_entities
from pyomo_tae.vary.selections import Bounds, Costs, Params, Rhs, Selection


@dataclass(frozen=True)
class LeftOut:
    """The members of one component that `Params` passed over for one reason, and the first of them."""

    group: str
    count: int
    name: str
    why: str


@dataclass(frozen=True)
class Data:
    """``owner`` is a position in ``components``: the LP's entities, fences included, and then the symbols."""

    lp: LP
    components: list[Any]
    fences: Ints  # the column that each extra row of the LP guards
    body_constant: Floats
    kind: Ints
    owner: Ints
    value: Floats
    scale: Floats
    relative: Bools
    limits: Floats
    directions: Directions
    offset: Floats  # the derivative of the objective's constant
    left_out: list[LeftOut]
    everything: bool  # no selection names components
    kinds: list[str]  # those that get suffixes

    @property
    def is_bound(self) -> Bools:
        """The data that are a right-hand side or a bound of their owner."""
        return np.isin(self.kind, (RHS, LB, UB))


@dataclass(frozen=True)
class _Part:
    kind: Ints
    owner: Ints
    value: Floats
    size: Floats  # the scale, if it is relative
    scale: Floats
    limits: Floats


def collect(selections: list[Selection], symbols: Symbols, model: Any, reading: Reading) -> Data:
    picks = [pick_entities(each, model, reading) for each in selections if not isinstance(each, Params)]
    bounded = np.zeros(reading.lp.n, dtype=bool)
    for pick in picks:
        if isinstance(pick.selection, Bounds):
            bounded[pick.at] = True
    bounds = read_bounds(reading, bounded, trace=bool(symbols.members))
    lp = bounds.fenced(reading.lp)
    fences = np.array([fence.column for fence in bounds.fences], dtype=np.int64)
    components = [*reading.variables, *reading.constraints, *(reading.variables[at] for at in fences)]

    plain = _joined([part for pick in picks for part in _entity_parts(pick, reading)])
    directions = _unit_directions(plain, lp, reading.sense)
    whole, offset, left_out = (
        plain,
        np.zeros(len(plain.kind)),
        [(member, Obstacle(why, ())) for member, why in symbols.passed_over],
    )
    _check_once(plain, symbols, components)
    if symbols.members:
        traced = params.trace(reading, lp, bounds, symbols)
        used = np.flatnonzero(traced.usable)
        _check_independent(plain, directions, traced, symbols, components)
        whole = _joined(
            [plain, *(_symbol_part(pick, symbols, traced.usable, len(components)) for pick in symbols.picks)]
        )
        directions = Directions(
            *(
                sp.hstack([getattr(directions, name), getattr(traced.directions, name)[:, used]], format="csr")
                for name in ("cost", "lower", "upper")
            )
        )
        offset = np.concatenate([offset, traced.offset[used]])
        left_out += traced.obstacles
        components += symbols.members

    _check_limits(whole, components)
    relative = np.isnan(whole.scale)
    return Data(
        lp=lp,
        components=components,
        fences=fences,
        body_constant=reading.body_constant,
        kind=whole.kind,
        owner=whole.owner,
        value=whole.value + 0.0,  # no negative zeros
        scale=np.where(relative, whole.size, whole.scale),
        relative=relative,
        limits=whole.limits,
        directions=directions,
        offset=offset,
        left_out=_grouped(left_out),
        everything=not any(selection.components for selection in selections),
        kinds=_kinds(selections, whole),
    )


def _grouped(obstacles: list[tuple[Any, Obstacle]]) -> list[LeftOut]:
    groups: dict[tuple[int, str], list[tuple[Any, Obstacle]]] = {}
    for member, obstacle in obstacles:
        groups.setdefault((id(group_of(member)), obstacle.text), []).append((member, obstacle))
    firsts = ((len(group), *group[0]) for group in groups.values())
    return [LeftOut(group_of(member).name, count, member.name, str(why)) for count, member, why in firsts]


def _kinds(selections: list[Selection], part: _Part) -> list[str]:
    """What was asked for has suffixes even if it is empty, so that scripts can rely on them."""
    asked = {Costs: [COST], Rhs: [RHS], Bounds: [LB, UB], Params: [PARAM]}
    kinds = {kind for cls, own in asked.items() if any(isinstance(s, cls) for s in selections) for kind in own}
    return [KIND_NAMES[kind] for kind in sorted(kinds.union(np.flatnonzero(np.bincount(part.kind)).tolist()))]


def _entity_parts(pick: Pick, reading: Reading) -> list[_Part]:
    lp, at = reading.lp, pick.at

    def part(kind: int, keep: Bools, first: int, value: Floats, fallback: Floats | float = 0.0) -> _Part:
        size = np.abs(np.where(value == 0, fallback, value))
        kinds = np.full(np.count_nonzero(keep), kind)
        return _Part(kinds, first + at[keep], value[keep], size[keep], pick.scale[keep], pick.limits[:, keep])

    if isinstance(pick.selection, Costs):
        return [part(COST, np.ones(len(at), dtype=bool), 0, reading.sense * lp.cost[at])]
    if isinstance(pick.selection, Rhs):
        lower, upper, constant = reading.row_lower[at], reading.row_upper[at], reading.row_constant[at]
        two_sided = np.isfinite(lower) & np.isfinite(upper) & ~reading.equality[at]
        return [
            part(RHS, ~two_sided, lp.n, np.where(np.isfinite(upper), upper, lower), constant),
            part(LB, two_sided, lp.n, lower, constant),
            part(UB, two_sided, lp.n, upper, constant),
        ]
    return [part(kind, np.isfinite(bound), 0, bound) for kind, bound in ((LB, lp.lower[at]), (UB, lp.upper[at]))]


def _symbol_part(pick: Pick, symbols: Symbols, usable: Bools, first: int) -> _Part:
    keep = usable[pick.at]
    value = symbols.values[pick.at[keep]]
    return _Part(
        np.full(len(value), PARAM), first + pick.at[keep], value, np.abs(value), pick.scale[keep], pick.limits[:, keep]
    )


def _joined(parts: list[_Part]) -> _Part:
    """In the order of kinds, then of the model, so that the order of ``vary`` changes nothing."""
    whole, real = np.zeros(0, dtype=np.int64), np.zeros(0)
    parts = [_Part(whole, whole, real, real, real, np.zeros((2, 0))), *parts]
    columns = [np.concatenate(column, axis=-1) for column in zip(*(vars(part).values() for part in parts), strict=True)]
    order = np.lexsort((columns[1], columns[0]))
    return _Part(*(column[..., order] for column in columns))


def _unit_directions(part: _Part, lp: LP, sense: int) -> Directions:
    def units(keep: Bools, rows: int, value: float = 1.0) -> Sparse:
        data = np.flatnonzero(keep)
        return from_triplets(np.full(len(data), value), part.owner[data], data, (rows, len(keep)))

    rhs, entities = part.kind == RHS, lp.n + lp.m
    return Directions(
        units(part.kind == COST, lp.n, sense),
        units((part.kind == LB) | (rhs & np.isfinite(lp.lower[part.owner])), entities),
        units((part.kind == UB) | (rhs & np.isfinite(lp.upper[part.owner])), entities),
    )


def _datum(part: _Part, at: int, components: list[Any]) -> str:
    return f"{KIND_NOUNS[part.kind[at]]} of '{components[part.owner[at]].name}'"


def _check_once(plain: _Part, symbols: Symbols, components: list[Any]) -> None:
    remedy = "is named twice in vary. Name each datum once; a dict gives members their own scales."
    for at in np.flatnonzero((np.diff(plain.kind) == 0) & (np.diff(plain.owner) == 0))[:1]:
        raise SelectionError(f"The {_datum(plain, at, components)} {remedy}")
    seen: set[int] = set()
    for member in symbols.members:
        if id(member) in seen:
            raise SelectionError(f"'{member.name}' {remedy}")
        seen.add(id(member))


def _check_independent(
    plain: _Part, directions: Directions, traced: params.Traced, symbols: Symbols, components: list[Any]
) -> None:
    for own, through in (
        (directions.cost, traced.directions.cost),
        (directions.lower, traced.lower_owners),
        (directions.upper, traced.upper_owners),
    ):
        shared = (own.T @ through).tocoo()
        for k in np.flatnonzero(traced.usable[shared.col])[:1]:
            raise SelectionError(
                f"The {_datum(plain, shared.row[k], components)} is named twice in vary: directly, and through "
                f"'{symbols.members[shared.col[k]].name}', on which it depends. Vary one or the other."
            )


def _check_limits(part: _Part, components: list[Any]) -> None:
    lo, hi = part.limits
    for at in np.flatnonzero((part.value < lo) | (part.value > hi))[:1]:
        raise SelectionError(
            f"The {_datum(part, at, components)} is {part.value[at]:.12g} today, which is outside "
            f"within=({lo[at]:.12g}, {hi[at]:.12g}). Limits are absolute values: widen them to include today's."
        )
