"""The LP of a model that was built again, with any other data moved too, and its optimum."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pyomo_tae.common.arrays import SUM_ROUNDING, Bools, Floats, Ints, used_columns
from pyomo_tae.lp.basis.finding import optimal_vertex
from pyomo_tae.lp.directions import Directions, Entries
from pyomo_tae.lp.events import NO_CONFLICT
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.problem import LP, equilibrate
from pyomo_tae.parametric.solving.checking import Rounding
from pyomo_tae.parametric.solving.solver import Solver
from pyomo_tae.vary.inputs.parts import Placed
from pyomo_tae.vary.inputs.snapshots import Snapshot


class Solution(NamedTuple):
    """In the model's own units and sense, for the analysed entities. The outcome is None if it was not solved."""

    outcome: Outcome | None
    same_basis: bool = False
    objective: float | None = None
    x: Floats | None = None
    reduced: Floats | None = None
    conflict: Ints = NO_CONFLICT


@dataclass(frozen=True)
class Rebuilt:
    """An LP to minimise, with free integers and no fences. The analysed model's columns and rows come first."""

    lp: LP
    offset: float
    sense: int
    integer: Bools
    analysed_shape: tuple[int, int]

    @classmethod
    def of(cls, snapshot: Snapshot, inputs: Placed, today: LP, others: Directions, change: Floats) -> "Rebuilt":
        """The other data move by ``change`` along ``others``, which are directions in the analysed LP, ``today``."""
        m, n = inputs.survey.builder.frame.shape[0], today.n
        in_use = np.flatnonzero(used_columns(snapshot.A) | (snapshot.cost != 0))
        columns = np.r_[inputs.columns, np.setdiff1d(in_use, inputs.columns)]
        A, cost = snapshot.A[:, columns], snapshot.sense * snapshot.cost[columns]
        declared, rows = snapshot.bounds[:, columns], snapshot.row_bounds.copy()

        cost[:n] += others.cost @ change
        moves = np.array([others.lower @ change, others.upper @ change])
        # A folded entry goes back into the matrix.
        shift = others.folded.change(change, today.A.shape) @ np.where(today.fixed, today.lower, 0.0)[:n]
        rows[:, :m] += moves[:, n : n + m] + shift[:m]
        entries = Entries.joined([others.entries, others.folded], [0, 0])
        A = A + entries.change(change, A.shape)

        integer, domain = snapshot.integer[columns], snapshot.domain[:, columns]
        bounds = np.array([np.maximum(declared[0], domain[0]), np.minimum(declared[1], domain[1])])
        _move_bounds(bounds[:, :n], domain[:, :n], integer[:n], today, moves, m)
        return cls(LP(A, cost, *np.hstack([bounds, rows])), snapshot.offset, snapshot.sense, integer, (m, n))

    def fixing(self, columns: Ints, values: Floats) -> "Rebuilt":
        """With these variables fixed. A value outside its bounds makes the LP infeasible."""
        lower, upper, integer = self.lp.lower.copy(), self.lp.upper.copy(), self.integer.copy()
        lower[columns], upper[columns] = np.maximum(lower[columns], values), np.minimum(upper[columns], values)
        integer[columns] = False
        return replace(self, lp=replace(self.lp, lower=lower, upper=upper), integer=integer)

    def analysed(self, conflict: Ints) -> Ints:
        """In the analysed model's entities. If that lacks any of them, the rest are no conflict, so none is named."""
        (m, n), is_row = self.analysed_shape, conflict >= self.lp.n
        known = np.where(is_row, conflict < self.lp.n + m, conflict < n)
        return conflict - is_row * (self.lp.n - n) if known.all() else NO_CONFLICT

    def solution(self, status: Ints, x: Floats, solve: bool) -> Solution:
        """Today's basis, of this ``status`` and these values, is tried first. If it fails, ``solve`` goes on."""
        given = self.lp
        uncrossed, crossed = given.uncrossed(SUM_ROUNDING * np.abs(given.upper))
        if len(crossed):
            return Solution(Outcome.INFEASIBLE, conflict=self.analysed(crossed[:1])) if solve else Solution(None)
        x = np.pad(x, (0, given.n - len(x)))
        units = equilibrate(given, x)
        lp = units.lp(uncrossed)
        start = status if given.A.shape == self.analysed_shape else None
        vertex = None if start is None else optimal_vertex(lp, start, given.values(x) / units.entity)
        if vertex is not None:
            values, reduced = vertex.values, vertex.reduced
        elif not solve:
            return Solution(None)
        else:
            sizes = np.abs(np.nan_to_num([lp.lower, lp.upper], posinf=0.0, neginf=0.0)).min(axis=0)
            solved = Solver(lp, start).solve(lp, Rounding(SUM_ROUNDING * sizes, SUM_ROUNDING * np.abs(lp.cost)))
            if solved.move is None or solved.reduced is None:
                return Solution(solved.outcome, conflict=self.analysed(solved.conflict))
            values, reduced = solved.move, solved.reduced
        (m, n), x = self.analysed_shape, (values * units.entity)[: lp.n]
        prices = (self.sense * reduced * units.reduced_cost + 0.0)[np.r_[:n, lp.n : lp.n + m]]
        objective = float(self.offset + self.sense * given.cost @ x)
        return Solution(Outcome.OPTIMAL, vertex is not None, objective, x[:n], prices)


def _move_bounds(bounds: Floats, domain: Floats, integer: Bools, today: LP, moves: Floats, m: int) -> None:
    """A variable's bound that other data move is the tightest of its own and its fence's. No input moves those."""
    n, fenced = today.n, today.A[m:].indices
    for side, (tighter, old) in enumerate(((np.maximum, today.lower), (np.minimum, today.upper))):
        new = old + moves[side]
        tightest = np.where(integer, domain[side], new[:n])  # in place of an integer's bounds, today has its value
        tighter.at(tightest, fenced, new[n + m :])
        moved = np.r_[np.flatnonzero(moves[side, :n]), fenced[moves[side, n + m :] != 0]]
        bounds[side, moved] = tightest[moved]
