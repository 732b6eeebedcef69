"""Scenarios by name, what they change, and tables of them, against new solves in Pyomo."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae.lp.highs import Simplex
from tests.support.accounts import accounts
from tests.support.effort import by_effort
from tests.support.kiln import kiln
from tests.support.large_models import depots
from tests.support.models import INF, close, fixed_charge, objective, printed, solve, solver
from tests.support.sites import two_sites
from tests.support.small_models import DEMANDS, mill, works

NAN = float("nan")


def optimum(model):
    """NaN if there is none."""
    found = solver("highs").solve(model, load_solutions=False, options={"mip_rel_gap": 0})
    if not pyo.check_optimal_termination(found):
        return NAN
    model.solutions.load_from(found)
    return objective(model)


def same(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-7, nan_ok=True)


def farm(price=3.0, need=50.0, area=10.0):
    """It is curved in the area."""
    if area < 0:
        raise ValueError("an area cannot be negative")
    m = pyo.ConcreteModel()
    m.grow, m.buy = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 20))
    m.land, m.meet = pyo.Constraint(expr=m.grow <= area**2), pyo.Constraint(expr=m.grow + m.buy >= need)
    m.cost = pyo.Objective(expr=2 * m.grow + price * m.buy)
    return m


@pytest.fixture(scope="module")
def of_the_farm():
    m = solve(farm())
    return m, tae.analyze(m, tae.Inputs(farm))


def test_a_factor_is_given_by_its_name_or_its_key():
    m = kiln()
    result = tae.analyze(m, [tae.Costs(together=lambda each: ("gain", each.name)), tae.Rhs(together="stock")])
    for key in (("gain", "b"), "gain, b", "factor gain, b"):
        assert result.what_if({key: 1.5, "stock": 2}).objective == close(2 * (13.5 * 16 + 11 * 18))


def test_a_param_is_given_by_itself_by_index_or_by_name():
    m = accounts(0, "direct")
    result = tae.analyze(m, tae.Params(m.price))
    expected = objective(accounts(0, "direct", prices=[9, *(m.price[j].value for j in range(1, 6))]))
    for changes in (pyo.ComponentMap([(m.price[0], 9)]), {m.price: {0: 9}}, {"price[0]": 9}):
        assert result.what_if(changes, solve=True).objective == close(expected)


@pytest.mark.parametrize("form", DEMANDS)
def test_a_name_takes_the_number_that_was_written(form):
    m = works(DEMANDS[form])
    result = tae.analyze(m)
    frame = result.scenarios([{"demand": 350, "cost of make": 2}, {"right-hand side of hours": 306}])
    assert list(frame.objective) == close([objective(works(need=350)), objective(works(hours=306))])
    assert frame[["demand", "right-hand side of hours"]].to_numpy() == close([[350, 430], [300, 306]])
    by_range = result.scenarios([{result.rhs[m.hours]: -124}, {"hours": 306}])
    assert by_range.iloc[:, 0].to_dict() == {0: -124, 1: -124}
    assert by_range.columns[0] == "right-hand side of hours (Pyomo's bound)"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (lambda m, r: {"prise[0]": 1}, r"'prise\[0\]', which names nothing that varies. The nearest is 'price\[0\]'"),
        (lambda m, r: {"wages": 1}, "What varies is 'factor price.1.', 'discount', "),
        (lambda m, r: {"x[0]": 1}, r"The nearest is 'cost of x\[0\]'"),
        (lambda m, r: {"price[1]": 1}, r"the name of 2 data: 'value of price\[1\]' and 'factor price\[1\]'"),
        (lambda m, r: {m.price: 1}, "Give it a dict from each index"),
        (lambda m, r: {m.price: {17: 1}}, "'price' has no member 17"),
        (lambda m, r: {m.discount: 1}, "For its factor, which is 1 today, write its name: 'discount'"),
        (lambda m, r: pyo.ComponentMap([(m.clone().price[0], 1)]), "in the model that was analysed"),
        (lambda m, r: {"price[0]": 1, r.param[m.price[0]]: 2}, r"'price\[0\]' twice"),
        (lambda m, r: {"price[0]": "2"}, r"The new value for 'price\[0\]' is '2'"),
        (lambda m, r: {"price[0]": 10**400}, "is too large"),
    ],
)
def test_keys_that_are_refused(changes, message):
    m = pyo.ConcreteModel()
    m.price, m.discount = (pyo.Param([0, 1], initialize=2.0, mutable=True) for _ in range(2))
    m.x = pyo.Var(range(3), bounds=(0, 5))
    m.need = pyo.Constraint([0, 1], rule=lambda m, i: m.x[i] >= m.price[i] + m.discount[i])
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    factors = [tae.Params(m.discount, together=True), tae.Costs(m.x[2], together="price[1]")]
    result = tae.analyze(solve(m), [tae.Params(m.price), tae.Costs(m.x[0]), *factors])
    with pytest.raises(tae.OptionError, match=message):
        result.what_if(changes(m, result))


def test_changes_are_the_variables_that_move_largest_first():
    m = kiln()
    result = tae.analyze(m)
    changes = result.what_if({"clay": 96}).changes
    assert (repr(changes), changes[m.b], len(changes)) == ("{v: 24, b: 12}", close(12), 2)
    assert len(result.what_if({result.cost[m.b]: 10}).changes) == 0
    assert result.what_if({"clay": 500}).changes is None
    assert result.what_if({"clay": -1}, solve=True).changes is None


def test_changes_begin_with_the_kept_and_the_integer_variables():
    m = solve(two_sites())
    scenario = tae.analyze(m, tae.Params(m.freight), keep=m.open[1]).what_if({"freight": 2})
    assert repr(scenario.changes) == "{open[1]: 1, open[0]: 0, ship[0]: 0, ship[1]: 10}"
    assert str(scenario).index("open[1]") < str(scenario).index("ship[0]")


def test_each_form_of_table_gives_the_same_frame(of_the_farm):
    m, result = of_the_farm
    rows = {"cheap": {"price": 1, "need": 50}, "small": {"price": 3, "need": 130}}
    before, frame = printed(m), result.scenarios(rows, variables=m.buy)
    assert list(frame) == ["price", "need", "status", "objective", "loss", "buy"]
    assert (list(frame.index), list(frame.status)) == (["cheap", "small"], ["optimal", "infeasible"])
    assert frame.drop(columns="status").to_numpy() == same(np.array([[1, 50, 80, 20, 20], [3, 130, NAN, INF, NAN]]))
    assert frame.equals(result.scenarios(pd.DataFrame.from_dict(rows, orient="index"), variables=[m.buy]))
    sparse = iter([{result.input["price"]: 1}, {"need": 130}])
    assert frame.reset_index(drop=True).equals(result.scenarios(sparse, variables=m.buy))
    assert list(result.scenarios(pd.DataFrame(columns=["need"]))) == ["need", "status", "objective", "loss"]
    assert (len(result.scenarios([])), list(result.scenarios([{}]).objective)) == (0, [100])
    assert printed(m) == before


def test_inputs_that_are_held_or_not_match_new_builds(of_the_farm):
    m, result = of_the_farm
    draws = np.random.default_rng(0).uniform([0, 20, 4], [5, 110, 11], (by_effort(12, 100), 3))
    table = pd.DataFrame(draws, columns=["price", "need", "area"])
    table.loc[::2, "area"] = 10.0
    frame, built = result.scenarios(table, variables=m), [farm(*row) for row in table.to_numpy().tolist()]
    assert list(frame.objective) == same(list(map(optimum, built)))
    assert list(frame.buy) == same([NAN if each.buy.value is None else each.buy.value for each in built])
    assert set(frame.status) == {"optimal", "infeasible"}


@pytest.mark.parametrize(
    "options", [{}, {"gap": 0.01}, {"integers": "fix"}, {"keep": "integers", "gap": 0.01}], ids=str
)
def test_prices_in_totals_match_new_solves(options):
    integers = "integers" in options or "keep" in options
    m = accounts(1, "non-negative", integers=integers)
    result = tae.analyze(m, tae.Params(m.price[0], m.price[3]), **options)
    draws = np.random.default_rng(1).uniform(0.2, 9, (by_effort(3, 20), 2))
    frame = result.scenarios(pd.DataFrame(draws, columns=["price[0]", "price[3]"]))
    for row, prices in enumerate(draws.tolist()):
        moved = m.clone()
        moved.price[0], moved.price[3] = prices
        best = None if "integers" in options else optimum(moved.clone())
        for j in (0, 3) if integers else ():
            moved.x[j].fix(round(m.x[j].value))
        assert frame.objective[row] == same(optimum(moved) if best is None else best)
        if "keep" in options:
            assert (frame.kept_objective[row], frame.loss[row]) == same((optimum(moved), best - optimum(moved)))


def test_kept_decisions_match_both_milps():
    def build(freight=1.0, growth=1.0):
        return depots(4, 6, freight=freight, growth=growth)

    m = build()
    optimum(m)
    result = tae.analyze(m, tae.Inputs(build), keep=m.open, gap=0.01)
    draws = np.random.default_rng(2).uniform([0.2, 0.3], [2, 2], (by_effort(4, 40), 2))
    frame = result.scenarios(pd.DataFrame(draws, columns=["freight", "growth"]))
    assert list(frame) == ["freight", "growth", "status", "objective", "loss", "kept_objective"]
    for row, values in enumerate(draws.tolist()):
        moved = build(*values)
        best = optimum(moved)
        for site, each in m.open.items():
            moved.open[site].fix(round(each.value))
        kept = optimum(moved)
        assert list(frame.iloc[row, 3:]) == same([best, kept - best, kept])
    assert frame.loss.max() > 0


def test_fixed_integers_are_noted_and_an_unbounded_row_is_a_result():
    m = solve(fixed_charge())
    frame = tae.analyze(m, tae.Params(m.capacity), integers="fix").scenarios([{"capacity": 5}])
    assert list(frame.status) == ["infeasible"]
    assert any(note.startswith("The integers stay fixed") for note in frame.attrs["notes"])
    m = mill()
    m.buy.setub(None)
    assert list(tae.analyze(m).scenarios([{"cost of buy": -1}, {}]).status) == ["unbounded", "optimal"]


def test_a_row_owes_nothing_to_those_before_it_even_among_ties():
    m, rng = pyo.ConcreteModel(), np.random.default_rng(3)
    m.x = pyo.Var(range(6), range(6), bounds=(0, None))
    m.out = pyo.Constraint(range(6), rule=lambda m, i: sum(m.x[i, :]) <= 2)
    m.into = pyo.Constraint(range(6), rule=lambda m, j: sum(m.x[:, j]) >= 1)
    m.cost = pyo.Objective(expr=sum(int(rng.integers(1, 4)) * each for each in m.x.values()))
    result = tae.analyze(solve(m))
    keys = [*result.cost.values(), *(result.rhs[each] for each in m.into.values())]
    rows = {k: dict(zip(keys, rng.integers(1, 3, len(keys)).tolist(), strict=True)) for k in range(15)}
    frame = result.scenarios(rows, variables=m.x)
    assert frame.equals(result.scenarios(rows, variables=m.x))
    assert frame.equals(result.scenarios(dict(reversed(rows.items())), variables=m.x).sort_index())


def test_a_name_that_a_figure_has_is_marked():
    m = kiln()
    m.status = pyo.Var(bounds=(1, 2), initialize=1)
    m.gain.expr -= m.status
    frame = tae.analyze(m, tae.Rhs(together="loss")).scenarios([{"loss": 2}], variables=m.status)
    assert frame.to_dict("records") == [
        {"loss (given)": 2, "status": "optimal", "objective": close(683), "loss": 0, "status (variable)": 1}
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([{"need": 119}, {"neeed": 1}], "'neeed', which names nothing that varies. The nearest is 'need'"),
        (pd.DataFrame({"need": [119, None]}), "In the scenario 1, the value under 'need' is NaN"),
        (
            pd.DataFrame({"need": [119, "1,5"]}, index=["a", "b"]),
            "In the scenario 'b', the value under 'need' is '1,5'",
        ),
        (pd.DataFrame({"need": pd.array([119, None], dtype="Int64")}), "the value under 'need' is <NA>"),
        (pd.DataFrame([[1, 2]], columns=["need", "need"]), "'need' twice"),
        ({"a": {"need": 119}, "b": {"need": INF}}, "In the scenario 'b', the value under 'need' is inf"),
        ([{"area": 5}, {"area": -1}], "No answer for the scenario 1. With area=-1, .* an area cannot be negative"),
        ({"need": [1, 2]}, "Pass a dict of columns through pandas.DataFrame"),
        ([3], "but the scenario 0 is of type int"),
        ("table.csv", "Read a file with pandas.read_csv"),
    ],
)
def test_a_bad_table_is_refused_before_any_solve(of_the_farm, table, message, monkeypatch):
    monkeypatch.delattr(Simplex, "run")
    with pytest.raises(tae.OptionError, match=message):
        of_the_farm[1].scenarios(table)


def test_bad_variables_are_refused(of_the_farm):
    m, result = of_the_farm
    with pytest.raises(tae.OptionError, match="variables= of scenarios takes variables and blocks"):
        result.scenarios([{}], variables=m.meet)
