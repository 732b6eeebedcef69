"""For one who decides: what an input is called, and what to do past each end of its range alone."""

from pyomo_tae.answers.findings.decision import Past, largest_changes, past
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.conflicts import conflict_clause
from pyomo_tae.answers.wording.subjects import titled
from pyomo_tae.answers.wording.voices import ByCount, say
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import DIGITS, OBJECTIVE_DIGITS, grouped, listing, rounded, with_commas
from pyomo_tae.vary.kinds import LB, RHS, UB

_NAMED_CHANGES = 3

_PLAIN_TITLES = {RHS: "amount in {name}", LB: "lower limit of {name}", UB: "upper limit of {name}"}
_CHANGE = "{name} from {today} to {new}"
_MORE_CHANGES = ByCount("1 more decision", "{count:,} more decisions")
_SAME_INTEGERS = " with the same whole-number decisions"

# In these, ``past`` is "below" or "above", and ``move`` is "fall" or "rise".
_CHANGE_TO_THE_RIVAL = "Just {past} {end}, change {changes}."
_PLAN_LOSES = "{Past} {end}, another plan is better by more than {allowed}."
_PLAN_BEATEN = "{Past} {end}, another plan is better."
_DECISIONS_LOSE = "Just {past} {end}, other decisions are better."
_EFFECT_IS_OFF = "{Past} {end}, the effect no longer predicts {objective} that well."
_NO_PLAN = "{Past} {end}, no plan{same} is possible."
_NO_RESERVE = "No reserve: just {past} {end}, these decisions cannot work{because}."
_CANNOT_WORK = "Just {past} {end}, these decisions cannot work{because}."
_BECAUSE = ", since {conflict}"
_OF_ANY_PROMISE = {
    Past.ENDLESS: "Alone, no {move} is too large.",
    Past.DOWN_TO_0: "Alone, it may fall all the way to 0.",
    Past.UNBOUNDED: "Just {past} {end}, the model lets {objective} improve without limit.",
    Past.KNOWN_LIMIT: "Not examined {past} {end}, the limit that was given for it.",
    Past.NOT_SOUGHT: "Not examined {past} {end}; the range may go further.",
    Past.NOT_PROVED: "Not proved {past} {end}; the range may go further.",
    Past.BENDS: "Not proved {past} {end}: further out, the model responds to it differently.",
    Past.NO_BUILD: "Not proved {past} {end}: further out, the model could not be built.",
}
NOT_EXAMINED = "No change in it was examined."


def plain_title(findings: Findings, at: int) -> str:
    kind, name = int(findings.data.kind[at]), findings.names.name(at)
    return _PLAIN_TITLES[kind].format(name=name) if kind in _PLAIN_TITLES else titled(findings, kind, name)


def plainly(sentence: str, findings: Findings, **blanks: object) -> str:
    """As `say`, with the blanks ``{objective}`` and ``{same}``, and with commas in ``{allowed}``."""
    terms = {
        "objective": findings.optimum.objective_name,
        "same": _SAME_INTEGERS if findings.ignores_other_integers else "",
        "allowed": with_commas(rounded(findings.allowed_loss or 0.0, "up")),
    }
    return say(sentence, findings, **(terms | blanks))  # type: ignore[arg-type]


def changes_text(findings: Findings, columns: Ints, values: Floats, most: int = _NAMED_CHANGES) -> str:
    """As in "open[1] from 1 to 0 and open[5] from 0 to 1", which is true whatever the variables stand for."""
    shown = largest_changes(findings, columns, values, most + (len(columns) == most + 1))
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
    case, where = past(findings, side, at), "above" if upper else "below"
    sentence, blanks = (_OF_ANY_PROMISE[case], {}) if case in _OF_ANY_PROMISE else _broken(findings, side, at, case)
    move = "rise" if upper else "fall"
    return plainly(sentence, findings, past=where, Past=where.capitalize(), move=move, end=end, **blanks)


def _broken(findings: Findings, side: int, at: int, case: Past) -> tuple[str, dict[str, str]]:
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
        because = _BECAUSE.format(conflict=conflict) if conflict else ""
        return _CANNOT_WORK if alone.reach[side, at] else _NO_RESERVE, {"because": because}
    rival = kept.survival.rivals.get(limit)
    changes = "" if rival is None else changes_text(findings, *kept.changes(rival))
    return _CHANGE_TO_THE_RIVAL if changes else _DECISIONS_LOSE, {"changes": changes}
