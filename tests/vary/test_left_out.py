"""What `Params()` holds in a product, and the data that concern only fixed variables."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.models import INF, close, flat, joint, solve


def purchase(factor):
    """Buy 10 from the cheaper of two sources in each of three hours, at ``factor(m, source, hour)``."""
    m = pyo.ConcreteModel()
    m.weight = pyo.Param(initialize=2, mutable=True)
    m.duration = pyo.Param(range(3), initialize=1, mutable=True)
    m.tax = pyo.Param(initialize=1.5, mutable=True)
    m.price = pyo.Param("ab", initialize={"a": 4, "b": 6}, mutable=True)
    m.yield_ = pyo.Param("ab", initialize={"a": 1, "b": 2}, mutable=True)
    m.buy = pyo.Var(["a", "b"], range(3), within=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=sum(factor(m, *key) * m.buy[key] for key in m.buy))
    m.need = pyo.Constraint(range(3), rule=lambda m, t: sum(m.buy[:, t]) >= 10)
    return solve(m)


@pytest.mark.parametrize(
    ("factor", "held"),
    [
        (lambda m, s, t: m.weight * m.price[s], "weight"),
        (lambda m, s, t: m.price[s] * m.weight, "weight"),
        (lambda m, s, t: m.duration[t] * m.price[s], "3 members of duration"),
        (lambda m, s, t: m.weight * m.tax * m.price[s], "weight and tax"),
        (lambda m, s, t: m.price[s] * m.tax * m.duration[t], "4 members of duration and tax"),
    ],
)
def test_the_shared_side_of_a_product_is_held(factor, held):
    m = purchase(factor)
    result = tae.analyze(m, tae.Params())
    assert result.cost_tolerance == pytest.approx((6 - 4) / (6 + 4))
    assert joint(result.param[m.price["a"]], result.param[m.price["b"]]) == close([(0, 4.8), (4.8, INF)])
    assert "All varied Params can move by 20%" in flat(result)
    assert f"Left out, and so kept as today: {held}." in flat(result)


def test_where_neither_side_is_shared_both_are_held():
    m = purchase(lambda m, s, t: m.price[s] * m.yield_[s])
    assert m.price["a"] not in tae.analyze(m, tae.Params()).param
    assert m.price["a"] in tae.analyze(m, [tae.Params(m.price)]).param


def test_the_prices_that_one_weight_multiplies_as_a_sum():
    m = purchase(lambda m, s, t: m.price[s])
    m.cost.expr = m.weight * m.cost.expr
    assert tae.analyze(m, tae.Params()).cost_tolerance == pytest.approx(0.2)


@pytest.fixture
def sites():
    """One of two sites may open, and the dearer freight makes up the rest."""
    m = pyo.ConcreteModel()
    m.most = pyo.Param(initialize=1, mutable=True)
    m.open = pyo.Var("ab", within=pyo.Binary)
    m.own, m.freight = pyo.Var(within=pyo.NonNegativeReals), pyo.Var(within=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=40 * m.open["a"] + 41 * m.open["b"] + m.own + 5 * m.freight)
    m.choice = pyo.Constraint(expr=m.open["a"] + m.open["b"] <= m.most)
    m.room = pyo.Constraint(expr=m.own <= 30 * sum(m.open.values()))
    m.need = pyo.Constraint(expr=m.own + m.freight >= 70)
    return solve(m)


def test_a_row_of_fixed_variables_is_held_unless_it_is_named(sites):
    m = sites
    result = tae.analyze(m, integers="fix")
    assert result.rhs_tolerance == pytest.approx((70 - 30) / (70 + 30))
    assert (result.rhs[m.choice].held, result.rhs[m.choice].alone_hi) == (True, INF)
    assert tae.analyze(m, tae.Rhs(scale=1), integers="fix").rhs[m.choice].held
    assert joint(tae.analyze(m, tae.Rhs(m.choice), integers="fix").rhs[m.choice]) == close([1, INF])
    assert tae.analyze(m, tae.Params(), integers="fix").param[m.most].held
    assert list(tae.analyze(m, tae.Rhs(together=True), integers="fix").factor) == ["room", "need"]


def test_the_costs_of_fixed_variables_alone_promise_nothing(sites):
    result = tae.analyze(sites, tae.Costs(sites.open), integers="fix")
    assert len(result.cost) == 2
    assert "any amount" not in flat(result)
    assert "says nothing" in flat(result)


def test_a_row_without_a_finite_limit_has_a_price_in_a_scenario_too(sites):
    sites.never = pyo.Constraint(expr=(None, sites.own, INF))
    result = tae.analyze(sites, integers="fix")
    assert result.shadow_price[sites.never] == result.what_if({}).shadow_price[sites.never] == 0


def test_past_twenty_params_that_are_left_out_only_the_names_are_given():
    m = purchase(lambda m, s, t: m.price[s])
    for k in range(22):
        m.add_component(f"side{k}", side := pyo.Param(initialize=9, mutable=True))
        m.add_component(f"area{k}", pyo.Constraint(expr=m.buy["a", 0] <= side**2))
    assert "Params also left out side20 and side21. Name one in Params" in flat(tae.analyze(m, tae.Params()))
    with pytest.raises(tae.SelectionError, match="'side21' cannot vary: it enters 'area21' non-affinely"):
        tae.analyze(m, tae.Params(m.side21))
