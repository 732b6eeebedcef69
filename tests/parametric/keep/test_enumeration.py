"""The promise of keep=, against trying every choice of the integers."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.effort import by_effort
from tests.support.enumeration import DATA, draw
from tests.support.models import solve

PAST = 1.01e-3  # of the scale: an exact end has a witness within this


def grid(lo, hi, rng, inner):
    """Corners, the middles of the edges and faces, and random points between."""
    lo, hi = np.maximum(lo, -50), np.minimum(hi, 50)
    yield from product(*({a, b, min(max(1.0, a), b)} for a, b in zip(lo, hi, strict=True)))
    yield from np.clip(rng.uniform(lo - 0.3 * (hi - lo), hi + 0.3 * (hi - lo), (inner, DATA)), lo, hi)


def is_witness(case, result, point):
    return case.loss(point, result.kept) > result.allowed_loss + 1e-9


def check_safe(case, result, rng, inner):
    ranges, most = list(result.param.values()), result.allowed_loss + 1e-7 * (1 + abs(result.objective))
    lo, hi = np.array([[each.lo, each.hi] for each in ranges]).T
    assert np.minimum(1 - lo, hi - 1).min() >= result.tolerance * (1 - 1e-9)
    for point in grid(lo, hi, rng, inner):
        assert case.loss(point, result.kept) <= most, point
    for k, each in enumerate(ranges):
        for value in np.linspace(max(each.alone_lo, -50), min(each.alone_hi, 50), 2 + inner // 8):
            assert case.loss(np.where(np.arange(DATA) == k, value, 1.0), result.kept) <= most, (k, value)


def check_alone_ends_have_witnesses(case, result):
    for k, each in enumerate(result.param.values()):
        for end, way in ((each.alone_lo, -1), (each.alone_hi, 1)):
            if each.alone_exact and np.isfinite(end):
                points = (np.where(np.arange(DATA) == k, end + way * past, 1.0) for past in np.linspace(0, PAST, 12))
                assert any(is_witness(case, result, point) for point in points), (k, end)


def check_the_tolerance_has_a_witness(case, result):
    if "That tolerance is exact" in str(result):
        wider = result.regret(result.tolerance + PAST)
        point = [wider.scenario.get(each, 1.0) for each in result.param.values()]
        assert np.abs(np.array(point) - 1).max() <= (result.tolerance + PAST) * (1 + 1e-9)
        assert is_witness(case, result, point)


def check_joint_ends_have_witnesses(case, result):
    """With only that face moved out, the product's own regret must find a point that enumeration confirms."""
    ranges = list(result.param.values())
    for k, side in product(range(DATA), (0, 1)):
        box = {i: [max(each.lo, -50), min(each.hi, 50)] for i, each in enumerate(ranges)}
        if ranges[k].exact and abs(box[k][side]) < 50:
            box[k][side] += (2 * side - 1) * PAST
            wider = case.analyze(tae.Params(case.model.p, within=box), time_limit=0)
            worst = wider.regret(100.0)
            assert is_witness(case, result, [worst.scenario.get(each, 1.0) for each in wider.param.values()]), (k, side)


def options_of(seed):
    rng = np.random.default_rng([seed, 1])
    method = str(rng.choice(["maximal", "maximal", "wendell", "tae"]))
    return rng, {"gap": float(rng.choice([0.0, 0.01, 0.05, 0.2])), "method": method}


@pytest.mark.parametrize("seed", by_effort([0, 1, 2, 3, 5], range(30), range(400)))  # 4 alone takes longer than those
def test_no_point_inside_loses_too_much_and_each_exact_end_has_a_witness(seed):
    case, (rng, options) = draw(seed), options_of(seed)
    result = case.analyze(**options)
    check_safe(case, result, rng, inner=by_effort(30, 100, 200))
    check_alone_ends_have_witnesses(case, result)
    check_the_tolerance_has_a_witness(case, result)
    if options["method"] == "maximal":
        check_joint_ends_have_witnesses(case, result)


