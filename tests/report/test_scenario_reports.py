"""``write(..., scenarios=frame)`` in each format."""

import csv
import json

import openpyxl
import pandas as pd
import pytest

import pyomo_tae as tae
from tests.report.page.test_page import browser  # noqa: F401
from tests.support.models import close, fixed_charge, flat, solve
from tests.support.sites import two_sites

NAME = "=1+1 <script>window.hit=1</script>"
CONFLICT = "need, room[0] and room[1] cannot all hold"


@pytest.fixture(scope="module")
def solved():
    """Site 0 costs 10 and 10 a unit, and site 1 costs 105 and 1 a unit. Each has room for 100, and 1.1 may be lost."""
    m = solve(two_sites())
    result = tae.analyze(m, tae.Params(m.demand), keep=m.open, gap=0.01)
    demands = {"less": 5, "a little more": 10.6, NAME: 100, "much": 150, "too much": 250}
    return result, result.scenarios({name: {"demand": each} for name, each in demands.items()}, variables=m.open[1])


def test_the_workbook_has_a_sheet_of_them(solved, tmp_path):
    result, frame = solved
    result.write(tmp_path / "r.xlsx", scenarios=frame)
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["Scenarios"]
    rows = list(sheet.values)
    assert rows[0][0] == (
        "5 scenarios were solved. The best cost goes from 60 to 715. In 1 of them, the model is infeasible. The kept "
        "decisions stay within the allowed loss of 1.1 in 2 of the 5. In 1 of them, the kept decisions are infeasible, "
        "though others are not."
    )
    assert rows[-5:] == [
        ("less", 5, 60, 60, 0, "still the best", None, 0),
        ("a little more", 10.6, close(115.6), close(116), close(0.4), "within the allowed loss", None, 1),
        (NAME, 100, 205, 1010, 805, "loses more than is allowed", None, 1),
        ("much", 150, 715, None, None, "the kept decisions are infeasible", CONFLICT, 1),
        ("too much", 250, None, None, None, "infeasible", CONFLICT, None),
    ]
    assert all(cell.data_type != "f" for row in sheet for cell in row)


def test_the_page_sorts_and_filters_them(solved, browser, tmp_path):  # noqa: F811
    result, frame = solved
    result.write(path := tmp_path / "r.html", scenarios=frame)
    page = browser.new_page(offline=True)
    page.goto(path.as_uri())
    section = page.locator(".scenarios")
    assert flat(section.locator("tbody tr").nth(3).inner_text()) == (
        f"much the kept decisions are infeasible {CONFLICT} 150.0 715.0 1"
    )
    section.get_by_role("button", name="With the decisions kept").click()
    assert section.locator("tbody th").all_inner_texts() == ["less", "a little more", NAME, "much", "too much"]
    section.locator("input").fill("infeasible")
    assert section.locator("tbody th").all_inner_texts() == ["much", "too much"]
    assert page.evaluate("window.hit") is None


def test_rows_may_be_sorted_filtered_and_renumbered(solved, tmp_path):
    result, frame = solved
    some = frame[frame.demand > 100].sort_values("demand", ascending=False).reset_index(drop=True).assign(own="note")
    for suffix in ("json", "csv", "txt"):
        result.write(tmp_path / f"r.{suffix}", scenarios=some)
    document = json.loads((tmp_path / "r.json").read_text())
    assert (document["format_version"], len(document["ranges"])) == (1, 1)
    assert document["scenarios"][1] == {
        "scenario": "1",
        "demand": 150,
        "status": "optimal",
        "objective": 715,
        "loss": "Infinity",
        "kept_objective": None,
        "open[1]": 1,
        "conflict": CONFLICT,
    }
    first, _ = csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines())
    assert (first["demand"], first["status"], first["conflict"]) == ("250.0", "infeasible", CONFLICT)
    assert f"In scenario 0, {CONFLICT}." in (tmp_path / "r.txt").read_text()


def test_each_claim_says_that_the_integers_are_fixed(tmp_path):
    m = solve(fixed_charge())
    result = tae.analyze(m, tae.Params(m.capacity), integers="fix")
    result.write(tmp_path / "r.txt", scenarios=result.scenarios([{"capacity": 5}, {"capacity": 9}]))
    assert (
        "With the integers fixed, the best cost is 44. In 1 of them, the model with its integers fixed is infeasible."
    ) in flat((tmp_path / "r.txt").read_text())


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda _: pd.DataFrame({"demand": [1]}), "takes the frame that result.scenarios"),
        (lambda _: [{"demand": 1}], "takes the frame that result.scenarios"),
        (lambda frame: frame.drop(columns="loss"), "must have one column 'loss'"),
        (lambda frame: frame.assign(objective="high"), "'objective' .* holds something other than numbers"),
        (lambda _: tae.analyze(solve(two_sites(demand=9)), integers="fix").scenarios([{}]), "from another result"),
    ],
)
def test_other_frames_are_refused(solved, spoil, message, tmp_path):
    result, frame = solved
    with pytest.raises(tae.ReportError, match=message):
        result.write(tmp_path / "r.html", scenarios=spoil(frame))
    assert not list(tmp_path.iterdir())
