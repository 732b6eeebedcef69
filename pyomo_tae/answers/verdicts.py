"""How safe the result is, in sentences."""

import math
from collections.abc import Iterator

import numpy as np

from pyomo_tae.answers.effects import rooms, typical
from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.promises import Claim, claims, promise_sentence
from pyomo_tae.answers.subjects import cost_word, subject_of
from pyomo_tae.answers.voices import PLAIN, PYTHON, Voice, said
from pyomo_tae.common.arrays import Bools, Ints
from pyomo_tae.common.words import OBJECTIVE_DIGITS, counted, listing, percent, rounded
from pyomo_tae.lp.events import NO_ENTITY

_NAMED = 3


def headline(findings: Findings) -> tuple[str, str]:
    """As in "Maximum of profit", and its figure."""
    optimum = findings.optimum
    goal = "Minimum" if optimum.sense > 0 else "Maximum"
    return f"{goal} of {optimum.objective_name}", rounded(optimum.objective, digits=OBJECTIVE_DIGITS)


def answer(findings: Findings, voice: Voice = PYTHON) -> list[str]:
    """The verdicts, and then what qualifies them all."""
    return list(filter(None, [*verdicts(findings, voice), left_out(findings), caveat(findings)]))


def verdicts(findings: Findings, voice: Voice) -> list[str]:
    """A paragraph for each claim."""
    made = claims(findings, voice)
    if not made:
        nothing = f"Nothing that was varied enters a {cost_word(findings)[:-1]}, a right-hand side or a bound."
        return [said(nothing, *_why_nothing(findings, voice))]
    lines = [said(*_verdict(findings, claim, voice)) for claim in made]
    if findings.gap is not None and len(made) > 1:
        lines.append("Each of these promises holds while the data of the other stay as they are today.")
    if voice is not PLAIN and findings.gap is not None and findings.gap.relative and findings.allowed_loss:
        # A page gives the amount in a paragraph of its own.
        amount = rounded(findings.allowed_loss, "up")
        lines[-1] = said(lines[-1], f"The {findings.gap} is of today's objective, so it is {amount}.")
    return lines


def _why_nothing(findings: Findings, voice: Voice) -> Iterator[str]:
    asked = {each.selection for each in findings.asked}
    if "Params" in asked and not findings.data.left_out:
        yield voice.to_make_mutable
    if "Coefficients" in asked:
        yield "Coefficients of 1 and -1 count as structure, and vary only if their variables are named."


def caveat(findings: Findings) -> str:
    """What even the barest output must say, if anything."""
    if not findings.optimum.integer.any():
        return ""
    return "With the integers fixed: other integer choices may become better inside these ranges."


def plot_caption(findings: Findings) -> str:
    """What a picture of ranges must say."""
    return said(promise_sentence(findings), caveat(findings))


def left_out(findings: Findings) -> str:
    groups = list(dict.fromkeys(each.group for each in findings.data.left_out))
    if not groups:
        return ""
    count = sum(each.count for each in findings.data.left_out)
    names = findings.data.left_out[0].name if count == 1 else listing(groups[:_NAMED], len(groups))
    which = names if count == len(groups) else f"{count:,} members of {names}"
    return f"Left out, and so kept as today: {which}. The notes say why."


def exact_coefficients(findings: Findings, voice: Voice) -> str:
    """That the matrix does not vary, unless it holds only 1 and -1, which are structure and not data."""
    data = findings.data
    A, moving = data.lp.A, np.zeros(0, dtype=np.int64)
    for entries in (data.directions.entries, data.directions.folded):
        moving = np.r_[moving, (entries.row * data.lp.n + entries.column)[data.scale[entries.datum] > 0]]
    fixed = np.abs(A.data) != 1
    if len(moving):
        stored = A.tocoo()
        fixed &= ~np.isin(stored.row.astype(np.int64) * data.lp.n + stored.col, moving)
    if not (count := np.count_nonzero(fixed)):
        return ""
    which = (
        counted(count, "other coefficient", "other coefficients")
        if len(moving)
        else counted(count, "coefficient", "coefficients")
    )
    taken = f"{which} of the constraints {'is' if count == 1 else 'are'} not varied."
    return said(taken, voice.to_vary_coefficients) if findings.gap is None else taken  # a gap would refuse them


