"""The varied data of a model: each datum's owner, value, scale, limits and direction."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, keep_entries, per_entry, used_columns
from pyomo_tae.errors import SelectionError
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.problem import LP
from pyomo_tae.lp.totals.conversion import Conversion
from pyomo_tae.model.domains import read_bounds
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Member, Model
from pyomo_tae.vary import checks, coefficients, factors, params, totals
from pyomo_tae.vary.factors import Factor
from pyomo_tae.vary.inputs.parts import Placed, moved_bounds, place
from pyomo_tae.vary.inputs.selection import Inputs
from pyomo_tae.vary.inputs.survey import Input, Survey
from pyomo_tae.vary.kinds import COEFFICIENT, COST, FACTOR, INPUT, KINDS, LB, PARAM, RHS, UB
from pyomo_tae.vary.left_out import LeftOut, grouped
from pyomo_tae.vary.parts import NOBODY, Part, bound_parts, cost_parts, rhs_parts
from pyomo_tae.vary.picks import Pick, pick_entities
from pyomo_tae.vary.selections import Bounds, Coefficients, Costs, Params, Rhs, Selection, options_of
from pyomo_tae.vary.symbols import Symbols


class _Source(NamedTuple):
    """How a selection becomes data."""

    pick: Callable[..., Pick]
    parts: Callable[[Pick, Reading, LP], Sequence[Part]]
    kinds: tuple[int, ...]  # those that have suffixes even when they are empty, so that scripts can rely on them


# `Params` is apart, since its symbols must be known before the model is read.
_SOURCES = {
    Costs: _Source(pick_entities, cost_parts, (COST,)),
    Rhs: _Source(pick_entities, rhs_parts, (RHS,)),
    Bounds: _Source(pick_entities, bound_parts, (LB, UB)),
    Coefficients: _Source(coefficients.pick_entries, coefficients.coefficient_parts, (COEFFICIENT,)),
}


@dataclass(frozen=True)
class Data:
    """``owner`` is a position in ``components``: the LP's entities, fences included, and then the symbols.

    The inputs and then the factors come last, in the order of ``inputs`` and ``factors``. Their owner is `NOBODY`.
    """

    lp: LP
    components: list[Member]
    fences: Ints  # the column that each extra row of the LP guards
    body_constant: Floats
    kind: Ints
    owner: Ints
    partner: Ints  # the variable of a coefficient; otherwise `NOBODY`
    value: Floats
    amount: Floats  # what a factor on the datum would multiply, as in `Part`
    scale: Floats
    relative: Bools
    limits: Floats
    directions: Directions
    offset: Floats  # the derivative of the objective's constant
    idle: Bools  # with the integers fixed: the data that concern only fixed variables
    dead_rows: bool  # whether some of those are held, or kept out of a factor, for it
    inputs: Placed | None
    factors: list[Factor]
    empty_factors: list[str]
    left_out: list[LeftOut]
    everything: bool  # no selection names components, and none leaves any out
    kinds: list[str]  # those that get suffixes
    accounts: totals.Accounts
    effective: Bools  # the variables whose effective cost varies
    conversion: Conversion | None  # both forms of the directions, if some data are prices in totals

    @property
    def is_bound(self) -> Bools:
        """The data that are a right-hand side or a bound of their owner."""
        return np.isin(self.kind, (RHS, LB, UB))

    @cached_property
    def held_inputs(self) -> Bools:
        """The inputs that have no direction, and so no range. One that merely has a scale of 0 is not among them."""
        held = self.kind == INPUT
        held[held] = self.inputs.survey.held if self.inputs else []
        return held

    def input(self, at: int) -> Input:
        assert self.inputs is not None
        return self.inputs.survey.inputs[at - len(self.kind) + len(self.factors)]

    def factor(self, at: int) -> Factor:
        return self.factors[at - len(self.kind) + len(self.factors)]


def collect(
    selections: list[Selection],
    symbols: Symbols,
    model: Model,
    reading: Reading,
    fixing: bool,
    inputs: Survey | None = None,
) -> Data:
    """``fixing`` is whether the integers are fixed."""
    picks = [_source(each).pick(each, model, reading) for each in selections if not isinstance(each, Params | Inputs)]
    bounded = np.zeros(reading.lp.n, dtype=bool)
    for pick in picks:
        if isinstance(pick.selection, Bounds):
            bounded[pick.at] = True
    bounds = read_bounds(
        reading, bounded, trace=bool(symbols.members), moved=moved_bounds(inputs, reading) if inputs else None
    )
    lp = bounds.fenced(reading.lp)
    fences = np.array([fence.column for fence in bounds.fences], dtype=np.int64)
    entities = [*reading.variables, *reading.constraints, *(reading.variables[at] for at in fences)]
    components = [*entities, *symbols.members]

    accounts = totals.Accounts.of(reading, lp)
    effective = totals.effective_parts(picks, accounts, reading.sense)
    parts = [
        part
        for pick in picks
        for part in (
            [effective[id(pick)]] if id(pick) in effective else _source(pick.selection).parts(pick, reading, lp)
        )
    ]
    checks.check_once(parts, symbols, components)
    traced = params.trace(reading, lp, bounds, symbols)
    for part in parts if symbols.members else ():
        checks.check_independent(part, traced, symbols, components)
    parts += [params.symbol_part(pick, symbols, traced, len(entities)) for pick in symbols.picks]
    constant_slopes, placed = np.r_[np.zeros(len(entities)), traced.offset], None
    offsets = [constant_slopes[part.owner] for part in parts]
    if inputs is not None:
        of_inputs, placed = place(inputs, reading, bounds, parts, components)
        parts, offsets = [*parts, of_inputs], [*offsets, np.where(inputs.held, 0.0, placed.offset)]
    obstacles = symbols.passed_over + traced.obstacles

    directions = Directions.joined([part.directions for part in parts]).folding(lp).detaching(lp)
    idle, blocked = _idle(directions, reading) if fixing else np.zeros((2, directions.count), dtype=bool)
    held = blocked & ~_column(parts, "insisted")
    ends = np.cumsum([len(part.owner) for part in parts])
    gathered = factors.gather(parts, np.split(~held, ends[:-1]), components)
    table = _Table.of(parts, gathered, held)

    _check_limits(table, gathered.found, components)
    relative = np.isnan(table.scale)
    data = Data(
        lp=lp,
        components=components,
        fences=fences,
        body_constant=reading.body_constant,
        kind=table.kind,
        owner=table.owner,
        partner=table.partner,
        value=table.value + 0.0,  # no negative zeros
        amount=table.amount + 0.0,
        scale=np.where(relative, table.size, table.scale),
        relative=relative,
        limits=table.limits,
        directions=table.merged(directions),
        offset=table.summed(np.concatenate(offsets) * table.weight),
        idle=table.summed(1.0 * (~idle & (table.weight != 0))) == 0,
        dead_rows=bool(held.any()),
        inputs=placed,
        factors=gathered.found,
        empty_factors=gathered.empty,
        left_out=grouped(obstacles),
        everything=not obstacles and all(map(_takes_all, selections)),
        kinds=_kinds(selections, table.kind),
        accounts=accounts,
        effective=np.isin(np.arange(lp.n), np.concatenate([[NOBODY], *(part.owner for part in effective.values())])),
        conversion=None,
    )
    return _with_prices_as_costs(data, reading, fixing)


def _with_prices_as_costs(data: Data, reading: Reading, fixing: bool) -> Data:
    """With the data that are prices in the definitions of totals turned into costs."""
    conversion = totals.prices_as_costs(data.accounts, data.directions, data.scale, reading.integer)
    if conversion is None:
        return data
    totals.check_apart(conversion, data.effective, reading.variables)
    idle = np.where(conversion.converted, _idle(conversion.as_costs, reading)[0] & fixing, data.idle)
    offset = data.offset + reading.sense * conversion.constant
    return replace(data, directions=conversion.as_costs, offset=offset, idle=idle, conversion=conversion)


def _source(selection: Selection) -> _Source:
    return next(source for cls, source in _SOURCES.items() if isinstance(selection, cls))


def _takes_all(selection: Selection) -> bool:
    return not (selection.components or callable(selection.together) or isinstance(selection, Coefficients))


def _column(parts: list[Part], name: str) -> np.ndarray:
    return np.concatenate([getattr(part, name) for part in parts], axis=-1)


@dataclass(frozen=True)
class _Table:
    """The final data. Datum ``k`` of the parts moves by ``weight[k]`` for each unit of number ``target[k]``."""

    kind: Ints
    owner: Ints
    partner: Ints
    value: Floats
    amount: Floats
    size: Floats
    scale: Floats
    limits: Floats
    target: Ints
    weight: Floats

    @classmethod
    def of(cls, parts: list[Part], gathered: factors.Factors, held: Bools) -> "_Table":
        """In the order of kinds, then of the model, so that the order of ``vary`` changes nothing."""
        lengths = [len(part.owner) for part in parts]
        kind, owner, partner = (
            np.repeat([part.kind for part in parts], lengths),
            *(_column(parts, name) for name in ("owner", "partner")),
        )
        plain = np.flatnonzero(np.repeat([not options_of(part.selection).makes_factors for part in parts], lengths))
        plain = plain[np.lexsort((partner[plain], owner[plain], kind[plain]))]
        number, found, amount = np.concatenate(gathered.number), gathered.found, _column(parts, "amount")
        target = np.where(number == NOBODY, NOBODY, len(plain) + number)
        target[plain] = np.arange(len(plain))
        ones, nobody = np.ones(len(found)), np.full(len(found), NOBODY)
        limits = np.array([factor.limits for factor in found]).reshape(-1, 2).T
        return cls(
            kind=np.r_[kind[plain], np.full(len(found), FACTOR)],
            owner=np.r_[owner[plain], nobody],
            partner=np.r_[partner[plain], nobody],
            value=np.r_[_column(parts, "value")[plain], ones],
            amount=np.r_[amount[plain], ones],
            size=np.r_[np.where(held, 0.0, np.abs(amount))[plain], ones],
            scale=np.r_[np.where(held, np.nan, _column(parts, "scale"))[plain], [factor.scale for factor in found]],
            limits=np.hstack([_column(parts, "limits")[:, plain], limits]),
            target=target,
            weight=np.where(number == NOBODY, 1.0, amount),
        )

    def merged(self, directions: Directions) -> Directions:
        unchanged = np.array_equal(self.target, np.arange(len(self.kind))) and (self.weight == 1).all()
        return directions if unchanged else directions.merged(self.target, self.weight, len(self.kind))

    def summed(self, values: Floats) -> Floats:
        kept = self.target != NOBODY
        return np.bincount(self.target[kept], values[kept], len(self.kind)).astype(float)


def _idle(directions: Directions, reading: Reading) -> tuple[Bools, Bools]:
    """The data that concern only fixed variables, and those of them that move a row, which they could only break."""
    lp, fixed, dead = reading.lp, reading.fixed, np.zeros(directions.lower.shape[0], dtype=bool)
    dead[lp.n : lp.n + lp.m] = lp.abs_A @ (1.0 * ~fixed) == 0

    def touching(matrix: Sparse, rows: Bools) -> Bools:
        return used_columns(keep_entries(matrix, per_entry(matrix, rows)))

    live = touching(directions.cost, ~fixed) | touching(directions.lower, ~dead) | touching(directions.upper, ~dead)
    folded = np.bincount(directions.folded.datum, minlength=directions.count) > 0
    idle = ~(live | directions.moves_matrix) & (directions.moves_costs | directions.moves_bounds | folded)
    return idle, idle & directions.moves_bounds


def _kinds(selections: list[Selection], present: Ints) -> list[str]:
    plain = (each for each in selections if not (options_of(each).makes_factors or isinstance(each, Inputs)))
    asked = {kind for each in plain for kind in ((PARAM,) if isinstance(each, Params) else _source(each).kinds)}
    kinds = sorted(asked.union(np.flatnonzero(np.bincount(present)).tolist()))
    return [KINDS[kind].name for kind in kinds if KINDS[kind].has_suffixes]


def _check_limits(table: _Table, found: list[Factor], components: list[Member]) -> None:
    lo, hi = table.limits
    for at in np.flatnonzero((table.value < lo) | (table.value > hi))[:1]:
        if table.kind[at] == FACTOR:
            name = f"factor '{found[at - len(lo) + len(found)].name}'"
        else:
            name = checks.datum_name(table.kind[at], table.owner[at], table.partner[at], components)
        raise SelectionError(
            f"The {name} is {table.value[at]:.12g} today, which is outside "
            f"within=({lo[at]:.12g}, {hi[at]:.12g}). Limits are absolute values: widen them to include today's."
        )
