"""Run the benchmarks and print their tables: ``python -m tests.benchmarks [PART ...]``."""

import argparse
import os
import platform
from importlib.metadata import version

from tests.benchmarks import analysis, decisions, features, hard_solves, inputs, questions, totals, widths, yields

PARTS = {
    part.__name__: part
    for part in (
        *(analysis.speed, analysis.growth, analysis.accounts, analysis.chain, totals.effective_costs),
        *(features.params, features.what_if, features.scenarios, features.slopes, features.reports, inputs.inputs),
        *(questions.factors, questions.gap, questions.coefficients, questions.all_coefficients),
        *(hard_solves.badly_scaled, hard_solves.time_limit),
        *(decisions.kept_depots, decisions.kept_in_real_models),
        *(yields.netlib, widths.certified, widths.netlib_gap, widths.netlib_coefficients),
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"unknown part: {', '.join(unknown)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pyomo", "highspy", "numpy", "scipy"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}")
    for name in chosen:
        PARTS[name]()
