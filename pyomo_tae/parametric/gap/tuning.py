"""Find a better plan for a certificate: which way each datum takes, and which are tried at their corners.

The effort goes by the size of the LP, and not by the clock, so that results repeat.
"""

from dataclasses import replace

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.parametric.gap.trials import Prover, Trial

GROWTH = 8.0  # the most by which one trial's level exceeds the last, since a far solve is slow
_EFFORT = 300_000  # entities times solves
_LEAST_ROUNDS, _MOST_ROUNDS = 4, 12
_DAMPING = 0.75  # the power by which the steps shrink; 0.5 and 1 did about as well on six LPs
_MOST_HEAVY = 4
_HEAVY = 0.04  # of the certificate's price: a datum that accounts for more is worth doubling the solves


def rounds(prover: Prover) -> int:
    return int(np.clip(_EFFORT / len(prover.study.vertex.values), _LEAST_ROUNDS, _MOST_ROUNDS))


def improved(prover: Prover, trial: Trial, cap: Floats, allowed: float | None) -> Trial:
    """The best trial found: of the highest level for this loss, or with None, of the least loss at its level.

    Each datum shifts toward the way that is cheaper at the last worst case, by ever smaller steps.
    """

    def merit(each: Trial) -> float:
        if allowed is None:
            return -each.loss
        # The tangent overrates a plan that was tried far from its own level, and the chord from 0 underrates it.
        return (prover.level(each, cap, allowed) + each.level * allowed / max(each.loss, allowed)) / 2

    def descended(trial: Trial, steps: int) -> list[Trial]:
        tried = [trial]
        for step in range(steps):
            through, own = ((price * trial.reach).reshape(2, -1).sum(axis=0) for price in trial.by_way)
            lean = np.where(prover.tunable, (through - own) / np.where(through + own > 0, through + own, 1), 0.0)
            plan = replace(trial.plan, share=np.clip(trial.plan.share + lean / (1 + step) ** _DAMPING, 0, 1))
            level = trial.level if allowed is None else min(prover.level(trial, cap, allowed), GROWTH * trial.level)
            if not lean.any() or (again := prover.trial(plan, cap, level)) is None:
                break
            tried.append(trial := again)
        return tried

    best = max(descended(trial, rounds(prover)), key=merit)
    heavy = _heavy(prover, best)
    if len(heavy) and (cornered := prover.trial(replace(best.plan, heavy=heavy), cap, best.level)) is not None:
        return max([best, *descended(cornered, rounds(prover) // 2)], key=merit)
    return best


def _heavy(prover: Prover, trial: Trial) -> Ints:
    """The few costs that account for most of the certificate's price, as capacities do."""
    price = (trial.price * trial.reach).reshape(2, -1).sum(axis=0) * prover.study.moves_costs
    most = int(np.clip(np.log2(_EFFORT / len(prover.study.vertex.values) / _LEAST_ROUNDS), 0, _MOST_HEAVY))
    dearest = np.argsort(-price, kind="stable")[:most]
    return np.sort(dearest[price[dearest] > _HEAVY * price.sum()])
