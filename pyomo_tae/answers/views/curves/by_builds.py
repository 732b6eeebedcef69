"""The curve of an input that the model does not follow in a straight line, from a new build at each point."""

from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.course import Course, Route
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.builds import distance_from_the_line, solution_of, with_one
from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.curves.points import ShortEnd
from pyomo_tae.parametric.curves.sampling import steps_each_way
from pyomo_tae.vary.inputs.building import Refusal
from pyomo_tae.vary.inputs.solving import Solution

_HALVINGS = 10  # of a step, to find where the curve ends


class _Point(NamedTuple):
    at: float
    solution: Solution | None  # None if the function builds no model there

    @property
    def is_optimal(self) -> bool:
        return self.solution is not None and self.solution.outcome is Outcome.OPTIMAL

    @property
    def short_end(self) -> ShortEnd | None:
        if self.solution is None:
            return ShortEnd(None)
        return None if self.is_optimal else ShortEnd(self.solution.outcome, conflict=self.solution.conflict)


def by_builds(findings: Findings, at: int, lo: float, hi: float, most: int) -> Course:
    points, n = _points(findings, at, lo, hi, most), findings.optimum.n
    if not (solved := [(each.at, each.solution) for each in points if each.solution and each.is_optimal]):
        return Course.without_points(Route.BUILT, points[0].short_end)
    values, objectives = np.array([(value, solution.objective) for value, solution in solved]).T
    data = (with_one(findings, at, value) for value in values.tolist())
    moves = np.array([solution.x for _, solution in solved]) - findings.optimum.values[:n]
    return Course(
        Route.BUILT,
        at=values,
        objective=objectives,
        loss=np.array([distance_from_the_line(findings, *each) for each in zip(data, objectives, strict=True)]),
        moves=moves / findings.solution.units.entity[:n],
        ends=(points[0].short_end, points[-1].short_end),
        origin=float(findings.data.value[at]),
    )


def _points(findings: Findings, at: int, lo: float, hi: float, most: int) -> list[_Point]:
    """Even steps each way from the value nearest to today's. A side that ends early has the point past its end last."""
    middle = min(max(float(findings.data.value[at]), lo), hi)
    progress.expect(most)
    start = _point(findings, at, middle)
    if not start.is_optimal:
        return [start]
    down, up = (
        _walk(findings, at, start, np.linspace(middle, end, steps + 1)[1:]) if end != middle else []
        for end, steps in zip((lo, hi), steps_each_way(lo, middle, hi, most), strict=True)
    )
    return [*reversed(down), start, *up]


def _walk(findings: Findings, at: int, start: _Point, values: Floats) -> list[_Point]:
    points = [start]
    for value in values.tolist():
        point = _point(findings, at, value)
        progress.advance()
        if point.is_optimal:
            points.append(point)
            continue
        good, bad = points[-1], point
        for _ in range(_HALVINGS):
            point = _point(findings, at, (good.at + bad.at) / 2)
            good, bad = (point, bad) if point.is_optimal else (good, point)
        return [*points[1:], *[good] * (good is not points[-1]), bad]
    return points[1:]


def _point(findings: Findings, at: int, value: float) -> _Point:
    assert findings.data.inputs is not None
    optimum, values = findings.optimum, with_one(findings, at, value)
    if value == findings.data.value[at]:
        return _Point(value, Solution(Outcome.OPTIMAL, True, optimum.objective, optimum.values[: optimum.n]))
    try:
        snapshot = findings.data.inputs.survey.builder.at(values[findings.of_kind("input")])
    except Refusal:
        return _Point(value, None)
    return _Point(value, solution_of(findings, snapshot, values, solve=True))
