"""How wide the ranges with a gap and those of the matrix are, beside what a search finds to fail."""

import statistics
from functools import partial

import numpy as np

import pyomo_tae as tae
from tests.benchmarks.analysis import build
from tests.benchmarks.timing import heading, row, solved
from tests.benchmarks.yields import netlib_names
from tests.support import lps

GAP = 0.01
SLOW = ("dfl001", "pilot87")  # each takes minutes
SMALL_ROWS = 500  # TAE and the search for a corner that fails repeat the analysis, so they take only the small LPs
REGIONS = {"costs": tae.Costs, "rhs": tae.Rhs}
TRIAL = (("transport", 30), ("production_plan", 20), ("power_system", 168), ("share2b", None), ("ship04s", None))


def tolerance(result, of):
    return result.cost_tolerance if of == "costs" else result.rhs_tolerance


def failing_level(result, of):
    """The least level at which a corner is found to lose more than is allowed; None if none is."""
    level = next(
        (t for t in tolerance(result, of) * 2.0 ** np.arange(1, 13) if fails(result, result.regret(t, of))), None
    )
    for _ in range(2 if level else 0):  # a corner that is worst further in may fail sooner still
        if not fails(result, regret := result.regret(level, of)):
            break
        level *= first_failure(result, regret.scenario)
    return level


def fails(result, regret):
    return regret.at_least > result.allowed_loss


def first_failure(result, scenario):
    """The share of the way to the scenario from which it loses too much."""
    good, bad = 0.0, 1.0
    for _ in range(12):
        share = (good + bad) / 2
        partway = {each: each.value + share * (value - each.value) for each, value in scenario.items()}
        good, bad = (good, share) if result.what_if(partway, solve=True).loss > result.allowed_loss else (share, bad)
    return bad


def certified():
    heading(
        "Tolerances at a gap of 1%, in percent", "Model", "Varied", "Without a gap", "Certified", "A corner fails at"
    )
    for name, size in TRIAL:
        if size is None and lps.path_of(name) is None:
            continue
        model = solved(build(name, size))
        for of, selection in REGIONS.items():
            plain, result = (tae.analyze(model, selection(), gap=gap) for gap in (None, GAP))
            figures = (tolerance(plain, of), tolerance(result, of), failing_level(result, of) or np.inf)
            row(f"{name}({size})" if size else name, of, *(100 * float(each) for each in figures))


def shares(result):
    """How far each end of the data that are not held is from the value."""
    frame = result.to_frame()
    return frame[~frame.held][["decrease_percent", "increase_percent"]].to_numpy() / 100


def measure_netlib(model, of, small):
    """For one region; None if all its data are held."""
    analyze = partial(tae.analyze, model, REGIONS[of](), attach=False)
    plain, box = analyze(), analyze(gap=GAP)
    before, after, found = shares(plain), shares(box), tolerance(box, of)
    if not before.size:
        return None
    failing = failing_level(box, of) if small and 0 < found < np.inf else None
    return {
        "zero before": tolerance(plain, of) == 0,
        "zero": found == 0,
        "failed": any("HiGHS failed" in note for note in box.notes),
        "small": small,
        "expands before": small and bool((shares(analyze(method="tae")) > 1.5 * tolerance(plain, of)).any()),
        "expands": small and bool((shares(analyze(method="tae", gap=GAP)) > 1.5 * found).any()),
        "no length before": (before == 0).mean(),
        "no length": (after == 0).mean(),
        "wide": (after >= 0.01).mean(),
        "ratio": failing and found / failing,
    }


def netlib_gap():
    found = {of: [] for of in REGIONS}
    for name in (name for name in netlib_names() if name not in SLOW):
        lp = lps.read(name)
        model = solved(lps.to_pyomo(lp))
        for of, results in found.items():
            results += filter(None, [measure_netlib(model, of, lp.m <= SMALL_ROWS)])
    if not found["costs"]:
        return
    heading("Netlib at a gap of 1%", "", *(f"{of} ({len(results)} LPs)" for of, results in found.items()))
    for title, key in (
        ("The tolerance is 0 without a gap", "zero before"),
        ("The tolerance is 0", "zero"),
        ("A solve failed", "failed"),
        (f"LPs of up to {SMALL_ROWS} rows", "small"),
        ("Of those, TAE expands at all (kappa=2) without a gap", "expands before"),
        ("Of those, TAE expands at all", "expands"),
    ):
        row(title, *(sum(each[key] for each in results) for results in found.values()))
    for title, key in (
        ("Ends of length 0 without a gap, mean share", "no length before"),
        ("Ends of length 0, mean share", "no length"),
        ("Ends at least 1% from the value, mean share", "wide"),
    ):
        row(title, *(f"{np.mean([each[key] for each in results]):.1%}" for results in found.values()))
    ratios = [[each["ratio"] for each in results if each["ratio"]] for results in found.values()]
    row("Small LPs in which a corner is found to fail", *map(len, ratios))
    for title, summary in (("median", statistics.median), ("least", min), ("most", max)):
        row(f"Tolerance over that level: {title}", *(float(summary(each)) for each in ratios))


def netlib_coefficients():
    both, zero, refused = {}, 0, []
    for name in netlib_names():
        if (lp := lps.read(name)).m > 500 or (abs(lp.A.data) == 1).all():
            continue
        try:
            result = tae.analyze(solved(lps.to_pyomo(lp)), tae.Coefficients())
        except tae.TooLargeError:
            refused.append(name)
            continue
        both[name] = np.mean([each.lo < each.value < each.hi for each in result.coefficient.values()])
        zero += result.cost_tolerance == 0
    if both:
        heading(
            "Coefficients() on Netlib, up to 500 rows", "LPs", "Refused", "Tolerance 0", "Room on both sides", "Least"
        )
        least = min(both, key=both.get)
        row(len(both), ", ".join(refused), zero, f"{np.mean(list(both.values())):.0%}", f"{both[least]:.0%} ({least})")
