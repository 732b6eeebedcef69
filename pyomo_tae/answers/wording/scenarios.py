"""What is said of a table of scenarios."""

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_costs, has_bounded_totals
from pyomo_tae.answers.wording.voices import ByCount, ByIntegers, say
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import SCENARIO_DIGITS, grouped, listing

TITLE, EACH = "Scenarios", "Each scenario"
SCENARIO, BEST, KEPT, LOSS = "scenario", "best {objective}", "with the decisions kept", "loss"
OUTCOME, CONFLICT = "outcome", "why it is infeasible"
_NAMED = 12

_SOLVED = ByCount("1 scenario was solved.", "{count:,} scenarios were solved.")
_ONE_OBJECTIVE = ByIntegers(
    "The best {objective} is {least}.", "With the integers fixed, the best {objective} is {least}."
)
_OBJECTIVES = ByIntegers(
    "The best {objective} goes from {least} to {most}.",
    "With the integers fixed, the best {objective} goes from {least} to {most}.",
)
_WITHOUT_OPTIMUM = {  # by how many scenarios there are in all
    "infeasible": ByCount("In it, {model} is infeasible.", "In {count:,} of them, {model} is infeasible."),
    "unbounded": ByCount("In it, {model} is unbounded.", "In {count:,} of them, {model} is unbounded."),
}
_ALL_ALLOWED = "The kept decisions stay within the allowed loss of {allowed} in every scenario."
_SOME_ALLOWED = "The kept decisions stay within the allowed loss of {allowed} in {count} of the {total:,}."
_ALL_BEST = "The kept decisions stay the best in every scenario."
_SOME_BEST = "The kept decisions stay the best in {count} of the {total:,}."
_KEPT_IMPOSSIBLE = "In {count:,} of them, the kept decisions are infeasible, though others are not."

_LOSS_OF_THE_DECISIONS = (
    "The loss is not the change in the objective. It is how far the kept decisions, with all else chosen anew, are "
    "from the best that could then be done."
)
_LOSS_OF_THE_PLAN = "The loss is not the change in the objective. It is how far today's plan is from {best}."
_LOSS_OF_THE_MARGINALS = (
    "The loss is not the change in the objective. It is how far {best} lies from what today's marginals predict."
)
_INTEGERS = ByIntegers(
    "", "The integers stay fixed. Other integer choices may be better, or feasible where these are not."
)
_BEST_PLAN = "The values of variables are those of the best plan, which need not keep the decisions."
_TODAY = "Today, {values}. All data that have no column stay as today."
_TODAYS_VALUE = "{name} is {value}"

_STILL_BEST, _WITHIN, _TOO_MUCH = "still the best", "within the allowed loss", "loses more than is allowed"
_BEATEN, _KEPT_INFEASIBLE = "other decisions are better", "the kept decisions are infeasible"
CONFLICT_OF = "In scenario {name}, {conflict}."  # a whole clause from conflicts.py
ONLY_THE_FIRST = "These are the first {shown:,} of {count:,}. For all rows, add --output report.html."


def opening(header: str) -> str:
    """With a capital, and with the names in it as they are."""
    return header[0].upper() + header[1:]


def today(findings: Findings, labels: list[str], numbers: Floats) -> str:
    named = [(findings.optimum.objective_name, findings.optimum.objective), *zip(labels, numbers.tolist(), strict=True)]
    values = [_TODAYS_VALUE.format(name=name, value=grouped(value, SCENARIO_DIGITS)) for name, value in named[:_NAMED]]
    return _TODAY.format(values=listing(values, len(named)))


def notes(findings: Findings, at: Ints, with_variables: bool) -> list[str]:
    """What the reader of scenarios for these data must know."""
    study = as_costs(findings).study
    more_than_costs = (study.moves_bounds | study.moves_matrix | findings.data.held_inputs)[at].any()
    # Past a bend in an input, or the bound of a total, today's plan need not be possible any more.
    may_bend = has_bounded_totals(findings) or np.isin(at, findings.of_kind("input")).any()
    loss = _LOSS_OF_THE_MARGINALS if more_than_costs or may_bend else _LOSS_OF_THE_PLAN
    loss = say(loss if findings.kept is None else _LOSS_OF_THE_DECISIONS, findings)
    return list(filter(None, [loss, _INTEGERS.of(findings), _BEST_PLAN if with_variables and findings.kept else ""]))


def summary(findings: Findings, status: list[str], objective: Floats, loss: Floats) -> str:
    total, solved = len(status), ~np.isnan(objective)
    sentences = [_SOLVED.of(total).format(count=total)]
    if solved.any():
        least, most = (grouped(each, SCENARIO_DIGITS) for each in (objective[solved].min(), objective[solved].max()))
        sentence = (_ONE_OBJECTIVE if least == most else _OBJECTIVES).of(findings)
        sentences.append(sentence.format(objective=findings.optimum.objective_name, least=least, most=most))
    for each, words in _WITHOUT_OPTIMUM.items():
        if count := status.count(each):
            sentences.append(say(words.of(total), findings, count=count))
    if findings.kept is not None and total:
        good = sum(map(findings.allows, loss.tolist()))
        for_all, for_some = (_ALL_ALLOWED, _SOME_ALLOWED) if findings.allowed_loss else (_ALL_BEST, _SOME_BEST)
        sentences.append(
            say(for_all if good == total else for_some, findings, count=f"{good:,}" if good else "none", total=total)
        )
        if impossible := int((solved & np.isinf(loss)).sum()):
            sentences.append(_KEPT_IMPOSSIBLE.format(count=impossible))
    return " ".join(sentences)


def outcome(findings: Findings, status: str, loss: float) -> str:
    """For one row. Without kept decisions a loss is not judged, since a gap does not speak of all data at once."""
    if status != "optimal" or findings.kept is None:
        return status
    if findings.allows(loss):
        return _WITHIN if loss else _STILL_BEST
    return _KEPT_INFEASIBLE if np.isinf(loss) else _TOO_MUCH if findings.allowed_loss else _BEATEN
