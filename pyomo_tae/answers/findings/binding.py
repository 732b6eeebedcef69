"""What binds: the constraints and bounds that have a price."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.families import Families, turns
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import Bools, Floats, Ints, from_triplets, used_columns, with_data
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.inverse.tableau import Inverse
from pyomo_tae.lp.problem import BASIC, UPPER
from pyomo_tae.lp.regions.critical import value_moves
from pyomo_tae.model.components import Group
from pyomo_tae.vary.kinds import LB, RHS, UB


@dataclass(frozen=True)
class Binding:
    """A constraint, or the bound of a variable, that has a price."""

    entity: int
    name: str
    kind: int  # `LB` or `UB` for a variable, and `RHS` for a constraint
    group: Group
    use: float
    price: float  # for a unit of the number that the modeller wrote
    one_sided: bool
    in_family: tuple[int, int]  # how many of its family bind, and of how many


class Binds(NamedTuple):
    dearest: list[Binding]
    total: int


def binds(findings: Findings, most: int) -> Binds:
    """Dearest first, but the price of what is not used at all comes last.

    Prices of two components are in different units, so each gets its turn before any gets two.
    """
    optimum, labels = findings.optimum, findings.labels
    at = np.flatnonzero(_priced(findings))
    if not len(at):
        return Binds([], 0)
    use = _uses(findings)
    at = at[np.lexsort((-np.abs(optimum.reduced[at]), use[at] == 0))]
    family = Families.of(map(labels.group, range(optimum.own_entities))).number
    sizes, binding = np.bincount(family), np.bincount(family[at])
    chosen = at[np.sort(np.lexsort((turns(family[at]), use[at] == 0))[:most])]
    one_sided = _one_sided(findings, chosen)
    dearest = [
        Binding(
            entity=k,
            name=labels.name(k),
            kind=RHS if k >= optimum.n else UB if optimum.status[k] == UPPER else LB,
            group=labels.group(k),
            use=float(use[k]),
            price=float(optimum.written.entity_sign[k] * optimum.reduced[k]),
            one_sided=doubtful,
            in_family=(int(binding[family[k]]), int(sizes[family[k]])),
        )
        for k, doubtful in zip(chosen.tolist(), one_sided.tolist(), strict=True)
    ]
    return Binds(dearest, len(at))


def unvaried_bounds(findings: Findings) -> Ints:
    """The variables whose bound has a price but is not varied, dearest first."""
    at = np.flatnonzero((_priced(findings) & ~_varied(findings))[: findings.optimum.n])
    return at[np.argsort(-np.abs(findings.optimum.reduced[at]), kind="stable")]


def _priced(findings: Findings) -> Bools:
    """Left out are fixed variables, rows that hold nothing else, and a variable that is merely not negative."""
    optimum, lp = findings.optimum, findings.data.lp
    n, count = optimum.n, optimum.own_entities
    free = ~lp.fixed[:n]
    has_bound = (optimum.values[:n] != 0) | (optimum.status[:n] == UPPER)
    return np.r_[free & has_bound, lp.abs_A @ (1.0 * free) > 0][:count] & (optimum.reduced[:count] != 0)


def _varied(findings: Findings) -> Bools:
    """The variables and constraints whose bound moves. A fence that moves counts for its variable."""
    moved, count = findings.data.directions.moved_entities.copy(), findings.optimum.own_entities
    moved[findings.data.fences[moved[count:]]] = True
    return moved[:count]


def _one_sided(findings: Findings, entities: Ints) -> Bools:
    """A price may be one-sided if a move of its bound moves a basic entity that sits on a bound of its own."""
    vertex, optimum = findings.solution.vertex, findings.optimum
    degenerate, lp, count = np.flatnonzero(vertex.degenerate), vertex.lp, len(entities)
    if not len(degenerate):
        return np.zeros(count, dtype=bool)
    holder = np.arange(optimum.own_entities)  # the bound on which a variable sits may be a fence
    fences = np.flatnonzero(vertex.status[optimum.own_entities :] != BASIC)
    holder[findings.data.fences[fences]] = optimum.own_entities + fences
    units = from_triplets(np.ones(count), holder[entities], np.arange(count), (lp.n + lp.m, count))
    directions = replace(Directions.none(lp, count), lower=units, upper=units)
    moves = value_moves(vertex, Inverse(vertex.basis.factor, np.inf), directions, degenerate)
    return used_columns(moves.matrix(np.arange(len(degenerate))))


def _uses(findings: Findings) -> Floats:
    """Pyomo moves both sides of ``output <= capacity`` into a body of 0. The use is then that of either side."""
    optimum, A, constant = findings.optimum, findings.data.lp.A, findings.data.body_constant
    values = optimum.values[: optimum.own_entities]
    positive = with_data(A, np.maximum(A.data * values[A.indices], 0)) @ np.ones(optimum.n)
    one_side = np.r_[np.zeros(optimum.n), positive[: len(constant)] + np.maximum(constant, 0)]
    return np.where(values == 0, one_side, values)
