"""The three boxes against their definitions in exact fractions."""

from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import pyomo_tae as tae
from pyomo_tae.boxes import filling, polyhedron
from pyomo_tae.boxes.methods import Method, fit
from tests.support import exact
from tests.support.effort import by_effort
from tests.support.models import INF, close
from tests.support.strategies import SEEDS, random_polytope


def in_face_order(level, n):
    return [level[j, sign] for sign in (-1, 1) for j in range(n)]


def levels(G, s, scale, caps, method):
    n = len(scale)
    cap = np.array([caps.get((j, sign), INF) for sign in (-1, 1) for j in range(n)], dtype=float)
    region = polyhedron.Polyhedron.from_matrix(sp.csr_array(G.astype(float)), s.astype(float))
    return fit(region, scale.astype(float), cap, method)


def random_caps(seed, n):
    rng = np.random.default_rng(seed)
    return {(j, sign): Fraction(int(rng.integers(0, 9)), 4) for j in range(n) for sign in (-1, 1) if rng.random() < 0.4}


@given(SEEDS, st.booleans())
def test_maximal_and_wendell(seed, capped):
    G, s, scale = random_polytope(seed)
    n = len(scale)
    caps = random_caps(seed, n) if capped else {}
    level, tolerance = exact.fill(G.tolist(), s.tolist(), scale.tolist(), caps)
    assert levels(G, s, scale, caps, Method()).level == close(in_face_order(level, n))
    cube = {face: min(tolerance, caps.get(face, INF)) if scale[face[0]] else 0 for face in level}
    found = levels(G, s, scale, caps, Method("wendell"))
    assert found.level == close(in_face_order(cube, n))
    assert found.tolerance == close(tolerance)
    if not capped:
        assert tolerance == min(exact.gammas(G.tolist(), s.tolist(), scale.tolist()))


@given(SEEDS, st.sampled_from([lambda i: 2, lambda i: Fraction(5, 4), lambda i: (i + 1) ** 2]), st.integers(0, 6))
def test_tae_is_the_papers_algorithm(seed, kappa, nmax):
    G, s, scale = random_polytope(seed)
    cubes = exact.algorithm_tae(G.tolist(), s.tolist(), scale.tolist(), kappa, nmax)
    box = tae.expand(G, s, np.zeros(len(scale)), method="tae", scale=scale, kappa=kappa, nmax=nmax)
    assert [step.half_width for step in box.steps] == close([width for _, width in cubes])
    for step, (centre, _) in zip(box.steps, cubes, strict=True):
        assert step.centre == close(centre * scale)
    centre, width = cubes[-1]
    for found, sign in ((box.lo, -1), (box.hi, 1)):
        assert found == close(
            [(at + sign * width) * w if w else 0 for at, w in zip(centre, scale.tolist(), strict=True)]
        )


@given(SEEDS, st.booleans())
def test_the_exact_cube_fits_and_cannot_grow(seed, capped):
    G, s, scale = random_polytope(seed, least_slack=1)
    n = len(scale)
    caps = random_caps(seed, n) if capped else {}
    found, cube = (levels(G, s, scale, caps, method) for method in (Method("tae", "exact"), Method("wendell")))
    pressure = np.hstack([np.maximum(-G, 0), np.maximum(G, 0)]) * np.tile(scale, 2)
    cap = np.array([caps.get((j, sign), INF) for sign in (-1, 1) for j in range(n)], dtype=float)

    def fits(level):
        return (pressure @ np.minimum(np.minimum(level, cap), 1e12) <= s + 1e-9).all()

    assert fits(found.level)
    assert (found.level >= cube.level).all()
    assert (found.level <= cap).all()
    if found.half_widths[-1] < INF:
        far = np.r_[found.corner > 0, found.corner < 0]
        assert not fits(found.level + 1e-6 * far)


@pytest.mark.parametrize("shape", by_effort(["dense"], ["dense", "sparse", "chain"]))
def test_large_polytopes_whatever_fits_in_memory(shape):
    """Large enough for the tightest rows to go first, and with so little memory that rows must wait."""
    rng = np.random.default_rng(5)
    if shape == "chain":
        G, s = np.tril(np.ones((110, 110), dtype=int)), np.cumsum(np.arange(1, 111))
    else:
        size, share = ((150, 40), 0.9) if shape == "dense" else ((1500, 60), 0.06)
        G = rng.integers(-5, 6, size) * (rng.random(size) < share)
        s = rng.integers(1, 500, size[0]) * (np.arange(size[0]) != 7)
    n = G.shape[1]
    scale, caps = np.ones(n, dtype=int), {} if shape == "chain" else random_caps(1, n // 3)
    level, tolerance = exact.fill(G.tolist(), s.tolist(), scale.tolist(), caps)
    for kept in (1 << 24, 3000, 200):
        with patch.object(filling, "KEPT_ENTRIES", kept), patch.object(polyhedron, "BLOCK_ENTRIES", 500):
            found = levels(G, s, scale, caps, Method())
        assert found.level == close(in_face_order(level, n))
        assert found.tolerance == close(tolerance)


def test_a_weak_entry_in_a_tied_row_is_not_undercut_by_cancellation():
    box = tae.expand([[0.1, 1e-18], [0.3, 0]], [0.1, 0.3], [0, 0])
    assert box.hi[0] == close(1)
    assert box.hi[1] >= box.tolerance
