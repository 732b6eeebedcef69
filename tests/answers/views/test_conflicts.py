"""What cannot hold together. Each conflict is solved again in Pyomo: alone, and then without each of its members."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr import replace_expressions

import pyomo_tae as tae
from tests.support.effort import by_effort
from tests.support.models import fixed_charge, flat, solve, solver
from tests.support.sites import two_sites
from tests.support.small_models import mill, works


def can_hold(model, conflict, pinned=()):
    """Whether these constraints and bounds, named as in a model like this one, have a solution.

    The ``pinned`` variables have their values as bounds. Integers stay whole.
    """
    alone, variables = pyo.ConcreteModel(), list(model.component_data_objects(pyo.Var))
    alone.x = pyo.Var(range(len(variables)))
    alone.rows, alone.nothing = pyo.ConstraintList(), pyo.Objective(expr=0 * sum(alone.x.values()))
    alone.rows.add(alone.x[0] <= 1e9)  # so that the solver gets a row
    twin, values = (
        {id(each): alone.x[j] for j, each in enumerate(variables)},
        {each.name: each.value for each in pinned},
    )
    for each in variables:
        twin[id(each)].domain = pyo.Integers if each.is_integer() else pyo.Reals
    for member in (model.find_component(each.name) for each in conflict):
        if member.ctype is pyo.Constraint:
            alone.rows.add(replace_expressions(member.expr, twin))
            continue
        value = member.value if member.fixed else values.get(member.name)
        lower, upper = member.bounds if value is None else (value, value)
        if lower is not None:
            alone.rows.add(twin[id(member)] >= lower)
        if upper is not None:
            alone.rows.add(twin[id(member)] <= upper)
    return pyo.check_optimal_termination(solver("highs").solve(alone, load_solutions=False))


def assert_least(model, conflict, pinned=()):
    assert conflict
    assert not can_hold(model, conflict, pinned)
    for k in range(len(conflict)):
        assert can_hold(model, conflict[:k] + conflict[k + 1 :], pinned), conflict[k].name


def names(conflict):
    return [each.name for each in conflict]


def packing(seed):
    """Needs compete for room, and Params enter right-hand sides, bounds and the matrix."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.need, m.most = (pyo.Param(range(3), initialize=each, mutable=True) for each in (4.0, 9.0))
    m.rate = pyo.Param(initialize=1.0, mutable=True)
    m.x = pyo.Var(range(5), within=pyo.NonNegativeReals, bounds=lambda m, j: (0, m.most[j] if j < 3 else None))
    gives, takes = rng.integers(0, 3, (3, 5)) + np.eye(3, 5), rng.integers(1, 3, (2, 5))
    m.meet = pyo.Constraint(range(3), rule=lambda m, i: sum(gives[i, j] * m.x[j] for j in m.x) >= m.need[i])
    m.room = pyo.Constraint(
        range(2), rule=lambda m, i: sum(takes[i, j] * m.x[j] for j in m.x) + m.rate * m.x[i] <= 40 + i
    )
    m.cost = pyo.Objective(expr=sum(rng.uniform(1, 3) * m.x[j] for j in m.x))
    return solve(m), rng


@pytest.mark.parametrize("seed", range(by_effort(4, 30, 300)))
def test_the_conflict_of_an_lp_is_true_and_has_no_member_to_spare(seed):
    m, rng = packing(seed)
    result = tae.analyze(m, tae.Params(m.need, m.most, m.rate))
    new = pyo.ComponentMap((each, rng.uniform(0, 60)) for each in m.need.values())
    new[m.need[seed % 3]], new[m.most[0]], new[m.rate] = 130, rng.uniform(-2, 9), 1.0 + seed % 2
    scenario = result.what_if(new, solve=True)
    for param, value in new.items():
        param.value = value
    assert scenario.status == "infeasible"
    assert_least(m, scenario.conflict)


