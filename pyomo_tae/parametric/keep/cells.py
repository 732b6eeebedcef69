"""The cells of a proof: a polytope of costs times a polytope of bounds, each held as its vertices.

A *floor* belongs to one vertex of the costs, and has a number for each vertex of the bounds. It says that at any mix
of those vertices, no rival costs less than the same mix of the numbers. The best cost is concave in the costs, so a
mix of two floors is a floor too. A cell that is cut therefore hands on all that is known of it.

Invariant: the parts of a cut cover the whole. A part may list points that are not vertices, which does no harm.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from pyomo_tae.common.arrays import Floats
from pyomo_tae.parametric.keep.branching import Choice

_ON_THE_CUT = 1e-10  # of the greatest distance from it


@dataclass(frozen=True)
class Polytope:
    """Each vertex has a set of bits for the facets that it lies on. An edge needs ``dimension - 1`` in common."""

    vertices: Floats
    facets: tuple[int, ...]
    dimension: int

    @classmethod
    def box(cls, lo: Floats, hi: Floats) -> "Polytope":
        wide = np.flatnonzero(lo < hi)
        sides = np.array(list(product((0, 1), repeat=len(wide))), dtype=np.int64).reshape(1 << len(wide), len(wide))
        vertices = np.tile(lo, (len(sides), 1))
        vertices[:, wide] = np.where(sides, hi[wide], lo[wide])
        facets = tuple(sum(1 << (2 * k + side) for k, side in enumerate(each)) for each in sides.tolist())
        return cls(vertices + 0.0, facets, len(wide))

    def cut(self, heights: Floats) -> "list[tuple[Polytope, Floats]]":
        """Cut where an affine function is 0, given its heights at the vertices. Empty if it does not change sign.

        First comes the part below, and then the part above, each with its vertices as weights on the present ones.
        """
        heights = np.where(np.abs(heights) > _ON_THE_CUT * np.abs(heights).max(), heights, 0.0)
        below, on, above = (np.flatnonzero(np.sign(heights) == sign).tolist() for sign in (-1, 0, 1))
        if not (below and above):
            return []
        bit, identity = 1 << max(self.facets).bit_length(), np.eye(len(heights))
        weights, facets = [identity[k] for k in on], [self.facets[k] | bit for k in on]
        points = [self.vertices[k] for k in on]
        for a, b in product(below, above):
            if (shared := self.facets[a] & self.facets[b]).bit_count() >= self.dimension - 1:
                share = heights[a] / (heights[a] - heights[b])
                weights.append((1 - share) * identity[a] + share * identity[b])
                points.append(self.vertices[a] + share * (self.vertices[b] - self.vertices[a]))
                facets.append(shared | bit)
        return [
            (
                Polytope(
                    np.vstack([self.vertices[side], *points]),
                    (*(self.facets[k] for k in side), *facets),
                    self.dimension,
                ),
                np.vstack([identity[side], *weights]),
            )
            for side in (below, above)
        ]


@dataclass(frozen=True)
class Cell:
    """The kept plans are those with this ``choice`` that are optimal at the costs of the ``anchor``.

    ``floors`` has a row for each vertex of the costs, which is minus infinity while nothing is known.
    """

    costs: Polytope
    bounds: Polytope
    floors: Floats
    anchor: Floats
    choice: Choice
    given_up: frozenset[tuple[Choice, bytes]] = frozenset()  # the plans that were tried on this very cell

    def cut_costs(self, heights: Floats) -> "list[Cell]":
        return [
            replace(self, costs=part, floors=_mixed(weights, self.floors), given_up=frozenset())
            for part, weights in self.costs.cut(heights)
        ]

    def cut_bounds(self, heights: Floats) -> "list[Cell]":
        return [
            replace(self, bounds=part, floors=_mixed(weights, self.floors.T).T, given_up=frozenset())
            for part, weights in self.bounds.cut(heights)
        ]

    def up_to(self, heights: Floats) -> "Cell | None":
        """The part of the bounds at or below 0. It may be only a face."""
        if parts := self.cut_bounds(heights):
            return parts[0]
        if not len(at := np.flatnonzero(heights <= _ON_THE_CUT * np.abs(heights).max())):
            return None
        # With the least dimension, any two of its points count as an edge.
        dimension = self.bounds.dimension if len(at) == len(heights) else 1
        face = Polytope(self.bounds.vertices[at], tuple(self.bounds.facets[k] for k in at), dimension)
        return replace(self, bounds=face, floors=self.floors[:, at], given_up=frozenset())

    def halved_bounds(self) -> "list[Cell]":
        """Across the datum in which the bounds are widest."""
        vertices = self.bounds.vertices
        along = vertices[:, np.ptp(vertices, axis=0).argmax()]
        return self.cut_bounds(along - (along.min() + along.max()) / 2)

    def with_plans(self, choice: Choice, anchor: Floats) -> "Cell | None":
        """None if these plans were tried here before."""
        given_up = self.given_up | {(self.choice, self.anchor.tobytes())}
        if (choice, anchor.tobytes()) in given_up:
            return None
        return replace(self, choice=choice, anchor=anchor, given_up=given_up)


def _mixed(weights: Floats, floors: Floats) -> Floats:
    unknown = np.isinf(floors)
    return np.where(weights @ unknown > 0, -np.inf, weights @ np.where(unknown, 0.0, floors))
