"""Ordinary models that use the less travelled parts of Pyomo."""

import gc
import io
import math
import sys

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements
from pyomo.network import Arc, Port

import pyomo_tae as tae
from pyomo_tae.model.reading import read
from pyomo_tae.model.symbols import symbols_of
from tests.model.test_reading import assert_two_products
from tests.support.effort import not_when_quick
from tests.support.models import alone, close, solve, two_products


def at_optimum():
    m = two_products()
    m.x.value, m.y.value = 3, 1
    return m


@pytest.fixture
def templatized(monkeypatch):
    monkeypatch.setattr("pyomo.core.base.constraint.TEMPLATIZE_CONSTRAINTS", True)
    monkeypatch.setattr("pyomo.core.base.objective.TEMPLATIZE_OBJECTIVES", True)


@pytest.mark.usefixtures("templatized")
def test_templates_are_read_as_they_were_built():
    m = pyo.ConcreteModel()
    m.goods, m.rows = pyo.Set(initialize=["x", "y"]), pyo.Set(initialize=[("labour", 1), ("wood", 2)])
    m.use = pyo.Param(m.rows, m.goods, initialize={("wood", 2, "y"): 3}, default=1)
    m.stock = pyo.Param(m.rows, initialize={("labour", 1): 4, ("wood", 2): 9}, mutable=True)
    m.price = pyo.Param(m.goods, initialize={"x": 3, "y": 2})
    m.v = pyo.Var(m.goods, bounds={"x": (0, 3), "y": (0, None)}, initialize={"x": 3, "y": 1})
    share = 1
    m.profit = pyo.Objective([1], rule=lambda m, _: share * sum(m.price[g] * m.v[g] for g in m.goods), sense=-1)
    m.limit = pyo.Constraint(
        m.rows, rule=lambda m, r, k: sum(m.use[r, k, g] * m.v[g] for g in m.goods) <= share * m.stock[r, k]
    )
    share = 2  # running the rules again would give another model
    assert_two_products(tae.analyze(m))
    assert alone(*tae.analyze(m, tae.Params()).param.values()) == close([(3, 5), (6, math.inf)])
    assert all(hasattr(row, "template_expr") for row in (*m.limit.values(), m.profit[1]))


@pytest.mark.usefixtures("templatized")
def test_templatized_equalities_ranges_and_scalars():
    m = pyo.ConcreteModel()
    m.days = pyo.RangeSet(2)
    m.need = pyo.Param(m.days, initialize={1: 5, 2: 7}, mutable=True)
    m.x, m.y = pyo.Var(m.days, initialize={1: 5, 2: 7}), pyo.Var(m.days, initialize={1: 1, 2: 2})
    m.cost = pyo.Objective(rule=lambda m: sum(2 * m.x[d] + 3 * m.y[d] for d in m.days))
    m.meet = pyo.Constraint(m.days, rule=lambda m, d: m.x[d] == m.need[d])
    m.band = pyo.Constraint(m.days, rule=lambda m, d: (d, m.y[d], 9))
    m.total = pyo.Constraint(rule=lambda m: sum(m.y[d] for d in m.days) <= 20)
    result = tae.analyze(m)
    assert [(r.value, r.marginal) for r in result.rhs.values()] == [(5, 2), (7, 2), (20, 0)]
    assert [(r.value, r.marginal) for r in result.lb.values()] == [(1, 3), (2, 3)]


@pytest.mark.parametrize("integers", ["refuse", "fix"])
def test_a_variable_of_any_domain_is_continuous(integers):
    m = at_optimum()
    m.y.domain = pyo.Any
    m.y.setlb(0)
    assert_two_products(tae.analyze(m, integers=integers))


def test_a_choice_by_a_boolean_and_a_table_lookup():
    m = at_optimum()
    m.rush, m.shift = pyo.BooleanVar(), pyo.Param(initialize=1, mutable=True)
    m.rush.fix(False)
    m.hours = pyo.ExternalFunction(lambda shift: [8, 6, 4][shift])
    m.labour.set_value(m.x + pyo.Expr_if(m.rush, 2 * m.y, m.y) <= m.hours(m.shift + 1))
    assert_two_products(tae.analyze(m))
    with pytest.raises(tae.SelectionError, match="'shift' cannot vary"):
        tae.analyze(m, tae.Params(m.shift))
    m.rush.unfix()
    with pytest.raises(tae.ModelError, match=r"'labour' is nonlinear in 'rush'.*Fix that Boolean"):
        tae.analyze(m, integers="fix")


