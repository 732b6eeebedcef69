"""Each refusal names the component, the cause and the remedy, and leaves the model as it was."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import pyomo_tae as tae
from examples import transport
from pyomo_tae.lp.basis import finding
from pyomo_tae.lp.highs import NoOptimum, Outcome
from tests.support.models import printed, solve, two_products


def add(m, name, component):
    m.add_component(name, component)
    return component


def with_param(m, value):
    return add(m, "p", pyo.Param(initialize=value, mutable=True, within=pyo.Any))


EDITS = {
    "never solved": (lambda m: m.y.set_value(None), tae.NotSolvedError, "'y' has no value. Solve"),
    "NaN value": (lambda m: m.y.set_value(math.nan, skip_validation=True), tae.NotSolvedError, "'y' has the value NaN"),
    "fixed at nothing": (lambda m: m.y.fix(None), tae.ModelError, "'y' is fixed but has no value"),
    "tightened": (
        lambda m: m.wood.set_value(m.x + 3 * m.y <= 5),
        tae.InfeasibleError,
        "'wood' is beyond its upper bound by 1. Solve",
    ),
    "bound tightened": (lambda m: m.x.setub(2), tae.InfeasibleError, "'x' is beyond its upper bound"),
    "relaxed": (
        lambda m: m.labour.set_value(m.x + m.y <= 4.5),
        tae.NotOptimalError,
        "'profit' is 11, but its optimum is 12, with 'labour'",
    ),
    "slightly relaxed": (lambda m: m.labour.set_value(m.x + m.y <= 4.001), tae.NotOptimalError, "not optimal"),
    "edited beside a large constant": (
        lambda m: (add(m, "big", pyo.Var()).fix(1), m.profit.set_value(m.x + 2 * m.y + 1e9 * m.big)),
        tae.NotOptimalError,
        "not optimal",
    ),
    "cost edited": (
        lambda m: m.profit.set_value(m.x + 2 * m.y),
        tae.NotOptimalError,
        "not optimal.*again whenever its data change",
    ),
    "unbounded": (lambda m: (m.labour.deactivate(), m.wood.deactivate()), tae.NotOptimalError, "'profit' is unbounded"),
    "product": (lambda m: m.wood.set_value(m.x * m.y <= 9), tae.ModelError, "'wood' is nonlinear in '[xy]'.*Rewrite"),
    "function": (lambda m: m.profit.set_value(pyo.exp(m.x)), tae.ModelError, "'profit' is nonlinear in 'x'"),
    "product with an integer": (
        lambda m: m.wood.set_value(add(m, "n", pyo.Var(within=pyo.Binary, initialize=0)) ** 2 <= 9),
        tae.ModelError,
        "'wood' is nonlinear in 'n'.*Or pass integers=\"fix\"",
    ),
    "empty Expression": (
        lambda m: m.wood.set_value(m.x + add(m, "e", pyo.Expression()) <= 9),
        tae.ModelError,
        "'e', which 'wood' uses, has no value",
    ),
    "division": (lambda m: m.wood.set_value(1 / m.y <= 9), tae.ModelError, "'wood' is nonlinear in 'y'"),
    "integer": (
        lambda m: setattr(m.x, "domain", pyo.Integers),
        tae.ModelError,
        "'x' is an integer variable.*integers=\"fix\"",
    ),
    "SOS": (
        lambda m: add(m, "sos", pyo.SOSConstraint(var=add(m, "z", pyo.Var([1, 2], bounds=(0, 1))), sos=1)),
        tae.ModelError,
        "'sos' is an SOS constraint.*Pass integers=\"fix\" to",
    ),
    "GDP": (
        lambda m: add(m, "either", Disjunction(expr=[[m.x == 0], [m.y == 0]])),
        tae.ModelError,
        "'either' is a Disjunction.*gdp.bigm",
    ),
    "no objective": (lambda m: m.profit.deactivate(), tae.ModelError, "no active objective"),
    "two objectives": (
        lambda m: add(m, "other", pyo.Objective(expr=m.x)),
        tae.ModelError,
        "'profit' and 'other'. Deactivate",
    ),
    "NaN coefficient": (
        lambda m: m.wood.set_value(with_param(m, math.nan) * m.x <= 9),
        tae.ModelError,
        "'wood' has .* NaN",
    ),
    "NaN cost": (lambda m: m.profit.set_value(math.nan * m.x), tae.ModelError, "'profit' has .* NaN"),
    "NaN right-hand side": (
        lambda m: m.wood.set_value(m.x <= with_param(m, math.nan)),
        tae.ModelError,
        "'wood' has .* NaN",
    ),
    "NaN bound": (lambda m: m.x.setlb(with_param(m, math.nan)), tae.ModelError, "bounds of 'x'"),
    "division by zero": (
        lambda m: m.wood.set_value(m.x / with_param(m, 0) <= 9),
        tae.ModelError,
        "'wood' cannot be evaluated",
    ),
    "empty Param": (
        lambda m: m.wood.set_value(m.x <= add(m, "p", pyo.Param(mutable=True))),
        tae.ModelError,
        "'p', which 'wood' uses, has no value",
    ),
    "suffix name": (lambda m: add(m, "tae_rhs_hi", pyo.Suffix()), tae.SuffixError, "'tae_rhs_hi'.*attach=False"),
    "attribute name": (lambda m: setattr(m, "tae_cost_lo", 5), tae.SuffixError, "'tae_cost_lo'"),
}


def state(m):
    return [each.name for each in m.component_objects()], [str(v.value) for v in m.component_data_objects(pyo.Var)]


@pytest.mark.parametrize(("edit", "error", "message"), EDITS.values(), ids=EDITS)
def test_bad_models(edit, error, message):
    m = solve(two_products())
    edit(m)
    before = state(m)
    with pytest.raises(error, match=message):
        tae.analyze(m)
    assert state(m) == before


CALLS = {
    "other model": (lambda m: {"vary": tae.Costs(two_products_kept(m).x)}, "'x' in Costs.* belongs to another model"),
    "wrong type": (lambda m: {"vary": tae.Rhs(m.x)}, "Rhs takes constraints and blocks, but was given x"),
    "a name": (lambda m: {"vary": tae.Costs("x")}, "was given 'x', of type str. Pass the model's own"),
    "no selection": (lambda m: {"vary": m.x}, "vary holds x.*Use Costs"),
    "the class": (lambda m: {"vary": tae.Costs}, "does not say what to vary"),
    "empty": (lambda m: {"vary": []}, "vary is empty"),
    "twice": (lambda m: {"vary": [tae.Costs(), tae.Costs(m.y)]}, "cost of 'y' is named twice"),
    "twice in one": (lambda m: {"vary": tae.Rhs(m.wood, m.wood)}, "right-hand side of 'wood' is named twice"),
    "inactive": (lambda m: {"vary": tae.Rhs(m.off)}, "'off' is inactive"),
    "unused": (lambda m: {"vary": tae.Costs(m.unused)}, "'unused' is in neither"),
    "no bound": (lambda m: {"vary": tae.Bounds(m.free)}, "'free' has no finite bound"),
    "no variables": (lambda m: {"vary": tae.Coefficients(variables=[])}, "variables of Coefficients is empty"),
    "negative scale": (lambda m: {"vary": tae.Costs(m.x, scale=-1)}, r"scale -1 of Costs\(x\) is negative"),
    "NaN scale": (lambda m: {"vary": tae.Costs(scale=math.nan)}, "not a finite number"),
    "negative in a dict": (lambda m: {"vary": tae.Costs(m.x, scale={None: -2})}, "scale -2 of 'x'"),
    "missing key": (lambda m: {"vary": tae.Costs(m.x, scale={})}, "no entry for 'x'"),
    "stray key": (lambda m: {"vary": tae.Costs(m.x, within={"z": (0, 1)})}, "key 'z', which is no index"),
    "outside its limits": (lambda m: {"vary": tae.Rhs(m.wood, within=(0, 8))}, "'wood' is 9 today, which is outside"),
    "limits in disorder": (lambda m: {"vary": tae.Rhs(within=(5, 1))}, "not a pair of limits in order"),
    "limits no pair": (lambda m: {"vary": tae.Rhs(within=5)}, "not a pair"),
    "kappa": (lambda m: {"kappa": 0.5}, "kappa is 0.5"),
    "method": (lambda m: {"method": "TAE"}, "method='TAE' is unknown"),
    "integers": (lambda m: {"integers": True}, "integers=True is unknown"),
    "solver": (lambda m: {"solver": "highs"}, "not a solver object"),
    "max_entries": (lambda m: {"max_entries": 0}, "max_entries=0"),
    "progress": (lambda m: {"progress": "yes"}, "progress='yes'"),
}


def two_products_kept(m):
    m.twin = [two_products()]
    return m.twin[0]


@pytest.mark.parametrize(("options", "message"), CALLS.values(), ids=CALLS)
def test_bad_calls_leave_earlier_suffixes(options, message):
    m = two_products()
    m.unused, m.free = pyo.Var(), pyo.Var()
    m.same = pyo.Constraint(expr=m.free == m.x)
    m.off = pyo.Constraint(expr=m.x <= 1)
    m.off.deactivate()
    tae.analyze(solve(m))
    before = printed(m)
    with pytest.raises(tae.AnalysisError, match=message):
        tae.analyze(m, **options(m))
    assert printed(m) == before


@pytest.mark.parametrize(
    ("thing", "message"), [(transport.model, "abstract.*create_instance"), ("m.lp", "not a Pyomo model")]
)
def test_not_a_concrete_model(thing, message):
    with pytest.raises(tae.ModelError, match=message):
        tae.analyze(thing)


def test_a_model_that_is_infeasible_by_less_than_a_solver_notices():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1e-3)
    m.least, m.most = pyo.Constraint(expr=m.x >= 1e-3), pyo.Constraint(expr=m.x <= 0.98e-3)
    m.cost = pyo.Objective(expr=m.x)
    with pytest.raises(tae.InfeasibleError, match="'most' is beyond its upper bound by 2e-05"):
        tae.analyze(m)


def leaking(rent):
    """A shut plant makes 4e-5, which saves 0.04 of the 1 that buying costs."""
    m = pyo.ConcreteModel()
    m.open, m.rented = pyo.Var(within=pyo.Binary), pyo.Var(within=pyo.Binary, initialize=1)
    m.open.set_value(1e-7, skip_validation=True)
    m.make, m.buy = pyo.Var(bounds=(0, None), initialize=4e-5), pyo.Var(bounds=(0, None), initialize=96e-5)
    m.room, m.store = pyo.Constraint(expr=m.make <= 400 * m.open), pyo.Constraint(expr=m.buy <= m.rented)
    m.need = pyo.Constraint(expr=m.make + m.buy >= 1e-3)
    m.cost = pyo.Objective(expr=1000 * m.buy + rent * m.rented + 5 * m.open)
    return m


def test_a_small_leak_is_refused_unless_it_gains_less_than_the_usual_mip_gap():
    with pytest.raises(tae.InfeasibleError, match=r"left 'open' at 1e-07.*'room' is beyond its upper bound by 4e-05"):
        tae.analyze(leaking(rent=1), integers="fix")
    with pytest.warns(tae.AnalysisWarning, match="moved to a nearby optimal vertex"):
        assert tae.analyze(leaking(rent=1000), integers="fix").objective == pytest.approx(1001, rel=1e-12)


def test_a_basis_that_cannot_be_verified(monkeypatch):
    def fail(*_):
        raise NoOptimum(Outcome.FAILED)

    m = solve(two_products())
    m.y.value = 0.5
    monkeypatch.setattr(finding, "vertex_near", fail)
    with pytest.raises(tae.NumericalError, match="No basis could be verified as optimal for 'profit'"):
        tae.analyze(m)


def test_keep_refuses_a_discrete_variable_that_is_no_integer():
    m = solve(two_products())
    m.x.domain = pyo.RangeSet(0, 3, 1.5)
    with pytest.raises(tae.ModelError, match="'x' is discrete, but its domain is not the whole numbers"):
        tae.analyze(m, keep=m.x)
