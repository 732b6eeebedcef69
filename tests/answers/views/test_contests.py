"""Curves, planes and sentences of kept decisions in the less usual cases, against the two sites by hand.

Site 0 costs 10 + 10 * freight * demand, and site 1 costs 105 + freight * demand. Each can serve 100.
"""

import numpy as np
import pyomo.environ as pyo
import pytest
from matplotlib.figure import Figure

import pyomo_tae as tae
from pyomo_tae.answers.views import winners
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.solving.solver import Solved, Solver
from tests.support.effort import not_when_quick
from tests.support.kiln import kiln
from tests.support.models import close, flat, solve
from tests.support.sites import by_hand, two_sites


@pytest.fixture(scope="module")
def sites():
    m = by_hand(two_sites(), 0)
    result = tae.analyze(m, tae.Params(m.freight, m.demand), keep=m.open)
    return result, result.param[m.freight], result.param[m.demand]


def legend(ax):
    return [flat(text.get_text()) for text in ax.get_legend().get_texts()]


def test_a_curve_without_any_optimum_is_refused_with_its_conflict(sites):
    result, _, demand = sites
    with pytest.raises(tae.OptionError, match=r"'demand' at 300, .* infeasible: need, room\[0\] and room\[1\] cannot"):
        result.curve(demand, 300, 400)


@not_when_quick
def test_a_curve_ends_where_the_function_builds_no_model():
    def build(demand=10.0):
        if demand > 50:
            raise ValueError("too much")
        return two_sites(demand=demand)

    m = by_hand(build(), 0)
    result = tae.analyze(m, tae.Inputs(build), keep=m.open)
    curve = result.curve(result.input["demand"], 5, 80, points=4)
    assert (curve.hi_reason, curve.at[-1]) == ("the model cannot be built", pytest.approx(49.99, abs=0.01))
    assert curve.kept_objective == close(10 + 10 * curve.at)
    assert curve.objective == close(np.minimum(10 + 10 * curve.at, 105 + curve.at))


def test_a_curve_that_leaves_out_today_marks_no_parting(sites):
    result, freight, _ = sites
    assert legend(result.curve(freight, 1.5, 2).plot(Figure().subplots())) == ["these decisions", "the best choice"]


def test_in_a_spider_plot_the_best_choice_is_the_dashed_line(sites):
    """Twice the freight or the demand costs 210 at site 0 and 125 at site 1, against today's 110."""
    result, *data = sites
    ax = Figure().subplots()
    for each in data:
        result.curve(each, each.value, 2 * each.value, points=3).plot(ax)
    assert [line.get_linestyle() for line in ax.lines[:4]] == ["-", "--"] * 2
    assert np.array([line.get_xydata()[-1] for line in ax.lines[:4]]) == close([(100, 1000 / 11), (100, 150 / 11)] * 2)
    assert legend(ax)[-1] == "the best choice"


@not_when_quick
def test_a_comparison_of_boxes_says_that_it_is_not_of_the_kept_decisions(sites):
    result, *data = sites
    ax = result.plot_region(*data, Figure().subplots(), compare=True)
    assert "the region of the basis, and not that of the kept decisions" in flat(ax.get_title("left"))


@not_when_quick
def test_other_amounts_that_gain_little_have_a_shade_of_their_own():
    """Keeping all 10 units at the first source loses 10 times the amount by which it is dearer."""
    m = pyo.ConcreteModel()
    m.buy = pyo.Var([0, 1], bounds=(0, None))
    m.need, m.cost = pyo.Constraint(expr=m.buy[0] + m.buy[1] >= 10), pyo.Objective(expr=4 * m.buy[0] + 5 * m.buy[1])
    result = tae.analyze(solve(m), tae.Costs(), keep=m.buy[0], abs_gap=5)
    found = winners.winners_map(result._findings, np.array([0, 1]), most_rivals=4)
    loss = 10 * np.subtract.outer(*np.linspace(*found.window, len(found.shade)).T)
    labels = ["these decisions are best", "other amounts are better by at most 5", "other amounts are better"]
    expected = np.array(labels)[np.digitize(loss, [0, 5])]
    assert (np.vectorize(found.labels.get)(found.shade) == expected).all()


@not_when_quick
def test_a_plane_in_which_an_input_bends_at_once_is_refused():
    def build(freight=1.0, demand=10.0):
        return two_sites(freights=(10 * min(freight, 1.02), 1), demand=demand)

    m = by_hand(build(), 1)  # not the best, so that there is no range to fall back on
    result = tae.analyze(m, tae.Inputs(build), keep=m.open)
    with pytest.raises(tae.OptionError, match="cannot draw the plane of freight and demand, since the model does not"):
        result.plot_region(*result.input.values(), Figure().subplots())


def test_nothing_is_promised_if_other_integers_gain_without_limit():
    m = by_hand(two_sites(), 0)
    m.grants = pyo.Var(within=pyo.NonNegativeIntegers, initialize=0)
    m.cost.expr -= m.grants
    result = tae.analyze(m, tae.Params(m.freight), keep=[m.open, m.grants])
    assert "With other integer choices the model is unbounded, so nothing is promised." in flat(result)
    assert (result.param[m.freight].lo, result.param[m.freight].hi) == (1, 1)


@not_when_quick
def test_a_failed_solve_is_told_and_never_drawn(sites, monkeypatch):
    (result, freight, demand), m = sites, kiln()
    with_a_gap = tae.analyze(m, tae.Costs(), gap=0.01)
    monkeypatch.setattr(Solver, "solve", lambda *_, **__: Solved(Outcome.FAILED))
    with pytest.raises(tae.NumericalError, match="HiGHS failed on the scenario for freight"):
        result.what_if({freight: 2})
    with pytest.raises(tae.NumericalError, match="HiGHS failed in the plane of freight and demand"):
        result.plot_region(freight, demand, Figure().subplots())
    ax = with_a_gap.plot_region(*with_a_gap.cost.values(), Figure().subplots())
    assert "Without the gap, since HiGHS failed" in flat(ax.get_title("left"))
    assert not any("loss" in patch.get_label() for patch in ax.patches)
