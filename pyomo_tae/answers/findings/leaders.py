"""The few components with the largest effects, which a report suggests to move as factors."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.asked import Asked
from pyomo_tae.answers.findings.families import Families
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_costs
from pyomo_tae.common.arrays import Bools, Floats, Ints, from_triplets, sums
from pyomo_tae.lp.basis.scenario import Scenario
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.totals.finding import NO_TOTAL
from pyomo_tae.parametric.warm import Warm

_MOST_COSTS, _MOST_LIMITS, _MOST_TRIED = 3, 2, 4
_STEP = 0.01  # a factor that cannot move so far either way leaves next to no tolerance
_SLIGHT = 1e-3  # of the largest effect: not worth a name
_NO_EFFECT = 1e-9  # of the effects that were summed


class Leader(NamedTuple):
    selection: str
    name: str


class _Candidate(NamedTuple):
    leader: Leader
    effect: float
    members: Ints


def leading_costs(findings: Findings, asked: Asked, effective: bool) -> tuple[list[Leader], int]:
    """The variables on which most money rests, and how many components have a cost at all."""
    data, optimum = findings.data, findings.optimum
    cost = data.accounts.totals.effective_cost if effective else data.lp.cost
    at = np.flatnonzero((cost != 0) & ~data.lp.fixed[: optimum.n])
    money = np.abs(cost * optimum.values[: optimum.n])
    found = _candidates(findings, asked, "Costs", at, at, money[at])
    count = len(Families.of(map(findings.labels.group, at.tolist())).names)
    return [each.leader for each in _largest(found)[:_MOST_COSTS]], count


def leading_data(findings: Findings, asked: Asked, own: Bools) -> list[Leader]:
    """Among these right-hand sides, bounds or Params. A factor on each can take a gap, and leaves the LP feasible.

    Demand may be written as two equal bounds, so those stand beside the right-hand sides.
    """
    findings = as_costs(findings)
    data, study, n = findings.data, findings.study, findings.optimum.n
    at, amount = np.flatnonzero(own & (data.scale > 0)), findings.optimum.written.amount
    if asked.selection == "Rhs":  # the constant of a total is a cost, and one made of fixed integers is structure
        row, integers = data.owner[at] - n, data.lp.A @ (findings.optimum.values[:n] * findings.optimum.integer)
        structure = (data.value[at] == 0) & np.isclose(amount[at], -integers[row], atol=0)
        at = at[(data.accounts.totals.defined_by[row] == NO_TOTAL) & ~structure]
    found = _candidates(findings, asked, asked.selection, at, data.owner[at], (amount * findings.marginal)[at])
    if asked.selection == "Rhs":
        at = np.flatnonzero(data.lp.fixed[:n] & ~data.accounts.barred)
        found += _candidates(findings, asked, "Bounds", at, at, data.lp.lower[at] * findings.optimum.reduced[at])

    costs, limits, tried, warm = [], list[Leader](), 0, Warm(study.vertex)
    for each in _largest(found):
        if each.leader.selection != asked.selection:
            direction = _of_bounds(findings, each.members)
        else:
            target = np.where(np.isin(np.arange(len(own)), each.members), 0, -1)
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
        _Candidate(Leader(selection, name), abs(total[k]), members[families.number == k])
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
