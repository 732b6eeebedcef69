"""A town's heat for one winter week, built by a function from five plain numbers."""

import pyomo.environ as pyo

import pyomo_tae as tae

NEED = [62, 71, 95, 120, 88, 54, 47]  # MWh on each day
POWER_PRICE = [80, 95, 150, 210, 130, 70, 60]


def build(gas=40.0, co2=80.0, demand=1.0, pump_price=3000.0, interest=0.05):
    annuity = interest / (1 - (1 + interest) ** -20)
    m = pyo.ConcreteModel("heating")
    m.days = pyo.RangeSet(0, len(NEED) - 1)
    m.rating = pyo.Var(within=pyo.NonNegativeReals, doc="Heat that the pump can give in a day")
    m.pump = pyo.Var(m.days, within=pyo.NonNegativeReals)
    m.boiler = pyo.Var(m.days, bounds=(0, 70))
    m.cost = pyo.Objective(
        expr=pump_price * annuity / 3 * m.rating
        + sum(POWER_PRICE[d] / 3 * m.pump[d] + (gas + 0.2 * co2) / 0.9 * m.boiler[d] for d in m.days)
    )
    m.heat = pyo.Constraint(m.days, rule=lambda m, d: m.pump[d] + m.boiler[d] == demand * NEED[d])
    m.fits = pyo.Constraint(m.days, rule=lambda m, d: m.pump[d] <= m.rating)
    return m


if __name__ == "__main__":
    model = build()
    pyo.SolverFactory("appsi_highs").solve(model)
    print(tae.analyze(model, tae.Inputs(build), gap=0.01))
