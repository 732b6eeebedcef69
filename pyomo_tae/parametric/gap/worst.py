"""The worst loss over a cube: exactly from its corners, or else between a corner found and a certificate.

The loss is convex, so its maximum is at a corner. With many data, alternating maximisation climbs among the corners.

Invariant: ``at_least`` is the loss of a change that was solved, and ``at_most`` is proved. Both hold if time runs out.
"""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.boxes.corners import corner_count, corners
from pyomo_tae.common import deadline, progress
from pyomo_tae.common.arrays import Floats, sums
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.events import LOSS
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.parametric.cuts import BACK_OFFS, Cut, cut_at, cut_of
from pyomo_tae.parametric.effort import EXACT_BY_DEFAULT, Setback
from pyomo_tae.parametric.gap.certified import falling_bounds, tuned_rules
from pyomo_tae.parametric.gap.oracle import DecisionRule, Oracle, Setup
from pyomo_tae.parametric.gap.ranges import Allowance
from pyomo_tae.parametric.warm import Solved, Warm

_RANDOM_STARTS = 2
_MOST_CLIMBS = 8  # from one start; later ones seldom gain a percent


@dataclass(frozen=True)
class Worst:
    """``change`` loses ``at_least``. After a ``setback``, the two figures are further apart than need be."""

    at_least: float
    at_most: float
    change: Floats
    setback: Setback | None


class Certificates:
    """What the regrets of one study share, for the costs and for the bounds: the certificate and its tuned rules.

    Both are the same whichever call forms them. They may be large, so a copy starts without them.
    """

    def __init__(self) -> None:
        self._setups: dict[bool, Setup] = {}
        self._rules: dict[bool, list[DecisionRule]] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Certificates, ()

    def setup(self, study: Study, of_costs: bool) -> Setup:
        if of_costs not in self._setups:
            self._setups[of_costs] = Setup(study, of_costs, lossless=False)
        return self._setups[of_costs]

    def rules(self, study: Study, of_costs: bool, reference: float) -> list[DecisionRule]:
        """The tuning has a HiGHS model to itself, so that a call's figures do not depend on whether it came first."""
        if of_costs not in self._rules and reference > 0:
            self._rules[of_costs] = tuned_rules(Oracle(self.setup(study, of_costs), Warm(study.vertex)), reference)
        return self._rules.get(of_costs, [])


def worst_loss(
    warm: Warm, study: Study, of_costs: bool, level: float, allowance: Allowance, certificates: Certificates
) -> Worst:
    data = study.moves_costs if of_costs else study.moves_bounds
    reach = np.minimum(study.cap, level) * study.scale * data
    at = np.flatnonzero(reach.any(axis=0))
    directions, bounds = study.directions.of(at), [np.inf]
    search = _Search(warm, directions, reach[:, at])

    def enclose() -> None:
        """Certificates from above and climbs from below, in turns, so that a time limit leaves some of each."""
        deadline.seconds_left()
        # After the worst corner for a certificate's own solution: against today's marginals, and with them.
        starts = [sign * np.where(study.marginals[at] > 0, 1.0, -1.0) for sign in (1, -1)]
        hint = None
        try:
            oracle = Oracle(certificates.setup(study, of_costs), warm)
            for tangent in falling_bounds(
                oracle, level, lambda: certificates.rules(study, of_costs, allowance.reference)
            ):
                bounds.append(tangent.loss)
                hint = cut_of(warm, directions, tangent.solved)
                search.climb(starts.pop(0))
        except NoOptimum:
            search.failed = True
        starts += [] if hint is None else [np.where(hint.normal > 0, 1.0, -1.0)]
        for signs in [*starts, *np.random.default_rng(0).choice([-1.0, 1.0], (_RANDOM_STARTS, len(at)))]:
            search.climb(signs)

    by_corners, swept, setback = not len(at) or allowance.is_exact(study, data), False, None
    try:
        # Many corners take long, and bound nothing from above until the last of them.
        if not by_corners or (len(at) > EXACT_BY_DEFAULT and deadline.is_set()):
            enclose()
        if by_corners and not (swept := search.sweep()) and len(bounds) == 1:
            enclose()
    except deadline.OutOfTime:
        setback = Setback.TIME_LIMIT
    change = sums(at, search.change, len(data))
    if swept or search.loss == np.inf:
        return Worst(search.loss, search.loss, change, None)
    setback = setback or (Setback.FAILED_SOLVE if search.failed else None)
    return Worst(search.loss, max(min(bounds), search.loss), change, setback)


class _Search:
    """Keeps the worst corner that it has solved."""

    def __init__(self, warm: Warm, directions: Directions, reach: Floats) -> None:
        self._warm, self._directions, self._reach = warm, directions, reach
        self._start: Solved | None = None
        self.change: Floats = np.zeros(directions.count)
        self.loss, self.failed = 0.0, False

    def sweep(self) -> bool:
        """Solve at every corner. Returns whether no solve failed."""
        self._start, self.failed = None, False
        progress.expect(corner_count(self._reach))
        for _, corner in corners(self._reach):
            if corner.any() and self.loss < np.inf:
                self._solve(corner)
            progress.advance()
        return not self.failed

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
                break
            clear = cut.excess(inside) > cut.rounding(inside)
            if cut.event == LOSS or clear:
                loss = 0.0 if not clear else cut.excess(inside) if cut.event == LOSS else np.inf
                self._start = cut.solved
                if loss > self.loss:
                    self.loss, self.change = loss, inside
                return cut
        self.failed = True
        return None
