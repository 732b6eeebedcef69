"""The analysis with a gap that a report suggests, where a tolerance is tiny or the varied costs are those of totals.

It moves the *leaders* as factors: the few components with the largest effects.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.asked import Asked
from pyomo_tae.answers.findings.claims import claims, movers
from pyomo_tae.answers.findings.families import Families
from pyomo_tae.answers.findings.gap import Gap
from pyomo_tae.answers.findings.record import Findings, once
from pyomo_tae.answers.findings.totals import as_costs, totals_with_varied_costs
from pyomo_tae.common.arrays import Bools, Floats, Ints, from_triplets, sums
from pyomo_tae.lp.basis.scenario import Scenario
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.totals.finding import NO_TOTAL
from pyomo_tae.parametric.warm import Warm
from pyomo_tae.vary.kinds import COST, FACTOR, PARAM

_TINY = 0.01  # a tolerance below this reads as a fragile plan
_ONE_PERCENT = Gap(0.01, relative=True, exact=None)
_ONE_UNIT = Gap(1, relative=False, exact=None)  # for an objective of 0, of which any share is 0
# On so many rows the far ends of the ranges can take very long. The tolerances are found first, and so survive a limit.
_MANY_ROWS, _TIME_LIMIT = 100_000, 120
_MOST_COSTS, _MOST_LIMITS, _MOST_TRIED = 3, 2, 4
_STEP = 0.01  # a factor that cannot move so far either way leaves next to no tolerance
_SLIGHT = 1e-3  # of the largest effect: not worth a name
_NO_EFFECT = 1e-9  # of the effects that were summed


class Part(NamedTuple):
    """One selection of the call."""

    selection: str
    names: tuple[str, ...]
    together: bool
    effective: bool = False


class Suggestion(NamedTuple):
    """With no ``parts``, it is the user's own call with the gap added."""

    parts: list[Part]
    gap: Gap
    fixing: bool
    time_limit: int | None

    @property
    def makes_factors(self) -> bool:
        return any(part.together for part in self.parts)


class _Leader(NamedTuple):
    selection: str
    name: str


class _Candidate(NamedTuple):
    leader: _Leader
    effect: float
    members: Ints


def with_little_room(findings: Findings) -> Bools:
    """The data whose tolerance reads as a fragile plan."""
    tight = np.zeros(len(findings.data.kind), dtype=bool)
    for claim in claims(findings):
        tight |= movers(findings, claim) & (claim.tolerance < _TINY)
    return tight


@once
def suggestion(findings: Findings) -> Suggestion | None:
    """For the data with little room; None if a gap cannot be combined with any of them. It may take a few solves."""
    tight, of_totals = with_little_room(findings), len(totals_with_varied_costs(findings)) > 0
    findings = as_costs(findings)
    gap = findings.gap or (_ONE_PERCENT if findings.optimum.objective else _ONE_UNIT)
    fixing = findings.optimum.fixes_integers
    parts = []
    for each in findings.asked:
        if each.selection == "Costs" and of_totals:
            parts += _largest_costs(findings, each, effective=True)
        elif not (findings.data.kind == FACTOR).any():
            parts += _parts(findings, each, tight)
    if not parts and _is_the_default(findings):  # no right-hand side has both an effect and room
        parts = _largest_costs(findings, findings.asked[0], effective=False)
    time_limit = _TIME_LIMIT if findings.data.lp.m > _MANY_ROWS else None
    return Suggestion(parts, gap, fixing, time_limit) if parts or not findings.study.directions.curved.any() else None


def _is_the_default(findings: Findings) -> bool:
    chosen = [(each.selection, each.names) for each in findings.asked]
    return chosen == [("Costs", ()), ("Rhs", ())] and not (findings.data.kind == FACTOR).any()


def _parts(findings: Findings, asked: Asked, tight: Bools) -> list[Part]:
    """The components that were named, or else those with the largest effects, if they are tight and take a gap."""
    data, selected = findings.data, _data_of(findings, asked.selection)
    not_zero = selected & ~data.idle & ((data.value != 0) | (data.relative & (data.scale > 0)))
    if asked.names is None or not (not_zero & tight).any():
        return []
    effective = asked.selection == "Costs" and bool(data.effective.any())
    if not asked.names and asked.selection == "Costs":
        return _largest_costs(findings, asked, effective)
    if not asked.names:
        # Bounds that were asked for have a part of their own, and no component may be named twice.
        others = {each.selection for each in findings.asked} - {asked.selection}
        leaders = [each for each in _leading_data(findings, asked, selected) if each.selection not in others]
        return [
            Part(selection, tuple(each.name for each in leaders if each.selection == selection), together=True)
            for selection in dict.fromkeys(each.selection for each in leaders)
        ]
    at = np.flatnonzero(selected)
    family = Families.of(map(findings.names.group, at.tolist())).number
    in_costs, in_bounds = (family[moves[at]] for moves in (findings.study.moves_costs, findings.study.moves_bounds))
    if (selected & findings.study.directions.curved).any() or np.isin(in_costs, in_bounds).any():
        return []  # as one factor, that Param would enter both regions
    return [Part(asked.selection, asked.names, together=True, effective=effective)]


