import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support import large_models
from tests.support.kiln import kiln
from tests.support.models import INF, alone, close, flat, joint, solve, two_products


@pytest.fixture(scope="module")
def net():
    model = solve(large_models.transport(3))
    model.part = pyo.Block()
    model.part.first = pyo.Reference(model.ship[0, :])
    model.part.again = pyo.Reference(model.ship[0, :])
    return model


@pytest.mark.parametrize(
    ("choose", "expected"),
    [
        (lambda m: [m.ship], [(i, j) for i in range(3) for j in range(3)]),
        (lambda m: [m.ship[2, 1], m.ship[0, 0]], [(0, 0), (2, 1)]),
        (lambda m: [m.ship[:, 1]], [(0, 1), (1, 1), (2, 1)]),
        (lambda m: [m.part.first], [(0, 0), (0, 1), (0, 2)]),
        (lambda m: [m.part], [(0, 0), (0, 1), (0, 2)]),
        (lambda m: [[m.ship[1, 1], m.ship[1, 2]]], [(1, 1), (1, 2)]),
    ],
)
def test_ways_to_name_components(net, choose, expected):
    selection = tae.Costs(*choose(net))
    for _ in range(2):  # a selection can be used again
        result = tae.analyze(net, selection)
        assert [variable.index() for variable in result.cost] == expected
        assert not result.rhs


def test_what_is_not_named_widens_the_rest():
    m = solve(two_products())
    assert joint(tae.analyze(m, tae.Costs(m.y)).cost[m.y]) == close([0, 3])


def test_scales_share_out_the_room():
    m = solve(two_products())  # the costs have 1 between them
    result = tae.analyze(m, [tae.Costs(m.x, scale=3), tae.Costs(m.y, scale=1)])
    assert [result.cost[m.x].lo, result.cost[m.y].hi, result.cost_tolerance] == close([2.25, 2.25, 0.25])


def test_scales_by_index(net):
    result = tae.analyze(net, tae.Costs(net.part.first, scale={0: 0, 1: "relative", 2: 7}))
    assert [r.scale for r in result.cost.values()] == [0, result.cost[net.ship[0, 1]].value, 7]


def test_a_held_datum_keeps_its_single_range_and_is_not_called_tight():
    m = solve(two_products())
    result = tae.analyze(m, [tae.Costs(m.x, scale=0), tae.Costs(m.y)])
    held = result.cost[m.x]
    assert [*joint(held), *alone(held), held.lo_limit, held.lo_reason] == [3, 3, 2, INF, None, "held"]
    assert result.cost[m.y].hi == 3
    assert [line.split()[0] for line in str(result).splitlines() if line.startswith(("x ", "y "))] == ["y", "x"]


@pytest.mark.parametrize(
    ("method", "x_range", "y_range"),
    [("maximal", (2.9, 50), (0, 2.9)), ("wendell", (2.9, 4.35), (1.1, 2.9)), ("tae", (2.9, 50), (0, 2.9))],
)
def test_room_beyond_a_known_limit_goes_to_the_others(method, x_range, y_range):
    m = solve(two_products())
    vary = [tae.Costs(m.x, within=(2.9, 50 if method != "tae" else 5)), tae.Costs(m.y, within=(None, None))]
    result = tae.analyze(m, vary, method=method, kappa="exact")
    assert joint(*result.cost.values()) == close([(2.9, 5) if method == "tae" else x_range, y_range])
    assert result.cost_tolerance == close(0.45)
    x = result.cost[m.x]
    assert (x.lo, x.lo_limit, x.alone_lo) == (2.9, None, 2)
    assert "known limit" in x.lo_reason
    assert "stops at its known limit" in flat(result)


def test_a_known_limit_lifts_a_tie():
    m = two_products()
    m.wood.set_value(m.x + 3 * m.y <= 6)
    solve(m)
    assert tae.analyze(m, tae.Rhs()).rhs_tolerance == 0
    wood = tae.analyze(m, tae.Rhs(m.wood, within=(6, None)))
    assert wood.rhs_tolerance > 0 or wood.basis[m.wood] != "basic"


def test_limits_by_index_for_bounds_and_rows(net):
    value = net.demand[1].lb
    result = tae.analyze(net, tae.Rhs(net.demand, within={1: (value, value)}))
    assert joint(result.rhs[net.demand[1]]).tolist() == [value, value]
    assert result.rhs[net.demand[0]].lo < net.demand[0].lb
    m = solve(two_products())
    assert joint(tae.analyze(m, tae.Bounds(m.x, scale=1, within=(-1, 3.5))).ub[m.x]) == close([1.5, 3.5])


@pytest.mark.parametrize(
    ("vary", "remedy"),
    [
        (lambda m: tae.Rhs(m.stock), r"use Params\(stock\)\.$"),
        (lambda m: tae.Costs(m.rate), r"use Params\(rate\)\. Declare it with mutable=True"),
        (lambda m: tae.Bounds(m.rate[1]), "plain number. Declare it with mutable=True, and use Params"),
        (lambda m: tae.Rhs(m.pinned), r"fixed variable, use Params\(pinned\)"),
        (lambda m: tae.Rhs(m.b), r"Costs\(b\), Bounds\(b\)"),
        (lambda m: tae.Params(m.clay), r"use Rhs\(clay\)"),
        (lambda m: tae.Costs(m.gain), r"use Costs\(\)"),
    ],
)
def test_a_component_of_the_wrong_type_is_pointed_to_its_selection(vary, remedy):
    m = kiln()
    m.stock, m.rate, m.pinned = pyo.Param(initialize=86, mutable=True), pyo.Param([1], initialize=2), pyo.Var()
    m.pinned.fix(1)
    with pytest.raises(tae.SelectionError, match=remedy):
        tae.analyze(m, vary(m))
