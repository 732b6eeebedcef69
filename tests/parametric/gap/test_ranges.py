"""Ranges with a gap, against known values and cold solves at their corners."""

import math
import pickle
import signal
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyomo_tae as tae
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.gap import certificate
from pyomo_tae.parametric.solving import solver
from tests.support import gap_checker, large_models, lps, models
from tests.support.effort import by_effort, not_when_quick
from tests.support.kiln import kiln
from tests.support.models import INF, alone, close, flat, joint, printed, solve
from tests.support.strategies import SEEDS, awkward_lp

METHODS = st.sampled_from(["maximal", "wendell", "tae"])
SCALES = st.sampled_from(["relative", 1])


@pytest.mark.parametrize("exact", [None, False])
@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_the_kiln(sense, exact):
    m = kiln(sense)
    plain, result = tae.analyze(m), tae.analyze(m, gap=0.01, exact=exact)
    assert (plain.cost_tolerance, plain.allowed_loss) == (pytest.approx(5 / 49), None)
    # Moving to (0, 86/3) changes b by -16 and v by 32/3, and loses 80/3 at today's profits.
    assert result.cost_tolerance == pytest.approx((80 / 3 + 3.42) / (9 * 16 + 11 * 32 / 3))
    assert [result.cost_tolerance, result.allowed_loss] == close([0.115128, 3.42], 1e-6)
    assert [m.tae_cost_lo[m.b], m.tae_cost_hi[m.b]] == close(joint(result.cost[m.b]))
    assert result.cost[m.b].exact == (exact is None)
    assert ("is exact" if exact is None else "guaranteed minimum") in flat(result)
    assert tae.analyze(m, abs_gap=3.42, exact=exact).cost_tolerance == pytest.approx(result.cost_tolerance)
    assert not result.what_if({result.cost[m.b]: -sense * 7.2}).holds
    assert result.cost[m.b].alone_lo < -sense * 7.2 < result.cost[m.b].alone_hi
    assert pickle.loads(pickle.dumps((m, result)))[1].allowed_loss == result.allowed_loss
    assert result.cost_region.s == close(plain.cost_region.s)


@pytest.mark.parametrize(
    ("name", "size", "tolerance"), [("power_system", 168, 0.22731), ("production_plan", 20, 0.26658)]
)
def test_factors_by_the_exact_route(name, size, tolerance):
    result = tae.analyze(solve(getattr(large_models, name)(size)), tae.Costs(together=True), gap=0.01)
    assert result.cost_tolerance == pytest.approx(tolerance, abs=5e-6)


def test_the_sentence_for_the_power_system():
    m = solve(large_models.power_system(168))
    vary = [tae.Costs(m.build, together="capital"), tae.Costs(m.output, together="fuel")]
    result = pyo.TransformationFactory("tae.analyze").apply_to(m, vary=vary, gap=0.01)
    wanted = "Capital and fuel costs can each move by 22.7% at once, and today's plan stays within 1% of the best"
    assert f"{wanted} then possible." in flat(result)


@pytest.mark.parametrize(
    ("name", "size", "costs", "rhs"),
    [
        ("transport", 30, 2.08, 1.62),
        ("share2b", None, 1.95, 0),
        *by_effort(
            [], [("production_plan", 20, 2.46, 2.55), ("power_system", 168, 2.5, 0.175), ("ship04s", None, 1.95, 0)]
        ),
    ],
)
def test_certified_tolerances_are_wide_and_sound(name, size, costs, rhs):
    model = solve(getattr(large_models, name)(size) if size else lps.to_pyomo(load(name)))
    result = tae.analyze(model, gap=0.01)
    assert 100 * result.cost_tolerance >= costs
    assert 100 * result.rhs_tolerance >= rhs
    gap_checker.check(result, model, lps.from_pyomo(model), singles=2, starts=2, steps=3)


def load(name):
    if lps.path_of(name) is None:
        pytest.skip(lps.NO_FILES)
    return lps.read(name)


