"""``--inputs``: arguments of the model's function, and factors on the Params of an abstract model."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from typing import Any

import pyomo.environ as pyo

from pyomo_tae.cli.loading import Source
from pyomo_tae.cli.naming import spelling
from pyomo_tae.errors import SelectionError
from pyomo_tae.model.types import Component, Model
from pyomo_tae.vary.inputs.selection import Inputs
from pyomo_tae.vary.options import Scale


def selection(source: Source, model: Model, names: list[str], scale: Scale) -> Inputs:
    """``model`` is the instance that the source has just made."""
    if source.function is None and not (source.abstract and names):
        remedy = "Name some of its Params" if source.abstract else "Name such a function with --model-name"
        raise SelectionError(
            "--inputs takes arguments of a function that builds the model, or Params of an abstract model. "
            f"{remedy}, or use --params."
        )
    parameters = inspect.signature(source.function).parameters if source.function else {}
    params = [name for name in names if source.abstract and name not in parameters]
    for name in params:
        _check_param(model, name)
    values: dict[str, Any] = dict.fromkeys(params, 1.0)
    if source.function is not None and (len(params) < len(names) or not names):
        values |= Inputs(source.function, *(name for name in names if name not in params)).values

    def build(**inputs: float) -> Model:
        with _scaling({name: inputs.pop(name) for name in params}):
            return source.build(inputs)

    build.__name__ = getattr(source.function, "__name__", "create_instance")
    return Inputs(build, {name: values[name] for name in names or values}, scale=scale)


def _check_param(model: Model, name: str) -> None:
    found = next((each for each in model.component_objects() if each.name == name), None)
    if found is None:
        remedy = "Name a whole Param, without an index." if "[" in name else spelling(model, name)
        raise SelectionError(f"--inputs was given '{name}', which is no Param of the model. {remedy}")
    if found.ctype is not pyo.Param:
        raise SelectionError(f"--inputs takes Params, but '{name}' is of type {found.ctype.__name__}. Name a Param.")
    for value in _stored(found).values():
        if not isinstance(value, Real):
            raise SelectionError(f"The Param '{name}' holds {value!r}, which no factor can multiply. Leave it out.")


def _stored(param: Component) -> dict[Any, Any]:
    """The values that it was given, without those of its default."""
    values = {index: each(exception=False) if callable(each) else each for index, each in param._data.items()}
    return {index: value for index, value in values.items() if value is not None}


@contextmanager
def _scaling(factors: Mapping[str, float]) -> Iterator[None]:
    """Multiply each of these Params as soon as it has its data, so that all that is made from it follows."""
    construct: Callable[..., None] = pyo.Param.construct

    def construct_and_scale(param: Component, data: Any = None) -> None:
        was_constructed = param.is_constructed()
        construct(param, data)
        if not was_constructed and (factor := factors.get(param.name, 1.0)) != 1:
            _multiply(param, factor)

    pyo.Param.construct = construct_and_scale
    try:
        yield
    finally:
        pyo.Param.construct = construct


def _multiply(param: Component, factor: float) -> None:
    """Pyomo has no public way to change an immutable Param. The product need not be in its domain, such as integers."""
    default, values = param.default(), _stored(param)
    param.domain = pyo.Reals
    if isinstance(default, Real):
        param.set_default(factor * float(default))
    elif default is not pyo.Param.NoValue:
        values = {index: pyo.value(param[index]) for index in param.index_set()}
    for index, value in values.items():
        if param.is_indexed() and not param.mutable:
            param._data[index] = factor * value
        else:
            (param[index] if param.is_indexed() else param._data.setdefault(None, param))._value = factor * value
