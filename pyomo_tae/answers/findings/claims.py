"""What a result claims: for each set of data that moves at once, how far it can move and what then holds."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import Bools


class Promise(Enum):
    """What holds within the ranges."""

    SAME_BASIS = auto()
    SAME_SOLUTION = auto()
    SAME_PRICES = auto()
    PLAN_OPTIMAL = auto()
    PLAN_WITHIN_THE_GAP = auto()
    PRICES_EXACT = auto()
    PRICES_WITHIN_THE_GAP = auto()
    DECISIONS_OPTIMAL = auto()
    DECISIONS_WITHIN_THE_GAP = auto()


class Claim(NamedTuple):
    """These data can move by the tolerance, and the promise holds. If not ``exact``, they may move further."""

    data: Bools
    tolerance: float
    promise: Promise
    exact: bool


def claims(findings: Findings) -> list[Claim]:
    """One for the costs and one for the right-hand sides, or one for all if keep= or some datum ties them together."""
    study, ranging = findings.study, findings.ranging
    (of_costs, of_bounds), exact = _promises(findings), ranging.exact_tolerances
    if findings.kept is not None:
        moves = study.moves_anything | findings.kept.milp.matters
        found = [Claim(moves, ranging.tolerance, promise_of_decisions(findings), all(exact))]
    elif study.keeps_only_the_basis:
        found = [Claim(study.moves_anything, ranging.tolerance, Promise.SAME_BASIS, all(exact))]
    else:
        found = [
            Claim(study.moves_costs, ranging.cost_tolerance, of_costs, exact[0]),
            Claim(study.moves_bounds, ranging.rhs_tolerance, of_bounds, exact[1]),
        ]
    return [claim for claim in found if claim.data.any()]


def promise_of_decisions(findings: Findings) -> Promise:
    return Promise.DECISIONS_WITHIN_THE_GAP if findings.allowed_loss else Promise.DECISIONS_OPTIMAL


def _promises(findings: Findings) -> tuple[Promise, Promise]:
    if findings.gap is None:
        return Promise.SAME_SOLUTION, Promise.SAME_PRICES
    if findings.allowed_loss == 0:
        return Promise.PLAN_OPTIMAL, Promise.PRICES_EXACT
    return Promise.PLAN_WITHIN_THE_GAP, Promise.PRICES_WITHIN_THE_GAP


def movers(findings: Findings, claim: Claim) -> Bools:
    """The data that the claim's tolerance speaks of; none if the LP that remains says nothing about them."""
    moving = claim.data & (findings.data.scale > 0)
    return moving & (not concerns_only_fixed_variables(findings, claim))


def concerns_only_fixed_variables(findings: Findings, claim: Claim) -> bool:
    data = findings.data
    return bool(data.idle[claim.data].all() and not (claim.data & (data.scale > 0) & findings.study.moves_bounds).any())


def costs_below_the_allowed_loss(findings: Findings) -> float | None:
    """What the varied costs add up to at today's plan, each by its size, if the allowed loss is more than that."""
    data, optimum = findings.data, findings.optimum
    moving = findings.study.moves_costs & (data.scale > 0)
    if not (findings.allowed_loss and moving.any()):
        return None
    amounts = np.abs(data.value) * (abs(data.directions.cost).T @ np.abs(optimum.values[: optimum.n]))
    total = float(amounts[moving].sum())
    return total if total < findings.allowed_loss else None
