"""Reduce a Pyomo expression to a linear form, with its derivatives by chosen *symbols*.

A symbol is a mutable Param or a fixed variable that is to vary. Pyomo's own reductions give either
numbers without Params or Params by recursion, which fails on deeply nested Expressions, and both drop
fixed variables. This walk keeps its own stack, and keeps a fixed variable as a term wherever it is one.
"""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any

from pyomo.common.numeric_types import native_numeric_types, native_types
from pyomo.core.expr import numeric_expr as nodes

CONSTANT = 0  # in place of a variable's id

_Monomial = nodes.MonomialTermExpression


class Nonlinear(Exception):
    """The expression is not linear in this variable."""

    def __init__(self, variable: Any) -> None:
        self.variable = variable


class NoValue(Exception):
    """This Param or fixed variable has no number in it."""

    def __init__(self, component: Any) -> None:
        self.component = component


class Form:
    """``constant + sum(terms[id(var)] * var)``.

    ``slopes[id(var), id(symbol)]`` is the derivative of a term's coefficient, or of the `CONSTANT`.
    A form that is ``nonlinear`` in some variable means nothing else, and is an error unless a 0 multiplies it.
    """

    __slots__ = ("constant", "nonlinear", "slopes", "terms")

    def __init__(self, constant: float = 0.0, nonlinear: Any = None) -> None:
        self.constant = constant
        self.nonlinear = nonlinear
        self.terms: dict[int, float] = {}
        self.slopes: dict[tuple[int, int], float] = {}

    def copy(self) -> "Form":
        form = Form(self.constant, self.nonlinear)
        form.terms, form.slopes = self.terms.copy(), self.slopes.copy()
        return form

    def scale(self, factor: float) -> "Form":
        if factor != 1:
            self.constant *= factor
            self.terms = {key: factor * value for key, value in self.terms.items()}
            self.slopes = {key: factor * value for key, value in self.slopes.items()}
        return self

    def add(self, other: "Form") -> None:
        """Add ``other``, and use it up."""
        self.constant += other.constant
        if other.nonlinear is not None:
            self.nonlinear = other.nonlinear
        self.terms, self.slopes = _merged(self.terms, other.terms), _merged(self.slopes, other.slopes)

    def symbols(self) -> set[int]:
        return {symbol for _, symbol in self.slopes}


def _merged(first: dict[Any, float], second: dict[Any, float]) -> dict[Any, float]:
    if len(first) < len(second):
        first, second = second, first
    for key, value in second.items():
        first[key] = first.get(key, 0.0) + value
    return first


@dataclass
class Obstacles:
    """Where symbols enter in a way that is not affine, each with the component that it happens in."""

    curved: dict[int, Any] = field(default_factory=dict)
    products: list[tuple[set[int], set[int], Any]] = field(default_factory=list)


_Walk = Generator[Any, Form, Form]  # yields each child and is sent its form


