"""Many data: the largest box for which a certificate proves the loss allowed.

A certificate's loss is convex in the reach of the faces, and each solve gives a tangent to it. So Newton's
method finds the level at which the faces use up the allowed loss. Where a ray stops them first, only the
faces that it limits stop, and the others go on.

The decision rule is tuned by subgradient steps at a *reference* loss, and not at the allowed one. The rules to
choose from are then the same for every gap, so that the tolerance cannot fall as the gap grows. The effort goes by
the size of the LP, and not by the clock, so that results repeat.

Invariant: a box is returned only if a solve at that very box proved it. Tangents and tuning only choose where to solve.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.parametric.cuts import BACK_OFFS
from pyomo_tae.parametric.gap.oracle import DecisionRule, Oracle, Tangent

_FIRST_LEVEL = 0.01  # in units of the scale
_HIGHEST = 1e6  # the level, and the protection in equilibrated units, up to which the faces go while no row binds
_MOST_NEWTON_STEPS = 80
_REACHED = 1e-10  # of the highest level that the tangents leave: a proved one this near is not worth another solve
_GROWTH = 8.0  # the most by which one solve's level exceeds the last, since a far solve is slow
_EFFORT = 300_000  # entities times solves
_LEAST_ROUNDS, _MOST_ROUNDS = 4, 12
_DAMPING = 0.75  # the power by which the steps shrink; 0.5 and 1 did about as well on six LPs
_MOST_ENUMERATED = 4
_LARGE_SHARE = 0.04  # of the certificate's bound: a datum that accounts for more is worth doubling the solves


@dataclass(frozen=True)
class _Bracket:
    """The ``tangent`` proves its level, and ``binding`` shows that the rule proves no more."""

    tangent: Tangent
    binding: Tangent | None


def widest_proved(oracle: Oracle, allowed: float, reference: float, widest: bool) -> Tangent:
    """A box in which the loss is allowed.

    It holds the largest cube that can be proved, and if ``widest`` more where rays stop that.
    """
    cap = np.where(oracle.setup.stopped, 0.0, oracle.study.cap.reshape(-1))
    if oracle.setup.lossless or reference == 0:
        tried = [_search(oracle, oracle.setup.plain, cap, allowed)]
    else:
        tried = _tuned(oracle, cap, reference)
        if allowed != reference:
            guess = (allowed / reference) ** 0.5
            tried = [_search(oracle, each.tangent.rule, cap, allowed, guess * each.tangent.level) for each in tried]
    found = max(tried, key=lambda each: each.tangent.level)
    for _ in range(2 * _rounds(oracle) if widest else 0):
        if found.binding is None or (found.binding.slack is not None and not oracle.setup.lossless):
            break
        level = found.tangent.level
        cap = np.where(found.binding.gradient > 0, np.minimum(cap, level), cap)
        try:
            found = _search(oracle, found.tangent.rule, cap, allowed, 2 * level, floor=level)
        except NoOptimum:  # what is proved stands
            break
    return found.tangent


def falling_bounds(oracle: Oracle, level: float, tuned: Callable[[], list[DecisionRule]]) -> Iterator[Tangent]:
    """Bounds on the loss of the cube of this level: one from a single solve, and then the least that can be proved."""
    cap = oracle.study.cap.reshape(-1)
    if (oracle.setup.stopped & (cap > 0)).any():
        return
    if (plain := oracle.at(oracle.setup.plain, cap, level)) is not None:
        yield plain
    tangents = [each for each in (plain, *(oracle.at(rule, cap, level) for rule in tuned())) if each is not None]
    if not tangents:
        raise NoOptimum(Outcome.FAILED)
    best = min(tangents, key=lambda tangent: tangent.loss)
    yield _improved(oracle, best, cap, None) if best.loss > 0 else best


def tuned_rules(oracle: Oracle, reference: float) -> list[DecisionRule]:
    """A better rule than the plain one, if there is one. From a new oracle, it depends on nothing but the study."""
    return [each.tangent.rule for each in _tuned(oracle, oracle.study.cap.reshape(-1), reference)[1:]]


def _tuned(oracle: Oracle, cap: Floats, reference: float) -> list[_Bracket]:
    """The plain rule, and a better one if there is one, each searched at the reference loss."""
    plain = _search(oracle, oracle.setup.plain, cap, reference)
    if plain.binding is None or plain.tangent.level == 0:
        return [plain]
    best = _improved(oracle, plain.binding, cap, reference)
    if best is plain.binding:
        return [plain]
    try:
        found = _search(
            oracle, best.rule, cap, reference, min(oracle.level(best, cap, reference), _GROWTH * best.level)
        )
    except NoOptimum:
        return [plain]
    return [plain, found] if found.tangent.level > plain.tangent.level else [plain]


def _search(
    oracle: Oracle, rule: DecisionRule, cap: Floats, allowed: float, guess: float = 0.0, floor: float = 0.0
) -> _Bracket:
    """The highest level that the rule proves, from a guess. Up to ``floor`` it is known to hold."""
    far = max(_HIGHEST / min(oracle.setup.unit_protection or 1, 1), floor)
    highest = min(float(cap[oracle.scale > 0].max(initial=0.0)), far)
    level, binding, back_offs = min(max(guess or _FIRST_LEVEL, floor), highest), None, list(BACK_OFFS)
    only_rays = not guess
    for step in range(_MOST_NEWTON_STEPS):
        tangent = oracle.at(rule, cap, level)
        only_rays &= tangent is not None and tangent.slack is None
        if tangent is not None and (meets := max(oracle.level(tangent, cap, allowed), floor)) < highest:
            highest, binding = meets, tangent
        if tangent is not None and tangent.proves(allowed):
            if level >= highest * (1 - _REACHED):
                return _Bracket(tangent, binding)
            level = min(highest, _GROWTH * level)
        elif highest < level * (1 - _REACHED):
            # Solves at the edge of having an optimum are the slowest, so first prove something well inside it.
            level = highest / _GROWTH**2 if only_rays and step == 1 else highest
        elif back_offs:  # on the edge of having a certificate at all, rounding may leave none
            cap = np.minimum(cap, level) * (1 - back_offs[0]) if level <= floor else cap
            level = highest = min(level, highest) * (1 - back_offs.pop(0))
            floor = min(floor, level)
        else:
            break
    raise NoOptimum(Outcome.FAILED)


def _rounds(oracle: Oracle) -> int:
    return int(np.clip(_EFFORT / len(oracle.study.vertex.values), _LEAST_ROUNDS, _MOST_ROUNDS))


def _improved(oracle: Oracle, tangent: Tangent, cap: Floats, allowed: float | None) -> Tangent:
    """The best tangent found: of the highest level for this loss, or with None, of the least loss at its level.

    Each datum shifts toward the way that is cheaper at the last worst case, by ever smaller steps.
    """

    def merit(each: Tangent) -> float:
        if allowed is None:
            return -each.loss
        # The tangent overrates a rule that was tried far from its own level, and the chord from 0 underrates it.
        return (oracle.level(each, cap, allowed) + each.level * allowed / max(each.loss, allowed)) / 2

    def descended(tangent: Tangent, steps: int) -> list[Tangent]:
        tried = [tangent]
        for step in range(steps):
            through, direct = (
                (gradient * tangent.reach).reshape(2, -1).sum(axis=0) for gradient in tangent.gradient_by_way
            )
            advantage = np.where(
                oracle.setup.tunable, (through - direct) / np.where(through + direct > 0, through + direct, 1), 0.0
            )
            rule = replace(tangent.rule, share=np.clip(tangent.rule.share + advantage / (1 + step) ** _DAMPING, 0, 1))
            level = (
                tangent.level if allowed is None else min(oracle.level(tangent, cap, allowed), _GROWTH * tangent.level)
            )
            if not advantage.any() or (again := oracle.at(rule, cap, level)) is None:
                break
            tried.append(tangent := again)
        return tried

    best = max(descended(tangent, _rounds(oracle)), key=merit)
    enumerated = _worth_enumerating(oracle, best)
    if (
        len(enumerated)
        and (cornered := oracle.at(replace(best.rule, enumerated=enumerated), cap, best.level)) is not None
    ):
        return max([best, *descended(cornered, _rounds(oracle) // 2)], key=merit)
    return best


def _worth_enumerating(oracle: Oracle, tangent: Tangent) -> Ints:
    """The few costs that account for most of the certificate's bound, as capacities do."""
    gradient = (tangent.gradient * tangent.reach).reshape(2, -1).sum(axis=0) * oracle.study.moves_costs
    most = int(np.clip(np.log2(_EFFORT / len(oracle.study.vertex.values) / _LEAST_ROUNDS), 0, _MOST_ENUMERATED))
    largest = np.argsort(-gradient, kind="stable")[:most]
    return np.sort(largest[gradient[largest] > _LARGE_SHARE * gradient.sum()])
