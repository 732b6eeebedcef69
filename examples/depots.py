"""Which depots to lease for a year, and whether that choice survives other freight rates, rents and demand."""

import math

import pyomo.environ as pyo

import pyomo_tae as tae

# Each town's position in km, and its share of the demand.
TOWNS = {
    "Bristol": (359, 173, 0.10),
    "Cardiff": (318, 177, 0.06),
    "Glasgow": (259, 665, 0.11),
    "Leeds": (430, 434, 0.12),
    "London": (530, 180, 0.27),
    "Manchester": (384, 398, 0.15),
    "Newcastle": (425, 564, 0.07),
    "Birmingham": (407, 287, 0.12),
}
# Each site's floor in square metres, and its rent as a multiple of the going rate.
SITES = {
    "Bristol": (2500, 1.0),
    "Glasgow": (1500, 0.8),
    "Leeds": (3000, 0.9),
    "London": (3000, 1.6),
    "Birmingham": (4000, 1.0),
}
TONNES_PER_M2 = 15  # that a depot can handle in a year
HANDLING = 6  # per tonne that goes through a depot
HAULIER = 95  # per tonne that an outside firm delivers


def build(freight=0.18, rent=80.0, demand=90_000.0):
    """Freight is per tonne-km, rent per square metre, and demand in tonnes."""
    m = pyo.ConcreteModel("depots")
    m.open = pyo.Var(list(SITES), within=pyo.Binary, doc="1 if the depot is leased, and 0 if not")
    m.ship = pyo.Var(list(SITES), list(TOWNS), within=pyo.NonNegativeReals, doc="Tonnes from a depot to a town")
    m.outside = pyo.Var(list(TOWNS), within=pyo.NonNegativeReals, doc="Tonnes that the outside firm delivers")

    def km(site, town):
        return 20 + round(1.2 * math.dist(TOWNS[site][:2], TOWNS[town][:2]))

    m.cost = pyo.Objective(
        expr=sum(rent * floor * dearness * m.open[s] for s, (floor, dearness) in SITES.items())
        + sum((freight * km(s, t) + HANDLING) * m.ship[s, t] for s, t in m.ship)
        + HAULIER * sum(m.outside.values())
    )
    m.need = pyo.Constraint(list(TOWNS), rule=lambda m, t: sum(m.ship[:, t]) + m.outside[t] == demand * TOWNS[t][2])
    m.room = pyo.Constraint(list(SITES), rule=lambda m, s: sum(m.ship[s, :]) <= TONNES_PER_M2 * SITES[s][0] * m.open[s])
    return m


if __name__ == "__main__":
    model = build()
    pyo.SolverFactory("appsi_highs").solve(model)
    result = tae.analyze(model, tae.Inputs(build), keep=model.open, gap=0.02)
    print(result)
    result.write("depots.html", curves=[result.curve(each) for each in result.input.values()])
