"""Every number in Kim, Jo and Kang's paper."""

import numpy as np
import pytest

import pyomo_tae as tae
from examples import paper
from tests.support.models import INF, SOLVERS, close, joint, solve

COST_ROWS = [[1, -1, 0, 0, 3], [1, 0, -1, 0, 1], [1, 0, 0, -1, 1]]
COSTS = np.array([-2, 1, -1, 0, 0])
RHS_ROWS = [[-1, 0], [-1, -1]]


@pytest.fixture(params=SOLVERS)
def model(request):
    return solve(paper.create_model(), request.param)


def ends(box):
    return np.column_stack([box.lo, box.hi])


def test_example_1_region_s():
    box = tae.expand(paper.A, paper.B, paper.POINT, method="wendell")
    assert box.tolerance == 0.5
    assert ends(box) == close([(1.5, 2.5), (-0.5, 0.5)])


@pytest.mark.parametrize(
    ("point", "gammas"), [((2, 0), (6 / 3, 1 / 2, 12 / 9, 2)), ((1.5, -0.5), (5.5 / 3, 1, 11.5 / 9, 1.5))]
)
def test_example_1_gammas(point, gammas):
    found = [tae.expand([row], [b], point).tolerance for row, b in zip(paper.A, paper.B, strict=True)]
    assert found == close(gammas)


def test_example_1_region_r():
    box = tae.expand(paper.A, paper.B, paper.POINT, method="tae")
    assert ends(box) == close([(0.5, 2.5), (-1.5, 0.5)])
    assert [(step.centre.tolist(), step.half_width) for step in box.steps] == [([2, 0], 0.5), ([1.5, -0.5], 1)]
    assert tae.expand(paper.A, paper.B, (0.5, -1.5)).tolerance < 2


def test_the_optimal_tableau(model):
    result = tae.analyze(model)
    assert result.objective == -12
    assert list(result.values.values()) == close([6, 0, 0, 0, 10])
    assert list(result.reduced_cost.values()) == close([0, 3, 1, 2, 0])
    assert [result.basis[x] for x in model.x.values()] == ["basic", "lower", "lower", "lower", "basic"]


def test_region_t(model):
    result = tae.analyze(model, tae.Costs(), method="wendell")
    assert result.cost_tolerance == close(1 / 3)
    assert joint(*result.cost.values()) == close([(-8 / 3, -4 / 3), (2 / 3, 4 / 3), (-4 / 3, -2 / 3), (0, 0), (0, 0)])


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("wendell", [(-7 / 3, -5 / 3), (2 / 3, 4 / 3), (-4 / 3, -2 / 3), (-1 / 3, 1 / 3), (-1 / 3, 1 / 3)]),
        ("tae", [(-3, -5 / 3), (0, 4 / 3), (-4 / 3, 0), (-1, 1 / 3), (-1, 1 / 3)]),
        ("maximal", [(-INF, -5 / 3), (-2 / 3, INF), (-4 / 3, INF), (-4 / 3, INF), (-INF, 1 / 3)]),
    ],
)
def test_cost_boxes_of_section_4_1(model, method, expected):
    result = tae.analyze(model, tae.Costs(scale=1), method=method)
    assert joint(*result.cost.values()) == close(expected)
    assert result.cost_tolerance == close(1 / 3)


def test_critical_regions_of_section_4_1(model):
    result = tae.analyze(model)
    assert result.cost_region.G.toarray() == close(COST_ROWS)
    assert result.cost_region.s == close([3, 1, 2])
    assert [row.name for row in result.cost_region.rows] == ["x[2]", "x[3]", "x[4]"]
    assert result.rhs_region.G.toarray() == close(RHS_ROWS)
    assert result.rhs_region.s == close([6, 10])


def test_cost_steps_of_section_4_1():
    b = np.array([3, 1, 2]) + COST_ROWS @ COSTS
    first, second = tae.expand(COST_ROWS, b, COSTS, method="tae").steps
    assert [*first.centre, first.half_width] == close([*COSTS, 1 / 3])
    assert [*second.centre, second.half_width] == close([-7 / 3, 2 / 3, -2 / 3, -1 / 3, -1 / 3, 2 / 3])
    assert 2 * first.centre - second.centre == close([-5 / 3, 4 / 3, -4 / 3, 1 / 3, 1 / 3])  # the corner z
    assert b - COST_ROWS @ second.centre == close([4, 2, 7 / 3])
    assert tae.expand(COST_ROWS, b, [-3, 0, 0, -1, -1]).tolerance == close(1)  # the step that is refused


def test_right_hand_side_steps():
    box = tae.expand(RHS_ROWS, [0, 0], [6, 4], method="tae", nmax=2)
    assert [(*step.centre, step.half_width) for step in box.steps] == [(6, 4, 5), (11, 9, 10), (21, 19, 20)]


@pytest.mark.parametrize(
    ("nmax", "expected"), [(0, [(1, 11), (-1, 9)]), (1, [(1, 21), (-1, 19)]), (None, [(1, INF), (-1, INF)])]
)
def test_right_hand_side_regions(model, nmax, expected):
    result = tae.analyze(model, tae.Rhs(scale=1), method="tae", nmax=nmax)
    assert result.rhs_tolerance == 5
    assert joint(*result.rhs.values()) == close(expected)
