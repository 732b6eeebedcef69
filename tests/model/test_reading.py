"""LPs as people and frameworks write them. Expected ranges are worked out by hand."""

import dataclasses
import datetime

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest

import pyomo_tae as tae
from examples import transport
from tests.support import lps, models
from tests.support.models import INF, SOLVERS, alone, close, joint, objective, solve, two_products

# max 3x + 2y, x + y <= 4, x + 3y <= 9, 0 <= x <= 3, y >= 0: costs of x and y, then both rows.
ALONE = [(2, INF), (0, 3), (3, 5), (6, INF)]
JOINT = [(2.4, INF), (0, 2.4), (3, 4 + 4 / 7), (9 - 9 / 7, INF)]


def assert_two_products(result):
    ranges = lps.all_ranges(result)
    assert alone(*ranges) == close(ALONE)
    assert joint(*ranges) == close(JOINT)
    assert [r.marginal for r in ranges] == close([3, 1, 2, 0])


@pytest.mark.parametrize("solver", SOLVERS)
def test_product_mix(mix, solver):
    result = tae.analyze(solve(mix, solver))
    assert (result.cost_tolerance, result.rhs_tolerance) == close([5 / 59, 5 / 11])
    assert result.objective == close(56000 / 3)
    assert alone(*result.cost.values()) == close([(10, 16), (-INF, 80 / 3), (-INF, 64 / 3), (30, 240)])
    assert alone(*result.rhs.values()) == close([(1000, 16000), (1500, 24000)])
    assert list(result.shadow_price.values()) == close([44 / 15, 4 / 15])
    assert list(result.reduced_cost.values()) == close([0, -20 / 3, -10 / 3, 0])


def test_maximise_and_minimise():
    assert_two_products(tae.analyze(solve(two_products())))
    result = tae.analyze(solve(two_products(pyo.minimize)))
    assert joint(*result.cost.values()) == close([(-INF, -2.4), (-2.4, 0)])
    assert [r.marginal for r in lps.all_ranges(result)] == close([3, 1, -2, 0])


def test_limits_and_statuses():
    m = solve(two_products())
    result = tae.analyze(m)
    assert list(result.basis.values()) == ["upper", "basic", "upper", "basic"]
    assert result.cost[m.y].lo_limit is m.labour
    assert result.cost[m.y].hi_limit is m.x
    assert result.cost[m.x].hi_limit is None
    assert result.rhs[m.labour].lo_limit is m.y
    assert result.rhs[m.labour].alone_hi_limit is m.wood
    assert result.rhs[m.labour].hi_reason == "wood reaches its upper bound"


def test_constants_stay_in_the_body():
    m = two_products()
    m.labour.set_value(m.x + m.y + 6 <= 10)
    m.profit.expr += 100
    result = tae.analyze(solve(m))
    assert [result.rhs[m.labour].value, *alone(result.rhs[m.labour]), result.objective] == [10, 9, 11, 111]


@pytest.mark.parametrize("as_fixed_variable", [False, True])
def test_an_artificial_zero_takes_its_scale_from_the_constant(as_fixed_variable):
    m = two_products()
    m.four = pyo.Var()
    m.four.fix(4)
    m.labour.set_value((m.four if as_fixed_variable else 4) - m.y >= m.x)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    labour = tae.analyze(solve(m)).rhs[m.labour]
    assert (labour.value, labour.scale) == (0, 4)
    assert joint(labour) == close([-1, 4 / 7])
    assert labour.marginal == m.dual[m.labour]


def test_two_sided_rows_may_not_cross():
    m = two_products()
    m.labour.set_value((3.5, m.x + m.y, 4))
    m.wood.set_value((1, m.x + 3 * m.y, 9))
    result = tae.analyze(solve(m))
    assert not result.rhs
    assert alone(*result.lb.values(), *result.ub.values()) == close([(-INF, 4), (-INF, 6), (3.5, 5), (6, INF)])
    assert result.lb[m.labour].hi == close(result.ub[m.labour].lo)
    assert result.lb[m.labour].hi_reason == "the bounds of labour meet"


def test_bounds():
    m = solve(two_products())
    result = tae.analyze(m, tae.Bounds())
    assert alone(result.lb[m.x], result.ub[m.x], result.lb[m.y]) == close([(-INF, 3), (1.5, 4), (-INF, 1)])
    assert (result.ub[m.x].marginal, result.lb[m.x].held) == (1, True)
    assert m.y not in result.ub


def test_the_domain_still_holds_when_a_tighter_bound_varies():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.NonNegativeReals, bounds=(2, None))
    m.cost = pyo.Objective(expr=3 * m.x)
    result = tae.analyze(solve(m), tae.Bounds())
    assert [*joint(result.lb[m.x]), result.lb[m.x].marginal] == [0, INF, 3]
    assert list(result.basis.values()) == ["lower"]


