"""What is said in the picture of the plane of two data: of a region, or of the decisions that are best."""

from pyomo_tae.answers.findings.decision import promises_nothing
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.charts import ranges_caption
from pyomo_tae.answers.wording.ends import plainly
from pyomo_tae.answers.wording.inputs import plane_caveat
from pyomo_tae.answers.wording.kept import values_text
from pyomo_tae.answers.wording.promises import caveat
from pyomo_tae.answers.wording.voices import said, say
from pyomo_tae.common.arrays import Floats, Ints

_NAMED = 4

# A region, and the boxes in it.
REGION, BOX_OF_THE_TWO = "critical region", "ranges, if only these two move"
BOXES = {"maximal": "maximal box", "tae": "TAE box (R)", "wendell": "Wendell's box (S)"}
STEPS_OF_TAE = "TAE's corner z and centres"
_REGION_WITH_A_GAP, _REGION_WITHOUT_LOSS = "{loss} within {gap}", "no {loss}"
OF_BOTH_KINDS = "Without the gap, which holds for costs or for right-hand sides, but not for both at once."
OF_THE_BASIS = "This is the region of the basis, and not that of the kept decisions."
UNSOLVED = "Without the gap, since HiGHS failed on a solve for its region."

# With kept decisions.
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


def wider_label(findings: Findings) -> str:
    return say(_REGION_WITH_A_GAP if findings.allowed_loss else _REGION_WITHOUT_LOSS, findings)


def region_caption(findings: Findings, at: Ints, why_no_gap: str) -> str:
    """``why_no_gap`` is empty unless the result has a gap whose region is not drawn."""
    promise = said(why_no_gap, caveat(findings)) if why_no_gap else ranges_caption(findings)
    return said(promise, plane_caveat(findings, at))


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
