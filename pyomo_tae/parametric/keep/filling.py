"""Shrink a box until it holds no known witness. This takes LPs, and no MILP unless integers are free.

The faces move outward at one pace, as in `boxes/filling.py`. The *level* of a face is how far it has come, in units
of its scale. A witness stops the faces that it touches, and the others go on. A witness at a lower level undoes the
stops above it, since those were found in a box that was too large.

Invariant: each stop has a witness, no further out on its face than the stop's level says. As a rule that is just past
the face, and only then is the end exact.
"""

from typing import NamedTuple

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.lp.events import LOSS
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.parametric.keep.witnesses import JUST_PAST, Comparison, Edge, Judge, Path

Face = tuple[int, int]  # 0 for a lower end and 1 for an upper one, and the datum

_MOST_STOPS_A_FACE = 60


class FaceStop(NamedTuple):
    """The promise fails at the ``witness``, which lies no further out on this face than the ``level``."""

    witness: Comparison
    level: float
    is_shared: bool = False  # the witness is past other faces too, so this one alone might go on


class Filling:
    """The ``growing`` faces go from the level ``start``, which is proved, toward their ``cap``.

    The others stay at their cap. If they grow ``together``, the first stop ends them all.
    """

    def __init__(self, judge: Judge, cap: Floats, growing: Bools, start: float, together: bool) -> None:
        self._judge, self._worse_side, self._cap = judge, judge.optima.worse_side, cap
        self._growing, self._start, self._together = growing, start, together
        self.level = cap.copy()
        self.stops: dict[Face, FaceStop] = {}
        self._spare = _MOST_STOPS_A_FACE * (1 + int(growing.sum()))

    def avoid_known_rivals(self) -> None:
        """Try each witness where its slopes say that it does most harm, first those that would stop a face soonest."""
        while True:
            guesses = sorted(filter(None, map(self._guess, self._judge.witnesses)), key=lambda guess: guess[0])
            for _, point, witness in guesses:
                try:
                    tried = self._judge.at(point, witness.rival_choice)
                except NoOptimum:  # it was only a guess, and the proof will see to that point
                    continue
                if tried.fails:
                    self.exclude(tried)
                    break
            else:
                return

    def _guess(self, witness: Comparison) -> tuple[float, Floats, Comparison] | None:
        lo, hi, slope = -self.level[0], self.level[1], witness.slope
        corner = np.select([slope > 0, slope < 0], [hi, lo], np.clip(witness.point, lo, hi))
        if (endless := np.isinf(corner)).any():
            short = -min(float(witness.predicted(np.where(endless, 0.0, corner))), 0.0)
            corner[endless] = np.sign(slope[endless]) * (1 + self._start + 2 * short / np.abs(slope[endless]).sum())
        if witness.predicted(corner) <= (2 * self._judge.optima.noise if witness.event == LOSS else 0.0):
            return None
        path, furthest = self._path(corner)
        return path.crossing(witness, self._start, max(furthest, self._start)) or self._start, corner, witness

    def _path(self, point: Floats) -> tuple[Path, float]:
        grows = np.where(point > 0, self._growing[1], self._growing[0]) & (point != 0)
        return Path(point, grows), float(np.abs(point).max(where=grows, initial=0.0))

    def exclude(self, witness: Comparison) -> None:
        """FaceStop the faces that first meet this witness's rival, on the way from today's data to it."""
        path, furthest = self._path(witness.point)
        self._spare -= 1
        if furthest <= self._start or self._spare < 0:  # only rounding can put a witness into a box that is proved
            raise NoOptimum(Outcome.FAILED)
        edge = self._judge.edge(path, self._start, furthest, witness)
        undone = self._growing & (self.level > edge.level)
        stops = self._touched(path, edge)
        self.stops = {face: stop for face, stop in self.stops.items() if not undone[face]} | stops
        self.level = np.where(undone, np.minimum(self._cap, edge.level if self._together else np.inf), self.level)
        for face in stops:
            self.level[face] = edge.level
        known = self._judge.witnesses
        known[:] = [*(each for each in known if not _alike(each, edge.witness)), edge.witness]

    def _touched(self, path: Path, edge: Edge) -> dict[Face, FaceStop]:
        """The faces past each of which alone the promise fails, or else one of those that it takes together."""
        point, witness, sides = path.at(edge.level), edge.witness, np.sign(path.target)
        faces = [
            (int(sides[k] > 0), k) for k in np.flatnonzero(path.grows & (np.abs(path.target) > edge.level)).tolist()
        ]
        harmful = [face for face in faces if witness.slope[face[1]] * sides[face[1]] > 0]
        past = edge.level + JUST_PAST
        stops: dict[Face, FaceStop] = {}
        # The slopes miss a jump, as when the kept plan needs another choice. If they lead nowhere, the rest is tried.
        for face in sorted(faces, key=lambda face: face not in harmful):
            if stops and not edge.jumps and face not in harmful:
                break
            datum = face[1]
            is_clear = abs(witness.slope[datum]) * JUST_PAST > self._judge.optima.noise or witness.event != LOSS
            if self._worse_side[datum] and is_clear and face in harmful and not edge.jumps:  # the loss is linear in it
                stops[face] = FaceStop(witness, past)
                continue
            probe = np.where(np.arange(len(point)) == datum, sides * past, point)
            if (found := self._judge.at(probe, witness.rival_choice)).fails:
                stops[face] = FaceStop(found, past)
        if stops:
            return stops
        found = self._judge.at(path.at(past), witness.rival_choice)
        stop = (
            FaceStop(found, past) if found.fails else FaceStop(witness, float(np.abs(witness.point[path.grows]).max()))
        )
        for face in faces if len(faces) > 1 and not self._together else ():
            held_back = np.where(np.arange(len(point)) == face[1], point, path.at(past))
            if not self._judge.at(held_back, witness.rival_choice).fails:
                return {face: stop}
        faces = harmful if harmful and not edge.jumps else faces
        return dict.fromkeys(faces, stop._replace(is_shared=len(faces) > 1))


def _alike(a: Comparison, b: Comparison) -> bool:
    return a.rival_choice == b.rival_choice and np.array_equal(a.point, b.point)
