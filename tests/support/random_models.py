"""Random small Pyomo models written in every way that a user might, with any selections and options."""

import contextlib
from functools import partial

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

import pyomo_tae as tae
from tests.support.models import solver

# Markup of pages, spreadsheets, terminals, plots and format strings; then indices that are not plain words.
ODD_NAMES = ["<b>&amp;", "=1+1", "[red]", "$x^$", "{0}%s", "_hidden", "a b", "größe", "loss", "x" * 70, "it's"]
ODD_INDICES = [*ODD_NAMES, "", 'say "hi"', "a,b", "line\nbreak", "\x1b[31m", "שלום", -1, 2.5, (1, "a")]
# Each with the values that a variable may take in the point around which the model is built.
CONTINUOUS = [
    (pyo.Reals, [-3, 0, 2, 5.5]),
    (pyo.NonNegativeReals, [0, 1, 4, 7.3]),
    (pyo.NonPositiveReals, [0, -2]),
    (pyo.UnitInterval, [0, 0.5, 1]),
]
DISCRETE = [(pyo.Binary, [0, 1]), (pyo.NonNegativeIntegers, [0, 3]), (pyo.Integers, [-2, 4])]


def one_of(rng, choices):
    return choices[rng.integers(len(choices))]


def some_of(rng, choices):
    """At least one, if there is any."""
    return [choices[k] for k in rng.permutation(len(choices))[: rng.integers(1, 4)]]


def _constant(expression, *_):
    """A rule that can be pickled."""
    return expression


class _Builder:
    def __init__(self, rng):
        self.rng, self.model = rng, pyo.ConcreteModel(one_of(rng, ["unknown", *ODD_NAMES]))
        self.odd, self.discrete = rng.random(2) < 0.3
        self.share_of_params = one_of(rng, [0, 0.15, 0.4])
        self.model.part = pyo.Block()
        self.count = 0

    def add(self, stem, kind, *arguments, **options):
        """A component with one member, scalar or indexed, on the model or in a block. Returns the member."""
        rng, self.count = self.rng, self.count + 1
        block = self.model.part if rng.random() < 0.2 else self.model
        name = one_of(rng, ODD_NAMES) if self.odd else stem
        name = f"{name}{self.count}" if block.component(name) is not None else name
        index = one_of(rng, ODD_INDICES if self.odd else [1, "north"]) if rng.random() < 0.4 else None
        doc = one_of(rng, [None, *ODD_NAMES]) if self.odd else None
        block.add_component(name, kind(*[[index]] * (index is not None), *arguments, doc=doc, **options))
        return block.component(name)[index]

    def number(self, value, share=1):
        """Plain, or through a new Param, or through one that is used elsewhere too."""
        if self.rng.random() >= share * self.share_of_params:
            return value
        known = list(self.model.component_data_objects(pyo.Param))
        if known and self.rng.random() < 0.4:
            param = one_of(self.rng, known)
            return value + (param - param.value)
        return self.add("p", pyo.Param, initialize=value, mutable=True)

    def variables(self):
        rng = self.rng
        domain, values = one_of(rng, DISCRETE if self.discrete and rng.random() < 0.5 else CONTINUOUS)
        family = [self.add("x", pyo.Var, within=domain)]
        if rng.random() < 0.2:
            self.count += 1
            self.model.add_component(f"series{self.count}", series := pyo.Var(range(3), within=domain))
            family += series.values()
        for variable in family:
            variable.value = value = one_of(rng, values)
            for side, setter in ((-1, variable.setlb), (1, variable.setub)):
                if (room := one_of(rng, [None, None, 0, 1, 6, 1e6])) is not None:
                    setter(self.number(value + side * room))
            variable.fixed = bool(rng.random() < 0.12)
        return family

    def terms(self, variables, share):
        factors = [1, 1, -1, 2, 3, -4, 0.35, 250, 0]
        return sum(self.number(one_of(self.rng, factors), share) * each for each in variables)

    def constraint(self, variables):
        rng = self.rng
        left = self.terms(some_of(rng, variables), 0.4) + one_of(rng, [0, 0, 3])
        right = self.terms(some_of(rng, variables), 0.4) if rng.random() < 0.3 else 0
        if not list(identify_variables(left)):
            left = left + variables[0]
        value, (below, above) = pyo.value(left - right), rng.choice([0, 0, 1, 5], 2).tolist()
        form = one_of(rng, ["<=", "<=", ">=", ">=", "==", "range"])
        if form == "range":
            relation = (self.number(value - below), left - right, self.number(value + above))
        elif form == "==":
            relation = left == right + self.number(value)
        elif form == "<=":
            relation = left <= right + self.number(value + above)
        else:
            relation = left >= right + self.number(value - below)
        row = self.add("row", pyo.Constraint, rule=partial(_constant, relation))
        if rng.random() < 0.05:
            row.deactivate()


