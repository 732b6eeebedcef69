"""The slopes of an input hold as far as the objective is straight, and as builds bear out."""

import pyomo.environ as pyo
import pytest

from tests.support.models import INF, close
from tests.vary.inputs.grid import analysed, grid


@pytest.mark.parametrize("sign", [1, -1])
def test_a_slope_that_ends_far_away_but_inside_the_range_with_a_gap(sign):
    """Wind gives way to gas at 30, which is 300 times today's price."""
    result = analysed(lambda price=sign * 0.1: grid(wind=sign * price), gap=0.01)
    slopes = result.slopes(result.input["price"])
    assert sorted([sign * slopes.lo, sign * slopes.hi]) == close([-INF, 30])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("cap", "end"), [(500, 140), (120, 120)])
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
