"""The largest effects as bars, for the page, the workbook and `plot_effects`."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from pyomo_tae.answers.findings.drivers import drivers, leading
from pyomo_tae.answers.findings.effects import effects, largest_first
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import charts as words
from pyomo_tae.answers.wording.legends import MARKS, ONE_SIDED
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.answers.wording.voices import said
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import printable, signed

By: TypeAlias = Literal["component", "datum"]

RISE_COLOUR, FALL_COLOUR = "#1f5fa8", "#e0a458"
_FEW_COMPONENTS = 2  # so few bars would say less than those of single data


class Swing(NamedTuple):
    """The effect of a rise; to first order, that of a fall is its opposite."""

    label: str
    effect: float
    one_sided: bool

    @property
    def figure(self) -> str:
        return signed(self.effect) + (MARKS[ONE_SIDED] if self.one_sided else "")


@dataclass(frozen=True)
class Tornado:
    swings: list[Swing]
    rest: str  # what has no bar

    @property
    def remark(self) -> str:
        marked = any(each.one_sided for each in self.swings)
        return said(words.MARKED_AS_ONE_SIDED if marked else "", self.rest)

    @property
    def extent(self) -> float:
        return max((abs(each.effect) for each in self.swings), default=1.0)


def tornado(findings: Findings, most: int, among: Ints | None = None, by: By | None = None) -> Tornado:
    """By default a bar for each datum if all fit, and else for each component. An effect of 0 has no bar."""
    effect = effects(findings)
    among = np.arange(len(effect)) if among is None else among
    at = among[effect[among] != 0]
    if by == "component" or (by is None and len(at) > most):
        found = [each for each in drivers(findings, among) if each.effect]
        if by or len(found) > _FEW_COMPONENTS:
            swings = [
                Swing(printable(words.driver_label(findings, each)), each.effect, each.one_sided)
                for each in leading(found, most)
            ]
            return Tornado(swings, words.not_shown(words.MORE_COMPONENTS, len(found) - len(swings)))
    top = largest_first(findings, at)[:most]
    top = top[np.argsort(-np.abs(effect[top]), kind="stable")].tolist()
    swings = [Swing(printable(title_of(findings, k)), float(effect[k]), bool(findings.one_sided[k])) for k in top]
    return Tornado(swings, words.not_shown(words.MORE_DATA, len(at) - len(top)))
