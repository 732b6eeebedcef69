"""The loss that the ranges may allow."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from pyomo_tae.answers.findings.names import Names
from pyomo_tae.answers.findings.optimum import Optimum
from pyomo_tae.common.arrays import Bools
from pyomo_tae.common.words import rounded
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.parametric.effort import MOST_EXACT
from pyomo_tae.parametric.gap.ranges import Allowance, moving_count

_USUAL_GAP = 0.01  # at which certificates are tuned, whatever the gap
_NEXT_TO_NOTHING = 1e-9  # of the objective's terms


@dataclass(frozen=True)
class Gap:
    """The options of `analyze`, checked. The ``size`` is a share of the objective, or an amount in its units."""

    size: float
    relative: bool
    exact: bool | None

    @classmethod
    def of(cls, gap: Any, abs_gap: Any, exact: Any) -> "Gap | None":
        check_exact(exact)
        if gap is not None and abs_gap is not None:
            raise OptionError(
                f"gap={gap!r} and abs_gap={abs_gap!r} both give the allowed loss. Pass one: gap as a share of the "
                "objective, or abs_gap in its units."
            )
        if gap is None and abs_gap is None:
            if exact is not None:
                raise OptionError(
                    f"exact={exact} chooses how ranges with a gap are found, but no gap is given. Pass gap= or "
                    "abs_gap= too, or leave it out."
                )
            return None
        name, size, example = ("abs_gap", abs_gap, "500") if gap is None else ("gap", gap, "0.01 for 1%")
        if isinstance(size, bool) or not (isinstance(size, Real) and 0 <= float(size) < math.inf):
            raise OptionError(
                f"{name}={size!r} is not a loss that can be allowed. Pass a finite number from 0 up, such as {example}."
            )
        return cls(float(size), gap is not None, exact)

    def allowed_loss(self, objective: float) -> float:
        return self.size * abs(objective) if self.relative else self.size

    def __str__(self) -> str:
        """Rounded up, so that a promise to stay within it is true as printed."""
        return f"{rounded(100 * self.size, 'up')}%" if self.relative else rounded(self.size, "up")


def check_exact(exact: Any) -> None:
    if not (exact is None or isinstance(exact, bool)):
        raise OptionError(f"exact={exact!r} is not understood. Pass True, False or None.")


def allowance(optimum: Optimum, loss: float, exact: bool | None) -> Allowance:
    """This loss, in the model's units, as the solver layer takes it."""
    vertex, unit = optimum.solution.vertex, optimum.solution.units.objective
    if not math.isfinite(loss / unit):
        raise OptionError("The gap allows a loss too large to be a number. Pass a smaller one, such as gap=0.01.")
    # With an objective of 0, or of little but rounding, its terms say how large a loss is usual.
    terms = float(np.abs(vertex.lp.cost * vertex.x).sum()) * unit
    size = abs(optimum.objective) if abs(optimum.objective) > _NEXT_TO_NOTHING * terms else terms
    return Allowance(loss / unit, _USUAL_GAP * size / unit, exact)


def curved_error(name: str, feature: str, in_matrix: bool) -> OptionError:
    where = "the matrix" if in_matrix else "both the costs and the right-hand sides or bounds"
    return OptionError(
        f"'{name}' enters {where}, so the objective is curved in it, and it cannot be combined with "
        f"{feature}. Leave it out of vary, or analyse without {feature} and follow it with result.curve, in Python."
    )


def check_convex(directions: Directions, data: Bools, names: Names, feature: str) -> None:
    """Refuse these data if their loss is not convex. It needs no basis."""
    for at in np.flatnonzero(data & directions.curved)[:1]:
        raise curved_error(names.name(at), feature, bool(directions.moves_matrix[at]))


def check_region(study: Study, data: Bools, names: Names, exact: bool | None, feature: str) -> None:
    """Refuse these data if their loss is not convex, or if they have too many corners to try them all."""
    check_convex(study.directions, data, names, feature)
    if exact and (count := moving_count(study, data)) > MOST_EXACT:
        raise OptionError(
            f"exact=True would solve at every corner of {count:,} moving data, such as "
            f"'{names.name(int(data.argmax()))}', and takes at most {MOST_EXACT}. Vary fewer, move them as factors "
            "with together=, or leave exact out for a guaranteed minimum."
        )
