"""Kept decisions, against figures worked out by hand or from trying every set of sites."""

import pickle

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.effort import by_effort, not_when_quick
from tests.support.large_models import depots, power_system
from tests.support.models import solve
from tests.support.named_models import named
from tests.support.sites import by_hand, two_sites


def by_name(mapping):
    return None if mapping is None else {variable.name: value for variable, value in mapping.items()}


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_freight_alone_and_with_demand(sense):
    m = solve(two_sites(sense=sense))
    result = tae.analyze(m, tae.Params(m.freight, m.demand), keep=m.open, gap=0.01)
    freight = result.param[m.freight]
    assert freight.alone_hi == pytest.approx(96.1 / 90)
    assert result.tolerance == result.cost_tolerance == result.rhs_tolerance == pytest.approx(1 / 30, rel=1e-6)
    assert by_name(result.kept) == {"open[0]": 1, "open[1]": 0}
    assert by_name(freight.alone_hi_rival) == {"open[0]": 0, "open[1]": 1}
    assert (m.tae_param_lo[m.freight], m.tae_param_hi[m.freight]) == (freight.lo, freight.hi)
    # The search stops one scale below today's value, which proves nothing about what lies beyond.
    assert (freight.alone_lo, freight.alone_lo_rival, freight.alone_exact) == (0, None, False)
    assert freight.lo_reason == "the search goes no further"

    scenario = result.what_if({freight: 2})
    assert (sense * scenario.objective, sense * scenario.kept_objective) == pytest.approx((125, 210))
    assert (scenario.loss, scenario.holds, scenario.values[m.open[1]]) == (pytest.approx(85), False, 1)
    assert scenario.shadow_price[m.need] == pytest.approx(sense * 2)


def test_a_result_that_was_sent_still_answers():
    m = solve(two_sites())
    result = pickle.loads(pickle.dumps(tae.analyze(m, tae.Params(m.freight), keep=m.open, gap=0.01)))
    (freight,) = result.param.values()
    assert by_name(freight.alone_hi_rival) == {"open[0]": 0, "open[1]": 1}
    assert result.regret(1).at_most == pytest.approx(85)


def test_a_known_limit_takes_the_search_further_or_ends_it():
    m = solve(two_sites())
    freight = tae.analyze(m, tae.Params(m.freight, within=(-3, 1.05)), keep=m.open, gap=0.01).param[m.freight]
    assert (freight.lo, freight.hi, freight.exact) == (-3, 1.05, True)
    assert "known limit" in freight.hi_reason


def test_the_costs_of_kept_binaries_are_followed_without_limit():
    m = solve(two_sites())
    result = tae.analyze(m, keep="integers")
    # The second site costs 5 more in all, and the two rents share that.
    assert result.tolerance == pytest.approx(5 / 115)
    assert [(each.alone_lo, each.alone_hi) for each in result.cost.values()] == [
        (-np.inf, pytest.approx(15)),
        (pytest.approx(100), np.inf),
    ]
    m.must = pyo.Constraint(expr=m.open[0] >= 1)
    result = tae.analyze(m, keep=m.open)
    assert (result.cost[m.open[0]].hi, result.cost[m.open[1]].lo) == (np.inf, pytest.approx(90))


def test_the_worst_point_may_be_no_corner():
    """A small site wins by ``2 d - 10`` up to its capacity of 10, and cannot serve more."""
    m = two_sites(rents=(10, 20), freights=(3, 1), room=(100, 10), demand=12)
    m.one = pyo.Constraint(expr=m.open[0] + m.open[1] <= 1)
    result = tae.analyze(solve(m), tae.Params(m.demand), keep=m.open, abs_gap=1)
    demand = result.param[m.demand]
    assert [result.what_if({demand: value}).loss for value in (3, 21)] == [0, 0]
    regret = result.regret(0.75)
    assert (regret.at_least, regret.at_most, regret.scenario[demand]) == pytest.approx((10, 10, 10))
    assert 10 < demand.lo < 10.001


