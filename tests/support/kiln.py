"""The model behind the known values of factors, curves, gaps and coefficients."""

import pyomo.environ as pyo

from tests.support.models import solve


def kiln(sense=pyo.maximize):
    """max 9b + 11v with 2b + 3v <= 86 and 3b + 2v <= 84, solved: b = 16, v = 18, and the prices are 3 and 1."""
    m = pyo.ConcreteModel("kiln")
    m.b, m.v = pyo.Var(within=pyo.NonNegativeReals), pyo.Var(within=pyo.NonNegativeReals)
    m.gain = pyo.Objective(expr=-sense * (9 * m.b + 11 * m.v), sense=sense)
    m.clay = pyo.Constraint(expr=2 * m.b + 3 * m.v <= 86)
    m.firing = pyo.Constraint(expr=3 * m.b + 2 * m.v <= 84)
    return solve(m)
