"""Gaps on models whose solves are hard, with and without a time limit."""

import time
from functools import partial
from unittest import mock

import pyomo_tae as tae
from pyomo_tae.parametric.solving.solver import Solver
from tests.benchmarks.timing import heading, row, seconds, solved, verdict
from tests.support import lps
from tests.support.named_models import MODEL_DIR, named


def timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def badly_scaled():
    heading("Params() with a gap of 1%", "Model", "Tolerance (%)", "Solve (s)", "analyze (s)", "Ratio", "30")
    for name in (path.stem for path in MODEL_DIR.glob("osemosys_reduced.*")):
        model = named(name)
        solve = seconds(partial(solved, model))
        result, ours = timed(partial(tae.analyze, model, tae.Params(), gap=0.01))
        row(name, f"{100 * result.cost_tolerance:.2f}", solve, ours, ours / solve, verdict(ours <= 30 * solve))


def time_limit():
    heading(
        "Costs with a gap of 1%, and a time limit of 5 times the solve",
        *("Model", "Solve (s)", "Tolerance without a gap (%)", "With it (%)", "Above 0"),
        *("Warm solves", "Overrun (s)", "One solve"),
    )
    for name in filter(lps.path_of, ("dfl001", "pilot87")):
        model = lps.to_pyomo(lps.read(name))
        solve = seconds(partial(solved, model))
        plain = tae.analyze(model, tae.Costs(), attach=False).cost_tolerance
        with mock.patch.object(Solver, "solve", autospec=True, side_effect=Solver.solve) as solves:
            result, ours = timed(partial(tae.analyze, model, tae.Costs(), gap=0.01, attach=False, time_limit=5 * solve))
        tolerance, overrun = result.cost_tolerance, max(ours - 5 * solve, 0.0)
        proved = 100 * plain, 100 * tolerance, verdict(tolerance > 0)
        row(name, solve, *proved, solves.call_count, overrun, verdict(overrun <= solve))