@not_when_quick
def test_a_tie_of_the_basis_alone_costs_nothing():
    lp = load("oemof_336")
    model = solve(lps.to_pyomo(lp))
    result = tae.analyze(model, tae.Costs(), gap=0)
    assert (tae.analyze(model, tae.Costs()).cost_tolerance, result.cost_tolerance >= 0.6) == (0, True)
    gap_checker.check(result, model, lp, singles=2, starts=2, steps=2)


@not_when_quick
def test_a_solve_that_highs_cannot_finish_stalls_nothing():
    """With its bounds tightened this LP is infeasible, which the dual method never gets to prove."""
    result = tae.analyze(solve(lps.to_pyomo(load("woodw"))), tae.Rhs(), gap=0.01)
    assert "HiGHS failed" not in flat(result.notes)


SMALL = ["afiro", "boeing2", "blend", "lotfi", "vtpbase"]


@pytest.mark.parametrize("gap", [0, 0.01])
@pytest.mark.parametrize("name", by_effort(SMALL[:2], SMALL, lps.all_names() or SMALL))
def test_real_models(name, gap):
    lp = load(name)
    model = solve(lps.to_pyomo(lp))
    gap_checker.check(tae.analyze(model, gap=gap), model, lp, singles=2, starts=2, steps=3)


def analyzed(seed, scale, bounds=False, **options):
    lp = awkward_lp(seed)
    model = solve(lps.to_pyomo(lp))
    vary = [kind(scale=scale) for kind in (tae.Costs, tae.Rhs, tae.Bounds)[: 2 + bounds]]
    return lp, model, lambda **more: tae.analyze(model, vary, **options, **more)


@given(SEEDS, SCALES, METHODS, st.sampled_from([0, 0.3, 5]), st.sampled_from([None, False]), st.booleans())
def test_no_corner_loses_more_than_is_allowed(seed, scale, method, allowed, exact, bounds):
    lp, model, analyze = analyzed(seed, scale, bounds, method=method)
    plain, result = analyze(), analyze(abs_gap=allowed, exact=exact)
    assert "HiGHS failed" not in flat(result.notes)
    gap_checker.check(result, model, lp, singles=3)
    for ours, theirs in zip(lps.all_ranges(result), lps.all_ranges(plain), strict=True):
        assert ours.alone_lo <= min(ours.lo, theirs.alone_lo)
        assert ours.alone_hi >= max(ours.hi, theirs.alone_hi)


@settings(max_examples=by_effort(2, 20, 500))
@given(SEEDS, SCALES)
def test_tolerances_grow_with_the_gap_and_the_certified_is_at_most_the_exact(seed, scale):
    _, _, analyze = analyzed(seed, scale)

    def tolerances(**options):
        result = analyze(**options)
        return np.array([result.cost_tolerance, result.rhs_tolerance])

    certified, exact = ([tolerances(abs_gap=loss, exact=way) for loss in (0, 0.3, 0.31, 9)] for way in (False, True))
    for smaller, larger in [
        *pairwise([tolerances(), *certified]),
        *pairwise(exact),
        *zip(certified, exact, strict=True),
    ]:
        assert (smaller <= larger * (1 + 1e-7)).all()


@given(SEEDS, st.sampled_from([0, 2]))
def test_the_exact_route_leaves_no_room(seed, allowed):
    lp, model, analyze = analyzed(seed, 1, abs_gap=allowed, exact=True)
    result = analyze()
    for of_costs, tolerance in ((True, result.cost_tolerance), (False, result.rhs_tolerance)):
        side = gap_checker.Side.of(result, model, lp, of_costs)
        box, ends, count = side.box(), side.box(alone=True), len(side.ranges)
        if count > 5 or np.abs(np.r_[box, ends]).max(where=np.abs(np.r_[box, ends]) < gap_checker.FAR, initial=0) > 20:
            continue
        if tolerance < 20:
            assert side.worst((tolerance + 0.01) * np.array([[-1], [1]]) * np.ones(count)) > allowed
        for end, k in np.argwhere(np.abs(box) < gap_checker.FAR):
            wider = box.copy()
            wider[end, k] += 0.1 * (2 * end - 1)
            assert side.worst(wider) > allowed
        for end, k in np.argwhere(np.abs(ends) < gap_checker.FAR):
            assert (
                side.worst((ends + 0.1 * (2 * end - 1)) * (np.arange(count) == k) * (np.arange(2) == end)[:, None])
                > allowed
            )


