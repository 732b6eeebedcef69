"""What is said of a table of scenarios."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.models import flat
from tests.support.sites import by_hand, two_sites


def printed(result, table, folder):
    result.write(path := folder / "report.txt", scenarios=result.scenarios(table))
    return flat(path.read_text("utf-8"))


def test_todays_values_that_are_not_named_are_counted(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(15), bounds=(1, 2), initialize=1)
    m.need = pyo.Constraint(expr=sum(m.x.values()) >= 1)
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    text = printed(tae.analyze(m, tae.Costs()), [{f"cost of x[{k}]": 2 for k in m.x}], tmp_path)
    assert "Today, cost is 15, cost of x[0] is 1," in text
    assert "cost of x[10] is 1 and 4 more. All data" in text


@pytest.mark.parametrize(("beyond", "allowed"), [(0, True), (1e-10, True), (1e-8, False), (1e-6, False)])
def test_a_scenario_a_table_and_a_curve_agree_at_the_edge_of_the_allowed_loss(beyond, allowed, tmp_path):
    """The loss is 90 * freight - 95, which lies ``beyond`` the allowed 13 by that share."""
    m, freight = by_hand(two_sites(), 0), (95 + 13 * (1 + beyond)) / 90
    result = tae.analyze(m, tae.Params(m.freight), keep=m.open, abs_gap=13)
    assert result.what_if({"freight": freight}).holds is allowed
    assert ("loses more than is allowed" not in printed(result, [{"freight": freight}], tmp_path)) is allowed
    result.write(page := tmp_path / "page.html", curves=[result.curve(result.param[m.freight], 1, freight)])
    assert ("you gain" not in page.read_text("utf-8")) is allowed
