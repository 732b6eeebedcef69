"""The decision report: what it says, against sums by hand and new solves, and that every output opens with it."""

import json
import pickle
import re

import numpy as np
import openpyxl
import pyomo.environ as pyo
import pytest
from matplotlib.figure import Figure

import pyomo_tae as tae
from examples import depots, product_mix
from pyomo_tae.parametric.keep.optima import Optima
from pyomo_tae.parametric.keep.winners import MOST_MILP_POINTS
from tests.report.test_files import written
from tests.support.accounts import accounts
from tests.support.models import close, flat, solve, two_products
from tests.support.sites import by_hand, two_sites
from tests.support.small_models import works

JARGON = (
    r"(?i)\b(basi[sc]|shadow|dat(a|um)|params?|degenerate|marginal|right-hand|tolerance|scale|slack|tae|LP|joint)\b"
)


def sheet(result):
    opening, found, _ = str(result).partition("For the modeller")
    assert found
    return flat(opening)


def sites(site=0, room=(100, 100), sense=1, **options):
    """Site 0 costs 10 + 10 * freight * demand, and site 1 costs 105 + freight * demand. Demand is 10 today."""
    m = by_hand(two_sites(room=room, sense=sense), site)
    return m, tae.analyze(m, tae.Params(m.freight), keep=m.open, **options)


@pytest.mark.parametrize(("sense", "sign", "better"), [(1, "", "lower"), (-1, "-", "higher")])
def test_the_sheet_by_hand(sense, sign, better):
    """The loss is 90 * freight - 95, which is 13 at 1.2. The kept site then costs 130, and 10 without freight."""
    text = sheet(sites(sense=sense, abs_gap=13.001)[1])
    assert text.startswith(f"The decisions open[0] = 1; open[1] = 0 Today's cost ({better} is better): {sign}110.")
    assert "these decisions are within 13.001 of the best choice" in text
    assert f"comes to about {sign}10; with every input at the other end, about {sign}130." in text
    assert f"freight 1 0 to 1.2 0 to 1.2 {sign or '+'}1 per +1%" in text
    assert "Above about 1.2, change open[0] from 1 to 0 and open[1] from 0 to 1." in text
    assert not re.findall(JARGON, text)


def test_no_reserve_names_the_constraints(tmp_path):
    m = by_hand(two_sites(room=(10, 100)), 0)
    result = tae.analyze(m, tae.Params(m.demand), keep=m.open)
    assert "no other choice is better than these decisions" in sheet(result)
    assert "No reserve: above about 10, these decisions cannot work, since need, room[0]" in sheet(result).replace(
        " and ", ", "
    )
    *_, conflict = json.loads(written(result, tmp_path, ".json").read_text())["conflicts"]
    assert (conflict["name"], conflict["side"], conflict["end"]) == ("demand", "hi", 10)
    assert {"need", "room[0]"} <= set(conflict["components"])


@pytest.mark.parametrize(("most", "room", "components"), [(5, 9, ["x"]), (9, 5, ["room", "x"])])
def test_a_stored_conflict_names_each_component_once_and_constraints_first(most, room, components, tmp_path):
    """The declared lower bound is looser than the domain's, so it is a row of the LP."""
    m = pyo.ConcreteModel()
    m.least = pyo.Param(initialize=-1.0, mutable=True)
    m.x, m.open = pyo.Var(within=pyo.NonNegativeReals, bounds=(m.least, most)), pyo.Var(within=pyo.Binary)
    m.room = pyo.Constraint(expr=m.x <= room)
    m.cost = pyo.Objective(expr=m.x + m.open)
    result = tae.analyze(solve(m), tae.Params(scale=10), keep=m.open)
    (conflict,) = json.loads(written(result, tmp_path, ".json").read_text())["conflicts"]
    assert (conflict["end"], conflict["components"]) == (close(5), components)
    assert [each.name for each in result.what_if({"least": 6}, solve=True).conflict] == components


def test_each_remark_on_an_effect_is_a_sentence_of_its_own():
    m = by_hand(two_sites(room=(10, 100)), 0)
    text = sheet(tae.analyze(m, tae.Params(m.demand), keep=[m.open, m.ship]))
    assert "may hold for a rise only, or for a fall only. Its effect holds if the decided amounts adapt." in text


def test_an_incumbent_has_used_some_or_all_of_the_loss():
    some, all_of_it = (sheet(sites(site=1, abs_gap=gap)[1]) for gap in (8, 4))
    assert "Even today these decisions fall 5 short of the best, which counts toward the 8." in some
    assert "Nothing is promised: even with today's inputs, these decisions fall 5 short" in all_of_it
    assert "change open[0] from 0 to 1 and open[1] from 1 to 0" in all_of_it
    assert "range" not in all_of_it


def test_without_time_nothing_is_promised(tmp_path):
    _, result = sites(gap=0.1, time_limit=0)
    assert sheet(result).endswith("the search stopped before these decisions were compared with the best choice.")
    assert json.loads(written(result, tmp_path, ".json").read_text())["loss_today"] is None


