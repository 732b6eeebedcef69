"""The views of a result: ranges, mappings, regions and scenarios."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support import large_models
from tests.support.models import close, flat, solve, two_products


@pytest.fixture
def m():
    return solve(two_products())


def test_a_range_is_immutable_hashable_and_its_own(m):
    result, again = tae.analyze(m), tae.analyze(m)
    cost = result.cost[m.x]
    with pytest.raises(AttributeError):
        cost.lo = 0
    assert cost == result.cost[m.x] == again.cost[m.x]
    assert len({cost, result.cost[m.x], result.cost[m.y]}) == 2
    twin = m.clone()
    assert cost != tae.analyze(twin).cost[twin.x]
    assert cost.component is m.x
    assert repr(cost) == "Range(cost of 'x', value=3, lo=2.4, hi=inf, alone_lo=2, alone_hi=inf, marginal=3)"


def test_mappings_are_read_only_and_explain_a_missing_key(m):
    result = tae.analyze(m)
    with pytest.raises(TypeError):
        result.cost[m.x] = None
    with pytest.raises(KeyError, match="labour has no cost range"):
        result.cost[m.labour]
    assert result.cost.get(m.labour) is None
    assert result.cost == tae.analyze(m).cost != result.rhs
    assert result.cost != list(result.cost)
    assert repr(result.cost) == "<cost range of 2 components>"


def test_regions_print_as_named_inequalities(m):
    region = tae.analyze(m).rhs_region
    assert str(region).splitlines()[1:] == [
        "  - d(rhs labour) <= 1   (else y reaches its lower bound)",
        "  3 d(rhs labour) - d(rhs wood) <= 3   (else wood reaches its upper bound)",
    ]
    assert [column.name for column in region.columns] == ["labour", "wood"]
    assert region.rows[1].component is m.wood


def test_a_large_region_prints_short():
    lines = str(tae.analyze(solve(large_models.transport(30))).cost_region).splitlines()
    assert len(lines) == 27
    assert "and more" in lines[-1]


def test_what_if_outside_the_box_but_inside_the_regions(m):
    result = tae.analyze(m)
    scenario = result.what_if({result.rhs[m.labour]: 7, result.rhs[m.wood]: 15, result.cost[m.y]: 2.9})
    assert scenario.holds
    assert (scenario.objective, scenario.values[m.x], scenario.values[m.y]) == close([20.6, 3, 4])
    assert (scenario.broken, m.y.value) == ((), 1)
    assert result.what_if({}).objective == 11


def test_what_if_names_the_worst_limit_first(m):
    result = tae.analyze(m)
    scenario = result.what_if({result.rhs[m.labour]: 5.5, result.cost[m.y]: 12})
    assert not scenario
    assert (scenario.holds, scenario.objective, scenario.values) == (False, None, None)
    assert [(limit.name, limit.excess) for limit in scenario.broken] == [("x", 9), ("wood", 1.5)]
    assert [limit.share for limit in scenario.broken] == close([0.1, 2 / 3])
    assert "x enters the basis and wood reaches its upper bound" in str(scenario)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (lambda m, r: {r.cost[m.x]: math.nan}, "'x' is NaN"),
        (lambda m, r: {r.cost[m.x]: math.inf}, "'x' is inf"),
        (lambda m, r: {r.cost[m.x]: "3"}, "finite number"),
        (lambda m, r: {tae.analyze(m).cost[m.x]: 3}, "'x' comes from another result"),
        (lambda m, r: {m.labour: 3}, "'labour', which is not a Range"),
        (lambda m, r: {r.cost[m.x]: np.ones(2)}, "finite number"),
        (lambda m, r: [3], "takes a dict"),
        (lambda m, r: pyo.ComponentMap([(["x"], 3)]), r"\['x'\], which names nothing that varies"),
    ],
)
def test_what_if_refusals(m, changes, message):
    result = tae.analyze(m)
    with pytest.raises(tae.OptionError, match=message):
        result.what_if(changes(m, result))


def test_slopes_refuses_what_is_no_range(mix):
    with pytest.raises(tae.OptionError, match="'make', which is not a Range"):
        tae.analyze(mix).slopes(mix.make)


def test_a_curve_refuses_what_is_no_number(m):
    result = tae.analyze(m)
    with pytest.raises(tae.OptionError, match="The curve of 'x' was given 'high'"):
        result.curve(result.cost[m.x])("high")


def test_a_long_response_adds_up_the_parts_that_it_hides():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(1, 21), initialize=1)
    m.first = pyo.Constraint(expr=m.x[1] == 1)
    m.alike = pyo.Constraint(range(2, 21), rule=lambda m, k: m.x[k] == m.x[1])
    m.cost = pyo.Objective(expr=sum(k * m.x[k] for k in m.x))
    result = tae.analyze(m, tae.Rhs(m.first))
    assert flat(result.response(result.rhs[m.first])).endswith(f"x[9] 1 9 8 more {sum(range(1, 9))}")
