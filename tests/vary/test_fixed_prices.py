"""A fixed variable that is only a price is a cost, as the same Param is."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.models import alone, close, joint, solve


def buying(as_variable, fee):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.price = pyo.Var(initialize=4) if as_variable else pyo.Param(initialize=4, mutable=True)
    if as_variable:
        m.price.fix()
    m.need = pyo.Constraint(expr=m.x + m.y >= 10)
    m.cost = pyo.Objective(expr=m.price * m.x + 5 * m.y + fee * m.price)
    return solve(m)


@pytest.mark.parametrize("fee", [0, 3])
@pytest.mark.parametrize("as_variable", [False, True])
def test_every_question_takes_it_for_a_cost(as_variable, fee):
    m = buying(as_variable, fee)
    result = tae.analyze(m, [tae.Params(m.price), tae.Rhs()], abs_gap=0.4)
    price = result.param[m.price]
    assert [*joint(price), *alone(price), price.marginal] == close([0, 5.04, 0, 5.04, 10 + fee])
    assert [each.name for each in result.rhs_region.columns] == ["need"]
    assert result.regret(0.5).at_most == pytest.approx(10)
    slopes, curve = result.slopes(price), result.curve(price, 1, 8)
    assert [slopes.down, slopes.up, slopes.lo, slopes.hi] == close([10 + fee, 10 + fee, 0, 5])
    assert (curve.error, curve.at) == (0, close([1, 4, 5, 8]))
    assert curve.objective - fee * curve.at == close([10, 40, 50, 50])
    for value in (4.5, 8):
        scenario = result.what_if({price: value}, solve=True)
        assert scenario.objective == pytest.approx(10 * min(value, 5) + fee * value)
        assert not as_variable or scenario.values[m.price] == pytest.approx(value)
    assert not as_variable or curve.values[m.price] == close(curve.at)


def test_in_a_row_as_well_it_enters_both():
    m = buying(as_variable=True, fee=0)
    m.budget = pyo.Constraint(expr=m.x + m.price <= 20)
    assert joint(tae.analyze(m, tae.Params(m.price)).param[m.price]) == close([0, 5])
    with pytest.raises(tae.OptionError, match="'price' enters both"):
        tae.analyze(m, tae.Params(m.price), gap=0.01)
