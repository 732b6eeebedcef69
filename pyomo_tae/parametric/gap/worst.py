"""The worst loss over a cube: exactly from its corners, or else between a corner found and a certificate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Floats, sums
from pyomo_tae.lp.basis import NoOptimum
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import LOSS
from pyomo_tae.lp.study import Study
from pyomo_tae.parametric.cuts import BACK_OFFS, Cut, cut_at, cut_of
from pyomo_tae.parametric.gap.certified import least_bound
from pyomo_tae.parametric.gap.exact import corners
from pyomo_tae.parametric.gap.ranges import Allowance, prover_of
from pyomo_tae.parametric.warm import Solved, Warm

_RANDOM_STARTS = 2
_MOST_CLIMBS = 8  # from one start; later ones seldom gain a percent


@dataclass(frozen=True)
class Worst:
    """``change`` loses ``at_least``. If a solve ``failed``, the two figures are further apart than need be."""

    at_least: float
    at_most: float
    change: Floats
    exact: bool
    failed: bool = False


def worst_loss(warm: Warm, study: Study, of_costs: bool, level: float, allowance: Allowance) -> Worst:
    data = study.moves_costs if of_costs else study.moves_bounds
    reach = np.minimum(study.cap, level) * study.scale * data
    at = np.flatnonzero(reach.any(axis=0))
    search = _Search(warm, study.directions.of(at), reach[:, at])
    exact = not len(at) or allowance.is_exact(study, data)
    at_most, failed = np.inf, False
    if exact:
        search.sweep()
    if search.failed or not exact:
        try:
            trial = least_bound(prover_of(warm, study, of_costs, lossless=False), level, allowance.reference)
        except NoOptimum:
            trial, failed = None, True
        at_most = np.inf if trial is None else trial.loss
        hint = None if trial is None else cut_of(warm, study.directions.of(at), trial.solved)
        for signs in _starts(study.marginals()[at], hint):
            search.climb(signs)
    exact = (exact and not search.failed) or search.loss == np.inf
    change = sums(at, search.change, len(data))
    at_most = search.loss if exact else max(at_most, search.loss)
    return Worst(search.loss, at_most, change, exact, (failed or search.failed) and not exact)


def _starts(marginals: Floats, hint: Cut | None) -> Iterator[Floats]:
    """The worst for the certificate's own solution; against today's marginals and with them; and at random."""
    if hint is not None:
        yield np.where(hint.normal > 0, 1.0, -1.0)
    yield from (sign * np.where(marginals > 0, 1.0, -1.0) for sign in (1, -1))
    yield from np.random.default_rng(0).choice([-1.0, 1.0], (_RANDOM_STARTS, len(marginals)))


class _Search:
    """Keeps the worst corner that it has solved."""

    def __init__(self, warm: Warm, directions: Directions, reach: Floats) -> None:
        self._warm, self._directions, self._reach = warm, directions, reach
        self._start: Solved | None = None
        self.change: Floats = np.zeros(directions.count)
        self.loss, self.failed = 0.0, False

    def sweep(self) -> None:
        for _, corner in corners(self._reach):
            if corner.any() and self.loss < np.inf:
                self._solve(corner)

    def climb(self, signs: Floats) -> None:
        """Solve at a corner, take the corner that is worst for that solution, and repeat."""
        self._start = None
        for _ in range(_MOST_CLIMBS):
            if (
                self.loss == np.inf
                or (cut := self._solve(np.where(signs > 0, self._reach[1], -self._reach[0]))) is None
            ):
                return
            if not (turned := cut.normal * signs < 0).any():
                return
            signs = np.where(turned, -signs, signs)

    def _solve(self, corner: Floats) -> Cut | None:
        # On the edge of having an optimum at all, rounding may leave none.
        for inside in (corner * (1 - back_off) for back_off in (0.0, *BACK_OFFS)):
            if (cut := cut_at(self._warm, self._directions, inside, self._start)) is None:
                continue
            clear = cut.excess(inside) > cut.rounding(inside)
            if cut.event == LOSS or clear:
                loss = 0.0 if not clear else cut.excess(inside) if cut.event == LOSS else np.inf
                self._start = cut.solved
                if loss > self.loss:
                    self.loss, self.change = loss, inside
                return cut
        self.failed = True
        return None
