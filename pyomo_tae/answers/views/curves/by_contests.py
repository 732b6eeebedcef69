"""The curve of a datum with kept decisions. It has two lines: the true MILP's best, and the best that keeps them."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from pyomo_tae.answers.findings.course import Course, Route, add_moves_of_totals, values_at
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.builds import NotBuiltError, is_straight, with_one
from pyomo_tae.answers.views.contests import contest
from pyomo_tae.common.arrays import Floats, plus
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.curves.points import ShortEnd
from pyomo_tae.parametric.keep.milp import Milp
from pyomo_tae.parametric.keep.optima import Optima
from pyomo_tae.parametric.keep.tracing import Height, MilpSampler, Sample, trace

_JUST_PAST = 3e-4  # of the stretch asked for, which is more than a MILP's edge may be off by


def by_contests(findings: Findings, milp: Milp, at: int, lo: float, hi: float, most: int) -> Course:
    """Where the objective with the kept decisions has no optimum, it is infinitely bad. Raises `NoOptimum`."""
    optimum, value = findings.optimum, float(findings.data.value[at])
    unit, one = optimum.objective_unit, 1.0 * (np.arange(len(findings.data.kind)) == at)
    same_problem = milp.totals is None or all(milp.totals.cut_off_nothing((end - value) * one) for end in (lo, hi))
    straight = same_problem and all(is_straight(findings, with_one(findings, at, end)) for end in (lo, hi))
    optima = Optima(milp, np.array([at]), np.ones(1), (findings.allowed_loss or 0.0) / abs(unit))
    marks, start = [float(end - value) for end in findings.alone[:, at]], min(max(value, lo), hi)
    sample = MilpSampler(optima) if straight else _by_scenarios(findings, at)
    traced = trace(sample, lo - value, start - value, hi - value, marks, most)
    if not traced.samples:
        return Course.without_points(Route.KEPT, _short_end(findings, at, traced.beyond[0], start))

    changes = np.array([each.at for each in traced.samples])
    values = values_at(value, changes, [value, lo, hi])
    best, kept = np.array([[line.value for line in each.lines] for each in traced.samples]).T
    moves = np.array([each.move for each in traced.samples])
    baseline = _todays_plan(findings, milp, at, changes, moves) if straight else optimum.objective
    objective, loss = plus(baseline, unit * best), np.where(kept - best > optima.noise, kept - best, 0.0)
    past = np.clip(values[[0, -1]] + _JUST_PAST * np.array([lo - start, hi - start]), lo, hi).tolist()
    below, above = (_short_end(findings, at, *each) for each in zip(traced.beyond, past, strict=True))
    return Course(
        Route.KEPT,
        at=values,
        objective=objective,
        loss=loss * abs(unit),
        moves=moves,
        ends=(below, above),
        origin=value,
        error=None if traced.error is None else traced.error * abs(unit),
        kept_objective=objective + unit * loss,
    )


def _todays_plan(findings: Findings, milp: Milp, at: int, changes: Floats, moves: Floats) -> Floats:
    """Its objective after each change, from which a `MilpSampler` measures. This also completes the ``moves``."""
    one, x = 1.0 * (np.arange(len(findings.data.kind)) == at), findings.solution.vertex.x
    direction, unsolved = milp.directions.of(np.array([at])), np.zeros(moves.shape)
    if not direction.moves_bounds[0]:  # a solve for the costs leaves these as they are
        unsolved[:, direction.detached] = direction.detached_moves(changes)
    moves += unsolved
    add_moves_of_totals(findings, at, changes, moves)
    plans = zip(changes, x + unsolved, strict=True)
    return np.array([findings.optimum.objective_at(step * one, plan) for step, plan in plans])


def _by_scenarios(findings: Findings, at: int) -> Callable[[float], Sample]:
    """Its values are changes from today's objective."""
    optimum, unit = findings.optimum, findings.solution.units.entity[: findings.optimum.n]

    def sample(change: float) -> Sample:
        try:
            found = contest(findings, with_one(findings, at, findings.data.value[at] + change), explain=False)
        except NotBuiltError:
            return Sample(change, (Height(np.nan), Height(np.nan)), None)
        if found.objective is None or found.x is None:
            return Sample(change, (Height(np.inf if found.status == "infeasible" else -np.inf), Height(np.inf)), None)
        best = (found.objective - optimum.objective) / optimum.objective_unit
        lines = Height(best), Height(best + found.loss / abs(optimum.objective_unit))
        return Sample(change, lines, (found.x - optimum.values[: optimum.n]) / unit)

    return sample


def _short_end(findings: Findings, at: int, beyond: Sample | None, past: float) -> ShortEnd | None:
    """From the sample ``beyond`` an end, if there is one. A conflict is sought with the datum at the value ``past``."""
    if beyond is None:
        return None
    outcome = {np.inf: Outcome.INFEASIBLE, -np.inf: Outcome.UNBOUNDED}.get(beyond.lines[0].value)
    if outcome is Outcome.INFEASIBLE:
        with suppress(NumericalError, OptionError):
            if (found := contest(findings, with_one(findings, at, past))).status == "infeasible":
                return ShortEnd(outcome, conflict=found.conflict)
    return ShortEnd(outcome)
