"""`analyze`: from a solved model to its ranges."""

import contextlib
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, Literal

import numpy as np
from pyomo.common.gc_manager import PauseGC

from pyomo_tae.answers.findings.asked import Asked, asked
from pyomo_tae.answers.findings.gap import Gap, allowance, check_convex, check_region, curved_error
from pyomo_tae.answers.findings.inputs import checked_by_builds
from pyomo_tae.answers.findings.intervals import SIDES
from pyomo_tae.answers.findings.names import Names
from pyomo_tae.answers.findings.optimum import Optimum
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import ranges_of_the_basis, ranges_with_a_gap
from pyomo_tae.answers.wording.notes import reservations
from pyomo_tae.boxes.methods import Kappa, Method, MethodName
from pyomo_tae.common import deadline
from pyomo_tae.common import progress as status
from pyomo_tae.common.arrays import Floats
from pyomo_tae.errors import AnalysisWarning, OptionError, TooLargeError
from pyomo_tae.lp.regions.critical import VARY_LESS
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.model import suffixes
from pyomo_tae.model.components import Labels
from pyomo_tae.model.reading import Reading, check_model
from pyomo_tae.model.solution import identify
from pyomo_tae.model.solvers import check_solver
from pyomo_tae.model.types import Model, Solver
from pyomo_tae.result import Result
from pyomo_tae.vary.gathering import gathered, unfit_for_a_gap
from pyomo_tae.vary.preview import first_matrix_entry
from pyomo_tae.vary.selections import Selection, as_selections

MAX_ENTRIES = 350_000_000  # about 4 GB, at 12 bytes each


def analyze(
    model: Model,
    vary: Selection | Sequence[Selection] | None = None,
    *,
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
    """Find ranges for the data of a solved LP that hold while all of them move at once.

    Args:
        model: A Pyomo model or block that holds an optimal solution.
        vary: `Costs`, `Rhs`, `Bounds`, `Params`, `Coefficients` or `Inputs`, or a list of them. Default: all
            costs and right-hand sides.
        method: ``"maximal"``, ``"wendell"`` or ``"tae"``.
        gap: Allow a loss of this share of today's objective, such as 0.01. The ranges then promise that
            today's plan stays that near the best while the costs move, and that the LP stays feasible and
            today's shadow prices that accurate while the right-hand sides move. Without it, the basis holds.
        abs_gap: The same, in the objective's units.
        exact: With a gap, whether to solve at every corner, which gives the true ranges. True takes up to 16
            moving data in a region, False always gives a guaranteed minimum, and None does so above 6.
        kappa: TAE's step length: a number above 1, a function of the step number, or ``"exact"``.
        nmax: The most expansions that TAE makes; None for no limit.
        solver: The solver object that solved the model, to read the basis from.
        integers: ``"fix"`` holds integer variables at their solved values.
        attach: Whether to write the ranges to the model as ``tae_*`` suffixes.
        progress: True or False; None shows it for slow work in a terminal or notebook.
        max_entries: The most non-zero entries that a critical region may have.
        time_limit: Seconds from the start of the call, after which a gap takes no further solve. The result
            then has what is proved so far, and a note says so.

    Raises:
        AnalysisError: If the model cannot be analysed as asked. The model is then untouched.
    """
    chosen, selections = Method(method, kappa, nmax), as_selections(vary)
    allowed = Gap.of(gap, abs_gap, exact)
    _check_options(integers, max_entries)
    check_solver(solver)
    check_model(model)
    try:
        with deadline.after(time_limit), PauseGC(), status.shown(progress, "Reading the model"):
            if allowed is not None and (entry := first_matrix_entry(selections, model, fixing=integers == "fix")):
                raise curved_error(entry, "a gap", in_matrix=True)
            reading, data = gathered(selections, model, integers == "fix", None if allowed is None else unfit_for_a_gap)
            labels = Labels(data.components)
            if allowed is not None:
                check_convex(data.directions, np.ones(len(data.kind), dtype=bool), Names(data, labels), "a gap")
            if attach:
                suffixes.check_names(model, data.kinds)
            status.stage("Finding the basis")
            solution = identify(model, reading, data.lp, data.components, solver)
            solution = solution.with_varied_bounds(data.lp, data.directions)
            optimum = Optimum.of(reading, data, solution)
            within = partial(
                _findings, reading, optimum, labels, asked(selections, model), chosen, allowed, max_entries
            )
            findings = checked_by_builds(within((data.limits - data.value) * SIDES), again=within)
    except MemoryError:
        raise TooLargeError(f"The analysis ran out of memory. {VARY_LESS}") from None

    for reservation in reservations(findings):
        with contextlib.suppress(ValueError):  # stderr is closed; the notes repeat it
            warnings.warn(reservation, AnalysisWarning, stacklevel=2)
    if attach:
        suffixes.attach(model, {kind: findings.joint_ranges(kind) for kind in data.kinds})
    return Result(findings)


def _findings(
    reading: Reading,
    optimum: Optimum,
    labels: Labels,
    selected: tuple[Asked, ...],
    method: Method,
    gap: Gap | None,
    max_entries: float,
    room: Floats,
) -> Findings:
    data, solution = optimum.data, optimum.solution
    study = Study(solution.vertex, data.directions.equilibrated(solution.units), data.scale, room, max_entries)
    if gap is not None:
        for region in (study.moves_costs | study.moves_matrix, study.moves_bounds):
            check_region(study, region, Names(data, labels), gap.exact, "a gap")
    of_basis = ranges_of_the_basis(optimum, study, method, with_gap=gap is not None)
    if gap is None:
        optimum, study = of_basis.optimum, of_basis.study
    findings = Findings(reading.name, labels, method, optimum, study, of_basis, of_basis, selected)
    if gap is None:
        return findings
    allowed = allowance(optimum, gap.allowed_loss(optimum.objective), gap.exact)
    reported, met = ranges_with_a_gap(findings, allowed)
    return replace(findings, reported=reported, gap=gap, setbacks=tuple(met))


def _check_options(integers: Any, max_entries: Any) -> None:
    if integers not in ("refuse", "fix"):
        raise OptionError(f'integers={integers!r} is unknown. Use "refuse" or "fix".')
    if not (isinstance(max_entries, Real) and float(max_entries) > 0):
        raise OptionError(f"max_entries={max_entries!r} is not a size. Pass a positive number.")
