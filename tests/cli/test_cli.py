"""The command line, in processes of its own."""

import contextlib
import json
import os
import re
import subprocess
import sys

import pytest

from tests.support import models
from tests.support.effort import not_when_quick
from tests.support.lps import ROOT
from tests.support.models import PYOMO, python, quick_python

EXAMPLES = ROOT / "examples"
TRANSPORT, DATA = EXAMPLES / "transport.py", EXAMPLES / "transport.dat"
MODEL = """
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.x = pyo.Var(bounds=(0, None))
model.profit = pyo.Objective(expr=model.x, sense=pyo.maximize)
"""
LIMIT = "model.limit = pyo.Constraint(expr=model.x <= 4)\n"


def tae(*arguments, **options):
    return timeless(quick_python("-m", "pyomo_tae", *arguments, **options))


def timeless(done):
    """Without the line that any solve prints if the machine makes it slow."""
    done.stderr = re.sub(r"\ASolving with \w+\n", "", done.stderr)
    return done


@pytest.fixture(scope="module")
def clean():
    done = tae(TRANSPORT, DATA)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_all_three_ways_print_the_same(clean):
    assert "Minimum of total: 14670." in clean
    assert python(*PYOMO, "tae", TRANSPORT, DATA).stdout == quick_python(TRANSPORT).stdout == clean


def test_other_pyomo_commands_still_work(tmp_path):
    assert "Report tolerance ranges" in quick_python(*PYOMO, "--help").stdout
    models.solver("glpk")
    done = quick_python(*PYOMO, "solve", "--solver=glpk", TRANSPORT, DATA, cwd=tmp_path)
    assert "14670" in done.stdout


def test_flags(tmp_path):
    models.solver("cbc")
    flags = ["--solver", "cbc", "--costs", "ship[North,*]", "--rhs", "supply[Valley]", "--params", "need"]
    flags += ["--method", "tae", "--kappa", "exact", "--scale", "2", "-o", "a.json", "--output", "b.html"]
    done = tae(TRANSPORT, DATA, *flags, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    document = json.loads((tmp_path / "a.json").read_text())
    assert [row["kind"] for row in document["ranges"]] == ["cost"] * 4 + ["rhs"] + ["param"] * 4
    assert (document["method"], document["ranges"][0]["scale"]) == ("tae", 2)
    assert sorted(os.listdir(tmp_path)) == ["a.json", "b.html"]


def test_pyomo_tae_takes_any_order_and_confirms_its_files(tmp_path):
    words = ["--rhs", "demand", DATA, "-o", "a.json", "--costs", TRANSPORT, "--output=b.txt"]
    done = timeless(quick_python(*PYOMO, "tae", *words, cwd=tmp_path))
    assert done.stderr.splitlines() == ["Wrote a.json", "Wrote b.txt"]
    kinds = [row["kind"] for row in json.loads((tmp_path / "a.json").read_text())["ranges"]]
    assert kinds == ["cost"] * 12 + ["rhs"] * 4


def test_pyomo_tae_has_its_own_help_and_usage_errors():
    assert "pyomo tae model.py data.dat" in quick_python(*PYOMO, "tae", "--help").stdout
    done = quick_python(*PYOMO, "tae", TRANSPORT, "--cots", "ship", DATA)
    assert (done.returncode, done.stdout) == (2, "")
    assert "no flag --cots. The nearest is --costs" in done.stderr


def test_together_moves_each_component_by_one_factor(tmp_path):
    assert tae(TRANSPORT, DATA, "--together", "--rhs", "-o", "a.json", cwd=tmp_path).returncode == 0
    ranges = json.loads((tmp_path / "a.json").read_text())["ranges"]
    assert [(row["kind"], row["name"]) for row in ranges] == [("factor", "supply"), ("factor", "demand")]


CHOICE = """
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.cheap, model.dear = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
model.cost = pyo.Objective(expr=10 * model.cheap + 12 * model.dear)
model.need = pyo.Constraint(expr=2 * model.cheap + 2 * model.dear >= 10)
"""


@pytest.mark.parametrize(
    ("flags", "end"),
    [
        (["--costs", "cheap", "--gap", "10%", "--exact"], 13),  # 5 units at 1 too much lose a tenth of 50
        (["--costs", "cheap", "--abs-gap", "15", "--no-exact"], 15),
        (["--coefficients", "need"], 2.4),  # dear then gives as much for its cost as cheap
    ],
)
def test_gaps_and_coefficients(tmp_path, flags, end):
    (tmp_path / "model.py").write_text(CHOICE)
    assert tae("model.py", *flags, "-o", "a.json", cwd=tmp_path).returncode == 0
    assert json.loads((tmp_path / "a.json").read_text())["ranges"][-1]["alone_hi"] == pytest.approx(end, rel=1e-3)


SLOW = """
import time
from pyomo.common.tee import capture_output
from pyomo_tae.common import progress
progress.QUIET_SECONDS = 0.05
@pyo.SolverFactory.register("slow")
class Slow:
    def available(self, **_): return True
    def solve(self, model, **options):
        with capture_output(capture_fd=True):  # as Pyomo's own interfaces do
            time.sleep(1)
        return pyo.SolverFactory("appsi_highs").solve(model, **options)
"""


@not_when_quick
@pytest.mark.parametrize("terminal", [False, True])
def test_a_slow_solve_shows_that_it_runs(tmp_path, terminal):
    (tmp_path / "model.py").write_text(MODEL + LIMIT + SLOW)
    command = [sys.executable, "-m", "pyomo_tae", "model.py", "--solver", "slow"]
    if terminal and sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    ours, theirs = os.openpty() if terminal else os.pipe()
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=theirs, env=env) as child:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # how a terminal says that the other end is closed
            while chunk := os.read(ours, 4096):
                shown += chunk
        os.close(ours)
        assert b"Maximum of profit: 4" in child.stdout.read()
    assert shown.count(b"Solving with slow") >= (3 if terminal else 1)


