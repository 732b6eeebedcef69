"""On small LPs with awkward numbers, every answer that takes solves agrees with the simplex method in fractions."""

import itertools
import warnings
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

import pyomo_tae as tae
from tests.support import lps
from tests.support.effort import by_effort
from tests.support.fraction_simplex import minimum
from tests.support.models import INF, solver

SEEDS = range(by_effort(1, 12, 40))
N = M = 3


def chain(rng, lp):
    """Each row ties a variable to the next by a coefficient that no scaling evens out."""
    A = np.diag(rng.choice([1e3, 3e4], M)) + np.eye(M, k=1) + np.eye(M, k=1 - M) * rng.integers(2)
    return replace(lp, A=sp.csr_array(A * rng.choice([-1, 1], A.shape)))


def penalty(rng, lp):
    return replace(lp, cost=np.append(lp.cost[:-1], rng.choice([1e7, 1e9])))


def huge_bounds(rng, lp):
    return replace(lp, upper=np.append(rng.choice([1e9, 1e15, 1e20], N), lp.upper[N:]))


def drawn(rng, awkward):
    """Around a point of whole numbers, so that it is feasible."""
    A = sp.csr_array(rng.integers(-2, 6, (M, N)).astype(float))
    upper = np.append(rng.choice([4, 9, INF], N), np.zeros(M))
    lp = awkward(rng, lps.Arrays(A, rng.integers(-4, 9, N).astype(float), np.zeros(N + M), upper))
    rows, sort = lp.A @ rng.integers(0, 5, N), rng.integers(3, size=M)  # at least, at most, or equal
    lower = np.where(sort == 1, -INF, rows - (sort == 0) * rng.integers(0, 4, M))
    upper = np.where(sort == 0, INF, rows + (sort == 1) * rng.integers(0, 4, M))
    return replace(lp, lower=np.append(lp.lower[:N], lower), upper=np.append(lp.upper[:N], upper))


