"""Every output takes every kind of datum, and says which promise its ranges make."""

import json
import re
from unittest.mock import Mock

import matplotlib.pyplot as plt
import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae.common.deadline import OutOfTime
from pyomo_tae.lp.highs import NoOptimum
from tests.support import large_models, models
from tests.support.models import close, flat, solve
from tests.support.sites import by_hand, two_sites


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def outputs(result, folder):
    """The text of each, by name."""
    texts = {"print": result, "notebook": result._repr_html_(), "plot": result.plot().get_title("left")}
    texts |= {"frame": result.to_frame().promise[0], "summary": result.summary().attrs}
    for extension in ("txt", "csv", "json", "html", "xlsx"):
        result.write(path := folder / f"report.{extension}")
        if extension == "xlsx":
            texts[extension] = [list(sheet.values) for sheet in openpyxl.load_workbook(path)]
        else:
            texts[extension] = path.read_text("utf-8").replace("&#39;", "'")
    result.plot_effects()
    return {name: flat(text) for name, text in texts.items()}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, " stays optimal"),
        ({"gap": 0.01}, "the loss stays within 1% while only the profits move, or only the constraints"),
        ({"abs_gap": 50}, "the loss stays within 50 while"),
        ({"gap": 0}, "there is no loss while"),
    ],
)
def test_every_output_names_the_promise(mix, tmp_path, options, words):
    assert [name for name, text in outputs(tae.analyze(mix, **options), tmp_path).items() if words not in text] == []


def test_stored_files_carry_the_allowed_loss(mix, tmp_path):
    result = tae.analyze(mix, gap=0.01)
    texts, loss = outputs(result, tmp_path), 560 / 3
    assert json.loads(texts["json"])["allowed_loss"] == result.to_frame().attrs["allowed_loss"] == close(loss)
    assert list(pd.read_csv(tmp_path / "report.csv").allowed_loss) == close([loss] * 6)
    rows = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"].values
    assert [row[1] for row in rows if row[0] == "Allowed loss"] == close([loss])
    assert "a loss of 186.67, which is 1% of today's objective" in texts["html"]
    assert tae.analyze(mix).to_frame().allowed_loss.isna().all()


def test_with_a_gap_no_footnote_or_key_says_that_the_basis_holds(tmp_path):
    m = models.two_products()
    m.labour.set_value(m.x + m.y == 4)
    m.again = pyo.Constraint(expr=2 * m.x + 2 * m.y == 8)
    texts = outputs(tae.analyze(solve(m), gap=0.01), tmp_path)
    assert "! A tie blocks this end: its limit is reached already." in texts["print"]
    for words in ("basis stays", "basis changes", "alter the basis", "structure stays", "changing the structure"):
        assert [name for name, text in texts.items() if words in text] == []


def test_ranges_that_are_only_guaranteed_are_marked(tmp_path):
    result = tae.analyze(solve(large_models.transport(4)), tae.Costs(), gap=0.01, exact=False)
    texts = outputs(result, tmp_path)
    assert not result.to_frame().exact.any()
    assert "%~" in texts["print"]
    assert "~ This range is guaranteed, but the true one may be wider." in texts["print"]
    assert all("may be wider" in texts[name] for name in ("notebook", "html", "xlsx"))
    assert "(may be wider)" in result.plot().get_yticklabels()[0].get_text()
    assert json.loads(texts["json"])["cost_tolerance_exact"] is False


def test_a_factor_belongs_to_no_component(mix, tmp_path):
    result = tae.analyze(mix, [tae.Costs(together="prices"), tae.Rhs(mix.finishing)])
    texts = outputs(result, tmp_path)
    row = result.to_frame().set_index("kind").loc["factor"]
    assert row[["status", "final_value", "reduced_cost", "index", "variable"]].isna().all()
    assert row.effect == close(560 / 3)
    assert all("a factor on 4 profits" in texts[name] for name in ("print", "notebook", "html", "xlsx", "csv"))


def test_factors_stay_apart_whatever_their_names(mix):
    result = tae.analyze(mix, tae.Costs(together=lambda x: f"desk[{x.index()}].price"))
    assert set(result.summary().component) == set(result.factor)


