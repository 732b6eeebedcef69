"""What the objective comes to at two corners of the ranges, with the decisions kept."""

from contextlib import suppress
from dataclasses import replace

from pyomo_tae.answers.findings.decision import corner, promises_nothing
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.contests import kept_objective
from pyomo_tae.common import deadline, progress
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.highs import NoOptimum


def with_corners(findings: Findings) -> Findings:
    """Solved once, so that no report has to. A corner that fails, or for which no time is left, stays unknown."""
    if promises_nothing(findings):
        return findings
    progress.stage("Solving at two corners of the ranges")
    return replace(findings, kept_at_corners=(_solved(findings, favourable=True), _solved(findings, favourable=False)))


def _solved(findings: Findings, favourable: bool) -> float | None:
    if (values := corner(findings, findings.data.scale > 0, favourable)) is not None:
        with suppress(deadline.OutOfTime, NoOptimum, OptionError):  # the last: the function builds no model there
            deadline.seconds_left()
            return kept_objective(findings, values)
    return None
