"""A curve as the reports show it."""

from typing import NamedTuple

from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.mappings import chosen_columns
from pyomo_tae.answers.views.ranges import position
from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.model.types import Component


class AsWritten(NamedTuple):
    """A curve along the number that the modeller wrote, as reports show it. Each pair is for its two ends."""

    datum: int
    at: Floats
    objective: Floats
    loss: Floats
    is_today: Bools
    value: float
    slope: float
    reasons: tuple[str, ...]
    no_optimum_past: tuple[bool, ...]  # not so at a pole, which the curve ends short of
    kept_objective: Floats | None

    @classmethod
    def of(cls, curve: CurvePoints) -> "AsWritten":
        written, datum = curve._findings.optimum.written, position(curve._findings, curve.range, "curve")
        step, reasons = int(written.sign[datum]), (curve.lo_reason, curve.hi_reason)
        no_optimum = tuple(end is not None and end.pole is None for end in curve._course.ends)
        return cls(
            datum=datum,
            at=written.number(datum, curve.at)[::step],
            objective=curve.objective[::step],
            loss=curve.loss[::step],
            is_today=(curve.at == curve.range.value)[::step],
            value=float(written.value[datum]),
            slope=step * curve.range.marginal,
            reasons=reasons[::step],
            no_optimum_past=no_optimum[::step],
            kept_objective=None if curve.kept_objective is None else curve.kept_objective[::step],
        )


def named_values(curve: CurvePoints, variables: Component) -> list[tuple[str, Floats]]:
    """The name and the values of each of these variables, which are given as to a selection."""
    labels, columns = curve._findings.labels, chosen_columns(curve._findings, variables, "to_frame", "the curve")
    return [(labels.name(j), curve.values[labels.components[j]]) for j in columns]