@pytest.mark.parametrize("how", ["fix", "bounds"])
def test_the_cost_of_a_fixed_variable_is_unlimited(how):
    m = two_products()
    m.x.fix(2) if how == "fix" else setattr(m.x, "bounds", (2, 2))
    cost = tae.analyze(solve(m)).cost[m.x]
    assert [*joint(cost), *alone(cost), cost.value, cost.marginal] == [-INF, INF, -INF, INF, 3, 2]


def test_equal_bounds_that_may_part_limit_the_cost():
    m = two_products()
    m.x.bounds = (2, 2)
    cost = tae.analyze(solve(m), [tae.Costs(m.x), tae.Bounds(m.x)]).cost[m.x]
    assert [*joint(cost), *alone(cost)] == [2, INF, -INF, INF]


def test_a_non_basic_free_variable_blocks_both_ways():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1), pyo.Var(initialize=0)
    m.cost = pyo.Objective(expr=m.x + m.y)
    m.need = pyo.Constraint(expr=m.x + m.y >= 1)
    result = tae.analyze(m)
    assert result.basis[m.y] == "free"
    assert alone(*result.cost.values()) == close([(1, 1), (1, 1)])


def test_rows_without_variables_and_variables_without_coefficients():
    m = two_products()
    m.fixed, m.idle, m.unused = pyo.Var(), pyo.Var(bounds=(1, 5)), pyo.Var()
    m.fixed.fix(8)
    m.constant = pyo.Constraint(expr=m.fixed + 0 * m.idle <= 20)
    m.unbounded = pyo.Constraint(expr=(None, m.x + m.unused, INF))
    solve(m)
    for value in (None, 3, 99):
        m.idle.set_value(value, skip_validation=True)
        result = tae.analyze(m)
        assert joint(result.rhs[m.constant]) == close([8, INF])
        assert (m.idle in result.cost, m.unused in result.cost, m.unbounded in result.rhs) == (True, False, False)


def test_no_constraints():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(1, 5))
    m.cost = pyo.Objective(expr=2 * m.x[1] - m.x[2])
    result = tae.analyze(solve(m))
    assert joint(*result.cost.values()) == close([(0, INF), (-INF, 0)])
    assert (result.rhs_tolerance, len(m.tae_rhs_lo)) == (INF, 0)
    assert result.slopes(result.cost[m.x[1]]) == tae.Slopes(1, 1, 0, INF, 2)


def test_a_constant_objective():
    m = two_products()
    m.profit.expr = 7
    result = tae.analyze(solve(m))
    assert result.objective == 7
    assert [r.marginal for r in result.rhs.values()] == [0, 0]
    assert "profits are held" in str(result)


def test_nothing_but_a_constant_objective():
    m = pyo.ConcreteModel()
    m.cost = pyo.Objective(expr=7)
    result = tae.analyze(m)
    assert (result.objective, len(result.to_frame())) == (7, 0)
    assert "Nothing that was varied" in str(result)


def test_blocks_references_expressions_and_inactive_parts():
    m = pyo.ConcreteModel()
    m.off = pyo.Block()
    m.part = pyo.Block([1, 2])
    m.part[1].v, m.off.v = pyo.Var(bounds=(0, 3)), pyo.Var(within=pyo.NonNegativeReals)
    x, y = m.part[1].v, m.off.v
    m.off.wrong = pyo.Constraint(expr=x**2 >= 100)
    m.off.deactivate()
    m.both = pyo.Expression(expr=x + y)
    m.other = pyo.Objective(expr=y)
    m.other.deactivate()
    m.profit = pyo.Objective(expr=2 * m.both + x, sense=pyo.maximize)
    m.part[1].limit = pyo.Constraint(expr=m.both <= 4)
    m.part[2].limit = pyo.Constraint(expr=-(-m.both - y * 4 / 2) <= 9)
    m.limits = pyo.Reference(m.part[:].limit)
    result = tae.analyze(solve(m))
    assert_two_products(result)
    assert [r.name for r in lps.all_ranges(result)] == ["part[1].v", "off.v", "part[1].limit", "part[2].limit"]


def test_one_block_of_a_model():
    m = pyo.ConcreteModel()
    m.sub = pyo.Block()
    m.sub.transfer_attributes_from(two_products())
    m.elsewhere = pyo.Constraint(expr=m.sub.x <= 1)
    assert_two_products(tae.analyze(solve(m.sub)))
    assert hasattr(m.sub, "tae_cost_lo")


def test_fixed_variables_and_params_as_factors():
    m = two_products()
    m.k, m.p = pyo.Var(), pyo.Param(initialize=9, mutable=True)
    m.k.fix(3)
    m.wood.set_value(m.x**1 + pyo.Expr_if(m.p >= 0, m.y * m.k, 1 / (m.p - 9)) <= pyo.sqrt(m.p) * np.float64(3))
    m.x.value, m.y.value = 3, 1
    assert_two_products(tae.analyze(m, [tae.Costs(m.x, m.y), tae.Rhs()]))


