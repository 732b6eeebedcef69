"""The basis is the user's own."""

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse.csgraph import structural_rank

import pyomo_tae as tae
from pyomo_tae.lp.inverse import factor, sweep
from pyomo_tae.lp.inverse.ordering import pairing
from tests.support import checker, large_models, lps, models
from tests.support.models import INF, SOLVERS, alone, close, solve
from tests.support.strategies import SEEDS, small_lps


@pytest.mark.parametrize("point", [(4, 0), (0, 4)])
def test_either_of_two_tied_vertices(point):
    m = models.tied_optima()
    m.x.value, m.y.value = point
    result = tae.analyze(m)
    assert not result.moved
    assert tuple(result.values.values()) == point
    assert any("may not be unique" in note for note in result.notes)


def test_a_point_between_vertices_moves_with_a_warning():
    m = models.tied_optima()
    m.x.value, m.y.value = 3, 1
    with pytest.warns(tae.AnalysisWarning, match="nearby optimal vertex"):
        result = tae.analyze(m)
    assert result.moved
    assert sorted(result.values.values()) == [0, 4]
    assert (m.x.value, m.y.value) == (3, 1)


@given(small_lps(degenerate=True), st.sampled_from(SOLVERS))
def test_each_solvers_vertex_and_duals_are_kept(lp, solver):
    model = lps.to_pyomo(lp)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(model, solver)
    # CBC may leave a variable between its bounds, and then has no vertex to keep.
    x = np.array([each.value for each in model.x.values()])
    values = np.r_[x, lp.A @ x]
    between = (np.minimum(values - lp.lower, lp.upper - values) > 1e-5) & (
        (values != 0) | np.isfinite(lp.lower) | np.isfinite(lp.upper)
    )
    columns = np.hstack([lp.A.toarray(), -np.eye(lp.m)])[:, between]
    assume(solver != "cbc" or not between.any() or np.linalg.matrix_rank(columns) == between.sum())
    result = tae.analyze(model)
    assert list(result.values.values()) == close([x.value for x in model.x.values()], 1e-6)
    checker.check(result, model, lp)
    if not any("dual suffix" in note for note in result.notes):
        assert [result.shadow_price[row] for row in model.dual] == close(list(model.dual.values()), 1e-6)


@pytest.mark.parametrize("prices", [(5, 3, 0), (2, 0, 3)])
def test_the_dual_suffix_picks_the_basis(prices):
    m = solve(models.degenerate_corner())
    m.dual = pyo.Suffix()
    m.dual.update(zip((m.red, m.blue, m.total), prices, strict=True))
    result = tae.analyze(m)
    assert [r.marginal for r in result.rhs.values()] == close(prices)
    assert not any("dual suffix" in note for note in result.notes)


@pytest.mark.parametrize("prices", [(3.5, 1.5, 1.5), (9, 9, 9)])
def test_duals_of_no_basis_are_noted(prices):
    m = solve(models.degenerate_corner())
    m.dual = pyo.Suffix()
    m.dual.update(zip((m.red, m.blue, m.total), prices, strict=True))
    assert any("no optimal basis was found that has those duals" in note for note in tae.analyze(m).notes)


def test_duals_that_need_a_fixed_variable_in_the_basis():
    m = pyo.ConcreteModel()
    m.own, m.bought = pyo.Var(bounds=(4, 4), initialize=4), pyo.Var(bounds=(0, None), initialize=0)
    m.cost = pyo.Objective(expr=2 * m.own + 5 * m.bought)
    m.need = pyo.Constraint(expr=m.own + m.bought >= 4)
    m.dual = pyo.Suffix()
    m.dual[m.need] = 2
    result = tae.analyze(m)
    assert (result.shadow_price[m.need], result.basis[m.own]) == (2, "basic")
    assert alone(result.cost[m.own]) == close([-INF, INF])
    assert result.what_if({result.cost[m.own]: 99, result.cost[m.bought]: 2}).objective == 396
    assert result.slopes(result.rhs[m.need]) == tae.Slopes(0, 5, -INF, INF, 4)


