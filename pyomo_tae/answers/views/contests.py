"""Scenarios and curves of the true MILP, in which the kept decisions meet the best that could then be done."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.kept import Kept
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_written, followed
from pyomo_tae.answers.views.builds import is_straight, rebuilt_at, with_one
from pyomo_tae.common.arrays import Floats, Ints, plus
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.lp.problem import Units
from pyomo_tae.parametric.keep.conflicts import conflict
from pyomo_tae.parametric.keep.milp import Milp
from pyomo_tae.parametric.keep.optima import Optima
from pyomo_tae.parametric.keep.tracing import Height, MilpSampler, Sample, Traced, trace

_NAMED = 5
_NOTHING = np.zeros(0, dtype=np.int64)


class Contest(NamedTuple):
    """In the model's units and sense. An objective is None where there is no optimum.

    The ``conflict`` has the entities that cannot hold together: in the model, or else with the decisions kept.
    """

    status: str
    objective: float | None
    kept_objective: float | None
    loss: float
    holds: bool
    x: Floats | None
    reduced: Floats | None
    conflict: Ints


class _Scene(NamedTuple):
    """A MILP in which nothing moves, with what it takes to speak of it in the model's terms."""

    milp: Milp
    units: Units
    objective: float  # of today's plan, feasible or not
    entity: Ints  # for each of its entities, the analysed one, or -1
    prices: Callable[[Floats], Floats]


def contest(findings: Findings, values: Floats, explain: bool = True) -> Contest:
    """With all the data at these values. Only if asked to ``explain`` does it seek a conflict."""
    scene, allowed = _scene(as_written(findings), values), findings.allowed_loss or 0.0
    unit, n, none = scene.units.objective, findings.optimum.n, np.zeros(0)
    optima = Optima(scene.milp, _NOTHING, none, allowed / unit)
    try:
        best, kept = (optima.best(none, none, keeping) for keeping in (False, True))
        solved = optima.solved(best.choice, none, none, keeping=False)[1] if np.isfinite(best.value) else None
    except NoOptimum:
        names = findings.names.listing(np.flatnonzero(values != findings.data.value).tolist(), _NAMED)
        raise NumericalError(
            f"HiGHS failed on the scenario for {names}. Try a smaller change, or rescale the model."
        ) from None
    named = conflict(optima, none, keeping=best.value < np.inf) if explain and kept.value == np.inf else _NOTHING
    named = scene.entity[named] if (scene.entity[named] >= 0).all() else _NOTHING  # a part of a conflict is none
    if solved is None or solved.move is None or solved.reduced is None:
        return Contest("infeasible" if best.value > 0 else "unbounded", None, None, np.inf, False, None, None, named)
    loss = kept.value - best.value if kept.value - best.value > optima.noise else 0.0
    objective = float(plus(scene.objective, np.array(findings.optimum.sense * unit * best.value)))
    kept_objective = objective + findings.optimum.sense * unit * loss if loss < np.inf else None
    x = (plus(scene.milp.today, solved.move[: scene.milp.lp.n]) * scene.units.entity[: scene.milp.lp.n])[:n] + 0.0
    holds = bool(loss <= allowed / unit + optima.noise)
    return Contest("optimal", objective, kept_objective, loss * unit, holds, x, scene.prices(solved.reduced), named)


def kept_objective(findings: Findings, values: Floats) -> float | None:
    """Only that figure of a `contest`, which spares the solve for the best. Raises `NoOptimum` if HiGHS fails."""
    scene, none = _scene(as_written(findings), values), np.zeros(0)
    unit = scene.units.objective
    kept = Optima(scene.milp, _NOTHING, none, (findings.allowed_loss or 0.0) / unit).best(none, none, keeping=True)
    change = np.array(findings.optimum.sense * unit * kept.value)
    return float(plus(scene.objective, change)) if np.isfinite(change) else None


def _kept(findings: Findings) -> Kept:
    assert findings.kept is not None
    return findings.kept


def _scene(findings: Findings, values: Floats) -> _Scene:
    optimum, kept, change = findings.optimum, _kept(findings), values - findings.data.value
    if (found := rebuilt_at(findings, values, kept.as_written)) is None:
        units = optimum.solution.units
        directions = kept.as_written.equilibrated(units)

        def prices(reduced: Floats) -> Floats:
            folded, n = directions.folded, optimum.n
            on_fixed = np.bincount(folded.column, folded.slope * change[folded.datum] * reduced[n + folded.row], n)
            return optimum.prices(reduced - np.pad(on_fixed, (0, len(reduced) - n)))

        objective = optimum.objective_at(change, kept.milp.today) if change.any() else optimum.objective
        return _Scene(kept.milp.after(directions, change), units, objective, np.arange(len(units.entity)), prices)

    (rebuilt, constant), n = found, optimum.n
    more = (0, rebuilt.lp.n - n)
    x, is_kept, may_rise = (
        np.pad(optimum.values[:n], more),
        np.pad(kept.milp.kept, more),
        np.pad(kept.milp.may_rise, more),
    )
    milp, own_units = Milp.of(rebuilt.lp, rebuilt.integer, x, is_kept, may_rise)
    own, entity = np.r_[:n, rebuilt.lp.n : rebuilt.lp.n + rebuilt.own[0]], np.full(len(own_units.entity), -1)
    entity[own] = np.arange(len(own))
    objective = float(rebuilt.offset + constant + rebuilt.sense * rebuilt.lp.cost @ x)
    return _Scene(
        milp,
        own_units,
        objective,
        entity,
        lambda reduced: (rebuilt.sense * reduced * own_units.reduced_cost)[own] + 0.0,
    )


