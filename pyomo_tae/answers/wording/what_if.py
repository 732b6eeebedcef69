"""What a scenario and a response say when they are printed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.changes import changed_variables
from pyomo_tae.answers.findings.families import in_turn
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.conflicts import conflict_sentence
from pyomo_tae.answers.wording.promises import caveat_on_prices
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.answers.wording.voices import ByIntegers, said, say
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import OBJECTIVE_DIGITS, SCENARIO_DIGITS, aligned, listing, printable, rounded, signed
from pyomo_tae.lp.events import NO_CONFLICT
from pyomo_tae.vary.kinds import PARAM, RHS

_INDENT = "  "
_NAMED_LIMITS, _SHOWN_DATA, _SHOWN_DECISIONS, _SHOWN_VARIABLES = 5, 20, 12, 6

_HOLDS = ByIntegers(
    "The basis holds, and the objective becomes {objective}.",
    "With the integers fixed, the basis holds, and the objective becomes {objective}.",
)
_CHANGES = ByIntegers(
    "The basis changes. The objective becomes {objective}.",
    "The basis changes. With the integers fixed, the objective becomes {objective}.",
)
_NO_OPTIMUM = {
    "infeasible": ByIntegers("The model turns infeasible.", "The model turns infeasible with the integers fixed."),
    "unbounded": ByIntegers("The model turns unbounded.", "The model turns unbounded with the integers fixed."),
}
# The events are a list of whole clauses from reasons.py.
_UNSOLVED = "The basis does not hold: {events}. Pass solve=True to see what changes."
_UNSOLVED_BUILD = "The basis does not hold in the model as built again. Pass solve=True to see what changes."
_OTHER_INTEGERS_MAY_BE_BETTER = "The integers stay fixed, and other integer choices may be better."
OTHER_INTEGERS_MAY_BE_FEASIBLE = "Other integer choices may be feasible."

_PLAN_LOSES = "Keeping today's plan loses {amount} against {best}."
_PREDICTION_MISSES = "The loss is {amount}: that is how far {best} lies from what today's marginals predict."
_ALLOWED = "The {loss} is within the allowed {allowed}."
_NOT_ALLOWED = "The {loss} is more than the allowed {allowed}."
_ALLOWED_BY_THE_RANGES = "The scenario is inside the ranges, so the {loss} is within the allowed {allowed}."
_NOT_KNOWN_TO_BE_ALLOWED = "The ranges do not cover it, so only a solve can tell whether its loss is allowed."
_NO_LOSS_COVERS_IT = "That is beyond any allowed loss."

# With kept decisions.
_BEST_AND_KEPT = "The best objective becomes {best}. With the decisions kept, and all else chosen anew, it is {kept}."
_STILL_THE_BEST = "The kept decisions are still the best, and the objective becomes {best}."
_LOSES_LITTLE = "Keeping them loses {loss}, which is within the allowed {allowed}."
_LOSES_TOO_MUCH = "Keeping them loses {loss}, which is more than the allowed {allowed}."
_KEPT_INFEASIBLE = "The kept decisions turn infeasible. With others, the best objective becomes {best}."
_INFEASIBLE = "The model turns infeasible, whatever is decided."
_UNBOUNDED = "The model turns unbounded."
_THE_BEST_PLAN = "The best plan is shown."

_ALL_DATA, _SOME_DATA = "datum", "datum ({shown} of {count:,})"
_ALL_VARIABLES, _SOME_VARIABLES = "variable", "variable ({shown} of {count:,}, the largest moves by component)"
_NO_VARIABLE_MOVES = "No variable moves."

_RESPONSE_TO_A_RISE = "For each unit by which {datum} rises, {objective} changes by {marginal}:"
_RESPONSE_TO_A_FALL = "For each unit by which {datum} falls, {objective} changes by {marginal}:"
_NONE_TO_A_RISE = "For each unit by which {datum} rises, {objective} changes by {marginal}, and no variable moves."
_NONE_TO_A_FALL = "For each unit by which {datum} falls, {objective} changes by {marginal}, and no variable moves."
_THE_DATUM = "the {title}"
_RESPONSE_AT_A_TIE = "A tie may make this hold in one direction only, or in neither; see result.curve."
MORE_VARIABLES, THE_DATUM_ITSELF = "{count:,} more", "the datum itself, in the objective"  # rows of its table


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
    conflict: Ints = NO_CONFLICT


def scenario_text(findings: Findings, scenario: Scenario, broken: list[str]) -> str:
    """``broken`` describes the limits that it crosses, if it was not solved."""
    if findings.kept is not None:
        sentences = _of_kept_decisions(findings, scenario)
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


def _of_kept_decisions(findings: Findings, scenario: Scenario) -> list[str]:
    best, kept, why = scenario.objective, scenario.kept_objective, conflict_sentence(findings, scenario.conflict)
    if best is None:
        return [said(_UNBOUNDED if scenario.status == "unbounded" else _INFEASIBLE, why)]
    figures = {"best": rounded(best, digits=OBJECTIVE_DIGITS), "kept": rounded(kept or 0.0, digits=OBJECTIVE_DIGITS)}
    if kept is None:
        return [said(_KEPT_INFEASIBLE.format(**figures), _THE_BEST_PLAN), why]
    if not scenario.loss:
        return [_STILL_THE_BEST.format(**figures)]
    verdict = say(_LOSES_LITTLE if scenario.holds else _LOSES_TOO_MUCH, findings, loss=rounded(scenario.loss))
    return [_BEST_AND_KEPT.format(**figures), said(verdict, _THE_BEST_PLAN)]


def _verdict(findings: Findings, scenario: Scenario, events: str) -> str:
    if scenario.status == "unknown":
        return _UNSOLVED_BUILD if scenario.built else _UNSOLVED.format(events=events)
    sentence = _HOLDS if scenario.holds else _NO_OPTIMUM[scenario.status] if scenario.objective is None else _CHANGES
    return sentence.of(findings).format(objective=rounded(scenario.objective or 0.0, digits=OBJECTIVE_DIGITS))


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
    return say(_ALLOWED if inside or findings.allows(scenario.loss) else _NOT_ALLOWED, findings)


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
    return OTHER_INTEGERS_MAY_BE_FEASIBLE if scenario.status == "infeasible" else _OTHER_INTEGERS_MAY_BE_BETTER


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
    return rounded(old, digits=SCENARIO_DIGITS), rounded(new, digits=SCENARIO_DIGITS)


def _in_percent(old: float, new: float) -> str:
    return f"{signed(100 * (new - old) / abs(old))}%" if old else ""


def response_sentences(findings: Findings, at: int, moving: int) -> tuple[str, str]:
    """What stands above the table of so many variables that move, and what stands below it."""
    own_name = findings.data.kind[at] in (RHS, PARAM)
    to_a_rise, to_a_fall = (_RESPONSE_TO_A_RISE, _RESPONSE_TO_A_FALL) if moving else (_NONE_TO_A_RISE, _NONE_TO_A_FALL)
    heading = (to_a_rise if findings.optimum.written.sign[at] > 0 else to_a_fall).format(  # as the modeller wrote it
        datum=findings.names.name(at) if own_name else _THE_DATUM.format(title=title_of(findings, at)),
        objective=findings.optimum.objective_name,
        marginal=rounded(findings.marginal[at]),
    )
    return heading, said(_RESPONSE_AT_A_TIE if findings.one_sided[at] else "", caveat_on_prices(findings))
