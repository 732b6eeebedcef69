"""Questions that go past the ranges of an input, and so build the model again."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.models import INF, close, solve
from tests.vary.inputs.grid import analysed, grid


@pytest.mark.parametrize(("sign", "today"), [(1, 20.0), (1, 0.1), (-1, 0.1)])
def test_a_slope_that_ends_inside_the_range_with_a_gap(sign, today):
    """Wind gives way to gas at 30, however many times today's price that is."""
    result = analysed(lambda price=sign * today: grid(wind=sign * price), gap=0.01)
    slopes = result.slopes(result.input["price"])
    assert repr(result.input) == repr({"price": result.input["price"]})
    assert sorted([sign * slopes.lo, sign * slopes.hi]) == close([-INF, 30])


@pytest.mark.parametrize(("sign", "cap", "end"), [(1, 500, 140), (1, 120, 120), (-1, 120, 120)])
def test_a_slope_that_outlasts_the_basis_ends_where_the_input_bends(sign, cap, end):
    """Two plants of 40 burn gas at the same price, so the basis changes at a demand of 100, and the slope at 140."""

    def build(demand=sign * 90.0):
        m = grid(demand=min(sign * demand, cap))
        m.gas.setub(40)
        m.second = pyo.Var(bounds=(0, 40))
        m.meet.set_value(m.meet.body + m.second >= m.meet.lower)
        m.cost.expr += 30 * m.second
        return m

    result = analysed(build)
    demand = result.input["demand"]
    slopes = result.slopes(demand)
    assert max(sign * demand.alone_lo, sign * demand.alone_hi) == close(100)
    assert (slopes.down, slopes.up) == close([sign * 30] * 2)
    assert end - 0.1 < max(sign * slopes.lo, sign * slopes.hi) <= end


def with_choices(kind):
    def build(demand=100.0):
        m = grid(demand=demand)
        if demand > 150 and kind == "integer":
            m.oil.domain = pyo.NonNegativeIntegers
        elif demand > 150:
            m.fuel = pyo.Var([0, 1], bounds=(0, 1))
            m.either = pyo.SOSConstraint(var=m.fuel, sos=1)
        return m

    return build


@pytest.mark.parametrize(
    ("kind", "keep", "message"),
    [("integer", False, "integer choices that the analysed one lacks"), ("SOS", True, "SOS constraints, which HiGHS")],
)
def test_a_build_with_new_choices_is_refused(kind, keep, message):
    m = solve((build := with_choices(kind))())
    result = tae.analyze(m, tae.Inputs(build), keep=m.wind if keep else None)
    with pytest.raises(tae.OptionError, match=f"With demand=160, the model has {message}"):
        result.what_if({"demand": 160}, solve=True)
    with pytest.raises(tae.OptionError, match=f"With demand=160, the model has {message}"):
        result.curve(result.input["demand"], 100, 160, points=3)