def test_an_end_that_was_not_sought_is_no_limit():
    m = by_hand(two_sites(), 0)
    far, known = (
        sheet(tae.analyze(m, tae.Params(m.freight, within=within), keep=m.open, abs_gap=500))
        for within in (None, (0.5, 3))
    )
    assert "Not examined above 2; the range may go further." in far
    assert "Not examined below 0.5, the limit that was given for it. Not examined above 3, the limit" in known


def test_a_row_is_shown_by_the_number_that_was_written():
    """Pyomo's bound falls as the need rises, and today's plan makes no more than is needed."""
    m = works()
    row = next(each for each in m.component_data_objects(pyo.Constraint) if "300" in str(each.expr))
    text = sheet(tae.analyze(m, tae.Rhs(row, scale=100), keep=m, gap=0.5))
    assert "No reserve: above about 300, these decisions cannot work" in text


def test_many_decisions_and_inputs_are_cut_but_not_in_the_files(tmp_path):
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(40), within=pyo.Binary, initialize=lambda m, k: int(k < 30))
    m.instead = pyo.Var(range(40), bounds=(0, None), initialize=lambda m, k: int(k >= 30))
    m.need = pyo.Constraint(range(40), rule=lambda m, k: m.take[k] + m.instead[k] >= 1)
    m.cost = pyo.Objective(expr=sum((100 + k) * m.take[k] + 129.4 * m.instead[k] for k in m.take))
    result = tae.analyze(m, tae.Costs([m.take[k] for k in (0, *range(26, 34))]), keep=m.take)
    text = sheet(result)
    assert "Not shown: 24 more, of which 14 are not 0." in text
    assert "While each of the 9 inputs stays" in text
    assert "These are the 8 of 9 inputs with the least room" in text
    assert text.index("cost of take[29]") < text.index("cost of take[30]") < text.index("cost of take[33]")
    in_full = flat(written(result, tmp_path, ".txt").read_text()).partition("For the modeller")[0]
    assert "take[39] = 0" in in_full
    assert re.search(r"Above about 129\.(4|39), change take\[0\] from 1 to 0\.", in_full)
    book = openpyxl.load_workbook(written(result, tmp_path, ".xlsx"))
    assert [row[1] for row in book["Kept"].values][1:] == [1] * 30 + [0] * 10
    assert "take[0] from 1 to 0" in list(book["Variables"].values)[1][-1]


@pytest.fixture(scope="module")
def example():
    m = solve(depots.build())
    return tae.analyze(m, tae.Inputs(depots.build, "freight", "demand"), keep=m.open, gap=0.02)


def test_printing_takes_no_solve_and_works_on_a_copy(monkeypatch):
    m, result = sites(abs_gap=13)
    _, copy = pickle.loads(pickle.dumps((m, result)))
    monkeypatch.setattr(Optima, "__init__", lambda *_: pytest.fail("printing solved"))
    assert "with every input at the other end, about 130." in sheet(copy)


def test_the_corners_agree_with_new_solves(example):
    text = sheet(example)
    figures = re.search(r"comes to about ([\d,]+); .* at the other end, about ([\d,]+)\.", text).groups()
    for side, figure in zip(("lo", "hi"), figures, strict=True):
        m = depots.build(**{name: getattr(each, side) for name, each in example.input.items()})
        for variable, value in example.kept.items():
            m.open[variable.index()].fix(value)
        assert float(figure.replace(",", "")) == pytest.approx(pyo.value(solve(m).cost), abs=500)


def test_every_output_opens_with_it(example, tmp_path):
    promise = f"these decisions are within {np.ceil(example.allowed_loss):,.0f} of the best choice"
    for source in (example._repr_html_(), written(example, tmp_path, ".html").read_text("utf-8")):
        opening = re.sub(r"<style>.*?</style>|<[^>]*>", " ", source.partition("For the modeller")[0], flags=re.DOTALL)
        assert promise in opening
        assert not re.findall(JARGON, opening)
    book = openpyxl.load_workbook(written(example, tmp_path, ".xlsx"))
    assert [each.title for each in book if each.sheet_state == "visible"] == ["Decision", "Summary", "Kept", "Inputs"]
    assert all(each.oddHeader.left.text == "&Bdepots: &A" for each in book)
    assert promise in (words := str(list(book["Decision"].values)))
    assert not re.findall(JARGON, words)


def test_json_gains_keys(mix, tmp_path):
    document = json.loads(written(sites(site=1, abs_gap=14)[1], tmp_path, ".json").read_text())
    assert (document["format_version"], document["loss_today"]) == (1, close(5))
    assert document["tolerance"] == pytest.approx(0.1, abs=1e-5)  # the loss is 95 - 90 * freight
    assert document["kept"] == [{"name": f"open[{s}]", "value": s, "may_rise": False} for s in (0, 1)]
    (rival,) = document["rivals"]
    assert rival["changes"] == document["better_today"] == {"open[0]": 1, "open[1]": 0}
    assert (rival["name"], rival["side"], rival["end"]) == ("freight", "lo", pytest.approx(0.9, abs=1e-5))
    plain = json.loads(written(tae.analyze(mix), tmp_path, ".json").read_text())
    assert [plain[key] for key in ("kept", "rivals", "conflicts", "loss_today")] == [[], [], [], None]


