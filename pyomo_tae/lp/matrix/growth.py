"""Grow a box and its enclosure in turns.

Bisection finds the largest cube for which a fixed-point iteration verifies an enclosure. Then the enclosure is widened
as far as the box leaves room, the box is filled as far as the enclosure allows, and so on up a ladder of levels.

Invariant: after every step the box fits the conditions with the coefficients of the enclosure, keeps the multiplicands
within it, and leaves the basis regular. So the box is proved, though it need not be maximal.
"""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.boxes.filling import Faces, fill
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron
from pyomo_tae.common import parallel, progress
from pyomo_tae.common.arrays import Floats, Ints, Sparse
from pyomo_tae.lp.matrix.enclosure import IntervalSystem

_LOWEST_LEVEL, _HIGHEST_LEVEL = 1e-12, 1e3  # the cubes that are tried
_BISECTIONS = 16  # of the logarithm of that span, which leaves 0.05%
_MOST_ITERATIONS, _INFLATION = 40, 1 + 1e-4  # for an enclosure that a little more than holds its own image
_SPARED = 0.997  # of the largest cube: the rest of its room lets the enclosure grow for the other faces
_LEVELS = np.geomspace(1e-5, 10, 13)  # to which the faces are let go, one round each
_RESERVE = 0.05  # of each condition's slack, kept from the faces until the last round
_AHEAD = 1.25  # how much wider the enclosure is made than the next box is expected to need
_SHARE = 0.4  # of a row's free room: what one growth of the enclosure may take
_BACK_OFFS = 5  # after so many, a multiplicand that uses too much of a row does not grow at all
_ROUNDING = 1 + 1e-12  # protections that are summed in another order differ by this


@dataclass(frozen=True)
class Grown:
    """The level of each face, and the row of the enclosure that stopped it."""

    level: Floats
    row: Ints
    tolerance: float


def grow(system: IntervalSystem, scale: Floats, cap: Floats, target: Floats, cube_only: bool) -> Grown:
    """``target`` has the levels of the maximal box to first order, and ``cap`` those of the known limits."""
    # The search goes by levels at which a typical entry changes by about itself, whatever the scales.
    unit = 1 / float(np.median(system.size * scale[system.datum])) if len(system.datum) else 1.0
    grown = _grown(system, scale * unit, cap / unit, target / unit, cube_only)
    level = np.where(grown.level >= cap / unit, cap, grown.level * unit)
    return Grown(level, grown.row, grown.tolerance * unit)


def reach_of_one(system: IntervalSystem, side: int) -> float:
    """How far the only datum is proved to fall (side 0) or rise."""
    cap = np.where(np.arange(2)[:, None] == side, np.inf, 0.0)
    return float(grow(system, np.ones(1), cap, cap, cube_only=False).level[side, 0])


def _grown(system: IntervalSystem, scale: Floats, cap: Floats, target: Floats, cube_only: bool) -> Grown:
    tolerance, widths = _cube(system, scale, cap)
    if cube_only:
        return Grown(np.minimum(cap, tolerance), np.full(cap.shape, NO_ROW), tolerance)
    growth = _Growth(system, scale, cap, np.minimum(cap, tolerance), widths)
    levels = _LEVELS[tolerance < _LEVELS]
    progress.expect(len(levels))
    for level in levels:
        growth.widen(np.minimum(target, level))
        growth.fill(level, _RESERVE)
        progress.advance()
    growth.fill(np.inf, 0.0)
    return Grown(growth.level, growth.row, tolerance)


def _cube(system: IntervalSystem, scale: Floats, cap: Floats) -> tuple[float, Floats]:
    """The largest cube that can be proved, and its enclosure."""
    best: tuple[float, Floats] = 0.0, np.zeros((2, len(system.today)))
    low, high = _LOWEST_LEVEL, _HIGHEST_LEVEL
    for level in [high, low]:
        if (widths := _verified_widths(system, np.minimum(cap, level) * scale)) is not None:
            best = level, widths
            break
    for _ in range(_BISECTIONS if best[0] == low else 0):
        level = (low * high) ** 0.5
        if (widths := _verified_widths(system, np.minimum(cap, level) * scale)) is None:
            high = level
        else:
            low, best = level, (level, widths)
    return (np.inf if (cap[:, scale > 0] <= best[0]).all() else _SPARED * best[0]), best[1]


