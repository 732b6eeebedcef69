"""One-at-a-time ranges with a gap that need no solve.

Past the classical end, the loss grows no faster than a rate that the bounds give away. For a cost, that is
how far its variables can move the way that the change favours. For bounds that only loosen, the objective
cannot get worse, so it is the marginal.

Invariant: each rate is at least the true slope of the loss, so these ends are safe, and may be narrow.
"""

import numpy as np

from pyomo_tae.common.arrays import Floats, Sparse, per_entry, sums
from pyomo_tae.lp.regions.study import Study


def beyond_the_basis(study: Study, allowed: float) -> Floats:
    """How much further each datum can fall (row 0) and rise (row 1)."""
    lp, values, directions = study.vertex.lp, study.vertex.values, study.directions
    down, up = (values - lp.lower)[: lp.n], (lp.upper - values)[: lp.n]
    never, always = np.zeros(len(values)), np.full(len(values), np.inf)
    on_lower, on_upper = (np.where(np.isfinite(bound), always, never) for bound in (lp.lower, lp.upper))
    rates = []
    for sign in (-1, 1):
        of_costs = _rate(directions.cost, sign, down, up)
        tightening = _rate(directions.lower, sign, on_lower, never) + _rate(directions.upper, sign, never, on_upper)
        rates.append(np.where(study.moves_costs, of_costs, tightening + np.abs(study.marginals)))
    rate = np.array(rates)
    return np.where(rate > 0, allowed / np.where(rate > 0, rate, 1), np.inf)


def _rate(matrix: Sparse, sign: int, if_rising: Floats, if_falling: Floats) -> Floats:
    """The sum over each column of the size of each entry times its row's figure for the way that it goes."""
    by_entry = np.where(sign * matrix.data > 0, per_entry(matrix, if_rising), per_entry(matrix, if_falling))
    return sums(matrix.indices, np.abs(matrix.data) * by_entry, matrix.shape[1])
