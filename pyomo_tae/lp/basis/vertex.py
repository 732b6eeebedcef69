"""The values and reduced costs that a basis determines, computed afresh at full precision.

Non-basic entities rest on their bounds. The basic values solve ``K x = b``, and the duals ``K.T y = c``.

Invariant: every value of a `Vertex` is within its bounds, and every reduced cost has its optimal sign. A violation is
set to exactly 0, and ``feasible`` and ``optimal`` say whether it was small enough for that to be right.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import SOLVE_ROUNDING, Bools, Floats, Ints
from pyomo_tae.lp.inverse.factor import Factor, SingularError, probes, typical_size
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, SOLVER_TOLERANCE, UPPER

OPTIMAL = 1e-7  # of a reduced cost's size: the wrong sign that solvers tolerate
DOUBTFUL_ERROR, UNUSABLE_ERROR = 1e-6, 1e-3  # of a solve with the basis: six digits are left, or three
_LEAST_NOISE = 1e-20  # in equilibrated units: where every term is 0, a solve may still spill this much
NOISE_MARGIN = 1e3  # a solver's figures come from updated factors, and hold this much more rounding than ours
_MOST_NOISE = 1e-4  # of a quantity's size: however bad the basis, more than this never counts as rounding


@dataclass(frozen=True)
class Basis:
    """A status for each entity. Slack rows drop out, which leaves the kernel ``A[rows, columns]``."""

    lp: LP
    status: Ints
    rows: Ints  # non-basic
    columns: Ints  # basic
    factor: Factor

    @classmethod
    def of(cls, lp: LP, status: Ints) -> "Basis":
        rows = np.flatnonzero(status[lp.n :] != BASIC)
        columns = np.flatnonzero(status[: lp.n] == BASIC)
        return cls(lp, status, rows, columns, Factor(lp.A[rows][:, columns]))

    def values(self, nonbasic: Floats, refine: bool = False) -> Floats:
        """The values of all entities, from those of the non-basic ones."""
        lp, solve = self.lp, self.factor.solve_refined if refine else self.factor.solve
        x = nonbasic[: lp.n].copy()
        x[self.columns] = 0.0
        x[self.columns] = solve((nonbasic[lp.n :] - lp.A @ x)[self.rows])
        values = lp.values(x)
        values[lp.n + self.rows] = nonbasic[lp.n + self.rows]
        return values

    def reduced_costs(self, cost: Floats, refine: bool = False) -> Floats:
        solve = self.factor.solve_refined if refine else self.factor.solve
        duals = np.zeros(self.lp.m)
        duals[self.rows] = solve(cost[self.columns], True)
        reduced = self.lp.reduced_costs(duals, cost)
        reduced[self.columns] = 0.0
        return reduced

    def value_terms(self, sizes: Floats) -> Floats:
        """The size of all the terms that lead to each value, from perturbing every equation by its own size.

        Rounding is a share of that. Unlike a fixed threshold, it is the same in any units.
        """
        x = sizes[: self.lp.n].copy()
        x[self.columns] += typical_size(self.factor.solve(self._perturbations * sizes[self.lp.n + self.rows, None]))
        return self.lp.value_sizes(x)

    def reduced_terms(self, sizes: Floats, cost: Floats) -> Floats:
        """The same for each reduced cost."""
        duals = sizes[self.lp.n :].copy()
        duals[self.rows] += typical_size(self.factor.solve(self._perturbations * sizes[self.columns, None], True))
        return self.lp.reduced_cost_sizes(duals, cost)

    @cached_property
    def _perturbations(self) -> Floats:
        return probes(self.factor.size)[:, :2]


@dataclass(frozen=True)
class Vertex:
    """A basis with its solution. Slacks and reduced costs that are only rounding are exactly 0."""

    basis: Basis
    values: Floats
    reduced: Floats
    value_noise: Floats
    reduced_noise: Floats
    feasible: bool
    optimal: bool
    tolerance: float = OPTIMAL  # to which ``optimal`` was judged

    @property
    def lp(self) -> LP:
        return self.basis.lp

    @property
    def status(self) -> Ints:
        return self.basis.status

    @property
    def x(self) -> Floats:
        return self.values[: self.lp.n]

    @cached_property
    def degenerate(self) -> Bools:
        """The basic entities that sit on a bound."""
        return (self.status == BASIC) & ((self.values == self.lp.lower) | (self.values == self.lp.upper))

    @cached_property
    def dual_degenerate(self) -> Bools:
        """The non-basic entities that could start to move at no cost."""
        return (self.status != BASIC) & (self.reduced == 0) & ~self.lp.fixed

    @cached_property
    def value_correction(self) -> Floats:
        """What was added to each value that lay beyond a bound, within the tolerance, to put it on that bound."""
        exact = self.basis.values(self.values, refine=True)
        return np.where(self.lp.beyond_bounds(exact) > 0, self.values - exact, 0.0)

    @cached_property
    def reduced_correction(self) -> Floats:
        """What was added to each reduced cost of the wrong sign to make it 0."""
        exact = self.basis.reduced_costs(self.lp.cost, refine=True)
        return np.where(_wrong_sign(self.status, exact) > 0, self.reduced - exact, 0.0)


def _wrong_sign(status: Ints, reduced: Floats) -> Floats:
    return np.select([status == LOWER, status == UPPER], [-reduced, reduced], np.abs(reduced))


def evaluate(lp: LP, status: Ints, point: Floats, tolerance: float = OPTIMAL) -> Vertex:
    """The vertex of this basis. A non-basic entity that is not on a bound keeps its value in ``point``.

    It counts as optimal if no reduced cost has the wrong sign by more than ``tolerance`` of its size.
    """
    basis = Basis.of(lp, status.copy())
    status, n = basis.status, lp.n
    resting = np.select([status == LOWER, status == UPPER], [lp.lower, lp.upper], point)
    if not np.isfinite(resting).all():
        raise SingularError
    with np.errstate(all="ignore"):
        values = basis.values(resting, refine=True)
        reduced = basis.reduced_costs(lp.cost, refine=True)
        value_sizes, reduced_sizes = lp.value_sizes(values[:n]), lp.reduced_cost_sizes(reduced[n:])
        value_noise = SOLVE_ROUNDING * basis.value_terms(value_sizes) + _LEAST_NOISE
        reduced_noise = SOLVE_ROUNDING * basis.reduced_terms(reduced_sizes, lp.cost) + _LEAST_NOISE
    if not (np.isfinite(value_noise).all() and np.isfinite(reduced_noise).all()):
        raise SingularError
    value_noise = np.minimum(value_noise, _MOST_NOISE * (value_sizes + lp.small_value))
    reduced_noise = np.minimum(reduced_noise, _MOST_NOISE * (reduced_sizes + lp.small_reduced_cost))

    # An equality may count as sitting on either bound; its dual says which one is active.
    nonbasic_equality = lp.fixed & (status != BASIC)
    status[nonbasic_equality] = np.where(reduced[nonbasic_equality] < -reduced_noise[nonbasic_equality], UPPER, LOWER)

    beyond = lp.beyond_bounds(values)
    wrong_sign = _wrong_sign(status, reduced)
    feasible = bool((beyond <= SOLVER_TOLERANCE * (value_sizes + lp.small_value) + value_noise).all())
    optimal = bool((wrong_sign <= tolerance * (reduced_sizes + lp.small_reduced_cost) + reduced_noise).all())

    nearer = lp.nearer_bounds(values)
    values = np.where((beyond >= -value_noise) & (status == BASIC), nearer, values)
    values[(np.abs(values) <= value_noise) & (status == BASIC) & (values != nearer)] = 0.0
    reduced[(wrong_sign >= -reduced_noise) | (status == FREE)] = 0.0
    return Vertex(basis, values, reduced, value_noise, reduced_noise, feasible, optimal, tolerance)
