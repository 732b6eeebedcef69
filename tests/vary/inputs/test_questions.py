"""Scenarios, curves, slopes, regret, reports and pickles of results with inputs."""

import copy
import csv
import json
import pickle

import numpy as np
import openpyxl
import pyomo.environ as pyo
import pytest
from matplotlib.figure import Figure

import pyomo_tae as tae
from tests.support.models import INF, close, flat, objective, solve
from tests.vary.inputs.grid import analysed, builds, grid


def unusual(efficiency=0.5, wind=20.0, plants=0, demand=100.0):
    """It is curved in the first, bends in the second at 25, and has another structure for each of the third."""
    if efficiency <= 0.1:
        raise ValueError("too low")
    m = grid(gas=15 / efficiency, wind=min(wind, 25), demand=demand)
    m.hydro = pyo.Var(range(int(plants)), bounds=(0, 10))
    m.meet.set_value(m.meet.body + sum(m.hydro.values()) >= demand)
    m.limit = pyo.Constraint(expr=m.oil <= 50)
    return m


@pytest.fixture(scope="module")
def result():
    return analysed(unusual, {"efficiency": 0.5, "wind": 20.0, "plants": 0.0, "demand": 100.0})


@pytest.mark.parametrize(
    ("values", "holds"),
    [
        ({"efficiency": 0.4}, True),
        ({"efficiency": 1.0}, False),
        ({"wind": 500}, True),
        ({"plants": 2}, False),
        ({"efficiency": 0.2, "demand": 150, "wind": 10}, False),
        ({"demand": 150}, False),
    ],
)
def test_a_scenario_is_that_of_a_new_build(result, values, holds):
    changes, moved = {result.input[name]: value for name, value in values.items()}, unusual(**values)
    moved.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(moved)
    scenario = result.what_if(changes, solve=True)
    assert (scenario.holds, scenario.objective) == (holds, close(objective(moved)))
    assert list(scenario.values.values()) == close([moved.wind.value, moved.gas.value, moved.oil.value])
    assert list(scenario.shadow_price.values()) == close([moved.dual[moved.meet], moved.dual[moved.limit]])
    assert result.what_if(changes).status == ("optimal" if holds else "unknown")
    assert "Keeping today's plan" not in str(scenario) + str(result.what_if(changes))


def test_scenarios_without_an_optimum(result):
    efficiency, demand = result.input["efficiency"], result.input["demand"]
    assert result.what_if({efficiency: 0.4, demand: 200}, solve=True).status == "infeasible"
    with pytest.raises(tae.OptionError, match=r"With efficiency=0\.05, the function 'unusual' raised ValueError: too"):
        result.what_if({efficiency: 0.05}, solve=True)


def test_a_new_build_whose_bounds_cross():
    def build(rate=2.0):
        return grid(site=64 - rate**2)

    m = solve(build())
    result = tae.analyze(m, tae.Inputs(build))
    scenario = result.what_if({result.input["rate"]: 9}, solve=True)
    assert (scenario.status, [each.name for each in scenario.conflict]) == ("infeasible", ["wind"])
    assert result.what_if({result.input["rate"]: 9}).status == "unknown"


def test_a_scenario_inside_the_ranges_takes_no_build(result):
    before = builds(result)
    assert result.what_if({result.input["wind"]: 21, result.input["demand"]: 110}).objective == close(2760)
    assert builds(result) == before


def test_other_data_move_in_the_new_build_too():
    def build(efficiency=0.5):
        m = grid(gas=15 / efficiency)
        m.oil.domain, m.oil.lower = pyo.NonNegativeReals, -5
        m.solar = pyo.Var(initialize=4)
        m.solar.fix()
        m.meet.set_value(m.meet.body + 2 * m.solar >= 100)
        return m

    m = solve(build())
    vary = [tae.Inputs(build), tae.Costs(m.wind), tae.Bounds(m.oil), tae.Coefficients(variables=[m.solar, m.gas])]
    r = tae.analyze(m, vary)
    changes = {r.input["efficiency"]: 0.25, r.cost[m.wind]: 10, r.lb[m.oil]: 3}
    changes |= {r.coefficient[m.meet, m.solar]: 3, r.coefficient[m.meet, m.gas]: 0.5}
    assert r.what_if(changes, solve=True).objective == close(10 * 60 + 200 * 3 + 60 * (100 - 60 - 3 - 12) / 0.5)


def test_the_curve_of_a_held_input(result):
    curve = result.curve(result.input["efficiency"], points=5)
    assert curve.at == close([0.25, 0.375, 0.5, 0.625, 0.75])
    assert curve.objective == close(1200 + 40 * 15 / curve.at)
    assert curve.loss == close(curve.objective - (2400 - 2400 * (curve.at - 0.5)), 1e-3)
    assert curve.error is None
    assert "built again at each point" in flat(str(curve))

    short = result.curve(result.input["efficiency"], 0, 1, points=3)
    assert (short.lo_reason, short.hi_reason) == ("the model cannot be built", "")
    assert 0.1 < short.at[0] < 0.101
    assert list(short.values.values())[1][[0, -1]] == close([40, 80])
    with pytest.raises(tae.OptionError, match=r"cannot be built\. Ask for a curve that includes"):
        result.curve(result.input["efficiency"], 0, 0.05)


