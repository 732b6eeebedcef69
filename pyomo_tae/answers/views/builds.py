"""Answer by building the model again, where an input is held or goes beyond what builds have checked."""

from dataclasses import replace

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_written
from pyomo_tae.answers.views.slopes import Slopes
from pyomo_tae.answers.wording.inputs import why_held
from pyomo_tae.common.arrays import SOLVE_ROUNDING, Bools, Floats, Ints, cleaned_sum
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.vary.inputs.building import Refusal
from pyomo_tae.vary.inputs.corners import FAR, STRAIGHT, Checker
from pyomo_tae.vary.inputs.snapshots import Snapshot
from pyomo_tae.vary.inputs.solving import Rebuilt, Solution
from pyomo_tae.vary.kinds import INPUT


class NotBuiltError(OptionError):
    """The user's function gives no model at the values that were asked for."""


def solved_by_building(findings: Findings, values: Floats, solve: bool = True) -> Solution | None:
    """The optimum with all the data at these values, from a new build. None if the directions hold there.

    Unless asked to solve, it only tries today's basis.
    """
    snapshot = _snapshot_at(findings, values)
    return None if snapshot is None else solution_of(findings, snapshot, values, solve)


def rebuilt_at(findings: Findings, values: Floats, directions: Directions) -> tuple[Rebuilt, float] | None:
    """The same as a MILP to solve, and what the other data add to its objective. They move along the ``directions``."""
    if (snapshot := _snapshot_at(findings, values)) is None:
        return None
    data = as_written(findings).data
    assert data.inputs is not None
    builder, change = data.inputs.survey.builder, np.where(data.kind == INPUT, 0.0, values - data.value)
    if snapshot.sets:
        raise OptionError(
            f"With {builder.described(values[findings.of_kind('input')])}, the model has SOS constraints, which HiGHS "
            "lacks. Build and solve that model yourself."
        )
    return Rebuilt.of(snapshot, data.inputs, data.lp, directions, change), float(data.offset @ change)


def check_builds(findings: Findings, values: Floats) -> None:
    """Refuse these values of all the data if the function builds no model with them."""
    _snapshot_at(findings, values)


def _snapshot_at(findings: Findings, values: Floats) -> Snapshot | None:
    if findings.data.inputs is None or _is_checked(findings, values):
        return None
    survey, of_inputs = findings.data.inputs.survey, values[findings.of_kind("input")]
    try:
        snapshot = survey.builder.at(of_inputs)
    except Refusal as refusal:
        raise NotBuiltError(
            f"With {survey.builder.described(of_inputs)}, the function '{survey.builder.name}' {refusal}. Pass "
            "values for which it builds a model."
        ) from refusal.__cause__
    return None if survey.predicts(of_inputs, snapshot) else snapshot


def solution_of(findings: Findings, snapshot: Snapshot, values: Floats, solve: bool) -> Solution:
    """Of the model that was built with these values, with its integers where they are today."""
    data, optimum, of_inputs = as_written(findings).data, findings.optimum, values[findings.of_kind("input")]
    assert data.inputs is not None
    builder, fixed = data.inputs.survey.builder, np.flatnonzero(optimum.integer)
    change = np.where(data.kind == INPUT, 0.0, values - data.value)
    rebuilt = Rebuilt.of(snapshot, data.inputs, data.lp, data.directions, change).fixing(fixed, data.lp.lower[fixed])
    if rebuilt.integer.any() or snapshot.sets != builder.frame.today.sets:
        raise OptionError(
            f"With {builder.described(of_inputs)}, the model has integer choices that the analysed one lacks, so they "
            "have no solved values to stay at. Build and solve that model yourself."
        )
    found = rebuilt.solution(optimum.status[: optimum.own_entities], optimum.values[: optimum.n], solve)
    if found.outcome is Outcome.FAILED:
        raise NumericalError(
            f"HiGHS failed on the model built with {builder.described(of_inputs)}. Try a smaller change, or rescale it."
        )
    return found if found.objective is None else found._replace(objective=found.objective + float(data.offset @ change))


