"""Why a range ends where it does, in words."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.voices import say
from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common.arrays import Ints
from pyomo_tae.lp import events
from pyomo_tae.lp.events import FALLS, HITS_LOWER, NO_ENTITY, RISES
from pyomo_tae.lp.problem import BASIC, FREE

Teller: TypeAlias = Callable[[Findings, int, int], str]  # puts an entity's event into words


class _Words(NamedTuple):
    label: str  # for a narrow column
    noun: str  # as in "it stops at ..."
    text: str
    plain: str = ""  # if the text is not plain already


_PROVED, _NO_FURTHER = "the edge of what is proved", "the proof goes no further"
_OF_THE_WHOLE = {
    events.SINGULAR: _Words(
        "singular", "a singularity", "the basis becomes singular", "the plan is no longer determined"
    ),
    events.LOSS: _Words("loss", "the allowed loss", "the loss exceeds what is allowed"),
    events.INFEASIBLE: _Words("{infeasible}", "{infeasibility}", "{model} turns infeasible"),
    events.UNBOUNDED: _Words("unbounded", "unboundedness", "the model turns unbounded"),
    events.LOSS_UNPROVED: _Words("proof", _PROVED, "the proof of the allowed loss ends", _NO_FURTHER),
    events.BASIS_UNPROVED: _Words("proof", _PROVED, "the proof that the basis holds ends", _NO_FURTHER),
}
# Why an end has no limit of the model. These follow on from NO_ROW, so that one number stands for any reason.
_HELD, _CAPPED, _ENDLESS = NO_ROW - 1, NO_ROW - 2, NO_ROW - 3
_WITHOUT_A_LIMIT = {
    NO_ROW: "the edge of the cube",
    _HELD: "held",
    _CAPPED: "stops at its known limit (within)",
    _ENDLESS: "",
}
_PLAINLY = _WITHOUT_A_LIMIT | {NO_ROW: "the common tolerance", _CAPPED: "its known limit"}


def event_text(findings: Findings, entity: int, event: int) -> str:
    """What happens at a limit. It speaks of the basis, since the solution may outlast it."""
    if event in _OF_THE_WHOLE:
        return say(_OF_THE_WHOLE[event].text, findings) + _place(findings, entity)
    name, vertex = findings.labels.name(entity), findings.solution.vertex
    if event in (RISES, FALLS):
        return f"the slack of {name} enters the basis" if _is_row(findings, entity) else f"{name} enters the basis"
    if vertex.status[entity] not in (BASIC, FREE):
        return f"the bounds of {name} meet"
    if vertex.lp.fixed[entity]:
        return f"{name}, a basic equality, is not met"
    return f"{name} reaches its {'lower' if event == HITS_LOWER else 'upper'} bound"


def plain_event_text(findings: Findings, entity: int, event: int) -> str:
    """The same for a reader who does not know the simplex method."""
    if event in _OF_THE_WHOLE:
        return say(_OF_THE_WHOLE[event].plain or _OF_THE_WHOLE[event].text, findings) + _place(findings, entity)
    if event not in (RISES, FALLS):
        return event_text(findings, entity, event).replace(", a basic equality, is not met", " is not met")
    name = findings.labels.name(entity)
    if _is_row(findings, entity):
        return f"the shadow price of {name} reaches 0"
    return f"{name} becomes worth {'raising' if event == RISES else 'lowering'}"


def _is_row(findings: Findings, entity: int) -> bool:
    return findings.optimum.n <= entity < findings.optimum.own_entities


def _place(findings: Findings, entity: int) -> str:
    return "" if entity == NO_ENTITY else f" at {findings.labels.name(entity)}"


def limit_name(findings: Findings, limit: int) -> str:
    """The variable or constraint that it guards, or else what happens to the whole LP there."""
    limits = findings.ranging.limits
    words = _OF_THE_WHOLE.get(limits.event[limit])
    return say(words.noun, findings) if words else findings.labels.name(limits.entity[limit])


def _limit_label(findings: Findings, limit: int) -> str:
    if limit < 0:
        return ""
    words = _OF_THE_WHOLE.get(findings.ranging.limits.event[limit])
    return f"({say(words.label, findings)})" if words else limit_name(findings, limit)


def _codes(findings: Findings, at: Ints | list[int] | slice) -> Ints:
    """For each all-at-once end its limit, or why it has none."""
    ranging = findings.ranging
    held, endless = findings.data.scale[at] == 0, np.isinf(findings.joint[:, at])
    codes = np.where(ranging.capped[:, at], _CAPPED, np.where(endless, _ENDLESS, ranging.joint.limit[:, at]))
    return np.where(held, _HELD, codes)


def stopping_limits(findings: Findings) -> Ints:
    """The limit that stops each all-at-once end; negative if none does."""
    return _codes(findings, slice(None))


def _told(findings: Findings, code: int, teller: Teller, without: dict[int, str]) -> str:
    if code < 0:
        return without[code]
    limits = findings.ranging.limits
    text = teller(findings, limits.entity[code], limits.event[code])
    return f"tie: {text}" if limits.tied[code] else text


def reason(findings: Findings, side: int, at: int) -> str:
    """Why an all-at-once range ends where it does; empty if it does not end."""
    return _told(findings, int(_codes(findings, [at])[side, 0]), event_text, _WITHOUT_A_LIMIT)


def reasons(findings: Findings, at: Ints) -> list[list[str]]:
    """Each `reason` of the lower ends, and each of the upper ends."""
    return _all_told(findings, _codes(findings, at), event_text, _WITHOUT_A_LIMIT)


def written_reasons(findings: Findings, at: Ints) -> list[list[str]]:
    """The same for the ends of the numbers that the modeller wrote."""
    return _all_told(findings, _written_codes(findings, at), event_text, _WITHOUT_A_LIMIT)


def plain_reasons(findings: Findings, at: Ints) -> list[list[str]]:
    """The `written_reasons`, for a reader who does not know the simplex method."""
    return _all_told(findings, _written_codes(findings, at), plain_event_text, _PLAINLY)


def _written_codes(findings: Findings, at: Ints) -> Ints:
    return findings.optimum.written.sides(stopping_limits(findings))[:, at]


def _all_told(findings: Findings, codes: Ints, teller: Teller, without: dict[int, str]) -> list[list[str]]:
    told = cache(lambda code: _told(findings, code, teller, without))
    return [list(map(told, side)) for side in codes.tolist()]


def nearer_limits(findings: Findings, at: Ints) -> list[str]:
    """The name of the limit at the nearer end of each range, or else at the farther one."""
    below, above = _codes(findings, at)
    reach = findings.ranging.joint.reach[:, at]
    nearer, farther = np.where(reach[0] <= reach[1], [below, above], [above, below])
    name = cache(lambda limit: _limit_label(findings, limit))
    return list(map(name, np.where(nearer >= 0, nearer, farther).tolist()))
