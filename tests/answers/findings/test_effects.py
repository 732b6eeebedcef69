"""Effects and the typical room, against re-solves and figures worked out by hand."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from examples import planning
from tests.support import models
from tests.support.models import close, flat, solve


def test_an_effect_is_what_a_solve_finds_for_a_small_rise():
    m = solve(planning.create_model())
    result, today = tae.analyze(m, tae.Params()), models.objective(m)
    summary = result.summary().set_index("component")
    assert list(summary.effect.abs()) == sorted(summary.effect.abs(), reverse=True)
    for name in ("price", "demand", "wage", "oven_hours"):
        twin = planning.create_model()
        for member in twin.component(name).values():
            member.value *= 1.001
        assert summary.effect[name] == close(10 * (models.objective(solve(twin)) - today), 1e-7)
    assert dict(result.to_frame().groupby("component").effect.sum()) == pytest.approx(dict(summary.effect))


def test_without_money_the_typical_room_is_the_plain_median_and_no_sentence():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=(0, None))
    m.cost = pyo.Objective(expr=10 * m.x[0] + 11 * m.x[1] + 20 * m.x[2] + 40 * m.x[3])
    m.need = pyo.Constraint(expr=sum(m.x.values()) >= 1)
    result = tae.analyze(solve(m), tae.Costs(scale={0: 0, 1: "relative", 2: "relative", 3: "relative"}))
    (row,) = result.summary().itertuples()
    assert [row.count, row.typical_room, row.least_room, row.tied_or_held] == close([4, 1 / 2, 1 / 11, 1 / 4])
    assert "typical room" not in flat(result)


@pytest.mark.parametrize(("large_need", "typical"), [(100, 1 / 2), (1, 1 / 21)])
def test_the_typical_room_is_that_of_the_data_that_carry_the_money(large_need, typical):
    """In each market a seller at 10 has a rival: at 11 in three markets, and at 30 in the last."""
    m, rivals, needs = pyo.ConcreteModel(), [11, 11, 11, 30], [1, 1, 1, large_need]
    m.x = pyo.Var(range(4), ["seller", "rival"], bounds=(0, None))
    m.cost = pyo.Objective(expr=sum(10 * m.x[k, "seller"] + rivals[k] * m.x[k, "rival"] for k in range(4)))
    m.need = pyo.Constraint(range(4), rule=lambda m, k: sum(m.x[k, :]) >= needs[k])
    result = tae.analyze(solve(m), tae.Costs())
    assert list(result.summary().typical_room) == close([typical])
    assert ("The typical room is 50%." in flat(result)) == (large_need == 100)
