"""A bakery plans four quarters. Its forecasts, prices and wage are Params, and all of them are guesses."""

import pyomo.environ as pyo

import pyomo_tae as tae

QUARTERS = [1, 2, 3, 4]
PRICE = {"crackers": 1900, "biscuits": 2600, "rusks": 3100}
FLOUR = {"crackers": 0.85, "biscuits": 0.6, "rusks": 0.9}
LABOUR = {"crackers": 14, "biscuits": 26, "rusks": 38}
OVEN = {"crackers": 2.1, "biscuits": 3.0, "rusks": 5.2}
FORECAST = {"crackers": [120, 150, 140, 190], "biscuits": [80, 70, 95, 210], "rusks": [45, 35, 40, 60]}


def create_model():
    m = pyo.ConcreteModel("bakery plan")
    m.products = pyo.Set(initialize=list(PRICE))
    m.quarters = pyo.Set(initialize=QUARTERS)

    forecast = {(p, t): FORECAST[p][t - 1] for p in PRICE for t in QUARTERS}
    m.demand = pyo.Param(m.products, m.quarters, initialize=forecast, mutable=True, doc="Tonnes that can be sold")
    m.price = pyo.Param(m.products, initialize=PRICE, mutable=True, doc="Revenue for a tonne")
    m.wage = pyo.Param(initialize=31, mutable=True, doc="Cost of an hour of labour")
    m.flour_price = pyo.Param(initialize=420, mutable=True, doc="Cost of a tonne of flour")
    m.storage = pyo.Param(initialize=65, mutable=True, doc="Cost of keeping a tonne for a quarter")
    m.oven_hours = pyo.Param(initialize=900, mutable=True, doc="Oven hours in a quarter")
    m.labour = pyo.Param(m.products, initialize=LABOUR, doc="Hours of labour for a tonne")
    m.oven_use = pyo.Param(m.products, initialize=OVEN, mutable=True, doc="Oven hours for a tonne")

    m.bake = pyo.Var(m.products, m.quarters, within=pyo.NonNegativeReals)
    m.sell = pyo.Var(m.products, m.quarters, within=pyo.NonNegativeReals)
    m.stock = pyo.Var(m.products, m.quarters, within=pyo.NonNegativeReals)

    @m.Expression(m.products)
    def unit_cost(m, p):
        return m.wage * m.labour[p] + m.flour_price * FLOUR[p]

    @m.Objective(sense=pyo.maximize)
    def profit(m):
        return sum(
            m.price[p] * m.sell[p, t] - m.unit_cost[p] * m.bake[p, t] - m.storage * m.stock[p, t]
            for p in m.products
            for t in m.quarters
        )

    @m.Constraint(m.products, m.quarters)
    def balance(m, p, t):
        return (m.stock[p, t - 1] if t > 1 else 0) + m.bake[p, t] == m.sell[p, t] + m.stock[p, t]

    @m.Constraint(m.products, m.quarters)
    def market(m, p, t):
        return m.sell[p, t] <= m.demand[p, t]

    @m.Constraint(m.quarters)
    def oven(m, t):
        return sum(m.oven_use[p] * m.bake[p, t] for p in m.products) <= m.oven_hours

    return m


model = create_model()

if __name__ == "__main__":
    pyo.SolverFactory("appsi_highs").solve(model)
    result = tae.analyze(model, tae.Params())
    print(result)
    print("\nWith a wage of 33 and 10 more oven hours:")
    print(result.what_if({result.param[model.wage]: 33, result.param[model.oven_hours]: 910}))
    print("\nWith a wage of 75:")
    print(result.what_if({result.param[model.wage]: 75}))
