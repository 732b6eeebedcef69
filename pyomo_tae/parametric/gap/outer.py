"""An outer approximation of the region in which a few data lose no more than is allowed: Kelley's cutting planes.

Each solve gives a cut, and so a row that the whole region obeys. A point passes if its own solve shows an
allowed loss, or if convexity does: it lies between today's data and a point that has passed.

Invariant: the rows hold the true region, but for the ``margin`` and a step back by rounding at its very edge.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import INFEASIBLE, LOSS
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.parametric.cuts import BACK_OFFS, FORGIVEN, Cut, cut_along, cut_at
from pyomo_tae.parametric.warm import Solved, Warm

_KEPT_FOR_A_START = 200  # solves whose row breaks nothing are kept too, while they are this few
_ON_THE_EDGE = 1e-9  # of a row's terms: what is within this of it may be on either side for a solver
_SAME_END = 1e-13  # of a distance
_IN_LINE = 1e-15  # of their ratio: two changes that differ by no more are multiples of each other
_INSIDE = 1e-7  # of the way to a corner of a polygon that is only drawn
_MOST_ROWS = 20_000  # the search ends by itself in exact arithmetic; this ends it in any


class OuterApproximation:
    """For these data and this ``allowed`` loss. Its methods raise `NoOptimum` where a solve fails.

    The basis holds for each datum alone as far as ``known``, so that no solve is needed between those ends.
    A ``margin``, as a share of the allowed loss, is kept free in each row, and ends the search that much sooner.
    """

    def __init__(self, warm: Warm, directions: Directions, allowed: float, known: Floats, margin: float = 0.0) -> None:
        self._warm, self._directions, self._allowed, self._margin = warm, directions, allowed, margin
        self.known = known
        self.cuts: list[Cut] = []
        self.conflicts: dict[int, Ints] = {}  # by row, the entities that cannot hold together past it
        self._slacks: list[float] = []
        self._stepped_back: list[Floats] = []
        self._passed: dict[bytes, list[Floats]] = {}  # the points, by their signs
        self._passed_rays: set[bytes] = set()
        self._last: Cut | None = None

    @property
    def G(self) -> Floats:
        return np.array([cut.normal for cut in self.cuts]).reshape(-1, self._directions.count)

    @property
    def s(self) -> Floats:
        return np.array(self._slacks)

    @property
    def event(self) -> Ints:
        return np.array([cut.event for cut in self.cuts], dtype=np.int64)

    def holds_at(self, change: Floats) -> bool:
        """Whether the loss there is allowed. If not, there is now a row that says so."""
        if self._of_the_basis(change) <= 1 + BACK_OFFS[0] or self.passed_along(change) >= 1:
            return True
        cut = cut_at(self._warm, self._directions, change, self._start(change))
        parallel.checkpoint()
        if cut is None:
            raise NoOptimum(Outcome.FAILED)
        if cut.event != LOSS or cut.excess(change) > self._allowed * (1 + FORGIVEN) + cut.rounding(change):
            self._add(cut, beyond=change)
            return False
        if len(self.cuts) < _KEPT_FOR_A_START and cut.normal.any():
            self._add(cut)
        self._last = cut
        self._passed.setdefault(_signs(change), []).append(change)
        return True

    def passed_along(self, change: Floats) -> float:
        """The largest multiple of this change at which a solve has shown an allowed loss."""
        at = np.flatnonzero(change)
        if not (points := self._passed.get(_signs(change))):
            return 0.0
        ratios = np.array(points)[:, at] / change[at]
        least = ratios.min(axis=1)
        return float(least.max(where=np.ptp(ratios, axis=1) <= _IN_LINE * least, initial=0.0))

    def _of_the_basis(self, change: Floats) -> float:
        """Up to 1, the change is a mix of the known ends."""
        at = np.flatnonzero(change)
        with np.errstate(divide="ignore"):
            return float((np.abs(change[at]) / self.known[1 * (change[at] > 0), at]).sum())

    def _add(self, cut: Cut, beyond: Floats | None = None) -> None:
        """The row must leave out the point ``beyond`` it. If only rounding put that outside, it steps back."""
        slack = cut.slack + (cut.event == LOSS) * self._allowed * (1 - self._margin)
        if beyond is not None and (used := float(cut.normal @ beyond)) <= slack * (1 + _ON_THE_EDGE):
            repeats = sum(np.allclose(normal, cut.normal, rtol=_ON_THE_EDGE, atol=0) for normal in self._stepped_back)
            if used <= 0 or repeats >= len(BACK_OFFS):
                raise NoOptimum(Outcome.FAILED)
            slack = min(slack, used) * (1 - BACK_OFFS[repeats])
            self._stepped_back.append(cut.normal)
        if len(self.cuts) >= _MOST_ROWS:
            raise NoOptimum(Outcome.FAILED)
        if cut.event == INFEASIBLE:
            self.conflicts[len(self.cuts)] = cut.solved.conflict
        self.cuts.append(replace(cut, solved=Solved(cut.solved.outcome, basis=cut.solved.basis)))  # without its arrays
        self._slacks.append(slack)

    def holds_along(self, ray: Floats) -> bool:
        """Whether the loss never grows in this direction, from anywhere."""
        if self._of_the_basis(ray) == 0 or (key := ray.tobytes()) in self._passed_rays:
            return True
        cut = cut_along(self._warm, self._directions, ray, self._last.solved if self._last else None)
        if cut is None:
            raise NoOptimum(Outcome.FAILED)
        if cut.normal @ ray > _ON_THE_EDGE * (np.abs(cut.normal) @ np.abs(ray)):
            self._add(cut)
            return False
        if cut.event != LOSS:
            raise NoOptimum(Outcome.FAILED)
        self._passed_rays.add(key)
        return True

    def _start(self, change: Floats) -> Solved | None:
        """The known optimum that is best for this change, unless today's is."""
        known = [cut for cut in (*self.cuts, self._last) if cut is not None and cut.event == LOSS]
        best = max(known, key=lambda cut: cut.excess(change), default=None)
        return best.solved if best is not None and best.excess(change) >= 0 else None

    def reach(self, axis: Floats, proved: float, guess: float) -> tuple[float, int]:
        """How far the region goes along a unit vector, and the row that ends it.

        So much is ``proved``, by the basis or by a box that has passed. The first solve is at the ``guess``.
        """
        while proved < np.inf:
            rates = self.G @ axis
            reaches = np.where(rates > 0, self.s / np.where(rates > 0, rates, 1), np.inf)
            row = int(reaches.argmin()) if (rates > 0).any() else NO_ROW
            reach = np.inf if row == NO_ROW else float(reaches[row])
            # A solve nearby is much quicker than one far away, and mostly gives a better row.
            if guess < reach:
                self.holds_at(guess * axis)
                guess = np.inf
            elif reach <= proved * (1 + _SAME_END):  # the row is the basis's own, but for rounding
                self._slacks[row] = min(self._slacks[row], proved * float(rates[row]))
                return proved, row
            elif self.holds_along(axis) if row == NO_ROW else self.holds_at(reach * axis):
                return reach, row
        return np.inf, NO_ROW

    def outline(self) -> None:
        """For two data: add rows until the whole polygon is inside the region."""
        while True:
            points, rays = _generators(self.G, self.s)
            broken = [point for point in points if not self.holds_at(point)]
            if not broken and all(map(self.holds_along, rays)):
                return


