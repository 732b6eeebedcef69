"""A choice between two sites, small enough to work out by hand."""

import pyomo.environ as pyo


def two_sites(rents=(10, 105), freights=(10, 1), room=(100, 100), demand=10, sense=pyo.minimize):
    m = pyo.ConcreteModel()
    m.freight = pyo.Param(initialize=1.0, mutable=True)
    m.demand = pyo.Param(initialize=demand, mutable=True)
    m.open = pyo.Var([0, 1], within=pyo.Binary)
    m.ship = pyo.Var([0, 1], within=pyo.NonNegativeReals)
    m.need = pyo.Constraint(expr=m.ship[0] + m.ship[1] == m.demand)
    m.room = pyo.Constraint([0, 1], rule={s: m.ship[s] <= room[s] * m.open[s] for s in (0, 1)})
    cost = sum(rents[s] * m.open[s] + m.freight * freights[s] * m.ship[s] for s in (0, 1))
    m.cost = pyo.Objective(expr=int(sense) * cost, sense=sense)
    return m


def by_hand(m, site):
    """As if a solver had served all from that site."""
    for s in (0, 1):
        m.open[s].value, m.ship[s].value = int(s == site), m.demand.value * (s == site)
    return m
