"""The sentences of the decision report. Its reader has no key, so every varied number is called an input."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.claims import Claim, Promise, costs_below_the_allowed_loss, promise_of_decisions
from pyomo_tae.answers.findings.decision import decisions, moving_claims, objective_at_corners, promises_nothing
from pyomo_tae.answers.findings.inputs import some_input_has_a_range
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import totals_with_varied_costs
from pyomo_tae.answers.wording.ends import changes_text, plainly
from pyomo_tae.answers.wording.notes import reservations
from pyomo_tae.answers.wording.verdicts import left_out
from pyomo_tae.answers.wording.voices import PLAIN, ByCount, said
from pyomo_tae.common.arrays import Bools, Ints
from pyomo_tae.common.words import OBJECTIVE_DIGITS, grouped, listing, rounded, with_commas
from pyomo_tae.parametric.effort import Setback

_NAMED, _CORNER_DIGITS = 8, 3

TITLE, FOR_THE_MODELLER = "Decision report: {model}", "For the modeller"
_TODAY_MINIMUM, _TODAY_MAXIMUM = "Today's {objective} (lower is better)", "Today's {objective} (higher is better)"
THE_DECISIONS, THE_PLAN, THE_RANGES = "The decisions", "Today's plan", "How far each input may move"
ALL_MOVING, GROUP_MOVING, ALONE = "all moving", "group moving", "alone"
INPUT, TODAY, RANGE, EFFECT, PAST_THE_ENDS = "input", "today", "range, {how}", "effect", "if it alone goes further"
TODAY_ONLY, TODAYS_VALUE = "today's value only", "today's value"
BETWEEN, AT_LEAST, AT_MOST, ANY_VALUE = "{lo} to {hi}", "{lo} or more", "{hi} or less", "any value"
UNDER_EACH_INPUT = "Under each input is what happens if it alone leaves its range."
PER_STEP, ONE_WAY, IF_ADAPTED = "per {step}", "perhaps one way only", "if the decided amounts adapt"
OF_THE_EFFECT = {  # the same remarks, where they stand on a line of their own
    ONE_WAY: "Its effect may hold for a rise only, or for a fall only.",
    IF_ADAPTED: "Its effect holds if the decided amounts adapt.",
}
PICTURE_AXIS, PICTURE_UNIT, GOES_ON = "Change from today", "{name} (100% is {size})", "the range may go further"
GOES_ON_AT = {  # by whether it may go on below, and whether above
    (True, False): "{name} (may go further down)",
    (False, True): "{name} (may go further up)",
    (True, True): "{name} (may go further down and up)",
    (False, False): "{name}",
}

_ALL_0 = "All {count:,} are 0."
_OTHERS_0 = ByCount("The other one is 0.", "The other {count:,} are 0.")
_NOT_SHOWN = "Not shown: {count:,} more, of which {chosen:,} are not 0."
_NOT_SHOWN_NONE_0 = "Not shown: {count:,} more."
_IN_THE_FILES = "The workbook and the text file of this report list them all."
_ALL_MAY_RISE = ByCount("This is a minimum: it may be raised later.", "These are minimums: each may be raised later.")
_SOME_MAY_RISE = "Of these, {names} may still be raised later."

# A promise is a sentence of `_HOLDS`, whose ``{condition}`` is one of these whole clauses.
_WHILE_ALL = 'While every input stays in its "{how}" range below'
_WHILE_ALL_OF_MANY = 'While each of the {count:,} inputs stays in its "{how}" range'
_WHILE_A_GROUP = ByCount(
    'While {names} stays in its "{how}" range below, and the other inputs stay as today',
    'While {names} stay in their "{how}" ranges below, and the other inputs stay as today',
)
_HOLDS = {
    Promise.DECISIONS_WITHIN_THE_GAP: "{condition}, these decisions are within {allowed} of the best choice.",
    Promise.DECISIONS_OPTIMAL: "{condition}, no other choice is better than these decisions.",
    Promise.PLAN_WITHIN_THE_GAP: "{condition}, today's plan is within {allowed} of the best {plan}.",
    Promise.PLAN_OPTIMAL: "{condition}, no {plan} is better than today's.",
    Promise.PRICES_WITHIN_THE_GAP: "{condition}, a {plan} is still possible, and the effects below predict its "
    "best {objective} to within {allowed}. Today's plan may then have to change.",
    Promise.PRICES_EXACT: "{condition}, a {plan} is still possible, and the effects below predict its best "
    "{objective}. Today's plan may then have to change.",
}
_A_SHARE = "That margin, {gap} of today's {objective}, was chosen for this analysis."
_BOTH_FACE_THE_SAME = "The best choice is what you would decide if you knew the inputs in advance."
_REST_ANEW = "Only these decisions are fixed; all else in the model is planned anew to suit the inputs."
_RAISED_ANEW = "All else is planned anew to suit the inputs, and decisions that may be raised are raised as needed."
_SHORT_TODAY = "Even today these decisions fall {loss} short of the best, which counts toward the {allowed}."
_BETTER_TODAY = "To do best today, change {changes}."

_NOT_THE_BILL = "This does not limit {objective} itself, which moves with the inputs."


class _Corners(NamedTuple):
    """By the corners at which the objective is known."""

    both: str
    favourable: str
    other: str


_COMES_TO = _Corners(
    "With {each} at the better end of that range, by the sign of its effect, {objective} comes to about {favourable}; "
    "with {each} at the other end, about {other}.",
    "With {each} at the better end of that range, by the sign of its effect, {objective} comes to about {favourable}.",
    "With {each} at the worse end of that range, by the sign of its effect, {objective} comes to about {other}.",
)
_PREDICTED = _Corners(
    "With {each} at the better end of that range, by the sign of its effect, the effects predict about {favourable}; "
    "with {each} at the other end, about {other}.",
    "With {each} at the better end of that range, by the sign of its effect, the effects predict about {favourable}.",
    "With {each} at the worse end of that range, by the sign of its effect, the effects predict about {other}.",
)
_EVERY_INPUT, _EACH_OF = "every input", ByCount("{names}", "each of {names}")
_NO_EFFECT = "Inputs without an effect are left as today for that."

_LOST_TODAY = (
    "Nothing is promised: even with today's inputs, these decisions fall {loss} short of the best choice, which is "
    "more than the allowed {allowed}."
)
_UNBOUNDED_TODAY = "Nothing is promised: with other decisions, the model lets {objective} improve without limit."
_NOT_STARTED = "Nothing is promised: the search stopped before these decisions were compared with the best choice."
_SETBACKS = {
    Setback.TIME_LIMIT: "The search ran out of time. The ranges are safe, but may be needlessly narrow.",
    Setback.FAILED_SOLVE: "A part of the search failed. The ranges are safe, but may be needlessly narrow.",
}
_OTHER_INTEGERS = "The whole-number decisions were fixed. Other such choices may be far better, even in these ranges."
_OF_TOTALS = "Of totals such as {name}, only the weight varies, and not the single prices that they add up."
_GENEROUS = (
    "The margin chosen for this analysis, {allowed}, is more than all the varied {costs} come to today, so the ranges "
    "below say little."
)

_HOW_TO_READ = (
    'If one input moves and all others stay as today, use its range "alone". If several move, each must stay in its '
    '"all moving" range. Outside these ranges nothing is promised.'
)
_HOW_TO_READ_GROUPS = (
    'If one input moves and all others stay as today, use its range "alone". If several of one group above move, '
    'each must stay in its "group moving" range. If both groups move, nothing is promised.'
)
_ONLY_IF_IT_PAYS = "Other decisions may do better inside a range too, but by no more than {allowed}."
_ONLY_NEAR_THE_END = "What is said of an end was found a little past it; further out, another change may be better."
_EFFECT = "An effect is what a small rise in that input does to {objective}. Ranges are rounded to the safe side."
_MULTIPLIERS = ByCount(
    "The input {names} is a multiplier: 1.1 stands for 1.1 times today's figures.",
    "The inputs {names} are multipliers: 1.1 stands for 1.1 times today's figures.",
)
_SPOT_CHECKED = (
    "The ranges rest on the model's figures following each input in a straight line, which was spot-checked, "
    "not proved."
)
_ALL_ELSE = "All other figures in the model are taken to stay as today."
_SOME_ROWS = "These are the {shown} of {count:,} inputs with the least room; the modeller's tables have the others."


class Pledge(NamedTuple):
    """A promise in one sentence, what explains it, and what the objective itself comes to."""

    sentence: str
    meaning: str
    bill: str


def todays_objective(findings: Findings) -> str:
    return plainly(_TODAY_MINIMUM if findings.optimum.sense > 0 else _TODAY_MAXIMUM, findings)


def how_they_move(findings: Findings) -> str:
    """The name of the all-at-once ranges. Without kept decisions, costs and constraints do not move at once."""
    return GROUP_MOVING if len(moving_claims(findings)) > 1 else ALL_MOVING


def about_the_decisions(findings: Findings, shown: Ints) -> str:
    """Those that are not shown, and those that may rise."""
    others = np.setdiff1d(decisions(findings), shown)
    count, chosen = len(others), np.count_nonzero(findings.optimum.values[others])
    if chosen:
        rest = _NOT_SHOWN_NONE_0 if chosen == count else _NOT_SHOWN
    else:
        rest = "" if not count else _OTHERS_0.of(count) if len(shown) else _ALL_0
    where = _IN_THE_FILES if chosen and findings.kept is not None else ""
    return said(rest.format(count=count, chosen=chosen), where, _may_rise(findings))


def _may_rise(findings: Findings) -> str:
    if findings.kept is None or not len(rising := np.flatnonzero(findings.kept.milp.may_rise)):
        return ""
    names = listing([findings.labels.name(j) for j in rising[:3].tolist()], len(rising))
    everything = len(rising) == len(findings.kept.columns)
    return _ALL_MAY_RISE.of(len(rising)) if everything else _SOME_MAY_RISE.format(names=names)


def pledges(findings: Findings, all_shown: bool) -> list[Pledge]:
    if promises_nothing(findings):
        return [Pledge(_why_nothing(findings), _better_today(findings), "")]
    made, everything = moving_claims(findings), findings.data.scale > 0
    if findings.kept is not None:
        made = [Claim(everything, 0.0, promise_of_decisions(findings), False)]
    if len(made) == 1:
        condition = (_WHILE_ALL if all_shown else _WHILE_ALL_OF_MANY).format(how=ALL_MOVING, count=len(everything))
        sentence = plainly(_HOLDS[made[0].promise], findings, condition=condition)
        return [Pledge(sentence, _meaning(findings), _bill(findings, made[0].promise, everything, of_all=True))]
    found: list[Pledge] = []
    for claim in made:
        at = np.flatnonzero(claim.data).tolist()
        condition = _WHILE_A_GROUP.of(len(at)).format(names=findings.names.listing(at, _NAMED), how=GROUP_MOVING)
        sentence = plainly(_HOLDS[claim.promise], findings, condition=condition)
        bill = _bill(findings, claim.promise, claim.data, of_all=False)
        found.append(Pledge(sentence, "" if found else _meaning(findings), bill))
    return found


def _why_nothing(findings: Findings) -> str:
    assert findings.kept is not None
    if findings.kept.survival.loss_today is None:
        return _NOT_STARTED
    loss = findings.kept.loss_today
    return plainly(_LOST_TODAY if loss < np.inf else _UNBOUNDED_TODAY, findings, loss=with_commas(rounded(loss)))


def _better_today(findings: Findings) -> str:
    kept = findings.kept
    if kept is None or kept.survival.better_today is None:
        return ""
    changes = changes_text(findings, *kept.changes(kept.survival.better_today))
    return _BETTER_TODAY.format(changes=changes) if changes else ""


def _meaning(findings: Findings) -> str:
    gap, kept = findings.gap, findings.kept
    share = plainly(_A_SHARE, findings) if findings.allowed_loss and gap is not None and gap.relative else ""
    if kept is None:
        return share
    rest = _RAISED_ANEW if kept.milp.may_rise.any() else "" if kept.milp.kept.all() else _REST_ANEW
    short = plainly(_SHORT_TODAY, findings, loss=with_commas(rounded(kept.loss_today))) if kept.loss_today else ""
    return said(share, _BOTH_FACE_THE_SAME if findings.allowed_loss else "", rest, short, _better_today(findings))


def _bill(findings: Findings, promise: Promise, moving: Bools, of_all: bool) -> str:
    """So that nobody takes the loss for the bill. It claims the two corners, and not that they are the extremes."""
    predicted = promise in (Promise.PRICES_EXACT, Promise.PRICES_WITHIN_THE_GAP)
    lead, effective = "" if predicted else plainly(_NOT_THE_BILL, findings), moving & (findings.marginal != 0)
    favourable, other = (
        None if each is None else _about(findings, each) for each in objective_at_corners(findings, moving)
    )
    if not (effective.any() and (favourable or other)):
        return lead
    if of_all:
        each, others = _EVERY_INPUT, "" if (effective == moving).all() else _NO_EFFECT
    else:
        at = np.flatnonzero(effective).tolist()
        each, others = _EACH_OF.of(len(at)).format(names=findings.names.listing(at, _NAMED)), ""
    words = _PREDICTED if predicted else _COMES_TO
    sentence = words.both if favourable and other else words.favourable if favourable else words.other
    return said(lead, plainly(sentence, findings, each=each, favourable=favourable, other=other), others)


def _about(findings: Findings, objective: float) -> str:
    """With a few digits of its distance from today's objective, or of itself if that is less."""
    size = min(abs(objective - findings.optimum.objective), abs(objective)) or abs(objective) or 1.0
    return grouped(round(objective, _CORNER_DIGITS - 1 - math.floor(math.log10(size))), OBJECTIVE_DIGITS)


