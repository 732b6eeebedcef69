"""No sentence about a loss promises more than is true: in a report, a scenario or a regret."""

import html
import re

import matplotlib.pyplot as plt
import pytest

import pyomo_tae as tae
from tests.answers.wording.test_promises import outputs
from tests.support import large_models, models
from tests.support.commitment import unit_commitment
from tests.support.models import flat, solve
from tests.support.small_models import haulage, mill

CLAIMS = re.compile(
    r"\bthe best\b|can lose|can be off|can move by|stays within|stays optimal|tolerance is exact|allow a loss|"
    r"turns? infeasible|still has a solution|within the allowed|objective becomes"
)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("options", [{"gap": 0.01}, {"abs_gap": 0}, {}], ids=str)
def test_with_the_integers_fixed_every_claim_says_so(options, tmp_path):
    m = haulage()
    result = tae.analyze(m, [tae.Costs(m.haul), tae.Rhs(m.need)], integers="fix", **options)
    need, rail = result.rhs[m.need], result.cost[m.haul["rail"]]
    texts = [*outputs(result, tmp_path).values(), need.hi_reason]
    texts += [result.regret(0.3), result.regret(0.01, "rhs"), result.regret(0.3, "rhs")]
    texts += [result.what_if(changes, solve=True) for changes in ({rail: 7.8}, {need: 81}, {need: 100})]
    sentences = [each for text in texts for each in re.split(r"\. |</p>|</td>", html.unescape(flat(text)))]
    claims = [each for each in sentences if CLAIMS.search(each)]
    assert len(claims) > 20
    assert [each for each in claims if "integer" not in each] == []


def test_the_integers_that_are_not_0_are_named():
    assert "2 integer variables are fixed as solved, all at 0 except hire[rail] = 1." in flat(
        tae.analyze(haulage(), integers="fix")
    )
    m = solve(unit_commitment())
    named = re.findall(r"(\S+) = 1", tae.analyze(m, integers="fix").notes[0])
    assert [m.find_component(name).value for name in named] == models.close([1] * 12, 1e-6)
    assert {name.partition("[")[0] for name in named} == {"on", "start"}


def test_a_loss_is_explained_with_its_amount(tmp_path):
    texts = outputs(tae.analyze(mill(), gap=0.01), tmp_path)
    for name in ("print", "notebook", "txt", "json", "html", "xlsx", "plot"):
        text = html.unescape(texts[name])
        assert "allow a loss of 6, which is 1%" in text
        assert "A loss is how far the best then possible lies from" in text
        assert "The objective itself moves" in text
        assert ("the plan must change" in text) == (name != "plot")


@pytest.mark.parametrize(("fine", "generous"), [(59_000, False), (60_000, True)])
def test_an_allowed_loss_above_all_the_varied_costs_is_pointed_out(fine, generous):
    result = tae.analyze(mill(fine), tae.Costs(), gap=0.01)
    assert ("more than all that the varied costs add up to today, which is 600." in flat(result)) == generous
    assert any("abs_gap=" in note for note in result.notes) == generous


def test_a_regret_says_what_moved():
    result = tae.analyze(mill())
    assert "Only the varied costs were moved, each by up to 30%" in str(result.regret(0.3))
    assert "Only the varied right-hand sides and bounds were moved" in str(result.regret(0.1, "rhs"))
    assert "the plan must change" in str(result.regret(0.1, "rhs"))


def test_a_scenario_repeats_the_question_and_shows_what_changes():
    m = mill()
    result = tae.analyze(m)
    assert [flat(line) for line in str(result.what_if({result.rhs[m.orders]: 230}, solve=True)).splitlines()] == [
        "The basis changes. The objective becomes 790.",
        "The loss is 100: that is how far the best then possible lies from what today's marginals predict.",
        "datum from to change",
        "right-hand side of orders 200 230 +15%",
        "objective cost 600 790 +31.7%",
        "variable from to change",
        "buy 0 20 +20",
        "grind 200 210 +10",
    ]
    for solving in (False, True):
        assert "orders 200 300 +50%" in flat(result.what_if({result.rhs[m.orders]: 300}, solve=solving))
    assert flat(result.what_if({})) == "The basis holds, and the objective becomes 600. No variable moves."


@pytest.mark.parametrize(
    ("orders", "solving", "words"),
    [
        (205, False, "The loss is within the allowed 6."),
        (211, False, "The scenario is inside the ranges, so the loss is within the allowed 6."),
        (211.2, True, "The loss is within the allowed 6."),  # each tonne past 210 costs 5 more than predicted
        (211.3, True, "The loss is more than the allowed 6."),
        (211.3, False, "only a solve can tell"),
        (300, True, "That is beyond any allowed loss."),
    ],
)
def test_with_a_gap_a_scenario_says_whether_its_loss_is_allowed(orders, solving, words):
    m = mill()
    result = tae.analyze(m, gap=0.01)
    assert words in flat(result.what_if({result.rhs[m.orders]: orders}, solve=solving))


def test_a_large_scenario_prints_briefly_and_its_names_stay_text():
    result = tae.analyze(solve(large_models.transport(8)), tae.Costs())
    text = str(result.what_if({each: 100 - each.value for each in result.cost.values()}, solve=True))
    assert "datum (20 of 64)" in text
    assert len(text.splitlines()) < 35
    result = tae.analyze(solve(models.awkward_names()), tae.Costs())
    assert "\x1b" not in str(result.what_if({each: 20 - each.value for each in result.cost.values()}, solve=True))
