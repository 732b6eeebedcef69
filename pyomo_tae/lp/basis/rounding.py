"""How far a scenario may pass a limit and still count as within it.

Each limit is judged against its own terms: the numbers that it is computed from, through the basis. If ``K z = b`` is
solved with the residual ``r``, and the data are known to a share ``e``, the error in ``z`` is at most

    |K^-1| (|r| + e (|K| |z| + |b|))

entry by entry (Skeel's bound). It is the same in any units, and no number that a limit does not depend on enters it.

Invariant: what is forgiven in a limit depends only on that limit's terms, and on an estimate of this bound from two
random right-hand sides.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import LAST_DIGITS, TABLEAU_ROUNDING, Floats, Ints
from pyomo_tae.lp.basis.vertex import Basis
from pyomo_tae.lp.problem import SOLVER_TOLERANCE

_RESIDUAL_WEIGHT = 100 / TABLEAU_ROUNDING  # the bound is only estimated, so the residual counts a hundredfold


@dataclass(frozen=True)
class ValueTerms:
    """The sizes behind ``values``, which the basis gave. ``given`` adds those of terms that cancelled in the bounds."""

    basis: Basis
    values: Floats
    given: Floats | float = 0.0

    @property
    def small(self) -> Floats | float:
        return self.basis.lp.small_value

    @cached_property
    def last(self) -> Floats:
        """Those of the last step: a variable's value, or the terms of a row."""
        return self.basis.lp.value_sizes(self.values[: self.basis.lp.n]) + self.given

    @cached_property
    def all(self) -> Floats:
        lp = self.basis.lp
        residual = np.abs(lp.values(self.values[: lp.n]) - self.values)
        return self.basis.value_terms(self.last + _RESIDUAL_WEIGHT * residual) + self.given


@dataclass(frozen=True)
class ReducedTerms:
    """The sizes behind the reduced costs of these costs and duals. ``given`` is as above, for the costs."""

    basis: Basis
    cost: Floats
    duals: Floats
    given: Floats | float = 0.0

    @property
    def small(self) -> Floats | float:
        return self.basis.lp.small_reduced_cost

    @cached_property
    def last(self) -> Floats:
        return self.basis.lp.reduced_cost_sizes(self.duals, np.abs(self.cost) + self.given)

    @cached_property
    def all(self) -> Floats:
        residual = np.zeros(len(self.last))
        residual[: len(self.cost)] = np.abs(self.cost - self.basis.lp.AT @ self.duals)
        return self.basis.reduced_terms(self.last + _RESIDUAL_WEIGHT * residual, np.abs(self.cost) + self.given)


Terms = ValueTerms | ReducedTerms


def allowed_rounding(rounding: Floats, at: Ints, scenario: Terms) -> Floats:
    """As much of the ``rounding`` in these entities as the scenario's own terms can account for.

    When a big-M datum is brought down, its rounding dwarfs all that is left, and must not hide a crossing.
    """
    most = SOLVER_TOLERANCE * (scenario.last + scenario.small)[at]
    return rounding if (rounding <= most).all() else np.minimum(rounding, most + LAST_DIGITS * scenario.all[at])
