"""Params and fixed variables, checked by setting them and solving again with Pyomo."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyomo_tae as tae
from examples import planning
from tests.support import models
from tests.support.models import INF, alone, close, flat, joint, objective, printed, solve, two_products
from tests.support.strategies import SEEDS, random_lp


def resolved(model, changes):
    """The optimum of a copy with these ranges' Params at new values, or None."""
    memo = {}
    copy = model.clone(memo)
    for each, value in changes.items():
        memo[id(each.component)].value = float(value)
    if any(v.lb > v.ub + 1e-9 for v in copy.component_data_objects(pyo.Var) if None not in v.bounds and not v.fixed):
        return None
    outcome = models.solver("highs").solve(copy, load_solutions=False)
    if not pyo.check_optimal_termination(outcome):
        return None
    copy.solutions.load_from(outcome)
    return copy


def check_corners(model, result, corners=4, seed=0):
    rng = np.random.default_rng(seed)
    for _ in range(corners):
        corner = {r: r.value + np.clip(rng.choice([r.lo, r.hi]) - r.value, -50, 50) for r in result.param.values()}
        assert objective(resolved(model, corner)) == close(result.what_if(corner).objective, 1e-6)


def check_single_ends(model, result):
    """With no ties: the objective follows the basis to each end, and leaves it just past."""
    for r in result.param.values():
        for end in filter(np.isfinite, alone(r)):
            step = end - r.value
            at = [result.what_if({r: r.value + share * step}).objective for share in (0, 0.5, 1)]
            assert objective(resolved(model, {r: end})) == close(at[2], 1e-7)
            past = r.value + 1.02 * step
            assert not result.what_if({r: past}).holds
            expected, found = np.polyval(np.polyfit([0, 0.5, 1], at, 2), 1.02), resolved(model, {r: past})
            assert found is None or abs(objective(found) - expected) > 1e-7


@pytest.mark.parametrize("method", ["maximal", "wendell", "tae"])
def test_the_planning_example(method):
    m = solve(planning.create_model())
    result = tae.analyze(m, tae.Params(), method=method)
    assert len(result.param) == 19
    assert [m.tae_param_lo[m.wage], m.tae_param_hi[m.wage]] == joint(result.param[m.wage]).tolist()
    assert result.param[m.wage].marginal == close(-sum(m.labour[p] * m.bake[p, t].value for p, t in m.bake))
    check_corners(m, result)


def test_the_single_ends_of_the_planning_example():
    m = solve(planning.create_model())
    check_single_ends(m, tae.analyze(m, tae.Params(m.wage, m.oven_hours, m.storage, m.demand["rusks", 4])))


def parametrised(seed, degenerate):
    """A random LP in which two Params and a fixed variable enter costs, bodies, bounds and domains at random."""
    lp, rng = random_lp(seed, degenerate), np.random.default_rng(seed)
    m = pyo.ConcreteModel()
    m.p = pyo.Param([0, 1], initialize={0: 2, 1: -3}, mutable=True)
    m.draw = pyo.Var()
    m.draw.fix(5)
    m.shift = pyo.Expression([0, 1, 2], rule=lambda m, k: [m.p[0] - 2, (m.p[1] + 3) / 2, m.draw - 5][k])

    def drift(shifts):
        return sum(int(rng.integers(-2, 3)) * each for each in shifts if rng.random() < 0.25)

    plain = [m.p[0] - 2, m.p[1] + 3]

    def bounds(k):
        ends = [None if np.isinf(end) else float(end) + drift(plain) for end in (lp.lower[k], lp.upper[k])]
        return (
            (ends[0], ends[0]) if lp.lower[k] == lp.upper[k] and (not degenerate or rng.random() < 0.7) else tuple(ends)
        )

    def domain(_, j):
        return pyo.NonNegativeReals if lp.lower[j] >= (0 if degenerate else 1) else pyo.Reals

    m.x = pyo.Var(range(lp.n), bounds=lambda _, j: bounds(j), domain=domain)
    shifts = list(m.shift.values())
    m.objective = pyo.Objective(
        expr=sum((c + drift(plain)) * m.x[j] for j, c in enumerate(lp.cost.tolist())) + drift(shifts), sense=lp.sense
    )
    m.row = pyo.ConstraintList()
    for i, row in enumerate(lp.A.toarray().tolist()):
        if any(row):
            lower, upper = bounds(lp.n + i)
            m.row.add((lower, sum(a * m.x[j] for j, a in enumerate(row)) + drift(shifts), upper))
    return solve(m)


