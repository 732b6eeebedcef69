"""Many data: the largest box for which a certificate proves the loss allowed.

A certificate's loss is convex in the reach of the faces, and each solve gives a tangent to it. So Newton's
method finds the level at which the faces use up the allowed loss. Where a ray stops them first, only the
faces that press on it stop, and the others go on.

Which way each datum takes is tuned at a *reference* loss, and not at the allowed one. The certificates to
choose from are then the same for every gap, so that the tolerance cannot fall as the gap grows.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.boxes.polyhedron import Polyhedron, stack
from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Bools, Floats, Ints, from_triplets, sums
from pyomo_tae.lp.basis import NoOptimum
from pyomo_tae.lp.events import NO_ENTITY
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.study import Study
from pyomo_tae.parametric.cuts import BACK_OFFS
from pyomo_tae.parametric.gap.exact import corners
from pyomo_tae.parametric.gap.proof import Evidence, Proof
from pyomo_tae.parametric.warm import Solved

_ON_THE_EDGE = 1e-9  # of the terms of a loss: more than is allowed by this little is rounding
_FIRST_LEVEL, _GROWTH, _HIGHEST_LEVEL = 0.01, 8.0, 1e6  # in units of the scale: the levels tried while no row binds
_MOST_NEWTON_STEPS = 60
# The effort beyond the tolerance goes by the size of the LP, and not by the clock, so that results repeat.
_EFFORT = 300_000  # entities times solves
_LEAST_ROUNDS, _MOST_ROUNDS = 4, 12
_DAMPING = 0.75  # the power by which the tuning's steps shrink; 0.5 and 1 did about as well on six LPs
_MOST_HEAVY = 4
_HEAVY = 0.04  # of the certificate's price: a datum that accounts for more is worth doubling the solves


@dataclass(frozen=True)
class Plan:
    """The ``share`` of each datum that its own entities take. The ``heavy`` data are tried at their corners."""

    share: Floats
    heavy: Ints


@dataclass(frozen=True)
class Trial:
    """A box under one plan. Under it, the loss of any box is at least ``price @ reach - credit``."""

    plan: Plan
    level: float
    reach: Floats
    price: Floats
    credit: float
    slack: Floats | None  # of each row, at no further loss; None for a ray
    by_way: tuple[Floats, Floats]  # the price of each face through the tableau, and as its own
    solved: Solved

    @property
    def loss(self) -> float:
        return np.inf if self.slack is None else max(float(self.price @ self.reach) - self.credit, 0.0)

    def exceeds(self, allowed: float) -> bool:
        return float(self.price @ self.reach) * (1 - _ON_THE_EDGE) > self.room(allowed)

    def room(self, allowed: float) -> float:
        return self.credit + (0.0 if self.slack is None else allowed)


class Certifier:
    """For the ``data`` of one region. If ``lossless``, no loss at all will be allowed."""

    def __init__(self, proof: Proof, study: Study, data: Bools, lossless: bool) -> None:
        self._proof, self._study, self._lossless = proof, study, lossless
        self._scale = np.tile(np.where(data & (study.room > 0).any(axis=0), study.scale, 0.0), 2)
        self._cap = study.cap.reshape(-1)
        self._starts: dict[int, Solved] = {}
        self._rounds = int(np.clip(_EFFORT / len(study.vertex.values), _LEAST_ROUNDS, _MOST_ROUNDS))

        routes, count = proof.routes, len(data)
        everything = 1.0 * np.tile(data, 2)
        can_own = routes.can_own & data & (not lossless)
        pressed = routes.pressure(0.5 * can_own, everything) > 0
        self._hopeless = proof.hopeless(pressed, lossless)
        through, own = ((price > 0).reshape(2, count) for price in routes.prices(1.0 * self._hopeless))
        # A datum goes the way on which fewer of its faces are stopped, and both ways only if that stops no more.
        owned = can_own & (own.sum(axis=0) < through.sum(axis=0))
        self._tunable = can_own & (own == through).all(axis=0)
        self._stopped = np.where(owned, own, through).reshape(-1)
        self.plain = Plan(1.0 * owned, np.zeros(0, dtype=np.int64))

    def _trial(self, plan: Plan, cap: Floats, level: float) -> Trial | None:
        """The worst of the heavy data's corners, with the slack that they all leave."""
        routes, count, reach = self._proof.routes, len(plan.share), np.minimum(cap, level) * self._scale
        heavy = np.tile(np.isin(np.arange(count), plan.heavy), 2)
        pressure = routes.pressure(plan.share, reach * ~heavy)
        trials: list[tuple[float, Evidence, Floats]] = []
        slack = np.full(len(pressure), np.inf)
        for number, corner in corners(reach.reshape(2, count)[:, plan.heavy]):
            change = sums(plan.heavy, corner, count)
            found = self._proof.bound(pressure, self._starts.get(number, self._starts.get(number - 1)), change)
            parallel.checkpoint()
            if found is None:
                return None
            gain = self._gain(found.solved) * heavy if len(plan.heavy) else np.zeros(2 * count)
            if found.slack is None:
                return self._priced(plan, level, reach, found, gain, None)
            self._starts[number], slack = found.solved, np.minimum(slack, found.slack)
            trials.append((float(found.weight @ pressure + gain @ reach) - found.credit, found, gain))
        _, worst, gain = max(trials, key=lambda each: each[0])
        return self._priced(plan, level, reach, worst, gain, slack)

    def _gain(self, solved: Solved) -> Floats:
        """What a unit of each face of a cost gains on the solved move."""
        assert solved.move is not None
        rate = self._study.directions.cost.T @ solved.move[: self._study.vertex.lp.n]
        return np.maximum(np.concatenate([rate, -rate]), 0.0)

    def _priced(
        self, plan: Plan, level: float, reach: Floats, found: Evidence, gain: Floats, slack: Floats | None
    ) -> Trial:
        through, own = self._proof.routes.prices(found.weight)
        price = through + np.tile(plan.share, 2) * (own - through)
        for faces in (plan.heavy, plan.heavy + len(plan.share)):
            price[faces] = gain[faces]
        return Trial(plan, level, reach, price, found.credit, slack, (through, own), found.solved)

    def _level(self, trial: Trial, cap: Floats, allowed: float) -> float:
        """The level at which the faces, each up to its cap, meet the trial's tangent."""
        weight = trial.price * self._scale
        at = np.flatnonzero(weight > 0)
        at = at[np.argsort(cap[at], kind="stable")] if np.isfinite(cap[at]).any() else at
        ends, weight = cap[at], weight[at]
        moving = np.cumsum(weight[::-1])[::-1]
        used = np.concatenate([[0.0], np.cumsum(weight * ends)[:-1]])[: len(at)]
        levels = np.maximum(trial.room(allowed) - used, 0.0) / moving
        # Faces that an earlier tangent stopped may have used up just all of this one's room.
        spent = used > trial.room(allowed) * (1 + _ON_THE_EDGE)
        return float(next(iter(levels[(levels * (1 + _ON_THE_EDGE) < ends) | spent]), np.inf))

    def _search(self, plan: Plan, cap: Floats, allowed: float, guess: float, floor: float = 0.0) -> "_Found":
        """The highest level that the plan proves, from a guess. Up to ``floor`` it is known to hold."""
        highest = min(float(cap[self._scale > 0].max(initial=0.0)), max(_HIGHEST_LEVEL, floor))
        level, binding, back_offs = min(max(guess, floor), highest), None, list(BACK_OFFS)
        for _ in range(_MOST_NEWTON_STEPS):
            trial = self._trial(plan, cap, level)
            if trial is not None and (meets := max(self._level(trial, cap, allowed), floor)) < highest:
                highest, binding = meets, trial
            if trial is not None and trial.slack is not None and not trial.exceeds(allowed):
                if level >= highest * (1 - _ON_THE_EDGE):
                    return _Found(level, trial, binding)
                level = min(highest, _GROWTH * level)
            elif highest < level * (1 - _ON_THE_EDGE):
                level = highest
            elif back_offs:  # on the edge of having a certificate at all, rounding may leave none
                cap = np.minimum(cap, level) * (1 - back_offs[0]) if level <= floor else cap
                level = highest = level * (1 - back_offs.pop(0))
                floor = min(floor, level)
            else:
                break
        raise NoOptimum(Outcome.FAILED)

    @property
    def _first_cap(self) -> Floats:
        return np.where(self._stopped, 0.0, self._cap)

    def tuned(self, reference: float) -> list["_Found"]:
        """The plain plan, and a better one if there is one, each searched at the reference loss."""
        cap = self._first_cap
        plain = self._search(self.plain, cap, reference, _FIRST_LEVEL)
        if plain.binding is None or plain.level == 0:
            return [plain]
        best = self._improved(plain.binding, cap, reference, None)
        found = (
            plain
            if best.plan is plain.trial.plan
            else self._search(best.plan, cap, reference, self._level(best, cap, reference))
        )
        return [plain, found] if found.level > plain.level else [plain]

    def _improved(self, trial: Trial, cap: Floats, allowed: float, fixed_level: float | None) -> Trial:
        """Shift each datum toward the way that is cheaper at the last worst case, by ever smaller steps."""

        def merit(each: Trial) -> float:
            if fixed_level is not None:
                return -each.loss
            # The tangent overrates a plan that was tried far from its own level, and the chord from 0 underrates it.
            return (self._level(each, cap, allowed) + each.level * allowed / max(each.loss, allowed)) / 2

        best = trial
        for heavy_too in (False, True):
            if heavy_too:
                plan = replace(best.plan, heavy=self._heavy(best))
                if not len(plan.heavy) or (again := self._trial(plan, cap, best.level)) is None:
                    break
                trial = again
            for step in range(self._rounds // (1 + heavy_too)):
                through, own = ((price * trial.reach).reshape(2, -1).sum(axis=0) for price in trial.by_way)
                lean = np.where(self._tunable, (through - own) / np.where(through + own > 0, through + own, 1), 0.0)
                plan = replace(trial.plan, share=np.clip(trial.plan.share + lean / (1 + step) ** _DAMPING, 0, 1))
                level = fixed_level or min(self._level(trial, cap, allowed), _GROWTH * trial.level)
                if not lean.any() or (again := self._trial(plan, cap, level)) is None:
                    break
                trial = again
                best = trial if merit(trial) > merit(best) else best
        return best

    def _heavy(self, trial: Trial) -> Ints:
        """The few costs that account for most of the certificate's price, as capacities do."""
        price = (trial.price * trial.reach).reshape(2, -1).sum(axis=0) * self._study.moves_costs
        most = int(np.clip(np.log2(_EFFORT / len(self._study.vertex.values) / 4), 0, _MOST_HEAVY))
        dearest = np.argsort(-price, kind="stable")[:most]
        return np.sort(dearest[price[dearest] > _HEAVY * price.sum()])

    def region(self, allowed: float, reference: float, widest: bool) -> tuple[Polyhedron, Ints]:
        """A polyhedron in which the loss is allowed, and the entity of each row.

        It holds the largest cube that can be proved, and if ``widest`` more where rays stop that.
        """
        cap = self._first_cap
        tried = [] if self._lossless or reference == 0 else self.tuned(reference)
        if allowed != reference or not tried:
            starts = [(each.trial.plan, each.level * (allowed / reference) ** 0.5) for each in tried]
            tried = [
                self._search(plan, cap, allowed, guess or _FIRST_LEVEL) for plan, guess in starts or [(self.plain, 0)]
            ]
        found = max(tried, key=lambda each: each.level)
        for _ in range(2 * self._rounds if widest else 0):
            if found.binding is None or (found.binding.slack is not None and not self._lossless):
                break
            cap = np.where(found.binding.price > 0, np.minimum(cap, found.level), cap)
            try:
                found = self._search(found.trial.plan, cap, allowed, 2 * found.level or _FIRST_LEVEL, found.level)
            except NoOptimum:  # what is proved stands
                break
        return self._polyhedron(found.trial)

    def _polyhedron(self, trial: Trial) -> tuple[Polyhedron, Ints]:
        assert trial.slack is not None
        heavy, count = trial.plan.heavy, len(trial.plan.share)
        share = np.where(np.isin(np.arange(count), heavy), np.nan, trial.plan.share)
        rows = self._proof.routes.polyhedron(share, np.where(self._hopeless, 0.0, trial.slack))
        sides = np.repeat([-1.0, 1.0], len(heavy))
        ends = from_triplets(sides, np.arange(len(sides)), np.tile(heavy, 2), (len(sides), count))
        box = Polyhedron.from_matrix(ends, trial.reach.reshape(2, count)[:, heavy].reshape(-1))
        return stack(rows, box), np.concatenate([self._proof.entity, np.full(len(sides), NO_ENTITY)])

    def worst(self, level: float, reference: float) -> Trial | None:
        """The least bound that can be proved on the loss of the cube of this level; None if there is none."""
        if (self._stopped & (self._scale > 0) & (self._cap > 0)).any():
            return None
        plans = [each.trial.plan for each in self.tuned(reference)] if reference > 0 else [self.plain]
        trials = [trial for plan in plans if (trial := self._trial(plan, self._cap, level)) is not None]
        if not trials:
            raise NoOptimum(Outcome.FAILED)
        best = min(trials, key=lambda trial: trial.loss)
        return self._improved(best, self._cap, 0.0, level) if best.loss > 0 else best


@dataclass(frozen=True)
class _Found:
    """The ``trial`` proves the ``level``, and the tangent of ``binding`` shows that the plan proves no more."""

    level: float
    trial: Trial
    binding: Trial | None
