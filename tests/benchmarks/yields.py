"""What each method yields on the Netlib LPs, with relative scales."""

import numpy as np

import pyomo_tae as tae
from tests.benchmarks.timing import heading, row, solved
from tests.support import lps

METHODS = ("wendell", "tae", "maximal")


def netlib_names():
    names = [name for name in lps.all_names() if lps.path_of(name).parent.name == "netlib"]
    if not names:
        print(f"\nNetlib was skipped: {lps.NO_FILES}")
    return names


def netlib():
    if not (names := netlib_names()):
        return
    regions = {"costs": [], "right-hand sides": []}
    for name in names:
        model = solved(lps.to_pyomo(lps.read(name)))
        frames = {method: tae.analyze(model, method=method, attach=False).to_frame() for method in METHODS}
        for found, of_costs in zip(regions.values(), (True, False), strict=True):
            chosen = ((frames["tae"].kind == "cost") == of_costs) & ~frames["tae"].held
            if chosen.any():
                found.append(
                    {m: f[chosen][["decrease_percent", "increase_percent"]].to_numpy() for m, f in frames.items()}
                )

    def count(test):
        return [sum(bool(test(ends)) for ends in found) for found in regions.values()]

    heading("Netlib", "", *(f"{name} ({len(found)} LPs)" for name, found in regions.items()))
    row("Wendell's tolerance is 0, so TAE gives a point", *count(lambda ends: not ends["wendell"].any()))
    row("TAE expands at all (kappa=2)", *count(lambda ends: (ends["tae"] > ends["wendell"] * 1.5).any()))
    row("The maximal box contains TAE's", *count(lambda ends: (ends["maximal"] >= ends["tae"] * (1 - 1e-9)).all()))
    for method in METHODS:
        shares = (np.mean([(ends[method] >= 1).mean() for ends in found]) for found in regions.values())
        row(f"Ends at least 1% from the value, mean share: {method}", *(f"{share:.0%}" for share in shares))
