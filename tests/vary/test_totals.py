"""Costs in nested totals give what the same costs give when they are written directly."""

import itertools
import pickle

import numpy as np
import pyomo.environ as pyo
import pytest
from matplotlib.figure import Figure

import pyomo_tae as tae
from pyomo_tae.cli.arguments import main
from tests.support.accounts import GROUPS, ITEMS, accounts
from tests.support.effort import THOROUGH, by_effort, not_when_quick
from tests.support.models import INF, alone, close, flat, joint, objective, solve
from tests.support.named_models import named

SEEDS = range(by_effort(3, 12, 100))
FEWER_SEEDS = by_effort([1, 2], SEEDS)  # one repeats its definitions, and one has salvage
FORMS = ("free", "non-negative")


def assert_same(found, expected):
    assert joint(*found.values()) == close(joint(*expected.values()), 1e-6)
    assert alone(*found.values()) == close(alone(*expected.values()), 1e-6)
    for name in ("value", "marginal"):
        assert [getattr(each, name) for each in found.values()] == close([getattr(e, name) for e in expected.values()])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("form", "salvage"), [("free", False), ("non-negative", False), ("non-negative", True)])
def test_effective_costs_are_the_direct_ones(seed, form, salvage):
    direct, nested = (accounts(seed, each, salvage=salvage, repeats=1 + seed % 2) for each in ("direct", form))
    found, expected = tae.analyze(nested, tae.Costs(effective=True)), tae.analyze(direct, tae.Costs())
    assert [each.name for each in found.cost] == [each.name for each in direct.x.values()]
    assert [each.value for each in found.cost.values()] == close([each.value for each in expected.cost.values()])
    if not salvage:  # where a bound cuts off nothing, the two have the same plans
        found = tae.analyze(nested, tae.Costs(nested.x[0], nested.x[3], effective=True), gap=0.01)
        assert_same(found.cost, tae.analyze(direct, tae.Costs(direct.x[0], direct.x[3]), gap=0.01).cost)


@pytest.mark.parametrize("seed", FEWER_SEEDS)
@pytest.mark.parametrize("gap", [None, 0.01])
@pytest.mark.parametrize("name", ["price", "discount"])
def test_params_in_free_totals_are_costs(seed, gap, name):
    models = [accounts(seed, form, salvage=seed % 4 == 2, repeats=1 + seed % 2) for form in ("free", "direct")]
    found, expected = (tae.analyze(m, [tae.Params(m.component(name)), tae.Rhs(m.need[0])], gap=gap) for m in models)
    assert_same(found.param, expected.param)
    assert_same(found.rhs, expected.rhs)
    assert found.cost_tolerance == close(expected.cost_tolerance, 1e-6)
    assert found.regret(0.4).at_most == close(expected.regret(0.4).at_most, 1e-6)
    for mine, theirs in zip(found.slopes(found.param), expected.slopes(expected.param), strict=True):
        assert list(vars(mine).values()) == close(list(vars(theirs).values()), 1e-6)


@pytest.mark.parametrize("seed", FEWER_SEEDS)
def test_a_bound_that_follows_from_signs_changes_nothing_while_prices_are_positive(seed):
    models = [accounts(seed, form) for form in ("non-negative", "direct")]
    found, expected = (tae.analyze(m, tae.Params(m.price), gap=0.01, method="wendell") for m in models)
    assert found.cost_tolerance == close(expected.cost_tolerance, 1e-6)
    assert joint(*found.param.values()) == close(joint(*expected.param.values()), 1e-6)
    assert all(each.exact for each in found.param.values())
    assert found.regret(0.5).at_least == found.regret(0.5).at_most == close(expected.regret(0.5).at_most, 1e-6)


def loss_at(seed, today, prices, **options):
    """What today's plan loses at these prices, by a fresh solve. It must keep the bounds of the totals."""
    best = accounts(seed, "non-negative", prices=prices, **options)
    optimum = objective(best)
    for j in ITEMS:
        best.x[j].fix(today.x[j].value)
    return abs(objective(solve(best)) - optimum)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("salvage", [False, True])
