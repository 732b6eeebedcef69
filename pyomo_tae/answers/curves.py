"""`Result.curve`: the optimal objective while one datum moves, past any number of breakpoints."""

import math
from collections.abc import Mapping
from functools import cached_property
from numbers import Integral, Real
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.mappings import ByComponent
from pyomo_tae.answers.range_view import Range
from pyomo_tae.answers.subjects import title_of
from pyomo_tae.answers.verdicts import caveat
from pyomo_tae.common.arrays import Floats, plus
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.basis import NoOptimum
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.model.types import Variable
from pyomo_tae.parametric.tracing import Trace, trace
from pyomo_tae.parametric.warm import Warm

_AT_THE_END = 1e-12  # of a value: this far past an end that a solve found, it is that end
_LEAST_POINTS = 3  # both ends and today's value


class CurvePoints:
    """The numbers of a curve, in the model's units. `Curve` describes the attributes."""

    def __init__(self, findings: Findings, warm: Warm, at: int, lo: Any, hi: Any, points: Any) -> None:
        self._findings, self.range, optimum = findings, Range(findings, at), findings.optimum
        self.title = title_of(findings, at)
        value, (lo, hi) = self.range.value, _checked_ends(self.range, lo, hi)
        found = _traced(findings, warm, at, lo, hi, _checked_points(points))
        change = np.array([point.change for point in found.points])
        self.at = np.select([change == lo - value, change == hi - value], [lo, hi], plus(value, change))
        self._moves = np.array([point.solved.move for point in found.points])[:, : optimum.n]
        unit, x = np.arange(len(findings.data.kind)) == at, findings.solution.vertex.x
        objectives = (
            optimum.objective_at(step * unit, plus(x, move)) for step, move in zip(change, self._moves, strict=True)
        )
        self.objective = np.where(change == 0, optimum.objective, list(objectives))
        self.loss = np.abs(optimum.objective_unit * np.array([point.above for point in found.points]))
        self.error = None if found.error is None else found.error * abs(optimum.objective_unit)
        self.lo_reason, self.hi_reason = (f"the model turns {stop.value}" if stop else "" for stop in found.stops)
        self.objective_name, self.today, self.note = optimum.objective_name, optimum.objective, caveat(findings)
        for array in (self.at, self.objective, self.loss):
            array.flags.writeable = False

    @cached_property
    def values(self) -> Mapping[Variable, Floats]:
        """By variable, its optimal value at each point. Between points it may jump."""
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
        slack = _AT_THE_END * (np.abs(given) + abs(self.range.value))
        for bad in given[~((self.at[0] - slack <= given) & (given <= self.at[-1] + slack))][:1]:
            reason = self.lo_reason if bad < self.at[0] else self.hi_reason if bad > self.at[-1] else ""
            remedy = f"There is no optimum there: {reason}." if reason else "Ask for a curve that reaches that far."
            raise OptionError(
                f"{bad:.12g} is not on the curve of '{self.range.name}', which runs from {self.at[0]:.12g} to "
                f"{self.at[-1]:.12g}. {remedy if bad == bad else 'Pass a number.'}"
            )
        found = np.interp(given, self.at, self.objective)
        return float(found) if given.ndim == 0 else found


def _traced(findings: Findings, warm: Warm, at: int, lo: float, hi: float, points: int) -> Trace:
    name, value = findings.names.name(at), float(findings.data.value[at])
    try:
        found = trace(warm, findings.study.directions.of(np.array([at])), lo - value, hi - value, points)
    except NoOptimum:
        raise NumericalError(
            f"The curve of '{name}' could not be traced: HiGHS failed between {lo:.12g} and {hi:.12g}. "
            "Ask for a shorter stretch, or rescale the model."
        ) from None
    if not found.points:
        outcome = found.stops[0] or found.stops[1] or Outcome.INFEASIBLE
        raise OptionError(
            f"The model is {outcome.value} with '{name}' at {min(max(value, lo), hi):.12g}, the point of that "
            f"stretch nearest to today's {value:.12g}. Ask for a curve that includes today's value."
        )
    return found


def _checked_ends(datum: Range, lo: Any, hi: Any) -> tuple[float, float]:
    for name, end in (("lo", lo), ("hi", hi)):
        if end is not None and not (isinstance(end, Real) and math.isfinite(end)):
            shown = "NaN" if isinstance(end, Real) and math.isnan(end) else repr(end)
            raise OptionError(f"{name} is {shown} for the curve of '{datum.name}'. Pass a finite number, or None.")
    if lo is None and hi is None and datum.held:
        raise OptionError(f"'{datum.name}' has a scale of 0, so its curve has no default length. Pass lo and hi.")
    first = datum.value - datum.scale / 2 if lo is None else float(lo)
    last = datum.value + datum.scale / 2 if hi is None else float(hi)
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
