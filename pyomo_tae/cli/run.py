"""Load, solve, analyse and report, with one line for whatever goes wrong."""

import argparse
import io
import logging
import os
import sys
import warnings
from pathlib import Path

from pyomo.common.log import LoggingIntercept

from pyomo_tae.analysis import MAX_ENTRIES, analyze
from pyomo_tae.answers.wording.voices import COMMAND_LINE
from pyomo_tae.cli import inputs, loading, naming, rehearsal, solving, wording
from pyomo_tae.cli.data.decoding import DataFiles
from pyomo_tae.cli.scenarios import ScenarioFile
from pyomo_tae.common import progress
from pyomo_tae.common.words import printable
from pyomo_tae.errors import AnalysisError, AnalysisWarning, ModelError
from pyomo_tae.report.files import checked_path, write
from pyomo_tae.report.text.document import render
from pyomo_tae.report.text.scenarios import render as render_scenarios

_STDERR = 2  # its file descriptor
_REFUSED, _INTERRUPTED = 1, 130  # exit statuses; the second is the shell's for Ctrl-C


def run(options: argparse.Namespace) -> int:
    """Do what the parsed flags ask, and return the exit status."""
    if sys.stderr is None:  # started with it closed, which Pyomo's solver interfaces do not survive
        os.dup2(os.open(os.devnull, os.O_WRONLY), _STDERR)
        sys.stderr = os.fdopen(_STDERR, "w", closefd=False)
    log = io.StringIO()
    try:
        # Pyomo logs an error at length before it raises it.
        with LoggingIntercept(log, "pyomo", logging.WARNING), warnings.catch_warnings():
            warnings.simplefilter("ignore", AnalysisWarning)  # the report's notes repeat them
            _report(options, log)
    except AnalysisError as error:
        progress.tell(f"error: {printable(wording.refusal(error))}")
        return _REFUSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails too
    if logged := log.getvalue().rstrip():
        progress.tell(logged)
    return 0


def _report(options: argparse.Namespace, log: io.StringIO) -> None:
    settings = {
        "method": options.method,
        "kappa": options.kappa,
        "nmax": options.nmax,
        "integers": options.integers,
        "gap": options.gap,
        "abs_gap": options.abs_gap,
        "exact": options.exact,
        "time_limit": options.time_limit,
        "max_entries": MAX_ENTRIES if options.max_entries is None else options.max_entries,
    }
    outputs = [checked_path(path).absolute() for path in options.output]  # a model file may change folder
    data_files = [Path(name).absolute() for name in options.data]
    loading.check_files(options.model, options.data)
    rehearsal.try_options(settings, outputs, keeps=options.keep is not None or options.at_least is not None)
    files = DataFiles(options.encoding)
    table = None if options.scenarios is None else ScenarioFile(options.scenarios, files)
    with progress.shown(None, "Loading the model"):
        try:
            source = loading.Source(options.model, options.data, options.model_name, options.namespace, files)
            model = source.load()
            keep = naming.decisions(model, options)
            vary = naming.selections(model, options, keep)
            data = rehearsal.try_model(model, vary, keep, fix_integers=options.integers == "fix")
            if options.inputs is not None:
                vary.append(inputs.selection(source, model, options.inputs, options.scale))
        except ModelError as error:
            # Text in place of a number ends as a stray exception, or as NaN.
            if not files.doubts or (error.__cause__ is None and "NaN" not in str(error)):
                raise
            raise ModelError(f"{error} {files.doubts[0]}") from error
    for warning in files.warnings:
        progress.tell(f"warning: {printable(warning)}")
    if table is not None:
        table.checked(rehearsal.directory(model, vary, data))
    del data  # it may be as large as the analysis's own
    solver = solving.available(options.solver)  # the model's file may have registered it
    rehearsal.check_outputs(outputs, data_files + files.opened)

    solving.solve(model, solver, options.solver, options.model, log)
    findings = analyze(model, vary, keep=keep, attach=False, **settings)._findings
    scenarios = None if table is None else table.solved(findings)
    written = []
    try:
        for name, path in zip(options.output, outputs, strict=True):
            write(findings, path, scenarios=scenarios)
            written.append(name)
        _print(render(findings, COMMAND_LINE))
        if scenarios is not None:
            _print("\n" + render_scenarios(scenarios))
    finally:  # last, so that a long report does not push these off the screen
        for name in written:
            progress.tell(f"Wrote {printable(name)}")


def _print(text: str) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