def test_units():
    u = pyo.units
    m = pyo.ConcreteModel()
    m.mass = pyo.Var(bounds=(0, None), units=u.kg)
    m.need = pyo.Param(initialize=2, mutable=True, units=u.metric_ton)
    m.cost = pyo.Objective(expr=3 * m.mass / u.kg)
    m.enough = pyo.Constraint(expr=m.mass >= u.convert(m.need, u.kg))
    assert tae.analyze(solve(m)).rhs[m.enough].value == 2000
    result = tae.analyze(m, tae.Params())
    assert [(r.name, r.lo, r.marginal) for r in result.param.values()] == [("need", 0, 3000)]
    assert list(result.to_frame().units) == ["t"]


def test_an_instance_of_an_abstract_model():
    instance = solve(transport.model.create_instance(str(lps.ROOT / "examples" / "transport.dat")))
    result = tae.analyze(instance)
    assert result.objective == objective(instance)
    assert alone(result.rhs[instance.supply["North"]]) == close([210, INF])


def test_kernel():
    m = pmo.block()
    m.v = pmo.variable_dict({"x": pmo.variable(lb=0, ub=3), "y": pmo.variable(lb=0)})
    m.hours = pmo.parameter(4)
    m.profit = pmo.objective(pmo.expression(3 * m.v["x"]) + 2 * m.v["y"], sense=pmo.maximize)
    m.inner = pmo.block()
    m.inner.rows = pmo.constraint_list([pmo.constraint(m.v["x"] + m.v["y"] <= m.hours)])
    m.inner.rows.append(pmo.linear_constraint(variables=list(m.v.values()), coefficients=[1, 3], ub=9))
    solve(m, "glpk")
    for _ in range(2):
        result = tae.analyze(m)
    assert_two_products(result)
    assert [r.name for r in lps.all_ranges(result)] == [each.name for each in (*m.v.values(), *m.inner.rows)]
    assert m.tae_rhs_lo[m.inner.rows[0]] == 3
    assert alone(tae.analyze(m.clone(), tae.Params()).param.values().__iter__().__next__()) == close([3, 5])
    assert len(tae.analyze(solve(m, "glpk"), [tae.Costs(m.v), tae.Rhs(m.inner), tae.Bounds()]).to_frame()) == 7


def test_thousands_of_blocks():
    m = pyo.ConcreteModel()

    @m.Block(range(3000))
    def unit(b, k):
        b.x = pyo.Var(bounds=(0, None), initialize=k + 1)
        b.need = pyo.Constraint(expr=b.x >= k + 1)

    m.cost = pyo.Objective(expr=sum(m.unit[:].x))
    need = tae.analyze(m).rhs[m.unit[2999].need]
    assert (need.name, need.lo, need.hi) == ("unit[2999].need", 0, INF)


def test_any_object_as_an_index_and_dual_set_to_none(tmp_path):
    @dataclasses.dataclass(frozen=True)
    class Node:
        label: str

    keys = [Node("a"), datetime.date(2026, 1, 1), frozenset({1}), 2.5, "text"]
    m = pyo.ConcreteModel()
    m.dual = None
    m.x = pyo.Var(keys, [0], bounds=(0, 1), initialize=0)
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    result = tae.analyze(m, tae.Costs(m.x, scale={(key, 0): 2 for key in keys}))
    assert [r.name for r in result.cost.values()] == [x.name for x in m.x.values()]
    assert list(result.to_frame()["index"]) == [(key, 0) for key in keys]
    for extension in ("json", "csv", "html", "xlsx"):
        result.write(tmp_path / f"report.{extension}")


@pytest.mark.parametrize("shared", [False, True])
def test_expressions_nested_thousands_deep(shared):
    """Where each level uses the one below twice, a walk without memory would never end."""
    m = two_products()
    m.hours = pyo.Param(initialize=4, mutable=True)
    m.level = pyo.Expression(range(6000))
    m.level[0] = m.x + m.y - m.hours
    for k in range(1, 6000):
        m.level[k] = (m.level[k - 1] + m.level[k - 1]) / 2 if shared else m.level[k - 1] + 1
    m.labour.set_value(m.level[5999] <= (0 if shared else 5999))
    m.x.value, m.y.value = 3, 1
    assert alone(tae.analyze(m, tae.Params()).param[m.hours]) == close([3, 5])


def test_the_farmer_of_mpi_sppy():
    try:
        from mpisppy.tests.examples import farmer
        from mpisppy.utils import sputils
    except ImportError:
        models.missing("mpi-sppy")
    model = solve(sputils.create_EF(farmer.scenario_names_creator(3), farmer.scenario_creator, {"num_scens": 3}))
    result = tae.analyze(model)
    assert result.objective == close(-108390)  # Birge and Louveaux
    land = [r for r in result.rhs.values() if "TotalAcreage" in r.name]
    assert sum(r.marginal for r in land) == close(-275)