def test_rows_with_no_finite_limit_are_idle():
    m = at_optimum()
    m.most, m.two = pyo.Param(initialize=math.inf, mutable=True), pyo.Param(initialize=2, mutable=True)
    m.free = pyo.ConstraintList()
    for row in (m.x <= m.most, m.x >= -m.most, m.x <= m.y + m.most, m.x + m.most >= m.two):
        m.free.add(row)
    m.last = pyo.Constraint(expr=m.x <= 50)
    reading = read(m, {id(m.two)}, False)
    assert [row.name for row in reading.idle_constraints] == [row.name for row in m.free.values()]
    assert ([row.name for row in reading.constraints], reading.slopes) == (["labour", "wood", "last"], [])
    m.free.add(m.x + m.most <= m.y)
    with pytest.raises(tae.ModelError, match=r"'free\[5\]' has .* infinite"):
        tae.analyze(m)


def test_a_doc_that_is_no_string(tmp_path):
    m = at_optimum()
    m.x.doc, m.labour.doc = 7, ("hours", "a week")
    result = tae.analyze(m)
    assert [doc for doc in result.to_frame().doc if isinstance(doc, str) and doc] == ["7", "('hours', 'a week')"]
    for extension in ("json", "csv", "html", "xlsx"):
        result.write(tmp_path / f"report.{extension}")


class WriteOnly:
    def write(self, text):
        return len(text)


def closed():
    stream = io.StringIO()
    stream.close()
    return stream


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("progress", [None, True])
@pytest.mark.parametrize("stream", [WriteOnly, closed, lambda: None])
def test_any_standard_error_will_do(monkeypatch, capsys, stream, progress):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream())
        result = tae.analyze(at_optimum(), progress=progress)
    assert (result.objective, capsys.readouterr().out) == (11, "")


def with_data_elsewhere():
    top = pyo.ConcreteModel()
    top.hours, top.spare = (pyo.Param(initialize=4, mutable=True) for _ in range(2))
    m = top.shop = pyo.Block()
    m.transfer_attributes_from(at_optimum())
    m.own = pyo.Param(initialize=1, mutable=True)
    m.off, m.option = pyo.Block(), Disjunct()
    m.off.most, m.off.dead = (pyo.Param(initialize=3, mutable=True) for _ in range(2))
    m.off.rule = pyo.Constraint(expr=m.x <= m.off.dead)
    m.option.stock = pyo.Var()
    m.option.stock.fix(9)
    m.off.deactivate()
    m.option.deactivate()
    m.x.setub(m.off.most)
    m.labour.set_value(m.x + m.y <= top.hours)
    m.wood.set_value(m.x + 3 * m.y - m.option.stock <= 0)
    return top


def test_symbols_count_wherever_active_rows_use_them():
    top = with_data_elsewhere()
    names = ["shop.own", "hours", "shop.off.most", "shop.option.stock"]
    assert [symbol.name for symbol in symbols_of(top.shop)] == names
    assert {symbol.name for symbol in symbols_of(top)} == {*names, "spare"}
    found = tae.analyze(top, tae.Params()).param
    assert alone(found[top.shop.off.most], found[top.shop.option.stock]) == close([(1.5, 4), (6, math.inf)])


def test_a_deactivated_block_may_be_named():
    m = pyo.ConcreteModel()
    m.off = pyo.Block()
    m.off.x, m.off.price = pyo.Var(bounds=(1, 3), initialize=1), pyo.Param(initialize=2, mutable=True)
    m.cost = pyo.Objective(expr=m.off.price * m.off.x)
    m.off.deactivate()
    result = tae.analyze(m, [tae.Costs(m.off), tae.Bounds(m)])
    assert (result.cost[m.off.x].marginal, result.lb[m.off.x].marginal) == (1, 2)
    assert tae.analyze(m, tae.Params(m.off)).param[m.off.price].lo == 0


def test_a_deactivated_kernel_block():
    m = pmo.block()
    m.off = pmo.block()
    m.off.x, m.off.price = pmo.variable(lb=1, ub=3, value=1), pmo.parameter(2)
    m.cost = pmo.objective(m.off.price * m.off.x)
    m.off.deactivate(shallow=False)
    assert [(r.name, r.lo) for r in tae.analyze(m, tae.Params()).param.values()] == [("off.price", 0)]
    assert list(tae.analyze(m, tae.Costs(m.off)).cost) == [m.off.x]


