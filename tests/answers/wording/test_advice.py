"""What a report suggests for a tiny tolerance really runs."""

import shlex

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest

import pyomo_tae as tae
from examples import planning
from pyomo_tae.cli.arguments import main
from tests.support import large_models, models
from tests.support.commitment import unit_commitment
from tests.support.models import flat, solve

MEANING = "A tolerance near 0 concerns the basis, not the money"


def power():
    return large_models.power_system(24)


def no_objective():
    m = models.degenerate_corner()
    m.profit.expr = 0 * m.r
    m.fill = pyo.Constraint(expr=m.r + m.b >= 10)
    return m


def near_tie():
    """One Param is in a cost only, one in a right-hand side only, and the members of a third are in both."""
    m = pyo.ConcreteModel()
    m.price, m.size = pyo.Param(initialize=1.001, mutable=True), pyo.Param(initialize=4, mutable=True)
    m.mixed = pyo.Param([1, 2], initialize={1: 1, 2: 4.001}, mutable=True)
    m.both = pyo.Param(initialize=1, mutable=True)
    m.x, m.y, m.z = (pyo.Var(bounds=(0, 9)) for _ in range(3))
    m.profit = pyo.Objective(expr=m.price * m.x + m.mixed[1] * m.y + m.both * m.z, sense=pyo.maximize)
    m.total = pyo.Constraint(expr=m.x + m.y <= m.size)
    m.cap = pyo.Constraint(expr=m.x <= m.mixed[2])
    m.add_component("z cap", pyo.Constraint(expr=2 * m.z <= 17.99 * m.both))
    return m


def kernel():
    m = pmo.block()
    m.x, m.y = pmo.variable(lb=0), pmo.variable(lb=0)
    m.cost, m.need = pmo.objective(m.x + 1.001 * m.y), pmo.constraint(m.x + m.y >= 1)
    return m


def suggestion(report):
    lines = str(report).splitlines()
    at = next(k for k, line in enumerate(lines) if line.endswith(":"))
    return flat(" ".join(line for line in lines[at + 1 : at + 3] if line.startswith("  ")))


@pytest.mark.parametrize(
    ("build", "vary", "options", "call"),
    [
        (power, lambda m: None, {}, "[tae.Costs(together=True), tae.Rhs(together=True)], gap=0.01"),
        (
            power,
            lambda m: tae.Costs(m.build, m.output),
            {},
            "tae.Costs(model.build, model.output, together=True), gap=0.01",
        ),
        (
            power,
            lambda m: [tae.Costs(m.output[3, :], scale=1000), tae.Costs(m.build[0])],
            {},
            "tae.Costs(model.find_component('output[3,*]'), model.find_component('build[0]'), together=True), gap=0.01",
        ),
        (power, lambda m: [tae.Costs(), tae.Coefficients(m.battery)], {}, "tae.Costs(together=True), gap=0.01"),
        (lambda: large_models.transport(12), lambda m: tae.Costs(), {}, "tae.Costs(), gap=0.01"),
        (planning.create_model, lambda m: tae.Params(), {}, "tae.Params(together=True), gap=0.01"),
        (
            planning.create_model,
            lambda m: tae.Params(m.demand, m.oven_hours),
            {},
            "tae.Params(model.demand, model.oven_hours, together=True), gap=0.01",
        ),
        (unit_commitment, lambda m: tae.Rhs(), {"integers": "fix"}, 'tae.Rhs(together=True), gap=0.01, integers="fix"'),
        (no_objective, lambda m: None, {}, "tae.Rhs(together=True), abs_gap=1"),
        (
            near_tie,
            lambda m: [tae.Bounds(m.z), tae.Rhs(m.component("z cap"))],
            {},
            "[tae.Bounds(model.z, together=True), tae.Rhs(model.find_component('z cap'), together=True)], gap=0.01",
        ),
        (kernel, lambda m: tae.Costs(m.y), {}, "tae.Costs(model.y, together=True), gap=0.01"),
        (power, lambda m: tae.Rhs(), {"gap": 1e-6}, "tae.Rhs(together=True), gap=1e-06"),
    ],
)
def test_the_suggested_call_runs(build, vary, options, call):
    model = solve(build(), "glpk" if build is kernel else "highs")
    result = tae.analyze(model, vary(model), **options)
    assert (MEANING in flat(result)) == ("gap" not in options)
    assert suggestion(result) == f"tae.analyze(model, {call})"
    assert eval(suggestion(result), {"tae": tae, "model": model}).allowed_loss > 0


@pytest.mark.parametrize(
    ("build", "vary"),
    [
        (planning.create_model, lambda m: tae.Rhs(together=True)),
        (power, lambda m: tae.Costs(list(m.output.values()), m.build)),  # too many to write out
        (near_tie, lambda m: tae.Params(m.mixed, m.price)),  # as one factor, it would enter both regions
    ],
)
def test_otherwise_the_same_call_takes_a_gap(build, vary):
    m = solve(build())
    assert suggestion(tae.analyze(m, vary(m))) == "add gap=0.01 to the same call"
    assert tae.analyze(m, vary(m), gap=0.01).allowed_loss > 0


@pytest.mark.parametrize("vary", [lambda m: tae.Params(m.both), lambda m: tae.Coefficients()])
def test_no_gap_is_suggested_where_it_is_refused(vary):
    m = solve(near_tie())
    text = flat(tae.analyze(m, vary(m)))
    assert MEANING in text
    assert "gap=" not in text
    assert "result.curve(range)" in text
    with pytest.raises(tae.AnalysisError, match="gap"):
        tae.analyze(m, vary(m), gap=0.01)


def test_a_roomy_model_gets_no_advice(mix):
    assert "gap" not in str(tae.analyze(mix))


@pytest.mark.parametrize(
    ("source", "given", "flags"),
    [
        ("power()", "", "--costs --rhs --together --gap 0.01"),
        ("power()", "--costs build[0] output --scale 1000", "--costs 'build[0]' output --together --gap 0.01"),
        ("no_objective()", "", "--rhs --together --abs-gap 1"),
        ("unit_commitment()", "--integers fix", "--rhs --together --gap 0.01 --integers fix"),
    ],
)
def test_the_command_line_suggests_flags_that_run(source, given, flags, tmp_path, capsys):
    path = tmp_path / "model.py"
    path.write_text(f"from tests.report.test_advice import *\nmodel = {source}\n")
    assert main([str(path), *given.split()]) == 0
    report = capsys.readouterr().out
    assert suggestion(report) == flags
    assert "tae." not in report
    assert main([str(path), *shlex.split(flags)]) == 0
    assert "ranges allow a loss of" in flat(capsys.readouterr().out)
