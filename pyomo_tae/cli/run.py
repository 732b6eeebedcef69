"""Load, solve, analyse and report, with one line for whatever goes wrong."""

import argparse
import io
import logging
import os
import re
import sys
import warnings
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition

from pyomo_tae.analysis import MAX_ENTRIES, analyze
from pyomo_tae.boxes.methods import Method
from pyomo_tae.cli.loading import load
from pyomo_tae.errors import AnalysisError, AnalysisWarning, ModelError, OptionError, SelectionError, SolutionError
from pyomo_tae.model.components import is_kernel
from pyomo_tae.model.reading import check_model
from pyomo_tae.model.selections import Bounds, Costs, Params, Rhs, Selection
from pyomo_tae.report.files import checked_path
from pyomo_tae.report.words import printable

_NO_OPTIMUM = {
    TerminationCondition.infeasible: "is infeasible. Relax or correct its constraints",
    TerminationCondition.unbounded: "is unbounded. Add the missing bound or constraint",
    TerminationCondition.infeasibleOrUnbounded: "is infeasible or unbounded. Check its bounds and constraints",
}
# The library's advice names Python calls; here the same things are flags.
_AS_FLAGS = {
    r'\b(method|integers)="(\w+)"': r"--\1 \2",
    r"\bscale=1": "--scale 1",
    r"result\.to_frame\(\) or result\.write\(\"report\.html\"\)": "--output report.html",
    r"vary=Costs\(model\.x\) or vary=Rhs\(model\.demand\[1\]\)": "--costs x or --rhs demand",
    "Or raise max_entries": "Or raise --max-entries",
}


def run(options: argparse.Namespace) -> int:
    log = io.StringIO()
    try:
        # Pyomo logs an error at length before it raises it.
        with LoggingIntercept(log, "pyomo", logging.WARNING):
            _report(options)
    except AnalysisError as error:
        print(f"error: {printable(_with_flags(' '.join(str(error).split())))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails too
    sys.stderr.write(log.getvalue())
    return 0


def _with_flags(text: str) -> str:
    for call, flag in _AS_FLAGS.items():
        text = re.sub(call, flag, text)
    return text


def _report(options: argparse.Namespace) -> None:
    # Whatever can be refused before a long solve, is.
    Method(options.method, options.kappa, options.nmax)
    for path in options.output:
        checked_path(path)
    model = load(options.model, options.data, options.model_name, options.namespace)
    check_model(model)
    vary = _selections(model, options)
    _solve(model, options.solver, options.model)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AnalysisWarning)  # the report's notes repeat them
        result = analyze(
            model,
            vary,
            method=options.method,
            kappa=options.kappa,
            nmax=options.nmax,
            integers=options.integers,
            attach=False,
            max_entries=MAX_ENTRIES if options.max_entries is None else options.max_entries,
        )
    for path in options.output:
        result.write(path)
    encoding = sys.stdout.encoding or "utf-8"
    print(_with_flags(str(result)).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _selections(model: Any, options: argparse.Namespace) -> list[Selection]:
    asked = {Costs: options.costs, Rhs: options.rhs, Bounds: options.bounds, Params: options.params}
    chosen = {kind: names for kind, names in asked.items() if names is not None} or {Costs: [], Rhs: []}
    return [kind(*(_component(model, name) for name in names), scale=options.scale) for kind, names in chosen.items()]


def _component(model: Any, name: str) -> Any:
    try:
        found = getattr(model, name, None) if is_kernel(model) else model.find_component(name)
    except (OSError, LookupError, TypeError, ValueError, AssertionError):
        found = None
    if found is None:
        raise SelectionError(f"The model has no component '{name}'. Spell it as Pyomo prints it, such as x or x[1].")
    return found


def _solve(model: Any, name: str, model_file: str) -> None:
    solver = pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise OptionError(f"The solver '{name}' is not available. Install it, or leave out --solver to use HiGHS.")
    try:
        if hasattr(solver, "set_instance") and name.endswith("_persistent"):
            solver.set_instance(model)
        outcome = solver.solve(model, load_solutions=False)
    except Exception as error:
        raise ModelError(
            f"{name} cannot solve '{model_file}': {str(error).rstrip('. ')}. Check that the model is linear, "
            "with one objective and all its data."
        ) from error
    condition = outcome.solver.termination_condition
    if not pyo.check_optimal_termination(outcome):
        state = _NO_OPTIMUM.get(
            condition, f"has no optimum that {name} could find ({condition}). Check that it is feasible and bounded"
        )
        raise SolutionError(f"The model in '{model_file}' {state}.")
    if is_kernel(model):
        model.load_solution(outcome.solution(0))
    else:
        model.solutions.load_from(outcome)
