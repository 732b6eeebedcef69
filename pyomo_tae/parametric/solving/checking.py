"""Compute the solution of a basis afresh, and test it.

HiGHS's tolerances are absolute, so beside large numbers they can hide a bound that is plainly crossed. Here
each value and reduced cost is computed to the last digits of its own terms, by iterative refinement with
HiGHS's factors. Its *noise* is how far it moves when every equation is jolted by the rounding of its own
terms, as in `lp/basis/vertex.py`. A crossed bound or a wrong sign is a *violation* only if it exceeds that noise.

Invariant: every equation has been checked against its own terms, so nothing rests on HiGHS's accuracy.
Scaling a row or a column scales a quantity and its noise alike, so the test is that of the model's own units.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, cleaned
from pyomo_tae.lp.highs import Simplex
from pyomo_tae.lp.inverse.factor import SingularError, probes, typical_size
from pyomo_tae.lp.problem import LP

_NOISE = 2e-14  # of the terms of an equation
_SPILL = 1e-28  # of the largest term anywhere: what a refined solve spills into equations that have none
_MOST_STEPS = 5  # of refinement; two are the rule
_JOLTS = 2


@dataclass(frozen=True)
class Rounding:
    """How much rounding an LP's own data hold: the bounds of each entity, and each cost."""

    bounds: Floats
    cost: Floats


@dataclass(frozen=True)
class Noisy:
    """A figure for each entity, and how much of it may be rounding."""

    value: Floats
    noise: Floats

    @cached_property
    def cleaned(self) -> Floats:
        return cleaned(self.value, self.noise, 1.0)


class BasisMatrix:
    """The basis at which HiGHS has just stopped. It serves until the next run, and raises `SingularError` if unfit."""

    def __init__(self, matrix: LP, simplex: Simplex, jolts: Floats) -> None:
        self._matrix, self._simplex, self._jolts, n = matrix, simplex, jolts, matrix.n
        # HiGHS solves an LP without entries by inspection, and factorises nothing.
        entities = simplex.basic_entities() if matrix.A.nnz else n + np.arange(matrix.m)
        if entities is None:
            raise SingularError
        self.basic: Bools = np.zeros(n + matrix.m, dtype=bool)
        self.basic[entities] = True
        self._positions = np.flatnonzero(entities < n)
        self._columns, self._binding = entities[self._positions], ~self.basic[n:]

    @staticmethod
    def jolts(matrix: LP) -> Floats:
        return probes(matrix.m, count=_JOLTS).T

    def _column_values(self, rows: Floats) -> Floats:
        """The values of the basic columns that give these values to the non-basic rows."""
        return self._simplex.solve_with_basis(rows * self._binding)[self._positions]

    def _duals(self, columns: Floats) -> Floats:
        """The duals of the non-basic rows that price the basic columns at these costs."""
        right = np.zeros(self._matrix.m)
        right[self._positions] = columns
        return self._simplex.solve_with_basis(right, transposed=True) * self._binding

    def values(self, resting: Floats, rounding: Floats) -> Noisy:
        """Of all entities, with the non-basic ones at ``resting``. For the basic ones that is a first guess."""
        matrix, n = self._matrix, self._matrix.n
        x, wanted = resting[:n].copy(), resting[n:]
        rows = matrix.A @ x
        for _ in range(_MOST_STEPS):
            x[self._columns] += self._column_values(wanted - rows)
            rows, noise = matrix.A @ x, _NOISE * np.abs(x) + rounding[:n] * ~self.basic[:n]
            row_noise = _with_spill(matrix.abs_A @ noise + rounding[n:])
            if (np.abs(wanted - rows) <= row_noise)[self._binding].all():
                break
        else:
            raise SingularError
        noise[self._columns] += typical_size(np.array([self._column_values(row_noise * j) for j in self._jolts]).T)
        noise = np.concatenate([noise, matrix.abs_A @ noise]) + rounding
        return Noisy(np.concatenate([x, np.where(self._binding, wanted, rows)]), noise)

    def reduced_costs(self, weights: Floats, rounding: Floats | float = 0.0) -> tuple[Noisy, Noisy]:
        """For the objective ``weights @ values``: its reduced costs, and how far each lies from its weight.

        That difference is a combination of the rows, computed directly. So it keeps its digits beside a large weight.
        """
        matrix, n, columns = self._matrix, self._matrix.n, self._columns
        duals, cost_noise = -weights[n:] * self.basic[n:], _NOISE * np.abs(weights[:n]) + rounding
        priced = matrix.AT @ duals
        for step in range(_MOST_STEPS):
            duals += self._duals((weights[:n] - priced)[columns])
            priced = matrix.AT @ duals
            if step:
                noise = _NOISE * np.abs(duals)
                column_noise = _with_spill((matrix.abs_AT @ noise + cost_noise)[columns])
                if (np.abs(weights[:n] - priced)[columns] <= column_noise).all():
                    break
        else:
            raise SingularError
        noise += typical_size(np.array([self._duals(column_noise * jolt[: len(columns)]) for jolt in self._jolts]).T)
        change = np.where(self.basic, -weights, np.concatenate([-priced, duals]))
        noise = np.concatenate([matrix.abs_AT @ noise, noise]) * ~self.basic
        whole_noise = noise + np.concatenate([cost_noise, _NOISE * np.abs(weights[n:])])
        return Noisy(weights + change, whole_noise), Noisy(change, noise)


def _with_spill(noise: Floats) -> Floats:
    return noise + noise.max(initial=0.0) * (_SPILL / _NOISE)


@dataclass(frozen=True)
class BasicSolution:
    """The values and reduced costs of a basis of ``lp``, with their violations."""

    lp: LP
    values: Noisy
    reduced: Noisy

    @classmethod
    def of(cls, lp: LP, basis: BasisMatrix, guess: Floats, unbounded: Bools, rounding: Rounding) -> "BasicSolution":
        """``guess`` has HiGHS's values. A non-basic entity rests on the nearer bound, unless HiGHS saw none."""
        resting = np.where(basis.basic | unbounded, guess, lp.nearer_bounds(guess))
        weights = np.concatenate([lp.cost, np.zeros(lp.m)])
        return cls(lp, basis.values(resting, rounding.bounds), basis.reduced_costs(weights, rounding.cost)[0])

    @cached_property
    def _beyond(self) -> Floats:
        return self.lp.beyond_bounds(self.values.value)

    @cached_property
    def point(self) -> Floats:
        """The values, exactly on a bound or at 0 where only noise keeps them from it."""
        values = self.values
        return np.where(self._beyond >= -values.noise, self.lp.nearer_bounds(values.value), values.cleaned)

    @cached_property
    def infeasibility(self) -> Floats:
        """How far each entity lies beyond its bounds, where that is a violation. It is negative below them."""
        return np.where(self._beyond > self.values.noise, self.values.value - self.point, 0.0)

    @cached_property
    def wrong_sign(self) -> Floats:
        """Each reduced cost that is a violation, since its entity could move the way that it favours."""
        reduced, lp = self.reduced.cleaned, self.lp
        return reduced * np.where(reduced > 0, self.values.value > lp.lower, self.values.value < lp.upper)

    @property
    def prices(self) -> Floats:
        """The reduced costs, exactly 0 where they are only noise or have the wrong sign."""
        return self.reduced.cleaned - self.wrong_sign

    def is_optimal(self, margin: float = 1.0) -> bool:
        """Whether no violation exceeds so many times its noise."""
        feasible = (np.abs(self.infeasibility) <= margin * self.values.noise).all()
        return bool(feasible and (np.abs(self.wrong_sign) <= margin * self.reduced.noise).all())
