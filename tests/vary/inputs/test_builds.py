"""What builds find: directions, inputs that must be held, and bends further out."""

import gc
import math
import weakref

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest

import pyomo_tae as tae
from tests.support.large_models import depots
from tests.support.models import INF, alone, close, flat, joint, objective, printed, solve
from tests.vary.inputs.grid import analysed, builds, grid, said


def test_ranges_by_hand_and_the_model_is_untouched():
    model = solve(grid())
    before = printed(model)
    result = tae.analyze(model, tae.Inputs(grid, "gas", "wind", "demand"))
    gas, wind, demand = result.input.values()
    assert alone(gas, wind, demand) == close([[20, 200], [-INF, 30], [60, 140]])
    assert joint(gas, wind) == close([[24, 200], [-INF, 24]])
    assert [gas.marginal, wind.marginal, demand.marginal] == close([40, 60, 30])
    assert (gas.kind, gas.name, gas.component, gas.exact) == ("input", "gas", None, True)
    assert gas == result.input["gas"] != wind
    assert printed(model) == before
    assert "checked by builds, not proved" in flat(str(result))


def test_few_builds_and_one_model_at_a_time():
    alive, most = weakref.WeakSet(), []

    def build(gas=30.0, wind=20.0, demand=100.0, rate=0.1):
        most.append(len(alive))
        alive.add(model := grid(gas, wind + (rate - 0.1) ** 2 + (rate - 0.1), demand))
        return model

    gc.collect()
    tae.analyze(solve(grid()), tae.Inputs(build))
    assert len(most) <= 2 * 4 + 5
    assert max(most) == len(alive) == 0


def test_the_depots_have_the_directions_of_their_integers_too():
    model = solve(depots())
    result = tae.analyze(model, tae.Inputs(depots), integers="fix")
    assert list(result.input) == ["freight", "rent", "growth"]
    for name, datum in result.input.items():
        moved = depots(**{name: 1.01})
        for site, variable in moved.open.items():
            variable.fix(round(model.open[site].value))
        assert 0.01 * datum.marginal == close(objective(solve(moved)) - result.objective)


@pytest.mark.parametrize("times_a_variable", [False, True])
def test_the_declared_bound_of_an_integer_and_its_coefficient(times_a_variable):
    def build(fleet=5.0, load=10.0):
        m = pyo.ConcreteModel()
        m.vans, m.sent = pyo.Var(within=pyo.NonNegativeIntegers, bounds=(0, fleet)), pyo.Var(bounds=(0, 28))
        m.gain = pyo.Objective(expr=m.sent - m.vans, sense=pyo.maximize)
        m.room = pyo.Constraint(expr=m.sent <= load * m.vans)
        if times_a_variable:
            m.curved = pyo.Constraint(expr=m.vans * m.sent <= 100)
        return m

    model = build()
    model.vans.value, model.sent.value = 3, 28
    result = tae.analyze(model, tae.Inputs(build), integers="fix")
    assert alone(*result.input.values()) == close([[3, INF], [28 / 3, INF]])


def test_indices_that_are_made_anew_and_a_variable_that_is_absent_today():
    class Node:
        def __init__(self, label):
            self.label = label

        def __repr__(self):
            return self.label

    def build(credit=0.0, demand=5.0):
        nodes, m = [Node("a"), Node("b")], pyo.ConcreteModel()
        m.make, m.sell = pyo.Var(nodes, bounds=(0, 4)), pyo.Var(bounds=(0, 7))
        m.block = pyo.Block(nodes)
        m.block[nodes[0]].meet = pyo.Constraint(expr=sum(m.make.values()) >= demand)
        m.cost = pyo.Objective(expr=m.make[nodes[0]] + 2 * m.make[nodes[1]] - (credit * m.sell if credit else 0))
        return m

    result = analysed(build)
    assert alone(*result.input.values()) == close([[-INF, 0], [4, 8]])
    assert result.what_if({result.input["credit"]: 2}, solve=True).objective == close(6 - 14)


