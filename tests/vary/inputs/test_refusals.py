"""Bad input to `Inputs` gets an error that names the cause, and leaves the model as it was."""

import itertools
import math

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.models import close, printed, solve
from tests.vary.inputs.grid import analysed, grid


def odd(table, gas=30, flag=True, label="x", nothing=math.nan):
    return grid(gas)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ([grid(), "gas"], {}, "Pass the function itself"),
        ([grid, "coal"], {}, "'grid' has no keyword argument 'coal'. Name some of 'gas', 'wind'"),
        ([grid, ["gas"]], {}, "not the name of an argument"),
        ([grid, "gas", {"gas": 1}], {}, "'gas' is named twice"),
        ([grid, {"gas": "30"}], {}, "'gas' is '30', which is not a finite number"),
        ([grid, {"gas": [1, 2]}], {}, "'gas' is a list, .* take a factor on it"),
        ([odd, "table"], {}, "'table' of 'odd' has no default"),
        ([odd, "flag"], {}, "'flag' is True"),
        ([odd], {}, "'nothing' is nan"),
        ([lambda n=3: grid()], {}, "has nothing to vary"),
        ([grid, "gas"], {"scale": {"gas": 1, "wind": 1}}, "has the key 'wind'"),
        ([grid, "gas", "wind"], {"scale": {"gas": 1}}, "no entry for 'wind'"),
        ([grid, "gas"], {"scale": {"gas": -1}}, "is negative"),
        ([grid, "gas"], {"within": (0, 1)}, r"'gas' is 30 today, which is outside within=\(0, 1\)"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(tae.SelectionError, match=message):
        tae.Inputs(*arguments, **options)


def edited(edit):
    def build(gas=30.0):
        edit(model := grid(gas))
        return model

    return build


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda gas=30.0: 1 / 0, "raised ZeroDivisionError: division by zero"),
        (lambda table, gas=30.0: grid(), "raised TypeError: .*'table'"),
        (lambda gas=30.0: None, "returned None, which is not a Pyomo model"),
        (lambda gas=30.0: (grid(), 1), "returned a tuple"),
        (lambda gas=30.0: pyo.AbstractModel(), "cannot be read: 'model' is abstract"),
        (lambda gas=31.0: grid(gas), "the cost of 'gas' is 31 there, and 30 in the analysed model"),
        (lambda gas=30.0: grid(demand=100.0001), "the right-hand side of 'meet' is 100.0001 there"),
        (lambda gas=30.0: grid(burn=2), "the coefficient of 'gas' in 'meet' is 2 there"),
        (lambda gas=30.0: grid(site=5), "the upper bound of 'wind' is 5 there"),
        (edited(lambda m: m.meet.deactivate()), "it lacks the constraint 'meet'"),
        (edited(lambda m: m.oil.fix(0)), "it fixes, bounds or declares 'oil' in another way"),
        (edited(lambda m: m.cost.set_sense(pyo.maximize)), "its objective has the other sense"),
        (edited(lambda m: m.add_component("cut", pyo.Constraint(expr=m.oil <= 9))), "it has 'cut'"),
        (edited(lambda m: m.cost.set_value(m.gas**2)), "'cost' is nonlinear in 'gas'"),
    ],
)
def test_a_function_that_does_not_give_the_analysed_model(build, message):
    model = solve(grid())
    before = printed(model)
    with pytest.raises(tae.SelectionError, match=f"At today's values of its inputs, .*{message}"):
        tae.analyze(model, tae.Inputs(build))
    assert printed(model) == before


def test_the_analysed_model_itself_and_numbers_that_are_new_in_each_build():
    model, noise = solve(grid()), itertools.count()
    with pytest.raises(tae.SelectionError, match="returned the analysed model itself"):
        tae.analyze(model, tae.Inputs(lambda gas=30.0: model))
    with pytest.raises(tae.SelectionError, match="seed any random numbers"):
        analysed(lambda gas=30.0: grid(gas, wind=20 + next(noise)))


def with_params(gas=30.0, tax=0.0, demand=100.0):
    m = grid(gas, demand=demand)
    m.soot, m.base = pyo.Param(initialize=2, mutable=True), pyo.Param(initialize=gas - 30, mutable=True)
    m.cost.expr += (tax * m.soot * m.oil if tax else 0) + m.base * m.gas
    return m


@pytest.mark.parametrize(
    ("name", "other", "message"),
    [
        ("gas", lambda m: tae.Costs(), r"'gas' moves the same number of the LP as the cost of 'gas', which Costs\(\)"),
        ("gas", lambda m: tae.Costs(m.gas, together="fuel"), "the cost of 'gas'"),
        ("demand", lambda m: tae.Rhs(m.meet), "the right-hand side of 'meet'"),
        ("gas", lambda m: tae.Params(m.base), "the value of 'base'"),
        ("tax", lambda m: tae.Params(m.soot), "multiplies a Param that varies too, in the cost of 'oil'"),
        ("gas", lambda m: tae.Inputs(with_params, "gas"), "'gas' is named twice"),
        ("gas", lambda m: tae.Inputs(grid, "wind"), "have different functions"),
    ],
)
def test_a_datum_that_another_selection_varies(name, other, message):
    model = solve(with_params())
    with pytest.raises(tae.SelectionError, match=message):
        tae.analyze(model, [tae.Inputs(with_params, name), other(model)])


def test_beside_selections_that_vary_other_data():
    m = solve(with_params())
    vary = [tae.Costs(m.wind, together="wind"), tae.Inputs(with_params, "demand"), tae.Params(m.base, scale=30)]
    result = tae.analyze(m, [*vary, tae.Bounds(m.wind)])
    assert [result.factor["wind"].hi, result.param[m.base].lo, result.input["demand"].hi] == close([1.2, -6, 125])
    assert m.tae_param_lo[m.base] == close(-6)
    with pytest.raises(KeyError, match=r"no input 'gas'\. Its inputs are 'demand'"):
        result.input["gas"]
