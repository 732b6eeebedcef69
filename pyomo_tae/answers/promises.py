"""What the ranges promise, for each set of data that moves at once."""

from typing import NamedTuple

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.subjects import cost_word
from pyomo_tae.answers.voices import PYTHON, Voice
from pyomo_tae.common.arrays import Bools
from pyomo_tae.common.words import rounded


class Promise(NamedTuple):
    """``kept`` ends "All costs can move by 5% at once", and ``broken`` says why a tolerance is 0."""

    kept: str
    broken: str


class Claim(NamedTuple):
    """These data can move by the tolerance, and the promise holds. If not ``exact``, they may move further."""

    data: Bools
    tolerance: float
    promise: Promise
    exact: bool


def _unchanged(what: str, voice: Voice, exact: bool = True) -> Promise:
    broken = (
        f"some small changes alter {voice.basis}"
        if exact
        else f"it is not proved that every small change keeps {voice.basis}"
    )
    return Promise(f" without changing {what}", broken)


def claims(findings: Findings, voice: Voice = PYTHON) -> list[Claim]:
    """One for the costs and one for the right-hand sides, or one for all if some datum ties them together."""
    study, ranging = findings.study, findings.ranging
    (of_costs, of_bounds), exact = _promises(findings, voice), ranging.exact_tolerances
    if study.keeps_only_the_basis:
        tolerance = min(ranging.cost_tolerance, ranging.rhs_tolerance)
        found = [Claim(study.moves_anything, tolerance, _unchanged(voice.basis, voice, all(exact)), all(exact))]
    else:
        found = [
            Claim(study.moves_costs, ranging.cost_tolerance, of_costs, exact[0]),
            Claim(study.moves_bounds, ranging.rhs_tolerance, of_bounds, exact[1]),
        ]
    return [claim for claim in found if claim.data.any()]


def _promises(findings: Findings, voice: Voice) -> tuple[Promise, Promise]:
    if findings.gap is None:
        return _unchanged("the solution", voice), _unchanged("the shadow prices", voice)
    if findings.allowed_loss == 0:
        plan, prices = "stays optimal", "exactly"
    else:
        plan, prices = f"stays within {findings.gap} of the best", f"to within {findings.gap}"
    near_the_best = f"today's plan {plan}"
    priced = f"the model stays feasible and today's shadow prices predict the objective {prices}"
    for_costs, for_bounds = findings.ranging.exact_tolerances
    return (
        _with_a_gap(near_the_best, "exceed the allowed loss", for_costs),
        _with_a_gap(priced, "make the model infeasible or exceed the allowed loss", for_bounds),
    )


def _with_a_gap(kept: str, failure: str, exact: bool) -> Promise:
    """Only an exact tolerance of 0 shows that something fails."""
    broken = f"some small changes {failure}" if exact else f"it is not proved that under every small change {kept}"
    return Promise(f", and {kept}", broken)


def promise_name(findings: Findings, voice: Voice = PYTHON) -> str:
    """For an output that has no room for sentences: which promise its ranges make."""
    if findings.gap is None:
        return f"{voice.basis} stays optimal"
    loss = f"the loss stays within {findings.gap}" if findings.allowed_loss else "there is no loss"
    if len(claims(findings)) < 2:
        return loss
    return f"{loss} while only the {cost_word(findings)} move, or only the constraints"


def allowance(findings: Findings) -> str:
    """The gap in the objective's units; empty without one."""
    if (gap := findings.gap) is None:
        return ""
    if not findings.allowed_loss:
        return "These ranges allow no loss."
    share = f", which is {gap} of today's objective" if gap.relative else ""
    return f"These ranges allow a loss of {rounded(findings.allowed_loss, 'up')}{share}."


def promise_sentence(findings: Findings, voice: Voice = PYTHON) -> str:
    return f"Within the ranges, {promise_name(findings, voice)}."