def _signs(change: Floats) -> bytes:
    return np.sign(change).astype(np.int8).tobytes()


def _generators(G: Floats, s: Floats) -> tuple[list[Floats], list[Floats]]:
    """Points and rays of which the polygon ``G d <= s`` is the hull."""
    normals = np.vstack([G, np.eye(2)])  # the axes cut it into pieces that all have corners
    sides = np.concatenate([s, np.zeros(2)])
    pairs = np.array(list(combinations(range(len(sides)), 2)))
    a, b = normals[pairs[:, 0]], normals[pairs[:, 1]]
    terms = a[:, 0] * b[:, 1], a[:, 1] * b[:, 0]
    crossing = pairs[np.abs(terms[0] - terms[1]) > _ON_THE_EDGE * (np.abs(terms[0]) + np.abs(terms[1]))]
    points = np.linalg.solve(normals[crossing], sides[crossing][:, :, None])[:, :, 0]
    along = normals[:, ::-1] * [1, -1]
    rays = np.vstack([along, -along])

    def inside(vectors: Floats, slack: Floats) -> list[Floats]:
        fits = vectors @ G.T <= slack + _ON_THE_EDGE * (np.abs(vectors) @ np.abs(G).T)
        return list(np.unique(vectors[fits.all(axis=1)] + 0.0, axis=0))

    # A little inside, since two rows cross only to rounding.
    return [point * (1 - _INSIDE) for point in inside(points, s)], inside(rays, 0 * s)
