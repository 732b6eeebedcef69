"""Reports show a row by the constant that was written, and an effect is what multiplying that by 1.01 does."""

import openpyxl
import pytest

import pyomo_tae as tae
from tests.support import models
from tests.support.models import close, flat
from tests.support.small_models import DEMANDS, works

PAST_425 = "the model turns infeasible: demand and hours cannot both hold within the bounds of export and overtime"


def row(result, name):
    return next(line.split() for line in reversed(str(result).splitlines()) if line.startswith(f"{name} "))


@pytest.mark.parametrize("demand", DEMANDS.values(), ids=DEMANDS)
def test_however_a_row_is_written_it_is_reported_alike(demand, tmp_path):
    m = works(demand)
    result = tae.analyze(m, tae.Rhs())
    # The two share 120 spare hours as 300 to 430, and the demand can fall until nothing is made.
    assert row(result, "demand") == "demand 300 -10 349.31 16.4% -10 420 +6 2 hours".split()
    assert row(result, "hours")[:7] == "hours 430 359.32 inf 16.4% 310 inf".split()
    assert "Pyomo" not in str(result)
    assert row(tae.analyze(m, tae.Costs()), "demand")[2] == "2"  # in what binds
    assert result.rhs[m.hours].value == 0

    result.write(tmp_path / "r.xlsx")
    _, demand_cells, hours_cells = openpyxl.load_workbook(tmp_path / "r.xlsx")["Constraints"].values
    assert demand_cells[1:10] == close([300, 2, 300, 120, 310, 3600 / 73, 310, -10, 300 + 3600 / 73])
    assert [reason.split()[0] for reason in demand_cells[11:13]] == ["make", "hours"]
    assert hours_cells[1:6] == close([310, 0, 430, 1e30, 120])

    bar = result.plot(top=1).containers[0][0]
    assert [bar.get_x() < -60, bar.get_x() + bar.get_width()] == close([True, 40])


@pytest.mark.parametrize("demand", DEMANDS.values(), ids=DEMANDS)
def test_an_effect_is_that_of_multiplying_by_1_01_and_that_of_the_factor(demand):
    m = works(demand)
    today = models.objective(m)
    expected = [models.objective(works(demand, **changed)) - today for changed in ({"need": 303}, {"rebate": -1.01})]
    for together in (None, True):
        result = tae.analyze(m, [tae.Rhs(m.demand, together=together), tae.Costs(m.export, together=together)])
        assert list(result.summary().effect) == close(expected)
    assert "A negative value rises in size, as from -100 to -101." in flat(tae.analyze(m))


def test_with_a_scale_of_its_own_the_written_number_rises():
    m = works()
    result = tae.analyze(m, [tae.Rhs(m.demand, scale=100), tae.Costs(m.export, scale=10)])
    assert list(result.summary().effect) == close([2, 1])


def test_a_huge_constant_hides_no_end():
    m = works(hours=1e20)
    assert float(row(tae.analyze(m, tae.Rhs(m.hours)), "hours")[2]) >= 310


def test_scenarios_responses_and_the_curves_of_a_page_follow_the_written_number(tmp_path):
    m = works()
    result = tae.analyze(m, tae.Rhs())
    demand = result.rhs[m.demand]
    assert "right-hand side of demand 300 330 +10%" in flat(result.what_if({demand: -30}))
    assert "by which demand falls, cost changes by -2" in flat(result.response(demand))
    result.write(tmp_path / "r.html", curves=[result.curve(demand, -200, 50)])
    assert f"from 510 at 250 to 905 at 425. Above 425, {PAST_425}." in (tmp_path / "r.html").read_text()


def test_a_printed_curve_follows_the_written_number():
    m = works()
    result = tae.analyze(m, tae.Rhs())
    curve = result.curve(result.rhs[m.demand], -200, 50)
    rows = [line.split(maxsplit=3) for line in str(curve).splitlines()[2 : 2 + len(curve.at)]]
    assert [rows[0][:2], rows[1][::3]] == [["250", "510"], ["300", "today"]]
    assert [*rows[-1][:2], rows[-1][3]] == ["425", "905", f"above this, {PAST_425}"]
    assert curve.at[[0, -1]] == close([-125, 50])
    assert "430" in next(line for line in str(result.curve(result.rhs[m.hours])).splitlines() if line.endswith("today"))
