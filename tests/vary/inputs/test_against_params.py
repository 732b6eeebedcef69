"""On seeded random models, an input has the ranges of a mutable Param that is written in by hand."""

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.effort import by_effort
from tests.support.models import close, objective, solve, solver

TODAY = {"a": 2.0, "b": 0.3, "c": -45.0}
PLACES = ("cost", "side", "bound", "matrix", "total")
SHARES = (0.33, 0.3, 0.23, 0.04, 0.1)  # the matrix is slow to range


def build(seed, mutable=False, **inputs):
    """Each input enters one or two kinds of place. Today's numbers do not depend on the inputs' slopes."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.p = pyo.Param(list(TODAY), initialize=inputs, mutable=mutable)
    places = {name: rng.choice(PLACES, 1 + (rng.random() < 0.25), p=SHARES) for name in TODAY}

    def number(value, place):
        for name, today in TODAY.items():
            if place in places[name] and rng.random() < 0.5:
                value = value + rng.uniform(-1, 1) * (m.p[name] - today) / today
        return value

    n = int(rng.integers(3, 7))
    point = rng.uniform(1, 4, n).tolist()
    m.x = pyo.Var(range(n), within=pyo.NonNegativeReals)
    for j, x in m.x.items():
        x.setlb(number(point[j] - rng.uniform(0.5, 3), "bound"))
        x.setub(number(point[j] + rng.uniform(2, 3), "bound"))
    if rng.random() < 0.3:
        m.x[0].domain = pyo.NonNegativeIntegers
    m.rows = pyo.ConstraintList()
    for _ in range(rng.integers(2, 5)):
        weights = rng.uniform(-3, 3, n).tolist()
        body = sum(number(weight, "matrix") * m.x[j] for j, weight in enumerate(weights)) + number(1.5, "side")
        at = float(np.dot(weights, point)) + 1.5
        below, above = (number(at + sign * rng.uniform(1.5, 3), "side") for sign in (-1, 1))
        m.rows.add([body <= above, body >= below, (below, body, above)][rng.integers(3)])
    m.total = pyo.Var()
    m.sum = pyo.Constraint(expr=m.total == sum(number(rng.uniform(-2, 2), "total") * x for x in m.x.values()))
    costs = sum(number(rng.uniform(-2, 2), "cost") * x for x in m.x.values()) + m.total + number(30, "cost")
    m.goal = pyo.Objective(expr=costs, sense=[pyo.minimize, pyo.maximize][rng.integers(2)])
    return m


def figures(datum):
    return [datum.value, datum.scale, datum.lo, datum.hi, datum.alone_lo, datum.alone_hi, datum.marginal]


@pytest.mark.parametrize("seed", range(by_effort(9, 60, 600)))
def test_an_input_is_a_param(seed):
    rng = np.random.default_rng([seed, 1])
    by_hand, plain = solve(build(seed, True, **TODAY)), solve(build(seed, **TODAY))
    shared = {
        "scale": ["relative", 0.5, {"a": 1, "b": 0, "c": "relative"}][seed % 3],
        "within": {"a": (1.9, None), "c": (-45, -40)} if rng.random() < 0.3 else None,
    }
    options = {"method": rng.choice(["maximal", "wendell", "tae"]).item(), "integers": "fix"}
    options["gap"] = 0.01 if rng.random() < 0.4 else None
    built = []

    def counting(**values):
        built.append(False)  # Pyomo raises where the two sides of a row have crossed
        model = build(seed, **values)
        built[-1] = True
        return model

    inputs = tae.Inputs(counting, TODAY, **shared)
    try:
        expected = tae.analyze(by_hand, tae.Params(by_hand.p, **shared), **options)
    except tae.OptionError:  # a Param that cannot take the promise is refused, where an input is held
        found = tae.analyze(plain, inputs, **options | {"method": "maximal"})
        assert options["gap"] is None or any("is held at today's value: it enters" in note for note in found.notes)
    else:
        found = tae.analyze(plain, inputs, **options)
        for name in TODAY:
            assert figures(found.input[name]) == close(figures(expected.param[by_hand.p[name]]), 1e-6)
        assert [found.cost_tolerance, found.rhs_tolerance] == close(
            [expected.cost_tolerance, expected.rhs_tolerance], 1e-6
        )
    assert len(built) <= 2 * len(TODAY) + 5 or not all(built)

    values = {name: today * rng.uniform(0.2, 1.8) for name, today in TODAY.items()}
    scenario, moved = found.what_if({found.input[k]: v for k, v in values.items()}, solve=True), build(seed, **values)
    if plain.x[0].is_integer():
        moved.same = pyo.Constraint(expr=moved.x[0] == round(plain.x[0].value))
    outcome = solver("highs").solve(moved, load_solutions=False)
    if pyo.check_optimal_termination(outcome):
        assert scenario.objective == close(objective(solve(moved)), 1e-7)
    else:
        assert scenario.status == "infeasible"
