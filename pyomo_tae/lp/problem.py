"""The LP as arrays, and its equilibration.

    minimise cost @ x   subject to   lower <= (x, A x) <= upper

The n columns and then the m rows are the LP's *entities*. Each has a value, two bounds, a status and a
reduced cost (for a row, its dual), so most code need not tell a variable from a constraint.

Invariant: every unit is a power of two, so equilibration adds no rounding.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, per_entry, power_of_two, scaled, with_data

BASIC, LOWER, UPPER, FREE = range(4)
STATUS_NAMES = ("basic", "lower", "upper", "free")

NO_BOUND = 1e20  # solvers take a bound of this size for none, and so modellers write it for none
SOLVER_TOLERANCE = 1e-6  # of a quantity's size: what solvers leave of error in a value or a dual

_NET = 1 - 1e-9  # of such a bound: what is left of it at least, once a row's constant is taken off
_COST_WEIGHT = 0.05  # enough to size unconnected parts against each other, too little to skew A
_NEGLIGIBLE, _NEGLIGIBLE_WEIGHT = 1e-10, 1e-4  # such entries stay in the LP, but hardly count in its scaling
_SCALING_ITERATIONS = 40
_ALWAYS_SMALL, _NEVER_SMALL = 1e-6, 10.0  # in the model's own units, so that big-M data cannot loosen the tolerances
_COST_ROUNDING = 1e-8  # of the largest cost: what eight printed digits leave of a cost that should be 0
_DUST = 1e-9  # in the model's own units, in which solvers work, or in equilibrated ones if that is more
_MOST_DUST = 1e-4  # in equilibrated units, so that a model in tiny units is not all dust
_NO_WEIGHT = 1e-30  # stands in for the weight of an empty row or column
_RIDGE = 1e-9  # makes the normal equations definite: adding a constant to all exponents changes no entry
_SCALING_RESIDUAL = 0.01  # exponents are rounded to whole numbers anyway
_MOST_EXPONENT = 200  # so that the square of a scaled number cannot overflow
_NEAR_BOUND = 0.01  # of the bound: near enough for it to tell the size of the value
_BOUND_ROUNDING = 1e-13  # of the largest active bound: a smaller one is a 0 that was computed


@dataclass(frozen=True)
class LP:
    A: Sparse
    cost: Floats
    lower: Floats
    upper: Floats
    # Tolerances are relative to a quantity's size plus these, which matter where it is near 0.
    small_value: Floats | float = 1.0
    small_reduced_cost: Floats | float = 1.0
    dust: Floats | float = _DUST  # how far from its bound a solver may leave an entity that it means to be on it
    no_bound: Floats | float = NO_BOUND  # that size of the model's, in the units of this LP

    @property
    def n(self) -> int:
        return int(self.A.shape[1])

    @property
    def m(self) -> int:
        return int(self.A.shape[0])

    @cached_property
    def AT(self) -> Sparse:
        return self.A.T.tocsr()

    @cached_property
    def abs_A(self) -> Sparse:
        return with_data(self.A, np.abs(self.A.data))

    @cached_property
    def abs_AT(self) -> Sparse:
        return with_data(self.AT, np.abs(self.AT.data))

    @cached_property
    def fixed(self) -> Bools:
        return self.lower == self.upper

    def uncrossed(self, rounding: Floats) -> "tuple[LP, Ints]":
        """The LP with no lower bound above its upper one, and the entities where one was, by more than rounding."""
        crossed = np.flatnonzero(self.lower - self.upper > rounding)
        return replace(self, lower=np.minimum(self.lower, self.upper)), crossed

    @cached_property
    def entity_rows(self) -> Sparse:
        """The value of each entity as a function of ``x``, for LPs that put one into a row of its own."""
        return sp.vstack([sp.eye_array(self.n, format="csr"), self.A], format="csr")

    def values(self, x: Floats) -> Floats:
        """The value of every entity."""
        return np.concatenate([x, self.A @ x])

    def beyond_bounds(self, values: Floats) -> Floats:
        """How far each entity is outside its bounds; negative inside them."""
        return np.maximum(self.lower - values, values - self.upper)

    def nearer_bounds(self, values: Floats) -> Floats:
        return np.where(values - self.lower <= self.upper - values, self.lower, self.upper)

    def opened(self, kept_lower: Bools | bool = False, kept_upper: Bools | bool = False) -> "LP":
        """Without the bounds that stand for none, except those that are kept. An equality has no such bound."""
        far = _NET * self.no_bound
        lower = np.where((self.lower > -far) | self.fixed | kept_lower, self.lower, -np.inf)
        upper = np.where((self.upper < far) | self.fixed | kept_upper, self.upper, np.inf)
        same = np.array_equal(lower, self.lower) and np.array_equal(upper, self.upper)
        return self if same else replace(self, lower=lower, upper=upper)

    def opened_around(self, values: Floats) -> "LP":
        """The same, except where a solver has taken such a bound at its word and brought these values near it."""
        return self.opened(2 * values < self.lower, 2 * values > self.upper)

    def value_sizes(self, x: Floats) -> Floats:
        """The size of the terms in each entity's value, which bounds the effect of rounding ``x``."""
        return np.concatenate([np.abs(x), self.abs_A @ np.abs(x)])

    def reduced_costs(self, duals: Floats, cost: Floats | None = None) -> Floats:
        """The derivative of the objective by the value of every entity."""
        return np.concatenate([(self.cost if cost is None else cost) - self.AT @ duals, duals])

    def cost_of(self, weights: Floats) -> Floats:
        """The costs for which the objective is ``weights @ values``."""
        return weights[: self.n] + self.AT @ weights[self.n :]

    def reduced_cost_sizes(self, duals: Floats, cost: Floats | None = None) -> Floats:
        sizes = np.abs(duals)
        return np.concatenate([np.abs(self.cost if cost is None else cost) + self.abs_AT @ sizes, sizes])


