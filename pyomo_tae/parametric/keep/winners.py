"""Which decisions are best at each point of a grid in the plane of two data.

The MILP is solved on a coarse grid. Cells whose corners differ are then halved, again and again. Once the MILP solves
are used up, only known choices compete, and each of those takes just an LP: those found at the cell's corners, and
those that the slopes of the MILP's optima make the most promising.

Invariant: only the verdicts at the first `MOST_MILP_POINTS` points are proved. A node that is not solved takes the
verdict of its cell, whose corners agree.
"""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats
from pyomo_tae.parametric.keep.branching import Choice
from pyomo_tae.parametric.keep.optima import ChoiceOptimum, Optima

MOST_MILP_POINTS = 60
_COARSE, _HALVINGS, _MOST_POINTS, _PROMISING = 5, 4, 2000, 2


class Verdict(NamedTuple):
    """``rival`` has the moves of the kept integers in the best plan, or is None if the kept decisions do as well."""

    has_optimum: bool
    feasible: bool  # with the decisions kept
    holds: bool
    rival: bytes | None


class _Point(NamedTuple):
    verdict: Verdict
    best: Choice
    kept: Choice


def winners(optima: Optima, lo: Floats, hi: Floats, allowed: float) -> list[list[Verdict]]:
    """On an even grid between these two points, by the first datum and then the second."""
    return _Grid(optima, lo, hi, allowed).verdicts()


class _Grid:
    def __init__(self, optima: Optima, lo: Floats, hi: Floats, allowed: float) -> None:
        self._optima, self._lo, self._hi, self._allowed, self._count = optima, lo, hi, allowed, 0
        self._proved: list[ChoiceOptimum] = []

    def verdicts(self) -> list[list[Verdict]]:
        progress.expect(_COARSE**2)
        grid = [[self._point((i, j), _COARSE, []) for j in range(_COARSE)] for i in range(_COARSE)]
        for _ in range(_HALVINGS):
            rivals, size = _in_mixed_cells(grid), 2 * len(grid) - 1
            if self._count + len(rivals) > _MOST_POINTS:
                break
            progress.expect(len(rivals))
            grid = [[grid[i // 2][j // 2] for j in range(size)] for i in range(size)]
            # Points among the most different corners come first, since a winner that is not known is likeliest there.
            for i, j in sorted(rivals, key=lambda node: -len({each.verdict for each in rivals[node]})):
                grid[i][j] = self._point((i, j), size, rivals[i, j])
        return [[point.verdict for point in line] for line in grid]

    def _point(self, node: tuple[int, int], size: int, around: list[_Point]) -> _Point:
        optima, at = self._optima, self._lo + (self._hi - self._lo) * np.array(node) / (size - 1)
        if self._count < MOST_MILP_POINTS:
            kept, best = (optima.best(at, at, keeping) for keeping in (True, False))
            self._proved += [best] * bool(np.isfinite(best.value))
        else:
            kept = self._best_of((each.kept for each in around), at, keeping=True)
            rivals = [*(each.best for each in around), *self._promising(at)]
            if not optima.milp.may_rise.any() and optima.milp.step[optima.milp.kept].all():
                rivals = [each for each in rivals if each != kept.choice]  # that LP is the one just solved
            best = self._best_of(rivals, at, keeping=False) if rivals else kept
        self._count += 1
        progress.advance()
        feasible, least = kept.value < np.inf, min(best.value, kept.value)
        if not np.isfinite(least):
            return _Point(Verdict(False, feasible, False, None), best.choice, kept.choice)
        loss, milp = kept.value - least, optima.milp
        rival = (np.frombuffer(best.choice)[milp.kept[milp.integers]] + 0.0).tobytes() if loss > optima.noise else None
        return _Point(Verdict(True, feasible, loss <= self._allowed + optima.noise, rival), best.choice, kept.choice)

    def _promising(self, at: Floats) -> list[Choice]:
        by_estimate = sorted(self._proved, key=lambda each: each.value + (at - each.costs) @ each.slope)
        return list(dict.fromkeys(each.choice for each in by_estimate))[:_PROMISING]

    def _best_of(self, choices: Iterable[Choice], at: Floats, keeping: bool) -> ChoiceOptimum:
        found = (self._optima.of(choice, at, at, keeping) for choice in dict.fromkeys(choices))
        return min(found, key=lambda optimum: optimum.value)


def _in_mixed_cells(grid: list[list[_Point]]) -> dict[tuple[int, int], list[_Point]]:
    """The new nodes of the next finer grid that lie in cells whose corners differ, each with those corners."""
    nodes: dict[tuple[int, int], list[_Point]] = {}
    for i, j in product(range(len(grid) - 1), repeat=2):
        corners = [*grid[i][j : j + 2], *grid[i + 1][j : j + 2]]
        if len({corner.verdict for corner in corners}) > 1:
            for across, up in ((1, 1), (0, 1), (1, 0), (1, 2), (2, 1)):
                nodes.setdefault((2 * i + across, 2 * j + up), []).extend(corners)
    return nodes
