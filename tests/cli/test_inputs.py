"""``--inputs``, for arguments of a function and for Params of an abstract model."""

import json
from pathlib import Path

import pytest

from pyomo_tae.cli.arguments import main, parse
from tests.support.models import INF, close

pytestmark = pytest.mark.usefixtures("folder")

# Gas makes up to 80 at its price, and oil the rest at 50.
FUNCTION = """
import pyomo.environ as pyo
def build(gas=30.0, demand=100.0, oil=50, name="grid"):
    print("building")
    m = pyo.ConcreteModel()
    m.gas, m.oil = pyo.Var(bounds=(0, 80)), pyo.Var(bounds=(0, None))
    m.cost = pyo.Objective(expr=gas * m.gas + oil * m.oil)
    m.meet = pyo.Constraint(expr=m.gas + m.oil >= demand)
    return m
model = build()
"""
ABSTRACT = """
import pyomo.environ as pyo
def build(oil=50.0):
    m = pyo.AbstractModel()
    m.towns, m.label = pyo.Set(), pyo.Param(within=pyo.Any, initialize="text")
    m.need = pyo.Param(m.towns, within=pyo.NonNegativeIntegers, default={default}, mutable={mutable})
    m.price = pyo.Param(default=15, mutable={mutable})
    m.tax = pyo.Param(mutable={mutable})
    m.fuel = pyo.Param(initialize=lambda m: pyo.value(m.tax * m.price))
    m.gas, m.oil = pyo.Var(bounds=(0, 80)), pyo.Var(bounds=(0, None))
    m.cost = pyo.Objective(rule=lambda m: m.fuel * m.gas + oil * m.oil)
    m.meet = pyo.Constraint(rule=lambda m: m.gas + m.oil >= sum(m.need[town] for town in m.towns))
    return m
model = build()
def pyomo_modify_instance(options, model, instance):
    instance.gas.setub(90)
"""


def run(source, *words):
    Path("grid.py").write_text(source)
    Path("grid.dat").write_text("set towns := a b ; param need := a 60 ; param tax := 2 ;")
    return main(["grid.py", *words, "-o", "out.json"])


def ranges():
    rows = json.loads(Path("out.json").read_text())["ranges"]
    return {row["name"]: [float(row[key]) for key in ("value", "alone_lo", "alone_hi", "marginal")] for row in rows}


@pytest.mark.parametrize("names", [[], ["gas", "demand"]])
def test_arguments_of_a_function(names, capsys):
    assert run(FUNCTION, "--model-name", "build", "--inputs", *names) == 0
    assert ranges() == {"gas": close([30, -INF, 50, 80]), "demand": close([100, 80, INF, 50])}
    assert capsys.readouterr().out.count("building\n") == 2  # the file's own call, and the first load


def test_beside_another_flag():
    assert run(FUNCTION, "--model-name", "build", "--inputs", "oil", "--rhs", "--gap", "0") == 0
    assert ranges() == {"meet": close([100, 80, INF, 50]), "oil": close([50, 30, INF, 20])}


@pytest.mark.parametrize(("mutable", "default"), [(False, "40"), (True, "40"), (False, "lambda m, town: 40")])
def test_params_of_an_abstract_model_are_factors_on_all_that_is_made_from_them(mutable, default):
    assert run(ABSTRACT.format(mutable=mutable, default=default), "grid.dat", "--inputs", "need", "price") == 0
    assert ranges() == {"need": close([1, 0.9, INF, 5000]), "price": close([1, -INF, 5 / 3, 2700])}


def test_a_function_that_returns_an_abstract_model_has_both():
    source = ABSTRACT.format(mutable=False, default=40)
    assert run(source, "grid.dat", "--model-name", "build", "--inputs", "oil", "tax") == 0
    assert ranges() == {"oil": close([50, 30, INF, 10]), "tax": close([1, -INF, 5 / 3, 2700])}


@pytest.mark.parametrize(
    ("source", "words", "message"),
    [
        (FUNCTION, "--inputs gas", "Name such a function with --model-name"),
        (FUNCTION, "--model-name build --inputs gass", "no keyword argument 'gass'. Name some of 'gas', "),
        (FUNCTION, "--model-name build --inputs name", "'name' is 'grid', which is not a finite number"),
        (ABSTRACT, "grid.dat --inputs", "Name some of its Params"),
        (ABSTRACT, "grid.dat --inputs ned", "The nearest is 'need'"),
        (ABSTRACT, "grid.dat --inputs need[a]", "Name a whole Param"),
        (ABSTRACT, "grid.dat --inputs gas", "'gas' is of type Var"),
        (ABSTRACT, "grid.dat --inputs label", "holds 'text', which no factor can multiply"),
    ],
    ids=lambda each: each[-20:],
)
def test_refusals(source, words, message, capsys):
    assert run(source.format(mutable=False, default=40), *words.split()) == 1
    assert message in capsys.readouterr().err
    assert not Path("out.json").exists()


def test_the_short_forms_of_integers_still_mean_that():
    assert [parse(["m.py", *words], "tae").integers for words in (["--i", "fix"], ["--in", "fix"], [])] == [
        "fix",
        "fix",
        "refuse",
    ]
