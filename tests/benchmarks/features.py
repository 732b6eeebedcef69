"""Params, what_if, scenarios, slopes and the report formats."""

import random
import tempfile
import time
from functools import partial
from pathlib import Path

import pyomo.environ as pyo

import pyomo_tae as tae
from tests.benchmarks.timing import heading, row, seconds, solved, verdict
from tests.support import large_models, lps


def params():
    model = solved(large_models.plan_with_params(1000))
    plain, traced = (seconds(partial(tae.analyze, model, vary), 3) for vary in (None, tae.Params()))
    heading("Params", "Params", "Default (s)", "Params() (s)", "Ratio", "2")
    row(f"{len(model.tae_param_lo):,}", plain, traced, traced / plain, verdict(traced / plain <= 2))


def what_if():
    model, solver = large_models.production_plan(1000), pyo.SolverFactory("highs")
    cold = seconds(lambda: solver.solve(model))
    result = tae.analyze(model, attach=False)
    # A cost beyond its joint range and a demand, so that both regions are checked in full.
    cost, demand = result.cost[model.make[0, 1]], result.rhs[model.balance[0, 0]]
    scenario = {cost: cost.value - 5, demand: demand.value + 1}
    assert scenario[cost] < cost.lo
    ours = seconds(lambda: result.what_if(scenario), 10)
    warm = seconds(lambda: solver.solve(model), 3)
    heading("what_if", "Re-solve", "Its time (s)", "what_if (s)", "Times as fast", "50")
    for name, theirs in (
        ("with a new solver object", cold),
        ("with the same solver object and nothing left to do", warm),
    ):
        row(name, theirs, ours, round(theirs / ours), verdict(theirs / ours >= 50))


def scenarios():
    """Each scenario moves three factors by up to a fifth, and Pyomo solves the model with those same data."""
    model = solved(large_models.power_system(168))
    result = tae.analyze(model, [tae.Costs(together=True), tae.Rhs(model.balance, together=True)])
    draw = random.Random(0).uniform
    table = [{name: draw(0.8, 1.2) for name in ("build", "output", "balance")} for _ in range(100)]

    def in_pyomo(build, output, balance):
        return pyo.value(solved(large_models.power_system(168, factors=(build, output, balance))).cost)

    result.scenarios([])  # which imports pandas
    start = time.process_time()
    ours = list(result.scenarios(table).objective)
    middle = time.process_time()
    theirs = [in_pyomo(**each) for each in table]
    own, other = middle - start, time.process_time() - middle
    error = max(abs(a / b - 1) for a, b in zip(ours, theirs, strict=True))
    heading(
        "100 scenarios of power_system(168), in processor time",
        *("scenarios (s)", "100 builds and solves (s)", "Ratio", "0.2", "Largest relative difference"),
    )
    row(own, other, own / other, verdict(own / other <= 0.2), error)


def slopes():
    heading("slopes", "Model", "100 data (s)", "200 cold solves (s)", "Ratio", "0.5")
    for name in filter(lps.path_of, ("bnl1", "degen3")):
        lp = lps.read(name)
        result = tae.analyze(solved(lps.to_pyomo(lp)))
        data = random.Random(0).sample(lps.all_ranges(result), 100)
        ours = seconds(partial(result.slopes, data))
        changes = [{each: each.value + sign * 1e-3 * (each.scale or 1)} for each in data for sign in (-1, 1)]
        theirs = sum(seconds(lps.to_highs(lps.moved(lp, change)).run) for change in changes)
        row(name, ours, theirs, ours / theirs, verdict(ours / theirs <= 0.5))


def reports():
    small, large = (tae.analyze(solved(large_models.transport(size))) for size in (99, 315))
    heading("Reports", "Format", *(f"{len(lps.all_ranges(each)):,} rows (s)" for each in (small, large)), "Ratio", "15")
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("frame", ".html", ".xlsx", ".csv", ".json", ".txt"):
            path = Path(folder, f"report{kind}")
            short, long = (
                seconds(each.to_frame if kind == "frame" else partial(each.write, path), 3) for each in (small, large)
            )
            row(kind, short, long, long / short, verdict(long / short <= 15))
