"""What cannot hold together in whole numbers, where the relaxation has a solution."""

from itertools import product

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae


@pytest.mark.parametrize(("switches", "are_named"), [(2, True), (4, False)])
def test_a_conflict_is_named_whole_or_not_at_all(switches, are_named):
    """Each row forbids one setting of the switches, so it takes them all. Sixteen are more than are sought."""
    m, settings = pyo.ConcreteModel(), list(product((0, 1), repeat=switches))
    m.apart = pyo.Param(initialize=0, mutable=True)
    m.on = pyo.Var(range(switches), within=pyo.Binary, initialize=0)
    m.unlike = pyo.Constraint(
        settings, rule=lambda m, *bits: sum(1 - m.on[k] if bit else m.on[k] for k, bit in enumerate(bits)) >= m.apart
    )
    m.cost = pyo.Objective(expr=sum(m.on.values()))
    result = tae.analyze(m, tae.Params(m.apart, scale=1), keep=m.on, time_limit=0)
    scenario = result.what_if({result.param[m.apart]: 1})
    assert scenario.status == "infeasible"
    assert {each.name for each in scenario.conflict} == {
        each.name for each in (*m.unlike.values(), *m.on.values()) if are_named
    }
