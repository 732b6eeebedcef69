"""A *contest* is one scenario of the true MILP, in which the kept decisions meet the best that could then be done."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.decision import corner, promises_nothing
from pyomo_tae.answers.findings.kept import Kept
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_written
from pyomo_tae.answers.views.builds import rebuilt_at
from pyomo_tae.common import deadline, progress
from pyomo_tae.common.arrays import Floats, Ints, plus
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.events import NO_CONFLICT
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.lp.problem import Units
from pyomo_tae.parametric.keep.conflicts import conflict
from pyomo_tae.parametric.keep.milp import Milp
from pyomo_tae.parametric.keep.optima import Optima

_NAMED = 5
_NO_DATA = np.zeros(0, dtype=np.int64)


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
    optima = Optima(scene.milp, _NO_DATA, none, allowed / unit)
    try:
        best, kept = (optima.best(none, none, keeping) for keeping in (False, True))
        solved = optima.solved(best.choice, none, none, keeping=False)[1] if np.isfinite(best.value) else None
    except NoOptimum:
        names = findings.names.listing(np.flatnonzero(values != findings.data.value).tolist(), _NAMED)
        raise NumericalError(
            f"HiGHS failed on the scenario for {names}. Try a smaller change, or rescale the model."
        ) from None
    named = conflict(optima, none, keeping=best.value < np.inf) if explain and kept.value == np.inf else NO_CONFLICT
    named = scene.entity[named] if (scene.entity[named] >= 0).all() else NO_CONFLICT  # a part of a conflict is none
    if solved is None or solved.move is None or solved.reduced is None:
        return Contest("infeasible" if best.value > 0 else "unbounded", None, None, np.inf, False, None, None, named)
    loss = kept.value - best.value if kept.value - best.value > optima.noise else 0.0
    objective = float(plus(scene.objective, np.array(findings.optimum.sense * unit * best.value)))
    kept_objective = objective + findings.optimum.sense * unit * loss if loss < np.inf else None
    x = (plus(scene.milp.today, solved.move[: scene.milp.lp.n]) * scene.units.entity[: scene.milp.lp.n])[:n] + 0.0
    holds = findings.allows(loss * unit)
    return Contest("optimal", objective, kept_objective, loss * unit, holds, x, scene.prices(solved.reduced), named)


def _kept_objective(findings: Findings, values: Floats) -> float | None:
    """Only that figure of a `contest`, which spares the solve for the best. Raises `NoOptimum` if HiGHS fails."""
    scene, none = _scene(as_written(findings), values), np.zeros(0)
    unit = scene.units.objective
    kept = Optima(scene.milp, _NO_DATA, none, (findings.allowed_loss or 0.0) / unit).best(none, none, keeping=True)
    change = np.array(findings.optimum.sense * unit * kept.value)
    return float(plus(scene.objective, change)) if np.isfinite(change) else None


def with_corners(findings: Findings) -> Findings:
    """With the kept objective at two corners of the ranges, so that no report has to solve.

    A corner that fails, or for which no time is left, stays unknown.
    """
    if promises_nothing(findings):
        return findings
    progress.stage("Solving at two corners of the ranges")
    return replace(
        findings, kept_at_corners=(_at_a_corner(findings, favourable=True), _at_a_corner(findings, favourable=False))
    )


def _at_a_corner(findings: Findings, favourable: bool) -> float | None:
    if (values := corner(findings, findings.data.scale > 0, favourable)) is not None:
        with suppress(deadline.OutOfTime, NoOptimum, OptionError):  # the last: the function builds no model there
            deadline.seconds_left()
            return _kept_objective(findings, values)
    return None


def _kept(findings: Findings) -> Kept:
    assert findings.kept is not None
    return findings.kept


def _scene(findings: Findings, values: Floats) -> _Scene:
    optimum, kept, change = findings.optimum, _kept(findings), values - findings.data.value
    if (found := rebuilt_at(findings, values, kept.as_written)) is None:
        units, directions = optimum.solution.units, kept.equilibrated
        return _Scene(
            kept.milp.after(directions, change),
            units,
            optimum.objective_at(change, kept.milp.today) if change.any() else optimum.objective,
            np.arange(len(units.entity)),
            lambda reduced: optimum.prices(directions.unfolded(reduced, change)),
        )

    (rebuilt, constant), n = found, optimum.n
    more = (0, rebuilt.lp.n - n)
    x, is_kept, may_rise = (
        np.pad(optimum.values[:n], more),
        np.pad(kept.milp.kept, more),
        np.pad(kept.milp.may_rise, more),
    )
    milp, built_units = Milp.of(rebuilt.lp, rebuilt.integer, x, is_kept, may_rise)
    analysed = np.r_[:n, rebuilt.lp.n : rebuilt.lp.n + rebuilt.analysed_shape[0]]
    entity = np.full(len(built_units.entity), -1)
    entity[analysed] = np.arange(len(analysed))
    objective = float(rebuilt.offset + constant + rebuilt.sense * rebuilt.lp.cost @ x)
    return _Scene(
        milp,
        built_units,
        objective,
        entity,
        lambda reduced: (rebuilt.sense * reduced * built_units.reduced_cost)[analysed] + 0.0,
    )
