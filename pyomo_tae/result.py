"""`Result`: what `analyze` returns."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.mappings import ByComponent
from pyomo_tae.answers.notes import notes
from pyomo_tae.answers.range_view import Range, position
from pyomo_tae.answers.region_view import Region
from pyomo_tae.answers.slopes import SlopeFinder, Slopes
from pyomo_tae.answers.what_if import WhatIf, what_if
from pyomo_tae.common import progress as status
from pyomo_tae.lp.problem import STATUS_NAMES
from pyomo_tae.report import files, frame, notebook, planes, range_plot, region_plot, text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Result:
    """The ranges of a solved LP. It is a snapshot: later edits to the model do not change it."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._findings,)

    @property
    def objective(self) -> float:
        return self._findings.optimum.objective

    @property
    def method(self) -> str:
        return self._findings.method.name

    @property
    def cost_tolerance(self) -> float:
        """How far all varied costs can move at once, in units of their scales (Wendell's figure)."""
        return self._findings.ranging.cost_tolerance

    @property
    def rhs_tolerance(self) -> float:
        """The same for right-hand sides and bounds."""
        return self._findings.ranging.rhs_tolerance

    @property
    def moved(self) -> bool:
        """Whether the analysed vertex is not the point in the model."""
        return self._findings.solution.moved

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What the reader must know."""
        return tuple(notes(self._findings))

    def _ranges(self, kind: str) -> Mapping[Any, Range]:
        findings = self._findings
        at = findings.of_kind(kind)
        return ByComponent(findings, findings.data.owner[at], lambda k: Range(findings, int(at[k])), f"{kind} range")

    @cached_property
    def cost(self) -> Mapping[Any, Range]:
        """By variable."""
        return self._ranges("cost")

    @cached_property
    def rhs(self) -> Mapping[Any, Range]:
        """By one-sided or equality constraint."""
        return self._ranges("rhs")

    @cached_property
    def lb(self) -> Mapping[Any, Range]:
        """By two-sided constraint, or by variable."""
        return self._ranges("lb")

    @cached_property
    def ub(self) -> Mapping[Any, Range]:
        """By two-sided constraint, or by variable."""
        return self._ranges("ub")

    @cached_property
    def param(self) -> Mapping[Any, Range]:
        """By Param or fixed variable."""
        return self._ranges("param")

    @cached_property
    def basis(self) -> Mapping[Any, str]:
        """``"basic"``, ``"lower"``, ``"upper"`` or ``"free"``, by variable and constraint."""
        findings = self._findings
        entities = np.arange(findings.optimum.own_entities)
        return ByComponent(findings, entities, lambda k: STATUS_NAMES[findings.optimum.status[k]], "basis status")

    @cached_property
    def values(self) -> Mapping[Any, float]:
        """The value of each variable at the analysed vertex."""
        findings = self._findings
        return ByComponent(
            findings, np.arange(findings.optimum.n), lambda k: float(findings.optimum.values[k]), "value"
        )

    @cached_property
    def reduced_cost(self) -> Mapping[Any, float]:
        """By variable, with the sign of Pyomo's ``rc`` suffix."""
        findings = self._findings
        return ByComponent(
            findings, np.arange(findings.optimum.n), lambda k: float(findings.optimum.reduced[k]), "reduced cost"
        )

    @cached_property
    def shadow_price(self) -> Mapping[Any, float]:
        """By constraint, with the sign of Pyomo's ``dual`` suffix."""
        findings = self._findings
        rows = np.arange(findings.optimum.n, findings.optimum.own_entities)
        return ByComponent(findings, rows, lambda k: float(findings.optimum.reduced[rows[k]]), "shadow price")

    @cached_property
    def cost_region(self) -> Region:
        """The changes that keep every reduced cost's sign."""
        return Region(self._findings, of_costs=True)

    @cached_property
    def rhs_region(self) -> Region:
        """The changes that keep every variable and constraint within its bounds."""
        return Region(self._findings, of_costs=False)

    def what_if(self, changes: Mapping[Range, float]) -> WhatIf:
        """Whether the basis holds with these data at new values, and if so the new solution."""
        return what_if(self._findings, changes)

    @cached_property
    def _slope_finder(self) -> SlopeFinder:
        return SlopeFinder(self._findings)

    @overload
    def slopes(self, range: Range, *, progress: bool | None = None) -> Slopes: ...
    @overload
    def slopes(self, range: Iterable[Range], *, progress: bool | None = None) -> list[Slopes]: ...
    def slopes(self, range: Range | Iterable[Range], *, progress: bool | None = None) -> Slopes | list[Slopes]:
        """The slope of the optimal objective on each side of a datum, and how far each holds.

        These do not depend on the basis. Given several ranges, it returns a list.
        """
        if isinstance(range, Mapping):
            range = range.values()
        several = isinstance(range, Iterable) and not isinstance(range, str) and not hasattr(range, "ctype")
        given: Any = range if several else [range]
        positions = [position(self._findings, each, "slopes") for each in given]
        found = []
        with status.shown(progress, "Finding slopes"):
            status.expect(len(positions))
            for at in positions:
                found.append(self._slope_finder.slopes(at))
                status.advance()
        return found if several else found[0]

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each datum."""
        return frame.to_frame(self._findings)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a report as ``.html``, ``.xlsx``, ``.csv``, ``.json`` or ``.txt``, by the extension."""
        files.write(self._findings, path)

    def plot(self, ax: "Axes | None" = None, *, top: int = 20, kind: str | None = None) -> "Axes":
        """Draw the ``top`` tightest joint ranges, of one ``kind`` or all, inside their one-at-a-time ranges."""
        return range_plot.plot(self._findings, ax, top, kind)

    def plot_region(self, a: Range, b: Range, ax: "Axes | None" = None) -> "Axes":
        """Draw the critical region in the plane of two data, and the three boxes for those two alone."""
        return region_plot.draw(planes.plane_of(self._findings, a, b), ax)

    def __str__(self) -> str:
        return text.render(self._findings)

    def _repr_html_(self) -> str:
        return notebook.summary_html(self._findings)

    def __repr__(self) -> str:
        count = len(self._findings.data.value)
        return f"<Result: {count:,} {self.method} ranges at objective {self.objective:.10g}; print it for a report>"