def movers(findings: Findings, claim: Claim) -> Bools:
    """The data that the claim's tolerance speaks of; none if the LP that remains says nothing about them."""
    moving = claim.data & (findings.data.scale > 0)
    return moving & (not _only_fixed(findings, claim))


def _only_fixed(findings: Findings, claim: Claim) -> bool:
    data = findings.data
    return bool(data.idle[claim.data].all() and not (claim.data & (data.scale > 0) & findings.study.moves_bounds).any())


def _verdict(findings: Findings, claim: Claim, voice: Voice) -> Iterator[str]:
    moving = movers(findings, claim)
    if _only_fixed(findings, claim):
        noun = subject_of(findings, claim.data).noun
        yield f"Only fixed variables depend on the {noun}, so the LP that remains says nothing about their range."
    elif not moving.any():
        noun = subject_of(findings, claim.data).noun
        yield f"The {noun} {'is' if noun.startswith('factor ') else 'are'} held by a scale of 0."
        yield voice.to_unhold
    elif claim.tolerance > 0:
        yield from _room(findings, claim, moving)
    else:
        yield _no_room(findings, claim, moving)
        yield from _what_is_left(findings, claim, moving, voice)


def _room(findings: Findings, claim: Claim, moving: Bools) -> Iterator[str]:
    subject = subject_of(findings, moving)
    aside = " that are not held" if subject.opening.startswith("All ") and moving.sum() < claim.data.sum() else ""
    limited = ", within their known limits," if np.isfinite(findings.data.limits[:, moving]).any() else ""
    amount = _amount(findings, moving, claim.tolerance)
    yield f"{subject.opening}{aside} {subject.can} move{limited} by {amount}{subject.at_once}{claim.promise.kept}."
    yield subject.gloss
    if math.isfinite(claim.tolerance):
        yield _how_exact(findings, claim)
        yield _typical_room(findings, claim, moving)


def _how_exact(findings: Findings, claim: Claim) -> str:
    if not claim.exact:
        return "That is a guaranteed minimum: the true tolerance may be larger."
    return "" if findings.gap is None else "That tolerance is exact."


def _typical_room(findings: Findings, claim: Claim, moving: Bools) -> str:
    """Nothing where it would only repeat the tolerance."""
    room = typical(rooms(findings)[moving])
    if math.isnan(room) or (amount := _amount(findings, moving, room)) == _amount(findings, moving, claim.tolerance):
        return ""
    return "The typical room is unlimited." if math.isinf(room) else f"The typical room is {amount}."


def _no_room(findings: Findings, claim: Claim, moving: Bools) -> str:
    ties = _ties(findings, moving)
    cause = f", because of a tie at {listing([findings.labels.name(k) for k in ties[:_NAMED]], len(ties))}"
    tolerance = "tolerance" if claim.exact else "guaranteed tolerance"
    noun = subject_of(findings, moving).noun
    return f"The {tolerance} of the {noun} is 0{cause if len(ties) else ''}: {claim.promise.broken}."


def _ties(findings: Findings, moving: Bools) -> Ints:
    ties = np.unique(findings.ranging.limits.entity[findings.ranging.joint.limit[findings.tied & moving]])
    return ties[ties != NO_ENTITY]


def _what_is_left(findings: Findings, claim: Claim, moving: Bools, voice: Voice) -> Iterator[str]:
    """What can move although the tolerance is 0."""
    live = moving & ~findings.data.idle if (moving & ~findings.data.idle).any() else moving
    free, count = np.count_nonzero(findings.ranging.joint.reach[:, live].any(axis=0)), np.count_nonzero(live)
    if findings.method.name != "maximal":
        yield f"So the method {findings.method.name} gives a single point."
        yield voice.to_move_more
    elif not free:
        sure = findings.gap is None and claim.exact
        yield f"None can move without changing {voice.basis}." if sure else "None is proved to have room."
    else:
        some = "it" if count == 1 else f"all {count:,}" if free == count else f"{free:,} of the {count:,}"
        some += " that are not held" * bool(count > 1 and count < np.count_nonzero(claim.data & ~findings.data.idle))
        yield f"Still, {some} can move at least one way{' at once' if free > 1 else ''}{claim.promise.kept}."
        yield _typical_room(findings, claim, moving)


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
