"""A big-M lets HiGHS ship from a site that it calls closed. The answers must be those of whole numbers."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.effort import not_when_quick

RENTS, FREIGHTS = (10, 105, 300), (10, 1, 0.5)


def three_sites(room):
    """Any one site can serve all. With only two, HiGHS's presolve finds the answer, and nothing leaks."""
    m, sites = pyo.ConcreteModel(), range(3)
    m.freight, m.demand = pyo.Param(initialize=1.0, mutable=True), pyo.Param(initialize=10.0, mutable=True)
    m.open = pyo.Var(sites, within=pyo.Binary, initialize={0: 1, 1: 0, 2: 0})
    m.ship = pyo.Var(sites, bounds=(0, None), initialize={0: 10, 1: 0, 2: 0})
    m.need = pyo.Constraint(expr=sum(m.ship.values()) >= m.demand)
    m.room = pyo.Constraint(sites, rule=lambda m, s: m.ship[s] <= room * m.open[s])
    m.cost = pyo.Objective(expr=sum(RENTS[s] * m.open[s] + m.freight * FREIGHTS[s] * m.ship[s] for s in sites))
    return m


@pytest.mark.parametrize(("freight", "demand"), [(2, 10), (50, 10), (1, 1e-3)])
def test_a_scenario_pays_the_rent_of_the_site_that_it_uses(freight, demand):
    """The least demand leaks so little that only a stricter tolerance shows it."""
    m = three_sites(room=1e8)
    result = tae.analyze(m, tae.Params(m.freight, m.demand), keep=m.open, time_limit=0)
    scenario = result.what_if({result.param[m.freight]: freight, result.param[m.demand]: demand})
    costs = [rent + freight * rate * demand for rent, rate in zip(RENTS, FREIGHTS, strict=True)]
    assert (scenario.objective, scenario.kept_objective) == pytest.approx((min(costs), costs[0]))
    assert [scenario.values[each] for each in m.open.values()] == [cost == min(costs) for cost in costs]


@not_when_quick
@pytest.mark.parametrize("room", [1e7, 1e9, 1e11])
@pytest.mark.parametrize("may_open_more", [False, True])
def test_a_leak_neither_hides_a_rival_nor_makes_one(room, may_open_more):
    """The second site saves 9 * freight * demand - 95, and 1.1 is allowed. With no demand, the first is a waste."""
    m = three_sites(room)
    keep = tae.AtLeast(m.open) if may_open_more else m.open
    result = tae.analyze(m, tae.Params(m.freight, m.demand), keep=keep, gap=0.01)
    freight, demand = result.param.values()
    assert (result.tolerance, freight.alone_hi, demand.alone_hi) == pytest.approx((1 / 30, 96.1 / 90, 96.1 / 9))
    assert freight.hi * demand.hi <= 96.1 / 9
    assert 0 < demand.alone_lo <= demand.lo < 10
