"""Factors, against known values and against Params written into the model by hand."""

import math

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyomo_tae as tae
from tests.support import large_models, lps
from tests.support.kiln import kiln
from tests.support.models import INF, alone, close, flat, joint, printed, solve
from tests.support.strategies import SEEDS, small_lps


def test_both_right_hand_sides_as_one_factor():
    m = kiln()
    result = tae.analyze(m, tae.Rhs(together="supply"))
    supply = result.factor["supply"]
    assert (supply.kind, supply.name, supply.value, supply.scale, supply.component) == ("factor", "supply", 1, 1, None)
    assert [supply.lo, supply.hi, supply.marginal] == close([0, INF, 342])
    assert not result.rhs
    assert not [name for name in vars(m) if name.startswith("tae_")]
    assert result.what_if({supply: 1.5}).objective == pytest.approx(513)
    assert [result.slopes(supply).down, result.slopes(supply).up] == close([342, 342])
    assert result.rhs_region.columns == (supply,)


def with_params(lp, groups):
    """The LP with a Param, today 1, on each cost and each bound of a group; group 0 is constant."""
    m = pyo.ConcreteModel()
    m.p = pyo.Param(["cost", "row", "bound"], [1, 2], initialize=1.0, mutable=True)

    def times(kind, k, value):
        if np.isinf(value):
            return None
        return m.p[kind, groups[k]] * float(value) if groups[k] and value else float(value)

    def row(m, i):
        body, k = sum(float(a) * m.x[j] for j, a in enumerate(lp.A.toarray()[i])), lp.n + i
        lower, upper = times("row", k, lp.lower[k]), times("row", k, lp.upper[k])
        return body == lower if lp.lower[k] == lp.upper[k] else (lower, body, upper)

    m.x = pyo.Var(range(lp.n), bounds=lambda m, j: (times("bound", j, lp.lower[j]), times("bound", j, lp.upper[j])))
    m.objective = pyo.Objective(expr=sum(times("cost", j, lp.cost[j]) * m.x[j] for j in m.x), sense=lp.sense)
    m.row = pyo.Constraint(range(lp.m), rule=row)
    return m


@given(small_lps(), SEEDS, st.sampled_from(["maximal", "wendell", "tae"]))
def test_a_factor_is_a_param_written_in_by_hand(lp, seed, method):
    groups = np.random.default_rng(seed).integers(0, 3, lp.n + lp.m).tolist()
    plain, by_hand = solve(lps.to_pyomo(lp)), with_params(lp, groups)
    for j in by_hand.x:
        by_hand.x[j].set_value(plain.x[j].value, skip_validation=True)
    numbers = {
        "cost": (tae.Costs, lp.cost, 0),
        "row": (tae.Rhs, np.nan_to_num([lp.lower[lp.n :], lp.upper[lp.n :]], posinf=0, neginf=0).any(axis=0), lp.n),
        "bound": (tae.Bounds, np.nan_to_num([lp.lower[: lp.n], lp.upper[: lp.n]], posinf=0, neginf=0).any(axis=0), 0),
    }
    vary = [
        selection(together=lambda member, k=kind, f=first: (k, g) if (g := groups[f + member.index()]) else None)
        for kind, (selection, values, first) in numbers.items()
        if any(value and groups[first + k] for k, value in enumerate(values))
    ]
    if not vary:
        return
    factors = tae.analyze(plain, vary, method=method)
    keys = sorted(factors.factor, key=list(by_hand.p).index)
    params = tae.analyze(by_hand, tae.Params([by_hand.p[key] for key in keys]), method=method)
    ours, theirs = [factors.factor[key] for key in keys], [params.param[by_hand.p[key]] for key in keys]
    assert joint(*ours) == close(joint(*theirs))
    assert alone(*ours) == close(alone(*theirs))
    assert [each.marginal for each in ours] == close([each.marginal for each in theirs])


def plants():
    m = pyo.ConcreteModel()
    m.plant = pyo.Block(["a", "b"])
    for name in m.plant:
        m.plant[name].output = pyo.Var(bounds=(0, 50))
    m.spill, m.base = pyo.Var(bounds=(0, None)), pyo.Var(initialize=10)
    m.base.fix()
    m.cost = pyo.Objective(expr=3 * m.plant["a"].output + 5 * m.plant["b"].output + 2 * m.base)
    m.balance = pyo.Constraint(expr=sum(m.plant[:].output) == m.spill + m.base + 70)
    m.order = pyo.Constraint(expr=m.plant["b"].output <= m.plant["a"].output)
    return solve(m)


def test_one_factor_for_each_component_that_is_not_all_zero():
    vary = [kind(together=True) for kind in (tae.Costs, tae.Rhs, tae.Bounds)]
    assert set(tae.analyze(plants(), vary).factor) == {"base", "plant[*].output", "balance", "plant[*].output bounds"}
    both = tae.analyze(plants(), [tae.Costs(together=True), tae.Params(together=True)])
    assert set(both.factor) == {"base", "base value", "plant[*].output"}


