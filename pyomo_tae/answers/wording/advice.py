"""What a tiny tolerance does not mean, and the analysis that says it in money, as a call or flags that really run."""

import shlex
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pyomo_tae.answers.findings.asked import Asked, source
from pyomo_tae.answers.findings.claims import claims, movers
from pyomo_tae.answers.findings.families import Families
from pyomo_tae.answers.findings.gap import Gap
from pyomo_tae.answers.findings.leaders import leading_costs, leading_data
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_costs, totals_with_varied_costs
from pyomo_tae.answers.wording.voices import PLAIN, ByIntegers, Voice, said, say
from pyomo_tae.common.arrays import Bools
from pyomo_tae.vary.kinds import COST, FACTOR, PARAM

_TINY = 0.01  # a tolerance below this reads as a fragile plan
_ONE_PERCENT = Gap(0.01, relative=True, exact=None)
_ONE_UNIT = Gap(1, relative=False, exact=None)  # for an objective of 0, of which any share is 0
# On so many rows the far ends of the ranges can take very long. The tolerances are found first, and so survive a limit.
_MANY_ROWS, _TIME_LIMIT = 100_000, 120

_MEANING = "A tolerance near 0 concerns {basis}, not the money: the loss just past it may be slight."
_SEE_THE_NOTES = "The notes say how to find out."
_NO_GAP_POSSIBLE = "A gap cannot be combined with these data."
_TO_SEE = ByIntegers(
    "To see how far the data can move for a loss of {gap}:",
    "To see how far the data can move for a loss of {gap} with the same integers:",
)
_TO_SEE_THE_PRICES = ByIntegers(
    "To see how far the prices in those totals can move for a loss of {gap}:",
    "To see how far the prices in those totals can move for a loss of {gap} with the same integers:",
)
_TRY_FACTORS = "Components that move as a whole may have more room:"
_SAME_CALL, _SAME_COMMAND = "add {gap} to the same call", "add {gap} to the same command"


class _Part(NamedTuple):
    selection: str
    names: tuple[str, ...]
    together: bool
    effective: bool = False

    def python(self) -> str:
        arguments = [*map(source, self.names), *["together=True"] * self.together, *["effective=True"] * self.effective]
        return f"tae.{self.selection}({', '.join(arguments)})"

    def flags(self) -> str:
        return shlex.join([f"--{self.selection.lower()}", *self.names, *["--effective"] * self.effective])


@dataclass(frozen=True)
class Call:
    """With no ``parts``, it is the user's own call with the gap added."""

    parts: list[_Part]
    gap: Gap
    fixing: bool
    time_limit: int | None

    @property
    def makes_factors(self) -> bool:
        return any(part.together for part in self.parts)

    def python(self) -> str:
        gap = f"{'gap' if self.gap.relative else 'abs_gap'}={self.gap.size!r}"
        if not self.parts:
            return _SAME_CALL.format(gap=gap)
        vary = ", ".join(part.python() for part in self.parts)
        arguments = [vary if len(self.parts) == 1 else f"[{vary}]", gap, 'integers="fix"' if self.fixing else ""]
        arguments.append(f"time_limit={self.time_limit}" if self.time_limit else "")
        return f"tae.analyze(model, {', '.join(filter(None, arguments))})"

    def flags(self) -> str:
        gap = f"{'--gap' if self.gap.relative else '--abs-gap'} {self.gap.size!r}"
        if not self.parts:
            return _SAME_COMMAND.format(gap=gap)
        options = ["--together" if self.makes_factors else "", gap, "--integers fix" if self.fixing else ""]
        options.append(f"--time-limit {self.time_limit}" if self.time_limit else "")
        return " ".join(filter(None, [*(part.flags() for part in self.parts), *options]))


class Advice(NamedTuple):
    """The ``lead`` introduces the ``call``, for a reader who can make one."""

    meaning: str
    lead: str = ""
    call: Call | None = None


# Several outputs give the advice, and choosing it may take a few solves.
_CALLS: WeakKeyDictionary[Findings, Call | None] = WeakKeyDictionary()


