"""What drives the result and what binds, against re-solves and figures worked out by hand."""

import json
import math
import re

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from examples import microgrid, planning
from tests.support import large_models, models
from tests.support.commitment import unit_commitment
from tests.support.models import close, flat, solve


def block(report, title):
    """The lines under a heading of the printed report."""
    (found,) = (part.splitlines() for part in str(report).split("\n\n") if part.startswith(title))
    return found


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


def test_the_summary_of_a_model_worked_by_hand():
    """Three constraints meet at (4, 6), and the duals say that the sum is the one without a price."""
    m = solve(models.degenerate_corner())
    m.dual = pyo.Suffix()
    m.dual.update([(m.red, 5), (m.blue, 3), (m.total, 0)])
    rows = tae.analyze(m, [tae.Costs(), tae.Rhs(), tae.Bounds()]).summary().set_index(["component", "kind"])
    assert list(rows) == "count effect typical_room least_room tied_or_held one_sided exact doc units".split()
    assert list(rows.loc["r", "cost"])[:6] == close([1, 0.2, 1, 1, 0, False])
    assert list(rows.loc["blue", "rhs"])[:6] == close([1, 0.18, 0, 0, 1, True])
    held = rows.loc["r", "lb"]  # it is 0
    assert [held["count"], math.isnan(held.effect), held.tied_or_held] == [1, True, 1]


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


def test_a_component_whose_data_are_all_held_has_a_row_only_for_programs(tmp_path):
    result = tae.analyze(solve(microgrid.create_model()))
    listed = ["demand", "build", "battery", "output"]
    assert [line.split()[0] for line in block(result, "What drives it")[2:]] == listed
    result.write(tmp_path / "r.json")
    effects = {row["component"]: row["effect"] for row in json.loads((tmp_path / "r.json").read_text())["components"]}
    assert [name for name, effect in effects.items() if effect is not None] == listed
    assert effects["weather"] is None
    nothing_moves = tae.analyze(solve(large_models.transport(4)), tae.Costs(scale=0))
    assert "What drives it" not in str(nothing_moves) + nothing_moves._repr_html_()


@pytest.mark.parametrize("vary", [tae.Costs(), tae.Rhs(together=True), tae.Rhs()], ids=repr)
def test_a_price_is_one_sided_only_where_a_tie_touches_it(vary):
    """Red and blue are in a tie with their total, and green has nothing to do with them."""
    m = models.degenerate_corner()
    m.g = pyo.Var(bounds=(0, 2))
    m.w = pyo.Var(within=pyo.NonNegativeReals)
    m.green, m.profit.expr = pyo.Constraint(expr=m.w <= 7), m.profit.expr + 2 * m.w + m.g
    solve(m).dual = pyo.Suffix()
    m.dual.update([(m.red, 5), (m.blue, 3), (m.total, 0), (m.green, 2)])
    rows = [flat(line) for line in block(tae.analyze(m, vary), "What binds")[2:6]]
    assert rows == ["red 4 5*", "blue 6 3*", "green 7 2", "upper bound of g 2 1"]


def test_capital_leads_the_costs_of_a_power_system():
    m = solve(large_models.power_system(48))
    result = tae.analyze(m)
    costs = result.summary().query("kind == 'cost'")
    assert list(costs.component[:2]) == ["build", "output"]
    assert costs.effect.sum() == close(models.objective(m) / 100)
    titles = [part.split("\n")[0].split(":")[0] for part in str(result).split("\n\n")]
    assert titles[:6] == [
        "Minimum of cost",
        "What drives it",
        "How safe it is",
        "What binds",
        "Costs",
        "Right-hand sides",
    ]
    assert block(result, "Costs")[3].startswith("build[")


def blocks_of_plants():
    m = pyo.ConcreteModel()
    m.plant = pyo.Block(["a", "b].", *range(6)])
    for plant in m.plant.values():
        plant.output_of_the_furnace = pyo.Var([1, 2], bounds=(0, 10), units=pyo.units.kg, doc="Steel made")
    outputs = [each for plant in m.plant.values() for each in plant.output_of_the_furnace.values()]
    m.cost = pyo.Objective(expr=sum((k + 1) * each for k, each in enumerate(outputs)))
    m.need = pyo.Constraint(expr=sum(outputs) >= 35)
    return m