@dataclass(frozen=True)
class Units:
    """One unit of each scaled entity, and of the scaled objective, in the model's own units."""

    entity: Floats
    objective: float

    def lp(self, lp: LP) -> LP:
        columns, rows = self.entity[: lp.n], self.entity[lp.n :]
        # A cost that is only the rounding of the others is small, even where it has a column to itself.
        always_small = min(_ALWAYS_SMALL, _COST_ROUNDING * np.abs(lp.cost).max(initial=0.0))
        return LP(
            scaled(lp.A, 1 / rows, columns),
            lp.cost * columns / self.objective,
            lp.lower / self.entity,
            lp.upper / self.entity,
            small_value=np.minimum(1.0, _NEVER_SMALL / self.entity),
            small_reduced_cost=np.clip(self.reduced_cost, always_small, _NEVER_SMALL) / self.reduced_cost,
            dust=np.clip(_DUST / self.entity, _DUST, _MOST_DUST),
            no_bound=NO_BOUND / self.entity,
        )

    @property
    def reduced_cost(self) -> Floats:
        return self.objective / self.entity


def equilibrate(lp: LP, x: Floats) -> Units:
    """Units in which typical entries, costs and values are near 1, whatever units the model uses.

    Curtis and Reid's scaling: least squares on the logarithms of the entries. The costs take part as
    one more row.
    """
    matrix = sp.vstack([lp.A, sp.csr_array(lp.cost[None, :])], format="csr")
    weight = np.ones(matrix.nnz)
    weight[lp.A.nnz :] = _COST_WEIGHT
    negligible = _negligible(matrix)
    weight[negligible] *= _NEGLIGIBLE_WEIGHT
    pattern = with_data(matrix, weight)
    logs = with_data(matrix, weight * np.log2(np.abs(matrix.data)))
    ones = np.ones(lp.m + 1)
    row_weight = np.maximum(pattern @ np.ones(lp.n), _NO_WEIGHT)
    column_weight = np.maximum(pattern.T @ ones, _NO_WEIGHT)
    column_logs = logs.T @ ones

    # The normal equations in the rows' exponents, with the columns' eliminated and the diagonal scaled.
    root = np.sqrt(row_weight)
    normal = LinearOperator(
        (lp.m + 1, lp.m + 1),
        matvec=lambda v: v * (1 + _RIDGE) - pattern @ (pattern.T @ (v / root) / column_weight) / root,
        dtype=float,
    )
    target = (logs @ np.ones(lp.n) - pattern @ (column_logs / column_weight)) / root
    rows = cg(normal, target, rtol=0.0, atol=_SCALING_RESIDUAL, maxiter=_SCALING_ITERATIONS)[0] / root
    columns = (pattern.T @ rows - column_logs) / column_weight
    entity = np.exp2(np.round(np.clip(np.concatenate([columns, rows[:-1]]), -_MOST_EXPONENT, _MOST_EXPONENT)))
    # The bounds that the point is on say how large values are, without the noise of the point itself.
    values = lp.values(x)
    nearer = lp.nearer_bounds(values)
    active = np.abs(nearer / entity)[np.abs(values - nearer) < _NEAR_BOUND * np.abs(nearer)]
    entity *= _typical(active[active > _BOUND_ROUNDING * active.max(initial=0.0)])
    costs = (matrix.data * entity[matrix.indices])[lp.A.nnz :]
    return Units(entity, _typical(costs[~negligible[lp.A.nnz :]]))


def _negligible(matrix: Sparse) -> Bools:
    """The entries that are tiny beside both their row and their column, as rounding leaves in computed data."""
    size = np.abs(matrix.data)
    if size.min(initial=np.inf) > _NEGLIGIBLE * size.max(initial=0.0):
        return np.zeros(len(size), dtype=bool)
    row = per_entry(matrix, np.arange(matrix.shape[0]))
    row_most, column_most = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[1])
    np.maximum.at(row_most, row, size)
    np.maximum.at(column_most, matrix.indices, size)
    return size < _NEGLIGIBLE * np.minimum(row_most[row], column_most[matrix.indices])


def _typical(values: Floats) -> float:
    """The lower quartile of the non-zero sizes, as a power of two. Penalties may well be the majority."""
    sizes = np.abs(values[values != 0])
    return float(power_of_two(np.quantile(sizes, 0.25, method="lower"))) if len(sizes) else 1.0
