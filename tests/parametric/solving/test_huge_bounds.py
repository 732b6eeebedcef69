"""A bound of 1e20 is none, and one of 1e15 is a bound, whatever the units of the model."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.models import INF, close, solve

UNITS = pytest.mark.parametrize("unit", [1e-7, 1, 1e7])


def trade(most, unit=1, margin=-1):
    """Make 3 units for the need. A resale of up to ``most`` would lose 1 on each."""
    m = pyo.ConcreteModel()
    m.make = pyo.Var(bounds=(0, most), initialize=3 * unit)
    m.resell = pyo.Var(bounds=(0, most), initialize=most if margin > 0 else 0)
    m.need = pyo.Constraint(expr=m.make + m.resell >= 3 * unit if margin > 0 else m.make >= 3 * unit)
    m.cost = pyo.Objective(expr=2 * m.make - margin * m.resell)
    return m


@UNITS
@pytest.mark.parametrize("varied", [False, True])
def test_1e20_is_no_bound(unit, varied):
    m = trade(1e20, unit)
    vary = [tae.Costs(), tae.Rhs(), *[tae.Bounds()] * varied]
    result = tae.analyze(m, vary)
    cost = result.cost[m.resell]
    assert result.what_if({cost: -1}, solve=True).status == "unbounded"
    curve = result.curve(cost, -1, 1)
    assert (curve.at[0], curve.lo_reason) == (0, "the model turns unbounded")
    assert result.regret(2).at_least == result.regret(2, exact=False).at_most == INF
    for exact in (True, False):
        assert tae.analyze(m, vary, abs_gap=1e18, exact=exact).cost[m.resell].lo >= 0
    need = result.rhs[m.need]
    assert need.alone_hi == result.slopes(need).hi == (pytest.approx(1e20) if varied else INF)


@UNITS
def test_1e15_is_a_bound(unit):
    m = trade(1e15, unit)
    result = tae.analyze(m)
    cost, need = result.cost[m.resell], result.rhs[m.need]
    assert result.what_if({cost: -1}, solve=True).values[m.resell] == pytest.approx(1e15)
    assert result.what_if({need: 2e15}, solve=True).status == "infeasible"
    assert result.curve(cost, -1, 1).objective[0] == pytest.approx(6 * unit - 1e15)
    assert result.curve(need, 0, 2e15).at[-1] == pytest.approx(1e15)
    assert [need.alone_hi, result.slopes(need).hi] == pytest.approx([1e15, 1e15])
    alone = tae.analyze(m, tae.Costs(m.resell))
    assert [alone.regret(2).at_least, alone.regret(2, exact=False).at_most] == pytest.approx([1e15, 1e15])
    for exact in (True, False):
        assert tae.analyze(m, tae.Costs(m.resell), abs_gap=1e14, exact=exact).cost[m.resell].lo == pytest.approx(-0.1)


@UNITS
def test_values_that_are_not_optimal_are_told_which_it_is(unit):
    for most, verdict in ((1e15, "its optimum is -[19]"), (1e20, "is unbounded")):
        m = trade(most, unit)
        m.cost.expr -= 2 * m.resell
        m.both = pyo.Constraint(expr=m.make + m.resell >= 0)
        with pytest.raises(tae.NotOptimalError, match=verdict):
            tae.analyze(m)


@pytest.mark.parametrize("most", [1e15, 1e20])
def test_a_solution_on_a_huge_bound_is_taken_as_it_is(most):
    m = trade(most, margin=1)
    m.make.value = 0
    assert tae.analyze(m).objective == -most


@UNITS
@pytest.mark.parametrize("vary", [None, tae.Bounds()], ids=["held", "varied"])
def test_a_variable_between_two_such_bounds_is_free(unit, vary):
    m = trade(1e20, unit)
    m.swap, m.back = pyo.Var(bounds=(-1e20, 1e20), initialize=0), pyo.Var(bounds=(-1e20, 1e20), initialize=0)
    m.even = pyo.Constraint(expr=m.swap == m.back)
    result = tae.analyze(m, vary, gap=0.01)
    assert (result.moved, result.values[m.swap]) == (False, 0)


@UNITS
@pytest.mark.parametrize("market", [None, 50])
def test_a_scenario_lifts_a_bound_with_1e20(unit, market):
    m = trade(7 * unit, unit)
    m.cost.expr -= 2 * m.resell
    m.resell.value = 7 * unit
    m.market = pyo.Constraint(expr=m.resell <= (market * unit if market else 1e30))
    result = tae.analyze(m, tae.Bounds(m.resell))
    lifted, huge = (result.what_if({result.ub[m.resell]: most}, solve=True) for most in (1e20, 1e15))
    assert not lifted.holds
    assert "resell" in str(result.what_if({result.ub[m.resell]: 1e20}))
    assert huge.values[m.resell] == pytest.approx(market * unit if market else 1e15)
    assert lifted.objective == (pytest.approx((6 - market) * unit) if market else None)


def supply(limit=1e15, penalty=1e15, sales=10.1):
    """Gas at 1 meets the need of 10.1. Coal costs 3, and shedding the penalty."""
    m = pyo.ConcreteModel()
    m.limit = pyo.Param(initialize=limit, mutable=True)
    m.gas, m.coal = pyo.Var(bounds=(0, limit), initialize=sales), pyo.Var(bounds=(0, None), initialize=0)
    m.shed = pyo.Var(bounds=(0, None), initialize=0)
    m.need = pyo.Constraint(expr=m.gas + m.coal + m.shed >= sales)
    m.pipe, m.well = pyo.Constraint(expr=m.gas + 0.7 <= limit), pyo.Constraint(expr=m.gas <= 3 * m.limit)
    m.cost = pyo.Objective(expr=m.gas + 3 * m.coal + penalty * m.shed)
    return m


@pytest.mark.parametrize("huge", [1e9, 1e15, 1e20, 1e30])
def test_a_scenario_from_a_huge_value_keeps_its_digits(huge):
    m = supply(huge, huge)
    result = tae.analyze(m, [tae.Costs(), tae.Rhs(m.need, m.pipe), tae.Bounds(m.gas)])
    by_param = tae.analyze(m, tae.Params(m.limit))
    for answer, gas in (
        (result.what_if({result.ub[m.gas]: 5.3}, solve=True), 5.3),
        (result.what_if({result.rhs[m.pipe]: 5.3}, solve=True), 4.6),
        (by_param.what_if({by_param.param[m.limit]: 1.1}, solve=True), 3.3),
    ):
        assert [answer.values[m.gas], answer.objective, answer.loss] == close([gas, 30.3 - 2 * gas, 20.2 - 2 * gas])
    cheap, dear = (result.what_if({result.cost[m.shed]: cost}, solve=True) for cost in (0.3, 1.01))
    assert [cheap.objective, cheap.loss, cheap.broken[0].excess] == close([3.03, 7.07, 0.7])
    assert dear.holds
    assert [dear.objective, dear.reduced_cost[m.shed]] == close([10.1, 0.01])
    for need, holds in ((5.29, True), (5.31, False)):
        assert result.what_if({result.ub[m.gas]: 5.3, result.rhs[m.need]: need}).holds is holds


def test_a_huge_solution_comes_down_with_its_digits():
    m = solve(supply(1e16, 9, sales=1e15))
    result = tae.analyze(m)
    held = result.what_if({result.rhs[m.need]: 5.3})
    solved = result.what_if({result.rhs[m.need]: 5.3, result.rhs[m.pipe]: 2}, solve=True)
    assert [held.values[m.gas], held.objective, held.loss] == close([5.3, 5.3, 0])
    assert [solved.values[m.gas], solved.objective, solved.loss] == close([1.3, 13.3, 8])
