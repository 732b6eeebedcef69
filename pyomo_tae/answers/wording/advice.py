"""What a tiny tolerance does not mean, and the analysis that says it in money, as a call or flags that really run."""

import shlex
from typing import NamedTuple

from pyomo_tae.answers.findings.asked import source
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.suggestion import Part, Suggestion, suggestion, with_little_room
from pyomo_tae.answers.findings.totals import totals_with_varied_costs
from pyomo_tae.answers.wording.voices import PLAIN, ByIntegers, Voice, said, say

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


class Call(Suggestion):
    """A suggestion, as it is typed."""

    def python(self) -> str:
        gap = f"{'gap' if self.gap.relative else 'abs_gap'}={self.gap.size!r}"
        if not self.parts:
            return _SAME_CALL.format(gap=gap)
        vary = ", ".join(map(_in_python, self.parts))
        arguments = [vary if len(self.parts) == 1 else f"[{vary}]", gap, 'integers="fix"' if self.fixing else ""]
        arguments.append(f"time_limit={self.time_limit}" if self.time_limit else "")
        return f"tae.analyze(model, {', '.join(filter(None, arguments))})"

    def flags(self) -> str:
        gap = f"{'--gap' if self.gap.relative else '--abs-gap'} {self.gap.size!r}"
        if not self.parts:
            return _SAME_COMMAND.format(gap=gap)
        options = ["--together" if self.makes_factors else "", gap, "--integers fix" if self.fixing else ""]
        options.append(f"--time-limit {self.time_limit}" if self.time_limit else "")
        return " ".join(filter(None, [*map(_as_flags, self.parts), *options]))


def _in_python(part: Part) -> str:
    arguments = [*map(source, part.names), *["together=True"] * part.together, *["effective=True"] * part.effective]
    return f"tae.{part.selection}({', '.join(arguments)})"


def _as_flags(part: Part) -> str:
    return shlex.join([f"--{part.selection.lower()}", *part.names, *["--effective"] * part.effective])


class Advice(NamedTuple):
    """The ``lead`` introduces the ``call``, for a reader who can make one."""

    meaning: str
    lead: str = ""
    call: Call | None = None


def advice(findings: Findings, voice: Voice) -> Advice | None:
    if findings.kept is not None:
        return None
    tight, of_totals = with_little_room(findings).any(), len(totals_with_varied_costs(findings)) > 0
    if not (tight or of_totals):
        return None
    found, meaning = suggestion(findings), say(_MEANING, findings, voice)
    call = None if found is None else Call(*found)
    if of_totals and (findings.gap is not None or not tight):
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
