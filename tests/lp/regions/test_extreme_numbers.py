"""Computed data with rounding in place of zeros, and big-M data."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp

import pyomo_tae as tae
from tests.support import lps
from tests.support.models import alone, close, joint, solve, two_products


def power_flow(seed, buses=12):
    """A DC dispatch on a nearly radial grid, whose flow factors come from an inverse and so hold rounding."""
    rng = np.random.default_rng(seed)
    lines = [(rng.integers(k), k) for k in range(1, buses)] + [(0, buses - 1), (1, buses - 2)]
    incidence = np.array([np.eye(buses)[a] - np.eye(buses)[b] for a, b in lines])[:, 1:]
    weighted = rng.uniform(5, 20, len(lines))[:, None] * incidence
    factors = np.hstack([np.zeros((len(lines), 1)), weighted @ np.linalg.inv(incidence.T @ weighted)])
    load, limit = rng.uniform(5, 20, buses), rng.uniform(10, 40, len(lines))
    flow = np.round(factors @ load, 6)
    lower, upper = np.r_[np.zeros(buses), load.sum(), flow - limit], np.r_[np.full(buses, 60), load.sum(), flow + limit]
    return lps.Arrays(sp.csr_array(np.vstack([np.ones(buses), factors])), rng.uniform(10, 90, buses), lower, upper)


@pytest.mark.parametrize("seed", range(8))
def test_rounding_in_the_matrix_changes_no_range(seed):
    noisy = power_flow(seed)
    dense = noisy.A.toarray()
    clean = replace(noisy, A=sp.csr_array(np.where(np.abs(dense) > 1e-12, dense, 0)))
    assert clean.A.nnz < noisy.A.nnz
    found, expected = (lps.all_ranges(tae.analyze(solve(lps.to_pyomo(lp)))) for lp in (noisy, clean))
    assert alone(*found) == close(alone(*expected), 1e-7)
    assert joint(*found) == close(joint(*expected), 1e-7)


@pytest.mark.parametrize("noise", [1e-9, 1e-14, 5.5e-17])
def test_a_row_that_is_mostly_rounding(noise):
    m = two_products()
    m.z = pyo.Var(bounds=(0, 5))
    m.profit.expr += m.z
    m.most = pyo.Constraint(expr=m.z + noise * m.x + noise * m.y <= 3)
    result = tae.analyze(solve(m))
    assert [*alone(result.rhs[m.most]), result.objective] == close([0, 5, 14], 1e-8)


def test_a_cost_that_is_only_rounding_opens_no_ray():
    m = solve(two_products())
    m.idle = pyo.Var(bounds=(0, None), initialize=0)
    m.profit.expr += 5.5e-17 * m.idle
    assert not tae.analyze(m).moved


@pytest.mark.parametrize("big", [1e6, 1e9, 1e12, 1e15, 1e20, 1e30])
def test_big_m_data_never_end_beyond_the_truth(big):
    m = solve(two_products())  # y is 1, and a unit of z would be worth 2
    m.y.setub(big)
    m.z = pyo.Var(bounds=(0, None), initialize=0)
    m.profit.expr -= big * m.z
    m.labour.set_value(m.x + m.y - m.z <= 4)
    result = tae.analyze(m, [tae.Bounds(m.y), tae.Costs(m.z)])
    most, penalty = result.ub[m.y], result.cost[m.z]
    assert most.alone_lo == 1
    assert 1 - 1e-6 <= most.lo <= 1 + 1e-14 * big
    assert -2 - 1e-14 * big <= penalty.hi <= penalty.alone_hi <= -2 + 1e-6
    assert result.what_if({most: 1.005}).holds
    assert not result.what_if({most: 0.995}).holds
    assert not result.what_if({penalty: -1.995}).holds