@given(SEEDS, st.sampled_from([None, False]))
def test_known_limits_hold_and_give_their_room_to_the_others(seed, exact):
    lp, model, analyze = analyzed(seed, 1, abs_gap=1, exact=exact)
    x = list(model.x.values())
    limits = {0: (lp.cost[0] - 0.05, lp.cost[0])}
    capped = tae.analyze(model, tae.Costs(scale=1, within=limits), abs_gap=1, exact=exact)
    assert limits[0][0] <= capped.cost[x[0]].lo <= capped.cost[x[0]].hi == lp.cost[0]
    assert exact is False or lp.n > 6 or capped.cost_tolerance >= analyze().cost_tolerance * (1 - 1e-7)
    gap_checker.check(capped, model, lp, singles=0)


@given(SEEDS, st.sampled_from([0, 1]), st.sampled_from([None, False]))
def test_factors_keep_the_promise(seed, allowed, exact):
    lp, model, _ = analyzed(seed, 1)
    try:
        vary = [kind(together=lambda each, k=kind: (k.__name__, each.index() % 2)) for kind in (tae.Costs, tae.Rhs)]
        result = tae.analyze(model, vary, abs_gap=allowed, exact=exact)
    except tae.SelectionError:  # all zeros
        return
    each_on_its_own = tae.analyze(model, attach=False)
    for name, of_costs in (("Costs", True), ("Rhs", False)):
        side = gap_checker.Side.of(each_on_its_own, model, lp, of_costs)
        factors = [result.factor.get((name, k)) for k in (0, 1)]
        ends = [np.clip([each.lo - 1, each.hi - 1], -50, 50) * gap_checker.INSIDE if each else [0] for each in factors]
        for corner in ((a, b) for a in ends[0] for b in ends[1]):
            loss, rounding, _ = side.solve(np.array([r.value * corner[r.component.index() % 2] for r in side.ranges]))
            assert loss - rounding <= allowed


@pytest.mark.parametrize("vary", [tae.Costs(), tae.Rhs()], ids=repr)
def test_the_checker_catches_an_exact_box_widened_by_two_percent(vary):
    m = kiln()
    result, lp = tae.analyze(m, vary, gap=0.01), lps.from_pyomo(m)
    gap_checker.check(result, m, lp)
    with pytest.raises(AssertionError, match="too wide"):
        gap_checker.check(result, m, lp, widened=1.02)


def test_climbing_catches_it_too(monkeypatch):
    monkeypatch.setattr(gap_checker, "ALL_CORNERS", 0)
    m = solve(large_models.transport(2, seed=3))
    result, lp = tae.analyze(m, tae.Costs(), gap=0.01, method="wendell"), lps.from_pyomo(m)
    gap_checker.check(result, m, lp)
    with pytest.raises(AssertionError, match="too wide"):
        gap_checker.check(result, m, lp, widened=1.02, starts=10)


def test_tae_expands_where_a_tie_gave_it_a_point():
    m = solve(models.tied_optima())
    point, cube, box = (
        tae.analyze(m, tae.Costs(), method=how, gap=gap)
        for how, gap in (("tae", None), ("wendell", 0.05), ("tae", 0.05))
    )
    assert point.cost_tolerance == 0
    assert box.cost_tolerance == pytest.approx(cube.cost_tolerance)
    assert all(box.cost[x].lo <= cube.cost[x].lo < cube.cost[x].hi <= box.cost[x].hi for x in box.cost)


def test_a_relative_gap_of_an_objective_of_zero_says_so():
    m = kiln()
    m.gain.expr -= 342
    result = tae.analyze(m, gap=0.01)
    assert [result.allowed_loss, result.cost_tolerance] == close([0, 5 / 49])
    assert "objective is 0" in flat(result.notes)