def _largest_costs(findings: Findings, asked: Asked, effective: bool) -> list[Part]:
    leaders, components = _leading_costs(findings, asked, effective)
    if not leaders:
        return []
    # One factor on the whole objective changes no decision, so it would answer nothing.
    return [Part("Costs", tuple(each.name for each in leaders), components > 1, effective)]


def _data_of(findings: Findings, selection: str) -> Bools:
    data, of_row = findings.data, findings.data.owner >= findings.optimum.n
    return {
        "Costs": data.kind == COST,
        "Rhs": data.is_bound & of_row,
        "Bounds": data.is_bound & ~of_row,
        "Params": data.kind == PARAM,
    }.get(selection, np.zeros(len(data.kind), dtype=bool))


def _leading_costs(findings: Findings, asked: Asked, effective: bool) -> tuple[list[_Leader], int]:
    """The variables on which most money rests, and how many components have a cost at all."""
    data, optimum = findings.data, findings.optimum
    cost = data.accounts.totals.effective_cost if effective else data.lp.cost
    at = np.flatnonzero((cost != 0) & ~data.lp.fixed[: optimum.n])
    money = np.abs(cost * optimum.values[: optimum.n])
    found = _candidates(findings, asked, "Costs", at, at, money[at])
    count = len(Families.of(map(findings.labels.group, at.tolist())).names)
    return [each.leader for each in _largest(found)[:_MOST_COSTS]], count


def _leading_data(findings: Findings, asked: Asked, selected: Bools) -> list[_Leader]:
    """Among these right-hand sides, bounds or Params. A factor on each can take a gap, and leaves the LP feasible.

    Demand may be written as two equal bounds, so those stand beside the right-hand sides.
    """
    data, study, n = findings.data, findings.study, findings.optimum.n
    at, amount = np.flatnonzero(selected & (data.scale > 0)), findings.optimum.written.amount
    if asked.selection == "Rhs":  # the constant of a total is a cost, and one made of fixed integers is structure
        row, integers = data.owner[at] - n, data.lp.A @ (findings.optimum.values[:n] * findings.optimum.integer)
        structure = (data.value[at] == 0) & np.isclose(amount[at], -integers[row], atol=0)
        at = at[(data.accounts.totals.defined_by[row] == NO_TOTAL) & ~structure]
    found = _candidates(findings, asked, asked.selection, at, data.owner[at], (amount * findings.marginal)[at])
    if asked.selection == "Rhs":
        at = np.flatnonzero(data.lp.fixed[:n] & ~data.accounts.barred)
        found += _candidates(findings, asked, "Bounds", at, at, data.lp.lower[at] * findings.optimum.reduced[at])

    costs, limits, tried, warm = [], list[_Leader](), 0, Warm(study.vertex)
    for each in _largest(found):
        if each.leader.selection != asked.selection:
            direction = _of_bounds(findings, each.members)
        else:
            target = np.where(np.isin(np.arange(len(selected)), each.members), 0, -1)
            direction = study.directions.merged(target, amount, 1)
        if len(direction.entries) or not direction.moves_bounds.any():
            costs += [each.leader] * (not len(direction.entries))
        elif not direction.moves_costs.any() and len(limits) < _MOST_LIMITS and tried < _MOST_TRIED:
            tried += 1
            limits += [each.leader] * all(_is_feasible(warm, direction, step) for step in (_STEP, -_STEP))
    return [*costs[:_MOST_COSTS], *limits]


def _candidates(
    findings: Findings, asked: Asked, selection: str, members: Ints, owners: Ints, effects: Floats
) -> list[_Candidate]:
    """One for each family of these owners that has an effect, and a name by which the model finds it."""
    families = Families.of(map(findings.labels.group, owners.tolist()))
    total, size = (sums(families.number, each, len(families.names)) for each in (effects, np.abs(effects)))
    return [
        _Candidate(_Leader(selection, name), abs(total[k]), members[families.number == k])
        for k in np.flatnonzero(np.abs(total) > _NO_EFFECT * size).tolist()
        if (name := asked.name_of_family(families.first[k]))
    ]


def _largest(found: list[_Candidate]) -> list[_Candidate]:
    found = sorted(found, key=lambda each: -np.float32(each.effect))  # so that rounding splits no tie
    return [each for each in found if each.effect >= _SLIGHT * found[0].effect]


def _of_bounds(findings: Findings, some: Ints) -> Directions:
    """A factor on all the bounds of the family of these variables."""
    lp, n = findings.study.vertex.lp, findings.optimum.n
    family = Families.of(map(findings.labels.group, range(n))).number
    at = np.flatnonzero((family == family[some[0]]) & ~findings.data.accounts.barred)
    lower, upper = (
        from_triplets(np.where(np.isfinite(side[at]), side[at], 0.0), at, 0 * at, (lp.n + lp.m, 1))
        for side in (lp.lower, lp.upper)
    )
    return replace(Directions.none(lp, 1), lower=lower, upper=upper)


def _is_feasible(warm: Warm, direction: Directions, step: float) -> bool:
    """Today's basis mostly shows it without a solve."""
    change = np.array([step])
    if not Scenario(warm.vertex, direction, change).crossings():
        return True
    return warm.at(direction, change).outcome is Outcome.OPTIMAL
