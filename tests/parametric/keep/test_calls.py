"""keep= with every kind of datum and option, and what it refuses."""

import itertools
import signal
import threading

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae.common import deadline
from tests.support.effort import by_effort
from tests.support.large_models import depots
from tests.support.models import solve
from tests.support.sites import by_hand, two_sites


@pytest.fixture
def m():
    return by_hand(two_sites(), site=0)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda m: {"keep": []}, tae.SelectionError, "names no variable"),
        (lambda m: {"keep": tae.AtLeast()}, tae.SelectionError, "AtLeast names nothing"),
        (lambda m: {"keep": "open"}, tae.SelectionError, "keep='open' is no variable.*keep=model.open"),
        (lambda m: {"keep": m.need}, tae.SelectionError, "keep= takes variables and blocks, but was given need"),
        (lambda m: {"keep": True}, tae.SelectionError, "keep= takes variables"),
        (lambda m: {"keep": two_sites().open}, tae.SelectionError, "belongs to another model"),
        (lambda m: {"keep": m.open, "integers": "fix"}, tae.OptionError, "Leave integers= out"),
        (
            lambda m: {"keep": m.open, "vary": tae.Coefficients(m.room)},
            tae.OptionError,
            r"'open\[0\] in room\[0\]' is a coefficient",
        ),
        (lambda m: {}, tae.ModelError, 'Pass keep="integers"'),
    ],
)
def test_a_bad_call_is_refused_and_leaves_the_model_alone(m, call, error, message):
    before = list(m.component_objects())
    with pytest.raises(error, match=message):
        tae.analyze(m, **call(m))
    assert list(m.component_objects()) == before


def test_models_that_cannot_be_kept(m):
    m.spare = pyo.Var(initialize=0)
    with pytest.raises(tae.SelectionError, match="'spare' in keep= is in neither"):
        tae.analyze(m, keep=m.spare)
    m.product = pyo.Constraint(expr=m.open[0] * m.ship[1] <= 5)
    with pytest.raises(tae.ModelError, match="'product' is nonlinear"):
        tae.analyze(m, keep=m.open)
    m.product.deactivate()
    m.either = pyo.SOSConstraint(var=m.ship, sos=1)
    with pytest.raises(tae.ModelError, match=r"'either' is an SOS constraint.*binary variables"):
        tae.analyze(m, keep=m.open)
    m.either.deactivate()
    m.open.fix()
    with pytest.raises(tae.SelectionError, match="has no integer variable"):
        tae.analyze(m, keep="integers")


def test_too_many_moving_data_are_refused_but_the_costs_of_binaries_do_not_count():
    m = solve(depots(7, 3))
    with pytest.raises(tae.OptionError, match=r"7 moving data, such as 'ship\[0,0\]'.*exact=True"):
        tae.analyze(m, tae.Costs(m.open, m.ship[:, 0]), keep=m.open)
    assert all(each.exact for each in tae.analyze(m, keep=m.open, gap=0.01).cost.values())


def test_a_report_with_fixed_integers_points_to_keep(m):
    assert 'keep="integers"' in str(tae.analyze(m, integers="fix"))


def test_a_row_of_nothing_but_integers_and_the_bound_of_an_integer_move(m):
    m.budget = pyo.Constraint(expr=10 * m.open[0] + 105 * m.open[1] <= 100)
    m.freight = 2  # the second site would now save 85, but is beyond the budget
    budget = tae.analyze(m, tae.Rhs(m.budget), keep=m.open, gap=0.01).rhs[m.budget]
    assert (budget.lo, budget.hi) == pytest.approx((10, 105), abs=0.01)
    assert budget.hi < 105

    m.budget.deactivate()
    m.permit = pyo.Param(initialize=0.8, mutable=True)
    m.open[1].setub(m.permit)
    result = tae.analyze(m, tae.Params(m.permit), keep=m.open, gap=0.01)
    assert 0.999 < result.param[m.permit].hi < 1
    assert result.what_if({result.param[m.permit]: 1.5}).loss == pytest.approx(85)


def test_the_bound_of_a_variable_that_is_kept(m):
    m.ship[0].setub(12)
    bound = tae.analyze(m, tae.Bounds(m.ship[0]), keep=[m.open, m.ship[0]]).ub[m.ship[0]]
    assert (bound.lo, bound.lo_limit) == (pytest.approx(10), m.ship[0])


def build(freight=1.0, rate=0.1, room=100.0):
    """The rents are curved in the rate, and the room is an entry of the matrix."""
    return two_sites(rents=(1000 * rate**2, 105), freights=(10 * freight, freight), room=(room, 100))


def test_inputs_that_are_held_are_answered_for_by_building_again():
    m = solve(build())
    result = tae.analyze(m, tae.Inputs(build), keep=m.open, gap=0.01)
    freight, rate, room = result.input.values()
    assert (freight.hi, rate.held, room.held) == (pytest.approx(96.1 / 90), True, True)
    scenario = result.what_if({rate: 0.2})
    assert (scenario.objective, scenario.kept_objective, scenario.holds) == (
        pytest.approx(115),
        pytest.approx(140),
        False,
    )
    assert result.what_if({room: 5}).kept_objective is None
    curve = result.curve(rate, 0.05, 0.2, points=5)
    assert curve.kept_objective == pytest.approx(100 + 1000 * curve.at**2)
    assert curve.objective == pytest.approx(np.minimum(curve.kept_objective, 115))


