"""Which entries `Coefficients` names, and Params that multiply variables."""

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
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
        (lambda m: tae.Coefficients(m.clay, variables=m.spare), "'clay' has no coefficient on those variables"),
        (lambda m: tae.Coefficients(m.clay, variables=[m.b, m.spare]), "nothing to vary for 'spare'"),
        (lambda m: tae.Coefficients(m.shelf), "no coefficient but 1 and -1"),
        (lambda m: tae.Coefficients(m.b), "takes constraints and blocks"),
        (lambda m: tae.Coefficients(variables=m.clay), "takes variables and blocks"),
        (lambda m: tae.Coefficients(variables=m.clone().b), "another model"),
        (lambda m: [tae.Coefficients(m.clay), tae.Coefficients(variables=m.v)], "of 'v' in 'clay' is named twice"),
        (lambda m: [tae.Coefficients(m.clay), tae.Params(m.use)], "of 'b' in 'clay' is named twice .* through 'use'"),
    ],
)
def test_refusals(m, vary, message):
    before = printed(m)
    with pytest.raises(tae.SelectionError, match=message):
        tae.analyze(m, vary(m))
    assert printed(m) == before
