"""Solves with a kernel in block-triangular order, against NumPy's dense ones."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import structural_rank

from pyomo_tae.lp.inverse import ordering, stages, triangular
from pyomo_tae.lp.inverse.factor import Factor, SingularError
from tests.support.models import INF, close
from tests.support.strategies import SEEDS


def hidden_blocks(seed, sizes):
    """A well-conditioned, block-triangular matrix with its rows and columns shuffled."""
    rng, k = np.random.default_rng(seed), sum(sizes)
    K = np.tril(rng.uniform(-1, 1, (k, k)) * (rng.random((k, k)) < 2 / k), -1)
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        K[end - size : end, end - size : end] = rng.uniform(1, 3) * np.linalg.qr(rng.normal(size=(size, size)))[0]
    return K[rng.permutation(k)][:, rng.permutation(k)]


SIZES = st.lists(st.sampled_from([1, 1, 1, 1, 2, 3, 7]), min_size=1, max_size=25)


@given(SEEDS, SIZES)
def test_the_finest_blocks_are_found(seed, sizes):
    K = hidden_blocks(seed, sizes)
    blocks = ordering.block_order(sp.csr_array(K))
    assert sorted(np.bincount(blocks.label)) == sorted(sizes)
    assert K[np.arange(len(K)), blocks.column].all()


@given(SEEDS, SIZES, st.booleans(), st.booleans())
def test_every_kind_of_solve(seed, sizes, transposed, fast_kernel):
    K, rng = hidden_blocks(seed, sizes), np.random.default_rng(seed)
    B = rng.normal(size=(len(K), 5)) * (rng.random((len(K), 5)) < 0.3)
    expected = np.linalg.solve(K.T if transposed else K, B)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(triangular, "can_substitute", lambda: fast_kernel)
        patch.setattr(stages, "_WIDE", 3)
        patch.setattr(stages, "_RUN", 4)
        factor = pickle.loads(pickle.dumps(Factor(sp.csr_array(K))))
        assert factor.solve(B[:, 0], transposed) == close(expected[:, 0])
        assert factor.solve(B, transposed) == close(expected)
        assert factor.solve_rows(sp.csr_array(B.T), transposed) == close(expected)
        assert factor.solve_sparse(sp.csr_array(B), INF, transposed).toarray() == close(expected)


def test_a_sparse_solve_keeps_to_its_limit():
    chain = sp.csr_array(np.eye(600) - np.eye(600, k=-1))  # deeper than depths are counted
    identity = sp.eye_array(600, format="csr")
    assert (Factor(chain).solve_sparse(identity, INF).toarray() == np.tri(600)).all()
    assert Factor(chain).solve_sparse(identity, 600 * 601 / 2 - 1) is None


def test_the_inverse_of_a_tree_is_sparse():
    k = 3000
    child = np.arange(1, k)
    K = sp.eye_array(k, format="csr") - sp.csr_array((np.ones(k - 1), ((child - 1) // 10, child)), shape=(k, k))
    inverse = Factor(K).solve_sparse(sp.eye_array(k, format="csr"), INF)
    assert inverse.nnz < 5 * k
    assert abs(K @ inverse - sp.eye_array(k)).max() == 0


@given(SEEDS, st.floats(0.02, 0.15))
def test_peeling_agrees_with_a_plain_matching(seed, density):
    rng = np.random.default_rng(seed)
    pattern = (rng.random((30, 30)) < density / 2) | (np.eye(30, dtype=bool) & (rng.random(30) < 0.97))
    pattern = pattern[rng.permutation(30)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ordering, "_FEW_ROWS", 1)
        column = ordering.pairing(sp.csr_array(pattern, dtype=float))
    if structural_rank(sp.csr_array(pattern, dtype=float)) < 30:
        assert column is None
    else:
        assert sorted(column) == list(range(30))
        assert pattern[np.arange(30), column].all()


def test_components_in_another_order_make_one_block(monkeypatch):
    K, components = hidden_blocks(0, [1, 3, 1, 1, 2, 1]), ordering.connected_components
    monkeypatch.setattr(ordering, "connected_components", lambda *a, **k: (6, 5 - components(*a, **k)[1]))
    assert not ordering.block_order(sp.csr_array(K)).label.any()
    assert Factor(sp.csr_array(K)).solve(np.ones(9)) == close(np.linalg.solve(K, np.ones(9)))


@pytest.mark.parametrize("K", [[[1, 2], [2, 4]], [[1, 0], [1, 0]], [[1, 2, 3], [4, 5, 6]]])
def test_what_is_no_basis(K):
    with pytest.raises(SingularError):
        Factor(sp.csr_array(K, dtype=float))
