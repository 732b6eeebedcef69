"""Refuse before a long solve whatever would be refused after it."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from pyomo_tae.analysis import analyze
from pyomo_tae.answers.findings.names import Names
from pyomo_tae.answers.views.keys import Directory
from pyomo_tae.errors import ReportError, SolutionError, TooLargeError
from pyomo_tae.model import components
from pyomo_tae.model.checks import check_model
from pyomo_tae.model.leaves import is_discrete
from pyomo_tae.model.linear import Reducer
from pyomo_tae.model.reading import read, read_algebra
from pyomo_tae.model.types import Model
from pyomo_tae.vary.data import Data, collect
from pyomo_tae.vary.inputs.selection import Inputs
from pyomo_tae.vary.keeping import keeping
from pyomo_tae.vary.selections import Selection
from pyomo_tae.vary.symbols import pick_symbols


def try_options(settings: dict[str, Any], outputs: list[Path], keeps: bool) -> None:
    """Analyse and report a model of one variable, which checks the settings and the formats' packages."""
    toy = pyo.ConcreteModel()
    toy.x = pyo.Var(bounds=(1, 2), initialize=1)
    toy.cost = pyo.Objective(expr=toy.x)
    with contextlib.suppress(TooLargeError):  # the real model will tell
        result = analyze(toy, keep=toy.x if keeps else None, **settings)
        for suffix in {path.suffix for path in outputs}:
            with tempfile.TemporaryDirectory() as folder:
                result.write(Path(folder, f"report{suffix}"))


def check_outputs(outputs: list[Path], inputs: list[Path]) -> None:
    for path in outputs:
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ReportError(f"Cannot write '{path}': it is a folder, or read-only. Choose another path.")
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise ReportError(
                f"The report would overwrite '{path}', which holds the model's data. Choose another name."
            )


def try_model(model: Model, vary: list[Selection], keep: Any, fix_integers: bool) -> Data | None:
    """Read the model and match the selections to it, as far as that needs no solution. It gives their data if so."""
    check_model(model)
    symbols = pick_symbols(vary, model)
    with _stand_in_values(model), contextlib.suppress(SolutionError):
        if keep is not None:
            keeping(keep, model, read_algebra(model, Reducer(set(), fix_integers=False)).variables)
        reading = read(model, set(map(id, symbols.members)), fix_integers, relax=keep is not None)
        if vary:  # inputs alone leave nothing to match
            return collect(vary, symbols, model, reading, fixing=fix_integers)
    return None


def directory(model: Model, vary: list[Selection], data: Data | None) -> Directory | None:
    """The names of all that will vary, if they are known before the solve. ``data`` is what `try_model` gave."""
    inputs = [name for each in vary if isinstance(each, Inputs) for name in each.values]
    if data is None and not all(isinstance(each, Inputs) for each in vary):
        return None
    maximises = any(each.sense == pyo.maximize for each in components.members(model, pyo.Objective))
    return Directory.of(None if data is None else Names(data, components.Labels(data.components)), maximises, inputs)


@contextlib.contextmanager
def _stand_in_values(model: Model) -> Iterator[None]:
    """What varies does not depend on the continuous values. It does on the integers', so reading stops there."""
    before = [(variable, variable.value) for variable in components.members(model, pyo.Var) if not variable.fixed]
    for variable, _ in before:
        variable.set_value(None if is_discrete(variable) else 0, skip_validation=True)
    try:
        yield
    finally:
        for variable, value in before:
            variable.set_value(value, skip_validation=True)
