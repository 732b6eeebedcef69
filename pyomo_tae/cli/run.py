"""Load, solve, analyse and report, with one line for whatever goes wrong."""

import argparse
import contextlib
import io
import logging
import os
import sys
import warnings
from typing import Any

from pyomo.common.log import LoggingIntercept

from pyomo_tae.analysis import MAX_ENTRIES, analyze
from pyomo_tae.boxes.methods import Method
from pyomo_tae.cli.loading import load
from pyomo_tae.cli.solving import solve
from pyomo_tae.common import progress
from pyomo_tae.common.words import printable
from pyomo_tae.errors import AnalysisError, AnalysisWarning, SelectionError, SolutionError
from pyomo_tae.lp.critical import VARY_LESS
from pyomo_tae.model.reading import check_model, read
from pyomo_tae.report.files import checked_path
from pyomo_tae.report.text import MORE_ROWS
from pyomo_tae.vary.selections import Bounds, Costs, Params, Rhs, Selection

# The library's advice names Python calls; here the same things are flags.
_AS_FLAGS = {
    'ass integers="fix"': "ass --integers fix",
    VARY_LESS: "Vary fewer data, as in --costs x or --rhs demand.",
    "raise max_entries": "raise --max-entries",
}


def run(options: argparse.Namespace) -> int:
    log = io.StringIO()
    try:
        # Pyomo logs an error at length before it raises it.
        with LoggingIntercept(log, "pyomo", logging.WARNING):
            _report(options, log)
    except AnalysisError as error:
        message = " ".join(str(error).split())
        for call, flag in _AS_FLAGS.items():
            message = message.replace(call, flag)
        print(f"error: {printable(message)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails too
    sys.stderr.write(log.getvalue())
    return 0


def _report(options: argparse.Namespace, log: io.StringIO) -> None:
    # Whatever can be refused before a long solve, is.
    Method(options.method, options.kappa, options.nmax)
    outputs = [checked_path(path).absolute() for path in options.output]  # a model file may change folder
    with progress.shown(None, "Loading the model"):
        model = load(options.model, options.data, options.model_name, options.namespace)
        check_model(model)
        vary = _selections(model, options)
        with contextlib.suppress(SolutionError):  # it is not solved yet
            read(model, set(), fix_integers=options.integers == "fix")
    solve(model, options.solver, options.model, log)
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
    for path in outputs:
        result.write(path)
    text = str(result).replace(MORE_ROWS, "For all rows, add --output report.html.")
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _selections(model: Any, options: argparse.Namespace) -> list[Selection]:
    asked = {Costs: options.costs, Rhs: options.rhs, Bounds: options.bounds, Params: options.params}
    chosen = {kind: names for kind, names in asked.items() if names is not None} or {Costs: [], Rhs: []}
    return [kind(*(_component(model, name) for name in names), scale=options.scale) for kind, names in chosen.items()]


def _component(model: Any, name: str) -> Any:
    try:
        found = model.find_component(name)
    except (OSError, LookupError, TypeError, ValueError, AssertionError):
        found = None
    if found is None:
        raise SelectionError(f"The model has no component '{name}'. Spell it as Pyomo prints it, such as x or x[1].")
    return found
