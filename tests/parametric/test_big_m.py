"""Beside a huge cost or bound, a small loss is still a loss. The right values are worked out by hand."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.kiln import kiln
from tests.support.models import close, solve

PENALTIES = pytest.mark.parametrize("penalty", [1e6, 2e9, 1e11])


def dispatch(penalty):
    """60 from gas at 1 and 40 from coal at 3, and none shed."""
    m = pyo.ConcreteModel()
    m.gas, m.coal, m.shed = pyo.Var(bounds=(0, 60)), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.need = pyo.Constraint(expr=m.gas + m.coal + m.shed >= 100)
    m.cost = pyo.Objective(expr=m.gas + 3 * m.coal + penalty * m.shed)
    return solve(m)


@PENALTIES
@pytest.mark.parametrize("exact", [True, False])
def test_the_range_of_a_penalty(penalty, exact):
    m = dispatch(penalty)
    shed = tae.analyze(m, tae.Costs(m.shed), gap=0.01, exact=exact).cost[m.shed]
    truth, digits = 3 - 1.8 / 40, 4e-15 * penalty
    assert truth - digits <= shed.alone_lo <= shed.lo <= truth + 1e-6 + 3e-13 * penalty  # a certificate keeps a margin


@PENALTIES
def test_regret_scenarios_and_curves_of_a_penalty(penalty):
    m = dispatch(penalty)
    result = tae.analyze(m, tae.Costs(m.shed))
    shed = result.cost[m.shed]
    scenario, curve = result.what_if({shed: 2}, solve=True), result.curve(shed, 0, penalty)
    assert [result.regret(1).at_most, scenario.objective, scenario.loss] == close([180, 140, 40], 1e-5)
    assert [curve.at, curve.objective] == close([[0, 1, 3, penalty], [0, 100, 180, 180]], 1e-5)


@pytest.mark.parametrize("far", [1e12, 1e15])
def test_a_far_end_hides_no_breakpoint(far):
    m = kiln()
    result = tae.analyze(m)
    curve = result.curve(result.rhs[m.clay], 0, far)
    assert [curve.at, curve.objective] == close([[0, 56, 86, 126, far], [0, 252, 342, 462, 462]])


@pytest.mark.parametrize("huge", [1e9, 1e13])
def test_a_huge_member_of_a_factor_opens_no_infinite_face(huge):
    m = pyo.ConcreteModel()
    m.a, m.b = pyo.Var(bounds=(0, 1.1), initialize=1), pyo.Var(bounds=(0, 89), initialize=0)
    m.need, m.cap = pyo.Constraint(expr=m.a + m.b >= 1), pyo.Constraint(expr=m.a <= huge)
    m.cost = pyo.Objective(expr=m.a + m.b)
    assert tae.analyze(m, tae.Rhs(together="all"), gap=0.01).factor["all"].hi == pytest.approx(90.1)


@pytest.mark.parametrize(("most", "gap"), [(1e6, 1e-4), (1e9, 0.01)])
@pytest.mark.parametrize("as_row", [False, True])
def test_a_tiny_gain_on_a_huge_amount_counts(most, gap, as_row):
    m = kiln()
    m.sideline = pyo.Var(bounds=(0, None if as_row else most), initialize=0)
    m.market = pyo.Constraint(expr=m.sideline <= most)
    m.gain.expr -= 100 * m.sideline
    result = tae.analyze(m, tae.Costs(), gap=gap)
    gain, b, v = result.cost[m.sideline].hi, result.cost[m.b].lo, result.cost[m.v].hi
    assert max(gain, 0) * most + v * 86 / 3 - 16 * b - 18 * v <= result.allowed_loss * (1 + 1e-4)


def test_the_size_of_the_scale_changes_no_certified_range():
    usual, tiny = (tae.analyze(kiln(), tae.Costs(scale=scale), gap=0.01, exact=False) for scale in (1, 1e-7))
    assert 1e-7 * tiny.cost_tolerance == pytest.approx(usual.cost_tolerance)


def test_what_overflows_is_refused():
    m = kiln()
    result = tae.analyze(m)
    with pytest.raises(tae.OptionError, match="too large"):
        tae.analyze(m, gap=1e308)
    with pytest.raises(tae.OptionError, match="level=1e"):
        result.regret(1e308)


def test_a_scenario_beyond_what_highs_takes_for_a_bound_is_still_judged():
    m = kiln()
    result = tae.analyze(m)
    assert result.what_if({result.rhs[m.clay]: -1e25}, solve=True).status == "infeasible"  # no plan uses less than none
