"""Curves, solved scenarios and responses, against known values and cold solves."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyomo_tae as tae
from tests.support import large_models, lps, models
from tests.support.effort import by_effort
from tests.support.kiln import kiln
from tests.support.models import INF, close, flat, printed, solve
from tests.support.strategies import SEEDS, small_lps

SENSES = pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])


@SENSES
def test_the_curve_of_clay(sense):
    m = kiln(sense)
    result, before = tae.analyze(m), printed(m)
    curve = result.curve(result.rhs[m.clay], -10, 200)
    assert curve.at == close([0, 56, 86, 126, 200])
    assert -sense * curve.objective == close([0, 252, 342, 462, 462])
    assert curve.loss == close([84, 0, 0, 0, 222])
    assert curve.values[m.b] == close([0, 28, 16, 0, 0])
    assert (curve.error, curve.lo_reason, curve.hi_reason) == (0, "the model turns infeasible: clay cannot hold", "")
    assert -sense * curve(28) == pytest.approx(126)
    assert -sense * curve([71, 300 / 2]) == close([297, 462])
    assert list(curve.to_frame()) == ["at", "objective", "loss"]
    assert "0 0 84 below this, the model turns infeasible: clay cannot hold" in flat(curve)
    assert printed(m) == before


def test_default_ends_and_a_stretch_away_from_today():
    m = kiln()
    result = tae.analyze(m)
    assert result.curve(result.rhs[m.clay]).at == close([43, 56, 86, 126, 129])
    assert result.curve(result.rhs[m.clay], 100, 150).at == close([100, 126, 150])
    assert result.curve(result.rhs[m.clay], 20, 20).objective == close([90])


def test_a_curve_ends_where_the_model_turns_unbounded():
    m = kiln()
    m.buy = pyo.Var(within=pyo.NonNegativeReals)
    m.clay.set_value(2 * m.b + 3 * m.v <= 86 + m.buy)
    m.firing.set_value(3 * m.b + 2 * m.v <= 84 + m.buy)
    m.gain.expr -= 5 * m.buy
    result = tae.analyze(solve(m))
    curve = result.curve(result.cost[m.buy], -8, 0)
    assert (curve.at[-1], curve.hi_reason) == (pytest.approx(-4), "the model turns unbounded")
    scenario = result.what_if({result.cost[m.buy]: -1}, solve=True)
    assert (scenario.status, scenario.objective, scenario.loss, scenario.shadow_price) == ("unbounded", None, INF, None)


def confirm(lp, curve, rng, samples=5):
    size = 1 + np.abs(curve.objective).max()
    for at, objective in zip(curve.at[1:-1], curve.objective[1:-1], strict=True):
        assert lps.optimum(lps.moved(lp, {curve.range: at})) == pytest.approx(objective, abs=1e-7 * size)
    for at in rng.uniform(curve.at[0], curve.at[-1], samples):
        assert abs(lps.optimum(lps.moved(lp, {curve.range: at})) - curve(at)) <= curve.error + 1e-7 * size
    for end, step, reason in ((curve.at[0], -1e-3, curve.lo_reason), (curve.at[-1], 1e-3, curve.hi_reason)):
        assert not reason or lps.optimum(lps.moved(lp, {curve.range: end + step * (1 + abs(end))})) is None


@given(small_lps(), SEEDS, st.sampled_from([3, 4, 50]))
def test_cold_solves_lie_within_the_error(lp, seed, points):
    rng = np.random.default_rng(seed)
    result = tae.analyze(solve(lps.to_pyomo(lp)), [tae.Costs(), tae.Rhs(), tae.Bounds()])
    ranges = lps.all_ranges(result)
    for k in rng.choice(len(ranges), 3):
        curve = result.curve(ranges[k], ranges[k].value - 20, ranges[k].value + 20, points=points)
        assert len(curve.at) <= points
        assert ranges[k].value in curve.at
        assert curve.error == 0 or points < 50
        confirm(lp, curve, rng)


@pytest.mark.parametrize("name", by_effort(["adlittle"], ["adlittle", "share2b", "degen2"]))
def test_netlib(name):
    if lps.path_of(name) is None:
        pytest.skip(lps.NO_FILES)
    lp, rng = lps.read(name), np.random.default_rng(0)
    result = tae.analyze(solve(lps.to_pyomo(lp)))
    ranges = [each for each in lps.all_ranges(result) if each.marginal and each.value]
    for k in rng.choice(len(ranges), 4):
        each = ranges[k]
        confirm(lp, result.curve(each, each.value - 5 * each.scale, each.value + 5 * each.scale, points=6), rng, 2)


def test_every_breakpoint_is_there_if_points_allows():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(12), bounds=(0, 1))
    m.cost = pyo.Objective(expr=sum(1.5**k * m.x[k] for k in m.x))
    m.need = pyo.Constraint(expr=sum(m.x.values()) == 5.5)
    result = tae.analyze(solve(m))
    whole, short = (result.curve(result.rhs[m.need], 0, 12, points=points) for points in (14, 13))
    assert (whole.error, whole.at) == (0, close(sorted([*range(13), 5.5])))
    assert len(short.at) == 13
    assert short.error >= np.abs(short(whole.at) - whole.objective).max() * (1 - 1e-9) > 0


def test_a_datum_in_costs_and_bounds_is_sampled():
    m = kiln()
    result = tae.analyze(m, [tae.Costs(together="all"), tae.Rhs(together="all")])
    curve = result.curve(result.factor["all"], -1, 2, points=7)
    assert (curve.error, curve.lo_reason) == (None, "the model turns infeasible: clay cannot hold")
    assert curve.at == close([0, 0.5, 1, 1.5, 2], 1e-8)
    assert curve.objective == close(342 * curve.at**2, 1e-6)
    assert curve.loss == close(342 * (curve.at - 1) ** 2, 1e-6)


@SENSES
def test_a_solved_scenario(sense):
    m = kiln(sense)
    result = tae.analyze(m)
    change = {result.cost[m.b]: -sense * 20}
    unsolved, solved = result.what_if(change), result.what_if(change, solve=True)
    assert (unsolved.status, unsolved.loss, unsolved.shadow_price, unsolved.reduced_cost) == ("unknown", *[None] * 3)
    assert (solved.holds, solved.status) == (False, "optimal")
    assert [-sense * solved.objective, solved.loss, solved.values[m.b]] == close([560, 42, 28])
    assert [solved.shadow_price[m.firing], solved.reduced_cost[m.v]] == close(-sense * np.array([20 / 3, -7 / 3]))
    assert solved.broken[0].component is m.v or solved.broken[0].component is m.clay
    assert result.what_if({result.rhs[m.clay]: -1}, solve=True).status == "infeasible"


@given(small_lps(), SEEDS, st.sampled_from([0.05, 3]))
def test_scenarios_agree_with_cold_solves(lp, seed, spread):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    result = tae.analyze(model, [tae.Costs(), tae.Rhs(), tae.Bounds()])
    changes = {each: each.value + rng.normal(0, spread) for each in lps.all_ranges(result) if rng.random() < 0.4}
    scenario, changed = result.what_if(changes, solve=True), lps.moved(lp, changes)
    if (optimum := lps.optimum(changed)) is None:
        assert (scenario.status in ("infeasible", "unbounded"), scenario.loss) == (True, INF)
        return
    line = result.objective + sum(each.marginal * (value - each.value) for each, value in changes.items())
    assert [scenario.objective, scenario.loss] == close([optimum, abs(optimum - line)], 1e-7)
    # The prices are a certificate: they fit the costs, and at their bounds they add up to the objective.
    reduced = np.array([scenario.reduced_cost[x] for x in model.x.values()])
    duals = np.array([scenario.shadow_price[row] for row in model.row.values()])
    assert reduced + lp.A.T @ duals == close(changed.cost, 1e-7)
    prices = np.r_[reduced, duals]
    leaning = np.abs(prices) > 1e-9
    bounds = np.where(lp.sense * prices > 0, changed.lower, changed.upper)
    assert prices[leaning] @ bounds[leaning] == pytest.approx(optimum, abs=1e-6)


def test_the_reduced_cost_of_a_fixed_variable_follows_its_coefficient():
    m = kiln()
    m.waste, m.rate = pyo.Var(initialize=2), pyo.Param(initialize=3, mutable=True)
    m.waste.fix()
    m.clay.set_value(2 * m.b + 3 * m.v + m.rate * m.waste <= 92)
    result = tae.analyze(m, tae.Params(m.rate))
    assert result.what_if({result.param[m.rate]: 4}).reduced_cost[m.waste] == pytest.approx(-3 * 4)


def test_the_response_to_clay():
    m = kiln()
    result = tae.analyze(m)
    response = result.response(result.rhs[m.clay])
    assert [(x.name, rate) for x, rate in response.items()] == [("v", pytest.approx(0.6)), ("b", pytest.approx(-0.4))]
    assert "gain changes by 3: variable moves by its part v 0.6 6.6 b -0.4 -3.6" in flat(response)
    assert "the profit of b rises, gain changes by 16, and no variable moves" in flat(result.response(result.cost[m.b]))


def test_a_response_is_what_a_small_change_does():
    m = solve(large_models.production_plan(10))
    result = tae.analyze(m, tae.Rhs(together=True))
    factor = result.factor["balance"]
    step, response = (factor.alone_hi - 1) / 2, result.response(factor)
    changed = result.what_if({factor: 1 + step}).values
    assert [response.get(x, 0) for x in changed] == close([(changed[x] - x.value) / step for x in changed], 1e-6)


def test_fixed_integers_are_said_to_stay_fixed():
    result = tae.analyze(solve(models.fixed_charge()), integers="fix")
    datum = next(each for each in result.cost.values() if each.alone_hi < INF)
    curve = result.curve(datum)
    assert "integers fixed" in flat(curve)
    assert "integers fixed" in flat(curve.to_frame().attrs["notes"])
    assert "integers fixed" in flat(curve.plot().get_title("left"))
    assert "integers stay fixed" in repr(result.what_if({datum: datum.alone_hi + 1}, solve=True))


def test_progress(capsys):
    m = kiln()
    result = tae.analyze(m)
    result.curve(result.rhs[m.clay], progress=True)
    result.what_if({result.cost[m.b]: 20}, solve=True, progress=True)
    assert capsys.readouterr().err.splitlines() == ["Tracing the curve", "Solving the scenario"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r, clay: r.curve(clay, 90, 80), "lo=90 down to hi=80"),
        (lambda r, clay: r.curve(clay, 500), "half the scale"),
        (lambda r, clay: r.curve(clay, math.nan), "lo is NaN"),
        (lambda r, clay: r.curve(clay, 0, INF), "hi is inf"),
        (lambda r, clay: r.curve(clay, points=2), "points=2"),
        (lambda r, clay: r.curve(clay, -9, -1), "With 'clay' at -1, .* the model turns infeasible"),
        (lambda r, clay: r.curve(clay)(500), "500 is not on the curve"),
        (lambda r, clay: r.curve(clay, -9)(-1), "no optimum there"),
        (lambda r, clay: r.curve(clay)(math.nan), "Pass a number"),
        (lambda r, clay: r.curve(clay.component), "not a Range"),
        (lambda r, clay: tae.analyze(kiln()).curve(clay), "another result"),
        (lambda r, clay: tae.analyze(kiln()).response(clay), "another result"),
        (lambda r, clay: r.what_if({clay: 1}, solve="glpk"), "solve='glpk'"),
    ],
)
def test_refusals(call, message):
    m = kiln()
    result = tae.analyze(m)
    with pytest.raises(tae.OptionError, match=message):
        call(result, result.rhs[m.clay])


def test_the_plot_marks_what_matters_and_several_make_a_spider():
    m = kiln()
    result = tae.analyze(m)
    ax = result.curve(result.rhs[m.clay], -10, 200).plot()
    drawn = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert drawn["breakpoints"] == close([[56, 252], [126, 462]])
    assert drawn["today"] == close([[86, 342]])
    assert drawn["what today's marginal predicts"] == close([[0, 84], [200, 684]])
    assert [patch.get_label() for patch in ax.patches] == ["the model turns infeasible"]

    result.curve(result.cost[m.b], 9, 13.5).plot(ax)
    drawn = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert drawn["clay"][0] == close([-100, -100])
    assert drawn["b"][-1] == close([50, 100 * 72 / 342])
    assert "optimum" not in drawn
    assert "percent" in ax.get_xlabel()