def test_a_kernel_model():
    def build(price=3.0):
        m = pmo.block()
        m.x = pmo.variable_list(pmo.variable(lb=0, ub=1, value=value) for value in (1, 0))
        m.one, m.cost = pmo.constraint(m.x[0] + m.x[1] == 1), pmo.objective(price * m.x[0] + 5 * m.x[1])
        return m

    assert alone(tae.analyze(build(), tae.Inputs(build)).input["price"]) == close([-INF, 5])


def test_equal_slopes_beside_unequal_costs_keep_a_tie_harmless():
    def build(freight=0.7):
        m = pyo.ConcreteModel()
        m.x = pyo.Var([0, 1, 2], bounds=(0, None))
        m.cost = pyo.Objective(expr=(1e5 + 2.3 * freight) * m.x[0] + 2.3 * freight * m.x[1] + 1e5 * m.x[2])
        m.one, m.two = pyo.Constraint(expr=m.x[0] + m.x[1] == 1), pyo.Constraint(expr=m.x[0] + m.x[2] == 1)
        return m

    assert alone(analysed(build).input["freight"]) == close([-INF, INF])


def picky(n=3):
    assert isinstance(n, int), "a count"
    return grid()


def switched(tax=0.0):
    model = grid()
    if tax > 0:
        model.cap = pyo.Constraint(expr=model.gas <= 10)
    return model


def turned(x=0.0):
    model = grid()
    model.rule = pyo.Constraint(expr=model.oil >= 5 if x > 0 else model.oil <= 5)
    return model


def exclusive(x=0.0):
    model = grid()
    model.stock = pyo.Var([0, 1], bounds=(0, 1))
    model.cost.expr += model.stock[0] + model.stock[1]
    if x > 0:
        model.either = pyo.SOSConstraint(var=model.stock, sos=1)
    return model


def no_dust(x=0.0):
    if 0 < abs(x) < 1e-4:
        raise ValueError("too small")
    return grid(gas=30 + x**2 + x)


@pytest.mark.parametrize(
    ("build", "options", "marginal", "reason"),
    [
        (lambda x=0.5: grid(gas=15 / x), {}, -15 / 0.25 * 40, "the cost of 'gas' does not follow it"),
        (lambda x=0.0: grid(gas=30 + x**3 + x), {}, 40, "the cost of 'gas' does not follow it"),
        (lambda x=30.0: grid(gas=max(x, 30 + (x - 30) * 1.05)), {}, math.nan, "No marginal was found"),
        (lambda x=30.0: grid(gas=min(x, 30.1)), {}, 40, "the cost of 'gas' does not follow it"),
        (lambda x=100.0: grid(demand=math.floor(x)), {}, math.nan, "the right-hand side of 'meet' does not"),
        (lambda a=1.0, x=30.0: grid(gas=a * x), {}, 40, "its effect on the model depends on a,"),
        (lambda x=0.0: switched(x), {}, math.nan, "another structure (it has 'cap'"),
        (lambda x=0.0: switched(-x), {}, math.nan, "another structure (it has 'cap'"),
        (turned, {}, math.nan, "another structure (it bounds 'rule' on another side"),
        (exclusive, {}, math.nan, "another structure (it has other SOS constraints"),
        (no_dust, {}, math.nan, "No marginal was found"),
        (lambda x=3.0: picky(3 if x == 3 else x), {}, math.nan, "raised AssertionError: a count"),
        (lambda x=1.0: grid(burn=x), {"gap": 0.01}, -1200, "it enters the matrix"),
        (lambda x=1.0: grid(gas=30 * x, demand=100 * x), {"gap": 0.01}, 1200 + 3000, "it enters both"),
    ],
)
def test_an_input_is_held_with_the_reason_and_its_marginal(build, options, marginal, reason):
    result = analysed(build, **options)
    held = result.input["x"]
    assert held.held
    assert (held.lo, held.hi, held.alone_lo, held.alone_hi, held.alone_exact) == (*[held.value] * 4, False)
    assert held.marginal == pytest.approx(marginal, rel=1e-6, nan_ok=True)
    assert reason in said(result)
    assert "The input x is held, and so kept as today" in flat(str(result))


