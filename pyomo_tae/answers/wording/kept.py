"""What is said of kept decisions: which they are, who beats them, and where they have no reserve."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.decision import Past, past, promises_nothing
from pyomo_tae.answers.findings.families import in_turn
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.conflicts import because, conflict_clause
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.answers.wording.voices import ByCount, ByVoice, Voice, said, say
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import OBJECTIVE_DIGITS, listing, rounded
from pyomo_tae.lp.events import HORIZON
from pyomo_tae.parametric.effort import Setback

_NAMED, _NAMED_DECISIONS = 3, 12


class Settled(NamedTuple):
    """Sentences on variables that stay as they are. Those that are not 0 are named."""

    all_0: ByCount
    none_0: ByCount
    some_0: str

    def of(self, findings: Findings, columns: Ints) -> str:
        values, count = findings.optimum.values, len(columns)
        if not len(chosen := columns[values[columns] != 0]):
            return self.all_0.of(count).format(count=count)
        sentence = self.none_0.of(count) if len(chosen) == count else self.some_0
        return sentence.format(count=count, values=values_text(findings, chosen, values[chosen]))


_KEPT = Settled(
    ByCount("1 decision is kept, at 0.", "{count:,} decisions are kept, all at 0."),
    ByCount("1 decision is kept: {values}.", "{count:,} decisions are kept: {values}."),
    "{count:,} decisions are kept, all at 0 except {values}.",
)
_ALL_MAY_RISE = ByCount("It may still be raised.", "They may still be raised.")
_SOME_MAY_RISE = "Of them, {count:,} may still be raised."
PRICES_OF_THE_LP = (
    "The ranges are those of the true integer model. Shadow prices, effects, slopes, the basis and the critical "
    "regions are those of the LP with the integers fixed."
)

_SHORT_TODAY = (
    "With today's data the kept decisions already fall {loss} short of the best, so only the rest of the allowed loss "
    "is left for the data."
)
_LOST_TODAY = (
    "Even with today's data the kept decisions fall {loss} short of the best, which is more than the allowed "
    "{allowed}. So nothing is promised, and every range is only today's value."
)
_UNBOUNDED_TODAY = "With other integer choices the model is unbounded, so nothing is promised. Add the missing bound."
_NOT_COMPARED = (
    "The search stopped before the kept decisions were compared with the best for today's data. So nothing is "
    "promised, and every range is only today's value."
)
_BETTER_TODAY = "The better decisions have {values}."
_SOLVE_TIGHTER = "Solve again with a smaller MIP gap, or allow a larger loss."

_NO_RISE = "The kept decisions have no reserve for a rise in {datum}, so its range ends at today's value."
_NO_FALL = "The kept decisions have no reserve for a fall in {datum}, so its range ends at today's value."
_NO_MOVE = "The kept decisions have no reserve for a rise or a fall in {datum}, so its range ends at today's value."
_MORE_WITHOUT_RESERVE = ByCount("So does 1 more range.", "So do {count:,} more ranges.")
_PAST_THAT = "Past that, {conflict}."  # a whole clause from conflicts.py
_TO_RAISE = ByVoice(
    "If they may still be raised, as a capacity may, keep them with tae.AtLeast (--at-least).",
    flags="If they may still be raised, as a capacity may, keep them with --at-least.",
)
_WITHOUT_RESERVE, _IMPOSSIBLE = "the kept decisions have no reserve", "the kept decisions turn infeasible"

_SOUGHT_NO_FURTHER = ByCount(
    "1 range was sought only one scale from today's value ({names}), and may go further. Give within= to seek on.",
    "{count:,} ranges were sought only one scale from today's value ({names}), and may go further. Give within= to "
    "seek on.",
)
_SETBACKS = {
    Setback.FAILED_SOLVE: (
        "HiGHS failed on a solve, so some ends stop at what was proved without it. They are safe, but may be much "
        "narrower than the truth. Rescaling the model may help."
    ),
    Setback.TIME_LIMIT: (
        "The time limit was reached before the ranges were finished, so they are what was proved by then. They are "
        "safe, but may be much narrower than the truth. A longer time limit may widen them."
    ),
}
_SETBACKS_WITHOUT_A_PROMISE = {
    Setback.FAILED_SOLVE: "HiGHS failed on a solve. Rescaling the model may help.",
    Setback.TIME_LIMIT: "The time limit was reached. A longer one may give ranges.",
}


def values_text(findings: Findings, columns: Ints, values: Floats, most: int = _NAMED_DECISIONS) -> str:
    """As in "open[1] = 0 and open[4] = 1"."""
    value = dict(zip(columns.tolist(), values.tolist(), strict=True))
    shown = in_turn(findings.labels, columns, most).tolist()
    return listing(
        [f"{findings.labels.name(j)} = {rounded(value[j], digits=OBJECTIVE_DIGITS)}" for j in shown], len(value)
    )


def why_impossible(findings: Findings, limit: int) -> str:
    """The reason of an end past which the kept decisions are infeasible."""
    assert findings.kept is not None
    reason = _WITHOUT_RESERVE if findings.ranging.limits.tied[limit] else _IMPOSSIBLE
    return because(findings, reason, findings.ranging.limits.conflict(limit))


def short_today(findings: Findings) -> str:
    """Empty if the kept decisions are known to be the best with today's data."""
    kept = findings.kept
    if kept is not None and kept.survival.loss_today is None:
        return _NOT_COMPARED
    if kept is None or not kept.loss_today:
        return ""
    if kept.survival.better_today is None:
        return _UNBOUNDED_TODAY
    columns, values = kept.changes(kept.survival.better_today)
    return said(
        say(_LOST_TODAY if kept.survival.lost_today else _SHORT_TODAY, findings, loss=rounded(kept.loss_today)),
        _BETTER_TODAY.format(values=values_text(findings, columns, values)) if len(columns) else "",
        _SOLVE_TIGHTER if kept.survival.lost_today else "",
    )


