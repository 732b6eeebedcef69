"""`Inputs` on a framework that indexes its variables by objects, and takes plain numbers and series."""

import warnings

import pandas as pd
import pytest

import pyomo_tae as tae
from tests.support import models
from tests.support.models import close, objective, solve

LOAD, SUN = [40, 35, 60, 80, 90, 55], [0, 0.1, 0.7, 0.9, 0.3, 0]


def town(gas=30.0, growth=1.0, panel=400.0, interest=0.05):
    try:
        from oemof import solph
    except ImportError:
        models.missing("oemof.solph")
    system = solph.EnergySystem(timeindex=pd.date_range("2030", periods=len(LOAD), freq="h"), infer_last_interval=True)
    fuel, power = solph.Bus("fuel"), solph.Bus("power")
    annuity = panel * interest / (1 - (1 + interest) ** -20) * 3
    size = "nominal_value" if solph.__version__.startswith("0.5") else "nominal_capacity"
    parts = solph.components
    system.add(
        fuel,
        power,
        parts.Source("well", outputs={fuel: solph.Flow(variable_costs=gas)}),
        parts.Converter(
            "plant", inputs={fuel: solph.Flow()}, outputs={power: solph.Flow()}, conversion_factors={power: 0.5}
        ),
        parts.Source("roofs", outputs={power: solph.Flow(fix=SUN, **{size: solph.Investment(ep_costs=annuity)})}),
        parts.Sink("homes", inputs={power: solph.Flow(fix=LOAD, **{size: growth})}),
        parts.Sink("spill", inputs={power: solph.Flow()}),
    )
    return solph.Model(system)


def optimum(**inputs):
    model = town(**inputs)
    del model.dual, model.rc  # it keeps None under these names, which solvers take for suffixes
    return solve(model)


@pytest.fixture(autouse=True)
def _quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        yield


def test_ranges_marginals_and_scenarios_agree_with_new_solves():
    result = tae.analyze(optimum(), tae.Inputs(town))
    gas, growth, panel, interest = result.input.values()
    assert [each.held for each in result.input.values()] == [False, False, False, True]

    def surprise(datum, value):
        predicted = result.objective + datum.marginal * (value - datum.value)
        return abs(objective(optimum(**{datum.name: value})) - predicted)

    # Roofs are built until the sun of the last hour that they fill, or the next, is worth their cost.
    annuity = 3 * 400 * 0.05 / (1 - 1.05**-20)
    assert [gas.alone_lo, gas.alone_hi] == close([annuity / 2 / 2.0, annuity / 2 / 1.3])
    for datum in (gas, panel):
        assert surprise(datum, datum.alone_hi) < 1e-6 < surprise(datum, 1.01 * datum.alone_hi)
    assert (growth.alone_lo, surprise(growth, 3)) == close([0, 0], 1e-6)
    assert surprise(interest, 0.050001) < 1e-6
    scenario = result.what_if({interest: 0.01, gas: 45}, solve=True)
    assert scenario.objective == close(objective(optimum(interest=0.01, gas=45)))
