"""An island sizes its power system for one week, hour by hour. The data are plain numbers, with no Params."""

import math

import pyomo.environ as pyo

import pyomo_tae as tae

HOURS = range(168)
CAPITAL = {"solar": 1150, "wind": 2300, "diesel": 900}  # for each MW and week
STORAGE = 190  # for each MWh and week
EFFICIENCY = 0.9

load = [round(10 - 3 * math.cos(2 * math.pi * (t - 4) / 24) + math.sin(t / 11), 2) for t in HOURS]
fuel = [round(120 + 12 * math.sin(t / 29), 1) for t in HOURS]
available = {
    "solar": [round(max(-math.cos(2 * math.pi * t / 24), 0) * (0.75 + 0.2 * math.sin(t / 17)), 2) for t in HOURS],
    "wind": [round(0.36 + 0.22 * math.sin(t / 13) + 0.12 * math.sin(t / 4.3), 2) for t in HOURS],
    "diesel": [1] * len(HOURS),
}


def create_model():
    m = pyo.ConcreteModel("microgrid")
    m.build = pyo.Var(list(CAPITAL), within=pyo.NonNegativeReals, doc="capacity, MW")
    m.battery = pyo.Var(within=pyo.NonNegativeReals, doc="storage, MWh")
    m.output = pyo.Var(list(CAPITAL), HOURS, within=pyo.NonNegativeReals, doc="generation, MWh")
    m.charge = pyo.Var(HOURS, within=pyo.NonNegativeReals)
    m.discharge = pyo.Var(HOURS, within=pyo.NonNegativeReals)
    m.level = pyo.Var(HOURS, within=pyo.NonNegativeReals)
    m.cost = pyo.Objective(
        expr=sum(CAPITAL[plant] * m.build[plant] for plant in CAPITAL)
        + STORAGE * m.battery
        + sum(fuel[t] * m.output["diesel", t] for t in HOURS)
    )

    @m.Constraint(HOURS, doc="load, MWh")
    def demand(m, t):
        return sum(m.output[:, t]) + m.discharge[t] - m.charge[t] == load[t]

    @m.Constraint(list(CAPITAL), HOURS, doc="what the weather allows")
    def weather(m, plant, t):
        return m.output[plant, t] <= available[plant][t] * m.build[plant]

    @m.Constraint(HOURS)
    def stored(m, t):
        return m.level[t] == m.level[(t - 1) % len(HOURS)] + EFFICIENCY * m.charge[t] - m.discharge[t]

    @m.Constraint(HOURS)
    def full(m, t):
        return m.level[t] <= m.battery

    return m


model = create_model()

if __name__ == "__main__":
    pyo.SolverFactory("appsi_highs").solve(model)
    vary = [tae.Costs(model.build, model.battery, together="capital"), tae.Costs(model.output, together="fuel")]
    result = tae.analyze(model, vary, gap=0.01)
    print(result, end="\n\n")
    print(result.what_if({result.factor["fuel"]: 1.2}, solve=True), end="\n\n")
    print(result.curve(result.factor["fuel"], 0.5, 2, points=8))
