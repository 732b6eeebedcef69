"""Scenarios on badly scaled models, judged in exact fractions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import scipy.sparse as sp

import pyomo_tae as tae
from tests.support import exact, lps
from tests.support.effort import by_effort
from tests.support.models import solve

MODELS = by_effort(40, 40, 1000)
JITTER = Fraction(1, 10**9)


def big_m_model(rng):
    """A small LP with some coefficients and costs up to 1e6, solved, on a vertex that is often degenerate."""
    m, n = rng.integers(2, 6, 2)
    A = rng.integers(-3, 5, (m, n)) * (rng.random((m, n)) < 0.6) * rng.choice([1, 1, 1, 1e4, 1e6], (m, n))
    A[np.arange(m), rng.integers(n, size=m)] = rng.integers(2, 5, m)
    x = rng.integers(0, 4, n) * (rng.random(n) < 0.7)
    slack, sides = rng.choice([0, 0, 2], m), rng.choice([-1, 1], m)
    lower, upper = np.where(sides < 0, A @ x - slack, -np.inf), np.where(sides > 0, A @ x + slack, np.inf)
    cost = rng.integers(-4, 5, n) * rng.choice([1.0, 1, 1, 1e6], n)
    lp = lps.Arrays(sp.csr_array(A), cost, np.r_[np.zeros(n), lower], np.r_[rng.choice([4, 9, 1e6], n), upper])
    return lp, solve(lps.to_pyomo(lp))


def margins(lp, status):
    dual, primal, _ = exact.margins(lp, status)
    return [*dual.values(), *primal]


def jittered(lp, rng):
    """With every number moved in its ninth digit."""

    def moved(numbers):
        return numbers * (1 + float(JITTER) * rng.uniform(0.5, 1, len(numbers)) * rng.choice([-1, 1], len(numbers)))

    A = lp.A.copy()
    A.data = moved(A.data)
    return lps.Arrays(A, moved(lp.cost), moved(lp.lower), moved(lp.upper))


def truth(lp, status, rng):
    """Whether the basis is optimal, or None if only the ninth digit of the data says that it is not."""
    found = margins(lp, status)
    if min(found) >= 0:
        return True
    others = [margins(jittered(lp, rng), status) for _ in range(3)]
    clear = (-margin > max(abs(other[at] - margin) for other in others) for at, margin in enumerate(found))
    return False if any(clear) else None


def large_and_small_changes(lp, result, rng):
    ranges = lps.all_ranges(result)
    large, small = (ranges[at] for at in rng.choice(len(ranges), 2, replace=False))
    way = 1 if large.alone_hi - large.value > large.value - large.alone_lo else -1
    step = min(2.0 ** rng.integers(10, 40), abs((large.alone_hi if way > 0 else large.alone_lo) - large.value) / 2)
    changes = {large: large.value + way * step, small: small.value + rng.choice([-1, 1]) * 2.0 ** -rng.integers(20)}
    return changes, lps.moved(lp, changes)


def extreme_coefficient(lp, result, rng):
    ranges = list(result.coefficient.items())
    (row, column), picked = ranges[rng.integers(len(ranges))]
    value, A = picked.value * 10.0 ** rng.choice([-6, 3, 7, 11]) * rng.choice([1, 1, -1]), lp.A.toarray()
    A[row.index(), column.index()] = value
    return {picked: value}, replace(lp, A=sp.csr_array(A))


def verdicts(draw, vary, seed):
    """For some scenarios of one model: what `what_if` says, what is true, and the changes."""
    rng = np.random.default_rng(seed)
    lp, model = big_m_model(rng)
    result = tae.analyze(model, vary(model))
    status = list(result.basis.values())
    if min(margins(lp, status)) < 0:  # optimal only to the solver's tolerance
        return
    for _ in range(8):
        changes, new = draw(lp, result, rng)
        try:
            expected = truth(new, status, rng)
        except StopIteration:  # there is no pivot
            expected = False
        yield result.what_if(changes), expected, changes


KINDS = {
    "costs and bounds": (
        large_and_small_changes,
        lambda m: [tae.Costs(scale=1), tae.Rhs(scale=1), tae.Bounds(scale=1)],
    ),
    "coefficients": (extreme_coefficient, lambda m: tae.Coefficients(variables=m.x)),
}