class Case:
    """Two costs or two right-hand sides vary, each with a scale of 1, or of its own size for a penalty."""

    def __init__(self, awkward, of, seed):
        self.of, self.rng = of, np.random.default_rng(seed)
        while not self._draw(awkward):
            pass
        x, rows = self.model.x, self.model.row
        self.vary = tae.Rhs(rows[0], rows[2], scale=1)
        if of == "costs":
            self.vary = [tae.Costs(x[0], scale=1), tae.Costs(x[2], scale=max(1, self.lp.cost[2]))]
        self.result = self.analyze()
        self.data = lps.all_ranges(self.result)

    def _draw(self, awkward):
        """The LP must have an optimum, and HiGHS must find it: its tolerances may let it end on a point outside."""
        self.lp = drawn(self.rng, awkward)
        self.today, self.model = minimum(self.lp), lps.to_pyomo(self.lp)
        if not abs(self.today) < 1e12:
            return False
        solver("highs").solve(self.model)
        x = np.array([each.value or 0.0 for each in self.model.x.values()])
        values, terms = np.append(x, self.lp.A @ x), np.append(abs(x), abs(self.lp.A) @ abs(x))
        return (np.maximum(self.lp.lower - values, values - self.lp.upper) <= 1e-14 * (1 + terms)).all()

    def analyze(self, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", tae.AnalysisWarning)  # HiGHS's own solution may be a little off
            return tae.analyze(self.model, self.vary, attach=False, **options)

    def optimum(self, changes):
        return minimum(lps.moved(self.lp, changes))

    def loss(self, changes):
        line = self.today + sum(
            Fraction(each.marginal) * (Fraction(new) - Fraction(each.value)) for each, new in changes.items()
        )
        return abs(self.optimum(changes) - line)

    def near(self, expected):
        """To the last digits of today's terms, which a penalty makes large."""
        terms = sum(
            abs(self.lp.cost[j] * self.result.values[x]) for j, x in self.model.x.items() if x in self.result.values
        )
        return pytest.approx(float(expected), rel=1e-7, abs=1e-7 + 1e-12 * terms)


@pytest.fixture(
    scope="module",
    params=itertools.product((chain, penalty, huge_bounds), ("costs", "rhs"), SEEDS),
    ids=lambda each: f"{each[0].__name__}-{each[1]}-{each[2]}",
)
def case(request):
    return Case(*request.param)


def test_scenarios(case):
    for steps in itertools.product((-1, 0, 2**-7, 3), (-1, -(2**-7), 5)):
        changes = {each: each.value + step * each.scale for each, step in zip(case.data, steps, strict=True)}
        answer, truth = case.result.what_if(changes, solve=True), case.optimum(changes)
        assert answer.status == {INF: "infeasible", -INF: "unbounded"}.get(truth, "optimal")
        assert answer.loss == case.near(case.loss(changes))
        assert answer.objective == (case.near(truth) if abs(truth) < INF else None)


@pytest.mark.parametrize("level", [0.5, 4])
def test_regrets(case, level):
    corners = itertools.product(
        *((each.value - level * each.scale, each.value + level * each.scale) for each in case.data)
    )
    truth = max(case.loss(dict(zip(case.data, corner, strict=True))) for corner in corners)
    exact, enclosed = (case.result.regret(level, case.of, exact=each) for each in (True, False))
    assert exact.at_least == exact.at_most == case.near(truth)
    assert max(enclosed.at_least, truth) == case.near(truth) == min(enclosed.at_most, truth)


def test_curves(case):
    for datum in case.data:
        lo, hi = datum.value - 8 * datum.scale, datum.value + 8 * datum.scale
        curve = case.result.curve(datum, lo, hi)
        for at in (curve.at[:-1] + curve.at[1:]) / 2:
            assert curve(at) == case.near(case.optimum({datum: at}))
        for end, asked in ((curve.at[0], lo), (curve.at[-1], hi)):
            beyond = end + np.sign(asked - end) * 1e-6 * datum.scale
            assert end == asked or abs(case.optimum({datum: beyond})) == INF


def test_slopes(case):
    for datum, slopes in zip(case.data, case.result.slopes(case.data), strict=True):
        for sign, slope, end in ((-1, slopes.down, slopes.lo), (1, slopes.up, slopes.hi)):
            reach = min(abs(end - datum.value) * 0.99, 1e3) if abs(slope) < INF else 1e-6
            at = datum.value + sign * reach
            step = Fraction(at) - Fraction(datum.value)
            assert slope * step == case.near(case.optimum({datum: at}) - case.today)


@pytest.mark.parametrize("exact", [True, False])
def test_gaps(case, exact):
    result = case.analyze(abs_gap=0.25, exact=exact)
    assert "failed" not in " ".join(result.notes)
    ranges = dict(zip(case.data, lps.all_ranges(result), strict=True))

    def check(changes):
        """The straight line has the rounding of the marginals."""
        line = sum(abs(each.marginal * (new - each.value)) for each, new in changes.items())
        assert case.loss(changes) <= 0.25 + 1e-15 * line

    def inside(datum, end):
        """Short of the end by its rounding."""
        reach = (abs(end - datum.value) if abs(end) < INF else 1e6) * (1 - 1e-9) - 4 * np.spacing(abs(datum.value))
        return datum.value + np.sign(end - datum.value) * max(reach, 0)

    for corner in itertools.product(*((inside(datum, own.lo), inside(datum, own.hi)) for datum, own in ranges.items())):
        check(dict(zip(ranges, corner, strict=True)))
    for datum, own in ranges.items():
        for sign, end in ((-1, own.alone_lo), (1, own.alone_hi)):
            check({datum: inside(datum, end)})
            if own.alone_exact and abs(end) < INF:
                assert case.loss({datum: end + sign * 1e-5 * (abs(end) + datum.scale)}) > 0.25
