"""Why a range ends where it does, in words."""

from functools import cache
from typing import NamedTuple

from pyomo_tae.answers.findings import stops
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.conflicts import because
from pyomo_tae.answers.wording.kept import why_impossible
from pyomo_tae.answers.wording.voices import PYTHON, ByVoice, Voice, say
from pyomo_tae.common.arrays import Ints
from pyomo_tae.lp import events
from pyomo_tae.lp.problem import BASIC, FREE

# These speak of the basis, since the solution may outlast it.
_WORTH_RAISING = ByVoice("{name} enters the basis", "{name} becomes worth raising")
_WORTH_LOWERING = ByVoice("{name} enters the basis", "{name} becomes worth lowering")
_PRICE_REACHES_0 = ByVoice("the slack of {name} enters the basis", "the shadow price of {name} reaches 0")
_BOUNDS_MEET = ByVoice("the bounds of {name} meet")
_EQUALITY_NOT_MET = ByVoice("{name}, a basic equality, is not met", "{name} is not met")
_AT_THE_LOWER_BOUND = ByVoice("{name} reaches its lower bound")
_AT_THE_UPPER_BOUND = ByVoice("{name} reaches its upper bound")


class _OfTheWhole(NamedTuple):
    """What happens to the whole LP, and not to one variable or constraint."""

    label: str  # for a narrow column
    noun: str  # as in "it stops at ..."
    reason: ByVoice


_PROVED, _NO_FURTHER = "the edge of what is proved", "the proof goes no further"
_OF_THE_WHOLE = {
    events.SINGULAR: _OfTheWhole(
        "(singular)", "a singularity", ByVoice("the basis becomes singular", "the plan is no longer determined")
    ),
    events.LOSS: _OfTheWhole("(loss)", "the allowed loss", ByVoice("the loss exceeds what is allowed")),
    events.INFEASIBLE: _OfTheWhole("({infeasible})", "{infeasibility}", ByVoice("{model} turns infeasible")),
    events.UNBOUNDED: _OfTheWhole("(unbounded)", "unboundedness", ByVoice("the model turns unbounded")),
    events.LOSS_UNPROVED: _OfTheWhole("(proof)", _PROVED, ByVoice("the proof of the allowed loss ends", _NO_FURTHER)),
    events.HORIZON: _OfTheWhole("(search)", "the end of the search", ByVoice("the search goes no further")),
    events.BASIS_UNPROVED: _OfTheWhole("(proof)", _PROVED, ByVoice("the proof that the basis holds ends", _NO_FURTHER)),
    events.BENDS: _OfTheWhole("(bend)", "a bend", ByVoice("the model does not follow the input in a straight line")),
    events.NO_BUILD: _OfTheWhole("(build)", "a failed build", ByVoice("the model cannot be built")),
}
_WITHOUT_A_LIMIT = {
    stops.CUBE: ByVoice("the edge of the cube", "the common tolerance"),
    stops.HELD: ByVoice("held"),
    stops.CAPPED: ByVoice("stops at its known limit (within)", "its known limit"),
    stops.ENDLESS: ByVoice(""),
}
_AT_A_PLACE = "{reason} at {name}"
_AT_A_TIE = "tie: {reason}"


def event_text(findings: Findings, entity: int, event: int, voice: Voice = PYTHON) -> str:
    """What happens at a limit."""
    if event not in _OF_THE_WHOLE:
        return _of_an_entity(findings, entity, event).of(voice).format(name=findings.labels.name(entity))
    text = say(_OF_THE_WHOLE[event].reason.of(voice), findings)
    return text if entity == events.NO_ENTITY else _AT_A_PLACE.format(reason=text, name=findings.labels.name(entity))


def _of_an_entity(findings: Findings, entity: int, event: int) -> ByVoice:
    vertex = findings.solution.vertex
    if event in (events.RISES, events.FALLS):
        if findings.optimum.n <= entity < findings.optimum.own_entities:
            return _PRICE_REACHES_0
        return _WORTH_RAISING if event == events.RISES else _WORTH_LOWERING
    if vertex.status[entity] not in (BASIC, FREE):
        return _BOUNDS_MEET
    if vertex.lp.fixed[entity]:
        return _EQUALITY_NOT_MET
    return _AT_THE_LOWER_BOUND if event == events.HITS_LOWER else _AT_THE_UPPER_BOUND


def reason(findings: Findings, side: int, at: int) -> str:
    """Why an all-at-once range ends where it does; empty if it does not end."""
    return _told(findings, int(stops.causes(findings, [at])[side, 0]), PYTHON)


def reasons(findings: Findings, causes: Ints, voice: Voice = PYTHON) -> list[list[str]]:
    """The `reason` for each of these causes: those of the lower ends, and those of the upper ends."""
    told = cache(lambda cause: _told(findings, cause, voice))
    return [list(map(told, side)) for side in causes.tolist()]


def _told(findings: Findings, cause: int, voice: Voice) -> str:
    if cause < 0:
        return _WITHOUT_A_LIMIT[cause].of(voice)
    limits = findings.ranging.limits
    if findings.kept is not None and limits.event[cause] == events.INFEASIBLE:
        return why_impossible(findings, cause)
    text = event_text(findings, limits.entity[cause], limits.event[cause], voice)
    text = because(findings, text, limits.conflict(cause))
    return _AT_A_TIE.format(reason=text) if limits.tied[cause] else text


def limit_name(findings: Findings, limit: int) -> str:
    """The variable or constraint that it guards, or else what happens to the whole LP there."""
    limits = findings.ranging.limits
    words = _OF_THE_WHOLE.get(limits.event[limit])
    return say(words.noun, findings) if words else findings.labels.name(limits.entity[limit])


def nearer_limits(findings: Findings, at: Ints) -> list[str]:
    """For a narrow column: the name of the limit at the nearer end of each range, or else at the farther one."""
    label = cache(lambda limit: _label(findings, limit))
    return list(map(label, stops.nearer_causes(findings, at).tolist()))


def _label(findings: Findings, limit: int) -> str:
    if limit < 0:
        return ""
    words = _OF_THE_WHOLE.get(findings.ranging.limits.event[limit])
    return say(words.label, findings) if words else limit_name(findings, limit)
