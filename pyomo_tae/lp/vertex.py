"""The values and reduced costs that a basis determines, computed afresh at full precision."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.lp.factor import Factor, SingularError, probes, typical_size
from pyomo_tae.lp.problem import BASIC, FREE, LOWER, LP, UPPER

_FEASIBLE, OPTIMAL = 1e-6, 1e-7  # of a quantity's size: what solvers tolerate
DOUBTFUL_ERROR, HOPELESS_ERROR = 1e-6, 1e-3  # of a solve with the basis: six digits are left, or three
_NOISE = 1e-13  # of the terms that were summed: what is left when they cancel
_LEAST_NOISE = 1e-20  # in equilibrated units: where every term is 0, a solve may still spill this much
NOISE_MARGIN = 1e3  # a solver's figures come from updated factors, and hold this much more rounding than ours
_MOST_NOISE = 1e-4  # of a quantity's size: however bad the basis, more than this is never excused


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
        value_noise, reduced_noise = _noise(basis, value_sizes, reduced_sizes)
    if not (np.isfinite(value_noise).all() and np.isfinite(reduced_noise).all()):
        raise SingularError
    value_noise = np.minimum(value_noise, _MOST_NOISE * (value_sizes + lp.small_value))
    reduced_noise = np.minimum(reduced_noise, _MOST_NOISE * (reduced_sizes + lp.small_reduced_cost))

    # An equality may count as sitting on either bound; its dual says which one it leans on.
    leaning = lp.fixed & (status != BASIC)
    status[leaning] = np.where(reduced[leaning] < -reduced_noise[leaning], UPPER, LOWER)

    beyond = lp.beyond_bounds(values)
    wrong_sign = np.select([status == LOWER, status == UPPER], [-reduced, reduced], np.abs(reduced))
    feasible = bool((beyond <= _FEASIBLE * (value_sizes + lp.small_value) + value_noise).all())
    optimal = bool((wrong_sign <= tolerance * (reduced_sizes + lp.small_reduced_cost) + reduced_noise).all())

    nearer = lp.nearer_bounds(values)
    values = np.where((beyond >= -value_noise) & (status == BASIC), nearer, values)
    values[(np.abs(values) <= value_noise) & (status == BASIC) & (values != nearer)] = 0.0
    reduced[(wrong_sign >= -reduced_noise) | (status == FREE)] = 0.0
    return Vertex(basis, values, reduced, value_noise, reduced_noise, feasible, optimal, tolerance)


def _noise(basis: Basis, value_sizes: Floats, reduced_sizes: Floats) -> tuple[Floats, Floats]:
    """How much rounding each value and reduced cost holds, from jolting every equation by its own size.

    Unlike a fixed threshold, this is the same in any units.
    """
    lp, jolt = basis.lp, probes(basis.factor.size)[:, :2]
    x = value_sizes[: lp.n].copy()
    x[basis.columns] += typical_size(basis.factor.solve(jolt * value_sizes[lp.n + basis.rows, None]))
    duals = reduced_sizes[lp.n :].copy()
    duals[basis.rows] += typical_size(basis.factor.solve(jolt * reduced_sizes[basis.columns, None], True))
    return _NOISE * lp.value_sizes(x) + _LEAST_NOISE, _NOISE * lp.reduced_cost_sizes(duals) + _LEAST_NOISE
