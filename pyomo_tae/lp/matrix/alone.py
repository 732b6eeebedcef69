"""One-at-a-time ranges of data that change the matrix.

A datum of rank one has an exact end, by Sherman and Morrison's formula. For any other, a continuation goes as far as
an enclosure proves, factorises the basis there, and starts again.

Invariant: the basis is optimal all the way to each end. An end that is not marked exact may fall short of the true one.
"""

from dataclasses import replace

import numpy as np

from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.errors import TooLargeError
from pyomo_tae.lp.basis.vertex import DOUBTFUL_ERROR, evaluate
from pyomo_tae.lp.inverse.factor import SingularError
from pyomo_tae.lp.matrix.enclosure import IntervalSystem
from pyomo_tae.lp.matrix.growth import reach_of_one
from pyomo_tae.lp.matrix.shapes import LEAST_DETERMINANT, RANK_ONE_ROUNDING, Shape, shape_of
from pyomo_tae.lp.regions.ranging import Ends, Ranging
from pyomo_tae.lp.regions.study import Study

_MOST_SEARCHED = 32  # data across several rows and columns that each get a search of their own
_EFFORT, _MOST_STEPS = 400_000, 12  # entities times steps, for all those searches; and steps for one end
_LEAST_GAIN = 0.002  # of the way so far: a shorter step is the last


def alone_ends(
    study: Study, first: Ranging, q: Floats, exact: Bools, joint: Floats, singular: int
) -> tuple[Ends, Bools]:
    """The ends, and which are exact. Limit number ``singular`` is that event, and the next the end of a proof.

    Where the change has rank one, the ``first``-order end ``t`` becomes ``1 / (1 / t - q)``. The other data get
    at least their ``joint`` reach.
    """
    slope = np.array([[-1.0], [1.0]]) * q
    with np.errstate(divide="ignore"):
        rate = 1 / first.alone.reach
        reach = np.where(rate - slope > RANK_ONE_ROUNDING * np.abs(slope), 1 / (rate - slope), np.inf)
        most = np.where(slope < 0, (1 - LEAST_DETERMINANT) / np.abs(slope), np.inf)
    limit = np.where(most < reach, singular, first.alone.limit)
    reach = np.where(slope == 0, first.alone.reach, np.minimum(reach, most))

    exact, others = exact.copy(), np.flatnonzero(~exact)
    reach[:, others] = joint[:, others]
    searched = others[np.argsort(study.scale[others] > 0, kind="stable")][
        :_MOST_SEARCHED
    ]  # held data have nothing else
    steps = int(np.clip(_EFFORT / len(study.vertex.values) / max(2 * len(searched), 1), 1, _MOST_STEPS))
    for at in searched[:, None]:
        if shape_of(study, at) is Shape.LINEAR:
            reach[:, at], exact[at] = first.alone.reach[:, at], True
            continue
        for side in np.flatnonzero(first.alone.reach[:, at[0]]).tolist():
            reach[side, at] = np.maximum(reach[side, at], _continued(study, at, side, steps))
    limit = np.where(~exact & (first.alone.reach > 0), singular + 1, limit)
    return Ends(reach, np.where(np.isinf(reach), NO_ROW, limit)), exact


def _continued(study: Study, at: Ints, side: int, steps: int) -> float:
    """How far one datum is proved to go: as far as an enclosure reaches, and from there on with a new one."""
    today, only = study.vertex, np.zeros(1, dtype=np.int64)
    alone = replace(study, directions=study.directions.of(at), scale=np.ones(1), room=np.full((2, 1), np.inf))
    total, vertex = 0.0, today
    for _ in range(steps):
        try:
            step = reach_of_one(IntervalSystem.of(replace(alone, vertex=vertex), only), side)
            total += step
            if not _LEAST_GAIN * total < step < np.inf:
                break
            moved = alone.directions.applied(today.lp, np.array([total * (2 * side - 1)]))
            vertex = evaluate(moved, today.status, today.values)
        except (SingularError, TooLargeError):
            break
        # Where digits are being lost, what is proved stands.
        if not (vertex.feasible and vertex.optimal) or vertex.basis.factor.error > DOUBTFUL_ERROR:
            break
    return total
