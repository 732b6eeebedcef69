"""Solved models that are small enough to check a report by hand."""

import math

import pyomo.environ as pyo

import pyomo_tae as tae
from tests.support.models import solve

DEMANDS = {
    "plain": lambda m, need: m.make - m.export >= need,
    "on the right": lambda m, need: m.make >= m.export + need,
    "on the left": lambda m, need: m.export + need <= m.make,
    "equality": lambda m, need: m.make == m.export + need,
    "equality, turned": lambda m, need: m.export + need == m.make,
    "against 0": lambda m, need: m.make - m.export - need >= 0,
}


def works(demand=DEMANDS["on the right"], need=300, hours=430, rebate=-1):
    """It makes 300 for the demand and 10 for export, at 2 each. That takes 310 of 430 hours, and no overtime."""
    m = pyo.ConcreteModel()
    m.make, m.export, m.overtime = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(10, 20)), pyo.Var(bounds=(0, 5))
    m.demand = pyo.Constraint(expr=demand(m, need))
    m.hours = pyo.Constraint(expr=m.make <= hours + m.overtime)
    m.cost = pyo.Objective(expr=2 * m.make + rebate * m.export + 9 * m.overtime)
    return solve(m)


def haulage():
    """It hires rail for 620 and hauls 80 at 6. With rail at 1.3 times that, road is better by 134."""
    m = pyo.ConcreteModel()
    m.hire, m.haul = pyo.Var(["road", "rail"], within=pyo.Binary), pyo.Var(["road", "rail"], bounds=(0, None))
    m.size = pyo.Constraint(["road", "rail"], rule=lambda m, k: m.haul[k] <= 90 * m.hire[k])
    m.need = pyo.Constraint(expr=sum(m.haul.values()) == 80)
    m.cost = pyo.Objective(expr=620 * sum(m.hire.values()) + 6 * m.haul["rail"] + 6.125 * m.haul["road"])
    return solve(m)


def mill(fine=0):
    """It grinds all 200 at 3. Beyond 210 it buys at 8, up to 30."""
    m = pyo.ConcreteModel()
    m.grind, m.buy = pyo.Var(bounds=(0, 210)), pyo.Var(bounds=(0, 30))
    m.orders = pyo.Constraint(expr=m.grind + m.buy >= 200)
    m.cost = pyo.Objective(expr=3 * m.grind + 8 * m.buy + fine)
    return solve(m)


def with_a_pole(today, pole, sense=pyo.minimize, most=None):
    """The optimum is ``sense * 10 / abs(pole - rate)``."""
    m = pyo.ConcreteModel()
    m.rate, m.x = pyo.Param(initialize=today, mutable=True), pyo.Var(bounds=(0, most))
    m.need = pyo.Constraint(expr=math.copysign(1, pole - today) * (pole - m.rate) * m.x >= 10)
    m.cost = pyo.Objective(expr=int(sense) * m.x, sense=sense)
    result = tae.analyze(solve(m), tae.Params(m.rate))
    return m, result, result.param[m.rate]