@given(SEEDS, st.sampled_from(["maximal", "wendell", "tae"]))
def test_corners_of_random_models(seed, method):
    m = parametrised(seed, degenerate=True)
    check_corners(m, tae.analyze(m, tae.Params(), method=method), 2, seed)


@given(SEEDS)
def test_single_ends_of_random_models(seed):
    m = parametrised(seed, degenerate=False)
    check_single_ends(m, tae.analyze(m, tae.Params()))


def test_a_param_in_costs_and_bounds_at_once():
    m = two_products()
    m.p = pyo.Param(initialize=2, mutable=True)
    m.profit.expr = 3 * m.x + m.p * m.y
    m.labour.set_value(m.x + m.y <= 2 * m.p)
    result = tae.analyze(solve(m), [tae.Params(m.p), tae.Costs(m.x), tae.Rhs(m.wood)])
    # wood: 6 dp - dw <= 3; x against y: dp - dc <= 1; y >= 0: -2 dp <= 1.
    assert joint(result.cost[m.x], result.rhs[m.wood], result.param[m.p]) == close(
        [(2 + 2 / 7, INF), (9 - 9 / 7, INF), (1.5, 2 + 2 / 7)]
    )
    assert [result.cost_tolerance, result.rhs_tolerance, result.param[m.p].marginal] == close([0.2, 1 / 7, 5])
    assert result.what_if({result.param[m.p]: 2.5}).objective == close(14)
    assert "without changing the basis" in flat(result)
    with pytest.raises(tae.OptionError, match="'p' enters both the costs and the bounds"):
        result.slopes(result.param[m.p])


def test_a_balanced_transport_model_can_only_grow_as_a_whole():
    m = pyo.ConcreteModel()
    m.growth = pyo.Param(initialize=1, mutable=True)
    m.ship = pyo.Var([0, 1], [0, 1, 2], within=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=sum(c * v for c, v in zip([1, 4, 6, 5, 2, 3], m.ship.values(), strict=True)))
    m.supply = pyo.Constraint([0, 1], rule=lambda m, i: sum(m.ship[i, :]) == [0.3, 0.7][i] * m.growth)
    m.demand = pyo.Constraint([0, 1, 2], rule=lambda m, j: sum(m.ship[:, j]) == [0.1, 0.5, 0.4][j] * m.growth)
    solve(m)
    assert all(r.alone_lo == r.value == r.alone_hi for r in tae.analyze(m).rhs.values())
    result = tae.analyze(m, tae.Params(m.growth))
    assert [*joint(result.param[m.growth]), result.param[m.growth].marginal] == close([0, INF, objective(m)])
    check_corners(m, result)


@pytest.mark.parametrize(("value", "expected"), [(2, (0, 4)), (-1, (-INF, 0))])
def test_a_bound_that_merges_with_the_domain(value, expected):
    m = pyo.ConcreteModel()
    m.p = pyo.Param(initialize=value, mutable=True)
    m.x = pyo.Var(within=pyo.NonNegativeReals, bounds=(m.p, 4))
    m.cost = pyo.Objective(expr=3 * m.x)
    result = tae.analyze(solve(m), tae.Params())
    assert joint(result.param[m.p]) == close(expected)
    assert (result.basis[m.x], result.reduced_cost[m.x]) == ("lower", 3)
    check_single_ends(m, result)


@pytest.fixture
def priced():
    m = two_products()
    for name, value in {"price": 1.5, "rate": 2, "use": 3, "side": 2, "idle": 1}.items():
        m.add_component(name, pyo.Param(initialize=value, mutable=True))
    m.frozen, m.listed = pyo.Param(initialize=1), pyo.Param([1], initialize=1)
    m.label = pyo.Param(initialize="north", mutable=True, within=pyo.Any)
    m.stock = pyo.Var()
    m.stock.fix(9)
    m.profit.expr = m.price * m.rate * m.x + 2 * m.y
    m.labour.set_value(m.x + m.y <= m.side**2)
    m.wood.set_value(m.x + m.use * m.y <= m.stock)
    return solve(m)


