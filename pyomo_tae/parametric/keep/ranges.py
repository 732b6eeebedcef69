"""Every range within which the kept decisions survive, with what happens past each end.

Invariant: every range was proved by the search. An end is exact only if it has no limit, lies at a known limit, or has
a witness within `_EXACT_WITHIN` past it.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pyomo_tae.boxes.methods import Method
from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common import deadline, progress
from pyomo_tae.common.arrays import SAME_DISTANCE, Bools, Floats, Ints
from pyomo_tae.lp.events import HORIZON, INFEASIBLE, LOSS, LOSS_UNPROVED, NO_ENTITY
from pyomo_tae.lp.highs import NoOptimum
from pyomo_tae.lp.regions.ranging import Ends, Limits, Ranging
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.parametric.effort import Setback, show_progress
from pyomo_tae.parametric.keep.conflicts import conflict
from pyomo_tae.parametric.keep.filling import FaceStop
from pyomo_tae.parametric.keep.milp import Milp
from pyomo_tae.parametric.keep.optima import ChoiceOptimum, Optima
from pyomo_tae.parametric.keep.search import ProvedBox, Search
from pyomo_tae.parametric.keep.witnesses import Comparison, Judge

_EXACT_WITHIN = 1e-3  # of the scale: the most by which a witness lies past an exact end
_HORIZON = 1.0  # times the scale: how far a range is sought without a known limit
_RESERVE = 4  # times the noise: what a proof may overlook, and is therefore taken off the allowed loss
_UNPROVED, _AT_THE_HORIZON = range(2)  # the first two limits


class RivalMoves(NamedTuple):
    """The kept columns that a better plan changes, and by how much in equilibrated units."""

    columns: Ints
    moves: Floats


@dataclass
class Survival:
    """What a search found beside the ranges. The rivals and witnesses go by the number of the limit."""

    loss_today: float | None = None  # None if there was no time to find it
    better_today: RivalMoves | None = None
    lost_today: bool = False  # that loss is more than is allowed, so nothing is promised
    rivals: dict[int, RivalMoves] = field(default_factory=dict)
    witnesses: dict[int, float] = field(default_factory=dict)  # how far the datum had moved where the promise failed
    setbacks: set[Setback] = field(default_factory=set)
    milps: int = 0  # how many were solved
    lps: int = 0


def moving_data(milp: Milp, study: Study) -> Bools:
    return milp.matters & study.can_move


def rival_of(optima: Optima, optimum: ChoiceOptimum) -> RivalMoves:
    moves = optima.plan(optimum, keeping=False)
    columns = np.flatnonzero(optima.milp.kept & (moves != 0))
    return RivalMoves(columns, moves[columns])


def range_with_keep(milp: Milp, study: Study, method: Method, allowed: float) -> tuple[Ranging, Survival]:
    """``allowed`` is the loss, in the units of the equilibrated objective."""
    progress.stage("Proving how far the decisions survive")
    at, found = np.flatnonzero(moving_data(milp, study)), Survival()
    optima = Optima(milp, at, study.scale[at], allowed)
    judge = Judge(optima, max(allowed - _RESERVE * optima.noise, 0.0))
    at_the_horizon = np.isinf(study.cap[:, at]) & (optima.worse_side == 0)
    search = Search(judge, np.where(at_the_horizon, _HORIZON, study.cap[:, at]), at_the_horizon, _tell)
    try:
        _judge_today(judge, search, found)
        if not found.lost_today:
            search.run(method)
    except deadline.OutOfTime:
        found.setbacks.add(Setback.TIME_LIMIT)
    except NoOptimum:
        found.setbacks.add(Setback.FAILED_SOLVE)
    found.milps, found.lps = optima.branching.runs, optima.lps
    with deadline.after(None):  # what remains is an LP for each end
        return _Assembly(milp, study, at, at_the_horizon, optima, found).ranging(search, method), found


def _tell(doing: str, tolerance: float) -> None:
    show_progress("all data", doing, tolerance)


def _judge_today(judge: Judge, search: Search, found: Survival) -> None:
    """The solution may be an incumbent, which has used some of the allowed loss already."""
    optima, today = judge.optima, np.zeros(judge.optima.count)
    _tell("today's best", 0.0)
    best = optima.best(today, today, keeping=False)
    comparison = judge.compare(today, optima.best(today, today, keeping=True), best.choice)
    loss = comparison.loss if comparison.loss > optima.noise else 0.0
    found.better_today = rival_of(optima, best) if 0 < loss < np.inf else None
    found.loss_today, found.lost_today = loss, comparison.fails  # only now, since that solve too may be stopped
    search.proof.know_todays_best(best.value)


class _Assembly:
    """From the boxes of the data that were searched to the ranges of all."""

    def __init__(
        self, milp: Milp, study: Study, at: Ints, at_the_horizon: Bools, optima: Optima, found: Survival
    ) -> None:
        self._milp, self._study, self._at, self._optima, self._found = milp, study, at, optima, found
        self._at_the_horizon = at_the_horizon
        self._limits = [(NO_ENTITY, LOSS_UNPROVED, False), (NO_ENTITY, HORIZON, False)]
        self._conflicts: dict[int, Ints] = {}

    def ranging(self, search: Search, method: Method) -> Ranging:
        study, found = self._study, self._found
        started = found.loss_today is not None and not found.lost_today
        joint, exact = self._ends(search.joint, started, method.name != "maximal", explain=False)
        alone, exact_alone = self._ends(search.alone, started, False, explain=True)
        joint.reach[...] = np.where(study.scale > 0, np.minimum(joint.reach, study.room), 0.0)
        # Whatever is proved of all at once is proved of each alone.
        further = joint.reach > alone.reach
        alone.reach[further], alone.limit[further] = joint.reach[further], _UNPROVED
        capped = (study.scale > 0) & np.isfinite(study.room) & (joint.reach >= study.room * (1 - SAME_DISTANCE))
        at_its_limit = np.isfinite(study.room) & (alone.reach >= study.room * (1 - SAME_DISTANCE))
        alone.limit[at_its_limit & (alone.limit == NO_ROW)] = _AT_THE_HORIZON
        entity, event, tied = map(np.array, zip(*self._limits, strict=True))
        tolerance, stops = search.tolerance, search.cube.stops.values()
        is_exact = tolerance == np.inf or any(self._shows_the_end(stop, tolerance) for stop in stops)
        if method.name != "maximal":
            exact &= is_exact | ~self._milp.matters
        exact_alone &= ~(at_its_limit & (alone.limit == _AT_THE_HORIZON)).any(axis=0)
        limits = Limits(entity, event, tied, self._conflicts)
        return Ranging(joint, alone, capped, tolerance, tolerance, limits, exact, exact_alone, (is_exact, is_exact))

    def _ends(self, box: ProvedBox, started: bool, of_a_cube: bool, explain: bool) -> tuple[Ends, Bools]:
        study, at = self._study, self._at
        # Data on which no loss depends have no limit, and those that are held were not searched.
        free = np.tile(~self._milp.matters & started, (2, 1))
        reach, limit = np.where(free, np.inf, 0.0), np.where(free, NO_ROW, _AT_THE_HORIZON if started else _UNPROVED)
        reach[:, at] = box.level * study.scale[at]
        horizon = self._at_the_horizon & (box.level >= _HORIZON)
        limit[:, at] = np.select([horizon, box.unproved], [_AT_THE_HORIZON, _UNPROVED], NO_ROW)
        for (side, k), stop in box.stops.items():
            if self._shows_the_end(stop, box.level[side, k]):
                limit[side, at[k]] = number = self._limit_at(stop.witness, box.level[side, k] == 0, explain)
                self._found.witnesses[number] = float(stop.level * study.scale[at[k]])
            elif not of_a_cube:
                limit[side, at[k]] = _UNPROVED
        if not explain:
            limit[:, started & ~np.isin(np.arange(len(study.scale)), at)] = NO_ROW
        return Ends(reach, limit), np.logical_and(*~np.isin(limit, (_UNPROVED, _AT_THE_HORIZON)))

    def _shows_the_end(self, stop: FaceStop, level: float) -> bool:
        """A witness may owe its loss to a bound of a total that the rival ignores."""
        totals, change = self._milp.totals, self._optima.change(stop.witness.point)
        return stop.level - level <= _EXACT_WITHIN and (totals is None or totals.cut_off_nothing(change))

    def _limit_at(self, witness: Comparison, tied: bool, explain: bool) -> int:
        number, entity = len(self._limits), NO_ENTITY
        try:
            if witness.event == INFEASIBLE:
                self._conflicts[number] = named = conflict(self._optima, witness.point, keeping=True)
                entity = int(named[0]) if len(named) else NO_ENTITY
            elif witness.event == LOSS and witness.rival is not None and explain:
                self._found.rivals[number] = rival_of(self._optima, witness.rival)
        except NoOptimum:
            self._found.setbacks.add(Setback.FAILED_SOLVE)
        self._limits.append((entity, witness.event, bool(tied)))
        return number