@pytest.mark.skipif(sys.platform == "win32", reason="a child's descriptor cannot be closed before it starts")
@not_when_quick
def test_standard_error_may_be_closed(clean):
    assert tae(TRANSPORT, DATA, preexec_fn=lambda: os.close(2)).stdout == clean


def test_a_mip_with_suffixes_that_its_solver_cannot_fill(tmp_path):
    suffixes = "".join(f"model.{name} = pyo.Suffix(direction=pyo.Suffix.IMPORT)\n" for name in ("dual", "rc", "own"))
    (tmp_path / "model.py").write_text(MODEL + LIMIT + suffixes + "model.x.domain = pyo.Integers")
    assert "Maximum of profit: 4" in tae("model.py", "--integers", "fix", cwd=tmp_path).stdout


def test_an_sos_needs_a_solver_that_takes_it(tmp_path):
    models.solver("cbc")
    curve = "pyo.Piecewise(model.y, model.x, pw_pts=[0, 3, 9], f_rule=[0, 1, 7], pw_constr_type='EQ')"
    source = f"model.x.setub(9)\nmodel.y = pyo.Var()\nmodel.curve = {curve}\nmodel.profit.expr = model.y"
    (tmp_path / "model.py").write_text(MODEL + LIMIT + source)
    assert "--solver cbc" in tae("model.py", "--integers", "fix", cwd=tmp_path).stderr
    assert "Maximum of profit: 2" in tae("model.py", "--integers", "fix", "--solver", "cbc", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\r\n"), ("utf-8-sig", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_data_saved_on_windows(clean, tmp_path, encoding, newline):
    (tmp_path / "inner.dat").write_text(DATA.read_text(), encoding, newline=newline)
    (tmp_path / "data.dat").write_text("include inner.dat ;\n", encoding, newline=newline)
    (tmp_path / "model.py").write_text(TRANSPORT.read_text(), "utf-8-sig", newline=newline)
    assert tae("model.py", "data.dat", cwd=tmp_path).stdout == clean


def test_names_and_output_paths_are_taken_as_given(tmp_path):
    (tmp_path / "other").mkdir()
    rows = "model.c = pyo.Constraint(['scale=1'], rule=lambda m, _: m.x <= 4)\nimport os; os.chdir('other')"
    (tmp_path / "model.py").write_text(MODEL + rows)
    assert "c[scale=1]" in tae("model.py", "-o", "here.txt", cwd=tmp_path).stdout
    assert (tmp_path / "here.txt").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script stands in for the solver")
@pytest.mark.parametrize(
    ("action", "status", "message"),
    [
        ("echo licence expired; exit 3", 1, "licence expired"),
        ("kill -9 $$", 1, "killed, as happens when the machine runs out of memory"),
        ("kill -INT $PPID; exec sleep 5", 130, ""),
    ],
)
def test_a_solver_that_fails_or_is_interrupted(tmp_path, action, status, message):
    (tmp_path / "model.py").write_text(MODEL + LIMIT)
    (tmp_path / "glpsol").write_text(f'#!/bin/sh\n[ "$1" = --version ] && echo GLPSOL 5.0 && exit\n{action}\n')
    (tmp_path / "glpsol").chmod(0o755)
    env = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    done = tae("model.py", "--solver", "glpk", cwd=tmp_path, env=env)
    assert (done.returncode, len(done.stderr.splitlines())) == (status, status == 1)
    assert message in done.stderr


LATE_READER = """
import os, signal, threading
@pyo.SolverFactory.register("reading")
class Reading:
    def available(self, **_): return True
    def solve(self, model, **options):
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            reader = threading.Thread(target=os.read, args=(999, 1))
            reader.start()
            reader.join()
"""


def test_ctrl_c_shows_no_traceback_of_a_thread_that_read_the_solvers_log(tmp_path):
    (tmp_path / "model.py").write_text(MODEL + LIMIT + LATE_READER)
    done = tae("model.py", "--solver", "reading", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (130, "")


def test_a_function_that_creates_the_model_and_integers(tmp_path):
    source = MODEL + LIMIT + "model.x.domain = pyo.Integers\nreturn model"
    (tmp_path / "model.py").write_text(
        "def pyomo_create_model(options, model_options):" + source.replace("\n", "\n    ")
    )
    assert "Pass --integers fix" in tae("model.py", cwd=tmp_path).stderr
    assert "other integer choices" in tae("model.py", "--integers", "fix", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        (None, [], "There is no file 'model.py'"),
        (MODEL + LIMIT, ["lost.dat"], "There is no file 'lost.dat'"),
        (MODEL, [], "unbounded"),
        (MODEL + "model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)", [], "unbounded"),
        # The model is unbounded, so these are refused before the solve.
        (MODEL, ["--max-entries", "0"], "--max-entries 0.0 is not a size"),
        (MODEL, ["--gap", "1%", "--abs-gap", "5"], "--gap 0.01 and --abs-gap 5.0 both give"),
        (MODEL, ["--no-exact"], "--no-exact chooses how ranges with a gap are found"),
        (MODEL, ["--gap", "-1"], "not a loss that can be allowed"),
        (MODEL, ["--scale", "-1"], "is negative"),
        (MODEL, ["--costs", "x", "x"], "named twice"),
        (MODEL, ["--kappa", "0.5", "--method", "tae"], "kappa is 0.5"),
        (MODEL, ["--rhs", "proft"], "no component 'proft'"),
        (TRANSPORT.read_text(), [DATA, "--rhs", "need"], "'need' is a Param. Use --params need"),
        (TRANSPORT.read_text(), [DATA, "--costs", "shp[North,*]"], "The nearest is 'ship'"),
        (TRANSPORT.read_text(), ["data.json", "-o", "data.json"], "would overwrite"),
        (TRANSPORT.read_text(), ["text.dat"], "Line 2 of 'text.csv' has '9 t' under 'need'"),
        (MODEL + LIMIT + "model.x.setlb(5)", [], "infeasible"),
        (MODEL + LIMIT, ["--costs", "y"], "no component 'y'"),
        (MODEL + LIMIT, ["--costs", "x[["], "no component 'x[['"),
        (MODEL + LIMIT, ["--rhs", "x"], "--rhs takes constraints, but 'x' is a variable. Use --costs x"),
        (MODEL + LIMIT, ["--solver", "nothing_by_this_name"], "is not available"),
        (MODEL + LIMIT, ["-o", "report.pdf"], "'.pdf' is unknown"),
        (MODEL + LIMIT, [DATA], "concrete model, which would ignore"),
        (MODEL + "model.c = pyo.Constraint(expr=model.x**3 <= 4)", [], "'c' is nonlinear in 'x'"),
        (MODEL + "1 / 0", [], "line 6 of the model"),
        (MODEL + "other = pyo.ConcreteModel()", [], "--model-name"),
        ("x = 1", [], "not defined"),
        (MODEL + "raise SystemExit(0)", [], "exits while it is imported"),
        (TRANSPORT.read_text(), [], "has no variables. If it is abstract"),
        (TRANSPORT.read_text(), ["bare.dat"], "Line 2 of 'bare.dat' has 'ü' outside quotes"),
        (TRANSPORT.read_text(), ["latin.dat"], "Line 2 of 'latin.dat' is not UTF-8"),
        (TRANSPORT.read_text(), ["short.dat"], "Cannot load 'model.py' with 'short.dat'"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_one_clear_line_and_a_failing_exit(tmp_path, source, arguments, message):
    if source:
        (tmp_path / "model.py").write_text(source)
    (tmp_path / "bare.dat").write_text("set towns := 'Köln' ; # é\nset mills := Zürich ;", "utf-8")
    (tmp_path / "latin.dat").write_text("\nset mills := Zürich ;", "cp1252")
    small = {"mills": ["a"], "towns": ["b"], "capacity": {"a": 9}, "need": {"b": 5}}
    (tmp_path / "data.json").write_text(json.dumps(small | {"freight": [{"index": ["a", "b"], "value": 2}]}))
    (tmp_path / "text.csv").write_text("town,need\nb,9 t\n")
    (tmp_path / "text.dat").write_text(
        "set mills := a; param capacity := a 9; param freight := a b 2; load text.csv : towns=[town] need;"
    )
    (tmp_path / "short.dat").write_text("set mills := a ;\nparam capacity := b 1 ;")
    done = tae("model.py", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1), done.stderr
    assert message in done.stderr


def test_a_component_of_indexed_blocks_is_named_as_reports_print_it(tmp_path):
    (tmp_path / "plants.py").write_text("""
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.plant = pyo.Block([1, 2])
for plant in model.plant.values():
    plant.make = pyo.Var([1, 2], bounds=(1, 5))
model.cost = pyo.Objective(expr=sum(model.plant[:].make[:]))
""")
    done = quick_python("-m", "pyomo_tae", "plants.py", "--costs", "plant[*].make", cwd=tmp_path)
    assert "All varied costs can move by 100%" in done.stdout, done.stderr