def test_one_side_of_a_product_may_vary(priced):
    assert joint(tae.analyze(priced, tae.Params(priced.price)).param[priced.price]) == close([1, INF])


def test_params_takes_all_that_qualify_and_lists_the_rest(priced):
    result = tae.analyze(priced, tae.Params())
    assert {r.name: (r.lo, r.hi) for r in result.param.values()} == {"idle": (-INF, INF), "stock": (6, INF)}
    notes = " ".join(result.notes)
    for words in (
        "idle enters no profit",
        "price: it is multiplied by 'rate' in 'profit'",
        "rate: it is multiplied by 'price'",
        "use: it multiplies the variable 'y' in 'wood'",
        "side: it enters 'labour' non-affinely",
        "label: it does not hold a finite number",
    ):
        assert words in notes


def test_a_product_qualifies_once_its_other_side_is_ruled_out(priced):
    priced.wood.set_value(priced.x + (1 + priced.rate) * priced.y <= 9)
    assert priced.price in tae.analyze(priced, tae.Params()).param


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (lambda m: tae.Params(m.side), "'side' cannot vary: it enters 'labour' non-affinely"),
        (
            lambda m: tae.Params(m.price, m.rate),
            "'price' cannot vary: it is multiplied by 'rate' in 'profit'.*one of the two",
        ),
        (lambda m: tae.Params(m.frozen), "'frozen' is immutable.*mutable=True"),
        (lambda m: tae.Params(m.listed), "'listed' is immutable.*mutable=True"),
        (lambda m: tae.Params(m.listed[1]), "mutable=True"),
        (lambda m: tae.Params(m.label), "'label' cannot vary: it does not hold a finite number"),
        (lambda m: tae.Params(m.x), "'x' .* is not fixed"),
        (lambda m: [tae.Params(m.price), tae.Costs()], "cost of 'x' is named twice.*through 'price'"),
        (lambda m: [tae.Params(m.stock), tae.Rhs()], "right-hand side of 'wood' is named twice.*through 'stock'"),
        (lambda m: [tae.Params(m.idle), tae.Params()], "'idle' is named twice"),
        (lambda m: tae.Params(m.price, within=(2, 3)), "'price' is 1.5 today"),
        (lambda m: tae.Bounds(m.stock), "'stock' is fixed.*use Params"),
    ],
)
def test_refusals(priced, vary, message):
    with pytest.raises(tae.SelectionError, match=message):
        tae.analyze(priced, vary(priced))


@pytest.mark.parametrize(
    "bound",
    [
        lambda m: m.p * m.p,
        lambda m: (m.p - 3) * (m.p - 3) + 9,  # flat at today's value
        lambda m: 27 / m.p,
        lambda m: 3 * abs(m.p),
        lambda m: pyo.Expr_if(m.p >= 1, 9, 20),
        lambda m: m.p * m.k,
        lambda m: m.k * m.k,
        lambda m: (m.p - 3) * (m.k - 3) + 9,
        lambda m: (m.p * m.k) * m.one,
    ],
)
def test_nothing_curved_slips_through(bound):
    m = two_products()
    m.p, m.k, m.one = pyo.Param(initialize=3, mutable=True), pyo.Var(), pyo.Var()
    m.k.fix(3)
    m.one.fix(1)
    m.wood.set_value(m.x + 3 * m.y <= bound(m))
    m.x.value, m.y.value = 3, 1
    with pytest.raises(tae.SelectionError, match="affine"):
        tae.analyze(m, tae.Params(m.p, m.k))


def test_the_price_of_a_fixed_load_and_the_load_may_both_vary():
    m = two_products()
    m.price, m.draw = pyo.Param(initialize=7, mutable=True), pyo.Var()
    m.draw.fix(1)
    m.profit.expr += m.price * m.draw
    m.labour.set_value(m.x + m.y + m.draw <= 5)
    result = tae.analyze(solve(m), tae.Params())
    assert [r.marginal for r in result.param.values()] == close([1, 5])
    check_corners(m, result)
    assert result.slopes(result.param[m.draw]) == tae.Slopes(5, 5, 0, 2, 1)


