"""Findings in which prices in the definitions of totals count as costs.

Such data have two forms. As they are written, they change the matrix, and every value and price follows. As costs, they
have a convex loss, which a gap, regret and slopes need.
"""

from dataclasses import replace

import numpy as np

from pyomo_tae.answers.findings.families import Families
from pyomo_tae.answers.findings.intervals import Intervals
from pyomo_tae.answers.findings.optimum import Optimum
from pyomo_tae.answers.findings.record import Findings, once
from pyomo_tae.boxes.methods import Method
from pyomo_tae.common.arrays import Floats, Ints, per_entry, sums
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.basis.vertex import Vertex
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.matrix.ranges import range_with_matrix
from pyomo_tae.lp.problem import BASIC
from pyomo_tae.lp.regions.ranging import Ends, range_all
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.lp.totals.bounds import Conditions, plan_conditions, sign_conditions, without_bounds
from pyomo_tae.model.components import Labels
from pyomo_tae.parametric.effort import Setback
from pyomo_tae.parametric.gap.ranges import Allowance, range_with_gap
from pyomo_tae.parametric.gap.totals import range_with_totals
from pyomo_tae.vary.kinds import COST, FACTOR


def as_written(findings: Findings) -> Findings:
    optimum, study = _in_form(findings.optimum, findings.study, written=True)
    return findings if study is findings.study else replace(findings, optimum=optimum, study=study)


def as_costs(findings: Findings) -> Findings:
    optimum, study = _in_form(findings.optimum, findings.study, written=False)
    return findings if study is findings.study else replace(findings, optimum=optimum, study=study)


def _in_form(optimum: Optimum, study: Study, written: bool) -> tuple[Optimum, Study]:
    data, conversion = optimum.data, optimum.data.conversion
    if conversion is None or (data.directions is conversion.as_written) == written:
        return optimum, study
    directions: Directions = conversion.as_written if written else conversion.as_costs
    offset = data.offset + (-1 if written else 1) * optimum.sense * conversion.constant
    optimum = replace(optimum, data=replace(data, directions=directions, offset=offset))
    return optimum, replace(study, directions=directions.equilibrated(optimum.solution.units))


def _basis_needs_the_written_form(optimum: Optimum, study: Study) -> bool:
    """Its ranges are those of the data as written, unless the totals are free and basic, so that they only follow."""
    if (conversion := optimum.data.conversion) is None:
        return False
    basic = (study.vertex.status[conversion.following] == BASIC).all()
    return bool(len(conversion.bounded) or study.moves_matrix.any() or not basic)


def ranges_of_the_basis(optimum: Optimum, study: Study, method: Method, with_gap: bool) -> Intervals:
    if _basis_needs_the_written_form(optimum, study):
        optimum, study = _in_form(optimum, study, written=True)
        method = Method() if with_gap else method  # "tae" refuses curved regions, and the gap's is not
    return Intervals(optimum, study, (range_with_matrix if study.moves_matrix.any() else range_all)(study, method))


def ranges_with_a_gap(
    optimum: Optimum, study: Study, labels: Labels, method: Method, allowed: Allowance
) -> tuple[Intervals, Intervals, list[set[Setback]]]:
    """For the data as costs: the ranges of the basis, those with the gap, and the setbacks on the way to them."""
    if not _basis_needs_the_written_form(optimum, study):
        found = range_with_gap(study, method, allowed)
        of_basis = Intervals(optimum, study, found.of_basis)
        return of_basis, Intervals(optimum, study, found.with_gap, containing=of_basis), found.setbacks
    of_basis, vertex = ranges_of_the_basis(optimum, study, method, with_gap=True), rivals(optimum, labels, "a gap")
    ranging, setbacks = range_with_totals(study, vertex, *conditions(optimum), method, allowed)
    # A basis in which a total rests on its bound may outlast today's plan.
    alone = Ends(np.minimum(of_basis.ranging.alone.reach, ranging.alone.reach), ranging.alone.limit)
    containing = Intervals(optimum, study, replace(ranging, alone=alone), containing=None)
    return of_basis, Intervals(optimum, study, ranging, containing), setbacks


def has_bounded_totals(findings: Findings) -> bool:
    return findings.data.conversion is not None and len(findings.data.conversion.bounded) > 0


