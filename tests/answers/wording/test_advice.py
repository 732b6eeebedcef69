"""What a report suggests for a tiny tolerance really runs."""

import shlex
from itertools import takewhile

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest

import pyomo_tae as tae
from examples import planning
from pyomo_tae.cli.arguments import main
from tests.support import large_models, models
from tests.support.accounts import accounts
from tests.support.commitment import unit_commitment
from tests.support.effort import THOROUGH, not_when_quick
from tests.support.models import flat, solve
from tests.support.named_models import named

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


def plants():
    m = pyo.ConcreteModel()
    m.plant, m.buy = pyo.Block([1, 2]), pyo.Var(bounds=(0, None))
    for plant in m.plant.values():
        plant.make = pyo.Var([1, 2], bounds=(0, 2))
    made = sum(plant.make[k] for plant in m.plant.values() for k in (1, 2))
    m.cost, m.need = pyo.Objective(expr=made + 1.001 * m.buy), pyo.Constraint(expr=made + m.buy >= 10)
    return m


def equal_bounds(capacity=9):
    """The demand is a pair of equal bounds, and the first source is nearly used up."""
    m = pyo.ConcreteModel()
    m.use, m.near, m.far = pyo.Var(bounds=(5, 5)), pyo.Var(bounds=(0, capacity)), pyo.Var(bounds=(0, capacity - 5))
    m.cost, m.balance = pyo.Objective(expr=m.near + 2 * m.far), pyo.Constraint(expr=m.near + m.far == m.use)
    m.limit = pyo.Constraint(expr=m.near <= 5.001)
    return m


def suggestion(report):
    lines = str(report).splitlines()
    at = next(k for k, line in enumerate(lines) if line.endswith(":") and lines[k + 1].startswith("  "))
    return flat(" ".join(line for line in takewhile(lambda line: line.startswith("  "), lines[at + 1 :])))


