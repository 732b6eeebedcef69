"""The three boxes: Wendell's cube, its expansion by algorithm TAE, and the maximal box.

All three start from one progressive filling, whose first tight row gives the tolerance.
Invariant: each box fits the polyhedron, keeps to the caps, and holds the cube of that tolerance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Literal, TypeAlias

import numpy as np

from pyomo_tae.boxes.alone import RatioTest
from pyomo_tae.boxes.filling import SAME_LEVEL, Faces, fill
from pyomo_tae.boxes.polyhedron import NO_ROW, Polyhedron
from pyomo_tae.boxes.sieve import first_pass
from pyomo_tae.common.arrays import Floats, Ints, per_entry
from pyomo_tae.errors import OptionError

MethodName: TypeAlias = Literal["maximal", "wendell", "tae"]
Kappa: TypeAlias = float | Callable[[int], float] | Literal["exact"]

METHODS = ("maximal", "wendell", "tae")
_MOST_STEPS = 1_000_000  # a kappa that tends to 1 would otherwise never meet the boundary
_TIGHT = 1 - 1e-10  # of a row's slack: it is used up, but for the rounding of a long sum


@dataclass(frozen=True)
class Method:
    """A method with its options, checked."""

    name: MethodName = "maximal"
    kappa: Kappa = 2
    nmax: int | None = None

    def __post_init__(self) -> None:
        if self.name not in METHODS:
            raise OptionError(f'method={self.name!r} is unknown. Use "maximal", "wendell" or "tae".')
        if not (isinstance(self.kappa, str) and self.kappa == "exact"):
            self.step_length(1)
        if self.nmax is not None and not (isinstance(self.nmax, Integral) and self.nmax >= 0):
            raise OptionError(f"nmax={self.nmax!r} is not a number of steps. Pass a whole number from 0 up, or None.")

    def step_length(self, step: int) -> float:
        kappa = self.kappa(step) if callable(self.kappa) else self.kappa
        if not (isinstance(kappa, Real) and 1 < float(kappa) < math.inf):
            given = f"kappa({step})" if callable(self.kappa) else "kappa"
            raise OptionError(
                f"{given} is {kappa!r}, but only a finite step length above 1 makes the cube grow. "
                'Pass a number above 1, a function of the step number that gives one, or "exact".'
            )
        return float(kappa)


@dataclass(frozen=True)
class Fit:
    """A box as the level of each face, with the tight row that limits it."""

    level: Floats
    row: Ints
    tolerance: float
    corner: Floats | None = None  # TAE: the side, +1 or -1, of the pinned corner on each axis
    half_widths: list[float] = field(default_factory=list)  # TAE: Wendell's, then one for each step


def fit(polyhedron: Polyhedron, scale: Floats, cap: Floats, method: Method, alone: RatioTest | None = None) -> Fit:
    """The method's box for a ``scale`` on each axis and a ``cap`` on the level of each face."""
    scale = np.tile(scale, 2)
    faces = Faces(scale, cap)
    fill(polyhedron, faces, first_pass(polyhedron, faces, alone))
    if method.name == "maximal":
        return Fit(faces.level, faces.row, faces.tolerance)
    cube = _clipped(polyhedron, scale, cap, np.full(len(scale), faces.tolerance), faces.tolerance)
    return cube if method.name == "wendell" else _expanded(polyhedron, scale, cap, cube, method)


def _clipped(polyhedron: Polyhedron, scale: Floats, cap: Floats, wanted: Floats, tolerance: float) -> Fit:
    """The box with these levels, cut to the caps, and for each face the first tight row on it."""
    level = np.where(scale > 0, np.minimum(wanted, cap), 0.0)
    reach = level * scale
    open_ = (scale > 0) & (cap > level * SAME_LEVEL)
    row = np.full(len(level), len(polyhedron.s))
    for numbers, block in polyhedron.face_blocks():
        tight = block @ reach >= polyhedron.s[numbers] * _TIGHT
        at = np.flatnonzero(per_entry(block, tight) & open_.take(block.indices))
        np.minimum.at(row, block.indices.take(at), per_entry(block, numbers).take(at))
    return Fit(level, np.where(row < len(polyhedron.s), row, NO_ROW), tolerance)


def _expanded(polyhedron: Polyhedron, scale: Floats, cap: Floats, cube: Fit, method: Method) -> Fit:
    """Algorithm TAE.

    With the corner ``z`` pinned, the cube of half-width ``h`` has its near faces at Wendell's ``alpha``
    and its far faces at ``2 h - alpha``. The paper's test ``alpha_i == kappa * alpha_(i-1)`` asks whether
    that cube fits, so one filling of the far faces gives the largest ``h`` and answers every step.
    """
    n, alpha = polyhedron.dimension, cube.tolerance
    corner = np.ones(n)
    if alpha in (0, math.inf):
        return replace(cube, corner=corner, half_widths=[alpha])

    # Proposition 1, on the first tight row; a zero in it counts as positive.
    ((_, tight),) = polyhedron.blocks(cube.row[cube.row != NO_ROW].min(keepdims=True))
    corner[tight.indices[tight.data < 0]] = -1
    near = np.arange(n) + n * (corner > 0)
    far = Faces(scale, cap)
    far.stop(near, cube.level[near])
    fill(polyhedron, far)
    far_limit = max(far.tolerance, alpha)

    steps = half_widths(alpha, (alpha + far_limit) / 2, method)
    wanted = np.full(2 * n, min(2 * steps[-1] - alpha, far_limit))
    wanted[near] = alpha
    return replace(_clipped(polyhedron, scale, cap, wanted, alpha), corner=corner, half_widths=steps)


def half_widths(alpha: float, largest: float, method: Method) -> list[float]:
    """Of TAE's cubes, from Wendell's to the last that is no larger than the largest that fits."""
    steps = [alpha]
    if method.nmax == 0 or largest <= alpha * SAME_LEVEL:
        return steps
    if isinstance(method.kappa, str) or (largest == math.inf and method.nmax is None):
        return [alpha, largest]
    for step in range(1, min(method.nmax or _MOST_STEPS, _MOST_STEPS) + 1):
        trial = steps[-1] * method.step_length(step)
        if trial > largest * SAME_LEVEL:
            break
        steps.append(trial)
        if trial == math.inf:
            break
    return steps
