"""The curve of a datum that is a direction of the LP, from warm solves."""

from dataclasses import replace

import numpy as np

from pyomo_tae.answers.findings.course import Course, Route, add_moves_of_totals, values_at
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import for_a_curve
from pyomo_tae.common.arrays import plus
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.curves.points import ShortEnd
from pyomo_tae.parametric.curves.tracing import trace
from pyomo_tae.parametric.warm import Warm


def by_solves(findings: Findings, warm: Warm, at: int, lo: float, hi: float, most: int) -> Course:
    """Raises `NoOptimum` if HiGHS fails."""
    findings, value = for_a_curve(findings, at, lo, hi), float(findings.data.value[at])
    optimum, direction = findings.optimum, findings.study.directions.of(np.array([at]))
    found = trace(warm, direction, value, lo, hi, most)
    route = Route.CURVED if found.error is None else Route.OF_BOUNDS if direction.moves_bounds.any() else Route.OF_COSTS
    if not found.points:
        outcome = next((end.outcome for end in found.stops if end and end.outcome), Outcome.INFEASIBLE)
        return Course.without_points(route, ShortEnd(outcome))

    changes = np.array([point.change for point in found.points])
    values = values_at(found.origin, changes, [value, lo, hi])
    changes = changes if found.origin == value else values - value
    moves = np.array([point.solved.move for point in found.points])[:, : optimum.n]
    moves[:, direction.detached] = direction.detached_moves(changes)  # a solve for the costs leaves these as they are
    one, x = np.arange(len(findings.data.kind)) == at, findings.solution.vertex.x
    objectives = [optimum.objective_at(step * one, plus(x, move)) for step, move in zip(changes, moves, strict=True)]
    add_moves_of_totals(findings, at, changes, moves)
    below, above = (
        end if end is None or end.pole is None else replace(end, pole=value + end.pole) for end in found.stops
    )
    return Course(
        route,
        at=values,
        objective=np.where(changes == 0, optimum.objective, objectives),
        loss=np.abs(optimum.objective_unit * np.array([point.above for point in found.points])),
        moves=moves,
        ends=(below, above),
        origin=found.origin,
        error=None if found.error is None else found.error * abs(optimum.objective_unit),
    )
