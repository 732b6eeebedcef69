"""The numbers of a curve: check what was asked for, choose the way to trace it, and look up values on it."""

import math
from collections.abc import Mapping
from functools import cached_property
from numbers import Integral, Real
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from pyomo_tae.answers.findings.course import Course
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.builds import is_straight, with_one
from pyomo_tae.answers.views.curves.by_builds import by_builds
from pyomo_tae.answers.views.curves.by_contests import by_contests
from pyomo_tae.answers.views.curves.by_solves import by_solves
from pyomo_tae.answers.views.lookups import ByComponent
from pyomo_tae.answers.views.ranges import Range
from pyomo_tae.answers.wording import curves as words
from pyomo_tae.answers.wording.subjects import title_of
from pyomo_tae.common.arrays import Floats, plus
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.model.types import Variable
from pyomo_tae.parametric.warm import Warm

_AT_THE_END = 1e-12  # of a value: this far past an end that a solve found, it is that end
_LEAST_POINTS = 3  # both ends and today's value


class CurvePoints:
    """The numbers of a curve, in the model's units. `Curve` describes the attributes."""

    def __init__(self, findings: Findings, warm: Warm, at: int, lo: Any, hi: Any, points: Any) -> None:
        self._findings, self.range, optimum = findings, Range(findings, at), findings.optimum
        self.title = title_of(findings, at)
        self.objective_name, self.today = optimum.objective_name, optimum.objective
        self.note = words.INTEGERS_NOTE if findings.ignores_other_integers else ""
        self._course = course = _traced(self.range, warm, *_checked_ends(self.range, lo, hi), _checked_points(points))
        self.at, self.objective, self.loss = course.at, course.objective, course.loss
        self.kept_objective, self.error = course.kept_objective, course.error
        self.lo_reason, self.hi_reason = (words.why_it_ends(findings, course, side) for side in (0, 1))
        for array in (self.at, self.objective, self.loss, self.kept_objective):
            if array is not None:
                array.flags.writeable = False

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
            return plus(today[j], self._course.moves[:, j] * unit[j])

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
        slack = _AT_THE_END * (np.abs(given) + abs(self._course.origin))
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
        if (end := self._course.ends[side]) is None:
            return words.FOR_PAST_THE_END
        reason = (self.lo_reason, self.hi_reason)[side]
        return (words.FOR_NO_OPTIMUM if end.pole is None else words.FOR_PAST_A_POLE).format(reason=reason)


def _traced(datum: Range, warm: Warm, lo: float, hi: float, most: int) -> Course:
    findings, at = datum._findings, datum._at
    try:
        if findings.kept is not None:
            course = by_contests(findings, findings.kept.milp, at, lo, hi, most)
        elif all(is_straight(findings, with_one(findings, at, end)) for end in (lo, hi)):
            course = by_solves(findings, warm, at, lo, hi, most)
        else:
            course = by_builds(findings, at, lo, hi, most)
    except NoOptimum:
        raise NumericalError(
            f"The curve of '{datum.name}' could not be traced: HiGHS failed between {lo:.12g} and {hi:.12g}. "
            "Ask for a shorter stretch, or rescale the model."
        ) from None
    if not len(course.at):
        raise OptionError(
            f"With '{datum.name}' at {min(max(datum.value, lo), hi):.12g}, the point of that stretch nearest to "
            f"today's {datum.value:.12g}, {words.why_it_ends(findings, course, 0)}. Ask for a curve that includes "
            "today's value."
        )
    return course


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