class Reducer:
    """Reduces the expressions of one model. Set ``place`` to the component being read."""

    def __init__(self, symbols: set[int], fix_integers: bool) -> None:
        self.variables: dict[int, Any] = {}
        self.obstacles = Obstacles()
        self.place: Any = None
        self._symbols = symbols
        self._fix_integers = fix_integers
        self._variable_types: set[type] = set()
        self._named: dict[int, Form | None] = {}

    def reduce(self, expression: Any) -> Form:
        form = self._simple(expression)
        if form is not None:
            return form
        stack = [self._walk(expression)]
        while stack:
            try:
                child = stack[-1].send(form)  # type: ignore[arg-type]
            except StopIteration as finished:
                stack.pop()
                form = finished.value
                continue
            form = self._simple(child)
            if form is None:
                stack.append(self._walk(child))
        assert form is not None
        if form.nonlinear is not None:
            raise Nonlinear(form.nonlinear)
        return form

    def number(self, expression: Any) -> Form:
        """Reduce an expression that holds no free variable, such as a bound."""
        return self._as_number(self.reduce(expression))

    def _simple(self, node: Any) -> Form | None:
        """The form of a leaf."""
        if node.__class__ in native_numeric_types:
            return Form(float(node))
        if node.__class__ in native_types or not hasattr(node, "is_expression_type"):
            return Form(node)
        if node.is_expression_type():
            return None
        form = Form()
        if node.is_variable_type():
            self._variable_types.add(node.__class__)
            self.variables[id(node)] = node
            form.terms[id(node)] = 1.0
            return form
        form.constant = _value_of(node)
        if id(node) in self._symbols:
            form.slopes[CONSTANT, id(node)] = 1.0
        return form

    def _walk(self, node: Any) -> _Walk:
        if isinstance(node, nodes.SumExpression):
            return self._sum(node.args)
        if node.is_named_expression_type():
            return self._named_expression(node)
        if isinstance(node, nodes.Expr_ifExpression):
            return self._choice(*node.args)
        return self._operation(node)

    def _sum(self, args: list[Any]) -> _Walk:
        """Nearly all of a model passes through this loop, so plain terms are handled in line."""
        form = Form()
        variables, variable_types = self.variables, self._variable_types
        for arg in args:
            kind = arg.__class__
            if kind is _Monomial:
                factor, variable = arg.args
                if factor.__class__ not in native_numeric_types:
                    known = self._simple(factor) or (yield factor)
                    factor = known.constant
                    for (_, symbol), slope in self._as_number(known).slopes.items():
                        position = id(variable), symbol
                        form.slopes[position] = form.slopes.get(position, 0.0) + slope
            elif kind in variable_types:
                factor, variable = 1.0, arg
            elif kind in native_numeric_types:
                form.constant += arg
                continue
            else:
                form.add((yield arg))
                continue
            key, terms = id(variable), form.terms
            variables[key] = variable
            terms[key] = terms[key] + factor if key in terms else factor
        return form

    def _named_expression(self, node: Any) -> _Walk:
        """Remembered from its second use on: a deep chain that is used once then takes linear memory."""
        if (known := self._named.get(id(node))) is not None:
            return known.copy()
        if node.expr is None:
            raise NoValue(node)
        repeated = id(node) in self._named
        form = yield node.expr
        self._named[id(node)] = form.copy() if repeated else None
        return form

    def _choice(self, condition: Any, then: Any, otherwise: Any) -> _Walk:
        return (yield then if self._opaque((yield condition)) else otherwise)

    def _operation(self, node: Any) -> _Walk:
        forms = []
        for arg in node.args:
            forms.append((yield arg))
        try:
            return self._applied(node, forms)
        except Nonlinear as error:
            if isinstance(node, nodes.ProductExpression) and any(map(self._switches_off, forms)):
                return Form()
            return Form(nonlinear=error.variable)

    def _switches_off(self, form: Form) -> bool:
        """Whether this factor of a nonlinear term is 0. Its symbols must then stay as they are."""
        if form.nonlinear is None and self._free_variable(form) is None:
            form = self._as_number(form)
        if form.nonlinear is not None or form.constant or any(form.terms.values()):
            return False
        for symbol in form.symbols():
            self.obstacles.curved.setdefault(symbol, self.place)
        return True

    def _applied(self, node: Any, forms: list[Form]) -> Form:
        for form in forms:
            if form.nonlinear is not None:
                raise Nonlinear(form.nonlinear)
        if isinstance(node, nodes.NegationExpression):
            return forms[0].scale(-1.0)
        if isinstance(node, nodes.ProductExpression):
            return self._product(*forms)
        if isinstance(node, nodes.DivisionExpression):
            return forms[0].scale(1 / self._opaque(forms[1]))
        if isinstance(node, nodes.PowExpression):
            exponent = self._opaque(forms[1])
            if exponent in (0, 1):
                return forms[0] if exponent else Form(1.0)
            return Form(float(self._opaque(forms[0]) ** exponent))
        return Form(float(node._apply_operation([self._opaque(form) for form in forms])))

    def _product(self, left: Form, right: Form) -> Form:
        """The product rule, with the side that has no free variable as the factor."""
        if left.terms and (not right.terms or self._free_variable(left) is not None):
            left, right = right, left
        factor = self._as_number(left)
        if not factor.slopes:
            return right.scale(factor.constant)
        if right.slopes:
            self.obstacles.products.append((factor.symbols(), right.symbols(), self.place))
        parts = [*right.terms.items(), (CONSTANT, right.constant)]
        slopes = right.scale(factor.constant).slopes
        for (_, symbol), slope in factor.slopes.items():
            for key, value in parts:
                if key != CONSTANT or value or not right.terms:
                    slopes[key, symbol] = slopes.get((key, symbol), 0.0) + slope * value
        return right

    def _free_variable(self, form: Form) -> Any | None:
        for key in form.terms:
            variable = self.variables[key]
            if not self.is_fixed(variable):
                return variable
        return None

    def is_fixed(self, variable: Any) -> bool:
        return bool(variable.fixed or (self._fix_integers and not variable.is_continuous()))

    def _as_number(self, form: Form) -> Form:
        """Fold fixed variables into the constant, where they count as symbols like any Param."""
        if form.nonlinear is not None:
            raise Nonlinear(form.nonlinear)
        if not form.terms:
            return form
        if (free := self._free_variable(form)) is not None:
            raise Nonlinear(free)
        number = Form(form.constant)
        values = {key: fixed_value(self.variables[key]) for key in form.terms} | {CONSTANT: 1.0}
        for key, factor in form.terms.items():
            number.constant += factor * values[key]
            if key in self._symbols:
                number.slopes[CONSTANT, key] = factor
        for (key, symbol), slope in form.slopes.items():
            number.slopes[CONSTANT, symbol] = number.slopes.get((CONSTANT, symbol), 0.0) + slope * values[key]
            if key in self._symbols:
                self.obstacles.products.append(({key}, {symbol}, self.place))
        return number

    def _opaque(self, form: Form) -> Any:
        """The value of an argument to a function, through which no symbol can pass affinely."""
        number = self._as_number(form)
        for symbol in number.symbols():
            self.obstacles.curved.setdefault(symbol, self.place)
        return number.constant


def fixed_value(variable: Any) -> float:
    """The value of a variable that is fixed, or of an integer that counts as fixed."""
    value = _value_of(variable)
    return value if variable.fixed else float(round(value))


def _value_of(leaf: Any) -> Any:
    try:
        value = leaf()
    except ValueError:
        raise NoValue(leaf) from None
    if value is None:
        raise NoValue(leaf)
    return value
