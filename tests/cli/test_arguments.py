"""Flags and files, in any order."""

import itertools

import pytest

from pyomo_tae.cli.arguments import parse


def test_every_order_means_the_same():
    parts = [["model.py"], ["data.dat"], ["--solver", "cbc"], ["--costs", "x", "plant.y[1]"], ["--rhs"]]
    for order in itertools.permutations(parts):
        options = parse([word for part in order for word in part], "tae")
        assert (options.model, options.data, options.solver) == ("model.py", ["data.dat"], "cbc")
        assert (options.costs, options.rhs, options.params) == (["x", "plant.y[1]"], [], None)


def test_files_keep_their_order_and_plain_names_stay_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("demand", "second.json"):
        (tmp_path / name).touch()
    options = parse(["first.dat", "--rhs", "demand", "second.json", "--nmax", "3", "model.py", "third"], "tae")
    assert (options.rhs, options.data) == (["demand"], ["first.dat", "second.json", "third"])


@pytest.mark.parametrize(
    ("short", "name"),
    [("--c", "costs"), ("--co", "costs"), ("--cos", "costs"), ("--r", "rhs"), ("--b", "bounds"), ("--p", "params")],
)
def test_abbreviations(short, name):
    assert getattr(parse(["model.py", short, "x"], "tae"), name) == ["x"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["model.py", "--parms", "p", "data.dat"], "no flag --parms. The nearest is --params"),
        (["--max_entries=5", "model.py"], "no flag --max_entries. The nearest is --max-entries"),
        (["model.py", "-solver", "cbc"], "no flag -solver. The nearest is --solver"),
        (["model.py", "--zzz"], "no flag --zzz. See tae --help"),
        (["--costs", "x"], "give the Python file"),
        (["model.py", "--encoding", "ansii"], "'ansii' is unknown"),
        (["model.py", "--scale", "big"], "neither a number nor 'relative'"),
    ],
)
def test_usage_errors_take_one_line(capsys, words, message):
    with pytest.raises(SystemExit, match="2"):
        parse(words, "tae")
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
