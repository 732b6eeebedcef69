"""Three mills supply four towns. An abstract model; its data are in transport.dat."""

from pathlib import Path

import pyomo.environ as pyo

import pyomo_tae as tae

model = pyo.AbstractModel("transport")
model.mills = pyo.Set()
model.towns = pyo.Set()
model.capacity = pyo.Param(model.mills, mutable=True, doc="Tonnes that a mill can send")
model.need = pyo.Param(model.towns, mutable=True, doc="Tonnes that a town needs")
model.freight = pyo.Param(model.mills, model.towns, mutable=True, doc="Cost of shipping a tonne")
model.ship = pyo.Var(model.mills, model.towns, within=pyo.NonNegativeReals, doc="Tonnes shipped")


@model.Objective()
def total(m):
    return sum(m.freight[route] * m.ship[route] for route in m.ship)


@model.Constraint(model.mills, doc="A mill's capacity")
def supply(m, mill):
    return sum(m.ship[mill, :]) <= m.capacity[mill]


@model.Constraint(model.towns, doc="A town's need")
def demand(m, town):
    return sum(m.ship[:, town]) >= m.need[town]


if __name__ == "__main__":
    instance = model.create_instance(str(Path(__file__).with_suffix(".dat")))
    pyo.SolverFactory("appsi_highs").solve(instance)
    print(tae.analyze(instance))
