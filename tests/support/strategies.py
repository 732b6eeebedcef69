"""Random small LPs and polytopes in whole numbers, built around a known optimum."""

import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st

from tests.support.lps import Arrays, optimum

SEEDS = st.integers(0, 2**32 - 1)


def random_lp(seed, degenerate):
    """Every kind of row and variable. Unless degenerate, the optimal basis is unique."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(1, 6)
    while True:
        A = rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < 0.7)
        basic = np.zeros(n + m, dtype=bool)
        basic[rng.permutation(n + m)[:m]] = True
        whole = np.hstack([A, -np.eye(m)])
        if np.linalg.matrix_rank(whole[:, basic]) == m and A.any(axis=0).all():
            break
    x = rng.integers(-3, 8, n)
    values = np.r_[x, A @ x].astype(float)
    least = 0 if degenerate else 1
    below, above = (np.where(rng.random(n + m) < 0.5, np.inf, rng.integers(least, 4, n + m)) for _ in range(2))
    side = np.where(basic, 0, rng.choice([-1, 1], n + m))
    equal = ~basic & (rng.random(n + m) < 0.25)
    below[(side > 0) | equal], above[(side < 0) | equal] = 0, 0
    below[n:][np.isinf(below[n:]) & np.isinf(above[n:])] = 2
    reduced = side * rng.integers(least, 4, n + m)
    sense = int(rng.choice([-1, 1]))
    cost = sense * (reduced[:n] + A.T @ reduced[n:]).astype(float)
    return Arrays(sp.csr_array(A.astype(float)), cost, values - below, values + above, sense)


def small_lps(degenerate=None):
    return st.builds(random_lp, SEEDS, st.booleans() if degenerate is None else st.just(degenerate))


def random_polytope(seed, least_slack=0):
    """(G, s, scale) around the origin."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 6), rng.integers(1, 8)
    G = rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < 0.7)
    return G, rng.integers(least_slack, 12, m), rng.integers(0 if n > 2 else 1, 4, n)


def awkward_lp(seed):
    """A degenerate LP that may also have an implied equality, a ray of no cost, or an objective of 0."""
    lp, rng = random_lp(seed, degenerate=seed % 4 > 0), np.random.default_rng(seed + 1)
    A, cost, lower, upper, n = lp.A.toarray(), lp.cost, lp.lower.copy(), lp.upper.copy(), lp.n
    if rng.random() < 0.4 and len(equal := np.flatnonzero(lower[n:] == upper[n:])):
        row = n + equal[0]
        A, lower, upper = np.vstack([A, -A[equal[0]]]), np.r_[lower, -lower[row]], np.r_[upper, np.inf]
        upper[row] = np.inf
    if rng.random() < 0.3:  # a variable and its opposite, whose costs cancel
        column = rng.integers(-2, 3, len(A)) * (upper[n:] == np.inf)
        A, cost = np.column_stack([A, column, -column]), np.r_[cost, 20 * lp.sense, -20 * lp.sense]
        lower, upper = np.insert(lower, [n, n], 0), np.insert(upper, [n, n], np.inf)
    awkward = Arrays(sp.csr_array(A), cost * (rng.random() > 0.1), lower, upper, lp.sense)
    return lp if optimum(awkward) is None else awkward
