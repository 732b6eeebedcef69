"""What drives the objective: the data of each component and kind, summed up."""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.answers.findings.effects import effects, rooms, tied_or_held, typical
from pyomo_tae.answers.findings.families import Families
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import TABLEAU_ROUNDING, Floats, Ints, cleaned_sum
from pyomo_tae.vary.kinds import KINDS


@dataclass(frozen=True)
class Driver:
    """The data of one kind in one family. Rooms are shares of the scale, and NaN if no datum has one."""

    component: str
    kind: int
    at: Ints
    effect: float  # if all rise at once
    one_sided: bool
    typical_room: float
    least_room: float
    tied_or_held: float  # as a share of the data
    exact: bool
    idle: bool  # all concern only fixed variables
    held: bool  # all have a scale of 0


def drivers(findings: Findings, among: Ints | None = None, with_held: bool = False) -> list[Driver]:
    """Largest effect first. One whose data are all held has an unknown effect, and comes only ``with_held``."""
    data = findings.data
    among = np.arange(len(data.kind)) if among is None else among
    families = Families.of(map(findings.names.group, among.tolist()))
    keys = families.number * len(KINDS) + data.kind[among]
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    effect, room, stuck = effects(findings), rooms(findings), tied_or_held(findings)
    doubtful = findings.one_sided & (data.scale > 0)

    found = []
    for key, at in zip(distinct.tolist(), np.split(among[order], starts)[1:], strict=True):
        if (held := not data.scale[at].any()) and not with_held:
            continue
        family, kind = divmod(key, len(KINDS))
        driver = Driver(
            component=families.names[family],
            kind=kind,
            at=at,
            effect=cleaned_sum(effect[at], TABLEAU_ROUNDING),
            one_sided=bool(doubtful[at].any()),
            typical_room=typical(room[at], _weights(effect[at], room[at])),
            least_room=float(np.fmin.reduce(room[at])),
            tied_or_held=float(stuck[at].mean()),
            exact=bool(findings.ranging.exact[at].all()),
            idle=bool(data.idle[at].all()),
            held=held,
        )
        found.append(driver)
    return sorted(found, key=lambda each: (-abs(each.effect), each.idle))


def _weights(effect: Floats, room: Floats) -> Floats:
    """By the money that each datum carries, or all alike if those that have a room carry none."""
    return np.abs(effect) if effect[~np.isnan(room)].any() else np.ones(len(effect))


def leading(found: list[Driver], most: int) -> list[Driver]:
    """So many, in their order. What concerns only fixed variables takes no place from another that has an effect."""
    by_claim = sorted(range(len(found)), key=lambda k: (found[k].effect == 0, found[k].idle))
    return [found[k] for k in sorted(by_claim[:most])]
