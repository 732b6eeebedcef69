"""What a report says of totals: that their costs are not the prices, and how prices in them were varied."""

from collections.abc import Iterator

from pyomo_tae.answers.findings.families import Families
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import totals_with_varied_costs
from pyomo_tae.answers.wording.voices import say
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import listing

_NAMED = 3

_OF_TOTALS = (
    "The varied {costs} include those of totals, which only add up other variables ({names}). A total's {cost} moves "
    "all that it adds up in step, so its range says nothing about one price in it moving against another."
)
_EFFECTIVE = (
    "The {costs} are effective ones: all that a unit of each variable adds to the objective, through totals too. "
    "Only the objective moves with them, and the totals stay at today's prices."
)
_PRICES_IN_TOTALS = (
    "Data in the definitions of totals count as {costs} ({data}). The totals follow them ({names}), even while the "
    "rest of the plan stays as it is."
)
_BOUNDS_OF_TOTALS = (
    "Some of those totals have bounds ({names}). Within the ranges today's plan keeps them, and its loss is allowed "
    "even against plans that do not."
)


def costs_of_totals(findings: Findings) -> str:
    """Empty unless some of the varied costs are only bookkeeping."""
    columns = totals_with_varied_costs(findings)
    return say(_OF_TOTALS, findings, names=_components(findings, columns)) if len(columns) else ""


def total_notes(findings: Findings) -> Iterator[str]:
    data, conversion = findings.data, findings.data.conversion
    if data.effective.any():
        yield say(_EFFECTIVE, findings)
    if conversion is None:
        return
    converted = findings.names.listing(conversion.converted.nonzero()[0].tolist(), _NAMED)
    yield say(_PRICES_IN_TOTALS, findings, data=converted, names=_components(findings, conversion.following))
    if findings.gap is not None and len(conversion.bounded):
        yield _BOUNDS_OF_TOTALS.format(names=_components(findings, conversion.bounded))


def _components(findings: Findings, columns: Ints) -> str:
    names = Families.of(map(findings.labels.group, sorted(columns.tolist()))).names
    return listing(names[:_NAMED], len(names))
