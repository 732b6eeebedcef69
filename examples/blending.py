"""The cheapest tonne of cattle feed, from ingredients whose qualities are known only roughly."""

import pyomo.environ as pyo

import pyomo_tae as tae

PRICE = {"barley": 190, "maize": 215, "soy": 410, "bran": 150}  # for each tonne
QUALITY = {
    "protein": {"barley": 11.5, "maize": 8.5, "soy": 46, "bran": 15.5},  # percent
    "energy": {"barley": 12.8, "maize": 13.9, "soy": 13.2, "bran": 10.1},  # MJ for each kg
    "fibre": {"barley": 5.2, "maize": 2.3, "soy": 6.1, "bran": 10.4},  # percent
}


def create_model():
    m = pyo.ConcreteModel("feed")
    m.use = pyo.Var(list(PRICE), within=pyo.NonNegativeReals, doc="tonnes")

    def content(quality):
        return sum(QUALITY[quality][each] * m.use[each] for each in PRICE)

    m.cost = pyo.Objective(expr=sum(PRICE[each] * m.use[each] for each in PRICE))
    m.tonne = pyo.Constraint(expr=sum(m.use.values()) == 1)
    m.protein = pyo.Constraint(expr=content("protein") >= 17)
    m.energy = pyo.Constraint(expr=content("energy") >= 12.2)
    m.fibre = pyo.Constraint(expr=content("fibre") <= 8)
    return m


model = create_model()

if __name__ == "__main__":
    pyo.SolverFactory("appsi_highs").solve(model)
    print(tae.analyze(model, tae.Coefficients(model.protein)), end="\n\n")  # one row: exact
    result = tae.analyze(model, tae.Coefficients())  # all qualities at once: guaranteed
    print(result, end="\n\n")
    print(result.what_if({result.coefficient[model.protein, model.use["soy"]]: 43}))
