"""Small random MILPs with three Params, and their optima from trying every choice of the integers."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import highspy
import numpy as np
import pyomo.environ as pyo

import pyomo_tae as tae
from tests.support.models import solve

DATA = 3


@dataclass
class Case:
    """Minimise or maximise. Each array of numbers has today's in row 0, and then its slope by each Param."""

    A: np.ndarray
    cost: np.ndarray
    lower: np.ndarray  # of the columns and then the rows
    upper: np.ndarray
    integers: int  # the first columns
    sense: int
    kept: list
    may_rise: list

    @cached_property
    def model(self):
        """Solved, with each Param at 1."""
        m, (rows, n) = pyo.ConcreteModel(), self.A.shape
        m.p = pyo.Param(range(DATA), initialize=1.0, mutable=True)

        def number(array, k):
            moves = [float(array[1 + i, k]) * (m.p[i] - 1) for i in range(DATA) if array[1 + i, k]]
            return sum(moves, float(array[0, k])) if np.isfinite(array[0, k]) else None

        def row(m, i):
            body, k = sum(float(self.A[i, j]) * m.x[j] for j in range(n) if self.A[i, j]), n + i
            equal = (self.lower[:, k] == self.upper[:, k]).all()
            return body == number(self.lower, k) if equal else (number(self.lower, k), body, number(self.upper, k))

        m.x = pyo.Var(
            range(n),
            domain=lambda m, j: pyo.Integers if j < self.integers else pyo.Reals,
            bounds=lambda m, j: (number(self.lower, j), number(self.upper, j)),
        )
        m.rows = pyo.Constraint(range(rows), rule=row)
        m.objective = pyo.Objective(
            expr=sum(self.sense * number(self.cost, j) * m.x[j] for j in range(n)), sense=self.sense
        )
        return solve(m)

    @property
    def may_be_undecidable(self):
        """The two cases in which the manual says that a proof may end short of the truth."""
        of_costs, of_bounds = self.cost[1:].any(axis=1), self.lower[1:].any(axis=1) | self.upper[1:].any(axis=1)
        free_integers = set(range(self.integers)) - set(self.kept)
        return (of_costs & of_bounds).any() or bool(free_integers and of_costs.any() and of_bounds.any())

    def analyze(self, vary=None, **options):
        m = self.model
        keep = [m.x[j] for j in self.kept] + [tae.AtLeast(m.x[j]) for j in self.may_rise]
        return tae.analyze(m, vary or tae.Params(m.p), keep=keep, **options)

    @cached_property
    def _highs(self):
        highs, (rows, n) = highspy.Highs(), self.A.shape
        for option, value in {"output_flag": False, "presolve": "off", "primal_feasibility_tolerance": 1e-10}.items():
            highs.setOptionValue(option, value)
        highs.addVars(n, np.zeros(n), np.zeros(n))
        for i in range(rows):
            highs.addRow(0, 0, n, np.arange(n, dtype=np.int32), self.A[i])
        return highs

    def optimum(self, params, kept=None):
        """To minimise. ``kept`` is a result's mapping of that name."""
        highs, n, k = self._highs, self.A.shape[1], self.integers
        cost, lower, upper = (
            each[0] + (np.asarray(params) - 1) @ each[1:] for each in (self.cost, self.lower, self.upper)
        )
        for j in (*self.kept, *self.may_rise) if kept else ():
            lower[j] = max(lower[j], kept[self.model.x[j]])
            upper[j] = min(upper[j], kept[self.model.x[j]]) if j in self.kept else upper[j]
        if (lower > upper + 1e-11).any():
            return np.inf
        highs.changeColsCost(n, np.arange(n, dtype=np.int32), cost)
        for i in range(len(self.A)):
            highs.changeRowBounds(i, lower[n + i], upper[n + i])
        best, columns = np.inf, np.arange(n, dtype=np.int32)
        for choice in product(
            *(range(int(np.ceil(lower[j] - 1e-11)), int(np.floor(upper[j] + 1e-11)) + 1) for j in range(k))
        ):
            highs.changeColsBounds(n, columns, np.r_[choice, np.minimum(lower, upper)[k:n]], np.r_[choice, upper[k:n]])
            highs.run()
            status = highs.getModelStatus()
            if status == highspy.HighsModelStatus.kUnbounded:
                return -np.inf
            if status == highspy.HighsModelStatus.kOptimal:
                best = min(best, highs.getObjectiveValue())
        return best

    def loss(self, params, kept):
        with_them = self.optimum(params, kept)
        return with_them - self.optimum(params) if np.isfinite(with_them) else np.inf


def draw(seed, integers=None):
    """Sites with a fixed charge and a capacity serve two demands. Around that, all is random."""
    rng = np.random.default_rng(seed)
    k = int(rng.choice([0, 2, 3, 3])) if integers is None else integers
    sites = k or 2
    n, m = 3 * sites + 1, sites + 3
    A, lower, upper = np.zeros((m, n)), np.zeros((1 + DATA, n + m)), np.zeros((1 + DATA, n + m))
    cost, upper[0], lower[0, n:] = np.zeros((1 + DATA, n)), np.inf, -np.inf
    upper[0, :sites] = rng.choice([1, 1, 1, 2], sites)
    for site in range(sites):
        flows = sites + 2 * site + np.arange(2)
        A[site, site], A[site, flows], A[sites + np.arange(2), flows] = (
            -rng.integers(8, 22),
            1,
            rng.choice([1, 1, 2], 2),
        )
        upper[0, n + site] = 0
    demands = n + sites + np.arange(2)
    lower[0, demands] = rng.integers(3, 8, 2)
    equal = demands[rng.random(2) < 0.5]
    A[sites + np.arange(2), -1] = rng.choice([0, 1, 1], 2)  # a dear source that needs no site
    A[-1], upper[0, -1] = rng.integers(0, 3, n), rng.integers(35, 70)
    A[-1, 0] += 1
    cost[0] = np.r_[rng.integers(10, 60, sites), rng.integers(1, 10, 2 * sites), rng.integers(15, 40)]
    capped = sites + rng.permutation(2 * sites)[:2]
    upper[0, capped] = rng.integers(4, 9, 2)
    for datum, role in enumerate(
        rng.choice(["cost", "demand", "bound", "both"], DATA, p=[0.52, 0.28, 0.12, 0.08]), start=1
    ):
        if role in ("cost", "both"):
            cost[datum] = cost[0] * rng.choice([0, 0, 1, 1, 0.5, -0.5], n)
            cost[datum, -1] += not cost[datum].any()
        if role in ("demand", "both"):
            lower[datum, demands] = lower[0, demands] * rng.permutation([1, rng.choice([0, 1, -0.5])])
        if role == "bound":
            at = rng.choice([*capped, 0, n + m - 1])
            upper[datum, at] = 0.9 * upper[0, at]
    upper[:, equal] = lower[:, equal]
    chosen = [list(range(sites)), list(range(sites)), [0], [0, sites]][rng.integers(4)]
    rising = [j for j in chosen if rng.random() < 0.25]
    return Case(A, cost, lower, upper, k, int(rng.choice([1, -1])), [j for j in chosen if j not in rising], rising)
