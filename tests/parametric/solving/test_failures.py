"""A run that fails hands over to another way of solving, and a solve that fails costs only the end that needs it."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.parametric.warm import Solved, Warm
from tests.support.effort import THOROUGH
from tests.support.kiln import kiln
from tests.support.models import INF, alone, close, joint, solve
from tests.support.named_models import named


def spoil(monkeypatch, runs, claim):
    """The first runs of HiGHS stop where they start, and claim this outcome."""
    run, count = Simplex.run, itertools.count()

    def spoilt(simplex, primal, *limits):
        if next(count) >= runs:
            return run(simplex, primal, *limits)
        run(simplex, primal, 0)
        return claim

    monkeypatch.setattr(Simplex, "run", spoilt)


@pytest.mark.parametrize("claim", list(Outcome))
@pytest.mark.parametrize("runs", [1, 2, 4])
@pytest.mark.parametrize(("datum", "value", "objective"), [("clay", 30, 135), ("clay", -1, None), ("b", 30, 840)])
def test_no_failure_or_false_claim_of_highs_reaches_the_answer(monkeypatch, claim, runs, datum, value, objective):
    m = kiln()
    result = tae.analyze(m)
    spoil(monkeypatch, runs, claim)
    answer = result.what_if({result.rhs[m.clay] if datum == "clay" else result.cost[m.b]: value}, solve=True)
    assert (answer.status, answer.objective) == ("optimal" if objective else "infeasible", pytest.approx(objective))


def test_when_every_run_fails_the_answers_say_so(monkeypatch):
    m = kiln()
    result = tae.analyze(m)
    spoil(monkeypatch, INF, Outcome.FAILED)
    with pytest.raises(tae.NumericalError, match="clay"):
        result.what_if({result.rhs[m.clay]: 30}, solve=True)
    regret, with_gap = result.regret(0.5), tae.analyze(m, gap=0.01)
    assert (regret.at_least, regret.at_most) == (0, INF)
    assert "A solve failed" in str(regret)
    assert joint(*with_gap.cost.values()) == close(joint(*result.cost.values()))
    assert sum("HiGHS failed" in note for note in with_gap.notes) == 2


def test_a_failure_at_a_far_end_costs_only_that_end(monkeypatch):
    m = kiln()
    plain, whole = tae.analyze(m, tae.Costs()), tae.analyze(m, tae.Costs(), gap=0.01)
    solve_it = Warm.solve

    def failing(warm, lp, *others, **options):
        """Where the price of b alone has risen. That lowers its cost to minimise."""
        change = (lp.cost - warm.lp.cost) / np.abs(warm.lp.cost)
        return Solved(Outcome.FAILED) if change[0] < 0 == change[1] else solve_it(warm, lp, *others, **options)

    monkeypatch.setattr(Warm, "solve", failing)
    result = tae.analyze(m, tae.Costs(), gap=0.01)
    b, v = result.cost[m.b], result.cost[m.v]
    assert joint(b, v) == close(joint(*whole.cost.values()))
    assert [b.alone_lo, *alone(v)] == close([whole.cost[m.b].alone_lo, *alone(whole.cost[m.v])])
    assert plain.cost[m.b].alone_hi <= b.alone_hi < whole.cost[m.b].alone_hi
    assert (b.exact, v.exact, b.alone_exact, v.alone_exact) == (True, True, False, True)
    assert any("HiGHS failed" in note for note in result.notes)


def chained():
    m = pyo.ConcreteModel()
    m.a, m.b, m.n = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 4))
    m.cost = pyo.Objective(expr=-2 * m.a)
    m.first = pyo.Constraint(expr=30000 * m.a + m.n >= 60009)
    m.second = pyo.Constraint(expr=m.b + 30000 * m.n <= 89997)
    m.need = pyo.Constraint(expr=m.b == 0)
    return solve(m)


def test_large_coefficients_in_a_chain_hide_no_infeasibility():
    m = chained()
    result = tae.analyze(m, tae.Rhs(m.need, scale=1))
    assert result.what_if({result.rhs[m.need]: -1}, solve=True).status == "infeasible"
    assert result.regret(1, "rhs").at_most == INF
    assert result.curve(result.rhs[m.need], -1, 1).at[0] == 0


def test_a_large_change_hides_no_small_one():
    m = pyo.ConcreteModel()
    m.ads, m.flow, m.open = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(0, None)), pyo.Var(within=pyo.Binary)
    m.cost = pyo.Objective(expr=-2 * m.ads + 3 * m.open + m.flow)
    m.budget = pyo.Constraint(expr=1e4 * m.ads + m.open <= 3e4)
    m.switch, m.need = pyo.Constraint(expr=m.flow <= 1e6 * m.open), pyo.Constraint(expr=m.flow >= 0)
    result = tae.analyze(solve(m), [tae.Rhs(m.need, scale=1), tae.Rhs(m.budget)], integers="fix")
    assert result.what_if({result.rhs[m.budget]: 33000}).holds
    assert not result.what_if({result.rhs[m.need]: 0.01, result.rhs[m.budget]: 33000}).holds


@pytest.mark.parametrize("use", [1e3, 1e11, 1e14, 1e18])
def test_a_coefficient_raised_by_orders_of_magnitude_does_not_hold(use):
    """With so much clay in each b, only v is made."""
    m = kiln()
    result = tae.analyze(m, tae.Coefficients(m.clay, variables=m.b))
    answer = result.what_if({result.coefficient[m.clay, m.b]: use}, solve=True)
    assert (answer.holds, answer.objective) == (False, pytest.approx(11 * 86 / 3))


def test_a_range_beside_a_penalty_is_not_too_wide():
    """Past 8e6 the shortfall meets the need alone, and each unit then costs 5e-6 more than today's price says."""
    m = pyo.ConcreteModel()
    m.x, m.short, m.fine = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 1e8)), pyo.Var()
    m.cost = pyo.Objective(expr=0.5 * m.x + m.fine)
    m.need = pyo.Constraint(expr=1000 * m.x + 0.01 * m.short >= 80000)
    m.account = pyo.Constraint(expr=m.fine == 1e7 * m.short)
    result = tae.analyze(solve(m), tae.Bounds(m.short, scale=0.5), abs_gap=0.001)
    assert result.lb[m.short].hi == pytest.approx(8e6 + 0.001 / 5e-6)


@pytest.mark.skipif(not THOROUGH, reason="takes ten seconds")
def test_a_real_model_with_tiny_costs_that_break_ties():
    """Solves of a plain HiGHS model at the corners give this tolerance."""
    result = tae.analyze(solve(named("osemosys_reduced")), tae.Params(), gap=0.01)
    assert result.cost_tolerance == pytest.approx(0.3906, abs=5e-5)
    assert all(each.exact and each.alone_exact for each in result.param.values())
