"""The tables behind the frames and the stored files: a row for each datum, and a row for each component."""

from collections.abc import Container
from typing import Any, TypeAlias

import numpy as np

from pyomo_tae.answers.findings.drivers import drivers
from pyomo_tae.answers.findings.effects import effects, shares
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.stops import causes, written_causes
from pyomo_tae.answers.wording.promises import caveat, promise_name
from pyomo_tae.answers.wording.reasons import reasons
from pyomo_tae.answers.wording.subjects import group_of
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.lp.problem import STATUS_NAMES
from pyomo_tae.model.components import Group
from pyomo_tae.model.types import Index
from pyomo_tae.vary.kinds import FACTOR, KIND_NAMES, PARAM
from pyomo_tae.vary.parts import NOBODY

Entry: TypeAlias = Any  # a number, a flag, text or a user's index, as its column has it; None where none applies
Table: TypeAlias = dict[str, list[Entry]]

NUMBER_COLUMNS = (
    *("value", "lo", "hi", "alone_lo", "alone_hi", "marginal", "decrease", "increase"),
    *("decrease_percent", "increase_percent", "scale", "final_value", "reduced_cost", "effect", "allowed_loss"),
    *("typical_room", "least_room", "tied_or_held"),
)
FLAG_COLUMNS = ("held", "one_sided", "lo_tied", "hi_tied", "lo_within", "hi_within", "exact", "alone_exact")


def table(findings: Findings, at: Ints | None = None, written_reasons: bool = False) -> Table:
    """The columns for these data, or for all, at full precision. Their order is released: add only at the end.

    With ``written_reasons``, the reasons go by the sides of the numbers that the modeller wrote.
    """
    data, optimum, ranging = findings.data, findings.optimum, findings.ranging
    at = np.arange(len(data.kind)) if at is None else at
    names, positions = findings.names, at.tolist()
    groups = [group_of(findings, k) for k in positions]
    entity = np.where(np.isin(data.kind[at], (PARAM, FACTOR)), NOBODY, data.owner[at])
    (lo, hi), (alone_lo, alone_hi) = findings.joint[:, at], findings.alone[:, at]
    value, percents = data.value[at], 100 * shares(findings)[:, at]
    lo_limit, hi_limit = _limit_names(findings, at)
    lo_reason, hi_reason = reasons(findings, (written_causes if written_reasons else causes)(findings, at))
    variable = np.where(entity < optimum.n, entity, NOBODY)
    return {
        "kind": [KIND_NAMES[kind] for kind in data.kind[at].tolist()],
        "name": list(map(names.name, positions)),
        "component": [group.name for group in groups],
        "index": list(map(names.index, positions)),
        "value": value.tolist(),
        "lo": lo.tolist(),
        "hi": hi.tolist(),
        "alone_lo": alone_lo.tolist(),
        "alone_hi": alone_hi.tolist(),
        "marginal": optional(findings.marginal[at]),
        "decrease": (value - lo).tolist(),
        "increase": (hi - value).tolist(),
        "decrease_percent": optional(percents[0]),
        "increase_percent": optional(percents[1]),
        "scale": data.scale[at].tolist(),
        "lo_limit": lo_limit,
        "hi_limit": hi_limit,
        "lo_reason": [text or None for text in lo_reason],
        "hi_reason": [text or None for text in hi_reason],
        "status": [None if k == NOBODY else STATUS_NAMES[optimum.status[k]] for k in entity.tolist()],
        "final_value": optional(np.where(entity == NOBODY, np.nan, optimum.values[entity])),
        "reduced_cost": optional(np.where(variable == NOBODY, np.nan, optimum.reduced[variable])),
        "held": (data.scale[at] == 0).tolist(),
        "one_sided": findings.one_sided[at].tolist(),
        "lo_tied": findings.tied[0, at].tolist(),
        "hi_tied": findings.tied[1, at].tolist(),
        "lo_within": ranging.capped[0, at].tolist(),
        "hi_within": ranging.capped[1, at].tolist(),
        **_descriptions(groups),
        "note": [caveat(findings) or None] * len(at),
        "effect": effects(findings)[at].tolist(),
        "variable": [None if k == NOBODY else findings.labels.name(k) for k in data.partner[at].tolist()],
        "exact": ranging.exact[at].tolist(),
        "alone_exact": ranging.exact_alone[at].tolist(),
        "promise": [promise_name(findings)] * len(at),
        "allowed_loss": [findings.allowed_loss] * len(at),
    }


def summary_table(findings: Findings) -> Table:
    """A row for each component and kind, largest effect first."""
    found = drivers(findings, with_held=True)
    return {
        "component": [each.component for each in found],
        "kind": [KIND_NAMES[each.kind] for each in found],
        "count": [len(each.at) for each in found],
        "effect": [None if each.held else each.effect for each in found],
        "typical_room": optional([each.typical_room for each in found]),
        "least_room": optional([each.least_room for each in found]),
        "tied_or_held": [each.tied_or_held for each in found],
        "one_sided": [each.one_sided for each in found],
        "exact": [each.exact for each in found],
        **_descriptions([group_of(findings, each.at[0]) for each in found]),
    }


def _limit_names(findings: Findings, at: Ints) -> list[list[str | None]]:
    limits = findings.ranging.joint.limit[:, at]
    entities = {limit: findings.limit_entity(limit) for limit in np.unique(limits).tolist()}
    names = {limit: findings.labels.name(entity) for limit, entity in entities.items() if entity is not None}
    return [list(map(names.get, side)) for side in limits.tolist()]


def _descriptions(groups: list[Group]) -> Table:
    units = {id(group.units): group.units for group in groups}
    names = {key: None if unit is None else str(unit) for key, unit in units.items()}
    return {"doc": [group.doc for group in groups], "units": [names[id(group.units)] for group in groups]}


def optional(values: Floats | list[float]) -> list[float | None]:
    return [None if value != value else value for value in np.asarray(values).tolist()]


def unused_header(name: str, mark: str, *taken: Container[str]) -> str:
    """The name, marked as often as it takes. An input or a variable may well be called "loss"."""
    while any(name in each for each in taken):
        name = f"{name} ({mark})"
    return name


def index_text(index: Index) -> str | None:
    if index is None:
        return None
    return ", ".join(map(str, index)) if isinstance(index, tuple) else str(index)
