"""The plane of two data of a result with kept decisions, by the decisions that are best there."""

from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.intervals import SIDES
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.builds import is_straight
from pyomo_tae.answers.wording import planes as words
from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.parametric.keep.optima import Optima
from pyomo_tae.parametric.keep.ranges import RivalMoves
from pyomo_tae.parametric.keep.winners import Verdict, winners

KEPT, NO_OPTIMUM, OTHERS, NEARLY = 0, -1, -2, -3  # the shades that are not those of one rival, which count from 1
_PAST_THE_ENDS, _LEAST_SHARE = 1.3, 0.3  # the window, in one-at-a-time ranges; and a side's share of the other's
_WITHOUT_A_RANGE = 0.25  # of a datum's size
_SHRINKINGS = (1, 0.7, 0.5, 0.25, 0.1, 0)  # of what lies outside the all-at-once ranges


class Map(NamedTuple):
    """The arrays go by the first datum and then the second. The ``window`` has the lower ends in row 0."""

    window: Floats
    shade: Ints
    labels: dict[int, str]  # of the shades that occur
    holds: Bools
    infeasible: Bools  # the kept decisions, where others are not


def winners_map(findings: Findings, at: Ints, most_rivals: int) -> Map:
    """The rivals that win most often get a shade each."""
    kept, unit = findings.kept, findings.solution.units.objective
    assert kept is not None
    allowed, reach = (findings.allowed_loss or 0.0) / unit, _window(findings, at)
    width = reach.sum(axis=0)
    try:
        with progress.shown(None, "Finding the best decisions across the plane"):
            grid = winners(Optima(kept.milp, at, width, allowed), -reach[0] / width, reach[1] / width, allowed)
    except NoOptimum:
        names = findings.names.listing(at.tolist(), len(at))
        raise NumericalError(f"HiGHS failed in the plane of {names}. Rescale the model, or use what_if.") from None

    counts = Counter(each.rival for line in grid for each in line if each.rival is not None)
    shades: dict[bytes | None, int] = {None: KEPT}
    labels = {KEPT: words.kept_label(findings), NEARLY: words.nearly_label(findings)}
    columns = np.intersect1d(kept.milp.integers, kept.columns)
    for number, (rival, _) in enumerate(counts.most_common(most_rivals), 1):
        shades[rival] = number
        labels[number] = words.rival_label(findings, *kept.changes(RivalMoves(columns, np.frombuffer(rival))))
    labels |= {OTHERS: words.OTHERS, NO_OPTIMUM: words.NO_OPTIMUM}

    def shade_of(verdict: Verdict) -> int:
        if verdict.holds and verdict.rival == np.zeros(len(columns)).tobytes():  # it changes only continuous decisions
            return NEARLY
        return shades.get(verdict.rival, OTHERS) if verdict.has_optimum else NO_OPTIMUM

    shade = np.array([list(map(shade_of, line)) for line in grid])
    return Map(
        window=findings.data.value[at] + SIDES * reach,
        shade=shade,
        labels={number: label for number, label in labels.items() if number in shade},
        holds=np.array([[each.holds for each in line] for line in grid]),
        infeasible=np.array([[each.has_optimum and not each.feasible for each in line] for line in grid]),
    )


def _window(findings: Findings, at: Ints) -> Floats:
    """How far the picture reaches each way: past the ends, but no further than 0, nor than twice today's value."""
    value, ranging = findings.data.value[at], findings.ranging
    size = np.maximum(np.abs(value), findings.data.scale[at])
    size = np.where(size > 0, size, 1.0)
    reach = np.minimum(_PAST_THE_ENDS * ranging.alone.reach[:, at], size)
    reach = np.where(reach.any(axis=0), np.maximum(reach, _LEAST_SHARE * reach[::-1]), _WITHOUT_A_RANGE * size)
    reach[0] = np.where(value > 0, np.minimum(reach[0], value), reach[0])
    proved = np.minimum(ranging.joint.reach[:, at], reach)
    for share in _SHRINKINGS:
        tried = proved + share * (reach - proved)
        if tried.any(axis=0).all() and _is_the_same_model(findings, at, tried):
            return tried
    raise OptionError(
        f"plot_region cannot draw the plane of {findings.names.listing(at.tolist(), len(at))}, since the model does "
        "not follow them in a straight line near today's values. Use curve or what_if, which solve it anew."
    )


def _is_the_same_model(findings: Findings, at: Ints, reach: Floats) -> bool:
    """Whether the directions of the data give the true model at the corners of this window."""
    assert findings.kept is not None
    totals = findings.kept.milp.totals
    for corner in product(*(SIDES * reach).T):
        change = np.zeros(len(findings.data.kind))
        change[at] = corner
        if not (
            (totals is None or totals.cut_off_nothing(change)) and is_straight(findings, findings.data.value + change)
        ):
            return False
    return True
