"""`Result.regret`: how large the loss can be if the data are off by so much."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np

from pyomo_tae.answers.findings.gap import allowance, check_exact, check_region
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_costs, as_written, conditions, has_bounded_totals, rivals
from pyomo_tae.answers.findings.true_milp import check_few
from pyomo_tae.answers.views.builds import check_level
from pyomo_tae.answers.views.contests import contest
from pyomo_tae.answers.views.ranges import Range
from pyomo_tae.answers.wording.regret import kept_regret_text, regret_text
from pyomo_tae.common import deadline
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.cuts import above_the_line
from pyomo_tae.parametric.gap.ranges import Allowance
from pyomo_tae.parametric.gap.worst import Certificates, Worst, worst_loss
from pyomo_tae.parametric.keep.milp import Milp
from pyomo_tae.parametric.keep.optima import Optima
from pyomo_tae.parametric.keep.ranges import moving_data
from pyomo_tae.parametric.keep.worst import worst_kept_loss
from pyomo_tae.parametric.warm import Warm

_HIGHEST_LEVEL = 1e15
_SAME = 1e-8  # of a loss that two solves found


@dataclass(frozen=True, eq=False, repr=False)
class Regret:
    """The worst loss while each datum may be off by ``level`` times its scale, within its known limits.

    For costs the loss is how far today's plan falls short of the best then possible. For right-hand sides it is
    the error of today's shadow prices. It is infinite if the LP can turn infeasible or unbounded. With ``keep``,
    it is how far the kept decisions fall short of the true MILP's best, and infinite if they can turn infeasible.

    Attributes:
        at_most: No scenario loses more. This is proved; it is infinite also where nothing less could be.
        at_least: The loss of the worst scenario found. With few data it equals ``at_most``.
        scenario: That scenario, as a mapping from ranges to values, ready for `Result.what_if`.
        level: How far each datum may be off, in units of its scale.
        of: ``"costs"`` or ``"rhs"``; with ``keep``, ``"all"`` unless one of those was asked for.
    """

    at_most: float
    at_least: float
    scenario: Mapping[Range, float]
    level: float
    of: str
    _text: str

    def __repr__(self) -> str:
        return self._text


def regret(findings: Findings, warm: Warm, level: Any, of: Any, exact: Any) -> Regret:
    if isinstance(level, bool) or not (isinstance(level, Real) and 0 <= float(level) < math.inf):
        raise OptionError(
            f"level={level!r} is not how far data can be off. Pass a finite number from 0 up, such as 0.1 for 10%."
        )
    if not (of is None or (isinstance(of, str) and of in ("costs", "rhs")) or (findings.kept and of == "all")):
        raise OptionError(f'of={of!r} is unknown. Use "costs", or "rhs" for right-hand sides and bounds.')
    check_exact(exact)
    if float(level) > _HIGHEST_LEVEL:
        raise OptionError(f"level={level!r} leaves none of today's digits in the data. Pass a smaller one.")
    if findings.kept is not None:
        return _of_kept_decisions(findings, findings.kept.milp, float(level), of or "all", exact)
    of = of or "costs"
    asked, findings, of_costs = findings, as_costs(findings), of == "costs"
    if not (of_costs or findings.study.moves_bounds.any() or as_written(asked).study.moves_matrix.any()):
        findings = as_written(asked)  # the price of a fixed integer is a constant of its row too
    study = findings.study
    data = study.moves_costs if of_costs else study.moves_bounds
    check_region(study, data | study.moves_matrix, findings.names, exact, "regret")
    if not data.any():
        raise _nothing_varies(of_costs)

    allowed = allowance(findings.optimum, 0.0, exact)
    if of_costs and has_bounded_totals(findings):
        worst = _with_bounded_totals(findings, warm, float(level), allowed, asked.certificates)
    else:
        worst = worst_loss(warm, study, of_costs, float(level), allowed, asked.certificates)
    check_level(findings, data, float(level), worst.change)
    values, unit = findings.data.value + worst.change, findings.solution.units.objective
    scenario = {Range(asked, at): float(values[at]) for at in np.flatnonzero(worst.change).tolist()}
    at_most, at_least = float(worst.at_most * unit), float(worst.at_least * unit)
    text = regret_text(findings, of_costs, float(level), at_least, at_most, worst.setback)
    return Regret(at_most, at_least, MappingProxyType(scenario), float(level), of, text)


def _nothing_varies(of_costs: bool) -> OptionError:
    what, selection, other = ("cost", "Costs", "rhs") if of_costs else ("right-hand side or bound", "Rhs", "costs")
    return OptionError(f'No {what} varies in this result. Analyse with {selection}(), or pass of="{other}".')


def _of_kept_decisions(findings: Findings, milp: Milp, level: float, of: str, exact: bool | None) -> Regret:
    study, moves, unit = findings.study, milp.directions, findings.solution.units.objective
    data = {"costs": moves.moves_costs, "rhs": moves.moves_bounds}.get(of, np.ones(moves.count, dtype=bool))
    if of != "all" and not data.any():
        raise _nothing_varies(of == "costs")
    check_few(milp, study, data, findings.names, exact)
    at = np.flatnonzero(data & moving_data(milp, study))
    optima = Optima(milp, at, study.scale[at], (findings.allowed_loss or 0.0) / unit)
    worst = worst_kept_loss(optima, np.minimum(study.cap[:, at], level))
    change = optima.change(worst.point)
    check_level(findings, data, level, change)
    values, at_least, at_most = findings.data.value + change, worst.at_least * unit, worst.at_most * unit
    if milp.totals is not None and not milp.totals.cut_off_nothing(change):  # the rival may have ignored a bound
        with deadline.after(None):
            true_loss = contest(findings, values, explain=False).loss
        at_least = at_least if true_loss >= at_least * (1 - _SAME) else true_loss
    scenario = {Range(findings, k): float(values[k]) for k in np.flatnonzero(change).tolist()}
    moving = data & (study.scale > 0)
    text = kept_regret_text(findings, of, moving, level, (at_least, at_most), worst.infeasible, worst.setback)
    return Regret(float(at_most), float(at_least), MappingProxyType(scenario), level, of, text)


def _with_bounded_totals(
    findings: Findings, warm: Warm, level: float, allowed: Allowance, shared: Certificates
) -> Worst:
    """Rivals that ignore the bounds of the totals give the most. If they needed to, a true solve gives the least."""
    study, (plan, signs) = findings.study, conditions(findings.optimum)
    reach = np.minimum(study.cap, level) * study.scale
    for row in plan.broken(reach)[:1]:
        raise OptionError(
            f"At level={level!r} the prices can take the total '{findings.labels.name(plan.column[row])}' of today's "
            "plan past its bound, so that plan cannot be kept. Pass a smaller level, limit the prices with within=, "
            "or remove that bound."
        )
    study = replace(study, vertex=rivals(findings.optimum, findings.labels, "regret"))
    worst = worst_loss(Warm(study.vertex), study, True, level, allowed, shared)
    if not (worst.at_least and len(signs.broken(reach))):
        return worst
    directions = as_written(findings).study.directions
    solved = warm.at(directions, worst.change)
    if solved.move is not None:
        loss = abs(above_the_line(warm, directions, worst.change, solved.move))
    else:
        loss = math.inf if solved.outcome is Outcome.UNBOUNDED else 0.0
    return worst if loss >= worst.at_least * (1 - _SAME) else replace(worst, at_least=loss)
