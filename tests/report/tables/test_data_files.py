"""The tables for programs: the frame, CSV and JSON."""

import csv
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.report.test_files import COLUMNS, written
from tests.support import models
from tests.support.models import AWKWARD, INF, close, solve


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
