"""What binds, and the limits that stop the ranges."""

import re

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.report.tables.test_overview import block
from tests.support import large_models, models
from tests.support.models import close, flat, solve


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
