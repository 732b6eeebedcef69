"""``--scenarios``, with tables as spreadsheets save them."""

import csv
import json
import re
from pathlib import Path

import pytest

from pyomo_tae.cli import solving
from pyomo_tae.cli.arguments import main, parse
from tests.support.models import close, flat

pytestmark = pytest.mark.usefixtures("folder")

# Gas makes up to 800 at its price, and oil up to 700 more at 50.
MODEL = """
import pyomo.environ as pyo
def build(gas=30.0, demand=1000.0):
    m = pyo.ConcreteModel()
    m.oil_price = pyo.Param([("a", "b")], initialize=50, mutable=True)
    m.gas, m.oil = pyo.Var(bounds=(0, 800)), pyo.Var(bounds=(0, 700))
    m.cost = pyo.Objective(expr=gas * m.gas + m.oil_price["a", "b"] * m.oil)
    m.meet = pyo.Constraint(expr=m.gas + m.oil >= demand)
    return m
"""
INPUTS = ("--inputs", "gas", "demand")


def run(table, *words, encoding="utf-8"):
    Path("grid.py").write_text(MODEL)
    Path("table.csv").write_bytes(table.encode(encoding))
    return main(["grid.py", "--model-name", "build", "--scenarios", "table.csv", *words])


def records():
    return json.loads(Path("out.json").read_text())["scenarios"]


@pytest.mark.parametrize(
    ("table", "encoding"),
    [
        ("scenario,gas,demand\nKälte,32.5,1200\nmild,60,900\n", "utf-8"),
        (',gas,demand\r\nKälte,32.5,"1,200"\r\n\r\nmild,60,900\r\n,,\r\n', "utf-8-sig"),
        ("Winter 2027;;\n\nFall; Gas ;DEMAND\nKälte;32,5;1.200\nmild;60;900\n", "cp1252"),
        ("name\tgas\t\tdemand\nKälte\t32.5\t\t1 200\nmild\t60\t\t9e2", "utf-16"),
        ("demand,gas,Scenario\n1200,32.5,Kälte\n900,60,mild\n", "utf-8"),
        ("sep=|\nscenario|gas|demand\nKälte|32.5|1200\nmild|60|900\n", "utf-8"),
    ],
)
def test_a_table_is_read_as_it_was_saved(table, encoding, capsys):
    assert run(table, *INPUTS, "-o", "out.json", "--encoding", "cp1252", encoding=encoding) == 0
    found = [[each[key] for key in ("scenario", "gas", "demand", "objective")] for each in records()]
    assert found == [["Kälte", 32.5, 1200, close(32.5 * 800 + 50 * 400)], ["mild", 60, 900, close(50 * 700 + 60 * 200)]]
    assert re.search("Kälte (32.5 1,200|1,200 32.5) 46,000 0 optimal", flat(capsys.readouterr().out))


def test_one_column_may_have_decimal_commas_and_an_index_needs_no_quotes():
    assert run("oil_price[a,b]\n50,5\n", "--params", "-o", "out.json") == 0
    assert [(each["scenario"], each["objective"]) for each in records()] == [("1", close(24_000 + 50.5 * 200))]
    assert run("oil_price[a,b],meet\n51,900\n", "--params", "--rhs", "-o", "out.json") == 0
    assert records()[0]["objective"] == close(24_000 + 51 * 100)


def test_an_infeasible_row_is_a_result(capsys):
    assert run("scenario,cost of gas,meet\n=cold,30,1600\n", "-o", "out.csv") == 0
    conflict = "meet cannot hold within the bounds of gas and oil"
    assert f"In scenario =cold, {conflict}." in flat(capsys.readouterr().out)
    assert list(csv.reader(Path("out.csv").read_text("utf-8-sig").splitlines())) == [
        ["scenario", "cost of gas", "meet", "status", "objective", "loss", "conflict"],
        ["'=cold", "30.0", "1600.0", "infeasible", "", "inf", conflict],
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("gas,demnad\n1,2\n", "'table.csv', --scenarios was given 'demnad', which names nothing that varies. The near"),
        ("gas,Remarks\n1,checked\n", "'Remarks', which names nothing that varies. What varies is 'gas' and"),
        ("gas,Gas\n1,2\n", "has two columns for 'gas'"),
        ("gas,demand\n1,2\n3,\n", "Line 3 of 'table.csv' has an empty cell under 'demand'"),
        ("gas,demand\nn/a,2\n", "Line 2 of 'table.csv' has 'n/a' under 'gas', which is not a finite number"),
        ("gas,demand\n1,1e999\n", "'1e999' under 'demand'"),
        ("gas,demand\n10%,2\n", "Write the new value itself"),
        ("gas;demand\n1;1.200\n", "'1.200', which may mean 1.200 or 1200"),
        ("gas,demand\n1,5,2\n", "Line 2 of 'table.csv' has 3 cells, but the header has 2"),
        ("gas,,demand\n1,5,2\n", "no name for column 2"),
        ('gas,demand\n"1,2\n3,4\n', "opens a quote"),
        ("1,2\n3,4\n", "numbers in place of a header"),
        ("gas,demand\n", "a header but no rows"),
        ("\n", "is empty"),
    ],
)
def test_a_bad_table_is_refused_before_any_solve(table, message, capsys, monkeypatch):
    monkeypatch.delattr(solving, "solve")
    assert run(table, *INPUTS) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_table_is_not_overwritten(capsys):
    assert run("gas\n1\n", *INPUTS, "-o", "table.csv") == 1
    assert "would overwrite" in capsys.readouterr().err
    assert Path("table.csv").read_text() == "gas\n1\n"


def test_abbreviations_of_scale_keep_their_meaning():
    assert [parse(["m.py", flag, "2"], "tae").scale for flag in ("--sc", "--sca")] == [2, 2]
    assert (parse(["m.py"], "tae").scale, parse(["m.py", "--sce", "t.csv"], "tae").scenarios) == ("relative", "t.csv")