def test_a_held_input_leaves_the_others_their_ranges():
    result = analysed(lambda tax=0.0, rate=0.5, share=1.0, demand=100.0: grid(15 / rate + tax * share, demand=demand))
    assert [each.held for each in result.input.values()] == [True, True, False, False]
    assert joint(result.input["demand"]) == close([60, 140])
    assert "The input tax is held at today's value: its effect on the model depends on share" in said(result)


def test_a_price_in_a_total_takes_a_gap():
    def build(gas=30.0):
        model = grid(gas=0)
        model.bill = pyo.Var()
        model.billed = pyo.Constraint(expr=model.bill == gas * model.gas)
        model.cost.expr += model.bill
        return model

    # Below 20, the plan loses 40 for each unit; above 200 likewise. 1% of 2400 is 24.
    assert joint(analysed(build, gap=0.01).input["gas"]) == close([20 - 0.6, 200 + 0.6])


def test_of_two_inputs_on_one_path_of_totals_the_later_is_held():
    def build(gas=30.0, discount=1.0):
        model = grid(gas=0)
        model.bill, model.paid = pyo.Var(), pyo.Var()
        model.billed = pyo.Constraint(expr=model.bill == gas * model.gas)
        model.pay = pyo.Constraint(expr=model.paid == discount * model.bill)
        model.cost.expr += model.paid
        return model

    result = analysed(build, gap=0.01)
    gas, discount = result.input.values()
    assert (discount.held, discount.marginal, joint(gas)) == (True, close(1200), close([19.4, 200.6]))
    assert "another varied datum multiplies that total" in said(result)
    assert result.what_if({gas: 40, discount: 1.5}, solve=True).objective == close(1200 + 60 * 40)


@pytest.mark.parametrize("options", [{}, {"gap": 0.01}, {"method": "wendell"}, {"method": "tae"}])
def test_a_bend_further_out_cuts_the_range(options):
    result = analysed(lambda x=30.0: grid(gas=x + 100 * max(x - 33, 0)), **options)
    x = result.input["x"]
    assert 32.8 < x.hi == x.alone_hi <= 33
    assert x.alone_lo == close(19.4 if "gap" in options else 20)
    assert (x.exact, x.hi_limit, x.hi_reason) == (False, None, "the model does not follow the input in a straight line")
    assert result.cost_tolerance == close((x.hi - 30) / 30)
    assert "A range of x stops early" in said(result)


def test_others_get_the_room_that_a_cut_input_leaves():
    result = analysed(lambda gas=30.0, wind=20.0: grid(gas, min(wind, 21)))
    gas, wind = result.input.values()
    assert 20.9 < wind.hi <= 21
    assert gas.lo == close(wind.hi)
    assert "within=" not in said(result)


def test_an_end_without_a_limit_is_checked_far_out():
    wind = analysed(lambda wind=20.0: grid(wind=abs(wind))).input["wind"]
    assert alone(wind) == close([0, 30])


def test_a_bend_on_the_way_to_zero():
    wind = analysed(lambda wind=20.0: grid(wind=max(wind, 5))).input["wind"]
    assert 5 <= wind.alone_lo <= wind.lo < 5.2


def test_a_constraint_that_is_left_out_at_zero():
    def build(least=10.0):
        model = grid()
        if least > 0:
            model.green = pyo.Constraint(expr=model.wind >= least)
        return model

    least = analysed(build).input["least"]
    assert 0 < least.alone_lo <= least.lo < 1e-3
    assert least.hi == close(60)


