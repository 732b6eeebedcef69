"""Dust moves no vertex, a needed move is short, and integers get a word that fits."""

import warnings

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support import checker, lps
from tests.support.effort import by_effort
from tests.support.models import close, solve
from tests.test_real_models import load


def set_values(variables, values):
    for variable, value in zip(variables, values, strict=True):
        variable.set_value(value, skip_validation=True)


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.NonNegativeReals])
@pytest.mark.parametrize("dust", [1e-10, -1e-10, 3e-12])
def test_dust_that_a_penalty_magnifies(dust, domain):
    m = pyo.ConcreteModel()
    m.grid, m.lost = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.bill, m.penalty = pyo.Var(within=domain), pyo.Var(within=domain)
    m.cost = pyo.Objective(expr=m.bill + m.penalty)
    m.serve = pyo.Constraint(expr=m.grid + m.lost == 5e4)
    m.billed, m.fined = pyo.Constraint(expr=m.bill == 70 * m.grid), pyo.Constraint(expr=m.penalty == 3e5 * m.lost)
    set_values((m.grid, m.lost, m.bill, m.penalty), (5e4, dust, 3.5e6, 3e5 * dust))
    result = tae.analyze(m)
    assert not result.moved
    assert list(result.values.values()) == [5e4, 0, 3.5e6, 0]


def test_small_values_in_small_units_are_no_dust():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, None), initialize={1: 3e-10, 2: 1e-10})
    m.cost = pyo.Objective(expr=1e10 * (m.x[1] + m.x[2]))
    m.need = pyo.Constraint(expr=m.x[1] + m.x[2] >= 4e-10)
    with pytest.warns(tae.AnalysisWarning, match="nearby optimal vertex"):
        assert list(tae.analyze(m).values.values()) == pytest.approx([4e-10, 0], abs=1e-20)


@pytest.mark.parametrize("name", ["afiro", "recipe", "bore3d", "degen2", "tuff"])
def test_dust_on_every_value(name):
    model = solve(lps.to_pyomo(load(name)))
    x = np.array([each.value or 0 for each in model.x.values()])
    set_values(model.x.values(), x + np.random.default_rng(0).uniform(-1e-10, 1e-10, len(x)))
    assert not tae.analyze(model).moved


def markets(prices, bought):
    m = pyo.ConcreteModel()
    m.buy = pyo.Var(range(len(prices)), bounds=(0, None), initialize=dict(enumerate(bought)))
    m.cost = pyo.Objective(expr=sum(price * m.buy[k] for k, price in enumerate(prices)))
    m.need = pyo.Constraint(expr=sum(m.buy.values()) == 100)
    return m


@pytest.mark.parametrize("main", range(5))
def test_among_tied_optima_the_nearest_is_taken(main):
    chosen = np.arange(5) == main
    with pytest.warns(tae.AnalysisWarning, match="nearby optimal vertex"):
        result = tae.analyze(markets([7] * 5, np.where(chosen, 96, 1).tolist()))
    assert list(result.values.values()) == close(100 * chosen)


def test_a_gain_within_the_solvers_tolerance_moves_nothing():
    result = tae.analyze(markets([7, 7 - 5e-6], [100, 0]))
    assert (result.moved, *result.values.values()) == (False, 100, 0)
    assert result.cost_tolerance == 0
    with pytest.raises(tae.NotOptimalError):
        tae.analyze(markets([7, 6.99], [100, 0]))


@pytest.mark.parametrize(
    ("name", "solver", "seed"),
    [("pilot4", "cbc", 10), ("pilot4", "cbc", 13), ("etamacro", "glpk", 1)][by_effort(1, 0) :],
)
def test_nearly_flat_lps_stay_at_the_solvers_plan(name, solver, seed):
    lp = load(name).shuffled(seed)
    model = solve(lps.to_pyomo(lp), solver)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tae.AnalysisWarning)
        result = tae.analyze(model)
    assert [result.values[x] for x in model.x.values()] == close([x.value or 0 for x in model.x.values()], 1e-3)
    checker.check(result, model, lp)


def kitchen(capacity, ovens, baked, bought):
    m = pyo.ConcreteModel()
    m.ovens = pyo.Var(within=pyo.NonNegativeIntegers)
    m.baked, m.bought = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.room = pyo.Constraint(expr=m.baked <= capacity * m.ovens)
    m.orders = pyo.Constraint(expr=m.baked + m.bought >= 130)
    m.cost = pyo.Objective(expr=40 * m.ovens + 2 * m.baked + 5 * m.bought)
    set_values((m.ovens, m.baked, m.bought), (ovens, baked, bought))
    return m


@pytest.mark.parametrize("baked", [0, 60, 99.9])
def test_an_incumbent_is_analysed_at_the_optimum_of_its_fixed_lp(baked):
    m = kitchen(50, 2, baked, 130 - baked)
    with pytest.warns(tae.AnalysisWarning):
        result = tae.analyze(m, integers="fix")
    assert result.moved
    assert [result.objective, result.values[m.baked], result.shadow_price[m.orders]] == close([430, 100, 5])
    assert result._findings.solution.incumbent == close(pyo.value(m.cost))
    assert m.baked.value == baked


def test_an_optimal_incumbent_stays():
    assert not tae.analyze(kitchen(50, 2, 100, 30), integers="fix").moved


def test_a_big_m_leak_names_the_integer_its_value_and_the_rounding():
    message = r"left 'ovens' at 1.3e-07, which it takes for 0\..*'room' is beyond its upper bound by 130.*1e\+09.*big-M"
    with pytest.raises(tae.InfeasibleError, match=message):
        tae.analyze(kitchen(1e9, 1.3e-7, 130, 0), integers="fix")


def test_a_violation_that_rounding_did_not_cause_blames_no_integer():
    with pytest.raises(tae.InfeasibleError, match=r"^The values in the model are infeasible: 'room'"):
        tae.analyze(kitchen(50, 2 + 1e-7, 130, 0), integers="fix")
