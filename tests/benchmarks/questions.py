"""The speed of factors, curves, gaps and matrix coefficients, at full size."""

from functools import partial

import pytest

import pyomo_tae as tae
from tests.benchmarks.analysis import SCALABLE, build, in_own_process, peak_gigabytes
from tests.benchmarks.timing import heading, row, seconds, solved, verdict

POINTS = 20


def measure_factors(name, size):
    model = build(name, size)
    solve = seconds(partial(solved, model))
    together = [tae.Costs(together=True), tae.Rhs(together=True)]
    plain, by_factors = (seconds(partial(tae.analyze, model, vary), 5) for vary in (None, together))
    curves = {}
    for key in tae.analyze(model, together).factor:
        result = tae.analyze(model, together)  # so that each curve pays for the warm model
        curves[key] = seconds(partial(result.curve, result.factor[key], points=POINTS))
    slowest = max(curves, key=curves.get)
    return plain, by_factors, slowest, curves[slowest], POINTS * solve


def factors():
    heading(
        "Factors and curves",
        *("Model", "Default (s)", "together=True (s)", "Ratio", "1"),
        *("Slowest curve", f"{POINTS} points (s)", f"{POINTS} times a solve (s)", "Ratio", "0.5"),
    )
    for name, (size, _) in SCALABLE.items():
        plain, ours, key, curve, solves = in_own_process(measure_factors, name, size)
        ratio, share = ours / plain, curve / solves
        row(
            f"{name}({size})", plain, ours, ratio, verdict(ratio <= 1), key, curve, solves, share, verdict(share <= 0.5)
        )


def measure_gap(name, size):
    model = build(name, size)
    solve = seconds(partial(solved, model))
    times = [seconds(partial(tae.analyze, model, vary, gap=0.01)) for vary in (None, tae.Costs(together=True))]
    return solve, *times, peak_gigabytes()


def gap():
    heading(
        "A gap of 1%",
        *("Model", "Solve (s)", "Default selection (s)", "Ratio", "3"),
        *("Costs(together=True) (s)", "Ratio", "15", "Peak (GB)", "2"),
    )
    for name, (size, _) in SCALABLE.items():
        solve, many, few, peak = in_own_process(measure_gap, name, size)
        certified, exact = (
            (many, many / solve, verdict(many <= 3 * solve)),
            (few, few / solve, verdict(few <= 15 * solve)),
        )
        row(f"{name}({size})", solve, *certified, *exact, peak, verdict(peak < 2))


def coefficients():
    model = solved(build("power_system", SCALABLE["power_system"][0]))
    plain = seconds(partial(tae.analyze, model), 5)

    heading("Matrix coefficients of power_system", "Varied", "Time (s)", "Default (s)", "Ratio", "2")
    for title, work in (
        (
            "One column as a factor",
            partial(tae.analyze, model, tae.Coefficients(variables=model.build[1], together="wind")),
        ),
        ("One column entry by entry", partial(tae.analyze, model, tae.Coefficients(variables=model.build[1]))),
    ):
        ours = seconds(work, 5)
        row(title, ours, plain, ours / plain, verdict(ours <= 2 * plain))


def measure_refusal(periods):
    model = solved(build("chain", periods))

    def refusal():
        with pytest.raises(tae.TooLargeError):
            tae.analyze(model, tae.Coefficients(variables=model))

    return seconds(refusal), peak_gigabytes()


def measure_all_coefficients(name, size):
    model = solved(build(name, size))
    return seconds(partial(tae.analyze, model, tae.Coefficients())), peak_gigabytes()


def all_coefficients():
    heading("Coefficients in many rows and columns", "Model", "Time (s)", "Peak (GB)", "Outcome")
    row("power_system(4380)", *in_own_process(measure_all_coefficients, "power_system", 4380), "analysed")
    row("chain(20000)", *in_own_process(measure_refusal, 20_000), "refused")
