"""The decision report, with which the text, the notebook, the page and the workbook open."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings import decision as facts
from pyomo_tae.answers.findings.decision import FEW_INPUTS, Past
from pyomo_tae.answers.findings.effects import STEP, effects
from pyomo_tae.answers.findings.families import Families, about
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import decision as words
from pyomo_tae.answers.wording.ends import NOT_EXAMINED, past_the_end, plain_title
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.common.words import (
    AT_VALUE,
    SCENARIO_DIGITS,
    grouped,
    printable,
    rounded,
    signed,
    value_and_ends,
    with_commas,
)
from pyomo_tae.report.tables.cells import Cell, those

_DECISIONS = 16
_EXTENTS = (1, 2, 4, 10, 20, 40, 60, 80, 100)  # percent: a picture goes no further than to 0, and to twice the value
_OPEN = (Past.ENDLESS, Past.KNOWN_LIMIT, Past.NOT_SOUGHT, Past.NOT_PROVED, Past.BENDS, Past.NO_BUILD)


class Decision(NamedTuple):
    name: str
    value: float

    @property
    def figure(self) -> str:
        return grouped(self.value, SCENARIO_DIGITS)


class Span(NamedTuple):
    """An input's ranges in the picture, as changes in percent."""

    label: str
    joint: tuple[float, float]
    alone: tuple[float, float]
    open: tuple[bool, ...]  # the ends past which the range alone goes on, or may


class Row(NamedTuple):
    """The remark on a range is the same range in percent, and that on an effect is its step."""

    name: Cell
    today: Cell
    joint: Cell
    alone: Cell
    effect: Cell
    past: list[str]


@dataclass(frozen=True)
class Opening:
    """If nothing is promised, it has no rows. The picture's axis runs from -``extent`` to ``extent``."""

    title: str
    warnings: list[str]
    objective: Decision
    heading: str
    decisions: list[Decision]
    about_decisions: list[str]
    pledges: list[words.Pledge]
    how_to_read: str
    headers: tuple[str, ...]
    rows: list[Row]
    spans: list[Span]
    extent: float
    small_print: str


def opening(findings: Findings, in_full: bool = False) -> Opening | None:
    """None for a result whose report is only the modeller's. Unless ``in_full``, it is cut to fit one sheet."""
    if not facts.opens_with_a_decision(findings):
        return None
    kept_in_full = in_full and findings.kept is not None
    chosen = facts.leading_decisions(findings, findings.optimum.n if kept_in_full else _DECISIONS)
    at = facts.least_room_first(findings)[: 0 if facts.promises_nothing(findings) else None if in_full else FEW_INPUTS]
    families = Families.of(map(findings.labels.group, chosen.tolist()))
    abouts = [
        f"{name}: {about(group)}" for name, group in zip(families.names, families.first, strict=True) if about(group)
    ]
    ranges = (words.RANGE.format(how=how) for how in (words.how_they_move(findings), words.ALONE))
    spans, extent = _picture(findings, at[findings.data.scale[at] > 0])
    return Opening(
        title=words.TITLE.format(model=findings.model_name),
        warnings=list(words.warnings(findings)),
        objective=Decision(words.todays_objective(findings), findings.optimum.objective),
        heading=words.THE_PLAN if findings.kept is None else words.THE_DECISIONS,
        decisions=named_values(findings, chosen),
        about_decisions=list(filter(None, [words.about_the_decisions(findings, chosen), "; ".join(abouts)])),
        pledges=words.pledges(findings, all_shown=len(at) == len(findings.data.kind)),
        how_to_read=words.how_to_read(findings, at),
        headers=(words.INPUT, words.TODAY, *ranges, words.EFFECT, words.PAST_THE_ENDS),
        rows=rows(findings, at),
        spans=spans,
        extent=extent,
        small_print=words.small_print(findings, at) if len(at) else "",
    )


def named_values(findings: Findings, columns: Ints) -> list[Decision]:
    return [Decision(printable(findings.labels.name(j)), float(findings.optimum.values[j])) for j in columns.tolist()]


def _shown_ends(findings: Findings) -> Floats:
    """The lower and upper ends of the written numbers, with all moving and then alone."""
    as_written, positive = findings.reported.as_written, findings.optimum.written.value > 0
    ends = np.array([as_written(findings.joint), as_written(findings.alone)])
    return np.where(positive, np.maximum(ends, 0.0), ends)


