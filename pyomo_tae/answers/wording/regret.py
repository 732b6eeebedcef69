"""What a regret says when it is printed."""

import math
from typing import NamedTuple

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.promises import OBJECTIVE_MOVES, OTHER_INTEGERS
from pyomo_tae.answers.wording.subjects import amount_of
from pyomo_tae.answers.wording.voices import say
from pyomo_tae.answers.wording.what_if import OTHER_INTEGERS_MAY_BE_FEASIBLE
from pyomo_tae.common.arrays import Bools
from pyomo_tae.common.words import SCENARIO_DIGITS, rounded
from pyomo_tae.parametric.effort import Setback


class _RegretWords(NamedTuple):
    known: str
    bounded: str
    unbounded_above: str
    no_optimum: str
    meaning: str


_UNBOUNDED = "The model can turn unbounded, so the loss has no limit."
_REGRET_OF_COSTS = _RegretWords(
    known="Keeping today's plan can lose {most} against {best}, and no more.",
    bounded="Keeping today's plan can lose {least} against {best}, and perhaps more, but at most {most}.",
    unbounded_above="Keeping today's plan can lose {least} against {best}, and perhaps more: no limit could be proved.",
    no_optimum=_UNBOUNDED,
    meaning=OBJECTIVE_MOVES,
)
_REGRET_OF_BOUNDS = _RegretWords(
    known="Today's shadow prices can be off by {most} in predicting {best}, and no more.",
    bounded="Today's shadow prices can be off by {least} in predicting {best}, and perhaps more, but at most {most}.",
    unbounded_above="Today's shadow prices can be off by {least} in predicting {best}, and perhaps more: "
    "no limit could be proved.",
    no_optimum="{The_model} can turn infeasible, so the loss has no limit.",
    meaning="In general the plan must change with them, and the objective itself may move by much more.",
)
_REGRET_OF_DECISIONS = _RegretWords(
    known="Keeping the decisions can lose {most} against the best then possible, and no more.",
    bounded="Keeping the decisions can lose {least} against the best then possible, and perhaps up to {most}.",
    unbounded_above="Keeping the decisions can lose {least} against the best then possible. No limit could be proved.",
    no_optimum=_UNBOUNDED,
    meaning=OBJECTIVE_MOVES,
)
_DECISIONS_INFEASIBLE = "The kept decisions can turn infeasible, so the loss has no limit."

_COSTS_MOVED = "Only the varied {costs} were moved, each by up to {amount}, and no right-hand side or bound."
_BOUNDS_MOVED = "Only the varied right-hand sides and bounds were moved, each by up to {amount}, and no {cost}."
_MOVED_WITH_KEEP = {
    "all": "All the varied data were moved at once, each by up to {amount}.",
    "costs": "Only the data in the {costs} were moved, each by up to {amount}.",
    "rhs": "Only the data in the right-hand sides and bounds were moved, each by up to {amount}.",
}
_SETBACKS = {
    Setback.FAILED_SOLVE: "A solve failed, so the two figures may be further apart than need be.",
    Setback.TIME_LIMIT: "The time limit was reached, so the two figures may be further apart than need be.",
}


def regret_text(
    findings: Findings, of_costs: bool, level: float, at_least: float, at_most: float, setback: Setback | None
) -> str:
    words, study = _REGRET_OF_COSTS if of_costs else _REGRET_OF_BOUNDS, findings.study
    moving = (study.moves_costs if of_costs else study.moves_bounds) & (findings.data.scale > 0)
    sentences = [
        _verdict(findings, words, at_least, at_most),
        say(_COSTS_MOVED if of_costs else _BOUNDS_MOVED, findings, amount=amount_of(findings, moving, level)),
    ]
    if at_least < math.inf:
        sentences.append(words.meaning)
    if findings.optimum.fixes_integers and (at_least < math.inf or not of_costs):
        sentences.append(OTHER_INTEGERS if at_least < math.inf else OTHER_INTEGERS_MAY_BE_FEASIBLE)
    return "\n".join(sentences if setback is None else [*sentences, _SETBACKS[setback]])


def kept_regret_text(
    findings: Findings,
    of: str,
    moving: Bools,
    level: float,
    losses: tuple[float, float],
    infeasible: bool,
    setback: Setback | None,
) -> str:
    words = _REGRET_OF_DECISIONS._replace(no_optimum=_DECISIONS_INFEASIBLE) if infeasible else _REGRET_OF_DECISIONS
    sentences = [
        _verdict(findings, words, *losses),
        say(_MOVED_WITH_KEEP[of], findings, amount=amount_of(findings, moving, level)),
        words.meaning if losses[0] < math.inf else "",
        "" if setback is None else _SETBACKS[setback],
    ]
    return "\n".join(filter(None, sentences))


def _verdict(findings: Findings, words: _RegretWords, at_least: float, at_most: float) -> str:
    if at_least == math.inf:
        sentence = words.no_optimum
    elif at_least == at_most:
        sentence = words.known
    else:
        sentence = words.unbounded_above if at_most == math.inf else words.bounded
    least, most = rounded(at_least, "down", SCENARIO_DIGITS), rounded(at_most, "up", SCENARIO_DIGITS)
    return say(sentence, findings, least=least, most=most)