def test_a_curve_is_exact_only_while_the_model_is_straight(result):
    straight, bent = result.curve(result.input["demand"], 0, 300), result.curve(result.input["wind"], 0, 40, points=9)
    reason = "the model turns infeasible: meet and limit cannot both hold within the bounds of wind and gas"
    assert (straight.error, straight.hi_reason, straight.at[-1]) == (0, reason, close(190))
    assert bent.error is None
    assert bent.objective == close(1200 + 60 * np.minimum(bent.at, 25))


def test_slopes_and_regret_go_no_further_than_builds_bear_out(result):
    slopes = result.slopes(result.input["wind"])
    assert (slopes.down, slopes.up, slopes.lo) == close([60, 60, -INF])
    assert 24.9 < slopes.hi <= 25
    assert result.regret(0.2).at_most == 0
    assert result.regret(0.5, of="rhs").at_most == close(10 * 170)
    with pytest.raises(tae.OptionError, match=r"With wind=32, .* regret at level=0.6 is not known"):
        result.regret(0.6)


def test_a_region_ends_where_an_input_bends(result):
    region = result.cost_region
    assert [each.name for each in region.columns] == ["wind"]
    assert (region.G.toarray()[-1], region.s[-1]) == (close([1]), close(result.input["wind"].hi - 20))
    assert f"(else {region.rows[-1]})" in str(region)
    assert "in a straight line" in region.rows[-1].description


@pytest.mark.parametrize("gap", [None, 0.01])
def test_the_plot_of_a_region_ends_there_too(gap):
    found = analysed(lambda gas=30.0, wind=20.0: grid(gas, min(wind, 22)), gap=gap)
    ax = found.plot_region(found.input["wind"], found.input["gas"], ax=Figure().subplots())
    shapes = [patch.get_path().transformed(patch.get_patch_transform()).vertices for patch in ax.patches]
    assert 21.9 < max(shape[:, 0].max() for shape in shapes) <= 22


def test_what_needs_a_direction_refuses_a_held_input(result):
    held = result.input["efficiency"]
    for call in (result.slopes, result.response, lambda each: result.plot_region(each, result.input["wind"])):
        with pytest.raises(tae.OptionError, match="'efficiency', which is held: the cost of 'gas' does not"):
            call(held)


def test_every_output_with_an_input_that_has_no_marginal(tmp_path):
    result = analysed(lambda wind=20.0, n=1.0, demand=100.0: unusual(wind=wind, plants=n, demand=demand))
    curves = [result.curve(each, points=3) for each in result.input.values()]
    for kind in ("html", "xlsx", "csv", "json", "txt"):
        result.write(tmp_path / f"r.{kind}", **{"curves": curves} if kind == "html" else {})
    document = json.loads((tmp_path / "r.json").read_text())
    assert [(row["kind"], row["name"], row["marginal"]) for row in document["ranges"]] == [
        ("input", "wind", 60),
        ("input", "n", None),
        ("input", "demand", 30),
    ]
    assert [row["marginal"] for row in csv.DictReader((tmp_path / "r.csv").read_text().splitlines())][1] == ""
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "r.xlsx")["Inputs"]["B"]][1:] == [60, None, 30]
    texts = [(tmp_path / name).read_text() for name in ("r.html", "r.txt", "r.json")] + [result._repr_html_()]
    assert all("checked by builds, not proved" in flat(text) for text in texts)
    assert not any(" nan" in text.lower() or ",nan" in text for text in [*texts, str(curves[1])])
    assert list(result.summary()["effect"][:2]) == close([30, 12])
    ax = Figure().subplots(4)
    result.plot(ax=ax[0], kind="input")
    result.plot_effects(ax=ax[1])
    for curve in curves:
        curve.plot(ax[2])
    result.plot_region(result.input["wind"], result.input["demand"], ax=ax[3])
    assert ax[3].get_xlabel() == "input wind"
    assert [each.get_text() for each in ax[1].get_yticklabels()] == ["input demand", "input wind"]


def test_a_result_pickles_with_or_without_its_function(result):
    kept = pickle.loads(pickle.dumps(result))
    assert kept.what_if({kept.input["efficiency"]: 0.25}).objective == close(3600)

    local = analysed(lambda efficiency=0.5, demand=100.0: unusual(efficiency, demand=demand))
    twin, lost = copy.deepcopy(local), pickle.loads(pickle.dumps(local))
    assert twin.what_if({twin.input["efficiency"]: 0.25}).objective == close(3600)
    assert str(lost) == str(local)
    assert lost.what_if({lost.input["demand"]: 110}).objective == close(2700)
    with pytest.raises(tae.OptionError, match=r"needs another build .* did not survive the pickling"):
        lost.curve(lost.input["efficiency"])
