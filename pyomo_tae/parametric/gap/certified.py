"""Many data: the largest box for which a certificate proves the loss allowed.

A certificate's loss is convex in the reach of the faces, and each solve gives a tangent to it. So Newton's
method finds the level at which the faces use up the allowed loss. Where a ray stops them first, only the
faces that press on it stop, and the others go on.

Which way each datum takes is tuned at a *reference* loss, and not at the allowed one. The certificates to
choose from are then the same for every gap, so that the tolerance cannot fall as the gap grows.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Floats
from pyomo_tae.lp.basis.finding import NoOptimum
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.parametric.cuts import BACK_OFFS
from pyomo_tae.parametric.gap.trials import Plan, Prover, Trial
from pyomo_tae.parametric.gap.tuning import GROWTH, improved, rounds

_FIRST_LEVEL = 0.01  # in units of the scale
_HIGHEST = 1e6  # the level, and the pressure in equilibrated units, up to which the faces go while no row binds
_MOST_NEWTON_STEPS = 80
_REACHED = 1e-10  # of the highest level that the tangents leave: a proved one this near is not worth another solve


@dataclass(frozen=True)
class _Found:
    """The ``trial`` proves its level, and the tangent of ``binding`` shows that the plan proves no more."""

    trial: Trial
    binding: Trial | None


def widest_trial(prover: Prover, allowed: float, reference: float, widest: bool) -> Trial:
    """A box in which the loss is allowed.

    It holds the largest cube that can be proved, and if ``widest`` more where rays stop that.
    """
    cap = np.where(prover.stopped, 0.0, prover.study.cap.reshape(-1))
    if prover.lossless or reference == 0:
        tried = [_search(prover, prover.plain, cap, allowed)]
    else:
        tried = _tuned(prover, cap, reference)
        if allowed != reference:
            guess = (allowed / reference) ** 0.5
            tried = [_search(prover, each.trial.plan, cap, allowed, guess * each.trial.level) for each in tried]
    found = max(tried, key=lambda each: each.trial.level)
    for _ in range(2 * rounds(prover) if widest else 0):
        if found.binding is None or (found.binding.slack is not None and not prover.lossless):
            break
        level = found.trial.level
        cap = np.where(found.binding.price > 0, np.minimum(cap, level), cap)
        try:
            found = _search(prover, found.trial.plan, cap, allowed, 2 * level, floor=level)
        except NoOptimum:  # what is proved stands
            break
    return found.trial


def falling_bounds(prover: Prover, level: float, reference: float) -> Iterator[Trial]:
    """Bounds on the loss of the cube of this level: one from a single solve, and then the least that can be proved."""
    cap = prover.study.cap.reshape(-1)
    if (prover.stopped & (cap > 0)).any():
        return
    if (plain := prover.trial(prover.plain, cap, level)) is not None:
        yield plain
    tuned = [each.trial.plan for each in _tuned(prover, cap, reference)[1:]] if reference > 0 else []
    trials = [each for each in (plain, *(prover.trial(plan, cap, level) for plan in tuned)) if each is not None]
    if not trials:
        raise NoOptimum(Outcome.FAILED)
    best = min(trials, key=lambda trial: trial.loss)
    yield improved(prover, best, cap, None) if best.loss > 0 else best


def _tuned(prover: Prover, cap: Floats, reference: float) -> list[_Found]:
    """The plain plan, and a better one if there is one, each searched at the reference loss."""
    plain = _search(prover, prover.plain, cap, reference)
    if plain.binding is None or plain.trial.level == 0:
        return [plain]
    best = improved(prover, plain.binding, cap, reference)
    if best is plain.binding:
        return [plain]
    try:
        found = _search(prover, best.plan, cap, reference, min(prover.level(best, cap, reference), GROWTH * best.level))
    except NoOptimum:
        return [plain]
    return [plain, found] if found.trial.level > plain.trial.level else [plain]


def _search(prover: Prover, plan: Plan, cap: Floats, allowed: float, guess: float = 0.0, floor: float = 0.0) -> _Found:
    """The highest level that the plan proves, from a guess. Up to ``floor`` it is known to hold."""
    far = max(_HIGHEST / min(prover.unit_pressure or 1, 1), floor)
    highest = min(float(cap[prover.scale > 0].max(initial=0.0)), far)
    level, binding, back_offs = min(max(guess or _FIRST_LEVEL, floor), highest), None, list(BACK_OFFS)
    for _ in range(_MOST_NEWTON_STEPS):
        trial = prover.trial(plan, cap, level)
        if trial is not None and (meets := max(prover.level(trial, cap, allowed), floor)) < highest:
            highest, binding = meets, trial
        if trial is not None and trial.proves(allowed):
            if level >= highest * (1 - _REACHED):
                return _Found(trial, binding)
            level = min(highest, GROWTH * level)
        elif highest < level * (1 - _REACHED):
            level = highest
        elif back_offs:  # on the edge of having a certificate at all, rounding may leave none
            cap = np.minimum(cap, level) * (1 - back_offs[0]) if level <= floor else cap
            level = highest = min(level, highest) * (1 - back_offs.pop(0))
            floor = min(floor, level)
        else:
            break
    raise NoOptimum(Outcome.FAILED)