def random_model(rng):
    """Solved, and feasible by construction. A model that would be unbounded gets a row for each variable."""
    build = _Builder(rng)
    model, variables = build.model, [each for _ in range(rng.integers(1, 5)) for each in build.variables()]
    for _ in range(rng.integers(0, 5)):
        build.constraint(variables)
    cost = build.terms([each for each in variables if rng.random() < 0.85], 1) + build.number(one_of(rng, [0, 0, 40]))
    if rng.random() < 0.15:
        price = build.add("price", pyo.Var, initialize=4)
        price.fix()
        cost += price * variables[0]
    build.add("goal", pyo.Objective, rule=partial(_constant, cost), sense=one_of(rng, [pyo.minimize, pyo.maximize]))
    if not _solves(model):
        model.box = pyo.ConstraintList()
        for each in variables:
            model.box.add((-9, each, 9))
        _solves(model)
    return model


def _solves(model):
    """Pyomo's interface raises if there is no optimum, and for a model without a free variable."""
    with contextlib.suppress(Exception):
        return pyo.check_optimal_termination(solver("highs").solve(model))
    return False


def random_selections(rng, model):
    """Mostly ones that make sense for the model."""
    if rng.random() < 0.12:
        return None
    kinds = [
        (tae.Costs, pyo.Var),
        (tae.Rhs, pyo.Constraint),
        (tae.Bounds, pyo.Var),
        (tae.Params, pyo.Param),
        (tae.Coefficients, pyo.Constraint),
    ]
    selections = []
    for selection, ctype in some_of(rng, kinds):
        named = [*model.component_objects(ctype), model.part]
        if selection is tae.Params:
            named += [each for each in model.component_data_objects(pyo.Var) if each.fixed]
        options = {
            "scale": one_of(rng, [*["relative"] * 6, 1, 1, 0.25, 0]),
            "within": one_of(rng, [*[None] * 12, (-300, 300), (None, 1e7), (0, None)]),
            "together": one_of(rng, [*[None] * 9, True, True, one_of(rng, ODD_NAMES), lambda each: len(each.name) % 2]),
        }
        if selection is tae.Coefficients and rng.random() < 0.5:
            options["variables"] = some_of(rng, list(model.component_objects(pyo.Var)))
        selections.append(selection(*(some_of(rng, named) if rng.random() < 0.35 else ()), **options))
    return selections


def random_options(rng):
    options = {"integers": "fix" if rng.random() < 0.95 else "refuse", "attach": bool(rng.random() < 0.7)}
    options["method"] = one_of(rng, ["maximal", "maximal", "maximal", "wendell", "tae"])
    if options["method"] == "tae":
        options |= {"kappa": one_of(rng, [2, 1.5, "exact"]), "nmax": one_of(rng, [None, 0, 2])}
    if rng.random() < 0.3:
        options[one_of(rng, ["gap", "abs_gap"])] = one_of(rng, [0, 0.01, 0.01, 5])
        options["exact"] = one_of(rng, [None, None, False])
    return options
