"""How wide the ranges with a gap and those of the matrix are, beside what a search finds to fail."""

import statistics

import numpy as np

import pyomo_tae as tae
from tests.benchmarks.analysis import build
from tests.benchmarks.timing import heading, row, solved
from tests.benchmarks.yields import netlib_names
from tests.support import lps

GAP = 0.01
SEARCHED_ROWS = 1000  # the search for a corner that fails would take hours on the larger LPs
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


def measure_netlib(model, of, search):
    """For one region; None if all its data are held."""
    vary = REGIONS[of]()
    plain, box, expanded = (
        tae.analyze(model, vary, attach=False, **options)
        for options in ({}, {"gap": GAP}, {"gap": GAP, "method": "tae"})
    )
    before, after, cube = (
        frame[~frame.held][["decrease_percent", "increase_percent"]].to_numpy() / 100
        for frame in (each.to_frame() for each in (plain, box, expanded))
    )
    if not before.size:
        return None
    found = tolerance(box, of)
    failing = failing_level(box, of) if search and 0 < found < np.inf else None
    return {
        "zero before": tolerance(plain, of) == 0,
        "zero": found == 0,
        "expands": bool((cube > 1.5 * found).any()),
        "failed": any("HiGHS failed" in note for note in box.notes),
        "no length before": (before == 0).mean(),
        "no length": (after == 0).mean(),
        "wide": (after >= 0.01).mean(),
        "ratio": failing and found / failing,
    }


def netlib_gap():
    found = {of: [] for of in REGIONS}
    for name in netlib_names():
        lp = lps.read(name)
        model = solved(lps.to_pyomo(lp))
        for of, results in found.items():
            results += filter(None, [measure_netlib(model, of, lp.m <= SEARCHED_ROWS)])
    if not found["costs"]:
        return
    heading("Netlib at a gap of 1%", "", *(f"{of} ({len(results)} LPs)" for of, results in found.items()))
    for title, key in (
        ("The tolerance is 0 without a gap", "zero before"),
        ("The tolerance is 0", "zero"),
        ("TAE expands at all (kappa=2)", "expands"),
        ("A solve failed", "failed"),
    ):
        row(title, *(sum(each[key] for each in results) for results in found.values()))
    for title, key in (
        ("Ends of length 0 without a gap, mean share", "no length before"),
        ("Ends of length 0, mean share", "no length"),
        ("Ends at least 1% from the value, mean share", "wide"),
    ):
        row(title, *(f"{np.mean([each[key] for each in results]):.1%}" for results in found.values()))
    ratios = [[each["ratio"] for each in results if each["ratio"]] for results in found.values()]
    row(f"LPs of up to {SEARCHED_ROWS} rows in which a corner is found to fail", *map(len, ratios))
    row("Tolerance over that level: median", *(float(statistics.median(each)) for each in ratios))
    row("The same: least", *(float(min(each)) for each in ratios))
    row("The same: most", *(float(max(each)) for each in ratios))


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
