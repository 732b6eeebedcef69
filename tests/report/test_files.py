"""The frame, and each file read back by another library."""

import csv
import json
import os
import sys
from fractions import Fraction
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support import models
from tests.support.models import AWKWARD, INF, close, flat, python, solve

EXTENSIONS = [".html", ".xlsx", ".csv", ".json", ".txt"]
# Released with format version 1. Later versions may add columns, but keep these.
COLUMNS = """kind name component index value lo hi alone_lo alone_hi marginal decrease increase decrease_percent
    increase_percent scale lo_limit hi_limit lo_reason hi_reason status final_value reduced_cost held one_sided
    lo_tied hi_tied lo_within hi_within doc units note""".split()
COLUMNS += "effect variable exact alone_exact promise allowed_loss".split()


def written(result, folder, extension):
    result.write(path := folder / f"report{extension}")
    return path


def test_the_frame(mix):
    frame = tae.analyze(mix).to_frame()
    assert list(frame.columns) == COLUMNS
    assert frame.groupby("component").size().to_dict() == {"make": 4, "carpentry": 1, "finishing": 1}
    row = frame.set_index("name").loc["make[student]"]
    assert list(row[["kind", "index", "status", "lo_limit", "doc"]]) == [
        "cost",
        "student",
        "basic",
        "make[standing]",
        "Desks built",
    ]
    numbers = row[["value", "lo", "alone_lo", "alone_hi", "marginal", "decrease", "decrease_percent"]]
    assert list(numbers) == close([12, 12 * 54 / 59, 10, 16, 4000 / 3, 60 / 59, 500 / 59])
    assert frame.lo.dtype == frame.reduced_cost.dtype == float


def test_csv_keeps_full_precision(mix, tmp_path):
    result = tae.analyze(mix)
    path = written(result, tmp_path, ".csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbfkind,")
    read, frame = pd.read_csv(path, dtype=str), result.to_frame()
    for column in ("lo", "hi", "alone_lo", "marginal"):
        assert list(map(float, read[column])) == list(frame[column])


def test_csv_holds_no_formula(tmp_path):
    path = written(tae.analyze(solve(models.awkward_names())), tmp_path, ".csv")
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [row["index"] for row in rows[2:7]] == ["'=1+1", *AWKWARD[3:7]]
    assert (rows[-1]["name"], rows[-1]["doc"]) == ("'=need", "'@doc")
    for cell in (cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@"))):
        assert not np.isnan(float(cell))


def test_json_is_strict_and_versioned(tmp_path):
    result = tae.analyze(solve(models.awkward_names()))
    document = json.loads(written(result, tmp_path, ".json").read_bytes(), parse_constant=pytest.fail)
    assert (document["format"], document["format_version"], document["objective"]) == ("pyomo_tae", 1, 20)
    assert [row["index"] for row in document["ranges"]] == [*AWKWARD, None]
    assert list(document["ranges"][0]) == COLUMNS
    assert (document["ranges"][0]["lo"], document["ranges"][2]["hi"]) == ("-Infinity", "Infinity")
    assert [float(row["hi"]) for row in document["ranges"]] == list(result.to_frame().hi)


def test_the_workbook_is_laid_out_like_solvers(mix, tmp_path):
    book = openpyxl.load_workbook(written(tae.analyze(mix), tmp_path, ".xlsx"))
    assert book.sheetnames == ["Summary", "Variables", "Constraints", "Chart data"]
    assert "All profits can move by 8.47%" in str(list(book["Summary"].values))
    header, _, office, *_ = book["Variables"].values
    assert header[:8] == (
        *("Name", "Final Value", "Reduced Cost", "Objective Coefficient"),
        *("Allowable Increase", "Allowable Decrease", "Joint Increase", "Joint Decrease"),
    )
    assert office[1:6] == close([0, -20 / 3, 20, 20 / 3, 1e30])
    header, carpentry, _ = book["Constraints"].values
    assert header[1:4] == ("Final Value", "Shadow Price", "Constraint R.H. Side")
    assert carpentry[1:7] == close([6000, 44 / 15, 6000, 10000, 5000, 30000 / 11])
    assert book["Variables"].freeze_panes == book["Constraints"].freeze_panes == "B2"


def test_the_workbook_holds_no_formula(tmp_path):
    result = tae.analyze(solve(models.awkward_names()), [tae.Costs(), tae.Rhs(), tae.Bounds()])
    book = openpyxl.load_workbook(written(result, tmp_path, ".xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=need", "x[Zürich 東京 Київ]", "<r>=SUM(A1)</r> "} <= {cell.value for cell in cells}


def test_every_report_warns_of_other_integer_choices(tmp_path):
    m = solve(models.fixed_charge())
    result = tae.analyze(m, integers="fix")
    texts = [written(result, tmp_path, each).read_text("utf-8") for each in EXTENSIONS if each != ".xlsx"]
    texts += [list(openpyxl.load_workbook(written(result, tmp_path, ".xlsx"))["Summary"].values)]
    texts += [result, result._repr_html_(), result.to_frame().note[0], result.what_if({})]
    for ax in (result.plot(), result.plot_region(result.cost[m.make[1]], result.rhs[m.demand])):
        texts.append(ax.get_title("left"))
        plt.close(ax.figure)
    for text in texts:
        assert "other integer choices may" in flat(text).lower()


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("report.pdf", "'.pdf' is unknown. Use one of .html"),
        ("report", "is unknown"),
        ("no/report.csv", "does not exist"),
        ("folder.csv", "Choose a path"),
        ("a\0.csv", "Pass the path"),
    ],
)
def test_bad_paths(mix, tmp_path, path, message):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(tae.ReportError, match=message):
        tae.analyze(mix).write(tmp_path / path)
    assert os.listdir(tmp_path) == ["folder.csv"]


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_failed_write_leaves_the_old_file(mix, tmp_path, monkeypatch, extension):
    path = tmp_path / f"report{extension}"
    path.write_text("old")
    write_bytes = Path.write_bytes

    def run_out_of_space(self, content):
        write_bytes(self, content[:10])
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", run_out_of_space)
    with pytest.raises(tae.ReportError, match="No space left"):
        tae.analyze(mix).write(path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", [path.name])


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_rewriting_keeps_links_and_permissions(mix, tmp_path):
    target, link = tmp_path / "private.TXT", tmp_path / "link.TXT"
    target.touch(0o600)
    link.symlink_to(target)
    tae.analyze(mix).write(str(link))
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o600)
    assert target.read_text().startswith("Maximum of profit")


