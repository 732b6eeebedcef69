import numpy as np
import pytest
import scipy.sparse as sp

import pyomo_tae as tae
from examples.paper import POINT, A, B
from tests.support.models import INF, close


@pytest.mark.parametrize("form", [list, np.array, sp.csr_array, sp.coo_matrix, sp.csc_array])
def test_any_matrix_will_do(form):
    box = tae.expand(form(A), B, POINT)
    assert [*box.lo, *box.hi] == close([-0.75, -2, 2.5, 0.5])
    assert box.steps == ()


def test_the_given_matrix_is_left_alone():
    matrix = sp.csr_array(([1.0, 0.0], [0, 1], [0, 2]), shape=(1, 2))
    tae.expand(matrix, [1], [0, 0])
    assert matrix.nnz == 2


@pytest.mark.parametrize("method", ["maximal", "wendell", "tae"])
@pytest.mark.parametrize(("matrix", "b"), [(np.zeros((0, 2)), []), ([[0, 0]], [0]), ([[1, 1]], [INF])])
def test_nothing_limits(method, matrix, b):
    box = tae.expand(matrix, b, [1, 2], method=method, scale=[1, 0])
    assert [*box.lo, *box.hi, box.tolerance] == [-INF, 2, INF, 2, INF]


@pytest.mark.parametrize("kappa", [2, "exact", lambda step: 2**step])
def test_unbounded_expansion_is_truly_infinite(kappa):
    box = tae.expand([[-1, -1]], [0], [1, 1], method="tae", kappa=kappa)
    assert [*box.lo, *box.hi, box.steps[-1].half_width] == [0, 0, INF, INF, INF]


def test_a_point_on_the_boundary():
    arguments = [[1, 1]], [0.3], [0.1, 0.2]  # 0.1 + 0.2 exceeds 0.3 by rounding
    assert tae.expand(*arguments, method="tae").hi.tolist() == [0.1, 0.2]
    assert tae.expand(*arguments).lo.tolist() == [-INF, -INF]


def test_relative_scale():
    assert tae.expand([[1, 1]], [8], [1, 3], scale="relative").hi == close([2, 6])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"point": [3, 1]}, "outside the polytope: row 1 .* by 1"),
        ({"point": [1, 2, 3]}, r"point has shape \(3,\), but A has 2 columns"),
        ({"b": [1, 2]}, r"b has shape \(2,\), but A has 4 rows"),
        ({"A": [1, 2]}, "must be a matrix"),
        ({"A": [[1, 2], [3]]}, "A is not an array of numbers"),
        ({"A": [[np.nan, 1]] * 4}, "A contains NaN"),
        ({"b": [2, 3, np.nan, 2]}, r"b\[2\] is nan"),
        ({"point": [INF, 0]}, r"point\[0\] is inf"),
        ({"scale": [1, -1]}, r"scale\[1\] is negative"),
        ({"scale": [1, 1, 1]}, "scale has shape"),
        ({"method": "best"}, "method='best' is unknown"),
        ({"kappa": 1}, "kappa is 1, but only a finite step length above 1"),
        ({"kappa": "fast"}, "kappa is 'fast'"),
        ({"kappa": lambda step: 3 - step, "method": "tae"}, r"kappa\(2\) is 1"),
        ({"nmax": -1}, "nmax=-1"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(tae.AnalysisError, match=message):
        tae.expand(**({"A": A, "b": B, "point": POINT} | changes))
