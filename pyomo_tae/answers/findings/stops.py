"""What stops each all-at-once range: a limit of the model, or something else."""

from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common.arrays import Ints
from pyomo_tae.lp.events import SINGULAR

# Why an end has no limit of the model. These follow on from NO_ROW, so that one number stands for any cause.
CUBE, HELD, CAPPED, ENDLESS = NO_ROW, NO_ROW - 1, NO_ROW - 2, NO_ROW - 3


class Stop(NamedTuple):
    """A limit, and the number of all-at-once ranges that end at it."""

    limit: int
    ranges: int


def causes(findings: Findings, at: Ints | list[int] | slice = slice(None)) -> Ints:
    """For each lower end, in row 0, and each upper end its limit, or a negative number for why it has none."""
    ranging = findings.ranging
    held, endless = findings.data.scale[at] == 0, np.isinf(findings.joint[:, at])
    found = np.where(ranging.capped[:, at], CAPPED, np.where(endless, ENDLESS, ranging.joint.limit[:, at]))
    return np.where(held, HELD, found)


def written_causes(findings: Findings, at: Ints) -> Ints:
    """The same for the ends of the numbers that the modeller wrote."""
    return findings.optimum.written.sides(causes(findings))[:, at]


def nearer_causes(findings: Findings, at: Ints) -> Ints:
    """The limit at the nearer end of each range, or else the cause at the farther one."""
    (below, above), reach = causes(findings, at), findings.ranging.joint.reach[:, at]
    nearer, farther = np.where(reach[0] <= reach[1], [below, above], [above, below])
    return np.where(nearer >= 0, nearer, farther)


def stops(findings: Findings, most: int) -> tuple[list[Stop], int]:
    """The limits that stop the most ranges, each once, and how many limits stop any."""
    limits, limit = findings.ranging.limits, causes(findings)
    datum = np.nonzero(limit >= 0)[1]
    limit = limit[limit >= 0]
    # An entity is one limit on either of its sides, and so is an event of the whole LP wherever it is found.
    key = np.where(limits.event[limit] >= SINGULAR, -limits.event[limit], limits.entity[limit]).astype(np.int64)
    once = np.unique(key * len(findings.data.kind) + datum, return_index=True)[1]
    _, first, counts = np.unique(key[once], return_index=True, return_counts=True)
    top = np.argsort(-counts, kind="stable")[:most]
    return [Stop(int(limit[once[first[k]]]), int(counts[k])) for k in top], len(counts)
