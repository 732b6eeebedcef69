"""What a curve holds besides the objective, and curves toward poles and from loose bounds."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyomo_tae as tae
from tests.support import lps
from tests.support.effort import by_effort
from tests.support.models import close, solve
from tests.support.small_models import with_a_pole
from tests.support.strategies import SEEDS, small_lps

FEWER = settings(max_examples=by_effort(2, 15, 375))


def kilns(today, sense=pyo.minimize):
    """Each is the only optimum on a stretch of the tax. The breakpoints are 12.5, 37.5 and 110."""
    m, cost, smoke = pyo.ConcreteModel(), (20, 25, 40, 62), (1.0, 0.6, 0.2, 0.0)
    m.tax, m.fire = pyo.Param(initialize=today, mutable=True), pyo.Var(range(4), bounds=(0, None))
    m.need = pyo.Constraint(expr=sum(m.fire.values()) >= 50)
    m.cost = pyo.Objective(
        expr=int(sense) * sum((cost[k] + smoke[k] * m.tax) * m.fire[k] for k in range(4)), sense=sense
    )
    return solve(m)


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
@pytest.mark.parametrize("today", [-5, 0, 12.5, 37.5, 40, 110, 160, 200])
def test_a_curve_of_costs_holds_every_plan(today, sense):
    m = kilns(today, sense)
    result = tae.analyze(m, tae.Params(m.tax))
    curve = result.curve(result.param[m.tax], 0, 160)
    assert curve.at == close(sorted({0, 12.5, 37.5, 110, 160, min(max(today, 0), 160)}))
    assert [curve.values[each].max() for each in m.fire.values()] == close([50] * 4)
    for each in m.fire.values() if 0 <= today <= 160 else ():
        assert curve.values[each][curve.at == today] == close([result.values[each]])


def assert_optimal(lp, x):
    values = np.r_[x, lp.A @ x]
    assert (lp.lower - 1e-7 <= values).all()
    assert (values <= lp.upper + 1e-7).all()
    assert lp.cost @ x == pytest.approx(lps.optimum(lp), abs=1e-6)


@FEWER
@given(small_lps(), SEEDS, st.sampled_from([(-20, 20), (0, 20), (-20, 0)]))
def test_the_values_give_an_optimal_plan_for_every_stretch(lp, seed, reach):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    result = tae.analyze(model, [tae.Costs(), tae.Rhs(), tae.Bounds()])
    for ranges in (list(result.cost.values()), [*result.rhs.values(), *result.lb.values(), *result.ub.values()]):
        datum = ranges[rng.integers(len(ranges))]
        curve = result.curve(datum, datum.value + reach[0], datum.value + reach[1])
        plans = curve.to_frame(model.x).to_numpy()[:, 3:]
        for (a, first), (b, second) in pairwise(zip(curve.at, plans, strict=True)):
            plan = (second if b > datum.value else first) if datum.kind == "cost" else (first + second) / 2
            assert_optimal(lps.moved(lp, {datum: (a + b) / 2}), plan)


def test_a_frame_takes_variables_as_a_selection_does():
    m = kilns(0)
    m.site = pyo.Block([1, 2], rule=lambda b, _: setattr(b, "store", pyo.Var(bounds=(3, 4))))
    m.loss, m.unused = pyo.Var(bounds=(1, 2)), pyo.Var()
    m.cost.expr += m.loss + m.site[1].store + m.site[2].store
    result = tae.analyze(solve(m), tae.Params(m.tax))
    curve = result.curve(result.param[m.tax], 0, 160)
    fires, stores = [f"fire[{k}]" for k in range(4)], ["site[1].store", "site[2].store"]
    for variables, names in (
        (m.fire, fires),
        (m.fire.values(), fires),
        ([m.fire[2], (m.fire[0], m.fire[2])], ["fire[2]", "fire[0]"]),
        (m.site[:].store, stores),
        (pyo.Reference(m.site[:].store), stores),
        (m.site, stores),
        (m, [*fires, "loss (variable)", *stores]),
        ([], []),
    ):
        assert list(curve.to_frame(variables)) == ["at", "objective", "loss", *names]
    assert curve.to_frame(variables=m.fire)["fire[1]"].tolist() == close([0, 0, 50, 0, 0])
    for variables, message in (
        (m.need, "takes variables and blocks, but was given need"),
        ("fire", "was given 'fire'"),
        (m.unused, "'unused' .* neither the objective"),
        (m.clone().fire, "another model"),
    ):
        with pytest.raises(tae.OptionError, match=message):
            curve.to_frame(variables)


def assert_follows(curve, truth, tolerance):
    at = np.r_[np.linspace(curve.at[0], curve.at[-1], 500), (curve.at[1:] + curve.at[:-1]) / 2]
    assert curve(at) == pytest.approx(truth(at), rel=tolerance)
    assert (np.diff(curve.at) > 0).all()


@pytest.mark.parametrize("points", by_effort([7], [3, 7, 50]))
@pytest.mark.parametrize(
    ("today", "pole", "lo", "hi", "sense"),
    [(0.2, 1, 0, 1, 1), (0.2, 1, 0.2, 70, -1), (0.9, 0, 0, 1, 1), (0.9, 0, -0.33, 0.9, -1), (300, 7, 0, 200, 1)],
)
def test_a_curve_ends_short_of_a_pole(today, pole, lo, hi, sense, points):
    _, result, rate = with_a_pole(today, pole, sense)
    curve = result.curve(rate, lo, hi, points=points)
    assert len(curve.at) <= points
    assert_follows(curve, lambda at: sense * 10 / np.abs(pole - at), 0.01 if points == 50 else 0.13)
    assert np.abs(curve.objective).max() <= 101 * np.abs(curve(min(today, hi)))
    reason = f"the objective {'rises' if sense > 0 else 'falls'} steeply until the model turns infeasible at {pole}"
    reason += ": need cannot hold"
    assert (curve.lo_reason, curve.hi_reason) == (("", reason) if pole > today else (reason, ""))
    with pytest.raises(tae.OptionError, match="Past that, the objective"):
        curve(pole + (today - pole) / 1000)


@pytest.mark.parametrize(
    ("today", "lo", "hi", "most", "end"),
    [(0.2, 0, 0.99999, None, 0.99999), (0.2, 0, 2, 1e5, 0.9999), (0.999, 0, 0.999, None, 0.999)],
)
def test_an_end_near_a_pole_is_kept(today, lo, hi, most, end):
    _, result, rate = with_a_pole(today, 1, most=most)
    curve = result.curve(rate, lo, hi)
    reason = "the model turns infeasible: need cannot hold within the bounds of x" if most else ""
    assert (curve.at[-1], curve.hi_reason) == (pytest.approx(end), reason)
    assert_follows(curve, lambda at: 10 / (1 - at), 0.03)


@pytest.mark.parametrize("absolute", [False, True])
def test_a_curve_does_not_step_over_a_pole(absolute):
    m = pyo.ConcreteModel()
    m.rate, m.x, m.size = pyo.Param(initialize=0.2, mutable=True), pyo.Var(), pyo.Var()
    m.need, m.above = pyo.Constraint(expr=(1 - m.rate) * m.x == 10), pyo.Constraint(expr=m.size >= m.x)
    m.below = pyo.Constraint(expr=m.size >= (-m.x if absolute else m.x - 1))
    m.cost = pyo.Objective(expr=m.size)
    result = tae.analyze(solve(m), tae.Params(m.rate))
    curve = result.curve(result.param[m.rate], 0, 1.7)
    assert curve.hi_reason == "the objective rises steeply toward a pole at 1"
    assert_follows(curve, lambda at: 10 / (1 - at), 0.01)


@FEWER
@given(small_lps(), SEEDS)
def test_the_points_in_a_coefficient_agree_with_cold_solves(lp, seed):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    rows, columns = lp.A.nonzero()
    i, j = (int(each[seed % len(rows)]) for each in (rows, columns))
    result = tae.analyze(model, tae.Coefficients(model.row[i], variables=model.x[j]))
    (entry,) = result.coefficient.values()
    curve = result.curve(entry, entry.value - rng.uniform(1, 9), entry.value + rng.uniform(1, 9), points=7)
    assert len(curve.at) <= 7
    assert entry.value in curve.at
    assert (np.diff(curve.at) > 0).all()
    assert np.abs(curve.objective).max() < 1e6
    for at, objective in zip(curve.at[1:-1], curve.objective[1:-1], strict=True):
        A = lp.A.copy()
        A[i, j] = at
        assert lps.optimum(replace(lp, A=A)) == pytest.approx(objective, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("size", [1e3, 1e5, 3.7e9, 1e19, 1e30])
@pytest.mark.parametrize("form", ["upper", "lower", "row", "param", "factor"])
def test_a_loose_bound_of_any_size(form, size):
    """At 10 / 3.8 the dear supply starts, and at 6 / 3.8 it is used up."""
    m, sign = pyo.ConcreteModel(), -1 if form == "lower" else 1
    m.size, m.dear = pyo.Param(initialize=size, mutable=True), pyo.Var(bounds=(0, 4))
    m.x = pyo.Var(bounds={"lower": (-size, 0), "row": (0, None), "param": (0, m.size)}.get(form, (0, size)))
    m.limit = pyo.Constraint(expr=sign * m.x <= (size if form == "row" else 50))
    m.need, m.cost = pyo.Constraint(expr=sign * 3.8 * m.x + m.dear >= 10), pyo.Objective(expr=sign * m.x + 2 * m.dear)
    vary = {"row": tae.Rhs(m.limit), "param": tae.Params(m.size), "factor": tae.Bounds(m.x, together="all")}
    result = tae.analyze(solve(m), vary.get(form, tae.Bounds(m.x)))
    datum = max([*lps.all_ranges(result), *result.factor.values()], key=lambda each: abs(each.value))
    curve, unit = result.curve(datum, *sorted([0, 2 * datum.value])), datum.value / size
    assert curve.at[::sign] / unit == pytest.approx([6 / 3.8, 10 / 3.8, size, 2 * size], rel=1e-9)
    assert curve.objective[::sign] == close([6 / 3.8 + 8, *[10 / 3.8] * 3])
    assert [curve.error, curve(2 * unit)] == close([0, 2 + 2 * 2.4])
    conflict = "need cannot hold within the bounds of x and dear"
    conflict = "limit and need cannot both hold within the bounds of dear" if form == "row" else conflict
    assert (curve.lo_reason, curve.hi_reason)[::sign] == (f"the model turns infeasible: {conflict}", "")
    with pytest.raises(tae.OptionError, match="no optimum there"):
        curve(1.5 * unit)


@FEWER
@given(small_lps(), st.sampled_from([1e2, 1e5, 1e8, 1e13]), st.sampled_from([3, 50]))
def test_loose_bounds_agree_with_cold_solves(lp, size, points):
    for k in np.flatnonzero(np.isinf(lp.upper))[:2]:
        loose = replace(lp, upper=np.where(np.arange(len(lp.upper)) == k, size, lp.upper))
        model = solve(lps.to_pyomo(lp))
        values = np.array([each.value for each in model.x.values()])
        model = lps.to_pyomo(loose)
        model.x.set_values(dict(enumerate(values.tolist())))
        result = tae.analyze(model, [tae.Rhs(), tae.Bounds()])
        datum = next(each for each in lps.all_ranges(result) if each.value == size)
        curve = result.curve(datum, -30, size, points=points)
        assert (curve.at[-1], len(curve.at) <= points, curve.error == 0 or points < 50) == (size, True, True)
        for at in np.linspace(curve.at[0] + 1e-8, max(30, curve.at[0] + 1), 4):
            assert abs(lps.optimum(lps.moved(loose, {datum: at})) - curve(at)) <= curve.error + 1e-6
        assert not curve.lo_reason or lps.optimum(lps.moved(loose, {datum: curve.at[0] - 1e-4})) is None


def test_a_curve_that_starts_past_a_pole_is_refused():
    _, result, rate = with_a_pole(today=1, pole=2)
    with pytest.raises(tae.OptionError, match=r"'rate' at 3.*turns infeasible.*includes today's value"):
        result.curve(rate, 3, 4)