@pytest.mark.parametrize("gap", by_effort([0.01], [0, 0.01]))
def test_a_range_goes_on_where_kept_and_rival_plans_both_need_another_truck(gap):
    m = two_sites(freights=(2, 1), demand=25)
    m.trucks = pyo.Var(within=pyo.NonNegativeIntegers)
    m.load_limit = pyo.Constraint(expr=m.ship[0] + m.ship[1] <= 10 * m.trucks)
    m.cost.expr += 1000 * m.trucks
    result = tae.analyze(solve(m), tae.Params(m.demand, within=(5, 100)), keep=m.open, gap=gap)
    demand = result.param[m.demand]
    # The loss is d - 95, whatever the trucks.
    assert (demand.lo, demand.hi, demand.exact) == (5, pytest.approx(min(95 + result.allowed_loss, 100)), True)


def test_each_method_gives_its_own_box():
    """Site 0 is kept while ``9 f d <= 96.1``, with ``f`` and ``d / 10`` from 0 to 2."""
    m = solve(two_sites())
    boxes = {}
    for method in ("wendell", "tae", "maximal"):
        result = tae.analyze(m, tae.Params(m.freight, m.demand), keep=m.open, gap=0.01, method=method, kappa="exact")
        boxes[method] = [(each.lo / each.value, each.hi / each.value) for each in result.param.values()]
    expected = {"wendell": (29 / 30, 31 / 30), "tae": (0, 31 / 30), "maximal": (0, 31 / 30)}
    for method, box in boxes.items():
        # With no demand at all it is better to close both sites, which is worth a rent of 10.
        assert box[0] == pytest.approx(expected[method], abs=1e-3)
        assert box[1] == pytest.approx(expected[method], abs=1e-3)
    assert boxes["maximal"][1][0] > 0


def test_an_incumbent_has_used_some_of_the_allowed_loss():
    m = by_hand(two_sites(), site=1)
    result = tae.analyze(m, tae.Params(m.freight), keep=m.open, abs_gap=14)
    assert result.param[m.freight].lo == pytest.approx(0.9)  # the loss is 95 - 90 f
    assert "already fall 5 short of the best" in " ".join(result.notes)

    result = tae.analyze(m, tae.Params(m.freight), keep=m.open, gap=0.01)
    freight = result.param[m.freight]
    assert (result.tolerance, freight.lo, freight.hi, freight.alone_lo, freight.alone_hi) == (0, 1, 1, 1, 1)
    text = " ".join(str(result).split())
    assert "nothing is promised" in text
    assert "open[0] = 1 and open[1] = 0" in text
    assert "stay within" not in text
    assert "guaranteed" not in text
    assert not result.what_if({}).holds


def test_decisions_without_reserve_end_at_todays_value_and_the_other_ends_go_on():
    m = solve(two_sites(room=(10, 100)))
    vary = tae.Params(m.freight, m.demand)
    result = tae.analyze(m, vary, keep=m.open, gap=0.01)
    demand = result.param[m.demand]
    assert (result.tolerance, demand.hi, demand.alone_hi, demand.alone_hi_rival) == (0, 10, 10, None)
    assert demand.lo < 1
    assert result.param[m.freight].hi == pytest.approx(96.1 / 90)
    assert demand.hi_reason == "the kept decisions have no reserve: need, room[0] and room[1] cannot all hold"
    assert any("ends at today's value" in note and "AtLeast" in note for note in result.notes)
    assert result.regret(0.1).at_most == np.inf
    scenario = result.what_if({demand: 11})
    assert (scenario.objective, scenario.kept_objective, scenario.loss) == (pytest.approx(116), None, np.inf)

    # With the second site opened as well, only the first one's rent is lost.
    result = tae.analyze(m, vary, keep=tae.AtLeast(m.open), abs_gap=10.5)
    assert result.param[m.demand].alone_hi == 20


