"""Ranges for matrix coefficients, against exact fractions and dense algebra."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import pyomo_tae as tae
from pyomo_tae.lp.matrix import enclosure
from tests.support import large_models, lps
from tests.support.effort import by_effort
from tests.support.kiln import kiln
from tests.support.matrix_checker import FAR, Dense, changed, ends, margin, statuses
from tests.support.models import INF, alone, close, flat, joint, printed, solve
from tests.support.strategies import SEEDS, small_lps

ROUNDING = -1e-9


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
@pytest.mark.parametrize("method", ["maximal", "wendell", "tae"])
def test_one_entry(sense, method):
    m = kiln(sense)
    result = tae.analyze(m, tae.Coefficients(m.clay, variables=m.b), method=method)
    entry = result.coefficient[m.clay, m.b]
    assert [*alone(entry), entry.hi, entry.marginal] == close([-INF, 27 / 11, 27 / 11, sense * 48])
    assert entry.lo == pytest.approx(17 / 11 if method == "wendell" else -INF)
    assert (entry.kind, entry.name, entry.exact, entry.alone_exact) == ("coefficient", "b in clay", True, True)
    assert entry.hi_limit is m.firing
    assert result.cost_tolerance == result.rhs_tolerance == pytest.approx(5 / 22)


def all_ranges(result):
    return [*lps.all_ranges(result), *result.coefficient.values()]


def selection(kind, lp, model, rng):
    i = int(rng.choice(lp.A.nonzero()[0]))
    j = int(rng.choice(lp.A[[i]].indices))
    row, x, everything = model.row[i], model.x[j], tae.Coefficients(variables=model.x)
    one_sided = np.isinf(lp.upper - lp.lower)[lp.n + i] or lp.lower[lp.n + i] == lp.upper[lp.n + i]
    return {
        "row": [tae.Coefficients(row, variables=model), *[tae.Rhs(row)] * bool(one_sided)],
        "column": [tae.Coefficients(variables=x), tae.Costs(x)],
        "all": [everything],
        "mixed": [everything, tae.Costs(), tae.Rhs(), tae.Bounds()],
    }[kind]


KINDS = st.sampled_from(["row", "column", "all", "mixed"])


@given(small_lps(), KINDS, st.sampled_from(["maximal", "wendell"]), SEEDS)
def test_the_basis_holds_throughout_the_box(lp, kind, method, seed):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    result = tae.analyze(model, selection(kind, lp, model, rng), method=method)
    ranges, status = all_ranges(result), statuses(result, model)
    lo, hi = ends(ranges, 1 - 1e-9)
    for point in (rng.uniform(lo, hi), *np.where(rng.random((6, len(lo))) < 0.5, lo, hi)):
        assert margin(lp, changed(lp, dict(zip(ranges, point, strict=True))), status) >= ROUNDING
    share = [min(r.value - r.lo, r.hi - r.value) / r.scale for r in ranges if r.scale]
    assert min(share) >= min(result.cost_tolerance, result.rhs_tolerance) * (1 - 1e-9)


@given(small_lps(), KINDS, SEEDS)
def test_single_entries_are_exact(lp, kind, seed):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    result = tae.analyze(model, selection(kind, lp, model, rng))
    status = statuses(result, model)
    for each in list(result.coefficient.values())[:5]:
        assert each.alone_exact
        for end, side in ((each.alone_lo, -1), (each.alone_hi, 1)):
            reach = min(abs(end - each.value), 1e3)
            assert margin(lp, changed(lp, {each: each.value + side * reach * (1 - 1e-9)}), status) >= ROUNDING
            assert reach == 1e3 or margin(lp, changed(lp, {each: end + side * 1e-5 * (1 + reach)}), status) < 0


@given(small_lps(), KINDS, SEEDS)
def test_a_box_that_is_called_exact_fails_just_past_each_end(lp, kind, seed):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    result = tae.analyze(model, selection(kind, lp, model, rng))
    ranges, status = [each for each in all_ranges(result) if each.scale], statuses(result, model)
    fixed = lp.lower[: lp.n] == lp.upper[: lp.n]
    assert all(each.exact for each in ranges) or kind in ("all", "mixed") or fixed.any()
    box = ends(ranges)
    finite = np.abs(box - [r.value for r in ranges]) < FAR * np.array([r.scale for r in ranges]) * (1 - 1e-9)
    if len(ranges) > 4 or not ranges[0].exact or not (finite | np.isinf(joint(*ranges).reshape(-1, 2).T)).all():
        return
    for side, k in np.argwhere(finite):
        wider = box.copy()
        wider[side, k] += (2 * side - 1) * 1e-4
        picks = [pick for pick in np.ndindex(*[2] * len(ranges)) if pick[k] == side]
        points = ({each: wider[pick[at], at] for at, each in enumerate(ranges)} for pick in picks)
        assert any(margin(lp, changed(lp, point), status) < -1e-12 for point in points)


@settings(max_examples=by_effort(4, 60, 1500))
@given(small_lps(), SEEDS)
def test_factors_over_several_rows_and_columns(lp, seed):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    group = rng.integers(0, 2, (lp.m, lp.n))
    vary = tae.Coefficients(variables=model.x, together=lambda row, x: group[row.index(), x.index()])
    result = tae.analyze(model, vary)
    status, keys = statuses(result, model), list(result.factor)

    def margin_at(values):
        factor = np.ones(2)
        factor[keys] = values
        A = sp.csr_array(lp.A.toarray() * factor[group])
        return margin(lp, replace(lp, A=A), status)

    # Whole numbers times a factor of few binary digits are exact, so that a tie stays a tie.
    def short(change):
        return 1 + np.trunc(np.clip(change, -FAR, FAR) * 2**24) / 2**24

    box = joint(*result.factor.values()).reshape(-1, 2)
    for pick in np.ndindex(*[2] * len(keys)):
        assert margin_at(short(box[np.arange(len(keys)), pick] - 1)) >= ROUNDING
    for at, each in enumerate(result.factor.values()):
        for end in alone(each):
            assert margin_at(short(np.where(np.arange(len(keys)) == at, end - 1, 0))) >= ROUNDING


@given(small_lps(), KINDS, SEEDS, st.sampled_from([0.02, 1]))
def test_what_if_agrees_with_fractions_and_cold_solves(lp, kind, seed, spread):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    result = tae.analyze(model, selection(kind, lp, model, rng))
    values = {each: each.value + rng.normal(0, spread) for each in all_ranges(result) if rng.random() < 0.4}
    other, scenario = changed(lp, values), result.what_if(values, solve=True)
    least = margin(other, other, statuses(result, model))
    assert abs(least) < 1e-7 or scenario.holds == (least > 0)
    optimum = lps.optimum(other)
    assert scenario.objective == (None if optimum is None else pytest.approx(optimum, rel=1e-6, abs=1e-6))
    if optimum is not None:
        reduced, duals = (np.array(list(each.values())) for each in (scenario.reduced_cost, scenario.shadow_price))
        assert reduced + other.A.T @ duals == close(other.cost, 1e-6)


@given(small_lps(degenerate=False), st.sampled_from(["row", "column"]), SEEDS)
def test_the_regions_of_one_row_or_column_are_the_true_ones(lp, kind, seed):
    rng, model = np.random.default_rng(seed), solve(lps.to_pyomo(lp))
    result = tae.analyze(model, selection(kind, lp, model, rng), method="tae")
    for spread in (0.1, 1, 5):
        change = {each: rng.normal(0, spread) for each in all_ranges(result)}
        regions = (result.cost_region, result.rhs_region)
        room = np.concatenate([each.s - each.G @ np.array([change[r] for r in each.columns]) for each in regions])
        least = margin(lp, changed(lp, {r: r.value + d for r, d in change.items()}), statuses(result, model))
        assert (room >= 0).all() == (least >= -1e-12)


def netlib(name):
    if lps.path_of(name) is None:
        pytest.skip(lps.NO_FILES)
    lp = lps.read(name)
    return lp, solve(lps.to_pyomo(lp))


@pytest.mark.parametrize(("name", "least", "first_order"), [("afiro", 0.033, 0.03403), ("sc50a", 0.0048, 0.005042)])
def test_known_tolerances(name, least, first_order):
    assert least <= tae.analyze(netlib(name)[1], tae.Coefficients()).cost_tolerance < first_order


SMALL = ["afiro", "blend", "adlittle", "share2b", "bore3d"]


@pytest.mark.parametrize("name", by_effort(SMALL[:2], SMALL, lps.all_names() or SMALL))
def test_netlib(name):
    if lps.path_of(name) and (lps.read(name).m > 500 or (abs(lps.read(name).A.data) == 1).all()):
        pytest.skip("over 500 rows, or no entry but 1 and -1")
    lp, model = netlib(name)
    result = tae.analyze(model, tae.Coefficients())
    dense = Dense(result, model, lp)
    dense.check()
    dense.check_alone()
    both = np.mean([(r.lo < r.value < r.hi, r.alone_lo < r.value < r.alone_hi) for r in dense.ranges], axis=0)
    # In the grow LPs, ties block most entries even one at a time, where the ranges are exact.
    assert both[0] >= (0.95 * both[1] if name.startswith("grow") else 0.5)


def test_the_dense_check_notices_a_box_that_is_too_wide():
    lp, model = netlib("afiro")
    with pytest.raises(AssertionError, match="too wide"):
        Dense(tae.analyze(model, tae.Coefficients(), method="wendell"), model, lp).check(widened=1.02)


def test_one_column_as_a_factor_or_entry_by_entry():
    m = solve(large_models.power_system(48))
    wind = tae.analyze(m, tae.Coefficients(m.limit, variables=m.build[1], together="wind")).factor["wind"]
    entries = tae.analyze(m, tae.Coefficients(m.limit, variables=m.build[1])).coefficient.values()
    cost = tae.analyze(m, tae.Costs(m.build[1], together="cost")).factor["cost"]
    # More yield from each unit built is the same as a lower price for it.
    assert joint(wind) == close([1 / cost.hi, 1 / cost.lo])
    assert [wind.marginal, sum(each.marginal * each.value for each in entries)] == close([-cost.marginal] * 2)
    assert all(each.exact for each in (wind, *entries))


def test_a_singular_basis_ends_a_range_and_a_scenario():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=0), pyo.Var(bounds=(1, None), initialize=1)
    m.cost, m.tie = pyo.Objective(expr=m.y), pyo.Constraint(expr=4 * m.x + m.y == 1)
    result = tae.analyze(m, tae.Coefficients())
    entry = result.coefficient[m.tie, m.x]
    assert (entry.lo, entry.hi, entry.lo_reason) == (pytest.approx(4e-6), INF, "the basis becomes singular")
    assert [(each.component, str(each)) for each in result.what_if({entry: 0}).broken] == [(None, entry.lo_reason)]


def test_a_broken_limit_is_met_at_the_exact_share():
    m = kiln()
    result = tae.analyze(m, tae.Coefficients())
    (broken,) = result.what_if({result.coefficient[m.clay, m.b]: 3}).broken
    assert (broken.component, broken.share) == (m.firing, pytest.approx(5 / 11))


@pytest.mark.parametrize("value", [4.5, 5])
def test_a_scenario_at_or_past_a_singular_basis_names_what_comes_first(value):
    m = kiln()
    result = tae.analyze(m, tae.Coefficients())
    broken = result.what_if({result.coefficient[m.clay, m.b]: value}).broken
    # b is 80 / (9 - 2a), and never reaches 0; v does at a = 43/14.
    assert [each.name for each in broken] == ["firing", "v", "the basis"]
    assert [2 + each.share * (value - 2) for each in broken] == close([27 / 11, 43 / 14, 4.5])


def test_a_fixed_variable_as_one_coefficient_is_exact():
    m = kiln()
    m.use = pyo.Var(initialize=2)
    m.use.fix()
    m.clay.set_value(m.use * m.b + 3 * m.v <= 86)
    use = tae.analyze(m, tae.Params(m.use)).param[m.use]
    assert (joint(use), use.exact) == (close([-INF, 27 / 11]), True)


def test_one_factor_on_the_whole_matrix_goes_far():
    """It only scales the solution, so the truth is (0, inf)."""
    factor = tae.analyze(kiln(), tae.Coefficients(together="all")).factor["all"]
    assert (0 < factor.lo < 0.05, factor.hi > 20, factor.exact) == (True, True, False)


@pytest.mark.parametrize("scale", [1e-6, 1e13])
def test_the_size_of_the_scale_changes_no_range(scale):
    usual, scaled = (tae.analyze(kiln(), tae.Coefficients(scale=each)) for each in (1, scale))
    assert joint(*scaled.coefficient.values()) == close(joint(*usual.coefficient.values()), 1e-6)
    assert scaled.cost_tolerance * scale == pytest.approx(usual.cost_tolerance)


def test_the_curve_of_a_coefficient():
    m = kiln()
    result = tae.analyze(m, tae.Coefficients())
    entry = result.coefficient[m.clay, m.b]
    curve, lp = result.curve(entry, 1, 4, points=7), lps.from_pyomo(m)
    truth = [lps.optimum(replace(lp, A=sp.csr_array([[a, 3], [3, 2]]))) for a in curve.at]
    assert (curve.error, curve.objective) == (None, close(truth))
    assert result.what_if({result.coefficient[m.firing, m.b]: 9}, solve=True).values[m.v] == pytest.approx(
        86 / 3 - 2 / 3 * 80 / 23
    )
    assert result.response(entry)[m.b] == pytest.approx(6.4)


def test_a_guaranteed_box_says_so_and_refuses_what_needs_straight_edges():
    m = kiln()
    result = tae.analyze(m, tae.Coefficients())
    a, b, c = (result.coefficient[key] for key in ((m.clay, m.b), (m.clay, m.v), (m.firing, m.v)))
    assert (a.exact, a.alone_exact, "guaranteed minimum" in flat(result)) == (False, True, True)
    assert result.plot_region(a, b).get_xlabel() == "coefficient of b in clay"
    for call, message in (
        (lambda: result.plot_region(a, c), "b in clay and v in firing is curved.* Use what_if"),
        (lambda: result.cost_region.G, "cost_region needs .* Use what_if"),
        (lambda: result.slopes(a), "'b in clay' changes the matrix.* Use curve"),
        (lambda: tae.analyze(m, tae.Coefficients(), method="tae"), 'Use method="maximal"'),
        (lambda: tae.analyze(m, tae.Coefficients(), gap=0.01), "'b in clay' enters the matrix"),
    ):
        with pytest.raises(tae.OptionError, match=message):
            call()


def test_past_its_size_the_general_case_is_refused_before_the_matrices_are_made(monkeypatch):
    m = solve(large_models.power_system(48))
    before = printed(m)
    monkeypatch.setattr(enclosure, "MOST_ENTRIES", 1000)
    monkeypatch.setattr(enclosure, "whole", lambda _: pytest.fail("the memory was taken"))
    with pytest.raises(tae.TooLargeError, match=r"over 1,000 numbers\. Vary fewer"):
        tae.analyze(m, tae.Coefficients())
    assert printed(m) == before
    assert len(tae.analyze(m, tae.Coefficients(variables=m.build[1])).coefficient) == 48