def against_rivals(findings: Findings, feature: str) -> Findings:
    """As costs, in the LP of the `rivals`, for a question that needs the ranges of a basis there."""
    findings = as_costs(findings)
    if not has_bounded_totals(findings) and findings.of_basis.study.directions is findings.study.directions:
        return findings
    study = replace(findings.study, vertex=rivals(findings.optimum, findings.labels, feature))
    optimum = replace(findings.optimum, solution=replace(findings.solution, vertex=study.vertex))
    return replace(
        findings, optimum=optimum, study=study, of_basis=Intervals(optimum, study, range_all(study, Method()))
    )


def for_a_scenario(findings: Findings, at: Ints, new: Floats) -> Findings:
    """As costs if today's plan is still possible with these new values, so that one can speak of keeping it."""
    if has_bounded_totals(findings):
        plan, _ = conditions(findings.optimum)
        if (plan.G[:, at] @ (new - findings.data.value[at]) > plan.s).any():
            return as_written(findings)
    return as_costs(findings)


def conditions(optimum: Optimum) -> tuple[Conditions, Conditions]:
    """That today's plan keeps the bounds of its totals, and that every plan does by the signs of their terms."""
    conversion = optimum.data.conversion
    assert conversion is not None
    return plan_conditions(conversion, optimum.values[: optimum.n]), sign_conditions(conversion)


def rivals(optimum: Optimum, labels: Labels, feature: str) -> Vertex:
    """Today's vertex in the LP whose plans are its rivals under any prices."""
    vertex, conversion = optimum.solution.vertex, optimum.data.conversion
    assert conversion is not None
    if (found := without_bounds(vertex, conversion.ignored)) is None:
        total = conversion.ignored[np.abs(vertex.reduced[conversion.ignored]).argmax()]
        raise OptionError(
            f"The bound of the total '{labels.name(total)}' holds today's plan back, so the prices in its "
            f"definition are not only costs, and cannot be combined with {feature}. Remove that bound if it is not "
            f"meant, or analyse without {feature}."
        )
    return found


def for_a_curve(findings: Findings, at: int, lo: float, hi: float) -> Findings:
    """As costs if that is the same problem between these values of the datum, since the curve is then exact."""
    conversion, value = findings.data.conversion, findings.data.value[at]
    if conversion is None or not conversion.converted[at]:
        return as_written(findings)
    down, up = sign_conditions(conversion).alone()[:, at]
    return as_costs(findings) if value - down <= lo and hi <= value + up else as_written(findings)


def followed(findings: Findings, change: Floats, x: Floats) -> Floats:
    """What the totals of the equilibrated plan ``x`` move by, if these findings leave them at today's prices."""
    conversion = findings.data.conversion
    if conversion is None or findings.data.directions is conversion.as_written:
        return np.zeros(len(x))
    unit = findings.solution.units.entity[: len(x)]
    return conversion.moves(x * unit) @ change / unit


@once
def totals_with_varied_costs(findings: Findings) -> Ints:
    """The totals whose own cost varies, where that is only bookkeeping and the prices are in their definitions.

    A variable that merely copies another, or that is a total only at some of its indices, is a decision to its reader.
    """
    data, n = findings.data, findings.optimum.n
    direct = np.isin(data.kind, (COST, FACTOR)) & (data.scale > 0)
    if data.conversion is not None:
        direct &= ~data.conversion.converted
    varied = (abs(data.directions.cost) @ (1.0 * direct) > 0) & ~data.effective
    if not (varied.any() and data.accounts.equality.any()):
        return np.zeros(0, dtype=np.int64)
    totals = data.accounts.totals
    at = np.flatnonzero(varied[totals.column])
    columns, terms = totals.column[at], data.lp.abs_A[totals.row[at]]
    priced = sums(per_entry(terms, np.arange(len(at))), terms.data != per_entry(terms, abs(totals.pivot[at])), len(at))
    adds_up = (priced > 0) & ((np.abs(data.lp.cost[columns]) == 1) | (np.diff(terms.indptr) > 2))
    columns = columns[adds_up | (np.diff(totals.nesting.indptr)[at] > 0)]
    if not len(columns):
        return columns
    family = Families.of(map(findings.labels.group, range(n))).number
    decisions = np.delete(family, totals.column)[~np.delete(data.lp.fixed[:n], totals.column)]
    return np.sort(columns[~np.isin(family[columns], decisions)])
