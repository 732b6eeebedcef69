"""What the command says when a solver runs out of memory."""

import io
from types import SimpleNamespace

import highspy
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae.cli import solving


def refusal(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 1))
    model.cost = pyo.Objective(expr=model.x)
    with pytest.raises(tae.SolutionError) as caught:
        solving.solve(model, solver, "highs", "model.py", io.StringIO())
    return str(caught.value)


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "highs ran out of memory while solving 'model.py'"),
        (RuntimeError("std::bad_alloc"), "highs ran out of memory"),
        (RuntimeError(), "highs failed on 'model.py': RuntimeError."),
    ],
)
def test_an_exception_always_gives_a_cause(error, message):
    def solve(*_, **__):
        raise error

    assert refusal(SimpleNamespace(solve=solve)).startswith(message)


def test_the_status_of_highs_is_not_blamed_on_the_model(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kMemoryLimit)
    assert "ran out of memory" in refusal(solving.available("highs"))
