"""Timers, and the verdict on a ratio."""

import gc
import time

import pyomo.environ as pyo


def seconds(work, repeats=1):
    """The least time of so many runs."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def solved(model):
    pyo.SolverFactory("highs").solve(model)
    return model


def verdict(met):
    return "met" if met else "MISSED"


def heading(title, *columns):
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells):
    print("| " + " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)
