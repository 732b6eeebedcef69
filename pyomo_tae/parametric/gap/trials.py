"""Try a box against a certificate: the loss that it proves, and a tangent to that loss."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.boxes.polyhedron import Polyhedron, stack
from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Bools, Floats, Ints, from_triplets, sums
from pyomo_tae.lp.events import NO_ENTITY
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.parametric.cuts import FORGIVEN
from pyomo_tae.parametric.gap.frontier import corners
from pyomo_tae.parametric.gap.proof import Evidence, Proof
from pyomo_tae.parametric.warm import Solved

_MARGIN = 1e-13  # of a tangent's terms, which may be thousands: aiming this far inside keeps rounding from crossing it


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

    def proves(self, allowed: float) -> bool:
        return self.loss <= allowed * (1 + FORGIVEN)

    def room(self, allowed: float) -> float:
        return (self.credit + (0.0 if self.slack is None else allowed)) * (1 - _MARGIN)

    def shrunk_to(self, allowed: float) -> "Trial | None":
        """A box that is proved by this trial alone: the loss is convex and 0 today, so it shrinks with the box."""
        if self.slack is None or self.proves(allowed):
            return None if self.slack is None else self
        share = allowed / self.loss * (1 - FORGIVEN)
        return replace(self, level=share * self.level, reach=share * self.reach, slack=share * self.slack)


class Prover:
    """For the ``data`` of one region. If ``lossless``, no loss at all will be allowed.

    Each trial is shown to ``watch``, so that a search which is cut short loses nothing.
    """

    def __init__(self, proof: Proof, study: Study, data: Bools, lossless: bool) -> None:
        self._proof, self.study, self.lossless = proof, study, lossless
        self.watch: Callable[[Trial], None] = lambda _: None
        self.scale = np.tile(np.where(data & (study.room > 0).any(axis=0), study.scale, 0.0), 2)
        self._starts: dict[int, Solved] = {}

        routes, can_own = proof.routes, proof.routes.can_own & data & (not lossless)
        self._hopeless = proof.hopeless(routes.pressure(0.5 * can_own, 1.0 * np.tile(data, 2)) > 0, lossless)
        through, own = ((price > 0).reshape(2, -1) for price in routes.prices(1.0 * self._hopeless))
        # A datum goes the way on which fewer of its faces are stopped, and both ways only if that stops no more.
        owned = can_own & (own.sum(axis=0) < through.sum(axis=0))
        self.tunable = can_own & (own == through).all(axis=0)
        self.stopped = np.where(owned, own, through).reshape(-1) & (self.scale > 0)
        self.plain = Plan(1.0 * owned, np.zeros(0, dtype=np.int64))
        self.unit_pressure = float(routes.pressure(self.plain.share, self.scale).max(initial=0.0))

    def trial(self, plan: Plan, cap: Floats, level: float) -> Trial | None:
        """The worst of the heavy data's corners, with the slack that they all leave. None if a solve fails."""
        count, reach = len(plan.share), np.minimum(cap, level) * self.scale
        heavy = np.tile(np.isin(np.arange(count), plan.heavy), 2)
        pressure = self._proof.routes.pressure(plan.share, reach * ~heavy)
        solves: list[tuple[float, Evidence, Floats]] = []
        slack = np.full(len(pressure), np.inf)
        for number, corner in corners(reach.reshape(2, count)[:, plan.heavy]):
            start = self._starts.get(number, self._starts.get(number - 1))
            found = self._proof.bound(pressure, start, sums(plan.heavy, corner, count))
            parallel.checkpoint()
            if found is None:
                return None
            gain = self._gain(found.solved) * heavy if len(plan.heavy) else np.zeros(2 * count)
            if found.slack is None:
                return self._priced(plan, level, reach, found, gain, None)
            self._starts[number], slack = found.solved, np.minimum(slack, found.slack)
            solves.append((float(found.weight @ pressure + gain @ reach) - found.credit, found, gain))
        _, worst, gain = max(solves, key=lambda each: each[0])
        self.watch(trial := self._priced(plan, level, reach, worst, gain, slack))
        return trial

    def tolerance(self, trial: Trial) -> float:
        """The half-width of the largest cube within the trial's box."""
        whole = self.study.cap.reshape(-1) * np.where(self.scale > 0, self.scale, 1.0)
        short = (self.scale > 0) & (trial.reach < whole)
        return float((trial.reach[short] / self.scale[short]).min(initial=np.inf))

    def _gain(self, solved: Solved) -> Floats:
        """What a unit of each face of a cost gains on the solved move."""
        move = solved.ray if solved.move is None else solved.move
        assert move is not None
        rate = self.study.directions.cost.T @ move[: self.study.vertex.lp.n]
        return np.maximum(np.concatenate([rate, -rate]), 0.0)

    def _priced(
        self, plan: Plan, level: float, reach: Floats, found: Evidence, gain: Floats, slack: Floats | None
    ) -> Trial:
        through, own = self._proof.routes.prices(found.weight)
        share = np.tile(plan.share, 2)
        price = (1 - share) * through + share * own
        for faces in (plan.heavy, plan.heavy + len(plan.share)):
            price[faces] = gain[faces]
        return Trial(plan, level, reach, price, found.credit, slack, (through, own), found.solved)

    def level(self, trial: Trial, cap: Floats, allowed: float) -> float:
        """The level at which the faces, each up to its cap, meet the trial's tangent."""
        weight, room = trial.price * self.scale, trial.room(allowed)
        at = np.flatnonzero(weight > 0)
        at = at[np.argsort(cap[at], kind="stable")] if np.isfinite(cap[at]).any() else at
        ends, weight = cap[at], weight[at]
        moving = np.cumsum(weight[::-1])[::-1]
        used = np.concatenate([[0.0], np.cumsum(weight * ends)[:-1]])[: len(at)]
        levels = np.maximum(room - used, 0.0) / moving
        return float(next(iter(levels[levels < ends * (1 - _MARGIN)]), np.inf))

    def polyhedron(self, trial: Trial) -> tuple[Polyhedron, Ints]:
        """The changes that lose no more than the trial's box, and the entity of each row."""
        assert trial.slack is not None
        heavy, count = trial.plan.heavy, len(trial.plan.share)
        share = np.where(np.isin(np.arange(count), heavy), np.nan, trial.plan.share)
        rows = self._proof.routes.polyhedron(share, np.where(self._hopeless, 0.0, trial.slack))
        sides = np.repeat([-1.0, 1.0], len(heavy))
        ends = from_triplets(sides, np.arange(len(sides)), np.tile(heavy, 2), (len(sides), count))
        box = Polyhedron.from_matrix(ends, trial.reach.reshape(2, count)[:, heavy].reshape(-1))
        return stack(rows, box), np.concatenate([self._proof.entity, np.full(len(sides), NO_ENTITY)])
