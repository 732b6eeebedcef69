"""For one who decides: what an input is called, and what to do past each end of its range alone."""

from typing import NamedTuple

from pyomo_tae.answers.findings.decision import Past, largest_changes, past
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.conflicts import conflict_clause
from pyomo_tae.answers.wording.subjects import titled
from pyomo_tae.answers.wording.voices import ByCount, ByIntegers, say
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import DIGITS, OBJECTIVE_DIGITS, grouped, listing, rounded, with_commas
from pyomo_tae.vary.kinds import LB, RHS, UB

_NAMED_CHANGES = 3

_PLAIN_TITLES = {RHS: "amount in {name}", LB: "lower limit of {name}", UB: "upper limit of {name}"}
_CHANGE = "{name} from {today} to {new}"
_MORE_CHANGES = ByCount("1 more decision", "{count:,} more decisions")
_PLAN = ByIntegers("plan", "plan with the same whole-number decisions")


class _ByEnd(NamedTuple):
    lower: str
    upper: str


# A failure is told as at "about" an end. The end is rounded inward, and may lie a little short of what was found.
_PLAN_LOSES = _ByEnd(
    "Below about {end}, another plan is better by more than {allowed}.",
    "Above about {end}, another plan is better by more than {allowed}.",
)
_PLAN_BEATEN = _ByEnd("Below about {end}, another plan is better.", "Above about {end}, another plan is better.")
_EFFECT_IS_OFF = _ByEnd(
    "Below about {end}, the effect no longer predicts {objective} that well.",
    "Above about {end}, the effect no longer predicts {objective} that well.",
)
_NO_PLAN = _ByEnd("Below about {end}, no {plan} is possible.", "Above about {end}, no {plan} is possible.")
_CHANGE_TO_THE_RIVAL = _ByEnd("Below about {end}, change {changes}.", "Above about {end}, change {changes}.")
_DECISIONS_LOSE = _ByEnd(
    "Below about {end}, other decisions are better.", "Above about {end}, other decisions are better."
)
_CANNOT_WORK = _ByEnd(
    "Below about {end}, these decisions cannot work.", "Above about {end}, these decisions cannot work."
)
_NO_RESERVE = _ByEnd(
    "No reserve: below about {end}, these decisions cannot work.",
    "No reserve: above about {end}, these decisions cannot work.",
)
# The conflict is a whole clause from conflicts.py.
_CANNOT_WORK_SINCE = _ByEnd(
    "Below about {end}, these decisions cannot work, since {conflict}.",
    "Above about {end}, these decisions cannot work, since {conflict}.",
)
_NO_RESERVE_SINCE = _ByEnd(
    "No reserve: below about {end}, these decisions cannot work, since {conflict}.",
    "No reserve: above about {end}, these decisions cannot work, since {conflict}.",
)
_OF_ANY_PROMISE = {
    Past.ENDLESS: _ByEnd("Alone, no fall is too large.", "Alone, no rise is too large."),
    Past.UNBOUNDED: _ByEnd(
        "Below about {end}, the model lets {objective} improve without limit.",
        "Above about {end}, the model lets {objective} improve without limit.",
    ),
    Past.KNOWN_LIMIT: _ByEnd(
        "Not examined below {end}, the limit that was given for it.",
        "Not examined above {end}, the limit that was given for it.",
    ),
    Past.NOT_SOUGHT: _ByEnd(
        "Not examined below {end}; the range may go further.", "Not examined above {end}; the range may go further."
    ),
    Past.NOT_PROVED: _ByEnd(
        "Not proved below {end}; the range may go further.", "Not proved above {end}; the range may go further."
    ),
    Past.BENDS: _ByEnd(
        "Not proved below {end}: further out, the model responds to it differently.",
        "Not proved above {end}: further out, the model responds to it differently.",
    ),
    Past.NO_BUILD: _ByEnd(
        "Not proved below {end}: further out, the model could not be built.",
        "Not proved above {end}: further out, the model could not be built.",
    ),
}
_TO_0 = {Past.DOWN_TO_0: "Alone, it may fall all the way to 0.", Past.ALMOST_TO_0: "Alone, it may fall almost to 0."}
NOT_EXAMINED = "No change in it was examined."


def plain_title(findings: Findings, at: int) -> str:
    kind, name = int(findings.data.kind[at]), findings.names.name(at)
    return _PLAIN_TITLES[kind].format(name=name) if kind in _PLAIN_TITLES else titled(findings, kind, name)


def plainly(sentence: str, findings: Findings, **blanks: object) -> str:
    """As `say`, with the blanks ``{objective}`` and ``{plan}``, and with commas in ``{allowed}``."""
    terms = {
        "objective": findings.optimum.objective_name,
        "plan": _PLAN.of(findings),
        "allowed": with_commas(rounded(findings.allowed_loss or 0.0, "up")),
    }
    return say(sentence, findings, **(terms | blanks))  # type: ignore[arg-type]


def changes_text(findings: Findings, columns: Ints, values: Floats) -> str:
    """As in "open[1] from 1 to 0 and open[5] from 0 to 1", which is true whatever the variables stand for."""
    shown = largest_changes(findings, columns, values, _NAMED_CHANGES + (len(columns) == _NAMED_CHANGES + 1))
    parts = [_change(findings, int(columns[k]), float(values[k])) for k in shown.tolist()]
    if more := len(columns) - len(parts):
        parts.append(_MORE_CHANGES.of(more).format(count=more))
    return listing(parts, len(parts))


def _change(findings: Findings, column: int, new: float) -> str:
    """With enough digits to tell the two values apart."""
    today = float(findings.optimum.values[column])
    apart = (k for k in range(DIGITS, OBJECTIVE_DIGITS) if grouped(today, k) != grouped(new, k))
    digits = next(apart, OBJECTIVE_DIGITS)
    return _CHANGE.format(name=findings.labels.name(column), today=grouped(today, digits), new=grouped(new, digits))


def past_the_end(findings: Findings, at: int, upper: bool, end: str) -> str:
    """For an end of the number that the modeller wrote, which is shown as ``end``."""
    side = int(upper == (findings.optimum.written.sign[at] > 0))
    if (case := past(findings, side, at)) in _TO_0:
        return _TO_0[case]
    words, blanks = (_OF_ANY_PROMISE[case], {}) if case in _OF_ANY_PROMISE else _broken(findings, side, at, case)
    return plainly(words.upper if upper else words.lower, findings, end=end, **blanks)


def _broken(findings: Findings, side: int, at: int, case: Past) -> tuple[_ByEnd, dict[str, str]]:
    """The sentence for an end past which the promise is known to fail, and its own blanks."""
    kept, alone = findings.kept, findings.ranging.alone
    if kept is None:
        if case is Past.INFEASIBLE:
            return _NO_PLAN, {}
        of_a_cost = _PLAN_LOSES if findings.allowed_loss else _PLAN_BEATEN
        return _EFFECT_IS_OFF if findings.study.moves_bounds[at] else of_a_cost, {}
    limit = int(alone.limit[side, at])
    if case is Past.INFEASIBLE:
        conflict = conflict_clause(findings, findings.ranging.limits.conflict(limit))
        if alone.reach[side, at]:
            return _CANNOT_WORK_SINCE if conflict else _CANNOT_WORK, {"conflict": conflict}
        return _NO_RESERVE_SINCE if conflict else _NO_RESERVE, {"conflict": conflict}
    rival = kept.survival.rivals.get(limit)
    changes = "" if rival is None else changes_text(findings, *kept.changes(rival))
    return _CHANGE_TO_THE_RIVAL if changes else _DECISIONS_LOSE, {"changes": changes}
