"""The part of a region ``G d <= s`` in the plane that lies in a window around the origin."""

from typing import NamedTuple

import numpy as np

from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common.arrays import Floats, Sparse

_UNSEEN = 1e-9  # of the window: a row that cuts off less than this changes no pixel
_ON_THE_EDGE = 1e-12  # of the window: a corner this near a row is kept, so that a flat region is not cut away


class Polygon(NamedTuple):
    """The corners, anticlockwise, and the row along the edge that leaves each; `NO_ROW` on the window's frame."""

    corners: Floats
    rows: list[int]


def clipped(G: Sparse, s: Floats, reach: Floats) -> Polygon:
    """The window reaches so far to the left, down, to the right and up."""
    left, down, right, up = reach
    polygon = Polygon(np.array([[-left, -down], [right, -down], [right, up], [-left, up]]), [NO_ROW] * 4)
    normals = G.toarray()
    size = np.abs(normals) @ (reach[:2] + reach[2:])
    live = np.flatnonzero(size > 0)
    while len(live):
        excess = ((normals[live] @ polygon.corners.T).max(axis=1) - s[live]) / size[live]
        if excess.max() <= _UNSEEN:
            break
        row = int(live[excess.argmax()])
        live = live[(excess > _UNSEEN) & (live != row)]
        polygon = _cut(polygon, (polygon.corners @ normals[row] - s[row]) / size[row] - _ON_THE_EDGE, row)
    return polygon


def _cut(polygon: Polygon, beyond: Floats, row: int) -> Polygon:
    """One step of Sutherland and Hodgman's clipping."""
    (corners, rows), kept = polygon, []
    for here in range(len(rows)):
        there = (here + 1) % len(rows)
        if beyond[here] <= 0:
            kept.append((corners[here], rows[here]))
        if (beyond[here] <= 0) != (beyond[there] <= 0):
            share = beyond[here] / (beyond[here] - beyond[there])
            crossing = corners[here] + share * (corners[there] - corners[here])
            kept.append((crossing, row if beyond[here] <= 0 else rows[here]))
    return Polygon(np.array([corner for corner, _ in kept]), [each for _, each in kept])