def advice(findings: Findings, voice: Voice) -> Advice | None:
    tight = np.zeros(len(findings.data.kind), dtype=bool)
    for claim in claims(findings):
        tight |= movers(findings, claim) & (claim.tolerance < _TINY)
    of_totals = len(totals_with_varied_costs(findings)) > 0
    if not (tight.any() or of_totals) or findings.kept is not None:
        return None
    if findings not in _CALLS:
        _CALLS[findings] = _next_call(as_costs(findings), tight, of_totals)
    call, meaning = _CALLS[findings], say(_MEANING, findings, voice)
    if of_totals and (findings.gap is not None or not tight.any()):
        return Advice("", _TO_SEE_THE_PRICES.of(findings).format(gap=call.gap), call) if call and call.parts else None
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


def _next_call(findings: Findings, tight: Bools, of_totals: bool) -> Call | None:
    """For these data with little room; None if a gap cannot be combined with any of them."""
    gap = findings.gap or (_ONE_PERCENT if findings.optimum.objective else _ONE_UNIT)
    fixing = findings.optimum.fixes_integers
    parts = []
    for each in findings.asked:
        if each.selection == "Costs" and of_totals:
            parts += _largest_costs(findings, each, effective=True)
        elif not (findings.data.kind == FACTOR).any():
            parts += _parts(findings, each, tight)
    if not parts and _is_the_default(findings):  # no right-hand side has both an effect and room
        parts = _largest_costs(findings, findings.asked[0], effective=False)
    time_limit = _TIME_LIMIT if findings.data.lp.m > _MANY_ROWS else None
    return Call(parts, gap, fixing, time_limit) if parts or not _refuses_a_gap(findings).any() else None


def _is_the_default(findings: Findings) -> bool:
    chosen = [(each.selection, each.names) for each in findings.asked]
    return chosen == [("Costs", ()), ("Rhs", ())] and not (findings.data.kind == FACTOR).any()


def _refuses_a_gap(findings: Findings) -> Bools:
    study = findings.study
    return (study.moves_costs & study.moves_bounds) | study.moves_matrix


def _parts(findings: Findings, asked: Asked, tight: Bools) -> list[_Part]:
    """The components that were named, or else those with the largest effects, if they are tight and take a gap."""
    data, own = findings.data, _data_of(findings, asked.selection)
    not_zero = own & ~data.idle & ((data.value != 0) | (data.relative & (data.scale > 0)))
    if asked.names is None or not (not_zero & tight).any():
        return []
    effective = asked.selection == "Costs" and bool(data.effective.any())
    if not asked.names and asked.selection == "Costs":
        return _largest_costs(findings, asked, effective)
    if not asked.names:
        # Bounds that were asked for have a part of their own, and no component may be named twice.
        others = {each.selection for each in findings.asked} - {asked.selection}
        leaders = [each for each in leading_data(findings, asked, own) if each.selection not in others]
        return [
            _Part(selection, tuple(each.name for each in leaders if each.selection == selection), together=True)
            for selection in dict.fromkeys(each.selection for each in leaders)
        ]
    at = np.flatnonzero(own)
    family = Families.of(map(findings.names.group, at.tolist())).number
    in_costs, in_bounds = (family[moves[at]] for moves in (findings.study.moves_costs, findings.study.moves_bounds))
    if (own & _refuses_a_gap(findings)).any() or np.isin(in_costs, in_bounds).any():
        return []  # as one factor, that Param would enter both regions
    return [_Part(asked.selection, asked.names, together=True, effective=effective)]


def _largest_costs(findings: Findings, asked: Asked, effective: bool) -> list[_Part]:
    leaders, components = leading_costs(findings, asked, effective)
    if not leaders:
        return []
    # One factor on the whole objective changes no decision, so it would answer nothing.
    return [_Part("Costs", tuple(each.name for each in leaders), components > 1, effective)]


def _data_of(findings: Findings, selection: str) -> Bools:
    data, of_row = findings.data, findings.data.owner >= findings.optimum.n
    return {
        "Costs": data.kind == COST,
        "Rhs": data.is_bound & of_row,
        "Bounds": data.is_bound & ~of_row,
        "Params": data.kind == PARAM,
    }.get(selection, np.zeros(len(data.kind), dtype=bool))