@pytest.mark.parametrize("solver", models.SOLVERS)
def test_fixed_integers(solver):
    m = solve(models.fixed_charge(), solver)
    before = printed(m)
    result = tae.analyze(m, integers="fix", attach=False)
    assert printed(m) == before
    assert result.objective == 44
    assert [*alone(result.rhs[m.demand]), result.rhs[m.demand].marginal] == [0, 10, 3]
    assert joint(result.cost[m.open[1]]) == close([-INF, INF])
    assert any("Other integer choices may become better" in note for note in result.notes)

    ranges = [*result.rhs.values()]
    m.open.fix()
    for ends in itertools.product(*(np.clip(joint(r), -99, 99) for r in ranges)):
        for r, end in zip(ranges, ends, strict=True):
            row = r.component
            row.set_value(row.body <= end if row.has_ub() else row.body >= end)
        assert objective(solve(m)) == close(result.what_if(dict(zip(ranges, ends, strict=True))).objective)


def test_a_param_may_multiply_a_fixed_integer():
    m = solve(models.fixed_charge())
    m.open[1].set_value(1 - 1e-9, skip_validation=True)
    assert joint(*tae.analyze(m, tae.Params(), integers="fix").param.values()) == close([8, INF])


def test_a_fixed_integer_must_stay_within_its_moving_bound():
    m = two_products()
    m.most = pyo.Param(initialize=3.5, mutable=True)
    m.x.domain, m.x.bounds = pyo.NonNegativeIntegers, (0, m.most)
    assert joint(tae.analyze(solve(m), tae.Params(), integers="fix").param[m.most]) == close([3, INF])


def test_a_reference_to_params():
    m = pyo.ConcreteModel()
    m.part = pyo.Block([1, 2])
    for k, part in m.part.items():
        part.need, part.x = pyo.Param(initialize=k, mutable=True), pyo.Var()
        part.enough = pyo.Constraint(expr=part.x >= part.need)
    m.cost = pyo.Objective(expr=sum(m.part[:].x))
    m.needs = pyo.Reference(m.part[:].need)
    result = tae.analyze(solve(m), tae.Params(m.needs, scale={1: 5, 2: 6}))
    assert [(r.name, r.scale) for r in result.param.values()] == [("part[1].need", 5), ("part[2].need", 6)]


def test_a_single_range_does_not_depend_on_what_else_varies():
    """z is held at 0 by q, which also enters its cost. Only if q opens z's bounds does that cost matter."""
    m = two_products()
    m.p, m.q = pyo.Param(initialize=3, mutable=True), pyo.Param(initialize=0, mutable=True)
    m.z = pyo.Var(bounds=(0, m.q))
    m.profit.expr -= (m.p - m.q) * m.z
    result = tae.analyze(solve(m), tae.Params(scale=1))
    assert alone(result.param[m.p], result.param[m.q]) == close([(-INF, INF), (0, 3)])
    assert [result.param[m.p].lo, result.param[m.q].hi] == close([1.5, 1.5])


@pytest.mark.parametrize(
    "term", [lambda m: m.on * (m.x - 1) ** 2, lambda m: m.on * m.x * m.y, lambda m: m.x * m.y * m.on]
)
def test_a_nonlinear_term_that_a_zero_switches_off(term):
    m = solve(two_products())
    m.on = pyo.Param(initialize=0, mutable=True)
    m.profit.expr += term(m)
    assert tae.analyze(m).objective == 11
    assert any("on: it enters 'profit' non-affinely" in note for note in tae.analyze(m, tae.Params()).notes)
    m.on = 1
    with pytest.raises(tae.ModelError, match="nonlinear"):
        tae.analyze(m)


def test_terms_that_cancel_do_not_block():
    m = two_products()
    m.p = pyo.Param(initialize=5, mutable=True)
    m.wood.set_value(m.x + 3 * m.y + 0.1 * m.p + 0.2 * m.p <= 6 + 0.3 * m.p)
    assert joint(tae.analyze(solve(m), tae.Params()).param[m.p]) == close([-INF, INF])


def test_a_fractional_integer_is_refused():
    m = solve(models.fixed_charge())
    m.open[1].set_value(0.8, skip_validation=True)
    with pytest.raises(tae.InfeasibleError, match=r"'open\[1\]' has the value 0.8"):
        tae.analyze(m, integers="fix")
