"""What a tiny tolerance does not mean, and what to ask instead."""

from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.claims import claims, movers
from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.next_call import Call, next_call
from pyomo_tae.answers.voices import Voice, said

_TINY = 0.01  # a tolerance below this reads as a fragile plan

_TO_SEE = "To see how far the data can move for a loss of {gap}:"
_TO_SEE_WITH_FIXED_INTEGERS = "To see how far the data can move for a loss of {gap} with the same integers:"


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
    call = next_call(findings, tight)
    if findings.gap is not None:
        lead = "Components that move as a whole may have more room:"
        return Advice("", lead, call) if call and call.makes_factors else None
    meaning = f"A tolerance near 0 concerns {voice.basis}, not the money: the loss just past it may be slight."
    if call is None:
        return Advice(said(meaning, _without_a_gap(voice)))
    return Advice(meaning, (_TO_SEE_WITH_FIXED_INTEGERS if call.fixing else _TO_SEE).format(gap=call.gap), call)


def _without_a_gap(voice: Voice) -> str:
    return voice.to_get_curves and f"A gap cannot be combined with these data. {voice.to_get_curves}"
