"""What a regret, a scenario and a response say when they are printed."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.changes import changed_variables
from pyomo_tae.answers.findings.families import in_turn
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import kept
from pyomo_tae.answers.wording.conflicts import conflict_sentence
from pyomo_tae.answers.wording.promises import OBJECTIVE_MOVES, OTHER_INTEGERS, caveat_on_prices
from pyomo_tae.answers.wording.subjects import amount_of, title_of
from pyomo_tae.answers.wording.voices import ByIntegers, said, say
from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.common.words import OBJECTIVE_DIGITS, aligned, listing, printable, rounded, signed
from pyomo_tae.parametric.effort import Setback
from pyomo_tae.vary.kinds import PARAM, RHS

_DIGITS = 7
_INDENT = "  "
_NAMED_LIMITS, _SHOWN_DATA, _SHOWN_DECISIONS, _SHOWN_VARIABLES = 5, 20, 12, 6
_AT_THE_LIMIT = 1e-9  # of the allowed loss: what rounding may add to a loss that just reaches it
_NO_LOSS = 1e-12  # of the objective: what rounding leaves of a loss of 0

_HOLDS = ByIntegers(
    "The basis holds, and the objective becomes {objective}.",
    "With the integers fixed, the basis holds, and the objective becomes {objective}.",
)
_CHANGES = ByIntegers(
    "The basis changes. The objective becomes {objective}.",
    "The basis changes. With the integers fixed, the objective becomes {objective}.",
)
_NO_OPTIMUM = ByIntegers("The model turns {status}.", "The model turns {status} with the integers fixed.")
_UNSOLVED = "The basis does not hold: {events}. Pass solve=True to see what changes."
_UNSOLVED_BUILD = "The basis does not hold in the model as built again. Pass solve=True to see what changes."
_OTHER_INTEGERS_MAY_BE_BETTER = "The integers stay fixed, and other integer choices may be better."
_OTHER_INTEGERS_MAY_BE_FEASIBLE = "Other integer choices may be feasible."

_PLAN_LOSES = "Keeping today's plan loses {amount} against {best}."
_PREDICTION_MISSES = "The loss is {amount}: that is how far {best} lies from what today's marginals predict."
_ALLOWED = "The {loss} is within the allowed {allowed}."
_NOT_ALLOWED = "The {loss} is more than the allowed {allowed}."
_ALLOWED_BY_THE_RANGES = "The scenario is inside the ranges, so the {loss} is within the allowed {allowed}."
_NOT_KNOWN_TO_BE_ALLOWED = "The ranges do not cover it, so only a solve can tell whether its loss is allowed."
_NO_LOSS_COVERS_IT = "That is beyond any allowed loss."

_ALL_DATA, _SOME_DATA = "datum", "datum ({shown} of {count:,})"
_ALL_VARIABLES, _SOME_VARIABLES = "variable", "variable ({shown} of {count:,}, the largest moves by component)"
_NO_VARIABLE_MOVES = "No variable moves."

_RESPONSE = "For each unit by which {datum} {moves}, {objective} changes by {marginal}:"
_NO_RESPONSE = "For each unit by which {datum} {moves}, {objective} changes by {marginal}, and no variable moves."
_RESPONSE_AT_A_TIE = "A tie may make this hold in one direction only, or in neither; see result.curve."


class _RegretWords(NamedTuple):
    known: str
    bounded: str
    unbounded_above: str
    no_optimum: str
    what_moved: str
    meaning: str


_REGRET_OF_COSTS = _RegretWords(
    known="Keeping today's plan can lose {most} against {best}, and no more.",
    bounded="Keeping today's plan can lose {least} against {best}, and perhaps more, but at most {most}.",
    unbounded_above="Keeping today's plan can lose {least} against {best}, and perhaps more: no limit could be proved.",
    no_optimum="The model can turn unbounded, so the loss has no limit.",
    what_moved="Only the varied {costs} were moved, each by up to {amount}, and no right-hand side or bound.",
    meaning=OBJECTIVE_MOVES,
)
_REGRET_OF_BOUNDS = _RegretWords(
    known="Today's shadow prices can be off by {most} in predicting {best}, and no more.",
    bounded="Today's shadow prices can be off by {least} in predicting {best}, and perhaps more, but at most {most}.",
    unbounded_above="Today's shadow prices can be off by {least} in predicting {best}, and perhaps more: "
    "no limit could be proved.",
    no_optimum="{The_model} can turn infeasible, so the loss has no limit.",
    what_moved="Only the varied right-hand sides and bounds were moved, each by up to {amount}, and no {cost}.",
    meaning="In general the plan must change with them, and the objective itself may move by much more.",
)
_SETBACKS = {
    Setback.FAILED_SOLVE: "A solve failed, so the two figures may be further apart than need be.",
    Setback.TIME_LIMIT: "The time limit was reached, so the two figures may be further apart than need be.",
}


def regret_text(
    findings: Findings, of_costs: bool, level: float, at_least: float, at_most: float, setback: Setback | None
) -> str:
    words, study = _REGRET_OF_COSTS if of_costs else _REGRET_OF_BOUNDS, findings.study
    if at_least == math.inf:
        verdict = words.no_optimum
    elif at_least == at_most:
        verdict = words.known
    else:
        verdict = words.unbounded_above if at_most == math.inf else words.bounded
    moving = (study.moves_costs if of_costs else study.moves_bounds) & (findings.data.scale > 0)
    sentences = [
        say(verdict, findings, least=rounded(at_least, "down", _DIGITS), most=rounded(at_most, "up", _DIGITS)),
        say(words.what_moved, findings, amount=amount_of(findings, moving, level)),
    ]
    if at_least < math.inf:
        sentences.append(words.meaning)
    if findings.optimum.fixes_integers and (at_least < math.inf or not of_costs):
        sentences.append(OTHER_INTEGERS if at_least < math.inf else _OTHER_INTEGERS_MAY_BE_FEASIBLE)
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
    sentences = [
        kept.regret_verdict(*losses, infeasible, _DIGITS),
        say(kept.WHAT_MOVED[of], findings, amount=amount_of(findings, moving, level)),
        OBJECTIVE_MOVES if losses[0] < math.inf else "",
        "" if setback is None else _SETBACKS[setback],
    ]
    return "\n".join(filter(None, sentences))


class Scenario(NamedTuple):
    """The data ``at`` were given ``new`` values. The rest is as in `WhatIf`, with the variables in order."""

    at: Ints
    new: Floats
    holds: bool
    status: str
    objective: float | None
    loss: float | None
    values: Floats | None
    built: bool = False  # the answer comes from a new build, and not from the directions
    kept_objective: float | None = None
    conflict: Ints = np.zeros(0, dtype=np.int64)


def scenario_text(findings: Findings, scenario: Scenario, broken: list[str]) -> str:
    """``broken`` describes the limits that it crosses, if it was not solved."""
    if findings.kept is not None:
        figures = scenario.objective, scenario.kept_objective, scenario.loss or 0.0
        sentences = kept.scenario_sentences(findings, scenario.status, *figures, scenario.holds, scenario.conflict)
    else:
        sentences = [
            _verdict(findings, scenario, listing(broken[:_NAMED_LIMITS], len(broken))),
            conflict_sentence(findings, scenario.conflict),
            _loss(findings, scenario),
            _whether_allowed(findings, scenario),
            _other_integers(findings, scenario),
        ]
    rows = list(_data_table(findings, scenario))
    if scenario.values is not None:
        rows += _variable_table(findings, scenario.values)
    return "\n".join([*(printable(each) for each in sentences if each), *(_INDENT + row for row in rows)])


def _verdict(findings: Findings, scenario: Scenario, events: str) -> str:
    if scenario.status == "unknown":
        return _UNSOLVED_BUILD if scenario.built else _UNSOLVED.format(events=events)
    sentence = _HOLDS if scenario.holds else _NO_OPTIMUM if scenario.objective is None else _CHANGES
    return sentence.of(findings).format(
        objective=rounded(scenario.objective or 0.0, digits=OBJECTIVE_DIGITS), status=scenario.status
    )


def _changed(findings: Findings, scenario: Scenario) -> Ints:
    return scenario.at[scenario.new != findings.data.value[scenario.at]]


def _loss(findings: Findings, scenario: Scenario) -> str:
    """While the basis holds there is mostly none, which needs no words unless a loss is what the result is about."""
    if scenario.objective is None or scenario.loss is None or (scenario.holds and findings.gap is None):
        return ""
    study = findings.study
    only_costs = (
        not scenario.built and not (study.moves_bounds | study.moves_matrix)[_changed(findings, scenario)].any()
    )
    return say(_PLAN_LOSES if only_costs else _PREDICTION_MISSES, findings, amount=rounded(scenario.loss))


def _whether_allowed(findings: Findings, scenario: Scenario) -> str:
    """Where an input is not straight, the distance from a prediction is not the loss that a gap speaks of."""
    if findings.allowed_loss is None or scenario.built:
        return ""
    inside = _inside_the_ranges(findings, scenario)
    if scenario.loss is None:
        return say(_ALLOWED_BY_THE_RANGES if inside else _NOT_KNOWN_TO_BE_ALLOWED, findings)
    if scenario.objective is None:
        return _NO_LOSS_COVERS_IT
    return say(_ALLOWED if inside or scenario.loss <= most_allowed(findings) else _NOT_ALLOWED, findings)


def most_allowed(findings: Findings) -> float:
    """The allowed loss, with what rounding may add to one that just reaches it."""
    return (findings.allowed_loss or 0.0) * (1 + _AT_THE_LIMIT) + _NO_LOSS * abs(findings.optimum.objective)


def _inside_the_ranges(findings: Findings, scenario: Scenario) -> bool:
    """The promise of a gap holds for the costs or for the bounds, but not for both at once."""
    changed, study = _changed(findings, scenario), findings.study
    if study.moves_costs[changed].any() and study.moves_bounds[changed].any():
        return False
    lo, hi = (findings.alone if len(changed) <= 1 else findings.joint)[:, scenario.at]
    return bool(((lo <= scenario.new) & (scenario.new <= hi)).all())


def _other_integers(findings: Findings, scenario: Scenario) -> str:
    if not findings.optimum.fixes_integers or scenario.status in ("unknown", "unbounded"):
        return ""
    return _OTHER_INTEGERS_MAY_BE_FEASIBLE if scenario.status == "infeasible" else _OTHER_INTEGERS_MAY_BE_BETTER


def _data_table(findings: Findings, scenario: Scenario) -> Iterator[str]:
    """The question, in the numbers that the modeller wrote, and then what it does to the objective."""
    at, written, optimum = scenario.at[:_SHOWN_DATA], findings.optimum.written, findings.optimum
    titles = (title_of(findings, k) for k in at.tolist())
    rows = list(
        zip(titles, written.value[at].tolist(), written.number(at, scenario.new[: len(at)]).tolist(), strict=True)
    )
    if not rows:
        return
    if scenario.objective is not None:
        rows.append((f"objective {optimum.objective_name}", optimum.objective, scenario.objective))
    header = (_ALL_DATA if len(at) == len(scenario.at) else _SOME_DATA).format(shown=len(at), count=len(scenario.at))
    cells = [(name, *_from_and_to(old, new), _in_percent(old, new)) for name, old, new in rows]
    yield from aligned([(header, "from", "to", "change"), *cells])


def _variable_table(findings: Findings, values: Floats) -> Iterator[str]:
    """Decisions come first. Two components have different units, so each gets its turn before any gets two."""
    today, (decisions, others) = findings.optimum.values[: len(values)], changed_variables(findings, values)
    moves, moving = values - today, np.r_[decisions, others]
    top = [*decisions[:_SHOWN_DECISIONS].tolist(), *in_turn(findings.labels, others, _SHOWN_VARIABLES).tolist()]
    if not top:
        yield _NO_VARIABLE_MOVES
        return
    header = (_ALL_VARIABLES if len(top) == len(moving) else _SOME_VARIABLES).format(shown=len(top), count=len(moving))
    cells = [(findings.labels.name(j), *_from_and_to(today[j], values[j]), signed(moves[j])) for j in top]
    yield from aligned([(header, "from", "to", "change"), *cells])


def _from_and_to(old: float, new: float) -> tuple[str, str]:
    return rounded(old, digits=_DIGITS), rounded(new, digits=_DIGITS)


def _in_percent(old: float, new: float) -> str:
    return f"{signed(100 * (new - old) / abs(old))}%" if old else ""


def response_sentences(findings: Findings, at: int, moving: int) -> tuple[str, str]:
    """What stands above the table of so many variables that move, and what stands below it."""
    own_name = findings.data.kind[at] in (RHS, PARAM)
    heading = (_RESPONSE if moving else _NO_RESPONSE).format(
        datum=findings.names.name(at) if own_name else f"the {title_of(findings, at)}",
        moves="rises" if findings.optimum.written.sign[at] > 0 else "falls",  # as the modeller wrote it
        objective=findings.optimum.objective_name,
        marginal=rounded(findings.marginal[at]),
    )
    return heading, said(_RESPONSE_AT_A_TIE if findings.one_sided[at] else "", caveat_on_prices(findings))