def test_a_gap_and_a_few_factors_get_the_same_opening():
    m = solve(product_mix.create_model())
    result = tae.analyze(m, tae.Costs(m.make["student"], together="students"), abs_gap=100)
    students = result.factor["students"]
    best, worst = (56_000 / 3 + 16_000 * (end - 1) for end in (students.hi, students.lo))  # 4000 / 3 desks at 12
    text = sheet(result)
    assert "today's plan is within 100 of the best plan." in text
    assert f"about {round(best, -1):,.0f}; with every input at the other end, about {round(worst, -1):,.0f}." in text
    assert not re.findall(JARGON, text)
    both = tae.analyze(m, [tae.Costs(together="prices"), tae.Rhs(together="hours")], gap=0.01)
    assert "If both groups move, nothing is promised." in sheet(both)
    assert "all moving" not in sheet(both)
    assert str(tae.analyze(m, gap=0.01)).startswith("Maximum of profit")


def test_a_curve_shows_both_lines_and_where_they_part(tmp_path):
    m, result = sites(abs_gap=13)
    result.write(page := tmp_path / "page.html", curves=[curve := result.curve(result.param[m.freight])])
    caption = "Another choice starts to do better above about 1.056. At 1.5, you gain 40 if you change open[0] from 1"
    assert caption in page.read_text("utf-8")
    ax = curve.plot(Figure().subplots())
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert (lines["these decisions"][-1], lines["the best choice"][-1]) == (close([1.5, 160]), close([1.5, 120]))
    assert lines["where they part"] == close([(95 / 90, 10 + 100 * 95 / 90)], 1e-6)


def test_the_plane_is_shaded_by_the_winner(monkeypatch):
    """Site 1 wins where 9 * freight * demand is above 95, or where demand is above the 11 that site 0 can serve."""
    m = by_hand(two_sites(room=(11, 100)), 0)
    result = tae.analyze(m, tae.Params(m.freight, m.demand), keep=m.open, abs_gap=13)
    freight, demand, points, best = result.param[m.freight], result.param[m.demand], set(), Optima.best
    monkeypatch.setattr(Optima, "best", lambda self, at, *a, **k: points.add(at.tobytes()) or best(self, at, *a, **k))
    ax = result.plot_region(freight, demand, Figure().subplots())
    assert 0 < len(points) <= MOST_MILP_POINTS
    legend = ax.get_legend()
    shades = {flat(text.get_text()): each for text, each in zip(legend.get_texts(), legend.legend_handles, strict=True)}
    assert "these decisions cannot work" in shades
    colours = np.asarray(ax.collections[0].get_array())
    x, y = np.meshgrid(np.linspace(*ax.get_xlim(), len(colours)), np.linspace(*ax.get_ylim(), len(colours)))
    # In the first row there is no demand, so that neither site is worth its rent.
    loses = (9 * x * y > 95) | (y > 11)
    for label, truly in (("these decisions are best", ~loses), ("open[0] = 0 and open[1] = 1 instead", loses)):
        assert (np.isclose(colours, shades[label].get_facecolor()[:3]).all(axis=2) == truly)[1:].mean() > 0.99
    (box,) = (each for each in ax.patches if each.get_label() == "ranges, all moving")
    assert box.get_xy()[2] == close([freight.hi, demand.hi])
    assert "sampled" in ax.get_title("left")
    assert not re.findall("TAE|Wendell|maximal", " ".join(shades))


def test_it_opens_with_a_warning_of_a_margin_above_all_that_varies(tmp_path):
    """Today y earns 2."""
    m = solve(two_products())
    modest, generous = (tae.analyze(m, tae.Costs(m.y, together="y"), abs_gap=gap) for gap in (1.9, 2.1))
    warning = "The margin chosen for this analysis, 2.1, is more than all the varied profits come to today, so the"
    assert sheet(generous).startswith(warning)
    assert f'role="note"><p>{warning}' in written(generous, tmp_path, ".html").read_text("utf-8")
    assert "say little" not in sheet(modest)


def test_it_opens_with_a_warning_that_a_total_is_not_its_prices():
    m = accounts(2, "free")
    text = sheet(tae.analyze(m, [tae.Costs(m.bill, together="bill"), tae.Rhs(m.need, together="need")], gap=0.01))
    assert text.startswith("Of totals such as bill, only the weight varies, and not the single prices")


def test_a_change_of_many_decisions_is_cut():
    """One hub at 4 stands in for five spokes at 1."""
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(6), within=pyo.Binary, initialize=lambda m, k: int(k == 0))
    m.cover = pyo.Constraint(range(1, 6), rule=lambda m, k: m.take[0] + m.take[k] >= 1)
    m.cost = pyo.Objective(expr=3 * m.take[0] + sum(m.take.values()))
    text = sheet(tae.analyze(m, tae.Costs(m.take[0]), keep=m.take))
    assert re.search(r"Above about 5, change take\[0\] from 1 to 0(, take\[\d\] from 0 to 1){2} and 3 more dec", text)
