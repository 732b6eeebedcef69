"""What is said in the picture of the plane of two inputs, for kept decisions."""

from pyomo_tae.answers.findings.decision import promises_nothing
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.ends import plainly
from pyomo_tae.answers.wording.kept import values_text
from pyomo_tae.answers.wording.voices import said
from pyomo_tae.common.arrays import Floats, Ints

_NAMED = 4

_KEPT, _KEPT_OR_RAISED = "these decisions are best", "these decisions are best, raised as needed"
_CHANGE, _CHANGE_AND_MORE = "{changes} instead", "{changes} instead, perhaps with other amounts"
_OTHER_AMOUNTS, _NEARLY = "other amounts are better", "other amounts are better by at most {allowed}"
OTHERS, NO_OPTIMUM = "yet other decisions are best", "no best plan exists"
BOX = "ranges, all moving"
_EDGE = "up to here, these decisions lose at most {allowed}"

_SAMPLED = (
    "The colour shows the best decisions, with all other inputs as today. It is sampled, so borders are approximate "
    "and a small area may be missed."
)
_WITHIN_THE_GAP = "Inside the box, these decisions are within {allowed} of the best choice."
_OPTIMAL = "Inside the box, no other choice is better."


def kept_label(findings: Findings) -> str:
    return _KEPT_OR_RAISED if findings.kept is not None and findings.kept.milp.may_rise.any() else _KEPT


def rival_label(findings: Findings, columns: Ints, values: Floats) -> str:
    """From the kept integers that it changes. The kept continuous variables differ from point to point."""
    assert findings.kept is not None
    if not len(columns):
        return _OTHER_AMOUNTS
    all_integer = findings.optimum.integer[findings.kept.columns].all()
    return (_CHANGE if all_integer else _CHANGE_AND_MORE).format(changes=values_text(findings, columns, values, _NAMED))


def nearly_label(findings: Findings) -> str:
    return plainly(_NEARLY, findings)


def edge_label(findings: Findings) -> str:
    return plainly(_EDGE, findings)


def caption(findings: Findings) -> str:
    proved = "" if promises_nothing(findings) else _WITHIN_THE_GAP if findings.allowed_loss else _OPTIMAL
    return said(_SAMPLED, plainly(proved, findings))
