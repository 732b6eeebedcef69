"""Whichever one solve of a question fails, the answer is still true, or else a `NumericalError`."""

import itertools
from contextlib import suppress

import numpy as np
import pytest

import pyomo_tae as tae
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.solving.solver import Solved, Solver
from tests.support import gap_checker, large_models, lps
from tests.support.effort import by_effort
from tests.support.kiln import kiln
from tests.support.models import close, solve


def answers(question):
    """Those that come back while its first solve fails, then a later one, and so on past the last."""
    working, found, failing = Solver.solve, [], 0
    while True:
        solves = itertools.count()

        def solve_or_fail(*arguments, solves=solves, failing=failing, **options):
            return Solved(Outcome.FAILED) if next(solves) == failing else working(*arguments, **options)

        with pytest.MonkeyPatch.context() as patch, suppress(tae.NumericalError):
            patch.setattr(Solver, "solve", solve_or_fail)
            found.append(question())
        if next(solves) <= failing:
            assert failing > 0
            return found
        failing = int(failing * by_effort(3, 1.3, 1)) + 1


@pytest.mark.filterwarnings("ignore::pyomo_tae.AnalysisWarning")
@pytest.mark.parametrize("kind", [tae.Costs, tae.Rhs])
def test_certified_ranges(kind):
    model = solve(large_models.transport(3))
    for result in answers(lambda: tae.analyze(model, kind(), gap=0.01, exact=False)):
        gap_checker.check(result, model, lps.from_pyomo(model), singles=1, starts=1, steps=2)


def test_a_regret():
    model = kiln()
    for regret in answers(lambda: tae.analyze(model).regret(0.2, exact=False)):
        assert regret.at_least - 1e-9 <= 25.6 <= regret.at_most + 1e-9


def test_a_curve():
    lp = lps.from_pyomo(kiln())
    model = solve(lps.to_pyomo(lp))
    result = tae.analyze(model)
    clay = next(iter(result.rhs.values()))
    for curve in answers(lambda: result.curve(clay, -50, 3 * clay.value)):
        at = np.linspace(curve.at[0], curve.at[-1], 5)
        assert curve(at) == close([lps.optimum(lps.moved(lp, {clay: value})) for value in at], 1e-7)
