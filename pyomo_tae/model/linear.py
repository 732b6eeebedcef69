"""Reduce a Pyomo expression to a linear form, with its derivatives by chosen *symbols*.

A symbol is a mutable Param or a fixed variable that is to vary. Pyomo's own reductions give either
numbers without Params or Params by recursion, which fails on deeply nested Expressions, and both drop
fixed variables. This walk keeps its own stack, and keeps a fixed variable as a term wherever it is one.
"""

from collections.abc import Generator
from dataclasses import dataclass, field
from numbers import Integral

from pyomo.common.numeric_types import native_numeric_types, native_types
from pyomo.core.base.param import ParamData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr import value as evaluate
from pyomo.core.expr.logical_expr import XorExpression

from pyomo_tae.model.forms import CONSTANT, Form
from pyomo_tae.model.leaves import NoValue, as_float, fixed_value, held_by, is_discrete
from pyomo_tae.model.types import Expression, Member, Variable

_Monomial = nodes.MonomialTermExpression


class Nonlinear(Exception):
    """The expression is not linear in this variable."""

    def __init__(self, variable: Variable) -> None:
        self.variable = variable


@dataclass
class Obstacles:
    """Where symbols enter in a way that is not affine, each with the component that it happens in."""

    curved: dict[int, Member] = field(default_factory=dict)
    products: list[tuple[set[int], set[int], Member]] = field(default_factory=list)


_Walk = Generator[Expression, Form, Form]  # yields each child and is sent its form


class Reducer:
    """Reduces the expressions of one model. Set ``place`` to the component being read."""

    def __init__(self, symbols: set[int], fix_integers: bool) -> None:
        self.variables: dict[int, Variable] = {}
        self.obstacles = Obstacles()
        self.place: Member = None
        self._symbols = symbols
        self._fix_integers = fix_integers
        self._variable_types: set[type] = set()
        self._named: dict[int, Form | None] = {}

    def reduce(self, expression: Expression) -> Form:
        form = self._simple(expression)
        stack = [self._walk(expression)] if form is None else []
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

    def number(self, expression: Expression) -> Form:
        """Reduce an expression that holds no free variable, such as a bound."""
        return self._as_number(self.reduce(expression))

    def _simple(self, node: Expression) -> Form | None:
        """The form of a leaf."""
        kind = node.__class__
        if kind in native_numeric_types:
            return Form(float(node))
        if kind is ParamData and (held := node._value).__class__ is float:  # the commonest, without five calls
            return self._parameter(node, held)
        if kind in native_types or not hasattr(node, "is_expression_type"):
            return Form(as_float(node))
        if node.is_expression_type():
            return None
        if not node.is_variable_type():
            return self._parameter(node, as_float(held_by(node)))
        if not node.is_numeric_type():  # a BooleanVar, which is never a column
            return Form(fixed_value(node)) if node.fixed else Form(nonlinear=node)
        self._variable_types.add(kind)
        self.variables[id(node)] = node
        form = Form()
        form.terms[id(node)] = 1.0
        return form

    def _parameter(self, leaf: Member, number: float) -> Form:
        form = Form(number)
        if id(leaf) in self._symbols:
            form.slopes[CONSTANT, id(leaf)] = 1.0
        return form

    def _walk(self, node: Expression) -> _Walk:
        if isinstance(node, nodes.SumExpression):
            return self._sum(node.args)
        if node.is_named_expression_type():
            return self._named_expression(node)
        if isinstance(node, nodes.Expr_ifExpression):
            return self._choice(*node.args)
        if isinstance(node, nodes.ExternalFunctionExpression):
            return self._call(node)
        return self._operation(node)

    def _sum(self, args: list[Expression]) -> _Walk:
        """Nearly all of a model passes through this loop, so plain terms are handled in line."""
        form = Form()
        variables, variable_types = self.variables, self._variable_types
        for arg in args:
            kind = arg.__class__
            if kind is _Monomial:
                # A LinearExpression that is built directly may have anything on either side.
                factor, variable = arg.args
                if variable.__class__ not in variable_types:
                    form.add((yield arg))
                    continue
                if factor.__class__ is float:
                    pass
                elif factor.__class__ in native_numeric_types:
                    factor = float(factor)  # NumPy's narrow types would overflow or round
                else:
                    known = self._simple(factor) or (yield factor)
                    if known.terms or known.nonlinear is not None:
                        form.add(self._combined(arg, [known, (yield variable)]))
                        continue
                    factor = known.constant
                    for (_, symbol), slope in known.slopes.items():
                        position = id(variable), symbol
                        form.slopes[position] = form.slopes.get(position, 0.0) + slope
            elif kind in variable_types:
                factor, variable = 1.0, arg
            elif kind in native_numeric_types:
                form.constant += float(arg)
                continue
            else:
                form.add((yield arg))
                continue
            key, terms = id(variable), form.terms
            variables[key] = variable
            terms[key] = terms[key] + factor if key in terms else factor
        return form

    def _named_expression(self, node: Expression) -> _Walk:
        """Remembered from its second use on: a deep chain that is used once then takes linear memory."""
        if (known := self._named.get(id(node))) is not None:
            return known.copy()
        if node.expr is None:
            raise NoValue(node)
        repeated = id(node) in self._named
        form = yield node.expr
        self._named[id(node)] = form.copy() if repeated else None
        return form

    def _choice(self, condition: Expression, then: Expression, otherwise: Expression) -> _Walk:
        try:
            chosen = then if self._opaque((yield condition)) else otherwise
        except Nonlinear as error:
            return Form(nonlinear=error.variable)
        return (yield chosen)

    def _call(self, node: Expression) -> _Walk:
        """An external function is given what Pyomo gives it: an int may index a table, and text may be a key."""
        arguments: list[object] = []
        for arg in node.args:
            if not hasattr(arg, "is_expression_type"):
                arguments.append(arg)
            elif not arg.is_expression_type() and not arg.is_variable_type():
                if id(arg) in self._symbols:
                    self.obstacles.curved.setdefault(id(arg), self.place)
                arguments.append(held_by(arg))
            else:
                try:
                    number = self._opaque((yield arg))
                except Nonlinear as error:
                    return Form(nonlinear=error.variable)
                arguments.append(round(number) if isinstance(evaluate(arg, exception=False), Integral) else number)
        return Form(as_float(node._apply_operation(arguments)))

    def _operation(self, node: Expression) -> _Walk:
        forms = []
        for arg in node.args:
            forms.append((yield arg))
        return self._combined(node, forms)

    def _combined(self, node: Expression, forms: list[Form]) -> Form:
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

    def _applied(self, node: Expression, forms: list[Form]) -> Form:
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
        numbers = [self._opaque(form) for form in forms]
        if isinstance(node, XorExpression):  # it takes no floats
            return Form(float(node._apply_operation(list(map(bool, numbers)))))
        return Form(float(node._apply_operation(numbers)))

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

    def _free_variable(self, form: Form) -> Variable | None:
        for key in form.terms:
            variable = self.variables[key]
            if not self.is_fixed(variable):
                return variable
        return None

    def is_fixed(self, variable: Variable) -> bool:
        return bool(variable.fixed or (self._fix_integers and is_discrete(variable)))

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

    def _opaque(self, form: Form) -> float:
        """The value of an argument to a function, through which no symbol can pass affinely."""
        number = self._as_number(form)
        for symbol in number.symbols():
            self.obstacles.curved.setdefault(symbol, self.place)
        return number.constant
