"""Models, and the files and functions that fill them."""

from pathlib import Path

import pytest

import pyomo_tae as tae
from pyomo_tae.cli import loading
from tests.cli.towns import ABSTRACT, PLAIN, load

pytestmark = pytest.mark.usefixtures("folder")


def test_files_that_cannot_be_used():
    Path("data.dat").write_text("load lost.csv : towns ;")
    with pytest.raises(tae.ModelError, match=r"no file 'lost\.csv'"):
        load("data.dat")
    Path("t.csv").write_text(PLAIN)
    with pytest.raises(tae.ModelError, match=r"'t\.csv' does not say which.*load t\.csv :"):
        load("t.csv")
    for name in ("model.lp", "model.MPS", "model.mps.gz"):
        Path(name).touch()
        with pytest.raises(tae.ModelError, match="format is unsupported"):
            loading.check_files(name, [])


FUNCTIONS = (
    ABSTRACT
    + """
def concrete(rate=1):
    m = pyo.ConcreteModel()
    m.x, m.rate = pyo.Var(), pyo.Param(initialize=rate)
    return m
def from_file(path):
    with open(path) as file:
        return concrete(float(file.read()))
def forgetful():
    concrete()
"""
)
HOOKS = """
def pyomo_create_model(options, model_options):
    return from_file(options.data.files[0])
def pyomo_modify_instance(options, model, instance):
    instance.x.setub(8)
"""


def test_functions_that_make_the_model():
    Path("rate").write_text("7")
    Path("rate.dat").write_text("param rate := 4 ;")
    assert load("rate.dat", source=FUNCTIONS, name="build").rate.value == 4
    assert load(source=FUNCTIONS, name="concrete").rate.value == 1
    assert load("rate", source=FUNCTIONS, name="from_file").rate.value == 7
    for name in (None, "pyomo_create_model"):
        model = load("rate", source=FUNCTIONS + HOOKS, name=name)
        assert (model.rate.value, model.x.ub) == (7, 8)
    assert load(source=FUNCTIONS, name="concrete").x.ub is None  # the hooks are gone again


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        (None, [], "--model-name: the file has 'build', 'concrete', 'from_file' and 'forgetful'"),
        ("biuld", [], "no model or function 'biuld'"),
        ("forgetful", [], "'forgetful' in 'towns_model.py' returns NoneType"),
        ("from_file", [], "'from_file' needs 'path'"),
        ("concrete", ["rate.dat"], "would ignore 'rate.dat'"),
    ],
)
def test_functions_that_do_not(name, data, message):
    Path("rate.dat").touch()
    with pytest.raises(tae.ModelError, match=message):
        load(*data, source=FUNCTIONS, name=name)
