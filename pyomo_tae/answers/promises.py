"""What the ranges promise, for each set of data that moves at once."""

from typing import NamedTuple

from pyomo_tae.answers.findings import Findings
from pyomo_tae.common.arrays import Bools


class Promise(NamedTuple):
    """``kept`` ends "All costs can move by 5% at once", and ``broken`` says why a tolerance is 0."""

    kept: str
    broken: str = "some small changes alter the basis"


class Claim(NamedTuple):
    """These data can move by the tolerance, and the promise holds. If not ``exact``, they may move further."""

    data: Bools
    tolerance: float
    promise: Promise
    exact: bool


_SOLUTION = Promise(" without changing the solution")
_PRICES = Promise(" without changing the shadow prices")
_BASIS = Promise(" without changing the basis")


def claims(findings: Findings) -> list[Claim]:
    """One for the costs and one for the right-hand sides, or one for all if some datum ties them together."""
    study, ranging = findings.study, findings.ranging
    (of_costs, of_bounds), exact = _promises(findings), ranging.exact_tolerances
    if study.keeps_only_the_basis:
        tolerance = min(ranging.cost_tolerance, ranging.rhs_tolerance)
        found = [Claim(study.moves_anything, tolerance, _BASIS, all(exact))]
    else:
        found = [
            Claim(study.moves_costs, ranging.cost_tolerance, of_costs, exact[0]),
            Claim(study.moves_bounds, ranging.rhs_tolerance, of_bounds, exact[1]),
        ]
    return [claim for claim in found if claim.data.any()]


def _promises(findings: Findings) -> tuple[Promise, Promise]:
    if findings.gap is None:
        return _SOLUTION, _PRICES
    if findings.allowed_loss == 0:
        plan, prices = "stays optimal", "exactly"
    else:
        plan, prices = f"stays within {findings.gap} of the best", f"to within {findings.gap}"
    return (
        Promise(f", and today's plan {plan}", f"it is not proved that today's plan {plan} under every small change"),
        Promise(
            f", and the model stays feasible and today's shadow prices predict the objective {prices}",
            "it is not proved that under every small change the model stays feasible and today's shadow prices "
            f"predict the objective {prices}",
        ),
    )


def promise_name(findings: Findings) -> str:
    """For an output that has no room for sentences: which promise its ranges make."""
    if findings.gap is None:
        return "the basis stays optimal"
    return f"the loss stays within {findings.gap}" if findings.allowed_loss else "there is no loss"
