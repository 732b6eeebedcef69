"""How safe the result is, in sentences."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.claims import Claim, claims, concerns_only_fixed_variables, movers
from pyomo_tae.answers.findings.decision import promises_nothing
from pyomo_tae.answers.findings.effects import typical_room
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.advice import plain_advice
from pyomo_tae.answers.wording.inputs import input_caveats
from pyomo_tae.answers.wording.kept import short_today
from pyomo_tae.answers.wording.notes import reservations
from pyomo_tae.answers.wording.promises import PROMISE_WORDS, caveat, loss_paragraph
from pyomo_tae.answers.wording.subjects import Number, amount_of, subject_of
from pyomo_tae.answers.wording.totals import costs_of_totals
from pyomo_tae.answers.wording.voices import PLAIN, PYTHON, ByCount, ByIntegers, Voice, said, say
from pyomo_tae.common.arrays import Bools, Ints
from pyomo_tae.common.words import OBJECTIVE_DIGITS, listing, rounded
from pyomo_tae.lp.events import NO_ENTITY

_NAMED = 3

_MINIMUM, _MAXIMUM = "Minimum of {objective}", "Maximum of {objective}"


class _Movement(NamedTuple):
    """The whole clause that is the ``{movement}`` of a sentence in `PROMISE_WORDS`."""

    free: str
    within_known_limits: str


_MOVEMENTS = {
    Number.ALL: _Movement(
        "{subject} can move by {amount} at once",
        "{subject} can move, within their known limits, by {amount} at once",
    ),
    Number.ONE_FACTOR: _Movement(
        "{subject} can move by {amount}",
        "{subject} can move, within its known limits, by {amount}",
    ),
    Number.ONE_KIND_OF_COSTS: _Movement(
        "{subject} can move by {amount}",
        "{subject} can move, within their known limits, by {amount}",
    ),
    Number.A_FEW_FACTORS: _Movement(
        "{subject} can each move by {amount} at once",
        "{subject} can each move, within their known limits, by {amount} at once",
    ),
}
_ALL_BUT_THE_HELD = _Movement(
    "All {noun} that are not held can move by {amount} at once",
    "All {noun} that are not held can move, within their known limits, by {amount} at once",
)

_GUARANTEED = "That is a guaranteed minimum: the true tolerance may be larger."
_EXACT = ByIntegers("That tolerance is exact.", "That tolerance is exact only for these integers.")
_TYPICAL_ROOM = "The typical room is {amount}."
_TYPICAL_ROOM_UNLIMITED = "The typical room is unlimited."
_ONE_PROMISE_AT_A_TIME = "Each of these promises holds while the data of the other stay as they are today."

# A tolerance of 0, and what can move all the same. The reason is a whole clause from `PROMISE_WORDS`.
_ZERO = "The tolerance of the {noun} is 0: {reason}."
_ZERO_AT_A_TIE = "The tolerance of the {noun} is 0, because of a tie at {ties}: {reason}."
_GUARANTEED_ZERO = "The guaranteed tolerance of the {noun} is 0: {reason}."
_GUARANTEED_ZERO_AT_A_TIE = "The guaranteed tolerance of the {noun} is 0, because of a tie at {ties}: {reason}."
_A_SINGLE_POINT = "So the method {method} gives a single point."
_NONE_CAN_MOVE = "None can move without changing {todays_basis}."
_NONE_PROVED_TO_MOVE = "None is proved to have room."
# These are whole clauses, for the ``{movement}`` of a sentence in `PROMISE_WORDS`.
_STILL_IT = "Still, it can move at least one way"
_STILL_ALL = "Still, all {count:,} can move at least one way at once"
_STILL_ALL_BUT_THE_HELD = "Still, all {count:,} that are not held can move at least one way at once"
_STILL_SOME = ByCount(
    "Still, 1 of the {count:,} can move at least one way",
    "Still, {free:,} of the {count:,} can move at least one way at once",
)
_STILL_SOME_BUT_THE_HELD = ByCount(
    "Still, 1 of the {count:,} that are not held can move at least one way",
    "Still, {free:,} of the {count:,} that are not held can move at least one way at once",
)

# There is no tolerance to speak of.
_ONLY_FIXED = "Only fixed variables depend on the {noun}, so the LP that remains says nothing about their range."
_FACTOR_HELD = "The {noun} is held by a scale of 0."
_ALL_HELD = "The {noun} are held by a scale of 0."
_NOTHING_VARIES = "Nothing that was varied enters a {cost}, a right-hand side or a bound."
_NOTHING_MOVES = "No tolerance can be given, since nothing that is free to move changes the model."
_ONLY_STRUCTURE = "Coefficients of 1 and -1 count as structure, and vary only if their variables are named."

# What the verdicts do not cover.
_LEFT_OUT = "Left out, and so kept as today: {names}. The notes say why."
_MEMBERS_LEFT_OUT = "Left out, and so kept as today: {count:,} members of {names}. The notes say why."
_COEFFICIENTS_NOT_VARIED = ByCount(
    "1 coefficient of the constraints is not varied.",
    "{count:,} coefficients of the constraints are not varied.",
)
_OTHER_COEFFICIENTS_NOT_VARIED = ByCount(
    "1 other coefficient of the constraints is not varied.",
    "{count:,} other coefficients of the constraints are not varied.",
)


def headline(findings: Findings) -> tuple[str, str]:
    """As in "Maximum of profit", and its figure."""
    optimum = findings.optimum
    title = (_MINIMUM if optimum.sense > 0 else _MAXIMUM).format(objective=optimum.objective_name)
    return title, rounded(optimum.objective, digits=OBJECTIVE_DIGITS)


def answer(findings: Findings, voice: Voice = PYTHON) -> list[str]:
    """The verdicts, and then what qualifies them all."""
    return list(filter(None, [*verdicts(findings, voice), *_not_covered(findings), caveat(findings)]))


def _not_covered(findings: Findings) -> list[str]:
    return [costs_of_totals(findings), left_out(findings), *input_caveats(findings)]


def verdicts(findings: Findings, voice: Voice) -> list[str]:
    """A paragraph for each claim, and with a gap one on the loss."""
    made = claims(findings)
    if promises_nothing(findings):
        return [short_today(findings)]
    if not made:
        return [said(*_why_nothing_varies(findings, voice))]
    paragraphs = [said(*_verdict(findings, claim, voice)) for claim in made]
    if findings.gap is not None and len(made) > 1:
        paragraphs.append(_ONE_PROMISE_AT_A_TIME)
    return list(filter(None, [*paragraphs, loss_paragraph(findings)]))


def _why_nothing_varies(findings: Findings, voice: Voice) -> Iterator[str]:
    yield _NOTHING_MOVES if findings.data.held_inputs.any() else say(_NOTHING_VARIES, findings)
    asked = {each.selection for each in findings.asked}
    if "Params" in asked and not findings.data.left_out:
        yield voice.to_make_mutable
    if "Coefficients" in asked:
        yield _ONLY_STRUCTURE


def _verdict(findings: Findings, claim: Claim, voice: Voice) -> Iterator[str]:
    moving = movers(findings, claim)
    if concerns_only_fixed_variables(findings, claim):
        yield _ONLY_FIXED.format(noun=subject_of(findings, claim.data).noun)
    elif not moving.any():
        subject = subject_of(findings, claim.data)
        yield (_FACTOR_HELD if subject.number is Number.ONE_FACTOR else _ALL_HELD).format(noun=subject.noun)
        yield voice.to_unhold
    elif claim.tolerance > 0:
        yield from _room(findings, claim, moving, voice)
    else:
        yield _no_room(findings, claim, moving, voice)
        yield from _what_is_left(findings, claim, moving, voice)


def _room(findings: Findings, claim: Claim, moving: Bools, voice: Voice) -> Iterator[str]:
    subject = subject_of(findings, moving)
    some_held = subject.number is Number.ALL and moving.sum() < claim.data.sum()
    clauses = _ALL_BUT_THE_HELD if some_held else _MOVEMENTS[subject.number]
    clause = clauses.within_known_limits if np.isfinite(findings.data.limits[:, moving]).any() else clauses.free
    movement = clause.format(
        subject=subject.opening, noun=subject.noun, amount=amount_of(findings, moving, claim.tolerance)
    )
    yield say(PROMISE_WORDS[claim.promise].kept, findings, voice, movement=movement)
    yield subject.gloss
    if math.isfinite(claim.tolerance):
        yield _how_exact(findings, claim)
        yield _typical_room(findings, claim, moving)


def _how_exact(findings: Findings, claim: Claim) -> str:
    if not claim.exact:
        return _GUARANTEED
    return "" if findings.gap is None else _EXACT.of(findings)


def _typical_room(findings: Findings, claim: Claim, moving: Bools) -> str:
    """Nothing where it would only repeat the tolerance, or where no money rests on these data."""
    room = typical_room(findings, moving)
    if math.isnan(room) or room < claim.tolerance:  # only a known limit leaves less
        return ""
    amount = amount_of(findings, moving, room)
    if amount == amount_of(findings, moving, claim.tolerance):
        return ""
    return _TYPICAL_ROOM_UNLIMITED if math.isinf(room) else _TYPICAL_ROOM.format(amount=amount)


def _no_room(findings: Findings, claim: Claim, moving: Bools, voice: Voice) -> str:
    ties, words = _ties(findings, moving), PROMISE_WORDS[claim.promise]
    if claim.exact:
        sentence, reason = _ZERO_AT_A_TIE if len(ties) else _ZERO, words.broken
    else:
        sentence, reason = _GUARANTEED_ZERO_AT_A_TIE if len(ties) else _GUARANTEED_ZERO, words.unproved
    return sentence.format(
        noun=subject_of(findings, moving).noun,
        ties=listing([findings.labels.name(k) for k in ties[:_NAMED]], len(ties)),
        reason=say(reason, findings, voice),
    )


def _ties(findings: Findings, moving: Bools) -> Ints:
    ties = np.unique(findings.ranging.limits.entity[findings.ranging.joint.limit[findings.tied & moving]])
    return ties[(ties != NO_ENTITY) & (findings.kept is None)]  # the notes name what has no reserve


def _what_is_left(findings: Findings, claim: Claim, moving: Bools, voice: Voice) -> Iterator[str]:
    """What can move although the tolerance is 0."""
    live = moving & ~findings.data.idle if (moving & ~findings.data.idle).any() else moving
    free, count = np.count_nonzero(findings.ranging.joint.reach[:, live].any(axis=0)), np.count_nonzero(live)
    if findings.method.name != "maximal":
        yield _A_SINGLE_POINT.format(method=findings.method.name)
        yield voice.to_move_more
    elif not free:
        yield say(_NONE_CAN_MOVE if findings.gap is None and claim.exact else _NONE_PROVED_TO_MOVE, findings, voice)
    else:
        some_held = count < np.count_nonzero(claim.data & ~findings.data.idle)
        of_all, of_some = (
            (_STILL_ALL_BUT_THE_HELD, _STILL_SOME_BUT_THE_HELD) if some_held else (_STILL_ALL, _STILL_SOME)
        )
        clause = _STILL_IT if count == 1 else of_all if free == count else of_some.of(free)
        movement = clause.format(free=free, count=count)
        yield say(PROMISE_WORDS[claim.promise].kept, findings, voice, movement=movement)
        yield _typical_room(findings, claim, moving)


def left_out(findings: Findings) -> str:
    groups = list(dict.fromkeys(each.group for each in findings.data.left_out))
    if not groups:
        return ""
    count = sum(each.count for each in findings.data.left_out)
    names = findings.data.left_out[0].name if count == 1 else listing(groups[:_NAMED], len(groups))
    return (_LEFT_OUT if count == len(groups) else _MEMBERS_LEFT_OUT).format(count=count, names=names)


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
    sentence = (_OTHER_COEFFICIENTS_NOT_VARIED if len(moving) else _COEFFICIENTS_NOT_VARIED).of(count)
    pointer = voice.to_vary_coefficients if findings.gap is None else ""  # a gap would refuse them
    return said(sentence.format(count=count), pointer)


def plain_warnings(findings: Findings) -> list[str]:
    """What a page or a workbook says before all else."""
    return list(filter(None, [*reservations(findings, PLAIN), caveat(findings), *_not_covered(findings)]))


def plain_qualifications(findings: Findings) -> str:
    """What the tolerances do not mean, for a reader who makes no calls."""
    return said(plain_advice(findings), exact_coefficients(findings, PLAIN))
