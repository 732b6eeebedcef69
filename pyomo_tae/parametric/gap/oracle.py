"""Solve a certificate for a box: the loss that it proves, and a tangent to that loss.

Under one decision rule, the certificate's loss is a convex function of the reach of the faces, and is 0 at 0.

Invariant: a `Tangent` lies below that function everywhere, and touches it at its own box. So its ``loss`` is proved
for that box, and the rule proves no box that the tangent puts above the allowed loss.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pyomo_tae.boxes.corners import corners
from pyomo_tae.boxes.polyhedron import Polyhedron, stack
from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Floats, Ints, from_triplets, sums
from pyomo_tae.lp.events import NO_ENTITY
from pyomo_tae.lp.inverse.tableau import Inverse, Tableau
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.parametric.cuts import FORGIVEN
from pyomo_tae.parametric.gap.certificate import Certificate, Minorant
from pyomo_tae.parametric.gap.cost_certificate import CostCertificate
from pyomo_tae.parametric.gap.rhs_certificate import RhsCertificate
from pyomo_tae.parametric.warm import Solved, Warm

_MARGIN = 1e-13  # of a tangent's terms, which may be thousands: aiming this far inside keeps rounding from crossing it


@dataclass(frozen=True)
class DecisionRule:
    """The ``share`` of each datum that is taken directly. The ``enumerated`` data are solved at their corners."""

    share: Floats
    enumerated: Ints


@dataclass(frozen=True)
class Tangent:
    """At one box. Under this rule, the certificate's loss for any box is at least ``gradient @ reach - offset``."""

    rule: DecisionRule
    level: float
    reach: Floats
    gradient: Floats
    offset: float
    slack: Floats | None  # of each row, at no further loss; None for a ray
    gradient_by_way: tuple[Floats, Floats]  # through the tableau, and directly
    solved: Solved

    @property
    def loss(self) -> float:
        return np.inf if self.slack is None else max(float(self.gradient @ self.reach) - self.offset, 0.0)

    def proves(self, allowed: float) -> bool:
        return self.loss <= allowed * (1 + FORGIVEN)

    def limit(self, allowed: float) -> float:
        """The most that ``gradient @ reach`` may be in a box that the rule proves."""
        return (self.offset + (0.0 if self.slack is None else allowed)) * (1 - _MARGIN)

    def shrunk_to(self, allowed: float) -> "Tangent | None":
        """A box that is proved by this solve alone: the loss is convex and 0 today, so it shrinks with the box."""
        if self.slack is None or self.proves(allowed):
            return None if self.slack is None else self
        share = allowed / self.loss * (1 - FORGIVEN)
        return replace(self, level=share * self.level, reach=share * self.reach, slack=share * self.slack)


class Setup:
    """The certificate of the costs or of the bounds, and what follows from it before any box is tried.

    If ``lossless``, no loss at all will be allowed. It is the same whichever question forms it, so they may share it.
    """

    def __init__(self, study: Study, of_costs: bool, lossless: bool, solved: Tableau | None = None) -> None:
        vertex, inverse = study.vertex, Inverse(study.vertex.basis.factor, study.max_entries)
        certificate: Certificate
        if of_costs:
            data, certificate = study.moves_costs, CostCertificate(vertex, inverse, study.directions.cost, solved)
        else:
            data, certificate = study.moves_bounds, RhsCertificate(vertex, inverse, study.directions, solved)
        self.certificate, self.study, self.lossless = certificate, study, lossless
        self.scale = np.tile(np.where(data & study.can_move, study.scale, 0.0), 2)

        recourse, can_be_direct = certificate.recourse, certificate.recourse.can_be_direct & data & (not lossless)
        self.always_tight = certificate.always_tight(
            recourse.protection(0.5 * can_be_direct, 1.0 * np.tile(data, 2)) > 0, lossless
        )
        through, direct = ((gradient > 0).reshape(2, -1) for gradient in recourse.gradients(1.0 * self.always_tight))
        # A datum goes the way on which fewer of its faces are stopped, and both ways only if that stops no more.
        taken_directly = can_be_direct & (direct.sum(axis=0) < through.sum(axis=0))
        self.tunable = can_be_direct & (direct == through).all(axis=0)
        self.stopped = np.where(taken_directly, direct, through).reshape(-1) & (self.scale > 0)
        self.plain = DecisionRule(1.0 * taken_directly, np.zeros(0, dtype=np.int64))
        self.unit_protection = float(recourse.protection(self.plain.share, self.scale).max(initial=0.0))


