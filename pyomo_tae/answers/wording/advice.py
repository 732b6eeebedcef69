"""What a tiny tolerance does not mean, and the analysis that says it in money, as a call or flags that really run."""

import shlex
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.asked import Asked, source
from pyomo_tae.answers.findings.claims import claims, movers
from pyomo_tae.answers.findings.families import Families
from pyomo_tae.answers.findings.gap import Gap
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.voices import PLAIN, ByIntegers, Voice, said, say
from pyomo_tae.common.arrays import Bools
from pyomo_tae.vary.kinds import COST, FACTOR, PARAM

_TINY = 0.01  # a tolerance below this reads as a fragile plan
_ONE_PERCENT = Gap(0.01, relative=True, exact=None)
_ONE_UNIT = Gap(1, relative=False, exact=None)  # for an objective of 0, of which any share is 0

_MEANING = "A tolerance near 0 concerns {basis}, not the money: the loss just past it may be slight."
_SEE_THE_NOTES = "The notes say how to find out."
_NO_GAP_POSSIBLE = "A gap cannot be combined with these data."
_TO_SEE = ByIntegers(
    "To see how far the data can move for a loss of {gap}:",
    "To see how far the data can move for a loss of {gap} with the same integers:",
)
_TRY_FACTORS = "Components that move as a whole may have more room:"
_SAME_CALL, _SAME_COMMAND = "add {gap} to the same call", "add {gap} to the same command"


class _Part(NamedTuple):
    selection: str
    names: tuple[str, ...]
    together: bool

    def python(self) -> str:
        arguments = [*map(source, self.names), "together=True" if self.together else ""]
        return f"tae.{self.selection}({', '.join(filter(None, arguments))})"

    def flags(self) -> str:
        return shlex.join([f"--{self.selection.lower()}", *self.names])


@dataclass(frozen=True)
class Call:
    """With no ``parts``, it is the user's own call with the gap added."""

    parts: list[_Part]
    gap: Gap
    fixing: bool

    @property
    def makes_factors(self) -> bool:
        return any(part.together for part in self.parts)

    def python(self) -> str:
        gap = f"{'gap' if self.gap.relative else 'abs_gap'}={self.gap.size!r}"
        if not self.parts:
            return _SAME_CALL.format(gap=gap)
        vary = ", ".join(part.python() for part in self.parts)
        arguments = [vary if len(self.parts) == 1 else f"[{vary}]", gap, 'integers="fix"' if self.fixing else ""]
        return f"tae.analyze(model, {', '.join(filter(None, arguments))})"

    def flags(self) -> str:
        gap = f"{'--gap' if self.gap.relative else '--abs-gap'} {self.gap.size!r}"
        if not self.parts:
            return _SAME_COMMAND.format(gap=gap)
        options = ["--together" if self.makes_factors else "", gap, "--integers fix" if self.fixing else ""]
        return " ".join(filter(None, [*(part.flags() for part in self.parts), *options]))


class Advice(NamedTuple):
    """The ``lead`` introduces the ``call``, for a reader who can make one."""

    meaning: str
    lead: str = ""
    call: Call | None = None


def advice(findings: Findings, voice: Voice) -> Advice | None:
    tight = np.zeros(len(findings.data.kind), dtype=bool)
    for claim in claims(findings):
        tight |= movers(findings, claim) & (claim.tolerance < _TINY)
    if not tight.any():
        return None
    call, meaning = _next_call(findings, tight), say(_MEANING, findings, voice)
    if findings.gap is not None:
        return Advice("", _TRY_FACTORS, call) if call and call.makes_factors else None
    if call is None:
        return Advice(meaning if voice is PLAIN else said(meaning, _NO_GAP_POSSIBLE, voice.to_get_curves))
    return Advice(meaning, _TO_SEE.of(findings).format(gap=call.gap), call)


def plain_advice(findings: Findings) -> str:
    """For a reader who makes no calls."""
    found = advice(findings, PLAIN)
    if found is None or not found.meaning:
        return ""
    return said(found.meaning, _SEE_THE_NOTES) if found.call else found.meaning


def _next_call(findings: Findings, tight: Bools) -> Call | None:
    """For these data with little room; None if a gap cannot be combined with any of them."""
    gap = findings.gap or (_ONE_PERCENT if findings.optimum.objective else _ONE_UNIT)
    fixing = findings.optimum.fixes_integers
    found = [part for each in findings.asked if (part := _part(findings, each, tight))]
    parts = [] if (findings.data.kind == FACTOR).any() else found
    return Call(parts, gap, fixing) if parts or not _refuses_a_gap(findings).any() else None


def _refuses_a_gap(findings: Findings) -> Bools:
    study = findings.study
    return (study.moves_costs & study.moves_bounds) | study.moves_matrix


def _part(findings: Findings, asked: Asked, tight: Bools) -> _Part | None:
    """The same components at a relative scale, if they are tight and can be varied with a gap."""
    data, own = findings.data, _data_of(findings, asked.selection)
    not_zero = own & ~data.idle & ((data.value != 0) | (data.relative & (data.scale > 0)))
    if asked.names is None or not (not_zero & tight).any() or (own & _refuses_a_gap(findings)).any():
        return None
    at = np.flatnonzero(own)
    family = Families.of(map(findings.names.group, at.tolist())).number
    in_costs, in_bounds = (family[moves[at]] for moves in (findings.study.moves_costs, findings.study.moves_bounds))
    if np.isin(in_costs, in_bounds).any():
        return None  # as one factor, that Param would enter both regions
    # One factor on the whole objective changes no decision, so it would answer nothing.
    whole_objective = asked.selection == "Costs" and not asked.names and len(np.unique(family[not_zero[at]])) == 1
    return _Part(asked.selection, asked.names, together=not whole_objective)


def _data_of(findings: Findings, selection: str) -> Bools:
    data, of_row = findings.data, findings.data.owner >= findings.optimum.n
    return {
        "Costs": data.kind == COST,
        "Rhs": data.is_bound & of_row,
        "Bounds": data.is_bound & ~of_row,
        "Params": data.kind == PARAM,
    }.get(selection, np.zeros(len(data.kind), dtype=bool))
