"""The one way of naming a conflict: in a scenario, at the end of a range, and at the end of a curve."""

from pyomo_tae.answers.findings.conflicts import in_the_model, telling_bounds
from pyomo_tae.answers.findings.families import in_turn
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import listing

_NAMED = 3

_CANNOT_HOLD = {1: "{constraints} cannot hold", 2: "{constraints} cannot both hold"}
_CANNOT_ALL_HOLD = "{constraints} cannot all hold"
_WITHIN_BOUNDS = "{conflict} within the bounds of {variables}"
_ONLY_BOUNDS = "the bounds of {variables} cannot hold"
_BECAUSE = "{reason}: {conflict}"
_IN_A_SCENARIO = "There, {conflict}."


def conflict_clause(findings: Findings, entities: Ints) -> str:
    """As in "need[0] and room[2] cannot both hold". Empty if no conflict is known."""
    if not len(entities):
        return ""
    named = in_the_model(findings, entities)
    rows, columns = named[named >= findings.optimum.n], named[named < findings.optimum.n]
    if not len(rows):
        return _ONLY_BOUNDS.format(variables=_names(findings, columns))
    clause = _CANNOT_HOLD.get(len(rows), _CANNOT_ALL_HOLD).format(constraints=_names(findings, rows))
    bounded = telling_bounds(findings, columns)
    return _WITHIN_BOUNDS.format(conflict=clause, variables=_names(findings, bounded)) if len(bounded) else clause


def because(findings: Findings, reason: str, entities: Ints) -> str:
    """A reason that speaks of infeasibility, followed by the conflict if that is known."""
    conflict = conflict_clause(findings, entities)
    return _BECAUSE.format(reason=reason, conflict=conflict) if conflict else reason


def conflict_sentence(findings: Findings, entities: Ints) -> str:
    conflict = conflict_clause(findings, entities)
    return _IN_A_SCENARIO.format(conflict=conflict) if conflict else ""


def _names(findings: Findings, entities: Ints) -> str:
    shown = in_turn(findings.labels, entities, _NAMED).tolist()
    return listing([findings.labels.name(k) for k in shown], len(entities))
