"""The figures of the ranges as people read them, each with what must be known about it."""

import math
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.effects import effects, shares
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.legends import GUARANTEED, HELD, KNOWN_LIMIT, OF_A_SCALE, ONE_SIDED, TIE
from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.common.words import percent, printable, rounded, signed, value_and_ends
from pyomo_tae.vary.kinds import COST, LB, UB

_SIDES = {LB: " (lb)", UB: " (ub)"}


class Cell(NamedTuple):
    text: str
    remarks: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.text} ({', '.join(self.remarks)})" if self.remarks else self.text


class Figures(NamedTuple):
    value: Floats
    joint: Floats
    alone: Floats
    marginal: Floats


def as_written(findings: Findings, at: Ints) -> Figures:
    """The figures of these data for the numbers that the modeller wrote, which is how every report shows them."""
    written = findings.optimum.written
    joint, alone = (findings.reported.as_written(ends)[:, at] for ends in (findings.joint, findings.alone))
    return Figures(written.value[at], joint, alone, written.sign[at] * findings.marginal[at] + 0.0)


def those(*cases: tuple[str, object]) -> tuple[str, ...]:
    """The remarks that apply."""
    return tuple(remark for remark, applies in cases if applies)


def remarked(text: str, remark: str, applies: bool) -> Cell:
    return Cell(text, those((remark, applies)))


def sided(kind: int, name: str) -> str:
    """The name, with the side if it is one of two."""
    return printable(name + _SIDES.get(kind, ""))


def labels(findings: Findings, at: Ints) -> list[str]:
    return list(map(sided, findings.data.kind[at].tolist(), map(findings.names.name, at.tolist())))


def may_be_wider(exact: Bools | bool, ends: Floats | list[float]) -> Bools:
    """``ends`` has a row for each side. A range without ends is as wide as can be, whatever proved it."""
    return np.logical_and(np.logical_not(exact), np.isfinite(ends).any(axis=0))


def flags(findings: Findings, at: Ints) -> dict[str, list[tuple[str, ...]]]:
    """The remarks on the cells of these data, by column."""
    ranging, moving = findings.ranging, findings.data.scale[at] > 0
    unsure = may_be_wider(ranging.exact[at], findings.joint[:, at])
    unsure_alone = may_be_wider(ranging.exact_alone[at], findings.alone[:, at])
    capped, tied = (findings.optimum.written.sides(ends)[:, at] for ends in (ranging.capped, findings.tied))
    return {
        "effect": _where((ONE_SIDED, findings.one_sided[at] & moving)),
        "lo": _where((KNOWN_LIMIT, capped[0]), (TIE, tied[0])),
        "hi": _where((KNOWN_LIMIT, capped[1]), (TIE, tied[1])),
        "room": _where((GUARANTEED, unsure & moving)),
        "alone_hi": _where((GUARANTEED, unsure_alone)),
        "marginal": _where((ONE_SIDED, findings.one_sided[at])),
    }


def _where(*cases: tuple[str, Bools]) -> list[tuple[str, ...]]:
    """For each datum the last remark that applies, if any."""
    remarks: list[tuple[str, ...]] = [()] * len(cases[0][1])
    for remark, applies in cases:
        for k in np.flatnonzero(applies).tolist():
            remarks[k] = (remark,)
    return remarks


def shown(findings: Findings, at: Ints) -> dict[str, list[Cell]]:
    """The cells of these data, with every end rounded inward."""
    data, flagged, figures = findings.data, flags(findings, at), as_written(findings, at)
    value, scale = figures.value.tolist(), data.scale[at].tolist()
    joint, alone = (zip(*ends.tolist(), strict=True) for ends in (figures.joint, figures.alone))
    numbers = list(map(value_and_ends, value, joint, alone))
    texts = {name: [row[k] for row in numbers] for k, name in enumerate(("value", "lo", "hi", "alone_lo", "alone_hi"))}
    texts["effect"] = [
        signed(each) if size else HELD for each, size in zip(effects(findings)[at].tolist(), scale, strict=True)
    ]
    texts["marginal"] = ["" if math.isnan(each) else rounded(each) for each in figures.marginal.tolist()]
    if (data.kind[at] == COST).all():
        texts["reduced_cost"] = list(map(rounded, findings.optimum.reduced[data.owner[at]].tolist()))
    cells = {name: list(map(Cell, column, flagged.get(name, [()] * len(at)))) for name, column in texts.items()}
    cells["room"] = list(map(_room, shares(findings)[:, at].min(axis=0).tolist(), scale, value, flagged["room"]))
    return cells


def _room(share: float, scale: float, value: float, remarks: tuple[str, ...]) -> Cell:
    """The nearer end in percent, and of what, unless that is the value."""
    if math.isnan(share):
        return Cell(HELD)
    plain = scale == abs(value) or share in (0, math.inf)
    return Cell(percent(share), remarks if plain else (OF_A_SCALE.format(scale=rounded(scale)), *remarks))