def test_a_tableau_too_large_to_keep_gives_the_same(monkeypatch):
    m = solve(large_models.production_plan(10))
    kept = tae.analyze(m, gap=0.01)
    monkeypatch.setattr(certificate, "KEPT_ENTRIES", 0)
    assert joint(*lps.all_ranges(tae.analyze(m, gap=0.01))) == close(joint(*lps.all_ranges(kept)))


def test_failed_solves_fall_back_on_the_basis_with_a_note(monkeypatch):
    m = kiln()
    plain = tae.analyze(m)
    monkeypatch.setattr(solver.Solver, "solve", lambda *_, **__: solver.Solved(Outcome.FAILED))
    result = tae.analyze(m, gap=0.01)
    assert joint(*lps.all_ranges(result)) == close(joint(*lps.all_ranges(plain)))
    assert flat(result.notes).count("HiGHS failed") == 2
    assert not result.cost[m.b].exact
    assert alone(result.cost[m.b]) == close([22 / 3, 16.5], 0.03)
    regret = result.regret(0.2)
    assert (regret.at_least, regret.at_most, "solve failed" in repr(regret)) == (0, INF, True)


def test_ctrl_c_writes_nothing(monkeypatch, ctrl_c):
    m = kiln()
    before = printed(m)
    monkeypatch.setattr(solver.Solver, "solve", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        tae.analyze(m, gap=0.01)
    assert printed(m) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap": -0.01}, "gap=-0.01"),
        ({"gap": math.nan}, "gap=nan"),
        ({"gap": "1%"}, "gap='1%'"),
        ({"gap": True}, "gap=True"),
        ({"abs_gap": INF}, "abs_gap=inf"),
        ({"gap": 0.01, "abs_gap": 5}, "Pass one"),
        ({"exact": True}, "no gap is given"),
        ({"gap": 0.01, "exact": "yes"}, "exact='yes'"),
        ({"gap": 0.01, "exact": True}, "25 moving data"),
        ({"gap": 0, "vary": [tae.Costs(together="all"), tae.Rhs(together="all")]}, "'all' enters both"),
    ],
)
def test_refusals(options, message):
    m = solve(large_models.transport(5))
    before = printed(m)
    with pytest.raises(tae.OptionError, match=message):
        tae.analyze(m, **options)
    assert printed(m) == before


def test_the_plot_shows_the_region_with_the_gap_around_that_of_the_basis():
    m = kiln()
    result = tae.analyze(m, gap=0.01)
    ax = result.plot_region(result.cost[m.b], result.cost[m.v])
    (outer,) = [patch for patch in ax.patches if patch.get_label() == "loss within 1%"]
    losses = [max(28 * b, 86 / 3 * v, 16 * b + 18 * v, 0) - 16 * b - 18 * v for b, v in outer.get_xy()]
    assert 0.99 * 3.42 < max(losses) <= 3.42
    assert "Without the gap" in result.plot_region(result.cost[m.b], result.rhs[m.clay]).get_title("left")


def test_many_costs_that_are_all_held_leave_the_others_their_gap():
    """Only the need moves. Past 1 each unit costs 1 more than today's price says, and 0.5 is allowed."""
    m = pyo.ConcreteModel()
    m.buy = pyo.Var(range(20), bounds=(0, 1))
    m.need = pyo.Constraint(expr=sum(m.buy.values()) >= 0.5)
    m.cost = pyo.Objective(expr=sum((k + 1) * m.buy[k] for k in m.buy))
    result = tae.analyze(solve(m), [tae.Costs(scale=0), tae.Rhs()], abs_gap=0.5)
    assert result.rhs[m.need].hi == close(1.5)
    for each in result.cost.values():
        assert (each.lo, each.hi, each.held, each.alone_exact) == (each.value, each.value, True, False)
    assert 2 <= result.cost[m.buy[0]].alone_hi <= 3
