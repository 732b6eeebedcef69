"""The regret, against known values and cold solves at every corner."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyomo_tae as tae
from pyomo_tae.parametric.gap import worst
from tests.support import gap_checker, large_models, lps
from tests.support.kiln import kiln
from tests.support.models import INF, close, solve
from tests.support.strategies import SEEDS, awkward_lp


@pytest.mark.parametrize("exact", [None, False])
def test_the_kiln(exact):
    m = kiln()
    result = tae.analyze(m)
    regret = result.regret(0.2, exact=exact)
    assert [regret.at_least, regret.at_most] == close([25.6, 25.6])
    assert [regret.scenario[result.cost[x]] for x in (m.b, m.v)] == close([7.2, 13.2])
    assert result.what_if(regret.scenario, solve=True).loss == pytest.approx(25.6)
    assert result.regret(0.05, exact=exact).at_most == result.regret(0, exact=exact).at_most == 0
    assert result.regret(1.5, of="rhs", exact=exact).at_least == INF


@pytest.mark.parametrize(("name", "size", "loss"), [("power_system", 168, 1063.454), ("production_plan", 20, 219.910)])
def test_factors(name, size, loss):
    regret = tae.analyze(solve(getattr(large_models, name)(size)), tae.Costs(together=True)).regret(0.1)
    assert regret.at_least == regret.at_most == pytest.approx(loss, abs=5e-4)


@given(SEEDS, st.sampled_from([0.1, 1.3]), st.sampled_from([True, False]), st.booleans())
def test_the_truth_lies_between_the_two_figures(seed, level, exact, of_costs):
    lp = awkward_lp(seed)
    model = solve(lps.to_pyomo(lp))
    result = tae.analyze(model, [tae.Costs(scale=1), tae.Rhs(scale=1)])
    side = gap_checker.Side.of(result, model, lp, of_costs)
    if len(side.ranges) > 6:
        return
    regret = result.regret(level, "costs" if of_costs else "rhs", exact=exact)
    truth = max(side.worst(level * np.array([[-1], [1]]) * side.scale), 0)
    assert regret.at_least - 1e-3 <= truth <= regret.at_most
    assert not exact or regret.at_least == regret.at_most
    assert result.what_if(regret.scenario, solve=True).loss == pytest.approx(regret.at_least, abs=1e-7)


def test_at_the_tolerance_the_regret_is_within_the_allowed_loss():
    result = tae.analyze(solve(large_models.transport(12)), gap=0.01)
    for of, tolerance in (("costs", result.cost_tolerance), ("rhs", result.rhs_tolerance)):
        regret = result.regret(tolerance, of)
        assert 0 < regret.at_least <= regret.at_most <= result.allowed_loss * (1 + 1e-7)


def test_known_limits_narrow_the_cube():
    m = kiln()
    result = tae.analyze(m, [tae.Costs(m.b, within=(9, None)), tae.Costs(m.v)])
    assert result.regret(0.3).at_most == pytest.approx(14.3 * 86 / 3 - 9 * 16 - 14.3 * 18)


@pytest.mark.parametrize(
    ("vary", "arguments", "message"),
    [
        (None, (-0.1,), "level=-0.1"),
        (None, (math.nan,), "level=nan"),
        (None, (0.1, "bounds"), "of='bounds'"),
        (tae.Rhs(), (0.1,), "No cost varies"),
        (tae.Coefficients(), (0.1,), "'b in clay' enters the matrix"),
        ([tae.Costs(together="all"), tae.Rhs(together="all")], (0.1,), "'all' enters both"),
    ],
)
def test_refusals(vary, arguments, message):
    with pytest.raises(tae.OptionError, match=message):
        tae.analyze(kiln(), vary).regret(*arguments)


def test_a_second_regret_forms_no_certificate_again_and_is_what_it_would_be_first(monkeypatch):
    model = solve(large_models.transport(4))
    asked_before, first = tae.analyze(model), tae.analyze(model).regret(0.1)
    asked_before.regret(0.3)
    monkeypatch.setattr(worst, "tuned_rules", lambda *_: pytest.fail("it tuned again"))
    monkeypatch.setattr(worst, "Setup", lambda *_, **__: pytest.fail("it formed the certificate again"))
    second = asked_before.regret(0.1)
    assert 0 < first.at_least == second.at_least <= first.at_most == second.at_most