class TwoLines(NamedTuple):
    """A curve in the model's units. Where the kept decisions are infeasible, their objective is infinitely bad."""

    at: Floats
    objective: Floats
    kept_objective: Floats
    loss: Floats
    moves: Floats  # of the best plan at each point, in equilibrated units
    error: float | None
    beyond: list[str | None]  # for each end that stops short, the status past it; empty if no model is built there


def two_lines(findings: Findings, at: int, lo: float, hi: float, most: int) -> TwoLines:
    """Raises `NoOptimum` if HiGHS fails."""
    milp, optimum, value = _kept(findings).milp, findings.optimum, float(findings.data.value[at])
    unit, one = optimum.objective_unit, 1.0 * (np.arange(len(findings.data.kind)) == at)
    same_problem = milp.totals is None or all(milp.totals.cut_off_nothing((end - value) * one) for end in (lo, hi))
    straight = same_problem and all(is_straight(findings, with_one(findings, at, end)) for end in (lo, hi))
    optima = Optima(milp, np.array([at]), np.ones(1), (findings.allowed_loss or 0.0) / abs(unit))
    marks = [float(end - value) for end in findings.alone[:, at]]
    sample = MilpSampler(optima) if straight else _by_scenarios(findings, at)
    traced = trace(sample, lo - value, min(max(0.0, lo - value), hi - value), hi - value, marks, most)
    return _in_the_models_units(findings, at, (lo, hi), traced, straight, optima.noise)


def _by_scenarios(findings: Findings, at: int) -> Callable[[float], Sample]:
    """Its values are changes from today's objective."""
    optimum, unit = findings.optimum, findings.solution.units.entity[: findings.optimum.n]

    def sample(change: float) -> Sample:
        try:
            found = contest(findings, with_one(findings, at, findings.data.value[at] + change), explain=False)
        except OptionError:  # the function builds no model there
            return Sample(change, (Height(np.nan), Height(np.nan)), None)
        if found.objective is None or found.x is None:
            return Sample(change, (Height(np.inf if found.status == "infeasible" else -np.inf), Height(np.inf)), None)
        best = (found.objective - optimum.objective) / optimum.objective_unit
        lines = Height(best), Height(best + found.loss / abs(optimum.objective_unit))
        return Sample(change, lines, (found.x - optimum.values[: optimum.n]) / unit)

    return sample


def _in_the_models_units(
    findings: Findings, at: int, ends: tuple[float, float], traced: Traced, straight: bool, noise: float
) -> TwoLines:
    optimum, value, samples = findings.optimum, float(findings.data.value[at]), traced.samples
    change, known = np.array([each.at for each in samples]), [value, *ends]
    best, kept = np.array([[line.value for line in each.lines] for each in samples]).reshape(-1, 2).T
    moves = np.array([each.move for each in samples]).reshape(-1, optimum.n)
    today: Floats | float = optimum.objective
    if straight:  # the values are then changes from what today's plan costs there
        one, x = 1.0 * (np.arange(len(findings.data.kind)) == at), findings.solution.vertex.x
        direction = _kept(findings).milp.directions.of(np.array([at]))
        still = np.zeros(moves.shape)  # a solve for the costs alone leaves these where they are
        if not direction.moves_bounds[0]:
            still[:, direction.detached] = np.outer(change, direction.lower[direction.detached] @ np.ones(1))
        today = np.array([optimum.objective_at(step * one, x + move) for step, move in zip(change, still, strict=True)])
        moves = moves + still
        for step, move in zip(change, moves, strict=True):
            move += followed(findings, step * one, x + move)
    objective, loss = plus(today, optimum.objective_unit * best), np.where(kept - best > noise, kept - best, 0.0)
    statuses = {np.inf: "infeasible", -np.inf: "unbounded"}
    return TwoLines(
        at=np.select([change == each - value for each in known], known, plus(value, change)),
        objective=objective,
        kept_objective=objective + optimum.objective_unit * loss,
        loss=loss * abs(optimum.objective_unit),
        moves=moves,
        error=None if traced.error is None else traced.error * abs(optimum.objective_unit),
        beyond=[None if each is None else statuses.get(each.lines[0].value, "") for each in traced.beyond],
    )