def test_like_named_components_of_blocks_are_one_with_their_doc_and_units():
    result = tae.analyze(solve(blocks_of_plants()), tae.Costs())
    assert result.summary()[["component", "count", "doc", "units"]].values.tolist() == [
        ["plant[*].output_of_the_furnace", 16, "Steel made", "kg"]
    ]
    lines = block(result, "Costs")
    at = lines.index("plant[*].output_of_the_furnace: Steel made [kg]")
    # The third output costs 3 and is full, the second costs 2 and is full, and the fourth costs 4 and is half full.
    rows = [re.split(r"\s{2,}", line.strip()) for line in lines[at + 1 : at + 4]]
    assert [(row[0], row[7]) for row in rows] == [("'b].', 1", "+0.3"), ("a, 2", "+0.2"), ("'b].', 2", "+0.2")]


def test_a_binding_bound_is_named_even_if_it_does_not_vary():
    m = solve(models.two_products())
    lines = block(tae.analyze(m), "What binds")
    assert [flat(line) for line in lines[2:4]] == ["labour 4 2", "upper bound of x 3 1"]
    assert "The bound of x binds, but is not varied. See tae.Bounds." in lines
    varied = str(tae.analyze(m, [tae.Rhs(), tae.Bounds()]))
    assert "What binds: labour and upper bound of x." in varied
    assert "tae.Bounds" not in varied


def test_the_use_of_a_constraint_with_variables_on_both_sides():
    m = solve(large_models.power_system(48))
    name, use, *_ = next(line for line in block(tae.analyze(m), "What binds") if line.startswith("limit")).split()
    assert float(use) == close(m.output[m.find_component(name).index()].value, 1e-4)


def test_each_limit_is_named_once_with_the_ranges_that_it_stops():
    result = tae.analyze(solve(large_models.production_plan(10)))
    stopped = {}
    for each in (*result.cost.values(), *result.rhs.values()):
        for name in {limit.name for limit in (each.lo_limit, each.hi_limit) if limit is not None}:
            stopped[name] = stopped.get(name, 0) + 1
    sentence = flat(result).partition("Limits: ")[2]
    named = re.findall(r"(\d+) (?:ranges stop )?at (\S+\])", sentence)[:3]
    assert [int(count) for count, _ in named] == [stopped[name] for _, name in named]
    assert [int(count) for count, _ in named] == sorted(stopped.values(), reverse=True)[:3]
    assert f"({len(stopped)} limits in all)" in sentence


def test_fixed_integers_never_crowd_out_the_prices():
    m = solve(unit_commitment())
    result = tae.analyze(m, integers="fix")
    assert len(result.cost) == 3 * len(m.power)
    by_effect = result.to_frame().query("kind == 'cost'").nlargest(8, "effect")
    assert set(by_effect.component) == {"on"}
    costs, sides, binds = (block(result, title) for title in ("Costs", "Right-hand sides", "What binds"))
    assert {line.partition("[")[0] for line in costs[3:11]} == {"power"}
    assert "demand" in str(sides)
    assert not re.search("starts|one_runs", str(sides + binds))
    assert "on" in [line.split()[0] for line in block(result, "What drives it")]  # it does drive the cost


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (lambda m: None, "6 coefficients of the constraints are not varied. See tae.Coefficients."),
        (lambda m: tae.Coefficients(m.carpentry), "2 other coefficients of the constraints are not varied."),
    ],
)
def test_coefficients_that_do_not_vary_are_said_to_be_exact(mix, vary, words):
    assert words in flat(tae.analyze(mix, vary(mix)))


def test_nothing_is_said_of_coefficients_that_vary_or_are_only_structure(mix):
    assert "not varied" not in flat(tae.analyze(mix, tae.Coefficients()))
    assert "not varied" not in flat(tae.analyze(solve(large_models.transport(3))))


@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.PercentFraction])
@pytest.mark.parametrize("bounds", [(0.25, 0.75), (0.5, 0.5), (-1, 2)])
@pytest.mark.parametrize("vary", [tae.Bounds(), tae.Bounds(together=True), tae.Params()], ids=repr)
def test_every_output_of_a_bound_that_differs_from_its_domain(domain, bounds, vary, tmp_path):
    m = pyo.ConcreteModel()
    m.least = pyo.Param(initialize=bounds[0], mutable=True)
    m.x, m.y = pyo.Var(within=domain, bounds=(m.least, bounds[1])), pyo.Var(bounds=(0, 20))
    m.need, m.cost = pyo.Constraint(expr=m.x + m.y >= 7), pyo.Objective(expr=4 * m.x + m.y)
    result = tae.analyze(solve(m), vary)
    assert str(result).startswith(f"Minimum of cost: {7 + 3 * max(bounds[0], 0)}.")
    assert "is not varied" not in flat(result) + result._repr_html_()
    for name in ("report.html", "report.xlsx", "report.json"):
        result.write(tmp_path / name)
