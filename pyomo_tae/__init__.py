"""Sensitivity ranges for Pyomo LPs and MILPs that hold while all the data move at once.

Solve a model, then ``print(pyomo_tae.analyze(model))``. If it has integers, add ``keep="integers"``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pyomo_tae import plugin as _plugin  # noqa: F401 (registers the transformation)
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

__version__ = "0.2.0"

if TYPE_CHECKING:
    from pyomo_tae.analysis import analyze
    from pyomo_tae.answers.views.ranges import Range
    from pyomo_tae.answers.views.regions import Limit, Region
    from pyomo_tae.answers.views.regret import Regret
    from pyomo_tae.answers.views.slopes import Slopes
    from pyomo_tae.answers.views.what_if import BrokenLimit, WhatIf
    from pyomo_tae.curve import Curve
    from pyomo_tae.polytope import Box, Step, expand
    from pyomo_tae.result import Result
    from pyomo_tae.vary.inputs.selection import Inputs
    from pyomo_tae.vary.keeping import AtLeast
    from pyomo_tae.vary.selections import Bounds, Coefficients, Costs, Params, Rhs

__all__ = [
    "AnalysisError",
    "AnalysisWarning",
    "AtLeast",
    "Bounds",
    "Box",
    "BrokenLimit",
    "Coefficients",
    "Costs",
    "Curve",
    "InfeasibleError",
    "Inputs",
    "Limit",
    "ModelError",
    "NotOptimalError",
    "NotSolvedError",
    "NumericalError",
    "OptionError",
    "Params",
    "Range",
    "Region",
    "Regret",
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
    "answers.views.regret": ("Regret",),
    "curve": ("Curve",),
    "polytope": ("Box", "Step", "expand"),
    "vary.inputs.selection": ("Inputs",),
    "vary.selections": ("Bounds", "Coefficients", "Costs", "Params", "Rhs"),
    "answers.views.ranges": ("Range",),
    "answers.views.regions": ("Limit", "Region"),
    "vary.keeping": ("AtLeast",),
    "result": ("Result",),
    "answers.views.slopes": ("Slopes",),
    "answers.views.what_if": ("BrokenLimit", "WhatIf"),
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
