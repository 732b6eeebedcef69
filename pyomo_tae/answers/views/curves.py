"""`Result.curve`: the optimal objective while one datum moves, past any number of breakpoints."""

import math
from collections.abc import Mapping
from functools import cached_property
from numbers import Integral, Real
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import followed, for_a_curve
from pyomo_tae.answers.views.builds import BuiltPoint, built_points, distance_from_the_line, is_straight, with_one
from pyomo_tae.answers.views.contests import contest, two_lines
from pyomo_tae.answers.views.lookups import ByComponent
from pyomo_tae.answers.views.mappings import chosen_columns
from pyomo_tae.answers.views.ranges import Range, position
from pyomo_tae.answers.wording import curves as words
from pyomo_tae.answers.wording.conflicts import because
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.common.arrays import Bools, Floats, Ints, plus
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.model.types import Component, Variable
from pyomo_tae.parametric.curves.points import CurveEnd, Trace
from pyomo_tae.parametric.curves.tracing import trace
from pyomo_tae.parametric.solving.solver import NO_CONFLICT
from pyomo_tae.parametric.warm import Warm

_AT_THE_END = 1e-12  # of a value: this far past an end that a solve found, it is that end
_JUST_PAST = 3e-4  # of the stretch asked for, which is more than a MILP's edge may be off by
_LEAST_POINTS = 3  # both ends and today's value
_POLE_DIGITS = 5  # of the distance from the curve's other end, which is how well a pole is known


