"""The overview with which a report opens: what it lists, and in which order."""

import re

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support import large_models, models
from tests.support.commitment import unit_commitment
from tests.support.models import close, flat, solve


def block(report, title):
    """The lines under a heading of the printed report."""
    (found,) = (part.splitlines() for part in str(report).split("\n\n") if part.startswith(title))
    return found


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
