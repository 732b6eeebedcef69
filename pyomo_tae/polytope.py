"""`expand`: the boxes for any polytope ``A x <= b``."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from pyomo_tae.boxes.methods import Fit, Kappa, Method, MethodName, fit
from pyomo_tae.boxes.polyhedron import Polyhedron
from pyomo_tae.common.arrays import Floats, Ints, Sparse
from pyomo_tae.errors import InfeasibleError, OptionError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUNDING = 1e-12  # of a row's size: a point this close to the boundary is on it


class Step(NamedTuple):
    """One cube of algorithm TAE.

    Attributes:
        centre: The point at its middle.
        half_width: The distance from there to each face, in units of the scale.
    """

    centre: Floats
    half_width: float


@dataclass(frozen=True)
class Polytope:
    """``G (x - point) <= s``, with what is needed to draw its boxes."""

    G: Sparse
    s: Floats
    rows: Ints  # of A; those with an infinite bound are left out
    point: Floats
    scale: Floats
    method: Method


@dataclass(frozen=True, eq=False)
class Box:
    """A box ``lo <= x <= hi`` inside a polytope.

    Attributes:
        lo: The lower end on each axis.
        hi: The upper end on each axis.
        tolerance: The half-width of Wendell's cube, in units of the scale, whatever the method.
        method: ``"maximal"``, ``"wendell"`` or ``"tae"``.
        steps: For TAE, Wendell's cube and then each accepted expansion; otherwise empty.
    """

    lo: Floats
    hi: Floats
    tolerance: float
    method: str
    steps: tuple[Step, ...]
    _polytope: Polytope = field(repr=False)

    def plot_region(self, a: int = 0, b: int = 1, ax: "Axes | None" = None) -> "Axes":
        """Draw the polytope in the plane of two axes through the point, and the three boxes in it.

        Args:
            a: The number of the horizontal axis.
            b: The number of the vertical axis.
            ax: The matplotlib axes to draw on. Default: new ones.
        """
        from pyomo_tae.answers.views.planes import Plane
        from pyomo_tae.report.plots.region_plot import draw

        whole, n = self._polytope, len(self.lo)
        if a == b or not all(isinstance(axis, Integral) and 0 <= axis < n for axis in (a, b)):
            raise OptionError(f"plot_region({a!r}, {b!r}) names no plane. Pass two different axes below {n}.")
        at, names = [a, b], (f"x[{a}]", f"x[{b}]")
        room = np.full(4, np.inf)
        plane = Plane(
            whole.G[:, at],
            whole.s,
            whole.point[at],
            whole.scale[at],
            room,
            whole.method,
            names,
            lambda row: f"row {whole.rows[row]}",
        )
        return draw(plane, ax)


def expand(
    A: Any,
    b: ArrayLike,
    point: ArrayLike,
    *,
    method: MethodName = "maximal",
    scale: ArrayLike = 1,
    kappa: Kappa = 2,
    nmax: int | None = None,
) -> Box:
    """A box around a point inside the polytope ``A x <= b``.

    Args:
        A: A matrix, dense or sparse, with a row for each inequality.
        b: The bound of each row.
        point: A point of the polytope.
        method: ``"maximal"``, ``"wendell"`` or ``"tae"``.
        scale: The unit in which the axes share the room: a number, one for each axis, or ``"relative"`` for
            the size of the point's coordinates.
        kappa: TAE's step length: a number above 1, a function of the step number, or ``"exact"``.
        nmax: The most expansions that TAE makes; None for no limit.
    """
    chosen = Method(method, kappa, nmax)
    G = _matrix(A)
    bound = _vector("b", b, G.shape[0], "rows", allow=np.inf)
    centre = _vector("point", point, G.shape[1], "columns")
    bounded = np.flatnonzero(np.isfinite(bound))
    s = _slack(G, bound, centre)
    polytope = Polytope(G[bounded], s[bounded], bounded, centre, _scale(scale, centre), chosen)

    n = len(centre)
    box = fit(Polyhedron.from_matrix(polytope.G, polytope.s), polytope.scale, np.full(2 * n, np.inf), chosen)
    lo, hi = centre - box.level[:n] * polytope.scale, centre + box.level[n:] * polytope.scale
    return Box(lo, hi, box.tolerance, method, _trace(box, centre, polytope.scale), polytope)


def _trace(box: Fit, point: Floats, scale: Floats) -> tuple[Step, ...]:
    if box.corner is None:
        return ()
    steps = [Step(point.copy(), box.tolerance)]
    for half_width in box.half_widths[1:]:
        shift = np.where(scale > 0, half_width - box.tolerance, 0.0) * scale
        steps.append(Step(point - box.corner * shift, half_width))
    return tuple(steps)


def _numbers(name: str, values: Any) -> Floats:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise OptionError(f"{name} is not an array of numbers ({error}). Pass one.") from None


def _matrix(A: Any) -> Sparse:
    given = A if sp.issparse(A) else _numbers("A", A)
    if given.ndim != 2:
        raise OptionError(f"A has shape {given.shape}, but must be a matrix. Give it a row per inequality.")
    G = sp.csr_array(given, dtype=float, copy=True)
    G.sum_duplicates()
    G.eliminate_zeros()
    if not np.isfinite(G.data).all():
        raise OptionError("A contains NaN or an infinite number. Give it finite entries.")
    return G


def _vector(name: str, values: Any, length: int, of: str, allow: float | None = None) -> Floats:
    vector = _numbers(name, values)
    if vector.shape != (length,):
        raise OptionError(f"{name} has shape {vector.shape}, but A has {length} {of}. Give it one number for each.")
    bad = np.flatnonzero(~np.isfinite(vector) & (vector != allow))
    if len(bad):
        raise OptionError(f"{name}[{bad[0]}] is {vector[bad[0]]}. Give it a finite number.")
    return vector


def _scale(scale: Any, point: Floats) -> Floats:
    if isinstance(scale, str) and scale == "relative":
        return np.abs(point)
    given = _numbers("scale", scale)
    vector = _vector("scale", np.full(len(point), given) if given.ndim == 0 else given, len(point), "columns")
    if (vector < 0).any():
        raise OptionError(f"scale[{vector.argmin()}] is negative. A scale is a size: pass 0 to hold an axis, or more.")
    return vector


def _slack(G: Sparse, bound: Floats, point: Floats) -> Floats:
    slack = bound - G @ point
    noise = _ROUNDING * (abs(G) @ np.abs(point))
    outside = np.flatnonzero(slack < -noise)
    if len(outside):
        row = outside[0]
        raise InfeasibleError(
            f"The point is outside the polytope: row {row} of A x <= b is exceeded by {-slack[row]:.6g}. "
            "Pass a point that satisfies every row."
        )
    return np.where(slack > noise, slack, 0.0)
