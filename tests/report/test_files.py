"""What holds for every kind of file: its path, a failed write, and its warnings."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import openpyxl
import pytest

import pyomo_tae as tae
from tests.support import models
from tests.support.effort import not_when_quick
from tests.support.models import flat, quick_python, solve

EXTENSIONS = [".html", ".xlsx", ".csv", ".json", ".txt"]
# Released with format version 1. Later versions may add columns, but keep these.
COLUMNS = """kind name component index value lo hi alone_lo alone_hi marginal decrease increase decrease_percent
    increase_percent scale lo_limit hi_limit lo_reason hi_reason status final_value reduced_cost held one_sided
    lo_tied hi_tied lo_within hi_within doc units note""".split()
COLUMNS += "effect variable exact alone_exact promise allowed_loss".split()


def written(result, folder, extension):
    result.write(path := folder / f"report{extension}")
    return path


def test_pages_that_threads_write_at_once_are_those_written_in_turn(mix, tmp_path):
    """They share the compiled templates."""
    results = [tae.analyze(mix, vary) for vary in (tae.Costs(), tae.Rhs())] * 2

    def page(k):
        results[k].write(path := tmp_path / f"{k}.html")
        return path.read_bytes()

    with ThreadPoolExecutor(len(results)) as pool:
        at_once = list(pool.map(page, range(len(results))))
    assert at_once == list(map(page, range(len(results))))
    assert at_once[0] != at_once[1]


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

extra = ["pandas", "matplotlib", "jinja2", "xlsxwriter"]
sys.modules.update(dict.fromkeys([*extra, *(name for name in sys.modules if name.split(".")[0] in extra)]))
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
    done = quick_python("-c", WITHOUT_THE_EXTRA, tmp_path)
    assert done.stdout.count("Install pyomo_tae[report]") == 5, done.stderr
    assert len(os.listdir(tmp_path)) == 3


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


def test_a_read_only_file_stays(mix, tmp_path, monkeypatch):
    (path := tmp_path / "report.txt").write_text("old")
    result = tae.analyze(mix)
    monkeypatch.setattr(os, "access", lambda *_: False)  # a mode would not stop the superuser
    with pytest.raises(tae.ReportError, match="the file is read-only"):
        result.write(path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", [path.name])


@not_when_quick
def test_a_table_too_long_for_a_sheet_is_refused(mix, tmp_path, monkeypatch):
    result = tae.analyze(mix)
    frame = result.scenarios({"less": {"carpentry": 5000}, "more": {"carpentry": 7000}})
    monkeypatch.setattr("pyomo_tae.report.workbook.sheets._MOST_ROWS", 2)
    with pytest.raises(tae.ReportError, match=r"cannot hold 4 rows\. Write a \.csv"):
        result.write(tmp_path / "report.xlsx")
    with pytest.raises(tae.ReportError, match=r"cannot hold 2 scenarios in \d+ columns\. Write a \.csv"):
        result.write(tmp_path / "cases.xlsx", scenarios=frame)
    assert not os.listdir(tmp_path)