def warnings(findings: Findings) -> Iterator[str]:
    """What the reader must know before the promise."""
    yield from reservations(findings, PLAIN)
    met = set().union(*findings.setbacks, findings.kept.survival.setbacks if findings.kept else ())
    if not promises_nothing(findings):
        yield from (sentence for setback, sentence in _SETBACKS.items() if setback in met)
    if findings.ignores_other_integers:
        yield _OTHER_INTEGERS
    if len(totals := totals_with_varied_costs(findings)):
        yield _OF_TOTALS.format(name=findings.labels.name(totals[0]))
    if findings.kept is None and costs_below_the_allowed_loss(findings) is not None:
        yield plainly(_GENEROUS, findings)
    yield from filter(None, [left_out(findings)])


def how_to_read(findings: Findings, shown: Ints) -> str:
    count = len(findings.data.kind)
    return said(
        _SOME_ROWS.format(shown=len(shown), count=count) if len(shown) < count else "",
        _HOW_TO_READ if how_they_move(findings) == ALL_MOVING else _HOW_TO_READ_GROUPS,
        plainly(_ONLY_IF_IT_PAYS, findings)
        if findings.kept and findings.allowed_loss and not promises_nothing(findings)
        else "",
    )


def small_print(findings: Findings, shown: Ints) -> str:
    kept, factors = findings.kept, np.intersect1d(findings.of_kind("factor"), shown).tolist()
    return said(
        _ONLY_NEAR_THE_END if kept is not None and (kept.survival.rivals or findings.ranging.limits.conflicts) else "",
        plainly(_EFFECT, findings),
        _MULTIPLIERS.of(len(factors)).format(names=findings.names.listing(factors, _NAMED)) if factors else "",
        _ALL_ELSE,
        _SPOT_CHECKED if some_input_has_a_range(findings) else "",
    )
