"""Where a curve's two lines part: the objective with the decisions kept, and the best."""

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints


def partings(at: Floats, loss: Floats, today: float) -> Ints:
    """The last points without a loss, going each way from today's value, if a loss follows them on the curve."""
    here, losing = np.flatnonzero((at == today) & (loss == 0)), np.flatnonzero(loss > 0)
    if not len(here):
        return here
    return np.unique(np.r_[losing[losing < here[0]][-1:] + 1, losing[losing > here[0]][:1] - 1])


def infeasible_stretches(at: Floats, loss: Floats) -> list[tuple[float, float]]:
    """In which the kept decisions cannot work. Each starts and ends at the nearest point at which they can, if any."""
    edges = np.flatnonzero(np.diff(np.r_[0, np.isinf(loss), 0])).reshape(-1, 2)
    return [(float(at[max(first - 1, 0)]), float(at[min(after, len(at) - 1)])) for first, after in edges]
