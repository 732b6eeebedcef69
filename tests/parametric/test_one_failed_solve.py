"""Whichever one solve of a question fails, the answer is still true, or else a `NumericalError`."""

import itertools
from contextlib import suppress

import numpy as np
import pytest

import pyomo_tae as tae
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.solving.solver import Solved, Solver
from tests.support import gap_checker, large_models, lps
from tests.support.effort import by_effort, not_when_quick
from tests.support.kiln import kiln
from tests.support.models import close, flat, solve
from tests.support.sites import by_hand, two_sites
from tests.support.small_models import with_a_pole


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


@not_when_quick
@pytest.mark.filterwarnings("ignore::pyomo_tae.AnalysisWarning")
def test_ranges_with_kept_decisions():
    """The second site saves 9 * freight * demand - 95, and 1.1 is allowed. With no demand, the first is a waste."""
    m = by_hand(two_sites(), site=0)
    for result in answers(lambda: tae.analyze(m, tae.Params(), keep=m.open, gap=0.01)):
        freight, demand = result.param.values()
        assert max(freight.hi * demand.hi, freight.alone_hi * 10, demand.alone_hi) <= 96.1 / 9
        assert 0 < demand.alone_lo <= demand.lo
        if "That tolerance is exact" in flat(str(result)):  # with keep, that means within 0.1% of the scale
            assert 1 / 30 - 1e-3 <= result.tolerance <= 1 / 30
        for each in (freight, demand):
            assert each.alone_hi == pytest.approx(each.value * 96.1 / 90, rel=1e-3) or not each.alone_exact


@not_when_quick
def test_the_regret_and_a_curve_of_kept_decisions():
    m = by_hand(two_sites(), site=0)
    result = tae.analyze(m, tae.Params(), keep=m.open, time_limit=0)
    for regret in answers(lambda: result.regret(0.2)):
        assert regret.at_least - 1e-6 <= 90 * 1.2**2 - 95 <= regret.at_most + 1e-6
    for curve in answers(lambda: result.curve(result.param[m.demand], 5, 20, points=4)):
        assert curve.kept_objective == close(10 + 10 * curve.at)
        assert curve.objective == close(np.minimum(curve.kept_objective, 105 + curve.at))


@not_when_quick
def test_a_curve_toward_a_pole():
    _, result, rate = with_a_pole(today=1, pole=2)
    for curve in answers(lambda: result.curve(rate, 0, 3, points=5)):
        assert curve.objective == pytest.approx(10 / (2 - curve.at), rel=1e-6)