def rows(findings: Findings, at: Ints) -> list[Row]:
    ends, effect = _shown_ends(findings), effects(findings)
    return [_row(findings, k, ends[:, :, k], float(effect[k])) for k in at.tolist()]


def _row(findings: Findings, at: int, ends: Floats, effect: float) -> Row:
    value, (joint, alone) = float(findings.optimum.written.value[at]), map(tuple, ends.tolist())
    today, *texts = (
        words.TODAYS_VALUE if text == AT_VALUE else with_commas(text) for text in value_and_ends(value, joint, alone)
    )
    held, doc = findings.data.scale[at] == 0, printable(about(findings.names.group(at)))
    if held and alone[0] == alone[1]:
        past = [NOT_EXAMINED]
    else:
        past = [past_the_end(findings, at, upper, end) for upper, end in zip((False, True), texts[2:], strict=True)]
    return Row(
        Cell(printable(plain_title(findings, at)), those((doc, doc))),
        Cell(today),
        _range(value, joint, texts[:2]),
        _range(value, alone, texts[2:]),
        Cell("") if held else _effect(findings, at, effect),
        list(map(printable, past)),
    )


def _range(value: float, ends: tuple[float, ...], texts: list[str]) -> Cell:
    if ends[0] == ends[1]:
        return Cell(words.TODAY_ONLY)
    if math.isinf(ends[0]) and math.isinf(ends[1]):
        return Cell(words.ANY_VALUE)
    form = words.AT_MOST if math.isinf(ends[0]) else words.AT_LEAST if math.isinf(ends[1]) else words.BETWEEN
    if value <= 0:  # a rise by a share of such a number can be read in two ways
        return Cell(form.format(lo=texts[0], hi=texts[1]))
    lo, hi = (_change(100 * (end - value) / value) for end in ends)
    return Cell(form.format(lo=texts[0], hi=texts[1]), (form.format(lo=lo, hi=hi),))


def _change(percent: float) -> str:
    """Rounded toward no change."""
    return f"{'+' if percent > 0 else ''}{with_commas(rounded(percent, 'down' if percent > 0 else 'up', 3))}%"


def _effect(findings: Findings, at: int, effect: float) -> Cell:
    data, written = findings.data, findings.optimum.written
    step = STEP * data.scale[at] * (np.sign(written.amount[at]) * written.sign[at] if data.relative[at] else 1)
    size = rounded(step) if step <= 0 else "+1%" if data.scale[at] == written.value[at] else f"+{rounded(step)}"
    remarks = those((words.PER_STEP.format(step=size), True), (words.ONE_WAY, findings.one_sided[at]))
    # Effects are those of the LP, in which kept continuous decisions follow the constraints.
    adapted = findings.kept is not None and not findings.optimum.integer[findings.kept.columns].all()
    return Cell(
        with_commas(signed(effect)), remarks + those((words.IF_ADAPTED, adapted and findings.study.moves_bounds[at]))
    )


def _picture(findings: Findings, at: Ints) -> tuple[list[Span], float]:
    """Changes are in percent of today's value, or of the scale where that value is not positive."""
    written = findings.optimum.written
    value = written.value[at]
    size = np.where(value > 0, value, findings.data.scale[at])
    changes = 100 * (_shown_ends(findings)[:, :, at] - value) / size
    farthest = np.abs(changes[np.isfinite(changes)]).max(initial=0.0) or _EXTENTS[-1]
    extent, spans = next((each for each in _EXTENTS if each >= farthest), _EXTENTS[-1]), []
    for i, k in enumerate(at.tolist()):
        name = printable(plain_title(findings, k))
        label = name if value[i] > 0 else words.PICTURE_UNIT.format(name=name, size=with_commas(rounded(size[i])))
        cases = [facts.past(findings, side, k) for side in (0, 1)][:: int(written.sign[k])]
        goes_on = (case in _OPEN or abs(end) > extent for case, end in zip(cases, changes[1, :, i], strict=True))
        joint, alone = map(tuple, np.clip(changes[:, :, i], -extent, extent).tolist())
        spans.append(Span(label, joint, alone, tuple(map(bool, goes_on))))
    return spans, extent
