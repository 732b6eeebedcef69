"""A report at the command line names flags, wherever its lines break, and leaves the user's own words alone."""

import re
from pathlib import Path

import pytest

from pyomo_tae.cli.arguments import parse
from pyomo_tae.cli.run import run
from tests.support.models import flat

pytestmark = pytest.mark.usefixtures("folder")

MODEL = """
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.{name} = build = pyo.Var(within=pyo.NonNegativeIntegers)
model.make = pyo.Var(bounds=(0, None), doc="{doc}")
model.room = pyo.Constraint(expr=model.make <= 4 * build)
model.need = pyo.Constraint(expr=model.make >= 8)
model.cost = pyo.Objective(expr=5 * build + model.make + {constant})
"""


def report(capsys, flags, name="build", constant=0, doc=""):
    Path(f"{name}.py").write_text(MODEL.format(name=name, constant=constant, doc=doc))
    assert run(parse([f"{name}.py", *flags.split()], "tae")) == 0
    return flat(capsys.readouterr().out)


@pytest.mark.parametrize("letters", [2, 8, 14, 21])
def test_the_note_on_fixed_integers(capsys, letters):
    text = report(capsys, "--integers fix", name="b" * letters)
    assert "For ranges that are proved against those too, pass --keep instead." in text


@pytest.mark.parametrize(
    ("flags", "constant", "words"),
    [
        ("--integers fix --gap 1%", -18, "Pass --abs-gap to allow one in its units."),
        ("--integers fix --gap 1%", 1e6, "Pass --abs-gap with an amount that suits them."),
        ("--keep --rhs need", 0, "keep them with --at-least."),
        ("--keep --rhs need --scale 0", 0, "With --keep, a held datum has no range"),
    ],
)
def test_no_note_names_an_argument_that_has_a_flag(capsys, flags, constant, words):
    text = report(capsys, flags, constant=constant)
    assert words in text
    assert not re.findall(r"keep=|gap=|tae\.AtLeast", text)


def test_a_doc_is_not_rewritten(capsys):
    assert "keep= 1" in report(capsys, "--integers fix", doc="keep= 1")
