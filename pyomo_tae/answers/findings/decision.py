"""The facts behind the decision report: its ranges, what lies past each end, and two corners of the ranges."""

from enum import Enum, auto

import numpy as np

from pyomo_tae.answers.findings.claims import Claim, claims, movers
from pyomo_tae.answers.findings.effects import coarse
from pyomo_tae.answers.findings.families import Families, in_turn
from pyomo_tae.answers.findings.intervals import SIDES
from pyomo_tae.answers.findings.record import Findings, once
from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common.arrays import SAME_DISTANCE, Bools, Floats, Ints
from pyomo_tae.lp import events
from pyomo_tae.vary.kinds import FACTOR, INPUT

FEW_INPUTS = 8  # so many rows fit on the sheet
_ABOUT = 0.01  # of a datum's size: how far past an end a failure may lie, and still be told as at "about" that end


class Past(Enum):
    """What is known of the values past an end of a one-at-a-time range."""

    ENDLESS = auto()
    DOWN_TO_0 = auto()
    ALMOST_TO_0 = auto()  # the promise was found to fail only at 0, or below it
    LOSS = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    KNOWN_LIMIT = auto()
    NOT_SOUGHT = auto()
    NOT_PROVED = auto()
    BENDS = auto()
    NO_BUILD = auto()


_BY_EVENT = {
    events.LOSS: Past.LOSS,
    events.INFEASIBLE: Past.INFEASIBLE,
    events.UNBOUNDED: Past.UNBOUNDED,
    events.HORIZON: Past.NOT_SOUGHT,
    events.BENDS: Past.BENDS,
    events.NO_BUILD: Past.NO_BUILD,
}


def opens_with_a_decision(findings: Findings) -> bool:
    """With kept decisions, or with a gap and a few factors or inputs."""
    if findings.kept is not None:
        return True
    kind = findings.data.kind
    few = len(kind) <= FEW_INPUTS and np.isin(kind, (FACTOR, INPUT)).all()
    return bool(findings.gap is not None and few and moving_claims(findings))


def moving_claims(findings: Findings) -> list[Claim]:
    """The claims under which something moves, each with only the data that do."""
    found = (claim._replace(data=movers(findings, claim)) for claim in claims(findings))
    return [claim for claim in found if claim.data.any()]


def promises_nothing(findings: Findings) -> bool:
    kept = findings.kept
    return kept is not None and (kept.survival.lost_today or kept.survival.loss_today is None)


@once
def reach_to_0(findings: Findings) -> Floats:
    """How far each datum can fall (row 0) and rise (row 1) before a written number that is positive today is 0."""
    written = findings.optimum.written
    return written.sides(np.where([written.value > 0, np.zeros(len(written.value), bool)], written.value, np.inf))


def not_below_0(findings: Findings, ends: Floats) -> Floats:
    """These ends of all the data, cut where a written number that is positive today reaches 0."""
    return np.clip(ends, *(findings.data.value + SIDES * reach_to_0(findings)))


def past(findings: Findings, side: int, at: int) -> Past:
    """``side`` is 0 for the lower end of the `Range`, and 1 for its upper end."""
    alone = findings.ranging.alone
    reach, limit, to_0 = alone.reach[side, at], int(alone.limit[side, at]), reach_to_0(findings)[side, at]
    event = events.LOSS_UNPROVED if limit == NO_ROW else findings.ranging.limits.event[limit]
    if to_0 < np.inf and reach >= to_0 * (1 - SAME_DISTANCE):
        return Past.DOWN_TO_0
    if reach == np.inf:
        return Past.ENDLESS
    if event == events.HORIZON and reach >= findings.study.room[side, at] * (1 - SAME_DISTANCE):
        return Past.KNOWN_LIMIT
    # With kept decisions an end lies a little short of its witness. That little is a share of the scale, which may be
    # far larger than the datum.
    if findings.kept is not None and (witness := findings.kept.survival.witnesses.get(limit)) is not None:
        if witness >= to_0 * (1 - SAME_DISTANCE):
            return Past.ALMOST_TO_0 if reach >= to_0 * (1 - _ABOUT) else Past.NOT_PROVED
        size = abs(findings.optimum.written.value[at]) or findings.data.scale[at]
        if witness - reach > _ABOUT * max(size, reach):
            return Past.NOT_PROVED
    return _BY_EVENT.get(int(event), Past.NOT_PROVED)


def least_room_first(findings: Findings) -> Ints:
    """By the nearer end with all moving, and then by that alone. Held data come last."""
    ranging, scale = findings.ranging, findings.data.scale
    joint, alone = (
        coarse(ends.reach.min(axis=0) / np.where(scale > 0, scale, np.nan)) for ends in (ranging.joint, ranging.alone)
    )
    return np.lexsort((alone, joint))


def corner(findings: Findings, moving: Bools, favourable: bool) -> Floats | None:
    """The values of all the data, with each of these at the end that its effect favours, or at the other one.

    A datum without an effect stays as today. None if an end is infinite.
    """
    harm = np.where(moving, findings.optimum.sense * findings.marginal, 0.0) * (-1 if favourable else 1)
    lo, hi = not_below_0(findings, findings.joint)
    values = np.select([harm > 0, harm < 0], [hi, lo], findings.data.value)
    return values if np.isfinite(values).all() else None


def objective_at_corners(findings: Findings, moving: Bools) -> tuple[float | None, ...]:
    """At the favourable `corner` and at the other one; None where it is not known.

    Without kept decisions it is the line of the marginals. Where only costs move, that is what today's plan comes to.
    """
    if findings.kept is not None:
        return findings.kept_at_corners
    slopes, today = np.where(moving, findings.marginal, 0.0), findings.data.value
    corners = (corner(findings, moving, favourable) for favourable in (True, False))
    return tuple(None if at is None else findings.optimum.objective + float(slopes @ (at - today)) for at in corners)


def decisions(findings: Findings) -> Ints:
    """The kept variables, or else the whole plan."""
    return np.arange(findings.optimum.n) if findings.kept is None else findings.kept.columns


def leading_decisions(findings: Findings, most: int) -> Ints:
    """All if they fit, and else those that are not 0: whole components from the smallest up, or some of each."""
    at = decisions(findings)
    at = at if len(at) <= most else at[findings.optimum.values[at] != 0]
    if len(at) <= most:
        return at
    family = Families.of(map(findings.labels.group, at.tolist())).number
    sizes = np.bincount(family)
    order = np.argsort(sizes, kind="stable")
    whole = np.isin(family, order[np.cumsum(sizes[order]) <= most])
    return at[whole] if whole.any() else in_turn(findings.labels, at, most)


def largest_changes(findings: Findings, columns: Ints, values: Floats, most: int) -> Ints:
    """Positions among these new values: those of integers first, and then the largest moves."""
    optimum = findings.optimum
    move = np.abs(values - optimum.values[columns]) / optimum.solution.units.entity[columns]
    integer = optimum.integer[columns]
    return np.lexsort((np.where(integer, 0.0, -coarse(move)), ~integer))[:most]
