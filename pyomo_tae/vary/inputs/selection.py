"""`Inputs`: which arguments of the user's function vary, and their values today."""

import inspect
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from pyomo_tae.common.words import listing
from pyomo_tae.errors import SelectionError
from pyomo_tae.model.types import Model
from pyomo_tae.vary.options import Scale, Within
from pyomo_tae.vary.selections import Selection, describe, options_of

_LISTED = 8
_BY_KEYWORD = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


class Inputs(Selection, shared_arguments=False):
    """Vary the arguments of the function that builds the model, wherever they end up. See `Result.input`.

    Args:
        build: Takes the inputs as keyword arguments, and returns a new model, which need not be solved.
        *names: Its arguments that vary, whose defaults are today's values; or a dict from those names to
            today's values. None: all that have a float as default.
        scale: The unit in which the inputs share the room. ``"relative"`` is the size of each value; or pass a
            number, or a dict with an entry for each name. An input of scale 0 is held at today's value.
        within: ``(lo, hi)``, or a dict of such pairs for some names: absolute limits known beforehand, with
            None for no limit.
    """

    def __init__(
        self,
        build: Callable[..., Model],
        *names: str | Mapping[str, float],
        scale: Scale = "relative",
        within: Within = None,
    ) -> None:
        self.build = build
        self.values = _todays_values(build, names)
        super().__init__(*self.values, scale=scale, within=within)
        settings(self)

    def __repr__(self) -> str:
        return f"Inputs({', '.join([name_of(self.build), *map(repr, self.values)])})"


class Setting(NamedTuple):
    """What the user said of one input."""

    name: str
    value: float
    scale: float  # NaN where it is relative
    limits: tuple[float, float]


def name_of(build: Callable[..., Model]) -> str:
    name = getattr(getattr(build, "func", build), "__name__", "")  # a partial has its function's
    return name if name.isidentifier() else "build"


def settings(selection: Inputs) -> list[Setting]:
    options, found = options_of(selection), []
    for option, table in (("scale", selection.scale), ("within", selection.within)):
        for key in table if isinstance(table, Mapping) else ():
            if key not in selection.values:
                raise SelectionError(
                    f"The {option} of {selection!r} has the key {key!r}, which is none of those inputs. Correct or "
                    "remove it."
                )
    for name, value in selection.values.items():
        if isinstance(selection.scale, Mapping) and name not in selection.scale:
            raise SelectionError(
                f"The scale of {selection!r} has no entry for '{name}'. Add it, with a number, \"relative\", or 0 "
                "to hold it."
            )
        scale = selection.scale[name] if isinstance(selection.scale, Mapping) else selection.scale
        within = selection.within.get(name) if isinstance(selection.within, Mapping) else selection.within
        lo, hi = options.one_within(within)
        if not lo <= value <= hi:
            raise SelectionError(
                f"The input '{name}' is {float(value):.12g} today, which is outside within=({lo:.12g}, {hi:.12g}). "
                "Limits are absolute values: widen them to include today's."
            )
        found.append(Setting(name, float(value), options.one_scale(scale), (lo, hi)))
    return found


def _todays_values(build: Any, names: tuple[Any, ...]) -> dict[str, Any]:
    parameters, function = _parameters(build), name_of(build)
    defaults = {each.name: each.default for each in parameters if each.kind in _BY_KEYWORD}
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters)
    values: dict[str, Any] = {}
    for name, value in _pairs(names, defaults):
        if not isinstance(name, str):
            raise SelectionError(
                f"Inputs was given {describe(name)}, which is not the name of an argument. Pass names such as "
                '"gas", or a dict such as {"gas": 30}.'
            )
        if name not in defaults and not takes_any:
            known = listing(list(map(repr, defaults))[:_LISTED], len(defaults))
            remedy = f"Name some of {known}." if known else "Let it take the inputs as keyword arguments."
            raise SelectionError(f"The function '{function}' has no keyword argument '{name}'. {remedy}")
        if name in values:
            raise SelectionError(f"The input '{name}' is named twice. Name it once.")
        values[name] = _checked(name, value, function)
    if not values:
        raise SelectionError(
            f"Inputs has nothing to vary: no argument of '{function}' is named, or has a float as default. Name "
            'some, as in Inputs(build, "gas") or Inputs(build, {"gas": 30}).'
        )
    return values


def _parameters(build: Any) -> list[inspect.Parameter]:
    if not callable(build) or hasattr(build, "ctype"):
        raise SelectionError(
            f"Inputs takes the function that builds the model, but was given {describe(build)}, of type "
            f"{type(build).__name__}. Pass the function itself, without calling it."
        )
    try:
        return list(inspect.signature(build).parameters.values())
    except ValueError:  # a compiled function may have no signature
        return [inspect.Parameter("inputs", inspect.Parameter.VAR_KEYWORD)]


def _pairs(names: tuple[Any, ...], defaults: dict[str, Any]) -> list[tuple[Any, Any]]:
    if not names:
        return [(name, value) for name, value in defaults.items() if isinstance(value, float)]
    pairs: list[tuple[Any, Any]] = []
    for each in names:
        if isinstance(each, Mapping):
            pairs += each.items()
        else:
            pairs.append((each, defaults.get(each, inspect.Parameter.empty) if isinstance(each, str) else None))
    return pairs


def _checked(name: str, value: Any, function: str) -> Any:
    if value is inspect.Parameter.empty:
        raise SelectionError(
            f"The argument '{name}' of '{function}' has no default, so its value today is unknown. Give it a "
            f"default, or in Python pass a dict, as in Inputs({function}, {{{name!r}: 30}})."
        )
    if isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value)):
        shown = repr(value) if isinstance(value, Real | str | None) else f"a {type(value).__name__}"
        raise SelectionError(
            f"The input '{name}' is {shown}, which is not a finite number. An input is one number: to move a whole "
            f"table, let '{function}' take a factor on it, of 1.0 today."
        )
    return value
