"""The answer in plain words, with which every report opens."""

from collections.abc import Iterator

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.promises import Claim, claims
from pyomo_tae.answers.subjects import Subject, subject_of
from pyomo_tae.common.arrays import Bools
from pyomo_tae.common.words import listing, percent, rounded
from pyomo_tae.lp.events import NO_ENTITY

_NAMED = 3


def answer(findings: Findings) -> list[str]:
    """A sentence or two for each claim, and then what qualifies them all."""
    made = claims(findings)
    lines = [" ".join(filter(None, _verdict(findings, claim))) for claim in made]
    if not lines:
        hint = " Only a Param with mutable=True can vary." if "param" in findings.data.kinds else ""
        lines = [f"Nothing that was varied enters a cost, a right-hand side or a bound.{hint}"]
    if findings.gap is not None and len(made) > 1:
        lines.append("Each of these promises holds while the data of the other stay as they are today.")
    return list(filter(None, [*lines, _left_out(findings), caveat(findings)]))


def caveat(findings: Findings) -> str:
    """What even the barest output must say, if anything."""
    if not findings.optimum.integer.any():
        return ""
    return "With the integers fixed: other integer choices may become better inside these ranges."


def _left_out(findings: Findings) -> str:
    groups = list(dict.fromkeys(each.group for each in findings.data.left_out))
    if not groups:
        return ""
    count = sum(each.count for each in findings.data.left_out)
    names = findings.data.left_out[0].name if count == 1 else listing(groups[:_NAMED], len(groups))
    which = names if count == len(groups) else f"{count:,} members of {names}"
    return f"Left out, and so kept as today: {which}. The notes say why."


def _verdict(findings: Findings, claim: Claim) -> Iterator[str]:
    data = findings.data
    moving = claim.data & (data.scale > 0)
    if data.idle[claim.data].all() and not (moving & findings.study.moves_bounds).any():
        noun = subject_of(findings, claim.data).noun
        yield f"Only fixed variables depend on the {noun}, so the LP that remains says nothing about their range."
    elif not moving.any():
        noun = subject_of(findings, claim.data).noun
        verb = "is" if noun.startswith("factor ") else "are"
        yield f"The {noun} {verb} held by a scale of 0. Pass scale=1 to allow a move."
    elif claim.tolerance > 0:
        yield from _room(findings, claim, moving)
    else:
        yield from _no_room(findings, claim, moving, subject_of(findings, moving))


def _room(findings: Findings, claim: Claim, moving: Bools) -> Iterator[str]:
    subject = subject_of(findings, moving)
    aside = " that are not held" if subject.opening.startswith("All ") and moving.sum() < claim.data.sum() else ""
    limited = ", within their known limits," if np.isfinite(findings.data.limits[:, moving]).any() else ""
    amount = _amount(findings, moving, claim.tolerance)
    yield f"{subject.opening}{aside} {subject.can} move{limited} by {amount}{subject.at_once}{claim.promise.kept}."
    yield subject.gloss
    if claim.tolerance < np.inf and not claim.exact:
        yield "That is a guaranteed minimum: the true tolerance may be larger."
    elif claim.tolerance < np.inf and findings.gap is not None:
        yield "That tolerance is exact."


def _no_room(findings: Findings, claim: Claim, moving: Bools, subject: Subject) -> Iterator[str]:
    ranging = findings.ranging
    ties = np.unique(ranging.limits.entity[ranging.joint.limit[findings.tied & moving]])
    ties = ties[ties != NO_ENTITY]
    cause = f", because of a tie at {listing([findings.labels.name(k) for k in ties[:_NAMED]], len(ties))}"
    guaranteed = "" if claim.exact else "guaranteed "
    yield f"The {guaranteed}tolerance of the {subject.noun} is 0{cause if len(ties) else ''}: {claim.promise.broken}."
    if findings.method.name != "maximal":
        yield f'So method="{findings.method.name}" gives a single point; method="maximal" moves every end that can.'
    elif free := np.count_nonzero(ranging.joint.reach[:, moving]):
        yield f"Still, {free:,} of their {2 * np.count_nonzero(moving):,} ends can move at once{claim.promise.kept}."
    else:
        yield "None of them can move under this basis." if findings.gap is None else "None is proved to have room."


def _amount(findings: Findings, moving: Bools, tolerance: float) -> str:
    scale = findings.data.scale[moving]
    if np.isinf(tolerance):
        return "any amount"
    relative = findings.data.relative[moving].all()
    if relative and findings.data.value[moving].all():
        return percent(tolerance)
    if not relative and (scale == scale[0]).all():
        return rounded(tolerance * scale[0], "down")
    return f"{percent(tolerance)} of their scales"
