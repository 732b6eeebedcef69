"""Curves of a MILP that has no solution on parts of the stretch."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae


@pytest.fixture(scope="module")
def order():
    """It comes in crates of 10 and at most 7 loose. So none can be between 7 and 10, or between 17 and 20."""
    m = pyo.ConcreteModel()
    m.order = pyo.Param(initialize=11, mutable=True)
    m.crates, m.loose = pyo.Var(within=pyo.Integers, bounds=(0, 5), initialize=1), pyo.Var(bounds=(0, 7), initialize=1)
    m.filled = pyo.Constraint(expr=10 * m.crates + m.loose == m.order)
    m.cost = pyo.Objective(expr=5 * m.crates + m.loose)
    result = tae.analyze(m, tae.Params(m.order), keep=m.crates, time_limit=0)
    return result, result.param[m.order]


def test_a_curve_ends_at_the_nearest_hole_on_each_side(order):
    result, datum = order
    curve = result.curve(datum, 2, 25, points=12)
    assert curve.at[[0, -1]] == pytest.approx([10, 17])
    assert curve.objective == pytest.approx(curve.at - 5)
    assert "infeasible: filled cannot hold" in curve.lo_reason
    assert "infeasible: filled cannot hold" in curve.hi_reason


def test_a_curve_cannot_start_in_a_hole(order):
    result, datum = order
    with pytest.raises(tae.OptionError, match=r"'order' at 18.*turns infeasible: filled cannot hold.*includes today's"):
        result.curve(datum, 18, 25)