def _verified_widths(system: IntervalSystem, reach: Floats) -> Floats | None:
    widths: Floats = np.zeros((2, len(system.today)))
    if system.may_be_singular(reach).any():
        return None
    for _ in range(_MOST_ITERATIONS):
        parallel.checkpoint()
        protection = system.rough_protection(widths, reach)
        if (protection[: len(system.s)] > system.s).any():
            break
        if (system.widths_in(protection) <= widths).all():
            return widths
        widths = system.widths_in(protection) * _INFLATION
    return None


class _Growth:
    """At all times the box of ``level`` fits the conditions and the ``widths`` with their coefficients."""

    def __init__(self, system: IntervalSystem, scale: Floats, cap: Floats, level: Floats, widths: Floats) -> None:
        self._enclosure, self._scale, self._widths = system, scale, widths
        self._face_coefficients: Sparse = system.face_coefficients(widths)
        self._cap, self.level = cap.copy(), np.where(scale > 0, level, 0.0)
        self.row: Ints = np.full(cap.shape, NO_ROW)

    def widen(self, target: Floats) -> None:
        """Toward the enclosure that the target box needs, as far as the present box leaves room."""
        system, old, s = self._enclosure, self._widths, self._enclosure.s
        reach, ties = self.level * self._scale, np.flatnonzero(s == 0)
        blocked = (self._face_coefficients[ties].T @ np.ones(len(ties)) > 0).reshape(reach.shape)
        ahead = np.maximum(np.where(blocked, 0.0, np.minimum(target, self._cap) * self._scale), reach)
        wanted = old
        for _ in range(2):
            wanted = _AHEAD * system.widths_in(system.rough_protection(wanted, ahead))
        # A multiplicand that keeps its sign lets its entries act one way only, so it pauses at 0.
        to_zero = np.array([[1], [-1]]) * system.today
        wanted = np.minimum(np.where(old < to_zero, np.minimum(wanted, to_zero), wanted), system.leeway)
        step, before = np.maximum(wanted - old, 0.0), system.protection(self._face_coefficients, reach)
        attempt = 0
        while step.any():
            parallel.checkpoint()
            face_coefficients = system.face_coefficients(old + step)
            added = system.protection(face_coefficients, reach) - before
            room = np.maximum(np.concatenate([s, (old + step).reshape(-1)]) - before, 0.0)
            room[: len(s)] *= _SHARE
            fits = np.where(added > room + (_ROUNDING - 1) * before, room / np.where(added > 0, added, 1), 1.0)
            if (fits == 1).all():
                self._widths, self._face_coefficients = old + step, face_coefficients
                return
            attempt += 1
            kept = system.least_for_multiplicands(fits if attempt <= _BACK_OFFS else np.floor(fits), reach)
            step = step * kept if (kept[step.any(axis=0)] < 1).any() else 0 * step

    def fill(self, level: float, reserve: float) -> None:
        system, scale, shape = self._enclosure, np.tile(self._scale, 2), self.level.shape
        limit = np.concatenate([system.s * (1 - reserve), self._widths.reshape(-1)])
        room = np.maximum(limit - system.protection(self._face_coefficients, self.level * self._scale), 0.0)
        # The check for a singular basis needs its entries finite.
        in_kernel = np.isin(np.arange(system.count), system.datum[system.kernel])
        cap = np.minimum(self._cap, np.where(in_kernel, min(level, _HIGHEST_LEVEL), level))
        # Here each face is a datum that can only rise.
        further, none = np.maximum(cap - self.level, 0.0).reshape(-1), np.zeros(len(scale))
        faces = Faces(np.concatenate([none, scale]), np.concatenate([none, further]))
        fill(Polyhedron.from_matrix(self._face_coefficients, room), faces)
        grown, self.row = (each[len(scale) :].reshape(shape) for each in (faces.level, faces.row))
        grown = np.where(grown == further.reshape(shape), np.maximum(cap, self.level), self.level + grown) * (
            self._scale > 0
        )
        while (blamed := system.may_be_singular(np.where(in_kernel, grown, 0.0) * self._scale)).any():
            blamed = blamed if (grown > self.level)[:, blamed].any() else in_kernel
            grown[:, blamed] = self._cap[:, blamed] = self.level[:, blamed]
        self.level = grown