WITHOUT_THE_EXTRA = """
import sys
from examples.product_mix import model, pyo, tae

sys.modules.update(dict.fromkeys(["pandas", "matplotlib", "jinja2", "xlsxwriter"]))
pyo.SolverFactory("appsi_highs").solve(model)
result = tae.analyze(model)
assert str(result) and result._repr_html_()
for extension in ("csv", "json", "txt"):
    result.write(f"{sys.argv[1]}/report.{extension}")
for call in (
    result.to_frame,
    result.plot,
    lambda: result.plot_region(*result.rhs.values()),
    lambda: result.write(sys.argv[1] + "/report.html"),
    lambda: result.write(sys.argv[1] + "/report.xlsx"),
):
    try:
        call()
    except tae.ReportError as error:
        print(error)
"""


def test_without_the_report_extra(tmp_path):
    done = python("-c", WITHOUT_THE_EXTRA, tmp_path)
    assert done.stdout.count("Install pyomo_tae[report]") == 5, done.stderr
    assert len(os.listdir(tmp_path)) == 3


def test_held_data_have_no_percentages():
    frame = tae.analyze(solve(models.two_products()), tae.Bounds()).to_frame()
    assert list(frame.decrease_percent.isna()) == list(frame.held) == [True, True, False]
    assert list(frame.alone_lo) == [-INF, -INF, 1.5]


def test_infinity_in_a_csv_keeps_its_sign_in_any_reader(mix, tmp_path):
    """LibreOffice opens -1e999 as a huge positive number, but leaves -inf as text."""
    path = written(tae.analyze(mix), tmp_path, ".csv")
    office = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))[1]
    assert (office["lo"], office["decrease"]) == ("-inf", "inf")
    assert pd.read_csv(path).lo[1] == -INF


@pytest.mark.parametrize(
    ("index", "stored"),
    [
        (np.timedelta64(90, "m"), "90 minutes"),
        (np.timedelta64(5, "ns"), "5 nanoseconds"),
        (np.datetime64("2030-01-01"), "2030-01-01"),
        (pd.Timedelta(hours=1), "0 days 01:00:00"),
        (("a", np.timedelta64(1, "D"), np.int32(2)), ["a", "1 days", 2]),
        (np.float32(0.5), 0.5),
        (Fraction(10**400, 3), str(Fraction(10**400, 3))),
        (INF, "inf"),
        (frozenset([1]), "frozenset({1})"),
        (1j, "1j"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_any_index_can_be_stored(index, stored, tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([index], bounds=(1, 2), initialize=1)
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    result = tae.analyze(m)
    assert json.loads(written(result, tmp_path, ".json").read_bytes())["ranges"][0]["index"] == stored
    text = ", ".join(map(str, stored)) if isinstance(stored, list) else str(stored)
    assert pd.read_csv(written(result, tmp_path, ".csv"), dtype=str)["index"][0] == text


def test_the_workbook_has_formats_a_summary_and_a_chart(mix, tmp_path):
    book = openpyxl.load_workbook(written(tae.analyze(mix), tmp_path, ".xlsx"))
    rows = {row[0].value: row for row in book["Summary"].iter_rows()}
    assert rows["Maximum of profit"][1].value == close(56000 / 3)
    assert [cell.value for cell in rows["make"][1:6]] == ["profit", 4, *map(close, [560 / 3, 5 / 59, 5 / 59])]
    assert rows["make"][4].number_format == "0.00%"
    (chart,) = book["Summary"]._charts
    assert chart.series[0].val.numRef.f == "'Chart data'!$B$2:$B$5"
    assert list(book["Chart data"].values)[1] == ("right-hand side of carpentry", close(176), close(-176))

    cells = {column[0].value: column for column in book["Variables"].iter_cols()}
    assert list(cells)[-3:] == ["Description", "Effect", "Room"]
    assert [cells[name][0].alignment.horizontal for name in ("Name", "Final Value")] == ["left", "right"]
    assert [cell.number_format for cell in cells["Allowable Decrease"][1:3]] == ["#,##0", "0E+00"]
    assert (cells["Room"][1].value, cells["Room"][1].number_format) == (close(5 / 59), "0.00%")


def test_curves_go_only_on_a_page_of_their_own_result(mix, tmp_path):
    result, other = tae.analyze(mix), tae.analyze(mix)
    hours = result.rhs[mix.carpentry]
    for name, curves, message in (
        ("r.csv", [result.curve(hours)], "only the page draws them"),
        ("r.html", [hours], "which is not a Curve"),
        ("r.html", mix.carpentry, "carpentry, which is not a Curve"),
        ("r.html", [other.curve(other.rhs[mix.carpentry])], "comes from another result"),
    ):
        with pytest.raises(tae.AnalysisError, match=message):
            result.write(tmp_path / name, curves=curves)
    assert not os.listdir(tmp_path)
