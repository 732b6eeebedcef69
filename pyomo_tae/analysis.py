"""`analyze`: from a solved model to its ranges."""

import contextlib
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
from pyomo.common.gc_manager import PauseGC

from pyomo_tae.answers.findings.asked import asked
from pyomo_tae.answers.findings.gap import Gap, allowance, check_convex, check_region, curved_error
from pyomo_tae.answers.findings.inputs import checked_by_builds
from pyomo_tae.answers.findings.intervals import SIDES, Intervals
from pyomo_tae.answers.findings.kept import Kept
from pyomo_tae.answers.findings.names import Names
from pyomo_tae.answers.findings.optimum import Optimum
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import ranges_of_the_basis, ranges_with_a_gap
from pyomo_tae.answers.findings.true_milp import check_few, check_no_matrix, milp_of, with_integers_fixed
from pyomo_tae.answers.views.contests import with_corners
from pyomo_tae.answers.wording.notes import reservations
from pyomo_tae.boxes.methods import Kappa, Method, MethodName
from pyomo_tae.common import deadline
from pyomo_tae.common import progress as status
from pyomo_tae.common.arrays import Floats
from pyomo_tae.errors import AnalysisWarning, OptionError, TooLargeError
from pyomo_tae.lp.regions.critical import VARY_LESS
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.model import suffixes
from pyomo_tae.model.checks import check_model
from pyomo_tae.model.components import Labels
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.solution import identify
from pyomo_tae.model.solvers import check_solver
from pyomo_tae.model.types import Model, Solver
from pyomo_tae.parametric.keep.ranges import range_with_keep
from pyomo_tae.result import Result
from pyomo_tae.vary.data import Data
from pyomo_tae.vary.gathering import gathered, gathered_by_default, unfit_for_a_gap, unfit_for_keep
from pyomo_tae.vary.keeping import check_keep, keeping
from pyomo_tae.vary.preview import first_matrix_entry
from pyomo_tae.vary.selections import Selection, as_selections

MAX_ENTRIES = 350_000_000  # about 4 GB, at 12 bytes each


def analyze(
    model: Model,
    vary: Selection | Sequence[Selection] | None = None,
    *,
    keep: Any = None,
    method: MethodName = "maximal",
    gap: float | None = None,
    abs_gap: float | None = None,
    exact: bool | None = None,
    kappa: Kappa = 2,
    nmax: int | None = None,
    solver: Solver = None,
    integers: Literal["refuse", "fix"] = "refuse",
    attach: bool = True,
    progress: bool | None = None,
    max_entries: float = MAX_ENTRIES,
    time_limit: float | None = None,
) -> Result:
    """Find ranges for the data of a solved LP or MILP that hold while all of them move at once.

    Args:
        model: A Pyomo model or block that holds an optimal solution.
        vary: `Costs`, `Rhs`, `Bounds`, `Params`, `Coefficients` or `Inputs`, or a list of them. Default: all
            costs and right-hand sides.
        keep: The decisions that are made now: variables in any form that a selection takes, ``"integers"``,
            `AtLeast`, or a list of these. With all the data anywhere in their ranges, these decisions then stay
            feasible, and with all else chosen anew they come within the gap of the true MILP's best. Without a
            gap they stay optimal, and without ``vary`` their own costs vary.
        method: ``"maximal"``, ``"wendell"`` or ``"tae"``.
        gap: Allow a loss of this share of today's objective, such as 0.01. The ranges then promise that
            today's plan stays that near the best while the costs move, and that the LP stays feasible and
            today's shadow prices that accurate while the right-hand sides move. Without it, the basis holds.
        abs_gap: The same, in the objective's units.
        exact: With a gap, whether to solve at every corner, which gives the true ranges. True takes up to 16
            moving data in a region, False always gives a guaranteed minimum, and None does so above 6.
            With ``keep`` there is no such minimum, and more than 6 are refused unless this is True.
        kappa: TAE's step length: a number above 1, a function of the step number, or ``"exact"``.
        nmax: The most expansions that TAE makes; None for no limit.
        solver: The solver object that solved the model, to read the basis from.
        integers: ``"fix"`` holds integer variables at their solved values.
        attach: Whether to write the ranges to the model as ``tae_*`` suffixes.
        progress: True or False; None shows it for slow work in a terminal or notebook.
        max_entries: The most non-zero entries that a critical region may have.
        time_limit: Seconds from the start of the call, after which a gap or ``keep`` takes no further solve.
            The result then has what is proved so far, and a note says so.

    Raises:
        AnalysisError: If the model cannot be analysed as asked. The model is then untouched.
    """
    chosen, selections = Method(method, kappa, nmax), as_selections(vary)
    allowed = Gap.of(0.0 if keep is not None and gap is None and abs_gap is None else gap, abs_gap, exact)
    _check_options(integers, max_entries, keep)
    check_solver(solver)
    check_model(model)
    try:
        with deadline.after(time_limit), PauseGC(), status.shown(progress, "Reading the model"):
            call = _Call(model, chosen, allowed, solver, attach, max_entries)
            if keep is None:
                findings = call.of_an_lp(selections, fixing=integers == "fix")
            else:
                check_keep(keep, model)
                findings = call.of_kept_decisions(None if vary is None else selections, keep)
    except MemoryError:
        raise TooLargeError(f"The analysis ran out of memory. {VARY_LESS}") from None

    for reservation in reservations(findings):
        with contextlib.suppress(ValueError):  # stderr is closed; the notes repeat it
            warnings.warn(reservation, AnalysisWarning, stacklevel=2)
    if attach:
        suffixes.attach(model, {kind: findings.joint_ranges(kind) for kind in findings.data.kinds})
    return Result(findings)