@pytest.mark.parametrize(("today", "floor", "within"), [(20.0, 0, None), (0.0, 0, None), (20.0, 5, {"wind": (5, 99)})])
def test_a_function_may_refuse_one_side(today, floor, within):
    def build(wind=today, gas=30.0, demand=100.0):
        if wind < floor:
            raise ValueError("too low")
        return grid(gas, wind, demand)

    result = tae.analyze(solve(build()), tae.Inputs(build, within=within))
    assert alone(*result.input.values()) == close([[floor, 30], [today, 200], [60, 140]])
    assert builds(result) <= 2 * 3 + 5


def test_only_the_input_that_is_refused_is_cut():
    def build(wind=20.0, credit=1.0):
        assert wind >= -7
        model = grid(wind=wind)
        model.cost.expr += credit
        return model

    wind, credit = analysed(build).input.values()
    assert -7 <= wind.alone_lo < -6.8
    assert (wind.lo_reason, credit.alone_lo) == ("the model cannot be built", -INF)


@pytest.mark.parametrize("excess", [lambda a, b: a + b - 2.3, lambda a, b: a - b - 0.3])
def test_a_bend_that_only_two_inputs_reach_together(excess):
    def build(a=1.0, b=1.0):
        return grid(gas=30 * a + 1e4 * max(excess(a, b), 0), demand=100 * b, wind=0)

    model = solve(build())
    result = tae.analyze(model, tae.Inputs(build, within=(0.8, 1.2)))
    a, b = result.input.values()
    assert max(excess(x, y) for x in (a.lo, a.hi) for y in (b.lo, b.hi)) <= 0
    assert min(a.hi, b.hi) > 1.05


@pytest.mark.parametrize("gap", [None, 0.01])
@pytest.mark.parametrize("within", [None, {"gas": (29, 31), "demand": (95, 105)}])
def test_a_bend_along_the_diagonal_cuts_the_one_at_a_time_ranges_too(gap, within):
    """The bend passes both corners on the diagonal. Narrow known limits keep the all-at-once ranges clear of it."""

    def build(gas=30.0, demand=100.0):
        return grid(gas=gas + 1e3 * max(gas - 2.2 * demand + 105, 0), demand=demand)

    result = tae.analyze(solve(build()), tae.Inputs(build, within=within), gap=gap)
    gas, demand = result.input.values()
    assert 114 < gas.alone_hi <= 115
    assert 135 / 2.2 <= demand.alone_lo < 61.5
    assert not gas.alone_exact
    assert gas.hi - 2.2 * demand.lo + 105 <= 0
    assert result.what_if({gas: 150}, solve=True).objective == close(objective(solve(build(gas=150))))


def test_an_input_of_scale_0_does_not_hide_a_bend_between_its_neighbours():
    def build(gas=30.0, wind=20.0, demand=100.0):
        return grid(gas + 1e3 * max(gas - 2.2 * demand + 105, 0), wind, demand)

    result = tae.analyze(solve(build()), tae.Inputs(build, scale={"gas": 30, "wind": 0, "demand": 100}))
    gas, _, demand = result.input.values()
    assert gas.hi - 2.2 * demand.lo + 105 <= 0


def test_an_input_that_changes_nothing():
    result = analysed(lambda gas=30.0, spare=1.0, floor=5.0: grid(gas=max(gas, floor)), "spare", "floor")
    assert alone(result.input["spare"]) == close([-INF, INF])
    assert 29 < result.input["floor"].hi <= 30
    assert "A small change in the inputs spare and floor changes nothing" in said(result)
    assert builds(analysed(lambda spare=1.0: grid())) == 5


def test_progress_names_the_builds(monkeypatch):
    stages = []
    monkeypatch.setattr("pyomo_tae.common.progress.stage", stages.append)
    analysed(grid, "gas")
    assert [stage for stage in stages if "Building" in stage] == [
        "Building the model with its inputs moved",
        "Building the model at the corners of the ranges",
    ]
