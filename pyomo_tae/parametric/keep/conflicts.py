"""Name constraints and bounds that cannot hold together.

With a choice fixed, the dual ray of the LP names them. But another choice of the free integers might satisfy those
that it names. So the MILP is solved with only those, and if it has a solution, that choice's ray adds more.

Invariant: what is returned has no solution in whole numbers, with the decisions kept if they are to be.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.lp.events import NO_CONFLICT, NO_ENTITY
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.parametric.keep.branching import Choice
from pyomo_tae.parametric.keep.optima import Optima

_MOST_CHOICES = 10


def conflict(optima: Optima, point: Floats, keeping: bool) -> Ints:
    """The MILP's entities at a point where it is infeasible, with its rows first. Empty if none can be named."""
    lifted, milp = optima.lifted, optima.milp
    lp = lifted.at(point, point, keeping)
    weight, choice = np.zeros(lp.n + lp.m), None  # the relaxation comes first, since its ray holds for every choice
    with suppress(NoOptimum):
        for _ in range(_MOST_CHOICES):
            solved = optima.solved(choice, 0 * point, point, keeping)[1]
            ray = solved.ray if solved.outcome is Outcome.INFEASIBLE else None
            if solved.crossed is not None:
                return lifted.origin[[solved.crossed]]
            if ray is not None:
                weight = np.maximum(weight, np.abs(ray))
            elif choice is not None:
                break
            if ray is not None and choice is None:
                return _named(optima, weight)
            rows = (np.arange(len(weight)) < lp.n) | (weight > 0)
            lower, upper = np.where(rows, lp.lower, -np.inf), np.where(rows, lp.upper, np.inf)
            part = replace(lp, cost=np.zeros(lp.n), lower=lower, upper=upper)
            choice = optima.branching.best(part, _take_on_trust) if len(milp.integers) else None
            if choice is None:
                return _named(optima, weight, with_integers=True)
    return NO_CONFLICT


def _take_on_trust(_: Choice) -> float:
    """A choice that only seems to satisfy the rows costs one more round, and nothing else."""
    return 0.0


def _named(optima: Optima, weight: Floats, with_integers: bool = False) -> Ints:
    """The rows that a datum moves come first, since a reader knows them, then the others, and then the variables."""
    lifted, n = optima.lifted, optima.milp.lp.n
    weight = weight.copy()
    if with_integers:  # the argument may rest on the bounds of any variable in these rows
        weight[: lifted.lp.n] += lifted.lp.abs_A.T @ (1.0 * (weight[lifted.lp.n :] > 0)) > 0
    moved = np.r_[np.zeros(lifted.lp.n), lifted.lp.abs_A[:, lifted.data_columns] @ np.ones(len(lifted.of_bounds))] > 0
    at = np.flatnonzero((weight > 0) & (lifted.origin != NO_ENTITY))
    entities = lifted.origin[at[np.lexsort((lifted.origin[at] < n, ~moved[at]))]]
    return entities[np.sort(np.unique(entities, return_index=True)[1])]