class CurvePoints:
    """The numbers of a curve, in the model's units. `Curve` describes the attributes."""

    def __init__(self, findings: Findings, warm: Warm, at: int, lo: Any, hi: Any, points: Any) -> None:
        self._findings, self.range, optimum = findings, Range(findings, at), findings.optimum
        self.title = title_of(findings, at)
        self.objective_name, self.today = optimum.objective_name, optimum.objective
        self.note = words.INTEGERS_NOTE if findings.ignores_other_integers else ""
        lo, hi = _checked_ends(self.range, lo, hi)
        self._built = not all(is_straight(findings, with_one(findings, at, end)) for end in (lo, hi))
        self.kept_objective: Floats | None = None
        if findings.kept is not None:
            self._compare(at, lo, hi, _checked_points(points))
        elif self._built:
            self._take(built_points(findings, at, lo, hi, _checked_points(points)), at)
        else:
            self._trace(findings, warm, at, lo, hi, points)
        for array in (self.at, self.objective, self.loss, self.kept_objective):
            if array is not None:
                array.flags.writeable = False

    def _compare(self, at: int, lo: float, hi: float, points: int) -> None:
        try:
            found = two_lines(self._findings, at, lo, hi, points)
        except NoOptimum:
            raise _not_traced(self, lo, hi) from None
        reasons = [
            "" if past is None else words.NO_OPTIMUM.format(outcome=past, proviso="") if past else words.NOT_BUILT
            for past in found.beyond
        ]
        start = min(max(self.range.value, lo), hi)
        steps = _JUST_PAST * np.array([lo - start, hi - start])
        past = np.clip(found.at[[0, -1]] + steps, lo, hi) if len(found.at) else np.full(2, start)
        conflicts = [
            _conflict_at(self._findings, at, value) if status == "infeasible" else NO_CONFLICT
            for status, value in zip(found.beyond, past.tolist(), strict=True)
        ]
        self._explain(reasons, conflicts)
        if not len(found.at):
            raise _no_start(self, start, self.lo_reason)
        self.at: Floats = found.at
        self.objective: Floats = found.objective
        self.loss: Floats = found.loss
        self.error: float | None = found.error
        self._moves: Floats = found.moves
        self._poles: list[float | None] = [None, None]
        self.kept_objective, self._origin = found.kept_objective, self.range.value

    def _take(self, built: list[BuiltPoint], at: int) -> None:
        findings, n = self._findings, self._findings.optimum.n
        reasons = [_why_none(self, point) for point in (built[0], built[-1])]
        self._explain(
            reasons, [each.solution.conflict if each.solution else NO_CONFLICT for each in (built[0], built[-1])]
        )
        if not (found := [(point.at, point.solution) for point in built if point.solution and point.is_optimal]):
            raise _no_start(self, built[0].at, self.lo_reason)
        self.at, self.objective = np.array([(value, each.objective) for value, each in found]).T
        data = (with_one(findings, at, value) for value in self.at.tolist())
        self.loss = np.array(
            [distance_from_the_line(findings, *each) for each in zip(data, self.objective, strict=True)]
        )
        moves = np.array([each.x for _, each in found]) - findings.optimum.values[:n]
        self._moves, self._origin = moves / findings.solution.units.entity[:n], self.range.value
        self.error, self._poles = None, [None, None]

    def _trace(self, findings: Findings, warm: Warm, at: int, lo: float, hi: float, points: Any) -> None:
        value, optimum = self.range.value, findings.optimum
        findings = for_a_curve(findings, at, lo, hi)
        optimum, self._direction = findings.optimum, findings.study.directions.of(np.array([at]))
        found = _traced(self, warm, self._direction, lo, hi, _checked_points(points))
        self._origin = found.origin
        change, known = np.array([point.change for point in found.points]), [value, lo, hi]
        self.at = np.select([change == each - found.origin for each in known], known, plus(found.origin, change))
        change = change if found.origin == value else self.at - value
        self._moves = np.array([point.solved.move for point in found.points])[:, : optimum.n]
        detached = self._direction.detached  # a solve for the costs alone leaves these where they are
        self._moves[:, detached] = np.outer(change, self._direction.lower[detached] @ np.ones(1))
        unit, x = np.arange(len(findings.data.kind)) == at, findings.solution.vertex.x
        objectives = (
            optimum.objective_at(step * unit, plus(x, move)) for step, move in zip(change, self._moves, strict=True)
        )
        self.objective = np.where(change == 0, optimum.objective, list(objectives))
        for step, move in zip(change, self._moves, strict=True):
            move += followed(findings, step * unit, plus(x, move))
        self.loss = np.abs(optimum.objective_unit * np.array([point.above for point in found.points]))
        self.error = None if found.error is None else found.error * abs(optimum.objective_unit)
        self._poles = [None if stop is None or stop.pole is None else value + stop.pole for stop in found.stops]
        reasons = [self._reason(side, stop) for side, stop in enumerate(found.stops)]
        self._explain(reasons, [NO_CONFLICT if stop is None else stop.conflict for stop in found.stops])

    def _explain(self, reasons: list[str], conflicts: list[Ints]) -> None:
        self.lo_reason, self.hi_reason = (because(self._findings, *end) for end in zip(reasons, conflicts, strict=True))

    def _reason(self, side: int, stop: CurveEnd | None) -> str:
        if stop is None:
            return ""
        outcome = stop.outcome and stop.outcome.value
        if (pole := self._poles[side]) is None:
            return words.NO_OPTIMUM.format(outcome=outcome, proviso=proviso(self))
        last, before = self.objective[[-1, -2] if side else [0, 1]]
        decimals = _POLE_DIGITS - math.ceil(math.log10(abs(pole - self.at[0 if side else -1])))
        where, moves = f"{round(pole, decimals) + 0.0:.12g}", "rises" if last > before else "falls"
        reason = words.NO_OPTIMUM_PAST_A_POLE if outcome else words.POLE
        return reason.format(moves=moves, outcome=outcome, pole=where, proviso=proviso(self))

    def __getstate__(self) -> dict[str, Any]:
        """Without the mapping of values, which goes by the identity of the variables and is made again."""
        return {name: value for name, value in vars(self).items() if name != "values"}

    @cached_property
    def values(self) -> Mapping[Variable, Floats]:
        """By variable, its optimal value at each point.

        If the datum moves only bounds, straight lines between the points are optimal too, provided that ``error``
        is 0. If it moves only costs, the plan jumps at each breakpoint, which holds the plan on today's side of it.
        """
        findings = self._findings
        today, unit = findings.optimum.values, findings.solution.units.entity

        def along(j: int) -> Floats:
            return plus(today[j], self._moves[:, j] * unit[j])

        return ByComponent(findings.labels.components, np.arange(findings.optimum.n), along, "values")

    @overload
    def __call__(self, x: float) -> float: ...
    @overload
    def __call__(self, x: ArrayLike) -> Floats: ...
    def __call__(self, x: ArrayLike) -> float | Floats:
        """The objective at a value of the datum, or at several, by straight lines between the points."""
        try:
            given = np.asarray(x, dtype=float)
        except (TypeError, ValueError):
            raise OptionError(f"The curve of '{self.range.name}' was given {x!r}. Pass a number, or several.") from None
        slack = _AT_THE_END * (np.abs(given) + abs(self._origin))
        for bad in given[~((self.at[0] - slack <= given) & (given <= self.at[-1] + slack))][:1]:
            raise OptionError(
                f"{bad:.12g} is not on the curve of '{self.range.name}', which runs from {self.at[0]:.12g} to "
                f"{self.at[-1]:.12g}. {self._remedy(bad)}"
            )
        found = np.interp(given, self.at, self.objective)
        return float(found) if given.ndim == 0 else found

    def _remedy(self, x: float) -> str:
        """For a value that is not on the curve."""
        if math.isnan(x):
            return words.FOR_NOT_A_NUMBER
        side = int(x > self.at[-1])
        if not (reason := (self.lo_reason, self.hi_reason)[side]):
            return words.FOR_PAST_THE_END
        return (words.FOR_NO_OPTIMUM if self._poles[side] is None else words.FOR_PAST_A_POLE).format(reason=reason)


