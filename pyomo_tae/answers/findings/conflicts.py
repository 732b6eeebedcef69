"""A *conflict* is a set of constraints and bounds that cannot hold together. One that is not known is empty."""

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common.arrays import Ints


def in_the_model(findings: Findings, entities: Ints) -> Ints:
    """These entities of the LP as the model's own: its constraints in their order, and then its variables."""
    optimum, folded = findings.optimum, findings.data.directions.folded
    named = np.r_[np.arange(optimum.own_entities), findings.data.fences][entities]
    # An entry that is 0 today is in no ray, but moves its row only because its variable is fixed.
    named = np.r_[named, folded.column[np.isin(optimum.n + folded.row, named)]]
    named = named[np.sort(np.unique(named, return_index=True)[1])]
    return named[np.argsort(named < optimum.n, kind="stable")]


def telling_bounds(findings: Findings, columns: Ints) -> Ints:
    """Those of these variables whose bounds a reader would not take for granted: they vary, or are more than a sign.

    The values of integers and of kept decisions are left to the sentence around the conflict.
    """
    lp, kept = findings.data.lp, findings.kept
    ends = np.array([lp.lower[columns], lp.upper[columns]])
    pinned = lp.fixed[columns] if kept is None else lp.fixed[columns] | kept.milp.kept[columns]
    moved = findings.data.directions.moved_entities[np.r_[: lp.n, findings.optimum.own_entities : lp.n + lp.m]]
    varied = np.isin(columns, np.r_[: lp.n, findings.data.fences][moved])
    return np.r_[columns[varied], columns[~varied & ~pinned & (np.isfinite(ends) & (ends != 0)).any(axis=0)]]