class Oracle:
    """The solves of one question. Each tangent is shown to ``watch``, so that a search cut short loses nothing."""

    def __init__(self, setup: Setup, warm: Warm) -> None:
        self.setup, self.study, self.scale, self._certificate = setup, setup.study, setup.scale, setup.certificate
        self.watch: Callable[[Tangent], None] = lambda _: None
        self._warm = warm
        self._starts: dict[int, Solved] = {}

    def at(self, rule: DecisionRule, cap: Floats, level: float) -> Tangent | None:
        """The worst of the enumerated data's corners, with the slack that they all leave. None if a solve fails."""
        count, reach = len(rule.share), np.minimum(cap, level) * self.scale
        enumerated = np.tile(np.isin(np.arange(count), rule.enumerated), 2)
        protection = self._certificate.recourse.protection(rule.share, reach * ~enumerated)
        solves: list[tuple[float, Minorant, Floats]] = []
        slack = np.full(len(protection), np.inf)
        for number, corner in corners(reach.reshape(2, count)[:, rule.enumerated]):
            start = self._starts.get(number, self._starts.get(number - 1))
            found = self._certificate.bound(self._warm, protection, start, sums(rule.enumerated, corner, count))
            parallel.checkpoint()
            if found is None:
                return None
            gain = self._gain(found.solved) * enumerated if len(rule.enumerated) else np.zeros(2 * count)
            if found.slack is None:
                return self._tangent(rule, level, reach, found, gain, None)
            self._starts[number], slack = found.solved, np.minimum(slack, found.slack)
            solves.append((float(found.weight @ protection + gain @ reach) - found.offset, found, gain))
        _, worst, gain = max(solves, key=lambda each: each[0])
        self.watch(tangent := self._tangent(rule, level, reach, worst, gain, slack))
        return tangent

    def tolerance(self, tangent: Tangent) -> float:
        """The half-width of the largest cube within the tangent's box."""
        whole = self.study.cap.reshape(-1) * np.where(self.scale > 0, self.scale, 1.0)
        short = (self.scale > 0) & (tangent.reach < whole)
        return float((tangent.reach[short] / self.scale[short]).min(initial=np.inf))

    def _gain(self, solved: Solved) -> Floats:
        """What a unit of each face of a cost gains on the solved move."""
        move = solved.ray if solved.move is None else solved.move
        assert move is not None
        rate = self.study.directions.cost.T @ move[: self.study.vertex.lp.n]
        return np.maximum(np.concatenate([rate, -rate]), 0.0)

    def _tangent(
        self, rule: DecisionRule, level: float, reach: Floats, found: Minorant, gain: Floats, slack: Floats | None
    ) -> Tangent:
        through, direct = self._certificate.recourse.gradients(found.weight)
        share = np.tile(rule.share, 2)
        gradient = (1 - share) * through + share * direct
        for faces in (rule.enumerated, rule.enumerated + len(rule.share)):
            gradient[faces] = gain[faces]
        return Tangent(rule, level, reach, gradient, found.offset, slack, (through, direct), found.solved)

    def level(self, tangent: Tangent, cap: Floats, allowed: float) -> float:
        """The level at which the faces, each up to its cap, meet the tangent."""
        weight, limit = tangent.gradient * self.scale, tangent.limit(allowed)
        at = np.flatnonzero(weight > 0)
        at = at[np.argsort(cap[at], kind="stable")] if np.isfinite(cap[at]).any() else at
        ends, weight = cap[at], weight[at]
        moving = np.cumsum(weight[::-1])[::-1]
        used = np.concatenate([[0.0], np.cumsum(weight * ends)[:-1]])[: len(at)]
        levels = np.maximum(limit - used, 0.0) / moving
        return float(next(iter(levels[levels < ends * (1 - _MARGIN)]), np.inf))

    def polyhedron(self, tangent: Tangent) -> tuple[Polyhedron, Ints]:
        """The changes that lose no more than the tangent's box, and the entity of each row."""
        assert tangent.slack is not None
        enumerated, count = tangent.rule.enumerated, len(tangent.rule.share)
        share = np.where(np.isin(np.arange(count), enumerated), np.nan, tangent.rule.share)
        rows = self._certificate.recourse.polyhedron(share, np.where(self.setup.always_tight, 0.0, tangent.slack))
        sides = np.repeat([-1.0, 1.0], len(enumerated))
        ends = from_triplets(sides, np.arange(len(sides)), np.tile(enumerated, 2), (len(sides), count))
        box = Polyhedron.from_matrix(ends, tangent.reach.reshape(2, count)[:, enumerated].reshape(-1))
        return stack(rows, box), np.concatenate([self._certificate.entity, np.full(len(sides), NO_ENTITY)])