class AsWritten(NamedTuple):
    """A curve along the number that the modeller wrote, as reports show it. Each pair is for its two ends."""

    at: Floats
    objective: Floats
    loss: Floats
    is_today: Bools
    value: float
    slope: float
    reasons: tuple[str, ...]
    no_optimum_past: tuple[bool, ...]  # not so at a pole, which the curve ends short of
    kept_objective: Floats | None

    @classmethod
    def of(cls, curve: CurvePoints) -> "AsWritten":
        written, datum = curve._findings.optimum.written, position(curve._findings, curve.range, "curve")
        step, reasons = int(written.sign[datum]), (curve.lo_reason, curve.hi_reason)
        no_optimum = tuple(bool(reason) and pole is None for reason, pole in zip(reasons, curve._poles, strict=True))
        return cls(
            at=written.number(datum, curve.at)[::step],
            objective=curve.objective[::step],
            loss=curve.loss[::step],
            is_today=(curve.at == curve.range.value)[::step],
            value=float(written.value[datum]),
            slope=step * curve.range.marginal,
            reasons=reasons[::step],
            no_optimum_past=no_optimum[::step],
            kept_objective=None if curve.kept_objective is None else curve.kept_objective[::step],
        )


def proviso(curve: CurvePoints) -> str:
    """What must follow each claim about the optimum or about feasibility."""
    return words.WITH_FIXED_INTEGERS if curve.note else ""


def _conflict_at(findings: Findings, at: int, value: float) -> Ints:
    """That of the true MILP, if it is infeasible with this datum at this value."""
    try:
        found = contest(findings, with_one(findings, at, value))
    except (NumericalError, OptionError):
        return NO_CONFLICT
    return found.conflict if found.status == "infeasible" else NO_CONFLICT


def _why_none(curve: CurvePoints, point: BuiltPoint) -> str:
    """Empty if the point has an optimum."""
    if point.solution is None or point.solution.outcome is None:
        return words.NOT_BUILT
    outcome = point.solution.outcome.value
    return "" if point.is_optimal else words.NO_OPTIMUM.format(outcome=outcome, proviso=proviso(curve))


def moves_only_costs(curve: CurvePoints) -> bool:
    return curve.kept_objective is None and curve.error is not None and not curve._direction.moves_bounds.any()


def named_values(curve: CurvePoints, variables: Component) -> list[tuple[str, Floats]]:
    """The name and the values of each of these variables, which are given as to a selection."""
    labels, columns = curve._findings.labels, chosen_columns(curve._findings, variables, "to_frame", "the curve")
    return [(labels.name(j), curve.values[labels.components[j]]) for j in columns]


def _not_traced(curve: CurvePoints, lo: float, hi: float) -> NumericalError:
    return NumericalError(
        f"The curve of '{curve.range.name}' could not be traced: HiGHS failed between {lo:.12g} and {hi:.12g}. "
        "Ask for a shorter stretch, or rescale the model."
    )


def _no_start(curve: CurvePoints, start: float, reason: str) -> OptionError:
    return OptionError(
        f"With '{curve.range.name}' at {start:.12g}, the point of that stretch nearest to today's "
        f"{curve.range.value:.12g}, {reason}. Ask for a curve that includes today's value."
    )


def _traced(curve: CurvePoints, warm: Warm, direction: Directions, lo: float, hi: float, points: int) -> Trace:
    name, value = curve.range.name, curve.range.value
    try:
        found = trace(warm, direction, value, lo, hi, points)
    except NoOptimum:
        raise _not_traced(curve, lo, hi) from None
    if not found.points:
        outcome = next((stop.outcome for stop in found.stops if stop and stop.outcome), Outcome.INFEASIBLE)
        raise OptionError(
            f"The model{proviso(curve)} is {outcome.value} with '{name}' at {min(max(value, lo), hi):.12g}, the point "
            f"of that stretch nearest to today's {value:.12g}. Ask for a curve that includes today's value."
        )
    return found


def _checked_ends(datum: Range, lo: Any, hi: Any) -> tuple[float, float]:
    for name, end in (("lo", lo), ("hi", hi)):
        if end is not None and not (isinstance(end, Real) and math.isfinite(end)):
            shown = "NaN" if isinstance(end, Real) and math.isnan(end) else repr(end)
            raise OptionError(f"{name} is {shown} for the curve of '{datum.name}'. Pass a finite number, or None.")
    data = datum._findings.data
    scale = data.input(datum._at).scale_asked if data.held_inputs[datum._at] else datum.scale
    if lo is None and hi is None and scale == 0:
        raise OptionError(f"'{datum.name}' has a scale of 0, so its curve has no default length. Pass lo and hi.")
    first = datum.value - scale / 2 if lo is None else float(lo)
    last = datum.value + scale / 2 if hi is None else float(hi)
    if first > last:
        default = " One left out is half the scale from today's value." if None in (lo, hi) else ""
        raise OptionError(
            f"The curve of '{datum.name}' would run from lo={first:.12g} down to hi={last:.12g}. "
            f"Pass absolute values with lo <= hi.{default}"
        )
    return first, last


def _checked_points(points: Any) -> int:
    if not (isinstance(points, Integral) and int(points) >= _LEAST_POINTS):
        raise OptionError(
            f"points={points!r} has no room for both ends and today's value. Pass a whole number from 3 up."
        )
    return int(points)
