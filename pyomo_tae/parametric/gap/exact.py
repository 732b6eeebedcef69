"""Few data: the true ranges of an allowed loss.

The loss is convex, so a box is inside the region if its corners are, and if the loss does not grow along
its infinite faces. Each solve gives a row that the whole region obeys. So: fit the box into the rows known,
solve at its corners, and repeat until no corner yields a row that the box breaks.

The cube comes first, then the method's box, and the far one-at-a-time ends last, since far solves are the
hard ones. Where a solve fails, only the faces that asked for it step back.

Invariant: ``proved`` is a box all of whose corners have passed, and each end in ``alone`` has passed too.
So the search can be cut short at any solve.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.corners import corner_count, corners
from pyomo_tae.boxes.methods import Method, fit
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron
from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse
from pyomo_tae.lp.events import LOSS_UNPROVED
from pyomo_tae.lp.highs import NoOptimum, Outcome
from pyomo_tae.parametric.gap.outer import OuterApproximation

UNPROVED = -2  # in place of the row that ends a one-at-a-time range, where none is known

_NEARBY = 0.5  # of the scale: where a search first looks
_RETREAT = 8.0  # times the scale or what is proved: the furthest that a face goes after a failed solve
_MOST_FAILURES = 6  # in the search for the box, since each has run through every way of retrying


class ExactSearch:
    """Arrays have the lower faces in row 0 and the upper ones in row 1. ``cap`` is in units of the ``scale``.

    ``tell`` is given what is being done, and the tolerance proved so far.
    """

    def __init__(
        self, outer: OuterApproximation, scale: Floats, cap: Floats, tell: Callable[[str, float], None]
    ) -> None:
        self._outer, self._scale, self._cap, self._tell = outer, scale, cap, tell
        self._endless = np.isinf(outer.known)  # the basis holds without end that way, so these need no solve
        self.proved: Floats = np.where(self._endless, np.inf, 0.0)
        self.tolerance, self.failures = 0.0, 0
        self._failed_at: Floats = np.full(cap.shape, np.inf)  # how far each face may still go, after a failure
        self._settled: tuple[Floats, Floats, Ints] | None = None  # the rows, once the box in them is proved
        self.alone, self.alone_row = outer.known.copy(), np.where(self._endless, NO_ROW, UNPROVED)

    def run(self, method: Method) -> None:
        """Raises `OutOfTime` at the deadline, and leaves all that is proved."""
        outer, cube = self._outer, Method("wendell")
        with suppress(NoOptimum):
            self._settle(cube, "the tolerance", horizon=_NEARBY)
            self._settle(cube, "the tolerance")
            if method.name != cube.name:
                self._settle(method, "the ranges")
            self._settled = outer.G, outer.s, outer.event
        self.alone = np.maximum(self.alone, self.proved)
        for done, (k, side) in enumerate(np.ndindex(len(self._scale), 2)):
            self._tell(f"one-at-a-time end {done + 1} of {self.alone.size}", self.tolerance)
            axis, proved = self._axis(side, k), float(self.alone[side, k])
            try:
                found = outer.reach(axis, proved, max(_NEARBY * float(self._scale[k]), 2 * proved) or np.inf)
            except NoOptimum:
                found, self.failures = (max(proved, outer.passed_along(axis)), UNPROVED), self.failures + 1
            self.alone[side, k], self.alone_row[side, k] = found

    @property
    def is_exact(self) -> bool:
        """Whether the box in `rows` is the true one."""
        return self._settled is not None and bool(np.isinf(self._failed_at).all())

    def rows(self) -> tuple[Sparse, Floats, Ints]:
        """``G``, ``s`` and the events of a polyhedron in which the method's box is proved."""
        outer = self._outer
        G, s, event = self._settled or (outer.G, outer.s, outer.event)
        return _within(G, s, event, self.proved if self._settled is None else self._failed_at)

    def _settle(self, method: Method, what: str, horizon: float = np.inf) -> None:
        """Add rows until the method's box in them, as far as the ``horizon``, is inside the region."""
        outer, first = self._outer, 0
        while True:
            G, s, _ = _within(outer.G, outer.s, outer.event, self._failed_at)
            box = fit(Polyhedron.from_matrix(G, s), self._scale, self._cap.reshape(-1), method)
            reach = np.where(self._endless, np.inf, np.minimum(box.level.reshape(2, -1), horizon) * self._scale)
            if not all(self._passes_along(side, k, reach) for side, k in np.argwhere(np.isinf(reach))):
                continue
            # The corner that failed last is the likeliest to fail again.
            for done, (number, corner) in enumerate(corners(reach, first)):
                self._tell(f"{what}, corner {done + 1:,} of {corner_count(reach):,}", self.tolerance)
                if not self._passes(outer.holds_at, corner, np.array([corner < 0, corner > 0]), reach):
                    first = number
                    break
            else:
                self.proved, self.tolerance = reach, max(self.tolerance, min(box.tolerance, horizon))
                return

    def _axis(self, side: int, k: int) -> Floats:
        return np.where(np.arange(len(self._scale)) == k, 2.0 * side - 1, 0.0)

    def _passes_along(self, side: int, k: int, reach: Floats) -> bool:
        axis = self._axis(side, k)
        return self._passes(self._outer.holds_along, axis, np.array([axis < 0, axis > 0]), reach)

    def _passes(self, holds: Callable[[Floats], bool], change: Floats, faces: Bools, reach: Floats) -> bool:
        """If the solve fails, the furthest of these faces step back toward what is proved."""
        try:
            return holds(change)
        except NoOptimum:
            self.failures += 1
        new = faces & (reach > self.proved) & (self._scale > 0)
        if self.failures > _MOST_FAILURES or not new.any():
            raise NoOptimum(Outcome.FAILED)
        level = np.where(new, reach / np.where(self._scale > 0, self._scale, 1.0), 0.0)
        nearer = np.minimum((reach + self.proved) / 2, _RETREAT * np.maximum(self.proved, self._scale))
        self._failed_at = np.where(np.isclose(level, level.max()) & new, nearer, self._failed_at)
        return False


def _within(G: Floats, s: Floats, event: Ints, reach: Floats) -> tuple[Sparse, Floats, Ints]:
    """These rows, and one more for each finite face of this box, beyond which nothing is proved."""
    finite, axes = np.isfinite(reach).reshape(-1), np.eye(G.shape[1])
    rows = sp.csr_array(np.vstack([G, np.vstack([-axes, axes])[finite]]))
    return rows, np.append(s, reach.reshape(-1)[finite]), np.append(event, np.full(finite.sum(), LOSS_UNPROVED))
