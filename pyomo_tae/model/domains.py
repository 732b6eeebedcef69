"""A variable's bound is the tighter of its declared bound and its domain's.

When one of the two varies, the other still holds. So the looser of them becomes a row of the LP, a
*fence*, and everything downstream treats it like any constraint.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from pyomo_tae.common.arrays import Bools, from_triplets
from pyomo_tae.lp.problem import LP
from pyomo_tae.model import components
from pyomo_tae.model.linear import Reducer
from pyomo_tae.model.reading import Reading, refusing
from pyomo_tae.model.types import Expression, Variable


class Fence(NamedTuple):
    column: int
    side: int  # 0 for a lower bound, 1 for an upper one
    value: float
    declared: bool  # the fence is the declared bound, and not the domain's


class BoundSlope(NamedTuple):
    column: int
    side: int
    fence: int  # the number of the fence that moves, or -1 for the bound itself
    symbol_id: int
    slope: float


@dataclass
class VariableBounds:
    fences: list[Fence] = field(default_factory=list)
    slopes: list[BoundSlope] = field(default_factory=list)

    def fenced(self, lp: LP) -> LP:
        if not self.fences:
            return lp
        columns, sides, values, _ = map(np.array, zip(*self.fences, strict=True))
        count = len(columns)
        rows = from_triplets(np.ones(count), np.arange(count), columns, (count, lp.n))
        return replace(
            lp,
            A=sp.vstack([lp.A, rows], format="csr"),
            lower=np.concatenate([lp.lower, np.where(sides == 0, values, -np.inf)]),
            upper=np.concatenate([lp.upper, np.where(sides == 1, values, np.inf)]),
        )


def read_bounds(reading: Reading, selected: Bools, trace: bool, moved: Bools | None = None) -> VariableBounds:
    """Look into the bounds that `Bounds` has selected, and into all of them if symbols are traced.

    ``moved`` marks the declared bounds that move in some other way: the lower ones in row 0, and the upper in row 1.
    """
    moved = np.zeros((2, reading.lp.n), dtype=bool) if moved is None else moved
    with refusing(reading.name, reading.reducer):
        return _read_bounds(reading, selected, trace, moved)


def _read_bounds(reading: Reading, selected: Bools, trace: bool, moved: Bools) -> VariableBounds:
    found = VariableBounds()
    lp, reducer = reading.lp, reading.reducer
    for side, effective in enumerate((lp.lower[: lp.n], lp.upper[: lp.n])):
        sought = moved[side] | trace
        wanted = (np.isfinite(effective) & ~reading.fixed & (selected | sought)) | (reading.integer & sought)
        for column in np.flatnonzero(wanted).tolist():
            reducer.place = variable = reading.variables[column]
            declared, domain = _declared_and_domain(variable, side)
            if declared is None:
                continue
            slopes: dict[tuple[int, int], float] = {}
            if declared.__class__ not in native_numeric_types:
                form = reducer.number(declared)
                declared, slopes = form.constant, form.slopes
            fence, moves = -1, bool(slopes or moved[side, column])
            if reading.integer[column]:  # it stays at its solved value, which its bound must not pass
                fence = len(found.fences)
                found.fences += [Fence(column, side, declared, True)] if moves and math.isfinite(declared) else []
            elif (
                domain is not None and math.isfinite(declared) and (moves or (selected[column] and declared != domain))
            ):
                binds = declared >= domain if side == 0 else declared <= domain
                fence = -1 if binds else len(found.fences)
                found.fences.append(Fence(column, side, domain if binds else declared, not binds))
            if slopes and math.isfinite(declared):
                found.slopes += [
                    BoundSlope(column, side, fence, symbol, slope) for (_, symbol), slope in slopes.items()
                ]
    return found


def declared_bounds(variable: Variable, reducer: Reducer) -> tuple[float, float, float, float]:
    """The declared lower and upper bound, and then those that the domain adds; infinite where there is none."""
    (lower, floor), (upper, ceiling) = _declared_and_domain(variable, 0), _declared_and_domain(variable, 1)
    return (
        -math.inf if lower is None else _number(lower, reducer),
        math.inf if upper is None else _number(upper, reducer),
        -math.inf if floor is None else floor,
        math.inf if ceiling is None else ceiling,
    )


def _number(bound: Expression, reducer: Reducer) -> float:
    return float(bound if bound.__class__ in native_numeric_types else reducer.number(bound).constant)


def _declared_and_domain(variable: Variable, side: int) -> tuple[Expression, float | None]:
    bound = variable.upper if side else variable.lower
    merged = isinstance(bound, MinExpression if side else MaxExpression)
    if merged and not components.is_kernel(variable) and variable.domain.bounds()[side] is not None:
        return bound.args[0], float(bound.args[1])
    return bound, None
