"""Turn the names after ``--costs`` and its like into selections, and say which flag a name belongs to."""

import argparse
import difflib
from numbers import Real

from pyomo.core.base import Block, Constraint, Param, Var
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

from pyomo_tae.errors import SelectionError
from pyomo_tae.model.linear import Reducer
from pyomo_tae.model.reading import read_algebra
from pyomo_tae.model.types import Component, Model
from pyomo_tae.vary.keeping import AtLeast, costs_of_the_kept
from pyomo_tae.vary.selections import Bounds, Coefficients, Costs, Params, Rhs, Selection

_FLAGS: dict[str, tuple[type[Selection], tuple[type, ...], str]] = {
    "costs": (Costs, (Var,), "variables"),
    "rhs": (Rhs, (Constraint,), "constraints"),
    "bounds": (Bounds, (Var,), "variables"),
    "params": (Params, (Param, Var), "mutable Params and fixed variables"),
    "coefficients": (Coefficients, (Constraint,), "constraints"),
}
_TAKES = {flag: each[1:] for flag, each in _FLAGS.items()} | dict.fromkeys(("keep", "at-least"), ((Var,), "variables"))
_INSTEAD = {
    Param: "a Param. Use --params {0}",
    Var: "a variable. Use --costs {0} or --bounds {0}",
    Constraint: "a constraint. Use --rhs {0}",
}


def decisions(model: Model, options: argparse.Namespace) -> list[Component] | None:
    """What ``keep=`` takes."""

    def named(names: list[str], flag: str) -> list[Component]:
        words = names or ["integers"]
        return [
            word
            if word == "integers" and not (names and model.find_component(word) is not None)
            else _component(model, word, flag)
            for word in words
        ]

    found = [] if options.keep is None else named(options.keep, "keep")
    found += [] if options.at_least is None else [AtLeast(*named(options.at_least, "at-least"))]
    return found or None


def selections(model: Model, options: argparse.Namespace, keep: list[Component] | None) -> list[Selection]:
    chosen = {flag: names for flag in _FLAGS if (names := getattr(options, flag)) is not None}
    shared = {"scale": options.scale, "together": options.together or None}
    if not chosen and options.inputs is None:
        if keep is not None:
            algebra = read_algebra(model, Reducer(set(), fix_integers=False))  # the model is not solved yet
            cost = algebra.matrix[[-1]].toarray()[0]
            return [costs_of_the_kept(keep, model, algebra.variables, cost, options.effective, **shared)]
        chosen = {"costs": [], "rhs": []}
    if options.effective and "costs" not in chosen:
        raise SelectionError("--effective says which costs vary, but none do. Add --costs, or leave it out.")
    by_flag = {"costs": {"effective": options.effective}}
    return [
        _FLAGS[flag][0](*(_component(model, name, flag) for name in names), **shared, **by_flag.get(flag, {}))
        for flag, names in chosen.items()
    ]


def _component(model: Model, name: str, flag: str) -> Component:
    try:
        found = model.find_component(name)
        if getattr(found, "ctype", None) is IndexedComponent:  # as for plant[*].make, where make is indexed too
            found = list(found.values())
        first = next(iter(found), None) if isinstance(found, IndexedComponent_slice | list) else found
    except (OSError, LookupError, TypeError, ValueError, AssertionError, AttributeError):
        first = None
    if first is None:
        raise SelectionError(f"The model has no component '{name}'. {spelling(model, name)}")
    ctype = Param if isinstance(first, Real) else getattr(first, "ctype", type(first))  # a Param may be immutable
    takes, plural = _TAKES[flag]
    if ctype not in (*takes, Block):
        instead = _INSTEAD.get(ctype, f"of type {ctype.__name__}. Name one of those, or a block").format(name)
        raise SelectionError(f"--{flag} takes {plural}, but '{name}' is {instead}.")
    return found


def spelling(model: Model, name: str) -> str:
    stem = name.partition("[")[0]
    names = [each.name for each in model.component_objects((Var, Constraint, Param, Block))]
    if stem not in names and (meant := difflib.get_close_matches(stem, names, n=1)):
        return f"The nearest is '{meant[0]}'."
    return "Spell it as Pyomo prints it, such as x or x[1]."
