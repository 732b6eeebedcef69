"""The data of one pick, before they are checked, merged into factors and put in order."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, from_triplets
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.problem import LP
from pyomo_tae.model.reading import Reading
from pyomo_tae.vary.kinds import COST, LB, RHS, UB
from pyomo_tae.vary.picks import Pick
from pyomo_tae.vary.selections import Selection

NOBODY = -1


@dataclass(frozen=True)
class Part:
    """Data of one kind from one selection. Owners and partners are positions among the components."""

    selection: Selection
    kind: int
    owner: Ints
    partner: Ints  # the variable of a coefficient
    value: Floats
    amount: Floats  # what a relative scale measures and a factor multiplies
    scale: Floats  # NaN where it is relative
    limits: Floats
    insisted: Bools
    factor_names: list[Hashable] | None
    directions: Directions

    @classmethod
    def of(cls, pick: Pick, keep: Bools, kind: int, owner: Ints, value: Floats, directions: Directions) -> "Part":
        """``owner`` and ``value`` have an item for each member of the pick; ``directions`` for each that is kept."""
        names = pick.factor_names and [name for name, kept in zip(pick.factor_names, keep, strict=True) if kept]
        return cls(
            selection=pick.selection,
            kind=kind,
            owner=owner[keep],
            partner=np.full(np.count_nonzero(keep), NOBODY),
            value=value[keep],
            amount=value[keep],
            scale=pick.scale[keep],
            limits=pick.limits[:, keep],
            insisted=pick.insisted[keep],
            factor_names=names,
            directions=directions,
        )


def cost_parts(pick: Pick, reading: Reading, lp: LP) -> Sequence[Part]:
    """``lp`` is the reading's with any fences, here and below."""
    return [cost_part(pick, np.ones(len(pick.at), dtype=bool), reading.sense, lp)]


def cost_part(pick: Pick, keep: Bools, sense: int, lp: LP) -> Part:
    kept = pick.at[keep]
    directions = replace(Directions.none(lp, len(kept)), cost=_units(kept, np.full(len(kept), float(sense)), lp.n))
    return Part.of(pick, keep, COST, pick.at, sense * lp.cost[pick.at], directions)


def rhs_parts(pick: Pick, reading: Reading, lp: LP) -> Sequence[Part]:
    lower, upper, constant = reading.row_lower[pick.at], reading.row_upper[pick.at], reading.row_constant[pick.at]
    two_sided = np.isfinite(lower) & np.isfinite(upper) & ~reading.equality[pick.at]
    parts = []
    for kind, keep, value in (
        (RHS, ~two_sided, np.where(np.isfinite(upper), upper, lower)),
        (LB, two_sided, lower),
        (UB, two_sided, upper),
    ):
        # Where Pyomo's bound is an artificial 0, the right-hand side that the modeller wrote is in the body.
        amount = np.where(value == 0, -constant, value)[keep]
        parts.append(replace(_sides(pick, keep, kind, lp.n + pick.at, value, lp), amount=amount))
    return parts


def bound_parts(pick: Pick, reading: Reading, lp: LP) -> Sequence[Part]:
    sides = ((LB, lp.lower[pick.at]), (UB, lp.upper[pick.at]))
    return [_sides(pick, np.isfinite(bound), kind, pick.at, bound, lp) for kind, bound in sides]


def _sides(pick: Pick, keep: Bools, kind: int, entity: Ints, value: Floats, lp: LP) -> Part:
    kept = entity[keep]
    lower = _units(kept, 1.0 * (np.isfinite(lp.lower[kept]) & (kind != UB)), lp.n + lp.m)
    upper = _units(kept, 1.0 * (np.isfinite(lp.upper[kept]) & (kind != LB)), lp.n + lp.m)
    return Part.of(pick, keep, kind, entity, value, replace(Directions.none(lp, len(kept)), lower=lower, upper=upper))


def _units(entity: Ints, size: Floats, height: int) -> Sparse:
    return from_triplets(size, entity, np.arange(len(entity)), (height, len(entity)))