@pytest.mark.parametrize("seed", range(1000, 1000 + by_effort(4, 20, 300)))
def test_regret_is_the_worst_loss(seed):
    case, rng = draw(seed), np.random.default_rng(seed)
    result, level = case.analyze(time_limit=0), float(rng.choice([0.05, 0.2, 0.6]))
    regret, ones = result.regret(level), np.ones(DATA)
    point = [regret.scenario.get(each, 1.0) for each in result.param.values()]
    assert case.loss(point, result.kept) == pytest.approx(regret.at_least, abs=1e-6)
    if not case.may_be_undecidable:
        assert regret.at_most == pytest.approx(regret.at_least, rel=2e-4, abs=1e-4)
    for point in grid(ones - level, ones + level, rng, inner=30):
        assert case.loss(point, result.kept) <= regret.at_most + 1e-6


@pytest.mark.parametrize("seed", range(2000, 2000 + by_effort(4, 20, 300)))
def test_scenarios_and_curves_are_those_of_the_true_model(seed):
    case, rng = draw(seed), np.random.default_rng(seed)
    result = case.analyze(gap=0.02, time_limit=0)
    ranges = list(result.param.values())
    for point in rng.uniform(0.1, 2.5, (4, DATA)):
        found = result.what_if(dict(zip(ranges, point, strict=True)))
        best, kept = case.optimum(point), case.optimum(point, result.kept)
        for figure, expected in ((found.objective, best), (found.kept_objective, kept)):
            assert figure == (pytest.approx(case.sense * expected, abs=1e-6) if np.isfinite(expected) else None)
        assert found.holds == bool(np.isfinite(best) and kept - best <= result.allowed_loss)

    k = int(rng.integers(DATA))
    curve = result.curve(ranges[k], 0.0, 3.0, points=12)
    points = [np.where(np.arange(DATA) == k, value, 1.0) for value in curve.at]
    assert case.sense * curve.objective == pytest.approx([case.optimum(point) for point in points], abs=1e-6)
    assert case.sense * curve.kept_objective == pytest.approx(
        [case.optimum(point, result.kept) for point in points], abs=1e-6
    )
    for value in rng.uniform(curve.at[0], curve.at[-1], 10 * (curve.error is not None)):
        assert (
            abs(case.sense * curve(value) - case.optimum(np.where(np.arange(DATA) == k, value, 1.0)))
            <= curve.error + 1e-6
        )


@pytest.mark.parametrize("seed", range(by_effort(2, 8, 100)))
def test_the_costs_of_many_binaries(seed):
    rng, count = np.random.default_rng(seed), 10
    cost, size = rng.integers(20, 99, count), rng.integers(1, 9, (2, count))
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(count), within=pyo.Binary)
    m.cover = pyo.Constraint([0, 1], rule=lambda m, i: sum(int(size[i, k]) * m.take[k] for k in m.take) >= 17)
    m.cost = pyo.Objective(expr=sum(int(cost[k]) * m.take[k] for k in m.take))
    result = tae.analyze(solve(m), keep=m.take, gap=0.03 * (seed % 2))

    choices = np.array(list(product((0, 1), repeat=count)))
    today = np.array(list(result.kept.values()))
    given_up = today - choices[(choices @ size.T >= 17).all(axis=1)]

    def worst_loss(costs):
        return (given_up @ np.clip(costs, -1e9, 1e9)).max()

    ranges = list(result.cost.values())
    worse = np.array([each.hi if taken else each.lo for each, taken in zip(ranges, today, strict=True)])
    assert worst_loss(worse) <= result.allowed_loss + 1e-6
    for k, each in enumerate(ranges):
        assert each.exact
        assert (each.lo if today[k] else -each.hi) == -np.inf
        past = (2 * today[k] - 1) * PAST * cost[k] * (np.arange(count) == k)
        alone = np.where(np.arange(count) == k, each.alone_hi if today[k] else each.alone_lo, cost)
        assert np.isinf(worse[k]) or worst_loss(worse + past) > result.allowed_loss
        assert worst_loss(alone) <= result.allowed_loss + 1e-6
        assert np.isinf(alone[k]) or worst_loss(alone + past) > result.allowed_loss
