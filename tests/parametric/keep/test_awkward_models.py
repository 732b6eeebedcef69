"""keep= where the model is unbounded nearby, its values are huge, or some of its variables are no decisions."""

import math

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.effort import not_when_quick
from tests.support.sites import by_hand, two_sites


@pytest.mark.parametrize("demand", [1e7, 1e9])
@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_a_small_decision_beside_a_huge_one_is_not_overlooked(demand, domain):
    """One unit may come from the dear source, which saves 0.5 once its price is 0.5."""
    m = pyo.ConcreteModel()
    m.buy = pyo.Var(["cheap", "dear"], within=domain, initialize={"cheap": demand, "dear": 0})
    m.need = pyo.Constraint(expr=m.buy["cheap"] + m.buy["dear"] >= demand)
    m.scarce = pyo.Constraint(expr=m.buy["dear"] <= 1)
    m.cost = pyo.Objective(expr=m.buy["cheap"] + 2 * m.buy["dear"])
    price = tae.analyze(m, tae.Costs(m.buy["dear"]), keep=m.buy, abs_gap=0.5).cost[m.buy["dear"]]
    assert 0.5 <= price.lo < 0.51


def trucks():
    """Three small trucks and a taxi for the rest cost 13.5, and two large trucks cost 18."""
    m = pyo.ConcreteModel()
    m.small = pyo.Var(within=pyo.NonNegativeIntegers, initialize=3)
    m.large = pyo.Var(within=pyo.NonNegativeIntegers, initialize=0)
    m.taxi = pyo.Var(within=pyo.NonNegativeReals, initialize=0.5)
    m.need = pyo.Constraint(expr=3 * m.small + 5 * m.large + m.taxi >= 9.5)
    m.cost = pyo.Objective(expr=4 * m.small + 9 * m.large + 3 * m.taxi)
    return m


def test_an_integer_without_a_bound_makes_the_model_unbounded_at_a_negative_cost():
    m = trucks()
    result = tae.analyze(m, tae.Costs(m.large), keep=[m.small, m.large], abs_gap=100)
    large = result.cost[m.large]
    assert (large.lo, large.exact, large.lo_reason) == (pytest.approx(0, abs=1e-9), True, "the model turns unbounded")
    assert result.what_if({large: -1}).status == "unbounded"
    assert result.regret(2).at_least == math.inf
    curve = result.curve(large, -5, 20)
    assert (*curve.at, *curve.objective) == pytest.approx((0, 6.75, 9, 20, 0, 13.5, 13.5, 13.5), abs=1e-9)


@pytest.mark.parametrize(("load", "status"), [(12, "unbounded"), (13, "infeasible")])
def test_a_ray_counts_only_if_some_choice_is_feasible(load, status):
    """Today's trucks carry neither load. Four carry 12, and no number of them carries 13."""
    m = trucks()
    m.cargo = pyo.Param(initialize=9, mutable=True)
    m.full = pyo.Constraint(expr=3 * m.small == m.cargo)
    result = tae.analyze(m, [tae.Costs(m.large), tae.Params(m.cargo)], keep=m.small, time_limit=0)
    assert result.what_if({result.cost[m.large]: -1, result.param[m.cargo]: load}).status == status


def test_the_model_turns_unbounded_where_no_other_decision_is_possible():
    m = pyo.ConcreteModel()
    m.open, m.make = pyo.Var(within=pyo.Binary, initialize=1), pyo.Var(bounds=(0, None), initialize=1)
    m.must = pyo.Constraint(expr=m.open >= 0.5)
    m.least = pyo.Constraint(expr=m.make >= m.open)
    m.cost = pyo.Objective(expr=m.open + m.make)
    make = tae.analyze(m, tae.Costs(m.make, within=(-5, 5)), keep=m.open).cost[m.make]
    assert (make.lo, make.hi, make.exact) == (pytest.approx(0, abs=1e-9), 5, True)


def test_a_scenario_that_forces_a_free_integer_to_another_value():
    m = trucks()
    m.least = pyo.Param(initialize=0, mutable=True)
    m.large.bounds = m.least, 1
    result = tae.analyze(m, tae.Params(m.least, scale=1), keep=m.small)
    scenario = result.what_if({result.param[m.least]: 0.6})
    assert (scenario.objective, scenario.kept_objective) == pytest.approx((9 + 8, 9 + 12))


def test_a_fixed_variable_is_no_decision():
    m = by_hand(two_sites(), site=0)
    m.rate = pyo.Var(initialize=1)
    m.rate.fix()
    m.cost.set_value(10 * m.open[0] + 105 * m.open[1] + m.rate * (10 * m.ship[0] + m.ship[1]))
    result = tae.analyze(m, tae.Params(m.rate), keep=m, gap=0.01)
    assert m.rate not in result.kept
    assert result.what_if({result.param[m.rate]: 2}).loss == pytest.approx(210 - 125)
    m.open.fix()
    with pytest.raises(tae.SelectionError, match=r"'open\[0\]' is fixed.*Unfix"):
        tae.analyze(m, keep=m.open)