@pytest.mark.parametrize(
    ("build", "vary", "options", "call"),
    [
        (
            power,
            lambda m: None,
            {},
            "[tae.Costs(model.build, model.output, together=True), tae.Rhs(model.balance, together=True)], gap=0.01",
        ),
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
        (
            power,
            lambda m: [tae.Costs(), tae.Coefficients(m.battery)],
            {},
            "tae.Costs(model.build, model.output, together=True), gap=0.01",
        ),
        (lambda: large_models.transport(12), lambda m: tae.Costs(), {}, "tae.Costs(model.ship), gap=0.01"),
        (
            planning.create_model,
            lambda m: tae.Params(),
            {},
            "tae.Params(model.price, model.wage, model.flour_price, model.demand, model.oven_hours, "
            "together=True), gap=0.01",
        ),
        (
            planning.create_model,
            lambda m: tae.Params(m.demand, m.oven_hours),
            {},
            "tae.Params(model.demand, model.oven_hours, together=True), gap=0.01",
        ),
        (
            unit_commitment,
            lambda m: tae.Rhs(),
            {"integers": "fix"},
            'tae.Rhs(model.demand, together=True), gap=0.01, integers="fix"',
        ),
        (no_objective, lambda m: tae.Rhs(m.fill), {}, "tae.Rhs(model.fill, together=True), abs_gap=1"),
        (
            power,
            lambda m: tae.Costs(m.output, effective=True),
            {},
            "tae.Costs(model.output, together=True, effective=True), gap=0.01",
        ),
        (
            plants,
            lambda m: tae.Costs(),
            {},
            "tae.Costs(model.find_component('plant[**].make[**]'), model.buy, together=True), gap=0.01",
        ),
        (equal_bounds, lambda m: tae.Rhs(), {}, "tae.Bounds(model.use, together=True), gap=0.01"),
        (
            near_tie,
            lambda m: [tae.Bounds(m.z), tae.Rhs(m.component("z cap"))],
            {},
            "[tae.Bounds(model.z, together=True), tae.Rhs(model.find_component('z cap'), together=True)], gap=0.01",
        ),
        (kernel, lambda m: tae.Costs(m.y), {}, "tae.Costs(model.y, together=True), gap=0.01"),
        (kernel, lambda m: tae.Costs(), {}, "tae.Costs(model.x, together=True), gap=0.01"),
        (power, lambda m: tae.Rhs(), {"gap": 1e-6}, "tae.Rhs(model.balance, together=True), gap=1e-06"),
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
        (lambda: equal_bounds(capacity=5), lambda m: tae.Rhs()),  # any more demand is infeasible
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


def test_the_call_for_a_large_model_has_a_time_limit(monkeypatch):
    monkeypatch.setattr("pyomo_tae.answers.findings.suggestion._MANY_ROWS", 1)
    model = solve(equal_bounds())
    call = suggestion(tae.analyze(model, tae.Rhs()))
    assert call.endswith("gap=0.01, time_limit=120)")
    assert eval(call, {"tae": tae, "model": model}).rhs_tolerance > 0.01


def test_a_block_is_advised_in_its_own_names():
    whole = pyo.ConcreteModel()
    whole.site = pyo.Block([1], rule=lambda block, _: block.transfer_attributes_from(equal_bounds()))
    model = solve(whole).site[1]
    assert (
        suggestion(tae.analyze(model, tae.Rhs()))
        == "tae.analyze(model, tae.Bounds(model.use, together=True), gap=0.01)"
    )


@pytest.mark.parametrize("gap", [None, 0.01])
def test_the_costs_of_totals_are_not_called_all_costs(gap):
    m = accounts(2, "non-negative")
    report = tae.analyze(m, tae.Costs(), gap=gap)
    assert "All costs" not in flat(report)
    assert "The varied costs include those of totals, which only add up other variables (bill)." in flat(report)
    assert suggestion(report) == "tae.analyze(model, tae.Costs(model.x, effective=True), gap=0.01)"
    report = flat(tae.analyze(m, tae.Costs(effective=True), gap=gap))
    assert "All effective costs can move" in report
    assert "those of totals" not in report


@pytest.mark.filterwarnings("ignore::pyomo_tae.AnalysisWarning")  # a MILP's solution need not be a vertex
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("temoa_utopia", ["v_new_capacity", "demand_constraint"]),
        pytest.param("oemof_diesel_genset", ["flow", "BusBlock_balance"], marks=not_when_quick),
        pytest.param("mobook_bim_lot_sizing", ["model.s"], marks=not_when_quick),
        ("powergim_northsea", ["v_generation", "effective=True"]),
        pytest.param("pareto_operational", ["v_F_Trucked", "effective=True"], marks=not_when_quick),
        *[
            ("osemosys_reduced", ["model.x"]),
            ("fine_district", ["commis_conv", "tae.Bounds(model.op_srcSnk"]),
            ("osemosys_named", ["NewCapacity", "effective=True", "SpecifiedDemand", "time_limit=120"]),
        ]
        * THOROUGH,
    ],
)
def test_the_suggested_call_gives_an_answer_on_real_models(name, expected):
    model = solve(named(name))
    call = suggestion(tae.analyze(model, integers="fix", attach=False))
    assert all(each in call for each in expected)
    result = eval(call, {"tae": tae, "model": model})
    # The reduced model has one component of variables, so its 3,231 costs cannot move as factors.
    assert result.cost_tolerance > (0.005 if name == "osemosys_reduced" else 0.01)
    assert result.rhs_tolerance > 0.01
    assert result.cost_tolerance < float("inf")


def test_a_roomy_model_gets_no_advice(mix):
    assert "gap" not in str(tae.analyze(mix))


@pytest.mark.parametrize(
    ("source", "given", "flags"),
    [
        ("power()", "", "--costs build output --rhs balance --together --gap 0.01"),
        ("power()", "--costs build[0] output --scale 1000", "--costs 'build[0]' output --together --gap 0.01"),
        ("no_objective()", "--rhs fill", "--rhs fill --together --abs-gap 1"),
        ("plants()", "--costs", "--costs 'plant[**].make[**]' buy --together --gap 0.01"),
        ("unit_commitment()", "--integers fix", "--rhs demand --together --gap 0.01 --integers fix"),
    ],
)
def test_the_command_line_suggests_flags_that_run(source, given, flags, tmp_path, capsys):
    path = tmp_path / "model.py"
    path.write_text(f"from tests.answers.wording.test_advice import *\nmodel = {source}\n")
    assert main([str(path), *given.split()]) == 0
    report = capsys.readouterr().out
    assert suggestion(report) == flags
    assert "tae." not in report
    assert main([str(path), *shlex.split(flags)]) == 0
    assert "ranges allow a loss of" in flat(capsys.readouterr().out)


def test_otherwise_the_same_command_takes_a_gap(tmp_path, capsys):
    path = tmp_path / "model.py"
    path.write_text("from tests.answers.wording.test_advice import *\nmodel = equal_bounds(capacity=5)\n")
    assert main([str(path), "--rhs"]) == 0
    assert suggestion(capsys.readouterr().out) == "add --gap 0.01 to the same command"
