"""The worst loss of the kept decisions in a box.

The worst loss found so far is taken for the allowed one, and the box is given to the proof. Each witness raises it.

Invariant: ``at_least`` is the loss at ``point``, and ``at_most`` is proved.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pyomo_tae.common import deadline, progress
from pyomo_tae.common.arrays import Floats
from pyomo_tae.lp.events import INFEASIBLE
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.parametric.effort import Setback
from pyomo_tae.parametric.keep.optima import Optima
from pyomo_tae.parametric.keep.proof import LITTLE_EFFORT, Proof
from pyomo_tae.parametric.keep.witnesses import Comparison, Judge

# Shares of the worst loss found that a proof may add, where it cannot decide with less, or has little time.
_MARGINS = (0.0, 1e-4, 0.01, 0.25, 3.0)
_A_SMALL_LOSS = 1e-3  # of the MILP's size: added to the worst loss found, which may be 0, for those shares
_MOST_CLIMBS, _MOST_ROUNDS = 20, 200


@dataclass
class WorstLoss:
    point: Floats
    at_least: float = 0.0
    at_most: float = np.inf
    infeasible: bool = False  # the loss is infinite for that reason
    setback: Setback | None = None


def worst_kept_loss(optima: Optima, reach: Floats) -> WorstLoss:
    """``reach`` is how far each datum may fall, in row 0, and rise."""
    found, judge = WorstLoss(np.zeros(optima.count)), Judge(optima, 0.0)
    proof = Proof(judge, lambda cell: progress.remark("all data", f"cell {cell}"), stops_at_totals=False)

    def settles(margin: float) -> bool:
        """Whether the box is proved with this margin. If not, it may have raised the worst loss."""
        with suppress(NoOptimum):
            judge.allowed = found.at_least + margin * (found.at_least + _A_SMALL_LOSS * optima.milp.size)
            effort = LITTLE_EFFORT if proof.has_data_of_both and not margin else 1.0
            if (witness := proof.witness_in(reach, effort)) is None:
                found.at_most = min(found.at_most, judge.allowed)
                return True
            _climb(judge, witness, reach, found)
        return False

    def tighten(margins: Sequence[float]) -> None:
        """By the least margin that can be proved. Each worse loss starts them anew."""
        tried = 0
        for _ in range(_MOST_ROUNDS):
            known = found.at_least
            if known == np.inf or tried == len(margins) or settles(margins[tried]):
                return
            tried = 0 if found.at_least > known * (1 + _MARGINS[1]) else tried + 1

    try:
        if deadline.is_set():  # a loose bound comes much sooner
            tighten(_MARGINS[-2:])
        tighten(_MARGINS)
    except deadline.OutOfTime:
        found.setback = Setback.TIME_LIMIT
    found.at_most = max(found.at_most, found.at_least)
    return found


def _climb(judge: Judge, witness: Comparison, reach: Floats, found: WorstLoss) -> None:
    """Follow this rival's slopes from corner to corner while its gain grows."""
    for _ in range(_MOST_CLIMBS):
        point, rival = witness.point, witness.rival_choice
        witness = judge.compare(point, judge.optima.best(point, point, keeping=True), rival)
        if not witness.fails:
            return
        judge.witnesses.append(witness)
        found.point, found.at_least, found.infeasible = point, witness.loss, witness.event == INFEASIBLE
        if witness.loss == np.inf:
            return
        judge.allowed = max(judge.allowed, witness.loss)
        corner = np.select([witness.slope > 0, witness.slope < 0], [reach[1], -reach[0]], point)
        if not (witness := judge.at(corner, rival)).fails:
            return