def test_huge_values_printed_to_eight_digits():
    """CBC can stop far out on a ray of optima."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1e10), pyo.Var(bounds=(0, None), initialize=1e10)
    m.cost = pyo.Objective(expr=m.x - m.y)
    m.need = pyo.Constraint(expr=m.x - m.y >= 25)
    with pytest.warns(tae.AnalysisWarning, match="nearby optimal vertex"):
        assert tae.analyze(m).objective == 25


def test_an_equality_is_not_left_basic():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=2 * m.x)
    m.need = pyo.Constraint(expr=m.x == 0)
    need = tae.analyze(solve(m)).rhs[m.need]
    assert [*alone(need), need.marginal] == [0, INF, 2]


@pytest.mark.parametrize("name", ["highs", "appsi_highs", "gurobi_persistent"])
def test_the_solvers_own_basis(name):
    lp = lps.from_pyomo(large_models.transport(5))
    lower, upper = lp.lower.copy(), lp.upper.copy()
    lower[lp.n : lp.n + 5], upper[lp.n : lp.n + 5] = (1, 20)  # two-sided rows, and a balanced, degenerate optimum
    lower[lp.n + 5 :] = 20
    lp = lps.Arrays(lp.A, lp.cost, lower, upper)
    model, solver = lps.to_pyomo(lp), models.solver(name)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    if name == "gurobi_persistent":
        solver.set_instance(model)
    solver.solve(model)
    duals = [model.dual[row] for row in model.row.values()]
    del model.dual
    result = tae.analyze(model, solver=solver)
    assert not any("solver" in note for note in result.notes)
    assert list(result.shadow_price.values()) == close(duals)
    checker.check(result, model, lp)


def test_a_solver_without_a_fitting_basis_is_passed_over():
    m, stale = models.two_products(), models.solver("highs")
    stale.solve(m)
    m.profit.expr = m.x + 5 * m.y
    solve(m)
    for solver in (stale, models.solver("glpk"), models.solver("highs")):
        result = tae.analyze(m, solver=solver)
        assert result.objective == 15
        assert any("no basis that fits" in note for note in result.notes)


def test_a_guess_that_is_no_basis_never_reaches_superlu(monkeypatch):
    """Two values are off their bounds and two rows are tight, but one of those rows holds neither."""
    m = models.tied_optima()
    m.z = pyo.Var(bounds=(0, None), initialize=0)
    m.none = pyo.Constraint(expr=m.z <= 0)
    m.x.value, m.y.value = 3, 1
    ranks, splu = [], sweep.splu
    monkeypatch.setattr(
        sweep, "splu", lambda K, **options: ranks.append(K.shape[0] - structural_rank(K)) or splu(K, **options)
    )
    with pytest.warns(tae.AnalysisWarning):
        assert tae.analyze(m).objective == 4
    with pytest.raises(factor.SingularError):
        factor.Factor(sp.csr_array([[1.0, 2, 3], [4, 0, 0], [5, 0, 0]]))
    factor.Factor(sp.csr_array([[1.0, 2], [3, 4]]))
    assert set(ranks) == {0}


@given(SEEDS)
def test_structural_rank(seed):
    rng = np.random.default_rng(seed)
    K = sp.csr_array(rng.random((6, 6)) < 0.35, dtype=float)
    assert (pairing(K) is not None) == (np.linalg.matrix_rank(K.toarray() * rng.random((6, 6))) == 6)


def nearly_parallel(gap):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1, bounds=(0, None)), pyo.Var(initialize=1, bounds=(0, None))
    m.first = pyo.Constraint(expr=0.7 * m.x + 0.3 * m.y == 1)
    m.second = pyo.Constraint(expr=0.7 * m.x + (0.3 + gap) * m.y == 1 + gap)
    m.cost = pyo.Objective(expr=m.x + 2 * m.y)
    return m


@pytest.mark.parametrize("gap", 10.0 ** -np.arange(11, 16))
def test_an_ill_conditioned_basis_is_never_silent(gap, recwarn):
    try:
        result = tae.analyze(nearly_parallel(gap))
    except tae.AnalysisError:
        return
    assert recwarn.pop(tae.AnalysisWarning)
    assert any("ill-conditioned" in note or "nearby optimal vertex" in note for note in result.notes)


def test_the_warning_on_conditioning_names_a_variable():
    with pytest.warns(tae.AnalysisWarning, match="ill-conditioned, most of all at [xy]"):
        tae.analyze(nearly_parallel(1e-11))
    assert not tae.analyze(nearly_parallel(1e-6)).notes


def test_large_penalties_do_not_hide_a_better_solution():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], within=pyo.NonNegativeReals, initialize={1: 0, 2: 1})
    m.short = pyo.Var(range(20), within=pyo.NonNegativeReals, initialize=0)
    m.cost = pyo.Objective(expr=m.x[1] + 1.5 * m.x[2] + 1e9 * sum(m.short.values()))
    m.need = pyo.Constraint(expr=m.x[1] + m.x[2] + sum(m.short.values()) >= 1)
    with pytest.raises(tae.NotOptimalError):
        tae.analyze(m)
    assert alone(tae.analyze(solve(m)).cost[m.x[1]]) == close([0, 1.5])
