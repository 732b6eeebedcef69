"""The simplex method in exact fractions, with Bland's rule, for LPs of a few rows."""

import math
from fractions import Fraction

NONE = 1e20  # a bound of this size is none


def minimum(lp):
    """The least objective of these `Arrays`: a fraction, inf if there is no point, or -inf if it has no limit."""
    # Each variable is the difference of two that are not negative, and each bound is a row "at most".
    entities = [[int(j == k) for k in range(lp.n)] for j in range(lp.n)] + lp.A.toarray().tolist()
    rows = [
        ([sign * way * Fraction(entry) for way in (1, -1) for entry in entity], sign * Fraction(bound))
        for sign, bounds in ((-1, lp.lower), (1, lp.upper))
        for entity, bound in zip(entities, bounds.tolist(), strict=True)
        if sign * bound < NONE
    ]
    cost = [way * Fraction(each) for way in (1, -1) for each in lp.cost.tolist()]
    return _Dictionary(rows, cost).minimum()


class _Dictionary:
    """Each row gives a basic variable as a constant, which is last, plus multiples of the non-basic ones.

    Variable 0 loosens every row, for the first phase. The last two rows are the objective and that variable.
    """

    def __init__(self, rows, cost):
        count, one = len(cost) + 1, Fraction(1)
        self.nonbasic, self.basic = list(range(count)), list(range(count, count + len(rows)))
        self.rows = [[one, *(-entry for entry in row), bound] for row, bound in rows]
        self.rows += [[0, *cost, 0], [one] + [0] * count]

    def minimum(self):
        worst = min(range(len(self.basic)), key=lambda i: self.rows[i][-1], default=None)
        if worst is not None and self.rows[worst][-1] < 0:
            self.pivot(worst, 0)
            if self.descend(self.rows[-1], barred=None) > 0:
                return math.inf
        if 0 in self.basic:  # at a value of 0
            i = self.basic.index(0)
            self.pivot(i, next(j for j, entry in enumerate(self.rows[i][:-1]) if entry))
        return self.descend(self.rows[-2], barred=0)

    def descend(self, objective, barred):
        while entering := [(k, j) for j, k in enumerate(self.nonbasic) if objective[j] < 0 and k != barred]:
            j, rows = min(entering)[1], self.rows
            steps = [(rows[i][-1] / -rows[i][j], k, i) for i, k in enumerate(self.basic) if rows[i][j] < 0]
            if not steps:
                return -math.inf
            self.pivot(min(steps)[2], j)
        return objective[-1]

    def pivot(self, i, j):
        entry = self.rows[i][j]
        solved = [1 / entry if k == j else -each / entry for k, each in enumerate(self.rows[i])]
        for row in self.rows:
            if factor := row[j]:
                row[j] = 0
                row[:] = [own + factor * each if each else own for own, each in zip(row, solved, strict=True)]
        self.rows[i][:] = solved
        self.basic[i], self.nonbasic[j] = self.nonbasic[j], self.basic[i]
