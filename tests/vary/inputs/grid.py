"""A model that can be solved by hand, and ways to put inputs into it."""

import pyomo.environ as pyo

import pyomo_tae as tae
from tests.support.models import solve


def grid(gas=30.0, wind=20.0, demand=100.0, site=60.0, burn=1.0):
    """Wind makes all that its site allows, gas up to 80 more, and oil any rest at 200. Today that costs 2400."""
    m = pyo.ConcreteModel()
    m.wind, m.gas, m.oil = pyo.Var(bounds=(0, site)), pyo.Var(bounds=(0, 80)), pyo.Var(bounds=(0, None))
    m.cost = pyo.Objective(expr=wind * m.wind + gas * m.gas + 200 * m.oil)
    m.meet = pyo.Constraint(expr=m.wind + burn * m.gas + m.oil >= demand)
    return m


def analysed(build, *names, **options):
    return tae.analyze(solve(build()), tae.Inputs(build, *names), **options)


def builds(result):
    return result._findings.data.inputs.survey.builder.count


def said(result):
    return " ".join(result.notes)