def test_a_coefficient_has_its_variable(mix, tmp_path):
    result = tae.analyze(mix, tae.Coefficients(mix.carpentry))
    texts = outputs(result, tmp_path)
    row = result.to_frame().set_index("variable").loc["make[student]"]
    assert (row.component, row.effect) == ("carpentry", close(-0.01 * 4 * 44 / 15 * 4000 / 3))
    assert "carpentry: Hours of carpentry make[student] 4 " in texts["print"]
    header, first, *_ = openpyxl.load_workbook(tmp_path / "report.xlsx")["Coefficients"].values
    assert (header[-1], first[-1]) == ("Variable", "make[student]")


def test_an_objective_of_0_has_no_drivers(tmp_path):
    m = models.two_products()
    m.profit.expr = 0 * m.x
    texts = outputs(tae.analyze(solve(m)), tmp_path)
    assert "Largest effect" not in texts["print"]
    assert "What binds" not in texts["print"]
    assert "no varied datum has an effect" in texts["html"]


def test_a_result_without_data_can_be_written(tmp_path):
    result = tae.analyze(solve(models.two_products()), tae.Params())
    for extension in ("txt", "csv", "json", "html", "xlsx"):
        result.write(tmp_path / f"report.{extension}")
    assert len(result.summary()) == len(pd.read_csv(tmp_path / "report.csv")) == 0
    assert "Nothing that was varied" in result._repr_html_()
    assert "No varied datum here has an effect" in result.plot_effects().texts[-1].get_text()


def test_a_tie_that_only_stops_the_proof_is_not_said_to_change_the_basis(tmp_path):
    """The basis holds for every positive ``p``."""
    m = pyo.ConcreteModel()
    m.x, m.p = pyo.Var([1, 2], bounds=(0, None)), pyo.Param(initialize=2, mutable=True)
    m.each, m.order = pyo.Constraint([1, 2], rule=lambda m, i: m.p * m.x[i] >= 4), pyo.Constraint(expr=m.x[1] <= m.x[2])
    m.cost, m.dual = pyo.Objective(expr=m.x[1] + m.x[2]), pyo.Suffix()
    m.dual.update(zip([*m.each.values(), m.order], [0.5, 0.5, 0], strict=True))
    m.x[1].value = m.x[2].value = 2
    result = tae.analyze(m, tae.Params(m.p))
    result.write(tmp_path / "r.html")
    assert result.what_if({result.param[m.p]: 50}).holds
    assert "it is not proved that every small change keeps the basis" in flat(result)
    for false in ("alter the basis", "None can move", "basis changes past", "slopes("):
        assert false not in flat(result)
    assert "cannot move that way" not in (tmp_path / "r.html").read_text()


def test_a_relative_gap_says_what_it_is_a_share_of():
    result = tae.analyze(solve(models.two_products()), tae.Costs(), gap=0.01)
    assert "allow a loss of 0.11, which is 1% of today's objective." in flat(result)


def test_why_nothing_varies():
    m = pyo.ConcreteModel()
    m.x, m.p = pyo.Var(bounds=(0, None)), pyo.Param(initialize=1, mutable=True)
    m.cost, m.need = pyo.Objective(expr=m.x), pyo.Constraint(expr=m.p * m.x >= 4)
    assert "mutable" not in flat(tae.analyze(solve(m), tae.Params()))
    assert "only if their variables are named" in flat(tae.analyze(m, tae.Coefficients()))


@pytest.mark.parametrize(
    ("stop", "remedy"),
    [(OutOfTime, "The time limit was reached. A longer one may give ranges."), (NoOptimum, "HiGHS failed on a solve.")],
)
@pytest.mark.parametrize("step", ["_judge_today", "rival_of"])
def test_a_search_that_stops_before_todays_comparison_promises_nothing(step, stop, remedy, monkeypatch):
    """The kept site is 5 worse than the other, and only 4 is allowed."""
    monkeypatch.setattr(f"pyomo_tae.parametric.keep.ranges.{step}", Mock(side_effect=stop.__new__(stop)))
    m = by_hand(two_sites(), 1)
    result = tae.analyze(m, tae.Params(m.freight), keep=m.open, abs_gap=4)
    text = flat(result)
    assert "compared with the best for today's data. So nothing is promised, and every range is only today's" in text
    assert remedy in text
    for each in (text, flat(result.plot().get_title("left"))):
        assert not re.findall("are safe|guaranteed|allow a loss|unbounded", each)