def test_a_conflict_is_printed_and_has_the_models_own_components():
    m = works()
    result = tae.analyze(m)
    scenario = result.what_if({"demand": 500}, solve=True)
    assert list(map(id, scenario.conflict)) == list(map(id, (m.demand, m.hours, m.export, m.overtime)))
    assert "There, demand and hours cannot both hold within the bounds of export and overtime." in flat(scenario)
    assert result.what_if({"demand": 500}).conflict == result.what_if({"demand": 400}, solve=True).conflict == ()


def test_bounds_that_cross_are_a_conflict_of_one_variable():
    m = mill()
    scenario = tae.analyze(m, tae.Bounds(m.buy)).what_if({"lower bound of buy": 31}, solve=True)
    assert names(scenario.conflict) == ["buy"]
    assert "There, the bounds of buy cannot hold." in flat(scenario)


def test_fixed_integers_are_in_the_conflict():
    m = solve(fixed_charge())
    scenario = tae.analyze(m, tae.Params(m.capacity), integers="fix").what_if({"capacity": 5}, solve=True)
    m.capacity = 5
    assert names(scenario.conflict) == ["limit[1]", "limit[2]", "demand", "open[1]", "open[2]"]
    assert_least(m, scenario.conflict, pinned=m.open.values())


def test_with_keep_the_conflict_is_that_of_the_decisions_or_else_of_the_model():
    m = solve(two_sites())
    result = tae.analyze(m, tae.Params(m.demand), keep=m.open)
    theirs, its_own = result.what_if({"demand": 150}), result.what_if({"demand": 250})
    m.demand = 150
    assert (theirs.status, theirs.kept_objective, its_own.status) == ("optimal", None, "infeasible")
    assert_least(m, theirs.conflict, pinned=m.open.values())
    assert can_hold(m, theirs.conflict)
    m.demand = 250
    assert_least(m, its_own.conflict)


def plant(area=10.0, need=50.0, spares=0.0):
    """It is curved in the area, and has another structure with spares."""
    m = pyo.ConcreteModel()
    m.make, m.buy, m.open = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 20)), pyo.Var(bounds=(1, 1))
    m.room = pyo.Constraint(expr=m.make <= area**2)
    m.meet = pyo.Constraint(expr=m.make + m.buy >= need)
    if spares:
        m.spare = pyo.Constraint(expr=m.make <= 10)
    m.cost = pyo.Objective(expr=m.make + 3 * m.buy + m.open)
    return m


@pytest.mark.parametrize("kept", [False, True])
def test_a_held_input_has_the_conflict_of_a_new_build(kept):
    m = solve(plant())
    result = tae.analyze(m, tae.Inputs(plant), keep=m.open if kept else None)
    scenario = result.what_if({"area": 5}, solve=True)
    assert result.input["area"].held
    assert all(each.model() is m for each in scenario.conflict)
    assert_least(plant(area=5), scenario.conflict)
    reason = "the model turns infeasible: room and meet cannot both hold within the bounds of buy"
    assert result.curve(result.input["area"], 1, 12, points=5).lo_reason == reason
    assert result.curve(result.input["need"], 40, 200, points=5).hi_reason == reason


@pytest.mark.parametrize("kept", [False, True])
def test_no_conflict_is_named_if_the_analysed_model_lacks_a_part_of_it(kept):
    m = solve(plant())
    result = tae.analyze(m, tae.Inputs(plant), keep=m.open if kept else None)
    unnamed = result.what_if({"spares": 1}, solve=True)
    assert (unnamed.status, unnamed.conflict) == ("infeasible", ())


@pytest.mark.parametrize("method", ["maximal", "wendell", "tae"])
def test_a_range_that_ends_at_infeasibility_names_the_same(method):
    m = mill()
    result = tae.analyze(m, [tae.Costs(), tae.Rhs()], gap=1.0, method=method)
    orders = result.rhs[m.orders]
    words = "orders cannot hold within the bounds of grind and buy"
    assert (orders.hi, orders.hi_reason) == (pytest.approx(240), f"the model turns infeasible: {words}")
    assert words in flat(result.what_if({orders: 241}, solve=True))
    assert result.curve(orders, 200, 300).hi_reason == orders.hi_reason