def test_an_input_that_bends_shortens_the_one_tolerance():
    def capped(freight=1.0, demand=10.0):
        return two_sites(freights=(10 * freight, freight), demand=min(demand, 10.25))

    m = solve(capped())
    result = tae.analyze(m, tae.Inputs(capped, within={"freight": (0.5, 2)}), keep=m.open, gap=0.01)
    assert result.cost_tolerance == result.rhs_tolerance == pytest.approx(0.025, abs=1e-4)
    freight = result.input["freight"]
    assert freight.hi <= 96.1 / 9 / 10.25
    assert not freight.exact  # with less demand, it could have gone further


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.NonNegativeReals])
def test_a_price_in_a_total_counts_as_a_cost(m, domain):
    m.transport, m.rent = pyo.Var(within=domain), pyo.Var(within=domain)
    m.transport_is = pyo.Constraint(expr=m.transport == m.freight * (10 * m.ship[0] + m.ship[1]))
    m.rent_is = pyo.Constraint(expr=m.rent == 10 * m.open[0] + 105 * m.open[1])
    m.cost.set_value(m.transport + m.rent)
    result = tae.analyze(solve(m), tae.Params(m.freight, m.demand), keep=m.open, gap=0.01)
    assert result.tolerance == pytest.approx(1 / 30, rel=1e-6)
    assert result.what_if({result.param[m.freight]: 2}).values[m.transport] == pytest.approx(20)
    curve = result.curve(result.param[m.freight], 0.5, 2)
    assert (curve.objective[-1], curve.kept_objective[-1], curve.values[m.transport][-1]) == pytest.approx(
        (125, 210, 20)
    )
    assert tae.analyze(m, keep=m.open).tolerance == pytest.approx(5 / 115)
    if domain is pyo.NonNegativeReals:  # a negative price would take the total past its bound
        assert tae.analyze(m, tae.Params(m.freight, within=(-2, 2)), keep=m.open).param[m.freight].lo >= 0


def test_a_time_limit_leaves_what_is_proved(m, monkeypatch):
    """The clock moves by one second each time that it is read."""
    vary, ticks = tae.Params(m.freight, m.demand), itertools.count()
    whole = tae.analyze(m, vary, keep=m.open, gap=0.01)
    monkeypatch.setattr(deadline, "time", type("Clock", (), {"monotonic": staticmethod(lambda: next(ticks))}))
    tolerances = set()
    for limit in range(0, 140, by_effort(20, 5)):
        result = tae.analyze(m, vary, keep=m.open, gap=0.01, time_limit=limit)
        tolerances.add(result.tolerance)
        for own, full in zip(result.param.values(), whole.param.values(), strict=True):
            assert full.alone_lo <= own.alone_lo <= own.lo <= own.value <= own.hi <= own.alone_hi <= full.alone_hi
            assert full.lo <= own.lo <= own.hi <= full.hi
            assert own == full or any("time limit" in note for note in result.notes)
    assert tolerances == {0, whole.tolerance}


def test_a_time_limit_leaves_true_bounds_on_the_regret(m, monkeypatch):
    """With both 20% higher, the second site saves 90 * 1.2**2 - 95."""
    vary, ticks, worst = tae.Params(m.freight, m.demand), itertools.count(), 34.6
    result = tae.analyze(m, vary, keep=m.open, time_limit=0)
    monkeypatch.setattr(deadline, "time", type("Clock", (), {"monotonic": staticmethod(lambda: next(ticks))}))
    regrets = [result.regret(0.2, time_limit=limit) for limit in (*range(0, 20, by_effort(6, 1)), 1000)]
    for regret in regrets:
        assert regret.at_least - 1e-6 <= worst <= regret.at_most + 1e-6
        assert regret.at_most == pytest.approx(regret.at_least) or "time limit" in str(regret)
    assert (regrets[0].at_least, regrets[0].at_most) == (0, np.inf)
    assert (regrets[-1].at_least, regrets[-1].at_most) == pytest.approx((worst, worst))


def test_ctrl_c_ends_the_search_and_leaves_no_trace(ctrl_c):
    m, threads = solve(depots(10, 40)), set(threading.enumerate())
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        [tae.analyze(m, tae.Costs(together=True), keep=m.open, gap=0.01) for _ in itertools.count()]
    timer.join()
    for thread in set(threading.enumerate()) - threads:  # a solve that went on would keep its thread
        thread.join(5)
        assert not thread.is_alive()


@pytest.mark.parametrize("name", ["glpk", "cbc"])
def test_after_another_solver(name):
    m = solve(two_sites(), name)
    assert tae.analyze(m, tae.Params(), keep=m.open, gap=0.01).tolerance == pytest.approx(1 / 30, rel=1e-6)
