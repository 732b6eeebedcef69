"""Why a range ends where it does, in words."""

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.lp import events
from pyomo_tae.lp.events import FALLS, HITS_LOWER, NO_ENTITY, RISES
from pyomo_tae.lp.problem import BASIC, FREE

_OF_THE_WHOLE = {
    events.SINGULAR: "the basis becomes singular",
    events.LOSS: "the loss exceeds what is allowed",
    events.INFEASIBLE: "the model turns infeasible",
    events.UNBOUNDED: "the model turns unbounded",
    events.LOSS_UNPROVED: "the proof of the allowed loss ends",
    events.BASIS_UNPROVED: "the proof that the basis holds ends",
}


def event_text(findings: Findings, entity: int, event: int) -> str:
    """What happens at a limit. It speaks of the basis, since the solution may outlast it."""
    if event in _OF_THE_WHOLE:
        return _OF_THE_WHOLE[event] + ("" if entity == NO_ENTITY else f" at {findings.labels.name(entity)}")
    name, vertex = findings.labels.name(entity), findings.solution.vertex
    is_variable = not findings.optimum.n <= entity < findings.optimum.own_entities
    if event in (RISES, FALLS):
        return f"{name} enters the basis" if is_variable else f"the slack of {name} enters the basis"
    if vertex.status[entity] not in (BASIC, FREE):
        return f"the bounds of {name} meet"
    if vertex.lp.fixed[entity]:
        return f"{name}, a basic equality, is not met"
    return f"{name} reaches its {'lower' if event == HITS_LOWER else 'upper'} bound"


def reason(findings: Findings, side: int, at: int) -> str:
    """Why a joint range ends where it does; empty if it does not end."""
    ranging = findings.ranging
    if findings.data.scale[at] == 0:
        return "held"
    if ranging.capped[side, at]:
        return "stops at its known limit (within)"
    if np.isinf(findings.joint[side, at]):
        return ""
    limit, limits = ranging.joint.limit[side, at], ranging.limits
    if limit == NO_ROW:
        return "the edge of the cube"
    text = event_text(findings, limits.entity[limit], limits.event[limit])
    return f"tie: {text}" if limits.tied[limit] else text
