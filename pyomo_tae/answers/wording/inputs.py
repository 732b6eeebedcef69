"""What a report says of inputs: that builds checked them, and why some are held."""

from collections.abc import Iterator

import numpy as np

from pyomo_tae.answers.findings.inputs import cut_ends, some_input_has_a_range
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.voices import ByCount, said
from pyomo_tae.common.arrays import Bools, Ints
from pyomo_tae.common.words import listing
from pyomo_tae.lp.totals.finding import NO_TOTAL
from pyomo_tae.vary.inputs.corners import FAR
from pyomo_tae.vary.inputs.survey import Cause

_NAMED = 3

# Whole clauses, for the ``{why}`` of a sentence. The detail of a refusal is what the function did.
_WHY_HELD = {
    Cause.CURVED: "{detail} does not follow it in a straight line",
    Cause.MULTIPLIES: "its effect on the model depends on {others}, as in a product",
    Cause.STRUCTURE: "a small change in it gives a model of another structure ({detail})",
    Cause.REFUSED: "after a small change in it, the function {function} {detail}",
    Cause.IN_THE_MATRIX: "it enters the matrix, so the loss is curved in it and it cannot take this promise",
    Cause.IN_COSTS_AND_BOUNDS: "it enters both the costs and the right-hand sides or bounds, so the loss is curved in "
    "it and it cannot take a gap",
}
_IN_A_TOTAL = (
    "it enters the definition of a total, but does not count as a cost there, as when another varied datum multiplies "
    "that total, so it cannot take this promise"
)
_HELD = "The input {name} is held at today's value: {why}."
_NO_MARGINAL = "No marginal was found for it."
_TO_FOLLOW = "result.what_if(..., solve=True) and result.curve answer for it by building the model again."
_KEPT_AS_TODAY = ByCount(
    "The input {names} is held, and so kept as today. The notes say why.",
    "The inputs {names} are held, and so kept as today. The notes say why.",
)

_CHECKED = "That the model follows its inputs in a straight line was checked by builds, not proved."
_WHERE_CHECKED = (
    "The ranges of inputs are checked by builds, not proved. The model was built near today's inputs and at opposite "
    "corners of their ranges, and may bend elsewhere."
)
_FAR_ENDS = f"An end without a limit was checked as far as {FAR} times the input's size."
_BEYOND_THE_RANGES = "Outside the ranges, no build has checked that the model follows its inputs in a straight line."
_CUT_SHORT = ByCount(
    "A range of {names} stops early, since further out a build failed or was not what a straight line predicts.",
    "Ranges of {names} stop early, since further out a build failed or was not what a straight line predicts.",
)
_NO_CHANGE = ByCount(
    "A small change in the input {names} changes nothing in the model. Check that the function {function} uses it.",
    "A small change in the inputs {names} changes nothing in the model. Check that the function {function} uses them.",
)


def why_held(findings: Findings, at: int) -> str:
    """A clause, for an input that is held."""
    hold = findings.data.input(at).hold
    assert hold is not None
    if hold.cause is Cause.IN_THE_MATRIX and _is_in_totals(findings, at):
        return _IN_A_TOTAL
    others = " or ".join(hold.others[:_NAMED]) if len(hold.others) <= _NAMED else "an earlier input"
    return _WHY_HELD[hold.cause].format(detail=hold.detail, others=others, function=_function(findings))


def _is_in_totals(findings: Findings, at: int) -> bool:
    """Whether all the entries of the matrix that this input moves are in the definitions of totals."""
    data = findings.data
    assert data.inputs is not None
    entries = data.inputs.tangents.entries
    rows = entries.row[entries.datum == at - findings.of_kind("input")[0]]
    return bool((data.accounts.totals.defined_by[rows] != NO_TOTAL).all())


def input_caveats(findings: Findings) -> list[str]:
    """What qualifies the verdicts. A sentence that does not apply is empty."""
    return [
        _of(_KEPT_AS_TODAY, findings, findings.data.held_inputs),
        _CHECKED if some_input_has_a_range(findings) else "",
    ]


def plane_caveat(findings: Findings, at: Ints) -> str:
    """For a picture of the region of these data."""
    return _BEYOND_THE_RANGES if np.isin(at, findings.of_kind("input")).any() else ""


def input_notes(findings: Findings) -> Iterator[str]:
    data, at = findings.data, findings.of_kind("input")
    if some_input_has_a_range(findings):
        yield said(_WHERE_CHECKED, _FAR_ENDS if np.isinf(findings.alone[:, at]).any() else "")
    for k in np.flatnonzero(data.held_inputs).tolist():
        held = _HELD.format(name=findings.names.name(k), why=why_held(findings, k))
        yield said(held, _NO_MARGINAL if np.isnan(findings.marginal[k]) else "", _TO_FOLLOW)
    if len(at):
        still = np.zeros(len(data.kind), dtype=bool)
        still[at] = [
            each.hold is None and each.line is not None and not each.line.slopes.nnz for each in map(data.input, at)
        ]
        yield from filter(
            None,
            [
                _of(_NO_CHANGE, findings, still),
                _of(_CUT_SHORT, findings, np.isfinite(cut_ends(findings)[0].min(axis=0))),
            ],
        )


def _of(sentence: ByCount, findings: Findings, chosen: Bools) -> str:
    at = np.flatnonzero(chosen).tolist()
    names = listing([findings.names.name(k) for k in at[:_NAMED]], len(at))
    return sentence.of(len(at)).format(names=names, function=_function(findings)) if at else ""


def _function(findings: Findings) -> str:
    return findings.data.inputs.survey.builder.name if findings.data.inputs else ""
