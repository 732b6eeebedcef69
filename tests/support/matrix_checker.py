"""Independent checks of ranges that change the matrix: in exact fractions, and for larger LPs by dense algebra."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import scipy.sparse as sp

from tests.support import exact, lps

FAR = 50  # times the scale: where an infinite end is tried


def statuses(result, model):
    variables, constraints = lps.entities(model)
    return np.array([result.basis.get(each, "basic") for each in variables + constraints])


def changed(lp, values):
    """As `lps.moved`, for coefficients too."""
    A = lp.A.toarray()
    for each, value in values.items():
        if each.kind == "coefficient":
            A[each.component.index(), each.variable.index()] = value
    others = {each: value for each, value in values.items() if each.kind != "coefficient"}
    return replace(lps.moved(lp, others), A=sp.csr_array(A))


def determinant(lp, status):
    whole = np.hstack([lp.A.toarray(), -np.eye(lp.m)])[:, status == "basic"]
    rows, total = [[*map(Fraction, row)] for row in whole], Fraction(1)
    for k in range(len(rows)):
        pivot = next((i for i in range(k, len(rows)) if rows[i][k]), None)
        if pivot is None:
            return 0
        rows[k], rows[pivot], total = rows[pivot], rows[k], total * rows[pivot][k] * (1 if pivot == k else -1)
        rows[k + 1 :] = [
            [a - row[k] / rows[k][k] * b for a, b in zip(row, rows[k], strict=True)] for row in rows[k + 1 :]
        ]
    return total


def margin(lp, other, status):
    """The least of all that must stay non-negative in the other LP; -1 if the basis turned singular on the way."""
    if determinant(other, status) * determinant(lp, status) <= 0:
        return -1
    dual, primal, _ = exact.margins(other, status)
    signed = [value for (k, _), value in dual.items() if other.lower[k] < other.upper[k]]
    return min([*signed, *primal], default=0)


def ends(ranges, inside=1.0):
    """The lower and upper joint ends, with the infinite ones cut."""
    value, far = np.array([[each.value, FAR * each.scale] for each in ranges]).T
    return value + inside * np.clip(np.array([[each.lo, each.hi] for each in ranges]).T - value, -far, far)


class Dense:
    """The conditions of one basis, and their derivatives by the varied entries."""

    def __init__(self, result, model, lp):
        self.lp, self.status, self.ranges = lp, statuses(result, model), list(result.coefficient.values())
        self.row, self.column = np.array([(r.component.index(), r.variable.index()) for r in self.ranges]).T
        self.basic = np.flatnonzero(self.status == "basic")
        self.today = np.array([each.value for each in self.ranges])
        self.sign, margins, _, _ = self.at(self.today)
        self.shortfall = np.maximum(-margins, 0)  # a solver's own basis is optimal only to its tolerance

    def at(self, values):
        """The sign of the determinant; each condition's margin and its size; and a function for its gradient."""
        lp, status, basic = self.lp, self.status, self.basic
        M = np.hstack([lp.A.toarray(), -np.eye(lp.m)])
        M[self.row, self.column] = values
        inverse = np.linalg.inv(M[:, basic])
        z = np.select([status == "lower", status == "upper"], [lp.lower, lp.upper], 0.0)
        for _ in range(2):
            z[basic] -= inverse @ (M @ z)
        cost, y = np.r_[lp.sense * lp.cost, np.zeros(lp.m)], np.zeros(lp.m)
        for _ in range(2):
            y += (cost - M.T @ y)[basic] @ inverse
        reduced, signed = cost - M.T @ y, (status != "basic") & (lp.lower < lp.upper)
        signs = [
            np.where(signed & (status != exempt), sign * reduced, np.inf)
            for exempt, sign in (("upper", 1), ("lower", -1))
        ]
        value_size, reduced_size = np.abs(z), np.abs(cost) + np.abs(M.T) @ np.abs(y)
        value_size[basic] = np.abs(inverse) @ (np.abs(M) @ np.abs(z))
        margins, sizes = (
            np.r_[z - lp.lower, lp.upper - z, *signs],
            np.r_[value_size, value_size, reduced_size, reduced_size],
        )

        def gradient(condition):
            kind, k = divmod(condition, len(z))
            if kind < 2:
                along = inverse[np.searchsorted(basic, k)] if status[k] == "basic" else np.zeros(lp.m)
                return (2 * kind - 1) * along[self.row] * z[self.column]
            move = np.zeros(len(z))
            move[k], move[basic] = 1, -inverse @ M[:, k]
            return (2 * kind - 5) * y[self.row] * move[self.column]

        return np.linalg.slogdet(M[:, basic])[0], margins, sizes + 1e-3, gradient

    def holds(self, values, rounding=1e-7):
        sign, margins, sizes, _ = self.at(values)
        return sign == self.sign and (margins + self.shortfall >= -rounding * sizes).all()

    def check(self, widened=1.0, conditions=6):
        """At random corners and points, and at the corners that are worst for the conditions nearest to failing."""
        lo, hi = ends(self.ranges, widened * (1 - 1e-6))
        rng = np.random.default_rng(0)
        for point in (rng.uniform(lo, hi), *np.where(rng.random((2, len(lo))) < 0.5, lo, hi)):
            assert self.holds(point), "the box is too wide"
        _, margins, sizes, gradient = self.at(self.today)
        finite = np.flatnonzero(np.isfinite(margins))
        loads = np.array([-np.minimum(*(gradient(k) * (end - self.today) for end in (lo, hi))).sum() for k in finite])
        for condition in finite[np.argsort(-loads / (np.abs(margins) + 1e-7 * sizes)[finite])[:conditions]]:
            corner = np.where(gradient(condition) < 0, hi, lo)
            corner = np.where(self.at(corner)[3](condition) < 0, hi, lo)
            assert self.holds(corner), "the box is too wide"

    def check_alone(self, count=4):
        """Some one-at-a-time ends hold, and fail a little further."""
        for k in np.random.default_rng(0).permutation(len(self.ranges))[:count]:
            each, unit = self.ranges[k], np.arange(len(self.ranges)) == k
            for end, side in ((each.alone_lo, -1), (each.alone_hi, 1)):
                reach = min(abs(end - each.value), FAR * each.scale)
                assert self.holds(self.today + unit * side * reach * (1 - 1e-6)), f"too wide: {each}"
                past = self.today + unit * side * (1.01 * reach + 0.01 * each.scale)
                assert reach == FAR * each.scale or not self.holds(past, 1e-14), f"too narrow: {each}"