@dataclass(frozen=True)
class _Call:
    """The checked options of one call, and the two pipelines."""

    model: Model
    method: Method
    gap: Gap | None
    solver: Solver
    attach: bool
    max_entries: float

    def of_an_lp(self, selections: list[Selection], fixing: bool) -> Findings:
        gap = self.gap
        if gap is not None and (entry := first_matrix_entry(selections, self.model, fixing)):
            raise curved_error(entry, "a gap", in_matrix=True)
        reading, data = gathered(selections, self.model, fixing, None if gap is None else unfit_for_a_gap)
        labels = Labels(data.components)
        if gap is not None:
            check_convex(data.directions, np.ones(len(data.kind), dtype=bool), Names(data, labels), "a gap")
        optimum, selected = self._optimum(reading, data), asked(selections, self.model)

        def within(room: Floats) -> Findings:
            study = self._study(optimum, room)
            if gap is None:
                ranges = ranges_of_the_basis(optimum, study, self.method, with_gap=False)
                return Findings(
                    reading.name, labels, self.method, ranges.optimum, ranges.study, ranges, ranges, selected
                )
            for region in (study.moves_costs | study.moves_matrix, study.moves_bounds):
                check_region(study, region, Names(data, labels), gap.exact, "a gap")
            allowed = allowance(optimum, gap.allowed_loss(optimum.objective), gap.exact)
            of_basis, reported, setbacks = ranges_with_a_gap(optimum, study, labels, self.method, allowed)
            return Findings(
                reading.name, labels, self.method, optimum, study, of_basis, reported, selected, gap, tuple(setbacks)
            )

        return checked_by_builds(within((data.limits - data.value) * SIDES), again=within)

    def of_kept_decisions(self, selections: list[Selection] | None, keep: Any) -> Findings:
        """The data are those of the true MILP. Its integers are fixed only afterwards, for the basis and the prices."""
        assert self.gap is not None
        if selections is None:
            costs, reading, relaxed = gathered_by_default(keep, self.model)
            selections = [costs]
        else:
            reading, relaxed = gathered(selections, self.model, False, unfit_for_keep, relax=True)
        labels, decisions = Labels(relaxed.components), keeping(keep, self.model, reading.variables)
        check_no_matrix(relaxed.directions, names := Names(relaxed, labels))
        optimum = self._optimum(*with_integers_fixed(reading, relaxed))
        study = self._study(optimum, (relaxed.limits - relaxed.value) * SIDES)
        milp = milp_of(optimum, relaxed, decisions, labels)
        check_few(milp, study, np.ones(len(relaxed.kind), dtype=bool), names, self.gap.exact)
        of_basis = ranges_of_the_basis(optimum, study, self.method, with_gap=True)
        loss = allowance(optimum, self.gap.allowed_loss(optimum.objective), None).loss
        ranging, survival = range_with_keep(milp, study, self.method, loss)
        kept = Kept(
            optimum, milp, survival, relaxed.conversion.as_written if relaxed.conversion else relaxed.directions
        )
        ranges = of_basis, Intervals(optimum, study, ranging)
        selected = asked(selections, self.model)
        findings = Findings(reading.name, labels, self.method, optimum, study, *ranges, selected, self.gap, kept=kept)
        return with_corners(checked_by_builds(findings))

    def _optimum(self, reading: Reading, data: Data) -> Optimum:
        if self.attach:
            suffixes.check_names(self.model, data.kinds)
        status.stage("Finding the basis")
        solution = identify(self.model, reading, data.lp, data.components, self.solver)
        return Optimum.of(reading, data, solution.with_varied_bounds(data.lp, data.directions))

    def _study(self, optimum: Optimum, room: Floats) -> Study:
        data, solution = optimum.data, optimum.solution
        return Study(solution.vertex, data.directions.equilibrated(solution.units), data.scale, room, self.max_entries)


def _check_options(integers: Any, max_entries: Any, keep: Any) -> None:
    if integers not in ("refuse", "fix"):
        raise OptionError(f'integers={integers!r} is unknown. Use "refuse" or "fix".')
    if keep is not None and integers == "fix":
        raise OptionError(
            'keep= compares the kept decisions with every other choice of the integers, and integers="fix" allows '
            'none. Leave integers= out; keep="integers" keeps them all.'
        )
    if not (isinstance(max_entries, Real) and float(max_entries) > 0):
        raise OptionError(f"max_entries={max_entries!r} is not a size. Pass a positive number.")
