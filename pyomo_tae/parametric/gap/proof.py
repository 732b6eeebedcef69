"""What the certificates of the costs and of the right-hand sides have in common."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.lp.basis.finding import NoOptimum
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.problem import LP
from pyomo_tae.parametric.gap.routes import Routes
from pyomo_tae.parametric.rows import entity_rows
from pyomo_tae.parametric.solving.checking import Rounding
from pyomo_tae.parametric.solving.solver import Solver
from pyomo_tae.parametric.warm import Solved

_SLIGHT = 1e-10  # of a move of 1. The answer of `can_move` is only a hint, on which no promise rests


@dataclass(frozen=True)
class Evidence:
    """From one solve: under any pressures, the certificate's loss is at least ``weight @ pressure - credit``.

    At an optimum that is the loss under the pressures that were tried, and each row can take ``slack``
    without adding to it. For a ray ``slack`` is None, and anything above 0 means that there is no certificate.
    """

    weight: Floats
    credit: float
    slack: Floats | None
    solved: Solved


class Proof(Protocol):
    """Row ``i`` of the routes belongs to ``entity[i]``."""

    routes: Routes
    entity: Ints

    def hopeless(self, pressed: Bools, lossless: bool) -> Bools:
        """Those of the pressed rows that can get no slack at any price, or if ``lossless`` none for free."""

    def bound(self, pressure: Floats, start: Solved | None, change: Floats | None = None) -> Evidence | None:
        """Solve for the least loss that gives the rows this slack, after this change. None if that fails."""


def can_move(lp: LP, lower: Floats, upper: Floats, entity: Ints, sign: Floats) -> Bools:
    """Which of these entities can move to its side, within a cone that forbids the other side.

    A sum of moves in a cone is one too. So one LP finds them all: it gives each a column from 0 to 1 that
    must stay below its move, and maximises their sum.
    """
    count = len(entity)
    if not count:
        return np.zeros(0, dtype=bool)
    values = entity_rows(lp)[entity]
    A = sp.block_array([[lp.A, None], [sp.diags_array(sign) @ values, -sp.eye_array(count)]], format="csr")
    zeros, n = np.zeros(count), lp.n
    cone = LP(
        A,
        np.concatenate([np.zeros(n), zeros - 1]),
        np.concatenate([lower[:n], zeros, lower[n:], zeros]),
        np.concatenate([upper[:n], zeros + 1, upper[n:], zeros + np.inf]),
    )
    if (
        move := Solver(cone)
        .solve(cone, Rounding(np.full(cone.n + cone.m, _SLIGHT), np.full(cone.n, _SLIGHT)), has_optimum=True)
        .move
    ) is None:
        raise NoOptimum(Outcome.FAILED)
    return np.round(move[n : n + count]) == 1