def test_a_kernel_model_names_its_factors():
    m = pmo.block()
    m.plant = pmo.block_list(pmo.block() for _ in range(2))
    for plant in m.plant:
        plant.output = pmo.variable_dict({t: pmo.variable(lb=1, value=1) for t in range(2)})
    m.cost = pmo.objective(sum(x for plant in m.plant for x in plant.output.values()))
    assert list(tae.analyze(m, tae.Costs(together=True)).factor) == ["plant[*].output"]


def test_a_factor_multiplies_the_constant_inside_a_balance():
    m = plants()
    result = tae.analyze(m, tae.Rhs(m.balance, together="demand"))
    scenario = result.what_if({result.factor["demand"]: 1.1})
    assert scenario.values[m.plant["b"].output] == pytest.approx(88 - 50)
    assert joint(result.factor["demand"]) == close([50 / 80, 100 / 80])


def test_selections_share_a_factor_and_its_options():
    m = kiln()
    result = tae.analyze(m, [tae.Costs(m.b, together="all"), tae.Rhs(together="all", scale=0.5, within=(0.9, None))])
    (factor,) = result.factor.values()
    assert [factor.scale, factor.lo, factor.hi, factor.marginal] == close([0.5, 0.9, 16.5 / 9, 144 + 342])
    assert "without changing the basis" in flat(result)


def test_a_function_may_leave_members_to_other_selections_and_find_zeros():
    m = plants()
    by_name = tae.Costs(together=lambda x: None if x is m.base else x.local_name)
    result = tae.analyze(m, [by_name, tae.Costs(m.base)])
    assert (list(result.factor), len(result.cost)) == (["output"], 1)
    assert "No factor was made for spill" in flat(result.notes)


def test_a_huge_member_does_not_hide_a_small_one():
    m = kiln()
    m.b.setub(20)
    m.v.setub(1e17)
    factor = tae.analyze(m, tae.Bounds(together="limits")).factor["limits"]
    assert [factor.lo, factor.hi] == close([0.8, INF])


def test_the_tolerance_of_the_power_system():
    m = solve(large_models.power_system(168))
    result = tae.analyze(m, [tae.Costs(m.build, together="capital"), tae.Costs(m.output, together="fuel")])
    assert "Capital and fuel costs can each move by 0.47% at once without changing" in flat(result)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (lambda m: [tae.Costs(together="a"), tae.Costs(m.base, together="b")], "cost of 'base' .* one factor only"),
        (lambda m: [tae.Params(m.base, together="a"), tae.Params(m.base)], "'base' .* one factor only"),
        (lambda m: tae.Costs(m.spill, together="waste"), "'waste' of Costs.spill. .* nothing but zeros"),
        (lambda m: [tae.Costs(), tae.Rhs(m.order, together=True)], "Rhs.order. .* nothing but zeros"),
        (lambda m: tae.Costs(together=lambda x: None), "is empty"),
        (lambda m: tae.Costs(together=True, scale={None: 1}), "scale of Costs.. is a dict"),
        (lambda m: tae.Costs(together=True, within={None: (0, 2)}), "within of Costs.. is a dict"),
        (lambda m: tae.Costs(together=lambda x: x.index()[0]), "failed on 'spill': TypeError"),
        (lambda m: tae.Costs(together=lambda x: [x.name]), r"returned \['spill'\] for 'spill'"),
        (lambda m: tae.Costs(together=lambda x: math.nan), "returned nan"),
        (lambda m: tae.Costs(together=3), "together=3"),
        (lambda m: tae.Costs(together=m.base), "together='base'"),
        (lambda m: tae.Costs(together=""), "no name"),
        (lambda m: tae.Costs(together="a", within=(2, 3)), "factor 'a' is 1 today"),
        (lambda m: [tae.Costs(together="a", scale=1), tae.Rhs(together="a", scale=2)], "'a' is given one scale"),
    ],
)
def test_refusals(vary, message):
    m = plants()
    before = printed(m)
    with pytest.raises(tae.SelectionError, match=message):
        tae.analyze(m, vary(m))
    assert printed(m) == before


def test_a_missing_factor_lists_the_others():
    with pytest.raises(KeyError, match=r"no factor 'gas'\. Its factors are 'b' and 'v'"):
        tae.analyze(kiln(), tae.Costs(together=True)).factor["gas"]


def test_many_factors_are_counted_and_a_component_names_its_factor():
    m = solve(large_models.transport(4))
    result = tae.analyze(m, tae.Costs(together=lambda variable: variable))
    assert list(result.factor) == [variable.name for variable in m.ship.values()]
    assert result.cost_tolerance == close(tae.analyze(m, tae.Costs()).cost_tolerance)
    assert "All 16 factors can move by" in flat(result)
    assert repr(result.factor) == "<range of 16 factors>"
    few = tae.analyze(m, tae.Costs(together="freight")).factor
    assert repr(few) == repr({"freight": few["freight"]})
