"""What varies: `Costs`, `Rhs`, `Bounds`, `Params` and `Coefficients`."""

import inspect
from typing import Any

from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

from pyomo_tae.errors import SelectionError
from pyomo_tae.model.types import Component
from pyomo_tae.vary.options import Options, Scale, Together, Within

_SHARED_ARGUMENTS = """
    scale: The unit in which the data share the room. ``"relative"`` is the size of each value; or pass a
        number, or a dict with an entry for each index. A datum of scale 0 is held at today's value.
    within: ``(lo, hi)``, or a dict of such pairs for some indices: absolute limits known beforehand, with
        None for no limit. The room that a datum cannot use goes to the others.
    together: Move the data as one factor, whose value today is 1: at 1.1, each is 1.1 times today's. A
        name makes one factor, which selections of the same name share. True makes one for each
        component. A function of the member makes one for each value that it returns, and None leaves
        that member constant. ``scale`` and ``within`` are then the factor's. See `Result.factor`.
"""


class Selection:
    """Components whose data vary, each with a scale and perhaps with limits known beforehand."""

    def __init__(
        self, *components: Component, scale: Scale = "relative", within: Within = None, together: Together = None
    ) -> None:
        self.components = components
        self.scale = scale
        self.within = within
        self.together = together
        options_of(self)  # refuse bad ones here, where the traceback shows the user's own line

    def __init_subclass__(cls, shared_arguments: bool = True) -> None:
        cls.__doc__ = inspect.cleandoc(cls.__doc__ or "") + _SHARED_ARGUMENTS * shared_arguments

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(describe, self.components))})"


class Costs(Selection):
    """Vary objective coefficients. The ranges are in `Result.cost`.

    Args:
        *components: Variables: indexed ones, single members, slices, blocks, or lists of these. None: all.
        effective: Take as the cost of a variable all that a unit of it adds to the objective, through totals too.
            A total is a variable that one equality defines, and that is otherwise only in the objective or in
            other totals. A named variable is never taken for one; with no names, the totals are left out.
    """

    def __init__(
        self,
        *components: Component,
        scale: Scale = "relative",
        within: Within = None,
        together: Together = None,
        effective: bool = False,
    ) -> None:
        if not isinstance(effective, bool):
            raise SelectionError(f"effective={describe(effective)} of Costs is not understood. Pass True or False.")
        self.effective = effective
        super().__init__(*components, scale=scale, within=within, together=together)

    def __repr__(self) -> str:
        return f"Costs({', '.join([*map(describe, self.components), *['effective=True'] * self.effective])})"


class Rhs(Selection):
    """Vary right-hand sides. The ranges are in `Result.rhs`, or for two-sided rows in `Result.lb` and `Result.ub`.

    Args:
        *components: Constraints: indexed ones, single members, slices, blocks, or lists of these. None: all.
    """


class Bounds(Selection):
    """Vary the finite bounds of variables. The ranges are in `Result.lb` and `Result.ub`.

    Args:
        *components: Variables: indexed ones, single members, slices, blocks, or lists of these. None: all.
    """


class Params(Selection):
    """Vary mutable Params and fixed variables, wherever they enter. The ranges are in `Result.param`.

    Args:
        *components: Params, fixed variables, slices, blocks, or lists of these. None: all that enter only
            costs, right-hand sides and bounds, affinely. One that multiplies a variable must be named.
    """


class Coefficients(Selection):
    """Vary the coefficients of variables in constraints. The ranges are in `Result.coefficient`.

    A dict as ``scale`` or ``within`` goes by the constraint's index. A function as ``together`` is given
    the constraint, and also the variable if it takes two arguments.

    Args:
        *components: Constraints: indexed ones, single members, slices, blocks, or lists of these. None: all.
        variables: Only the coefficients of these variables. None: all, except those of exactly 1 or -1.
            To vary one that is 0 today, name its constraint and its variable, and give it a scale.
    """

    def __init__(
        self,
        *constraints: Component,
        variables: Component = None,
        scale: Scale = "relative",
        within: Within = None,
        together: Together = None,
    ) -> None:
        if isinstance(variables, list | tuple) and not variables:
            raise SelectionError("variables of Coefficients is empty. Name some, or leave it out for all.")
        self.variables = variables
        super().__init__(*constraints, scale=scale, within=within, together=together)

    def __repr__(self) -> str:
        variables = [] if self.variables is None else [f"variables={describe(self.variables)}"]
        return f"{type(self).__name__}({', '.join([*map(describe, self.components), *variables])})"


def options_of(selection: Selection) -> Options:
    return Options(repr(selection), selection.scale, selection.within, selection.together)


def as_selections(vary: Any) -> list[Selection]:
    if vary is None:
        return [Costs(), Rhs()]
    selections = list(vary) if isinstance(vary, list | tuple) else [vary]
    for each in selections:
        if not isinstance(each, Selection):
            raise SelectionError(
                f"vary holds {describe(each)}, which does not say what to vary. "
                "Use Costs(...), Rhs(...), Bounds(...), Params(...), Coefficients(...) or Inputs(...), or a list "
                "of them."
            )
    if not selections:
        raise SelectionError("vary is empty. Name what varies, or leave it out for all costs and right-hand sides.")
    return selections


def describe(source: object) -> str:
    if isinstance(source, IndexedComponent_slice):
        return "<slice>"
    if isinstance(source, list | tuple):
        return f"[{', '.join(map(describe, source[:3]))}{', ...' * (len(source) > 3)}]"
    return str(source.name) if hasattr(source, "ctype") else repr(source)  # type: ignore[attr-defined]
