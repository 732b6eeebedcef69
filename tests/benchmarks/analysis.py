"""The analysis against a solve and against HiGHS's ranging; its growth; its memory."""

import itertools
import multiprocessing
import operator
import resource
import statistics
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import pyomo.environ as pyo

import pyomo_tae as tae
from pyomo_tae.lp.basis.vertex import evaluate
from pyomo_tae.lp.regions.ranging import range_all
from pyomo_tae.model.reading import read
from tests.benchmarks.timing import heading, row, seconds, solved, verdict
from tests.support import large_models, lps

SCALABLE = {"transport": (316, 100), "production_plan": (1000, 100), "power_system": (4380, 438)}
TREE = (60_000, 6000)
FILES = ("egret_1354", "oemof_invest", "dfl001", "pilot87", "maros-r7")


def build(name, size=None):
    return getattr(large_models, name)(size) if size else lps.to_pyomo(lps.read(name))


def in_own_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_gigabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(name, size):
    model, solver = build(name, size), pyo.SolverFactory("highs")
    solve = seconds(lambda: solver.solve(model))
    whole = seconds(lambda: tae.analyze(model), 3)
    peak = peak_gigabytes()

    # HiGHS keeps its ranging, so each timing needs the basis set and factorised anew.
    highs, ranging = solver._solver_model, []
    highs.setOptionValue("output_flag", False)
    for _ in range(5):
        basis = highs.getBasis()
        highs.clearSolver()
        highs.setBasis(basis)
        highs.run()
        ranging.append(seconds(highs.getRanging))

    findings = tae.analyze(model, solver=solver, attach=False)._findings
    vertex = findings.solution.vertex

    def from_basis():
        fresh = evaluate(replace(vertex.lp), vertex.status, vertex.values)
        range_all(replace(findings.study, vertex=fresh), findings.method)

    return vertex.lp.m, solve, whole, seconds(from_basis, 5), min(ranging), peak


def speed():
    heading(
        "Speed and memory",
        *("Model", "Rows", "Solve (s)", "analyze (s)", "Ratio"),
        *("Basis to ranges (s)", "getRanging (s)", "Ratio", "Peak (GB)"),
    )
    cases = [(name, sizes[0]) for name, sizes in SCALABLE.items()]
    cases += [(name, None) for name in FILES if lps.path_of(name)]
    to_solve, to_ranging, peaks = [], [], []
    for name, size in cases:
        rows, solve, whole, ours, theirs, peak = in_own_process(measure, name, size)
        title = f"{name}({size})" if size else name
        row(title, f"{rows:,}", solve, whole, whole / solve, ours, theirs, ours / theirs, peak)
        to_solve += [whole / solve] if size else []
        to_ranging.append(ours / theirs)
        peaks.append(peak)
    mean = statistics.geometric_mean(to_ranging)
    print(f"\n- Against a solve, scalable models: at most {max(to_solve):.2f} (0.4: {verdict(max(to_solve) <= 0.4)})")
    print(f"- Against getRanging: geometric mean {mean:.2f} (2.5: {verdict(mean <= 2.5)}),", end=" ")
    print(f"worst {max(to_ranging):.2f} (6: {verdict(max(to_ranging) <= 6)})")
    print(f"- Peak memory: {max(peaks):.2f} GB (2: {verdict(max(peaks) < 2)})")
    if len(cases) < len(SCALABLE) + len(FILES):
        print(f"- Some models were skipped: {lps.NO_FILES}")


def analysis_seconds(name, size):
    model = solved(build(name, size))
    ten = tae.Rhs(*list(model.component_data_objects(pyo.Constraint))[:10])
    return (
        seconds(lambda: tae.analyze(model), 3),
        seconds(lambda: tae.analyze(model, ten), 3),
        seconds(lambda: read(model, set(), fix_integers=False), 3),
    )


def growth():
    heading("Growth", "Model", "A tenth (s)", "Whole (s)", "Ratio", "15", "Ten data (s)", "Reading alone (s)")
    for name, (large, small) in SCALABLE.items():
        short, _, _ = in_own_process(analysis_seconds, name, small)
        long, ten, reading = in_own_process(analysis_seconds, name, large)
        row(f"{name}({large})", short, long, long / short, verdict(long / short <= 15), ten, reading)


def measure_accounts(name, size, solver_name, duals):
    model, solver = build(name, size), pyo.SolverFactory(solver_name)
    if duals:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve = seconds(lambda: solver.solve(model))
    repeats = 3 if size else 1
    times = [seconds(lambda given=given: tae.analyze(model, solver=given), repeats) for given in (None, solver)]
    return solve, *times, peak_gigabytes()


def accounts():
    """Models that are mostly totals which stand at 0."""
    heading(
        "Accounting models",
        *("Model", "Solver", "dual suffix", "Solve (s)", "analyze (s)", "With solver= (s)", "Worse ratio", "1"),
        *("Peak (GB)", "4", "Against a tenth", "15"),
    )
    cases = [("tree_of_totals", *TREE)] + [("osemosys_utopia", None, None)] * bool(lps.path_of("osemosys_utopia"))
    solvers = [name for name in ("highs", "glpk") if pyo.SolverFactory(name).available(exception_flag=False)]
    for (name, size, tenth), solver, duals in itertools.product(cases, solvers, (False, True)):
        solve, *times, peak = in_own_process(measure_accounts, name, size, solver, duals)
        ratio, grown = max(times) / solve, ["", ""]
        if tenth:
            _, *short, _ = in_own_process(measure_accounts, name, tenth, solver, duals)
            worst = max(map(operator.truediv, times, short))
            grown = [worst, verdict(worst <= 15)]
        title, suffix = f"{name}({size})" if size else name, "filled" if duals else "none"
        row(title, solver, suffix, solve, *times, ratio, verdict(ratio <= 1), peak, verdict(peak < 4), *grown)
    if len(cases) == 1:
        print(f"\n- OSeMOSYS was skipped: {lps.NO_FILES}")


def measure_chain(periods):
    model = solved(large_models.chain(periods))

    def attempt():
        try:
            tae.analyze(model)
        except tae.TooLargeError:
            outcome.append("refused")

    outcome = []
    return seconds(attempt), peak_gigabytes(), outcome[0] if outcome else "analysed"


def chain():
    heading("A dense inverse", "Model", "Time (s)", "Peak (GB)", "Outcome")
    for periods in (20_000, 40_000):
        row(f"chain({periods})", *in_own_process(measure_chain, periods))
