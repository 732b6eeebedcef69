"""Which entries `Coefficients` names, and Params that multiply variables."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae import analysis
from pyomo_tae.vary import gathering
from tests.support.kiln import kiln
from tests.support.models import INF, alone, close, flat, joint, printed, solve


@pytest.fixture
def m():
    """The kiln, with a Param for the clay in a bowl, and a slack row of ones."""
    m = kiln()
    m.use = pyo.Param(initialize=1, mutable=True)
    m.clay.set_value(2 * m.use * m.b + 3 * m.v <= 86)
    m.shelf = pyo.Constraint([1], rule=lambda m, _: m.b + m.v <= 40)
    m.spare = pyo.Var(bounds=(0, 1), initialize=0)
    m.gain.expr -= m.spare
    return m


def test_ones_are_structure_unless_their_variables_are_named(m):
    names = [each.name for each in tae.analyze(m, tae.Coefficients()).coefficient.values()]
    assert names == ["b in clay", "v in clay", "b in firing", "v in firing"]
    result = tae.analyze(m, tae.Coefficients(m.shelf, variables=[m.b, m.v]))
    assert list(result.coefficient) == [(m.shelf[1], m.b), (m.shelf[1], m.v)]
    assert joint(*result.coefficient.values()) == close([(-INF, 40 / 34)] * 2)
    with pytest.raises(KeyError, match=r"\[clay, b\] has no coefficient range"):
        result.coefficient[m.clay, m.b]


def test_an_entry_is_the_coefficient_in_pyomos_body():
    m = kiln()
    m.mix = pyo.Constraint(expr=2 * m.b >= 1.5 * m.v)
    result = tae.analyze(m, tae.Coefficients(m.mix))
    assert {x.name: each.value for (_, x), each in result.coefficient.items()} == {"b": -2, "v": 1.5}


def test_a_named_param_that_multiplies_a_variable(m):
    use = tae.analyze(m, tae.Params(m.use)).param[m.use]
    # The shelf is full at 4 bowls and 36 vases.
    assert [*joint(use), m.tae_param_hi[m.use], use.marginal] == close([(86 - 108) / 8, 27 / 22, 27 / 22, -96])
    unnamed = tae.analyze(m, tae.Params())
    assert not unnamed.param
    assert "Left out, and so kept as today: use" in flat(unnamed)


def test_a_param_that_is_zero_today_and_one_that_enters_everything():
    m = kiln()
    m.tile, m.loss = pyo.Var(bounds=(1, None)), pyo.Param(initialize=0, mutable=True)
    m.gain.expr += (m.loss - 2) * m.tile
    m.clay.set_value(2 * m.b + 3 * m.v + m.loss * m.tile <= 86)
    result = tae.analyze(solve(m), tae.Params(m.loss, scale=1))
    # A tile then gains loss - 2 and uses clay worth 3 loss; at 30 the vases are gone.
    assert [*alone(result.param[m.loss]), result.param[m.loss].marginal] == close([-1, 30, -2])


def test_one_factor_for_each_constraint(m):
    result = tae.analyze(m, [tae.Coefficients(together=True), tae.Rhs(m.clay, together=True)])
    assert list(result.factor) == ["clay coefficients", "firing coefficients", "clay"]
    assert alone(result.factor["clay coefficients"]) == close([86 / 116, 86 / 56])


def test_scales_and_limits_go_by_the_constraints_index(m):
    vary = tae.Coefficients(m.shelf, variables=m.b, scale={1: 0.5}, within={1: (0, 1.25)})
    entry = tae.analyze(m, vary).coefficient[m.shelf[1], m.b]
    assert [entry.scale, entry.lo, entry.hi, entry.alone_hi] == close([0.5, 0, 1.25, 22 / 16])


def test_the_coefficient_of_a_fixed_integer_is_a_capacity_and_takes_a_gap():
    m = pyo.ConcreteModel()
    m.open, m.own, m.hired = pyo.Var(within=pyo.Binary), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 20))
    m.room, m.need = pyo.Constraint(expr=m.own <= 70 * m.open), pyo.Constraint(expr=m.own + m.hired >= 85)
    m.cost = pyo.Objective(expr=200 * m.open + 3 * m.own + 8 * m.hired)
    entry = tae.analyze(solve(m), tae.Coefficients(), integers="fix").coefficient[m.room, m.open]
    assert [entry.value, entry.lo, entry.hi, entry.marginal] == close([-70, -85, -65, 5])
    assert tae.analyze(m, tae.Coefficients(), integers="fix", abs_gap=10).coefficient[
        m.room, m.open
    ].lo == pytest.approx(-87)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (lambda m: tae.Coefficients(m.shelf, variables=m.yard), r"'shelf\[1\]' has no coefficient on those variables"),
        (lambda m: tae.Coefficients(variables=[m.b, m.spare]), "nothing to vary for 'spare'.* is 0 today, name both"),
        (lambda m: tae.Coefficients(m.clay, variables=m.spare, together="all"), "nothing but zeros"),
        (lambda m: tae.Coefficients(m.shelf), "no coefficient but 1 and -1"),
        (lambda m: tae.Coefficients(m.b), "takes constraints and blocks"),
        (lambda m: tae.Coefficients(variables=m.clay), "takes variables and blocks"),
        (lambda m: tae.Coefficients(variables=m.clone().b), "another model"),
        (lambda m: [tae.Coefficients(m.clay), tae.Coefficients(variables=m.v)], "of 'v' in 'clay' is named twice"),
        (lambda m: [tae.Coefficients(m.clay), tae.Params(m.use)], "of 'b' in 'clay' is named twice .* through 'use'"),
    ],
)
def test_refusals(m, vary, message):
    m.yard = pyo.Block()
    before = printed(m)
    with pytest.raises(tae.SelectionError, match=message):
        tae.analyze(m, vary(m))
    assert printed(m) == before


@pytest.mark.parametrize(
    ("vary", "costly_step", "name"),
    [
        (lambda m: [tae.Costs(), tae.Coefficients()], "read", "b in clay"),
        (lambda m: tae.Coefficients(m.shelf, variables=m.v, together="all"), "read", r"v in shelf\[1\]"),
        (lambda m: tae.Coefficients(together=lambda row: "all" if row is m.firing else None), "identify", "all"),
        (lambda m: tae.Params(m.use), "identify", "use"),
    ],
)
def test_a_gap_is_refused_before_the_costly_work(m, monkeypatch, vary, costly_step, name):
    monkeypatch.setattr(
        gathering if costly_step == "read" else analysis,
        costly_step,
        lambda *_, **__: pytest.fail("the work was begun"),
    )
    with pytest.raises(tae.OptionError, match=f"'{name}' enters the matrix"):
        tae.analyze(m, vary(m), gap=0.01)


@pytest.mark.parametrize("pin", [lambda v: v.fix(18), lambda v: (v.setlb(18), v.setub(18))])
def test_a_gap_is_not_refused_for_entries_that_only_shift_a_row_or_are_not_in_the_lp(m, pin):
    m.unlimited, m.off = pyo.Constraint(expr=2 * m.b <= INF), pyo.Constraint(expr=2 * m.b <= 1)
    m.off.deactivate()
    m.clay.set_value(m.b + 1.5 * m.v <= 43)
    m.firing.deactivate()
    pin(m.v)
    entry = tae.analyze(m, tae.Coefficients(), gap=0.01).coefficient[m.clay, m.v]
    assert entry.hi == pytest.approx(43 / 18)


def test_a_named_coefficient_may_be_zero_today(m):
    """A spare that frees more than a third of a unit of clay, worth 3, repays its cost of 1."""
    result = tae.analyze(m, tae.Coefficients(m.clay, variables=m.spare, scale=1))
    entry = result.coefficient[m.clay, m.spare]
    assert [entry.value, entry.marginal, *joint(entry)] == close([0, 0, -1 / 3, INF])
    assert result.what_if({entry: -2}, solve=True).objective == pytest.approx(342 + 6 - 1)
    assert result.curve(entry, -2, 0, points=3).objective == close([347, 344, 342])
    held = tae.analyze(m, tae.Coefficients(m.clay, variables=[m.b, m.spare])).coefficient[m.clay, m.spare]
    assert [*joint(held), *alone(held)] == close([0, 0, -1 / 3, INF])


def test_zeros_vary_only_for_an_argument_that_has_no_other_entry(m):
    m.cap = pyo.Constraint([1, 2], rule=lambda m, k: 2 * (m.b, m.v)[k - 1] <= 90)
    m.idle = pyo.Var([1, 2], bounds=(0, 1), initialize=0)
    m.gain.expr -= sum(m.idle.values())

    def names(*constraints, variables):
        result = tae.analyze(m, tae.Coefficients(*constraints, variables=variables, scale=1))
        return [each.name for each in result.coefficient.values()]

    assert names(m.cap[1], m.cap[2], variables=[m.b, m.v]) == ["b in cap[1]", "v in cap[2]"]
    assert names(m.cap[1], m.cap[2], variables=m.b) == ["b in cap[1]", "b in cap[2]"]
    assert names(m.cap, variables=m.spare) == ["spare in cap[1]", "spare in cap[2]"]
    assert names(m.clay, variables=m.idle) == ["idle[1] in clay", "idle[2] in clay"]
    with pytest.raises(tae.SelectionError, match="as single members"):
        names(m.cap, variables=m.idle)


def test_the_coefficient_of_a_fixed_variable_takes_a_gap():
    """With 16 bowls fixed, it only moves the clay that is left for vases."""
    m = kiln()
    m.b.fix()
    result = tae.analyze(m, tae.Coefficients(m.clay, variables=m.b), gap=0.01)
    assert result.coefficient[m.clay, m.b].alone_hi == close(86 / 16)