@pytest.mark.parametrize("kernel", [False, True])
@pytest.mark.parametrize("price", [2, 5])
def test_a_block_finds_the_duals_above_it(kernel, price):
    """The cheap source is exactly used up, so either cost is a true price."""
    block, suffix = (pmo.block, pmo.suffix) if kernel else (lambda: pyo.Block(concrete=True), pyo.Suffix)
    top = block()
    top.dual, top.region = suffix(), block()
    top.region.dual = suffix()  # left empty, as a solve of the whole leaves it
    m = top.region.town = block()
    m.cheap, m.dear = (pmo.variable(lb=0, ub=6) if kernel else pyo.Var(bounds=(0, 6)) for _ in range(2))
    m.cheap.value, m.dear.value = 6, 0
    m.need = (pmo.constraint if kernel else pyo.Constraint)(expr=m.cheap + m.dear == 6)
    m.cost = (pmo.objective if kernel else pyo.Objective)(expr=2 * m.cheap + 5 * m.dear)
    top.dual[m.need] = price
    assert tae.analyze(m).shadow_price[m.need] == pytest.approx(price)


def arc(m):
    m.z = pyo.Var()
    m.outlet, m.inlet = Port(initialize={"flow": m.x}), Port(initialize={"flow": m.z})
    return Arc(source=m.outlet, destination=m.inlet)


def logic(m):
    m.flag = pyo.BooleanVar([1, 2])
    return pyo.LogicalConstraint(expr=m.flag[1] | m.flag[2])


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (arc, "an Arc"),
        (logic, "a LogicalConstraint"),
        (lambda m: Disjunction(expr=[[m.x == 0], [m.y == 0]]), "a Disjunction"),
        (lambda m: Complementarity(expr=complements(m.x >= 0, m.y >= 0)), "a Complementarity"),
    ],
)
def test_each_remedy_works(make, kind):
    m = at_optimum()
    m.y.setub(10)
    m.part = make(m)
    with pytest.raises(tae.ModelError, match=f"'part' is {kind}") as refusal:
        tae.analyze(m)
    quoted = str(refusal.value).split('"')[1::2]
    for name in quoted:
        if name not in ("fix", "gdp.hull", "core.logical_to_linear"):  # the last two are alternatives
            pyo.TransformationFactory(name).apply_to(m)
    result = tae.analyze(solve(m), integers="fix" if "fix" in quoted else "refuse")
    assert result.objective == pytest.approx(pyo.value(m.profit))


def raising(*_):
    raise KeyError("no such tariff")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: m.wood.set_value(m.x <= m.broken(1)), "'wood' cannot be evaluated: KeyError: 'no such tariff'"),
        (lambda m: m.y.setub(m.broken(1)), "bounds of 'y' cannot be evaluated"),
        (lambda m: m.wood.set_value(m.word * m.x <= 9), "'wood' cannot be evaluated.*'many'"),
        (lambda m: m.wood.set_value(m.x <= m.several), "'wood' cannot be evaluated"),
        (lambda m: m.wood.set_value(m.x <= (-m.two) ** 0.5), "'wood' cannot be evaluated"),
        (lambda m: m.wood.set_value((m.y, m.x, 9)), "'wood' cannot be evaluated.*variable lower bound"),
        (lambda m: m.y.set_value("one", skip_validation=True), "'y' has the value 'one'"),
        (lambda m: m.deactivate(), "'two products' is deactivated"),
    ],
)
def test_only_refusals_escape(edit, message):
    m = at_optimum()
    m.broken = pyo.ExternalFunction(raising)
    m.word, m.several, m.two = (pyo.Param(mutable=True, within=pyo.Any) for _ in range(3))
    m.word.set_value("many")
    m.several.set_value([1, 2])
    m.two.set_value(2)
    edit(m)
    with pytest.raises(tae.AnalysisError, match=message):
        tae.analyze(m)
    assert m.several.value == [1, 2]


@not_when_quick
def test_a_deleted_variable_that_a_row_still_holds():
    m = solve(two_products())
    m.extra = pyo.Var([1], bounds=(0, 1), initialize=0)
    m.spare = pyo.Constraint(expr=m.extra[1] + m.x <= 50)
    m.del_component(m.extra)
    gc.collect()
    assert [each.name for each in tae.analyze(m).cost.values()] == ["x", "y", "(deleted)[1]"]


def test_a_dual_suffix_that_holds_no_numbers_is_passed_over():
    m = solve(two_products())
    m.dual = pyo.Suffix()
    m.dual[m.labour] = "binding"
    assert tae.analyze(m).shadow_price[m.labour] == close(2)