def _no_reserve(findings: Findings, voice: Voice) -> str:
    """Empty if the kept decisions stay feasible for a while in each datum alone."""
    kept, limit = findings.kept, findings.ranging.alone.limit
    assert kept is not None
    tied = np.isin(limit, list(findings.ranging.limits.conflicts)) & (findings.ranging.alone.reach == 0)
    ends = [(at, side) for at, side in np.argwhere(tied.T).tolist() if past(findings, side, at) is Past.INFEASIBLE]
    if not ends:
        return ""
    (at, side), others = ends[0], len({at for at, _ in ends}) - 1
    one_way = _NO_RISE if (side == 1) == (findings.optimum.written.sign[at] > 0) else _NO_FALL
    conflict = conflict_clause(findings, findings.ranging.limits.conflict(limit[side, at]))
    return said(
        (_NO_MOVE if (at, 1 - side) in ends else one_way).format(datum=title_of(findings, at)),
        _PAST_THAT.format(conflict=conflict) if conflict else "",
        _MORE_WITHOUT_RESERVE.of(others).format(count=others) if others else "",
        _TO_RAISE.of(voice) if (kept.milp.kept & ~kept.milp.may_rise).any() else "",
    )


def kept_notes(findings: Findings, voice: Voice) -> Iterator[str]:
    kept = findings.kept
    assert kept is not None
    yield _what_is_kept(findings)
    yield from filter(None, [short_today(findings), _no_reserve(findings, voice)])
    if findings.optimum.fixes_integers:
        yield PRICES_OF_THE_LP
    setbacks = _SETBACKS_WITHOUT_A_PROMISE if promises_nothing(findings) else _SETBACKS
    yield from (sentence for setback, sentence in setbacks.items() if setback in kept.survival.setbacks)
    ranging = findings.ranging
    sought = np.append(ranging.limits.event == HORIZON, False)[ranging.alone.limit]
    if len(at := np.flatnonzero((sought & np.isinf(findings.study.room)).any(axis=0) & (findings.data.scale > 0))):
        yield _SOUGHT_NO_FURTHER.of(len(at)).format(count=len(at), names=findings.names.listing(at.tolist(), _NAMED))


def _what_is_kept(findings: Findings) -> str:
    assert findings.kept is not None
    at, rising = findings.kept.columns, int(findings.kept.milp.may_rise.sum())
    return said(
        _KEPT.of(findings, at),
        _ALL_MAY_RISE.of(rising) if rising == len(at) else _SOME_MAY_RISE.format(count=rising) if rising else "",
    )
