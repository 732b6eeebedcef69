"""Sensitivity ranges for Pyomo LPs that hold while all the data move at once.

Solve a model, then ``print(pyomo_tae.analyze(model))``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pyomo_tae.errors import (
    AnalysisError,
    AnalysisWarning,
    InfeasibleError,
    ModelError,
    NotOptimalError,
    NotSolvedError,
    NumericalError,
    OptionError,
    ReportError,
    SelectionError,
    SolutionError,
    SuffixError,
    TooLargeError,
)
from pyomo_tae.model import plugin as _plugin  # noqa: F401 (registers the transformation)

if TYPE_CHECKING:
    from pyomo_tae.analysis import analyze
    from pyomo_tae.boxes.polytope import Box, Step, expand
    from pyomo_tae.model.selections import Bounds, Costs, Params, Rhs
    from pyomo_tae.ranges import Range
    from pyomo_tae.region import Limit, Region
    from pyomo_tae.result import Result
    from pyomo_tae.slopes import Slopes
    from pyomo_tae.what_if import BrokenLimit, WhatIf

__all__ = [
    "AnalysisError",
    "AnalysisWarning",
    "Bounds",
    "Box",
    "BrokenLimit",
    "Costs",
    "InfeasibleError",
    "Limit",
    "ModelError",
    "NotOptimalError",
    "NotSolvedError",
    "NumericalError",
    "OptionError",
    "Params",
    "Range",
    "Region",
    "ReportError",
    "Result",
    "Rhs",
    "SelectionError",
    "Slopes",
    "SolutionError",
    "Step",
    "SuffixError",
    "TooLargeError",
    "WhatIf",
    "analyze",
    "expand",
]

# Every `pyomo` command imports this package, so SciPy and HiGHS wait until a name is used.
_HOMES = {
    "analysis": ("analyze",),
    "boxes.polytope": ("Box", "Step", "expand"),
    "model.selections": ("Bounds", "Costs", "Params", "Rhs"),
    "ranges": ("Range",),
    "region": ("Limit", "Region"),
    "result": ("Result",),
    "slopes": ("Slopes",),
    "what_if": ("BrokenLimit", "WhatIf"),
}


def __dir__() -> list[str]:
    return sorted(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"pyomo_tae.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'pyomo_tae' has no attribute {name!r}")
