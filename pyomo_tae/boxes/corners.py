"""The corners of a box, in the order of a Gray code, so that each solve starts near the last.

A datum with one infinite face stays at its other end, and one with two stays at 0.
"""

from collections.abc import Iterator

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints


def _wide(reach: Floats) -> Ints:
    """The data that have two finite ends."""
    return np.flatnonzero(np.isfinite(reach).all(axis=0) & (reach > 0).any(axis=0))


def corner_count(reach: Floats) -> int:
    return 1 << len(_wide(reach))


def corners(reach: Floats, first: int = 0) -> Iterator[tuple[int, Floats]]:
    """The corners of a box, numbered, from number ``first`` round. Each differs from the last in one datum."""
    lo, hi = -reach[0], reach[1]
    base = np.where(np.isfinite(lo), lo, np.where(np.isfinite(hi), hi, 0.0)) + 0.0
    wide = _wide(reach)
    for number in np.roll(np.arange(1 << len(wide)), -first).tolist():
        up = wide[((number ^ (number >> 1)) >> np.arange(len(wide))) & 1 == 1]
        corner = base.copy()
        corner[up] = hi[up]
        yield number, corner
