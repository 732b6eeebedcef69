"""Leaving out all that the sieve allows changes no range and no limit."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from hypothesis import given

from pyomo_tae.boxes.alone import RatioTest
from pyomo_tae.boxes.methods import Method, fit
from pyomo_tae.boxes.polyhedron import Polyhedron
from pyomo_tae.boxes.sieve import Sievable
from tests.support.models import close
from tests.support.strategies import SEEDS


@given(SEEDS)
def test_the_sieve_keeps_all_that_matters(seed):
    rng, n = np.random.default_rng(seed), 8
    G = rng.normal(size=(40, n)) * (rng.random((40, n)) < 0.5)
    s = rng.uniform(1, 9, 40) * (rng.random(40) < 0.95)
    scale, dropped = rng.uniform(1, 2, n) * (np.arange(n) < 5), []

    def sieved(sieve):
        for row in np.argsort(~sieve.tied, kind="stable"):
            lower, upper = sieve.limits(np.arange(n))
            matters = (G[row] * sieve.weight[row] < lower) | (G[row] * sieve.weight[row] > upper)
            dropped.extend(np.flatnonzero(G[row] * ~matters))
            yield np.array([row]), sp.csr_array(G[[row]] * matters)

    whole = Polyhedron.from_matrix(sp.csr_array(G), s)
    tests = RatioTest(s, n), RatioTest(s, n)
    expected, found = (
        fit(region, scale, np.full(2 * n, np.inf), Method(), alone)
        for region, alone in zip((whole, replace(whole, blocks=Sievable(whole.blocks, sieved))), tests, strict=True)
    )
    assert dropped
    assert found.level == close(expected.level)
    assert (found.row == expected.row).all()
    assert (tests[0].reach == tests[1].reach).all()
    assert (tests[0].row == tests[1].row).all()