def _is_checked(findings: Findings, values: Floats) -> bool:
    """Whether the inputs among these values lie inside ranges whose corners were built."""
    assert findings.data.inputs is not None
    at, survey = findings.of_kind("input"), findings.data.inputs.survey
    change = values[at] - survey.today
    lo, hi = (findings.alone if np.count_nonzero(change) <= 1 else findings.joint)[:, at]
    return bool(((lo <= values[at]) & (values[at] <= hi) & (np.abs(change) <= FAR * survey.sizes)).all())


def is_straight(findings: Findings, values: Floats) -> bool:
    """Whether the directions hold with all the data at these values. Beyond the ranges, that takes a build."""
    if findings.data.inputs is None or _is_checked(findings, values):
        return True
    survey, of_inputs = findings.data.inputs.survey, values[findings.of_kind("input")]
    return not (of_inputs != survey.today)[survey.held].any() and Checker(survey).event_at(of_inputs) == STRAIGHT


def with_one(findings: Findings, at: int, value: float) -> Floats:
    """Today's values of all the data, but for one."""
    return np.where(np.arange(len(findings.data.value)) == at, value, findings.data.value)


def as_far_as_built(findings: Findings, at: int, slopes: Slopes) -> Slopes:
    """An input's slopes hold only while the model follows it in a straight line."""
    return replace(slopes, lo=_straight_end(findings, at, slopes.lo), hi=_straight_end(findings, at, slopes.hi))


def check_level(findings: Findings, data: Bools, level: float, worst: Floats) -> None:
    """Refuse a regret over these data unless builds fit the directions at two corners and at its ``worst`` change."""
    if findings.data.inputs is None:
        return
    today, reach = findings.data.value, np.minimum(level * findings.data.scale, findings.study.room) * data
    for values in (today - reach[0], today + reach[1], today + worst):
        if not is_straight(findings, values):
            survey = findings.data.inputs.survey
            raise OptionError(
                f"With {survey.builder.described(values[findings.of_kind('input')])}, the model cannot be built, or "
                f"does not follow its inputs in a straight line. So the regret at level={level!r} is not known. Pass "
                "a smaller level, or limit the inputs with within=."
            )


def _straight_end(findings: Findings, at: int, end: float) -> float:
    """This end of a stretch of one datum, or else the last value before it at which a build fits the direction."""
    if findings.data.inputs is None or findings.data.kind[at] != INPUT or end in findings.alone[:, at]:
        return end
    if _is_checked(findings, with_one(findings, at, end)):
        return end
    found, _ = Checker(findings.data.inputs.survey).edge(at - int(findings.of_kind("input")[0]), end)
    lo, hi = findings.alone[:, at].tolist()  # builds have checked this range, so an end past it falls back no further
    return max(found, hi) if end > hi else min(found, lo) if end < lo else found


def refuse_held(findings: Findings, at: Ints | list[int], function: str) -> None:
    for k in np.asarray(at, dtype=int)[findings.data.held_inputs[at]][:1].tolist():
        raise OptionError(
            f"{function} cannot follow the input '{findings.names.name(k)}', which is held: {why_held(findings, k)}. "
            "Use curve, or what_if with solve=True, which build the model again."
        )


def distance_from_the_line(findings: Findings, values: Floats, objective: float) -> float:
    """How far this objective lies from what today's marginals predict; NaN if an input that moves has none."""
    moved = np.flatnonzero(values != findings.data.value)
    terms = np.r_[
        -objective, findings.optimum.objective, findings.marginal[moved] * (values - findings.data.value)[moved]
    ]
    return abs(cleaned_sum(terms, SOLVE_ROUNDING)) if np.isfinite(terms).all() else np.nan