@pytest.mark.parametrize("big", by_effort([1e9], [1e7, 1e9, 1e11]))
def test_a_big_m_that_leaks_makes_no_false_rival(big):
    m = by_hand(two_sites(room=(big, big)), site=0)
    result = tae.analyze(m, tae.Params(m.freight, m.demand), keep=m.open, gap=0.01)
    assert result.tolerance == pytest.approx(1 / 30, rel=1e-4)
    assert result.param[m.freight].alone_hi == pytest.approx(96.1 / 90, rel=1e-4)
    assert result.what_if({}).loss == 0


def test_a_whole_lp_that_is_kept_has_the_tolerance_of_the_gap():
    m = solve(power_system(24))
    of_the_gap, of_keep = (tae.analyze(m, tae.Costs(together=True), gap=0.01, keep=keep) for keep in (None, m))
    assert 0 < of_the_gap.tolerance < 1
    assert of_keep.tolerance == pytest.approx(of_the_gap.tolerance, rel=1e-6)


@pytest.fixture(scope="module")
def three_inputs():
    m = solve(depots())
    return tae.analyze(m, tae.Inputs(depots, "freight", "rent", "growth"), keep=m.open, gap=0.01)


def test_three_inputs_of_the_depots(three_inputs):
    result = three_inputs
    assert result.tolerance == pytest.approx(0.0177035, abs=1e-7)
    assert result.regret(0.1).at_most == pytest.approx(2616.075)

    def sites(rival):
        return [site.index() for site, value in result.kept.items() if rival.get(site, value)]

    freight, rent, growth = result.input.values()
    assert (freight.alone_lo, rent.alone_lo, rent.alone_hi, growth.alone_lo, growth.alone_hi) == pytest.approx(
        (0.599874, 0.156032, 1.278513, 0.973664, 1.289864), abs=1e-6
    )
    rivals = (
        freight.alone_lo_rival,
        rent.alone_lo_rival,
        rent.alone_hi_rival,
        growth.alone_lo_rival,
        growth.alone_hi_rival,
    )
    assert list(map(sites, rivals)) == [[1, 4, 5], [0, 1, 2, 3, 4, 5], [0, 4], [0, 4], [0, 1, 4, 5]]


def test_the_regret_of_one_kind_of_data(three_inputs):
    regret = three_inputs.regret(0.1, of="costs")
    assert (regret.at_least, regret.at_most, regret.of) == (pytest.approx(45.61), pytest.approx(45.61), "costs")


@not_when_quick
def test_capacities_of_an_lp():
    m = solve(power_system(168))
    assert tae.analyze(m, tae.Costs(together=True), keep=m.build, gap=0.01).tolerance == pytest.approx(
        0.22731, abs=1e-5
    )
    vary = [tae.Costs(together=True), tae.Rhs(m.balance, together=True)]
    result = tae.analyze(m, vary, keep=tae.AtLeast(m.build), gap=0.01, time_limit=0)
    assert result.regret(0.02).at_most / result.objective == pytest.approx(0.00622, abs=1e-5)


def temoa():
    m = solve(named("temoa_utopia"))
    return m, tae.Costs(m.v_new_capacity, m.v_flow_out, together=True), m.v_new_capacity, 0.00939


def genset():
    m = solve(named("oemof_diesel_genset"))
    investments = [each for each in m.component_objects(pyo.Var) if each.name.endswith("_invest")]
    return m, [tae.Costs(investments, together="capital"), tae.Costs(m.flow, together=True)], investments, 0.03131


@pytest.mark.parametrize("case", by_effort([temoa], [temoa, genset]))
def test_the_regret_of_real_models(case):
    m, vary, keep, share = case()
    result = tae.analyze(m, vary, keep=keep, gap=0.01, time_limit=0)
    regret = result.regret(0.2)
    assert (regret.at_least / result.objective, regret.at_most / result.objective) == pytest.approx(
        (share, share), abs=1e-5
    )
