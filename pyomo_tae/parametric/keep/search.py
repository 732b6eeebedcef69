"""The ranges of the three methods, and of one datum at a time.

The filling proposes the largest box that holds no known witness, and the proof accepts it or finds another. The cube
comes first, then the method's box, and the one-at-a-time ends last. If the proof cannot decide, the box steps back.

Invariant: ``joint`` and each end in ``alone`` are proved, so the search can be cut short at any solve.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from pyomo_tae.boxes.methods import Method, half_widths
from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.parametric.keep.branching import Choice
from pyomo_tae.parametric.keep.filling import Face, FaceStop, Filling
from pyomo_tae.parametric.keep.proof import LITTLE_EFFORT, Proof
from pyomo_tae.parametric.keep.witnesses import Judge

_STEPS_BACK = (0.0, 2e-5, 5e-4)  # of the scale; an end is still exact after them
# Of the scale. Witnesses that cut off less than the first may go on without end, so the box steps back by the second.
_LITTLE_PROGRESS, _CREEPING = 2e-3, 1e-4
_HALVINGS = 4  # of the way from what is proved to a box that cannot be decided
_MANY, _FIRST_BAND, _BAND = 6, 0.01, 1.5  # monotone data; a level; the least ratio of two ceilings
_NEARBY = 0.1  # of the scale
_FAR = 16.0  # times the scale or what is proved: stands in for a face without end that cannot be decided


@dataclass
class ProvedBox:
    """The ``level`` of each face, and what stops it. Where ``unproved``, only the proof ends."""

    level: Floats
    unproved: Bools
    stops: dict[Face, FaceStop] = field(default_factory=dict)


class Search:
    """Each face is sought as far as its ``cap``. Those ``at_the_horizon`` have a cap only so that the search ends.

    ``tell`` is given what is being done, and the tolerance proved so far.
    """

    def __init__(self, judge: Judge, cap: Floats, at_the_horizon: Bools, tell: Callable[[str, float], None]) -> None:
        self._judge, self._worse_side, self._cap = judge, judge.optima.worse_side, cap
        self._at_the_horizon = at_the_horizon
        self._tell, self._doing = tell, ""
        self.proof = Proof(judge, lambda cell: tell(f"{self._doing}, cell {cell}", self.tolerance))
        self.cube, self.joint, self.alone = (
            ProvedBox(np.zeros(cap.shape), np.ones(cap.shape, dtype=bool)) for _ in range(3)
        )
        self.tolerance = 0.0

    def run(self, method: Method) -> None:
        """Raises `OutOfTime` at the deadline, and leaves all that is proved."""
        cap = self._cap
        self._doing = "the tolerance"
        cube = self._find_the_cube()
        if method.name != "wendell" and self.tolerance < np.inf:
            self._doing, self.joint = "the ranges", replace(cube, unproved=cap > cube.level)
            if method.name == "maximal":
                self._fill()
            else:
                self._expand(cube, method)
        faces = [(side, k) for k in range(cap.shape[1]) for side in (0, 1)]
        for done, face in enumerate(faces):
            self._doing = f"one-at-a-time end {done + 1} of {len(faces)}"
            self._end_alone(face)

    def _find_the_cube(self) -> ProvedBox:
        """A small one comes first. Its solves are the easy ones, and a time limit then finds something proved."""
        cap = np.minimum(self._cap, self._cap.min(where=self._at_the_horizon, initial=np.inf))

        def keep(box: ProvedBox) -> None:
            self._keep_the_cube(replace(box, unproved=box.unproved | ((box.level >= _NEARBY) & (cap > _NEARBY))))

        small = self._settled(np.minimum(cap, _NEARBY), cap > 0, 0.0, True, keep, self.joint.level)
        if (small.level >= np.minimum(cap, _NEARBY)).all() and not small.stops and (cap > _NEARBY).any():
            self._settled(cap, cap > _NEARBY, _NEARBY, True, self._keep_the_cube, small.level)
        return self.cube

    def _keep_the_cube(self, box: ProvedBox) -> None:
        limited = box.unproved | self._at_the_horizon | (box.level < self._cap)
        self.cube, self.joint, self.tolerance = box, box, float(box.level.min(where=limited, initial=np.inf))

    def _fill(self) -> None:
        """The maximal box. A witness undoes all stops above it, so many faces go out in bands, each proved in turn."""
        cap, start, growth = self._cap, self.tolerance, _BAND
        needs_no_proof = np.array([self._worse_side > 0, self._worse_side < 0])
        in_bands, growing = np.count_nonzero(self._worse_side) > _MANY, cap > self.joint.level
        while growing.any():
            ceiling = max(growth * start, _FIRST_BAND) if in_bands and start < _FAR else np.inf
            band, before = np.where(needs_no_proof, cap, np.minimum(cap, ceiling)), self.joint

            def keep(box: ProvedBox, band: Floats = band, earlier: Bools = before.unproved & ~growing) -> None:
                self.joint = replace(box, unproved=box.unproved | earlier | ((box.level >= band) & (band < cap)))

            self._settled(band, growing, start, False, keep, before.level)
            growth = growth**2 if len(self.joint.stops) == len(before.stops) else _BAND
            start, growing = ceiling, growing & (self.joint.level >= band) & (band < cap)
            for face in self.joint.stops:
                growing[face] = False

    def _expand(self, cube: ProvedBox, method: Method) -> None:
        """Algorithm TAE: pin the corner at the cube's witness, and let the far faces grow together."""
        alpha, near = self.tolerance, np.zeros(self._cap.shape, dtype=bool)
        if alpha == 0 or not cube.stops:
            self.joint = cube
            return
        near[0, [k for side, k in cube.stops if side == 0]] = True
        near[1] = ~near[0]
        horizon = float(self._cap.min(where=self._at_the_horizon & ~near, initial=np.inf))

        def keep(box: ProvedBox) -> None:
            limited = ~near & (box.unproved | self._at_the_horizon | (box.level < self._cap))
            limit = float(box.level.min(where=limited, initial=np.inf))
            far = min(2 * half_widths(alpha, (alpha + limit) / 2, method)[-1] - alpha, limit)
            stops = cube.stops | (box.stops if far >= limit else {})
            self.joint = ProvedBox(
                np.where(near, cube.level, np.minimum(box.level, far)), box.unproved | cube.unproved, stops
            )

        self._settled(np.where(near, cube.level, np.minimum(self._cap, horizon)), ~near, alpha, True, keep, cube.level)

    def _end_alone(self, face: Face) -> None:
        only = np.zeros(self._cap.shape, dtype=bool)
        only[face] = True

        def keep(box: ProvedBox) -> None:
            self.alone.level[face], self.alone.unproved[face] = box.level[face], box.unproved[face]
            self.alone.stops |= box.stops

        proved = np.where(only, self.joint.level, 0.0)
        if proved[face] >= self._cap[face] or self._worse_side[face[1]] == 1 - 2 * face[0]:
            keep(ProvedBox(self._cap, ~only))
        else:
            self._settled(np.where(only, self._cap, 0.0), only, float(proved[face]), True, keep, proved)

    def _exhaust(self, filling: Filling, rival: Choice | None, cap: Floats, proved: Floats) -> None:
        """Witnesses that lie along an edge of a rival's feasibility each cut off very little. So seek deeper ones."""
        back = _LITTLE_PROGRESS
        with suppress(NoOptimum):
            while rival is not None and back > _CREEPING / 2:
                level = np.maximum(_stepped_back(cap, back, filling.level), proved)
                if (level == proved).all() or not (witness := self.proof.witness_in(level, LITTLE_EFFORT, rival)):
                    back /= 4
                else:
                    filling.exclude(witness)
                    back *= 2

    def _settled(
        self,
        cap: Floats,
        growing: Bools,
        start: float,
        together: bool,
        keep: Callable[[ProvedBox], None],
        proved: Floats,
    ) -> ProvedBox:
        """The largest box that can be proved, from the one that is. ``keep`` is given each box that is proved."""
        earlier = {} if together else self.joint.stops
        inherited = {face: stop for face, stop in earlier.items() if not (stop.is_shared and growing[face])}
        growing = growing.copy()
        for face in inherited:
            growing[face] = False
        filling = Filling(self._judge, np.where(growing | together, cap, proved), growing, start, together)

        def largest(shrink: Callable[[Floats], Floats], effort: float) -> Floats:
            creeping, slow_rounds = np.zeros(cap.shape, dtype=bool), Counter[Choice | None]()
            while True:
                filling.avoid_known_rivals()
                level = np.maximum(shrink(filling.level - _CREEPING * (creeping & (filling.level < cap))), proved)
                if (level == proved).all() or (witness := self.proof.witness_in(level, effort)) is None:
                    return level
                filling.exclude(witness)
                rival = witness.rival_choice
                slow_rounds[rival] += bool(np.all(filling.level >= level - _LITTLE_PROGRESS))
                if slow_rounds[rival] > 1:
                    creeping |= filling.level < level
                    self._exhaust(filling, rival, cap, proved)

        def kept(level: Floats, unproved: Bools) -> ProvedBox:
            keep(box := ProvedBox(level, unproved, inherited | filling.stops))
            return box

        for back in _STEPS_BACK:
            # With a datum in both the costs and the bounds, a proof mostly needs some room at the edge.
            effort = LITTLE_EFFORT if self.proof.has_data_of_both and back < _STEPS_BACK[-1] else 1.0
            with suppress(NoOptimum):
                return kept(largest(partial(_stepped_back, cap, back), effort), np.zeros(cap.shape, dtype=bool))
            if self.proof.was_too_long:
                break
        box, share = kept(proved, growing & (filling.level > proved)), 0.5
        for _ in range(_HALVINGS):
            try:
                level = largest(partial(_toward, proved, share), LITTLE_EFFORT)
            except NoOptimum:
                share /= 4
                continue
            proved = level
            box = kept(level, growing & (filling.level > level))
        return box


def _stepped_back(cap: Floats, back: float, level: Floats) -> Floats:
    """A cap is no edge of the promise, so nothing is gained by stepping back from it."""
    return level - back * (level < cap)


def _toward(proved: Floats, share: float, level: Floats) -> Floats:
    endless = np.isinf(proved)
    start = np.where(endless, 0.0, proved)
    return np.where(endless, np.inf, start + share * (np.minimum(level, _FAR * np.maximum(start, 1.0)) - start))