@pytest.mark.parametrize("is_constant", [True, False])
def test_a_huge_term_in_the_objective_makes_no_false_tie(is_constant):
    m = by_hand(two_sites(), site=0)
    m.fine = pyo.Var(bounds=(1, 1 if is_constant else 2), initialize=1)
    m.cost.set_value(m.cost.expr + 1e12 * m.fine)
    rent = tae.analyze(m, keep=m.open).cost[m.open[0]]
    assert rent.alone_hi <= 15 + 1e-6
    assert rent.alone_exact == is_constant == (rent.alone_hi == pytest.approx(15))


def test_ranges_reach_the_bounds_of_totals():
    def build(freight=1.0, grant=5.0):
        m = by_hand(two_sites(), site=0)
        m.transport, m.rent = pyo.Var(bounds=(0, 120), initialize=100), pyo.Var(bounds=(0, None), initialize=5)
        m.transport_is = pyo.Constraint(expr=m.transport == freight * (10 * m.ship[0] + m.ship[1]))
        m.rent_is = pyo.Constraint(expr=m.rent == (10 - grant) * m.open[0] + (105 - grant) * m.open[1])
        m.cost.set_value(m.transport + m.rent)
        return m

    m = build()
    result = tae.analyze(m, tae.Inputs(build, within=(-20, 20)), keep=m.open, abs_gap=50)
    freight, grant = result.input.values()
    assert (freight.lo, freight.hi, grant.lo, grant.hi) == pytest.approx((0, 1.2, -20, 10), abs=1e-9)
    regret = result.regret(0.1)
    assert regret.at_least == regret.at_most == pytest.approx(1.1 * 90 - 95)


def test_no_range_is_called_guaranteed_where_nothing_is_promised():
    m = by_hand(two_sites(), site=1)
    notes = " ".join(tae.analyze(m, keep=m.open, gap=0.01).notes)
    assert "nothing is promised" in notes
    assert "guaranteed" not in notes
    assert "guaranteed" not in " ".join(tae.analyze(m, keep=m.open, time_limit=0).notes)


def test_a_rival_that_turns_feasible_by_one_datum_while_another_goes_on():
    """The rival takes x = -1 and y = 3, once the first right-hand side has risen from -39.63 to -39."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.Integers, bounds=(-1, 0), initialize=0)
    m.y = pyo.Var(within=pyo.Integers, bounds=(3, 4), initialize=4)
    m.z = pyo.Var(bounds=(0, 4), initialize=0)
    m.first = pyo.Constraint(expr=3 * m.x - 12 * m.y + 2 * m.z <= -39.63)
    m.second = pyo.Constraint(expr=6 * m.y + m.z <= 27.37)
    m.third = pyo.Constraint(expr=15 * m.y <= 62.37)
    m.cost = pyo.Objective(expr=-m.x + 3 * m.y + m.z)
    for method in ("wendell", "maximal"):
        result = tae.analyze(m, tae.Rhs(m.first, m.third), keep=m.x, abs_gap=0.05, method=method, time_limit=20)
        assert result.tolerance == pytest.approx(0.63 / 39.63, abs=2e-5)


def test_huge_values_that_cost_nothing_hide_no_loss():
    m = by_hand(two_sites(), site=0)
    m.stock = pyo.Var(range(30), bounds=(0, None), initialize=lambda m, k: 1e10 * (k + 1) - 10)
    m.stocked = pyo.Constraint(range(30), rule=lambda m, k: m.stock[k] + m.ship[0] >= 1e10 * (k + 1))
    result = tae.analyze(m, tae.Params(m.freight, m.demand), keep=m.open, gap=0.01)
    assert result.tolerance == pytest.approx(1 / 30, rel=1e-5)
    assert result.what_if({result.param[m.freight]: 95.01 / 90}).loss == pytest.approx(0.01, rel=1e-4)


def test_a_jump_in_one_datum_stops_no_other():
    """Any more demand needs the second site as well, which wastes the rent of the first whatever the freight."""
    m = by_hand(two_sites(room=(10, 100)), site=0)
    freight, demand = tae.analyze(m, tae.Params(), keep=tae.AtLeast(m.open), gap=0.01).param.values()
    assert (freight.lo, freight.hi, demand.hi) == pytest.approx((0, 96.1 / 90, 10))


def test_a_rival_that_needs_two_data_to_rise_stops_only_one():
    m = by_hand(two_sites(freights=(20, 1)), site=0)
    m.limit = pyo.Constraint(["staff", "budget"], rule=lambda m, _: 3 * m.open[1] <= 2)
    ranges = tae.analyze(m, tae.Rhs(m.limit), keep=m.open).rhs.values()
    assert sorted(each.hi for each in ranges) == pytest.approx([3, 4], abs=1e-3)


@not_when_quick
def test_a_free_integer_that_changes_many_times_before_the_end():
    """The first site has a van for each unit or part of one, at 0.1. With 28 it loses 2.8 + 9 * demand - 95."""
    m = by_hand(two_sites(), site=0)
    m.vans = pyo.Var(within=pyo.Integers, bounds=(0, 100), initialize=10)
    m.spare = pyo.Constraint(expr=(0, m.vans - m.ship[0], 1))
    m.cost.set_value(m.cost.expr + 0.1 * m.vans)
    demand = tae.analyze(m, tae.Params(m.demand, within=(10, 40)), keep=m.open, abs_gap=155.3).param[m.demand]
    assert 27.49 < demand.hi <= 27.5
    assert demand.exact
