"""`Result`: what `analyze` returns."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.builds import as_far_as_built, refuse_held
from pyomo_tae.answers.views.keys import Keys
from pyomo_tae.answers.views.lookups import ByComponent, SomeValues
from pyomo_tae.answers.views.mappings import ByCoefficient, ByFactor, ByInput, by_variable, shadow_prices
from pyomo_tae.answers.views.ranges import Range, position
from pyomo_tae.answers.views.regions import Region
from pyomo_tae.answers.views.regret import Regret, regret
from pyomo_tae.answers.views.response import Response
from pyomo_tae.answers.views.scenarios import Table, read, solved
from pyomo_tae.answers.views.slopes import SlopeFinder, Slopes
from pyomo_tae.answers.views.what_if import WhatIf, checked, what_if
from pyomo_tae.answers.wording.notes import notes
from pyomo_tae.common import deadline
from pyomo_tae.common import progress as status
from pyomo_tae.curve import Curve
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.problem import STATUS_NAMES
from pyomo_tae.model.types import Component, Member, Row, Variable
from pyomo_tae.parametric.warm import Warm
from pyomo_tae.report.extras import require
from pyomo_tae.report.outputs import Outputs
from pyomo_tae.report.tables import scenario_frame

if TYPE_CHECKING:
    import pandas as pd


class Result(Outputs):
    """The ranges of a solved LP or MILP. It is a snapshot: later edits to the model do not change it."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._findings,)

    @property
    def objective(self) -> float:
        """The optimal objective, in the model's own sense."""
        return self._findings.optimum.objective

    @property
    def method(self) -> str:
        """``"maximal"``, ``"wendell"`` or ``"tae"``."""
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
    def tolerance(self) -> float:
        """The lesser of those two. With ``keep`` they are one, since costs and constraints move at once."""
        return self._findings.ranging.tolerance

    @cached_property
    def kept(self) -> Mapping[Variable, float]:
        """The variables that ``keep`` named, and their values. It is empty without ``keep``."""
        findings = self._findings
        at = np.zeros(0, dtype=np.int64) if findings.kept is None else findings.kept.columns
        return SomeValues(findings, at, findings.optimum.values[at], "kept value")

    @property
    def allowed_loss(self) -> float | None:
        """The loss that the ranges allow, in the objective's units; None without ``gap`` or ``abs_gap``."""
        return self._findings.allowed_loss

    @property
    def moved(self) -> bool:
        """Whether the analysed vertex is not the point in the model."""
        return self._findings.solution.moved

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What the reader must know."""
        return tuple(notes(self._findings))

    def _ranges(self, kind: str) -> Mapping[Member, Range]:
        findings = self._findings
        at = findings.of_kind(kind)
        return ByComponent(
            findings.labels.components, findings.data.owner[at], lambda k: Range(findings, int(at[k])), f"{kind} range"
        )

    @cached_property
    def cost(self) -> Mapping[Member, Range]:
        """By variable."""
        return self._ranges("cost")

    @cached_property
    def rhs(self) -> Mapping[Member, Range]:
        """By one-sided or equality constraint."""
        return self._ranges("rhs")

    @cached_property
    def lb(self) -> Mapping[Member, Range]:
        """By two-sided constraint, or by variable."""
        return self._ranges("lb")

    @cached_property
    def ub(self) -> Mapping[Member, Range]:
        """By two-sided constraint, or by variable."""
        return self._ranges("ub")

    @cached_property
    def param(self) -> Mapping[Member, Range]:
        """By Param or fixed variable."""
        return self._ranges("param")

    @cached_property
    def coefficient(self) -> Mapping[tuple[Row, Variable], Range]:
        """By constraint and variable, as in ``result.coefficient[model.con, model.x]``."""
        return ByCoefficient(self._findings)

    @cached_property
    def factor(self) -> Mapping[Hashable, Range]:
        """By the name that ``together=`` gave it. A factor is 1 today, and multiplies each of its data."""
        return ByFactor(self._findings)

    @cached_property
    def input(self) -> Mapping[str, Range]:
        """By the name of an argument that `Inputs` varies. The range is in that argument's own units."""
        return ByInput(self._findings)

    @cached_property
    def basis(self) -> Mapping[Member, str]:
        """``"basic"``, ``"lower"``, ``"upper"`` or ``"free"``, by variable and constraint."""
        findings = self._findings
        entities = np.arange(findings.optimum.own_entities)
        return ByComponent(
            findings.labels.components, entities, lambda k: STATUS_NAMES[findings.optimum.status[k]], "basis status"
        )

    @cached_property
    def values(self) -> Mapping[Member, float]:
        """The value of each variable at the analysed vertex."""
        return by_variable(self._findings, self._findings.optimum.values, "value")

    @cached_property
    def reduced_cost(self) -> Mapping[Variable, float]:
        """By variable, with the sign of Pyomo's ``rc`` suffix."""
        return by_variable(self._findings, self._findings.optimum.reduced, "reduced cost")

    @cached_property
    def shadow_price(self) -> Mapping[Row, float]:
        """By constraint, with the sign of Pyomo's ``dual`` suffix."""
        return shadow_prices(self._findings, self._findings.optimum.reduced)

    @cached_property
    def cost_region(self) -> Region:
        """The changes that keep every reduced cost's sign."""
        return Region(self._findings, of_costs=True)

    @cached_property
    def rhs_region(self) -> Region:
        """The changes that keep every variable and constraint within its bounds."""
        return Region(self._findings, of_costs=False)

    def _new_warm(self) -> Warm:
        """Each question gets its own, so that it leaves no trace, and threads can share a result."""
        return Warm(self._findings.solution.vertex)

    @cached_property
    def _keys(self) -> Keys:
        return Keys(self._findings)

    def what_if(self, changes: Mapping[Any, Any], *, solve: bool = False, progress: bool | None = None) -> WhatIf:
        """Whether the basis holds with these data at new values, and the new solution and prices.

        With ``keep`` it always solves the true MILP, and says whether the kept decisions lose no more than is allowed.

        Args:
            changes: The new value for each of some data. All others stay as today. A key is a range of this result,
                the name of an input, a factor or a Param, or the Param itself.
            solve: Whether to solve a scenario in which the basis does not hold. The model is not touched.
            progress: True or False; None shows it for slow work in a terminal or notebook.
        """
        if not isinstance(solve, bool):
            raise OptionError(f"solve={solve!r} is not understood. Pass True or False; the solver is always HiGHS.")
        return what_if(self._findings, *checked(self._keys, changes), self._new_warm() if solve else None, progress)

    def scenarios(self, table: Table, *, variables: Component = None, progress: bool | None = None) -> "pd.DataFrame":
        """Solve each row of a table, as `what_if` does with ``solve=True``.

        The pandas frame has the given values, ``status``, ``objective`` and ``loss``, and with ``keep`` also
        ``kept_objective``. A row without an optimum is a result too: its objective is NaN, and its loss infinite.

        Args:
            table: A data frame, a list of dicts, or a dict of named dicts, keyed as for `what_if`.
            variables: Add a column of optimal values for each of these, which are given as to a selection.
            progress: True or False; None shows it for slow work in a terminal or notebook.
        """
        require("pandas", "scenarios()")
        return scenario_frame.to_frame(solved(self._findings, read(self._keys, table), variables, progress))

    def curve(
        self,
        range: Range,
        lo: float | None = None,
        hi: float | None = None,
        *,
        points: int = 50,
        progress: bool | None = None,
    ) -> Curve:
        """The optimal objective while one datum alone moves, past any number of breakpoints.

        Args:
            range: The datum, such as ``result.factor["fuel"]``.
            lo: The value to start at. Default: half the datum's scale below today's.
            hi: The value to end at. Default: half the datum's scale above today's.
            points: The most points to keep. Each takes one or two warm solves.
            progress: True or False; None shows it for slow work in a terminal or notebook.
        """
        at = position(self._findings, range, "curve")
        with status.shown(progress, "Tracing the curve"):
            return Curve(self._findings, self._new_warm(), at, lo, hi, points)

    def response(self, range: Range) -> Mapping[Variable, float]:
        """Where a price comes from: d value / d datum for each variable that moves, under today's basis.

        It prints each variable's part of the marginal, largest first.

        Args:
            range: The datum, such as ``result.rhs[model.capacity]``.
        """
        return Response(self._findings, position(self._findings, range, "response"))

    def regret(
        self,
        level: float,
        of: Literal["costs", "rhs", "all"] | None = None,
        *,
        exact: bool | None = None,
        time_limit: float | None = None,
        progress: bool | None = None,
    ) -> Regret:
        """How large the loss can be if each varied datum may be off by so much. It needs no ``gap``.

        Args:
            level: How far each may be off, in units of its scale: 0.1 is 10% under relative scales.
            of: ``"costs"``, or ``"rhs"`` for right-hand sides and bounds. The other kind stays as today.
                None: the costs, or with ``keep`` all the data at once.
            exact: Whether to solve at every corner, as in `analyze`. None: as there, or else for up to 6 data.
            time_limit: Seconds after which no further solve is made. The two figures are then those proved so far.
            progress: True or False; None shows it for slow work in a terminal or notebook.
        """
        gap = self._findings.gap
        with deadline.after(time_limit), status.shown(progress, "Finding the regret"):
            return regret(self._findings, self._new_warm(), level, of, gap.exact if gap and exact is None else exact)

    @overload
    def slopes(self, range: Range, *, progress: bool | None = None) -> Slopes: ...
    @overload
    def slopes(self, range: Iterable[Range], *, progress: bool | None = None) -> list[Slopes]: ...
    def slopes(self, range: Range | Iterable[Range], *, progress: bool | None = None) -> Slopes | list[Slopes]:
        """The slope of the optimal objective on each side of a datum, and how far each holds.

        These do not depend on the basis.

        Args:
            range: A range of this result; or several, for a list.
            progress: True or False; None shows it for slow work in a terminal or notebook.
        """
        if isinstance(range, Mapping):
            range = range.values()
        several = isinstance(range, Iterable) and not isinstance(range, str) and not hasattr(range, "ctype")
        given: Any = range if several else [range]
        positions = [position(self._findings, each, "slopes") for each in given]
        refuse_held(self._findings, positions, "slopes")
        found, finder = [], SlopeFinder(self._findings, self._new_warm())
        with status.shown(progress, "Finding slopes"):
            status.expect(len(positions))
            for at in positions:
                found.append(as_far_as_built(self._findings, at, finder.slopes(at)))
                status.advance()
        return found if several else found[0]

    def __repr__(self) -> str:
        count = len(self._findings.data.value)
        return f"<Result: {count:,} {self.method} ranges at objective {self.objective:.10g}; print it for a report>"
