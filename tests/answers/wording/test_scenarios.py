"""What is said of a table of scenarios."""

import pyomo.environ as pyo

import pyomo_tae as tae
from tests.support.models import flat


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
