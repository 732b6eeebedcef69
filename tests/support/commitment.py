"""A unit commitment, in which most rows and most of the cost concern only binaries."""

import numpy as np
import pyomo.environ as pyo

# The least and the most output, and the costs of fuel, of running and of a start.
UNITS = {
    "coal": (60, 200, 21, 6000, 4000),
    "gas": (30, 120, 43, 2500, 900),
    "peaker": (5, 60, 87, 900, 150),
}


def unit_commitment(hours=24):
    load = (215 + 90 * np.sin(np.arange(hours) * np.pi / 12 - 2) + np.arange(hours) / 7).tolist()
    m = pyo.ConcreteModel("unit commitment")
    keys = list(UNITS), range(hours)
    m.on = pyo.Var(*keys, within=pyo.Binary, doc="Whether the unit runs")
    m.start = pyo.Var(*keys, within=pyo.Binary)
    m.power = pyo.Var(*keys, within=pyo.NonNegativeReals, doc="Output in MW")
    m.cost = pyo.Objective(
        expr=sum(UNITS[g][2] * m.power[g, t] + UNITS[g][3] * m.on[g, t] + UNITS[g][4] * m.start[g, t] for g, t in m.on)
    )
    m.one_runs = pyo.Constraint(keys[1], rule=lambda m, t: sum(m.on[:, t]) >= 1)
    m.starts = pyo.Constraint(*keys, rule=lambda m, g, t: m.start[g, t] >= m.on[g, t] - m.on[g, (t - 1) % hours])
    m.least = pyo.Constraint(*keys, rule=lambda m, g, t: m.power[g, t] >= UNITS[g][0] * m.on[g, t])
    m.most = pyo.Constraint(*keys, rule=lambda m, g, t: m.power[g, t] <= UNITS[g][1] * m.on[g, t])
    m.demand = pyo.Constraint(keys[1], rule=lambda m, t: sum(m.power[:, t]) == load[t], doc="Load in MW")
    return m
