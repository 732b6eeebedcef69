"""A gap on the effective costs of a large accounting model."""

import time

import pyomo_tae as tae
from tests.benchmarks.analysis import in_own_process, peak_gigabytes
from tests.benchmarks.timing import heading, row, solved, verdict
from tests.support.named_models import MODEL_DIR, named


def measure():
    """In processor time, since a solve and this analysis both run on one thread."""
    m = named("osemosys_named")
    variables = m.NewCapacity, m.TotalAnnualTechnologyActivityByMode, m.TotalCapacityAnnual
    start = time.process_time()
    solved(m)
    middle = time.process_time()
    result = tae.analyze(m, tae.Costs(*variables, together=True, effective=True), gap=0.01)
    return middle - start, time.process_time() - middle, peak_gigabytes(), result.cost_tolerance


def effective_costs():
    heading("Effective costs", "Model", "Tolerance", "Solve (s)", "analyze (s)", "Ratio", "5", "Peak (GB)", "4")
    if not any(MODEL_DIR.glob("osemosys_named.*")):
        print("\n- OSeMOSYS was skipped: the named models are absent")
        return
    solve, ours, peak, tolerance = in_own_process(measure)
    ratio = ours / solve
    row("osemosys_named", f"{tolerance:.2%}", solve, ours, ratio, verdict(ratio <= 5), peak, verdict(peak < 4))
