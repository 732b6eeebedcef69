"""What must hold on any LP, tried on random ones against exact fractions and re-solves."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyomo_tae as tae
from tests.support import checker, exact, lps
from tests.support.models import alone, close, joint, solve
from tests.support.strategies import SEEDS, small_lps

SCALES = st.sampled_from(["relative", 1])
METHODS = st.sampled_from(["maximal", "wendell", "tae"])


def analysed(lp, scale="relative", bounds=True, **options):
    model = solve(lps.to_pyomo(lp))
    kinds = (tae.Costs, tae.Rhs, tae.Bounds) if bounds else (tae.Costs, tae.Rhs)
    return model, tae.analyze(model, [kind(scale=scale) for kind in kinds], **options)


def exact_regions(lp, result):
    """Each region as (ranges, G, s), by moving each datum one unit under the fixed basis."""
    status = list(result.basis.values())
    ranges = lps.all_ranges(result)
    parting = {lps.entity(lp, r.component) for r in ranges if r.kind in ("lb", "ub") and r.scale}

    def margins(changes):
        dual, primal, objective = exact.margins(lps.moved(lp, changes), status)
        return (
            [v for (k, _), v in dual.items() if lp.lower[k] < lp.upper[k]],
            primal,
            objective,
            [v for (k, _), v in dual.items() if lp.lower[k] < lp.upper[k] or k in parting],
        )

    now, after = margins({}), {r: margins({r: r.value + 1}) for r in ranges}
    for r in ranges:
        assert r.marginal == close(after[r][2] - now[2])

    def region(part, chosen):
        G = [[now[part][i] - after[r][part][i] for r in chosen] for i in range(len(now[part]))]
        return G, now[part]

    costs, others = [r for r in ranges if r.kind == "cost"], [r for r in ranges if r.kind != "cost"]
    return (costs, region(3, costs), region(0, costs)), (others, region(1, others), region(1, others))


@given(small_lps(), SCALES, st.booleans())
def test_against_exact_fractions(lp, scale, bounds):
    _, result = analysed(lp, scale, bounds)
    assert not result.moved
    tolerances = (result.cost_tolerance, result.rhs_tolerance)
    for (ranges, (G, s), single), found in zip(exact_regions(lp, result), tolerances, strict=True):
        assert min(s, default=0) >= 0
        level, tolerance = exact.fill(G, s, [Fraction(r.scale) for r in ranges])
        assert found == close(tolerance)
        for j, r in enumerate(ranges):
            assert joint(r) == close([r.value + sign * level[j, sign] * r.scale for sign in (-1, 1)])
            down, up = exact.alone(*single, j)
            assert alone(r) == close([r.value - down, r.value + up])


@given(small_lps(), SCALES, METHODS, SEEDS)
def test_a_re_solve_at_a_corner_gives_the_predicted_objective(lp, scale, method, seed):
    _, result = analysed(lp, scale, method=method)
    rng = np.random.default_rng(seed)
    for _ in range(3):
        corner = {r: np.clip(rng.choice([r.lo, r.hi]), -200, 200) for r in lps.all_ranges(result)}
        scenario = result.what_if(corner)
        assert scenario.holds
        assert lps.optimum(lps.moved(lp, corner)) == close(scenario.objective, 1e-6)


@given(small_lps(), SCALES)
def test_no_face_can_move_out(lp, scale):
    model, result = analysed(lp, scale, bounds=False)
    checker.check(result, model, lp)


@given(small_lps(), SCALES)
def test_the_boxes_nest(lp, scale):
    cube, *others = (lps.all_ranges(analysed(lp, scale, method=m)[1]) for m in ("wendell", "tae", "maximal"))
    for ranges in others:
        for inner, r in zip(cube, ranges, strict=True):
            assert r.alone_lo <= r.lo <= inner.lo + 1e-12 <= r.value + 1e-12
            assert r.alone_hi >= r.hi >= inner.hi - 1e-12 >= r.value - 1e-12


@given(small_lps(degenerate=False), SCALES, SEEDS)
def test_the_maximal_box_does_not_depend_on_how_the_model_is_written(lp, scale, seed):
    rng = np.random.default_rng(seed)
    rows, columns, signs = rng.permutation(lp.m), rng.permutation(lp.n), rng.choice([-1, 1], lp.m)
    other = replace(lp, cost=-lp.cost, sense=-lp.sense).rescaled(np.r_[np.ones(lp.n), signs]).permuted(rows, columns)
    (model, result), (twin, again) = analysed(lp, scale, bounds=False), analysed(other, scale, bounds=False)
    for new, old in enumerate(columns):
        assert -joint(again.cost[twin.x[new]])[::-1] == close(joint(result.cost[model.x[old]]))
    for new, old in enumerate(rows):
        before, after = (
            np.ravel([joint(kind[row]) for kind in (found.rhs, found.lb, found.ub) if row in kind])
            for found, row in ((result, model.row[old]), (again, twin.row[new]))
        )
        assert (after if signs[old] > 0 else -after[::-1]) == close(before)


@given(small_lps(), SEEDS)
def test_what_if_agrees_with_the_exact_conditions(lp, seed):
    _, result = analysed(lp)
    rng = np.random.default_rng(seed)
    ranges = lps.all_ranges(result)
    for _ in range(5):
        changes = {r: r.value + rng.integers(-8, 9) / 4 for r in ranges if rng.random() < 0.25}
        new = lps.moved(lp, changes)
        apart = (lp.lower != lp.upper) | (new.lower != new.upper)
        dual, primal, objective = exact.margins(new, list(result.basis.values()))
        broken = [v for v in [*(v for (k, _), v in dual.items() if apart[k]), *primal] if v < 0]
        scenario = result.what_if(changes)
        assert sorted(limit.excess for limit in scenario.broken) == close(sorted(-v for v in broken))
        assert scenario.holds == (not broken)
        assert scenario.objective == (None if broken else pytest.approx(float(objective)))


@given(small_lps(), SEEDS)
def test_units_change_nothing(lp, seed):
    """The same vertex and basis, with every row and column rescaled by up to 1e6 either way."""
    model, _ = analysed(lp)
    factor = 10 ** np.random.default_rng(seed).uniform(-6, 6, lp.n + lp.m)
    twin = lps.to_pyomo(lp.rescaled(factor))
    for j, variable in twin.x.items():
        variable.set_value(model.x[j].value * factor[j], skip_validation=True)
    result = tae.analyze(twin)
    assert result.objective == close(lps.optimum(lp), 1e-7)
    checker.check(result, twin, lp.rescaled(factor))
