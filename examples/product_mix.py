"""A workshop chooses how many of four desks to build. How wrong may its figures be?"""

import pyomo.environ as pyo

import pyomo_tae as tae

PROFIT = {"student": 12, "office": 20, "standing": 18, "executive": 40}
CARPENTRY = {"student": 4, "office": 9, "standing": 7, "executive": 10}
FINISHING = {"student": 1, "office": 1, "standing": 3, "executive": 40}


def create_model():
    model = pyo.ConcreteModel("product mix")
    model.make = pyo.Var(list(PROFIT), within=pyo.NonNegativeReals, doc="Desks built")
    model.profit = pyo.Objective(expr=sum(PROFIT[d] * model.make[d] for d in PROFIT), sense=pyo.maximize)
    model.carpentry = pyo.Constraint(
        expr=sum(CARPENTRY[d] * model.make[d] for d in PROFIT) <= 6000, doc="Hours of carpentry"
    )
    model.finishing = pyo.Constraint(
        expr=sum(FINISHING[d] * model.make[d] for d in PROFIT) <= 4000, doc="Hours of finishing"
    )
    return model


model = create_model()

if __name__ == "__main__":
    pyo.SolverFactory("appsi_highs").solve(model)
    print(tae.analyze(model))