def test_the_promise_holds_in_the_model_with_its_bounds(seed, salvage):
    m = accounts(seed, "non-negative", salvage=salvage)
    method, exact = ("maximal", "tae", "wendell")[seed % 3], None if seed % 4 else False
    result = tae.analyze(m, [tae.Params(m.price), tae.Rhs(m.need)], gap=0.2, method=method, exact=exact)
    ranges, rng = list(result.param.values()), np.random.default_rng(seed)
    today = np.array([each.value for each in ranges])
    box, axes = (np.clip(ends(*ranges), -50, 50) for ends in (joint, alone))
    corners = [box[ITEMS, rng.integers(2, size=6)] for _ in range(by_effort(2, 8))]
    ends = [np.where(np.arange(6) == j, axes[j, side], today) for j, side in itertools.product(ITEMS, (0, 1))]
    for prices in [*corners, *ends[seed % 4 :: by_effort(4, 1)]]:
        assert loss_at(seed, m, today + (prices - today) * (1 - 1e-7), salvage=salvage) <= result.allowed_loss + 1e-6

    worst = result.regret(0.2)
    prices = today.copy()
    for each, value in worst.scenario.items():
        prices[each.component.index()] = value
    assert loss_at(seed, m, prices, salvage=salvage) == close(worst.at_least, 1e-6)
    assert worst.at_least <= worst.at_most


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("form", FORMS)
def test_the_totals_follow_a_price(seed, form):
    m = accounts(seed, form, repeats=1 + seed % 2)
    result = tae.analyze(m, tae.Params(m.price), gap=0.01 if seed % 4 < 2 else None)
    j = max(ITEMS, key=lambda j: m.x[j].value)
    datum, today = list(result.param.values())[j], np.array([m.price[k].value for k in ITEMS])

    def solved(price):
        found = accounts(seed, form, prices=np.where(np.arange(6) == j, price, today))
        return objective(found), [each.value for each in found.component_data_objects(pyo.Var)]

    for price in (today[j] * 1.001, today[j] * 3):
        scenario, (optimum, values) = result.what_if({datum: price}, solve=True), solved(price)
        assert [scenario.objective, *scenario.values.values()] == close([optimum, *values], 1e-7)
    curve = result.curve(datum, today[j] / 2, today[j] * 3)
    optimum, values = solved(today[j] * 3)
    assert curve.error == 0
    assert [curve.objective[-1], *(each[-1] for each in curve.values.values())] == close([optimum, *values], 1e-7)
    response = {variable.name: rate for variable, rate in result.response(datum).items()}
    spent = datum.marginal / (2 * m.discount[j // 2].value) * (-1 if seed % 2 else 1)
    assert response == pytest.approx({f"spent[{j // 2}]": spent, "bill": m.discount[j // 2].value * spent})


def test_a_coefficient_in_a_definition_is_a_cost_unless_its_repeats_disagree():
    m, direct = accounts(1, "free"), accounts(1, "direct")
    found = tae.analyze(m, tae.Coefficients(m.spending, together=lambda row: row.index()[0]), gap=0.01)
    expected = tae.analyze(direct, tae.Params(direct.discount), gap=0.01)
    assert found.cost_tolerance == close(expected.cost_tolerance, 1e-7)
    m = accounts(1, "free", repeats=2)
    with pytest.raises(tae.AnalysisError, match=r"in spending\[0,0\]' enters the matrix"):
        tae.analyze(m, tae.Coefficients(m.spending[0, 0]), gap=0.01)


@pytest.mark.parametrize(
    "other", [lambda m: tae.Params(m.discount), lambda m: tae.Costs(m.bill), lambda m: tae.Coefficients(m.billing)]
)
def test_two_data_on_one_path_multiply(other):
    m = accounts(2, "free")
    with pytest.raises(tae.AnalysisError, match=r"'price\[0\]' enters the matrix"):
        tae.analyze(m, [tae.Params(m.price), other(m)], gap=0.01)
    assert tae.analyze(m, [tae.Params(m.price), other(m)]).cost_tolerance > 0


def fuel_bill(price=3.0, discount=0.9, tax=0.0):
    """Ten units come from oil, at this price and with this tax, or else from wood at 3.3."""
    m = pyo.ConcreteModel()
    m.oil, m.wood, m.spent, m.taxes, m.bill = (pyo.Var(bounds=(0, None)) for _ in range(5))
    m.need = pyo.Constraint(expr=m.oil + m.wood >= 10)
    m.spending = pyo.Constraint(expr=m.spent == price * m.oil + 3.3 * m.wood)
    m.taxing = pyo.Constraint(expr=m.taxes == tax * m.oil)
    m.billing = pyo.Constraint(expr=m.bill == discount * m.spent + m.taxes)
    m.cost = pyo.Objective(expr=m.bill)
    return m


def test_an_input_in_a_total_is_a_cost_and_a_later_one_on_its_path_is_held():
    result = tae.analyze(solve(fuel_bill()), tae.Inputs(fuel_bill, "price", "discount"), abs_gap=1.8)
    assert joint(*result.input.values()) == close([(0, 3.5), (0.9, 0.9)])


def test_a_price_of_0_can_rise_but_not_take_its_total_below_0():
    result = tae.analyze(solve(fuel_bill()), tae.Inputs(fuel_bill, "tax", scale=1), abs_gap=1.8)
    assert joint(result.input["tax"]) == close([0, 0.45])
    assert result.input["tax"].marginal == close(10)


def test_two_data_on_different_paths_do_not():
    m, direct = accounts(2, "free"), accounts(2, "direct")
    found, expected = (tae.analyze(e, tae.Params(e.price[0], e.discount[1]), gap=0.01) for e in (m, direct))
    assert_same(found.param, expected.param)


def test_the_coefficient_of_a_total_in_its_own_definition_is_no_cost():
    m = accounts(2, "free")
    with pytest.raises(tae.AnalysisError, match="enters the matrix"):
        tae.analyze(m, tae.Coefficients(m.billing, variables=m.bill), gap=0.01)


def test_a_price_on_an_integer_is_a_cost_of_that_integer():
    m, direct = (accounts(4, form, integers=True) for form in ("free", "direct"))
    for vary in (lambda e: tae.Params(e.price), lambda e: tae.Params(e.price, together=True)):
        found, expected = (tae.analyze(e, vary(e), integers="fix", gap=0.01) for e in (m, direct))
        assert_same(found.param or found.factor, expected.param or expected.factor)
        mine, theirs = (each._findings.data.directions for each in (found, expected))
        assert mine.cost.toarray()[:6] == close(theirs.cost.toarray())
        assert not mine.moves_bounds.any()


def test_a_named_variable_is_no_total():
    m = accounts(2, "non-negative")
    result = tae.analyze(m, tae.Costs(m.spent, m.x, effective=True))
    assert [result.cost[m.spent[g]].value for g in GROUPS] == close([2 * m.discount[g].value for g in GROUPS])
    assert [result.cost[m.x[j]].value for j in ITEMS] == [0] * 6


def salvaged(resale):
    """Buying costs 4 and reselling earns ``resale``, but the net cost is declared non-negative."""
    m = pyo.ConcreteModel()
    m.resale = pyo.Param(initialize=resale, mutable=True)
    m.buy, m.sell, m.rent = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    m.net = pyo.Var(domain=pyo.NonNegativeReals)
    m.netting = pyo.Constraint(expr=m.net == 4 * m.buy - m.resale * m.sell)
    m.owned, m.need = pyo.Constraint(expr=m.sell <= m.buy), pyo.Constraint(expr=m.buy + m.rent >= 10)
    m.cost = pyo.Objective(expr=m.net + 2 * m.rent)
    return solve(m)


def test_todays_plan_must_keep_the_bound_of_its_total():
    m = salvaged(3)
    result = tae.analyze(m, tae.Params(m.resale), abs_gap=5)
    found = result.param[m.resale]
    # At 1.5 the plan costs 25 against 20 for renting. Above 4 its net cost is negative.
    assert (found.lo, found.hi, found.alone_hi) == close([1.5, 4, 4])
    assert found.hi_reason == "net reaches its lower bound"
    assert vars(result.slopes(found)) == pytest.approx({"down": -10, "up": -10, "lo": 2, "hi": 4, "value": 3})
    assert result.curve(found, 3, 6).objective[-1] == close(0)
    assert "Keeping today's plan" not in flat(result.what_if({found: 6}, solve=True))
    assert pickle.loads(pickle.dumps(result)).regret(0.1).at_most == 0
    with pytest.raises(tae.AnalysisError, match="take the total 'net' of today's plan past its bound"):
        result.regret(0.5)


def test_a_bound_that_holds_the_plan_back_makes_no_total():
    m = salvaged(5)
    assert m.net in tae.analyze(m, tae.Costs(effective=True)).cost
    with pytest.raises(tae.AnalysisError, match="'resale' enters the matrix"):
        tae.analyze(m, tae.Params(m.resale), gap=0.01)


@pytest.mark.parametrize("demand", [(5, 15), (15, 25)])
def test_unmet_demand_is_a_decision_and_no_total(demand):
    m = pyo.ConcreteModel()
    m.size, m.made, m.unmet = pyo.Var(bounds=(0, 10)), *(pyo.Var([0, 1], bounds=(0, None)) for _ in range(2))
    m.limit = pyo.Constraint([0, 1], rule=lambda m, t: m.made[t] <= m.size)
    m.balance = pyo.Constraint([0, 1], rule=lambda m, t: m.made[t] + m.unmet[t] == demand[t])
    m.cost = pyo.Objective(expr=m.size + sum(2 * m.made[t] + 100 * m.unmet[t] for t in (0, 1)))
    result = tae.analyze(solve(m), tae.Costs(effective=True))
    assert [each.value for each in result.cost.values()] == [1, 2, 2, 100, 100]


def test_the_command_line_takes_effective_costs(tmp_path, capsys):
    path = tmp_path / "model.py"
    path.write_text("from tests.vary.test_totals import fuel_bill\nmodel = fuel_bill()\n")
    assert main([str(path), "--costs", "oil", "--effective"]) == 0
    assert "All varied effective costs can move by 10%" in flat(capsys.readouterr().out)
    assert main([str(path), "--rhs", "--effective"]) == 1
    assert "Add --costs" in capsys.readouterr().err


@pytest.mark.skipif(not THOROUGH, reason="takes two minutes")
def test_the_effective_costs_of_osemosys():
    m = solve(named("osemosys_named"))
    variables = m.NewCapacity, m.TotalAnnualTechnologyActivityByMode, m.TotalCapacityAnnual
    result = tae.analyze(m, tae.Costs(*variables, together=True, effective=True), gap=0.01)
    assert [each.marginal for each in result.factor.values()] == pytest.approx([13644.07, 7789.56, 8256.46], abs=0.005)
    assert result.cost_tolerance == pytest.approx(0.3906, abs=5e-5)


def test_bad_effective_costs_are_refused():
    m = accounts(2, "free")
    with pytest.raises(tae.AnalysisError, match="effective='yes' of Costs is not understood"):
        tae.Costs(effective="yes")
    with pytest.raises(tae.AnalysisError, match=r"cost of 'x\[0\]' is named twice"):
        tae.analyze(m, [tae.Costs(effective=True), tae.Params(m.price)])


@not_when_quick
def test_the_plane_with_a_gap_ends_at_the_bound_of_a_total():
    """Today's plan loses 10 * (4 - resale - rent) against renting, and above a resale of 4 its net cost is negative."""
    m = salvaged(3)
    result = tae.analyze(m, [tae.Params(m.resale), tae.Costs(m.rent)], abs_gap=5)
    ax = result.plot_region(result.param[m.resale], result.cost[m.rent], Figure().subplots())
    (corners,) = (patch.get_xy() for patch in ax.patches if patch.get_label() == "loss within 5")
    assert corners[:, 0].max() == close(4)
    assert 3.5 <= corners.sum(axis=1).min() < 3.51
    assert "net reaches its lower bound" in [flat(text.get_text()) for text in ax.texts]
    assert "Some of those totals have bounds (net)." in flat(result)


def trading(most_fee):
    """Each unit traded costs 4, and earns 3 within the total and 0.5 outside it. Today none is, and the fee is 5."""
    m = pyo.ConcreteModel()
    m.resale = pyo.Param(initialize=3, mutable=True)
    m.trade, m.net, m.fee = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(5, most_fee))
    m.netting = pyo.Constraint(expr=m.net == (4 - m.resale) * m.trade + m.fee)
    m.cost = pyo.Objective(expr=m.net - 0.5 * m.trade)
    return solve(m)


@pytest.mark.parametrize(("most_fee", "loss"), [(10, 15), (None, INF)])
def test_a_regret_beside_a_bounded_total_is_infinite_only_if_the_true_model_is_unbounded(most_fee, loss):
    """At a resale of 4.5 the total's bound holds trade to twice the fee, and the objective is then minus the fee."""
    m = trading(most_fee)
    regret = tae.analyze(m, tae.Params(m.resale)).regret(0.5)
    assert (regret.at_least, regret.at_most, *regret.scenario.values()) == close([loss, INF, 4.5])


def test_a_total_of_nothing_whose_bound_holds_the_plan_back_takes_no_gap():
    """Selling would pay, but the net cost may not fall below 0, and buying to offset it is taxed."""
    m = pyo.ConcreteModel()
    m.resale = pyo.Param(initialize=3, mutable=True)
    m.buy, m.sell, m.net = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, None))
    m.netting = pyo.Constraint(expr=m.net == 4 * m.buy - m.resale * m.sell)
    m.cost = pyo.Objective(expr=m.net + m.buy)
    with pytest.raises(tae.OptionError, match="The bound of the total 'net' holds today's plan back"):
        tae.analyze(solve(m), tae.Params(m.resale), abs_gap=1)


def test_no_slope_is_given_where_a_total_may_at_once_pass_its_bound():
    """With any tax below 0 no oil can be bought, so the bill jumps from 27 to 29.7."""
    result = tae.analyze(solve(fuel_bill()), tae.Inputs(fuel_bill, "tax", scale=1))
    assert objective(solve(fuel_bill(tax=-0.01))) == close(29.7)
    with pytest.raises(tae.OptionError, match="A move of 'tax' may at once take a total past its bound"):
        result.slopes(result.input["tax"])


def test_the_slope_of_a_price_on_a_fixed_integer_ends_at_the_bound_of_its_total():
    m = pyo.ConcreteModel()
    m.rate = pyo.Param(initialize=10, mutable=True)
    m.vans, m.rent = pyo.Var(within=pyo.Integers, bounds=(3, 5)), pyo.Var(bounds=(0, None))
    m.renting = pyo.Constraint(expr=m.rent == m.rate * m.vans + 6)
    m.cost = pyo.Objective(expr=2 * m.rent)
    result = tae.analyze(solve(m), tae.Params(m.rate), integers="fix")
    slopes = result.slopes(result.param[m.rate])
    assert (slopes.down, slopes.up, slopes.lo, slopes.hi) == close([6, 6, -2, INF])


def test_a_factor_on_prices_is_not_taken_for_the_cost_of_a_total():
    m = accounts(2, "free")
    assert "those of totals" not in flat(tae.analyze(m, [tae.Params(m.price, together=True), tae.Costs(m.x[3])]))


def test_a_total_that_follows_the_prices_cannot_be_kept():
    m = accounts(2, "free")
    with pytest.raises(tae.OptionError, match="'bill' in keep= is a total that follows the varied prices"):
        tae.analyze(m, tae.Params(m.price[0]), keep=m.bill)
