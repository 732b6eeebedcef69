"""The reader against Pyomo's own evaluation, on seeded random expressions of every node and leaf."""

import copy
import operator
import random
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.core.expr import LinearExpression, numeric_expr
from pyomo.core.expr.numvalue import NumericConstant

from pyomo_tae.model.linear import CONSTANT, Nonlinear, Reducer

TABLE = [1.5, -2.0, 0.25, 3.0]


class Maker:
    """Expressions that are linear in the free variables, out of everything that Pyomo offers."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        m = self.model = pyo.ConcreteModel()
        m.x = pyo.Var(range(3), initialize=0)
        m.anything = pyo.Var(domain=pyo.Any, initialize=0)
        m.fixed = pyo.Var(range(2), initialize={0: 1.5, 1: -2})
        m.fixed.fix()
        m.count = pyo.Var(within=pyo.Integers, initialize=2)
        m.p = pyo.Param(range(2), initialize={0: 0.75, 1: 3}, mutable=True)
        m.immutable = pyo.Param(initialize=1.25)
        m.array = pyo.Param(initialize=lambda m: np.array(2.5), mutable=True, within=pyo.Any)
        m.word = pyo.Param(initialize="three", mutable=True, within=pyo.Any)
        m.whole = pyo.Param(initialize=1, mutable=True)
        m.flag = pyo.BooleanVar(range(2), initialize={0: True, 1: False})
        m.flag.fix()
        m.table = pyo.ExternalFunction(lambda at, word, times: TABLE[at] * len(word) * times)
        m.named = pyo.Expression(pyo.NonNegativeIntegers)
        self.parameter, self.kernel_variable = pmo.parameter(-1.5), pmo.variable(value=0)
        self.free = [*m.x.values(), m.anything, self.kernel_variable]
        self.symbols = [*m.p.values(), *m.fixed.values(), self.parameter]
        self.made = []

    def any_of(self, *makers):
        return self.random.choice(makers)()

    def name(self, expression):
        named = self.model.named
        return self.any_of(lambda: named.add(len(named), expression), lambda: pmo.expression(expression))

    def leaf(self):
        m = self.model
        plain = [2, -0.5, 0, 1, np.float64(1.75), np.int64(3), NumericConstant(4.0), pyo.units.kg]
        return self.random.choice([*plain, *self.symbols, *self.symbols, m.count, m.immutable, m.array])

    def condition(self, depth):
        m, (yes, no) = self.model, self.random.sample(list(self.model.flag.values()), 2)
        return self.any_of(
            lambda: yes,
            lambda: ~yes,
            lambda: self.random.choice([pyo.land, pyo.lor, pyo.xor, pyo.implies, pyo.equivalent])(yes, no),
            lambda: self.random.choice([pyo.atleast, pyo.atmost, pyo.exactly])(1, yes, no),
            lambda: self.random.choice([operator.le, operator.gt, operator.eq])(m.p[0] + self.number(depth), 1.2345),
            lambda: pyo.inequality(-1.2345, m.p[0] + self.number(depth), 2.3456),
        )

    def number(self, depth):
        if depth == 0:
            return self.leaf()
        m = self.model

        def part():
            return self.number(depth - 1)

        def positive():
            return abs(part()) + m.p[0]

        return self.any_of(
            self.leaf,
            lambda: part() + part() - part(),
            lambda: part() * part(),
            lambda: -part(),
            lambda: part() / positive(),
            lambda: part() ** 2,
            lambda: positive() ** m.p[0],
            lambda: self.random.choice([pyo.sqrt, pyo.log, pyo.atan])(positive()),
            lambda: self.random.choice([numeric_expr.MaxExpression, numeric_expr.MinExpression])((part(), part())),
            lambda: pyo.Expr_if(self.condition(depth - 1), part(), part()),
            lambda: m.table(self.random.choice([0, m.whole, m.whole + m.count, m.count]), m.word, part()),
            lambda: pyo.count_if(*m.flag.values()),
            lambda: self.name(part()),
        )

    def linear(self, depth):
        if depth == 0:
            return self.random.choice(self.free)

        def part():
            return self.linear(depth - 1)

        def number():
            return self.number(depth - 1)

        def built_directly():
            pairs = [(number(), part()), (number(), self.linear(0)), (self.linear(0), self.model.fixed[0])]
            coefficients, variables = map(list, zip(*self.random.sample(pairs, 3), strict=True))
            return LinearExpression(constant=number(), linear_coefs=coefficients, linear_vars=variables)

        def remembered():
            self.made.append(self.name(part()))
            return self.made[-1] + self.random.choice(self.made)

        return self.any_of(
            lambda: part() + number() - part(),
            lambda: sum(number() * self.linear(0) for _ in range(3)),
            lambda: number() * part(),
            lambda: part() * number(),
            lambda: part() / (abs(number()) + 1),
            lambda: -part(),
            lambda: part() ** self.model.whole,
            lambda: pyo.Expr_if(self.condition(depth - 1), part(), part()),
            built_directly,
            remembered,
        )


def evaluated(form, reducer):
    return form.constant + sum(factor * reducer.variables[key].value for key, factor in form.terms.items())


@pytest.mark.parametrize("batch", range(8))
def test_values_and_derivatives_are_pyomos(batch):
    moved = 0
    for seed in range(60 * batch, 60 * batch + 60):
        maker = Maker(seed)
        expression, reducer = maker.linear(3), Reducer(set(map(id, maker.symbols)), fix_integers=True)
        form = reducer.reduce(expression)
        assert maker.model.array.value == 2.5
        for _ in range(3):
            for variable in maker.free:
                variable.value = maker.random.uniform(-3, 3)
            assert evaluated(form, reducer) == pytest.approx(pyo.value(expression), rel=1e-9, abs=1e-9), seed

        # A symbol that is not reported as an obstacle must enter affinely, however far it moves.
        squared = {key for left, right, _ in reducer.obstacles.products for key in left & right}
        for symbol in maker.symbols:
            key = id(symbol)
            if key in reducer.obstacles.curved or key in squared or (key, key) in form.slopes:
                continue
            slope = form.terms.get(key, 0) + sum(
                slope * (1 if term == CONSTANT else reducer.variables[term].value)
                for (term, by), slope in form.slopes.items()
                if by == key
            )
            before, today = pyo.value(expression), symbol.value
            symbol.value = today + 7
            assert pyo.value(expression) == pytest.approx(before + 7 * slope, rel=1e-8, abs=1e-8), seed
            symbol.value = today
            moved += slope != 0
    assert moved > 20


@pytest.mark.parametrize("held", [np.array(2.5), np.array([2.5]), np.float32(2.5), Fraction(5, 2)], ids=repr)
def test_a_param_may_hold_any_kind_of_number(held):
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.p = pyo.Param(mutable=True, within=pyo.Any)
    m.p.set_value(copy.copy(held))
    form = Reducer(set(), False).reduce(-(2 * m.p) + m.p * m.x)
    assert (form.constant, form.terms, m.p.value) == (-5, {id(m.x): 2.5}, 2.5)


def test_narrow_coefficients_do_not_overflow():
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.x * np.uint8(1)  # makes the type known to Pyomo
    twice = LinearExpression(linear_coefs=[np.uint8(200)] * 3, linear_vars=[m.x] * 3)
    assert Reducer(set(), False).reduce(-twice).terms == {id(m.x): -600}


@pytest.mark.parametrize(
    "make",
    [
        lambda m: LinearExpression(linear_coefs=[2, m.x], linear_vars=[m.y, m.y]),
        lambda m: pyo.Expr_if(m.x >= 0, m.y, 0),
        lambda m: pyo.Expr_if(m.flag, m.y, 0),
        lambda m: m.y + m.function(m.x),
    ],
)
def test_what_is_nonlinear_counts_unless_it_is_switched_off(make):
    m = pyo.ConcreteModel()
    m.x, m.y, m.flag = pyo.Var(initialize=1), pyo.Var(initialize=1), pyo.BooleanVar(initialize=True)
    m.function, m.off = pyo.ExternalFunction(abs), pyo.Param(initialize=0, mutable=True)
    with pytest.raises(Nonlinear):
        Reducer(set(), False).reduce(make(m))
    assert Reducer(set(), False).reduce(m.off * make(m) + 3 * m.x).terms == {id(m.x): 3}
