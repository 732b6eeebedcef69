"""Slopes against known values and re-solves."""

import random
from dataclasses import astuple

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given

import pyomo_tae as tae
from examples import planning
from pyomo_tae.parametric.solving.solver import Solver
from tests.support import lps, models
from tests.support.effort import by_effort
from tests.support.models import INF, SOLVERS, close, flat, solve
from tests.support.strategies import SEEDS, small_lps


def figures(slopes):
    return np.array([astuple(each)[:4] for each in slopes])


@pytest.mark.parametrize("prices", [None, (5, 3, 0), (2, 0, 3)])
@pytest.mark.parametrize("solver", SOLVERS)
def test_known_values(solver, prices):
    m = solve(models.degenerate_corner(), solver)
    if prices:
        m.dual = pyo.Suffix()
        m.dual.update(zip((m.red, m.blue, m.total), prices, strict=True))
    result = tae.analyze(m)
    found = result.slopes([result.rhs[m.red], result.rhs[m.total], result.cost[m.r]])
    assert figures(found) == close([(5, 2, 0, 10), (3, 0, 4, INF), (4, 4, 0, INF)])
    assert result.slopes(result.rhs[m.red]) == found[0]


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_infinite_slopes_have_the_right_sign_and_no_length(sense):
    m = pyo.ConcreteModel()
    m.x, m.ray = pyo.Var(bounds=(0, 4), initialize=4), pyo.Var(bounds=(0, None), initialize=0)
    m.objective = pyo.Objective(expr=sense * m.x + 0 * m.ray, sense=sense)
    m.need = pyo.Constraint(expr=m.x >= 4)
    result = tae.analyze(m)
    need, ray = result.slopes([result.rhs[m.need], result.cost[m.ray]])
    assert astuple(need) == (sense, sense * INF, 0, 4, 4)
    assert astuple(ray) == ((INF, 0, 0, INF, 0) if sense == pyo.minimize else (0, INF, -INF, 0, 0))


def confirm(lp, result, ranges, step, tolerance):
    for each, found in zip(ranges, result.slopes(ranges), strict=True):
        for slope, end, sign in ((found.down, found.lo, -1), (found.up, found.hi, 1)):

            def miss(value, each=each, slope=slope):
                optimum = lps.optimum(lps.moved(lp, {each: value}))
                return INF if optimum is None else abs(optimum - result.objective - slope * (value - each.value))

            size = max(abs(each.value), 1, abs(end - each.value) if np.isfinite(end) else 0)
            if np.isinf(slope):
                assert end == each.value
                assert lps.optimum(lps.moved(lp, {each: end + sign * step * size})) is None
                continue
            assert sign * (end - each.value) > 0
            inside = each.value + (sign * 50 * size if np.isinf(end) else (end - each.value) * (1 - 1e-6))
            assert miss(inside) <= 1e3 * tolerance * (1 + abs(slope) * size), (each, found)
            assert np.isinf(end) or miss(end + sign * step * size) > tolerance, (each, found)


@given(small_lps(degenerate=True))
def test_random_degenerate_lps(lp):
    result = tae.analyze(solve(lps.to_pyomo(lp)), [tae.Costs(), tae.Rhs(), tae.Bounds()])
    confirm(lp, result, lps.all_ranges(result), step=0.01, tolerance=1e-9)


@pytest.mark.parametrize(
    "name", by_effort(["afiro", "recipe"], ["afiro", "sc50b", "adlittle", "recipe", "bore3d", "degen2"])
)
def test_netlib(name):
    if lps.path_of(name) is None:
        pytest.skip(lps.NO_FILES)
    lp = lps.read(name)
    result = tae.analyze(solve(lps.to_pyomo(lp)))
    ranges = random.Random(0).sample(lps.all_ranges(result), 25)
    confirm(lp, result, ranges, step=0.01, tolerance=1e-13 * (1 + abs(result.objective)))


@pytest.mark.filterwarnings("ignore:.*nearby optimal vertex")  # CBC may leave a variable between its bounds
@given(small_lps(degenerate=True), SEEDS)
def test_the_same_after_any_solver_and_in_any_order(lp, seed):
    rng, answers = np.random.default_rng(seed), []
    for solver in SOLVERS:
        rows, columns = rng.permutation(lp.m), rng.permutation(lp.n)
        result = tae.analyze(solve(lps.to_pyomo(lp.permuted(rows, columns)), solver))
        ranges = sorted(
            lps.all_ranges(result), key=lambda r: (r.kind, (columns if r.kind == "cost" else rows)[r.component.index()])
        )
        answers.append(figures(result.slopes(ranges)))
    assert answers[1] == close(answers[0], 1e-7)
    assert answers[2] == close(answers[0], 1e-7)


def test_params_in_costs_or_in_bounds():
    m = models.degenerate_corner()
    m.size, m.price = pyo.Param(initialize=1, mutable=True), pyo.Param(initialize=1, mutable=True)
    m.red.set_value(m.r <= 4 * m.size)
    m.blue.set_value(m.b <= 6 * m.size)
    m.profit.expr = (4 + m.price) * m.r + (4 - m.price) * m.b + 100 * m.size
    result = tae.analyze(solve(m), tae.Params())
    # Growing, red takes 4 more from blue until it has all 10. The plan stays while both profits are positive.
    assert figures(result.slopes(result.param.values())) == close([(138, 108, 0, 2.5), (-2, -2, -4, 4)])


def test_no_solve_where_the_basis_is_proof(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda *_, **__: pytest.fail("it solved"))
    result = tae.analyze(solve(planning.create_model()), tae.Params())
    ranges = list(result.param.values())
    assert figures(result.slopes(ranges)) == close([(r.marginal, r.marginal, r.alone_lo, r.alone_hi) for r in ranges])


def test_reports_flag_ties():
    m = solve(models.degenerate_corner())
    m.dual = pyo.Suffix()
    m.dual.update([(m.red, 5), (m.blue, 3), (m.total, 0)])
    result = tae.analyze(m)
    assert [r.one_sided for r in result.rhs.values()] == [True, True, True]
    assert result.rhs[m.red].hi_reason == "tie: total reaches its upper bound"
    text = flat(result)
    for words in (
        "is 0, because of a tie at total",
        "red 4 0 4! 0% 0 4 +0.2* 5* total",
        "may be one-sided",
        "result.slopes",
    ):
        assert words in text
    assert "gives a single point" not in text
    assert 'method="maximal" moves every end' in flat(tae.analyze(m, method="tae"))
    assert not tae.analyze(solve(models.two_products())).to_frame().one_sided.any()
