"""An independent check of a result. It takes `result.basis` on trust, and shares no code with the product.

It factorises the whole basis ``[A, -I][:, basic]`` twice, the second time with every entry jolted in its
last digits. A tableau entry on which the two disagree is rounding, and may not narrow any range. One on
which they agree, and that is not negligible, must be respected.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from tests.support import lps

NEGLIGIBLE = 1e-9
RELATIVE = 1e-5
FULL_CHECK_ENTRIES = 300_000_000
SAMPLE = 150
SAMPLED_ENTRIES = 500_000_000  # above which even the rows that the sampled data touch are too many
CHUNK_ENTRIES = 8_000_000


@dataclass
class Claims:
    """What a result says of some data. Each pair of rows is (down, up), as distances from the value."""

    names: list
    entity: np.ndarray
    kind: np.ndarray
    joint: np.ndarray
    alone: np.ndarray
    held: np.ndarray
    size: np.ndarray
    limit: np.ndarray  # the entity that is said to stop each joint end, or -1


def claims(result, model):
    variables, constraints = lps.entities(model)
    number = {id(each): k for k, each in enumerate(variables + constraints)}
    found = []
    for ranges in ([*result.cost.values()], [*result.rhs.values(), *result.lb.values(), *result.ub.values()]):
        ends = np.array([(r.value, r.lo, r.hi, r.alone_lo, r.alone_hi) for r in ranges]).reshape(-1, 5).T
        away = (ends[1:] - ends[0]) * np.array([[-1], [1], [-1], [1]])
        found.append(
            Claims(
                names=ranges,
                entity=np.array([number[id(r.component)] for r in ranges], dtype=int),
                kind=np.array([r.kind for r in ranges]),
                joint=away[:2],
                alone=away[2:],
                held=np.array([r.scale == 0 for r in ranges], dtype=bool),
                size=np.abs(ends[0]),
                limit=np.array(
                    [[number.get(id(getattr(r, end)), -1) for r in ranges] for end in ("lo_limit", "hi_limit")]
                ),
            )
        )
    return found


def check(result, model, lp, said=None):
    """Raise AssertionError unless the box is inside the regions and maximal, and the single ranges exact."""
    variables, constraints = lps.entities(model)
    status = np.array([result.basis.get(each, "basic") for each in variables + constraints])
    factor = _scaling(lp)
    lp = lp.rescaled(factor)
    true, jolted = _Basis(lp, status, 0.0), _Basis(lp, status, 1e-15)
    x = np.array([result.values[each] for each in variables]) * factor[: lp.n]
    assert np.allclose(true.values[: lp.n], x, rtol=1e-6, atol=1e-6 * np.abs(x).max()), "not the basis's vertex"
    costs, bounds = said or claims(result, model)
    _check_region(_CostRegion(true, costs), _CostRegion(jolted, costs), costs, 1 / factor[costs.entity])
    _check_region(_RhsRegion(true, bounds), _RhsRegion(jolted, bounds), bounds, factor[bounds.entity])


def _scaling(lp):
    """Geometric means, by alternating sweeps."""
    entries = lp.A.tocoo()
    logs, rows, columns = np.log(np.abs(entries.data)), np.zeros(lp.m), np.zeros(lp.n)

    def mean(by, values, size):
        return np.bincount(by, values, size) / np.maximum(np.bincount(by, minlength=size), 1)

    for _ in range(200):
        rows = mean(entries.row, columns[entries.col] - logs, lp.m)
        columns = mean(entries.col, rows[entries.row] + logs, lp.n)
    return np.exp(np.r_[columns, rows])


class _Basis:
    def __init__(self, lp, status, jolt):
        rng = np.random.default_rng(1)

        def shaken(values):
            return values * (1 + jolt * rng.uniform(-1, 1, len(values)))

        self.lp, self.status = lp, status
        self.M = sp.hstack([lp.A, -sp.eye_array(lp.m)], format="csc")
        self.M.data = shaken(self.M.data)
        self.basic = np.flatnonzero(status == "basic")
        assert len(self.basic) == lp.m, "not a basis"
        self.B = self.M[:, self.basic]
        self.lu = splu(self.B, permc_spec="COLAMD" if jolt else "MMD_ATA")
        self.position = np.full(len(status), -1)
        self.position[self.basic] = np.arange(lp.m)

        idle = np.clip(0.0, lp.lower, lp.upper)
        self.values = shaken(
            np.select([status == "lower", status == "upper", status == "free"], [lp.lower, lp.upper, idle])
        )
        self.values[self.basic] = self.solve(-self.M @ self.values)
        cost = shaken(np.r_[lp.sense * lp.cost, np.zeros(lp.m)])
        duals = self.solve(cost[self.basic], "T")
        self.reduced = cost - self.M.T @ duals
        self.reduced_size = np.abs(cost) + abs(self.M).T @ np.abs(duals)
        self.value_size = np.abs(self.values) + np.r_[np.zeros(lp.n), abs(lp.A) @ np.abs(self.values[: lp.n])]

    def solve(self, right, trans="N"):
        found = self.lu.solve(right, trans)
        return found + self.lu.solve(right - (self.B if trans == "N" else self.B.T) @ found, trans)

    def tableau_columns(self, entities):
        """How every entity moves when each of these non-basic ones rises by 1."""
        moves = np.zeros((len(self.status), len(entities)))
        moves[self.basic] = -self.solve(self.M[:, entities].toarray())
        moves[entities, np.arange(len(entities))] = 1
        return moves * (self.status[entities] != "basic")

    def tableau_rows(self, entities):
        """The transpose: how each of these entities moves when any non-basic one rises by 1."""
        unit = np.zeros((self.lp.m, len(entities)))
        basic = self.position[entities] >= 0
        unit[self.position[entities[basic]], np.flatnonzero(basic)] = 1
        moves = -(self.M.T @ self.solve(unit, "T"))
        moves[entities[~basic], np.flatnonzero(~basic)] = 1
        moves[self.basic] = 0
        return moves


class _CostRegion:
    def __init__(self, basis, data):
        self.basis, self.data = basis, data
        signed = (basis.status != "basic") & (basis.lp.lower < basis.lp.upper)
        rise, fall = (np.flatnonzero(signed & (basis.status != side)) for side in ("upper", "lower"))
        self.entity, self.sign = np.r_[rise, fall], np.r_[-np.ones(len(rise)), np.ones(len(fall))]
        self.s = -self.sign * basis.reduced[self.entity]
        self.size, self.all_sizes = basis.reduced_size[self.entity], basis.reduced_size

    def rows(self, at):
        moves = self.basis.tableau_columns(self.entity[at])[self.data.entity].T
        lp = self.basis.lp
        return lp.sense * self.sign[at, None] * moves * (lp.lower < lp.upper)[self.data.entity]

    def columns(self, data):
        lp, entity = self.basis.lp, self.data.entity[data]
        moves = self.basis.tableau_rows(entity)[self.entity]
        return lp.sense * self.sign[:, None] * moves * (lp.lower < lp.upper)[entity]


class _RhsRegion:
    def __init__(self, basis, data):
        self.basis, self.data, lp = basis, data, basis.lp
        low, high = (np.flatnonzero(np.isfinite(bound)) for bound in (lp.lower, lp.upper))
        self.entity, self.sign = np.r_[low, high], np.r_[-np.ones(len(low)), np.ones(len(high))]
        bound = np.r_[lp.lower[low], lp.upper[high]]
        on_it = basis.status[self.entity] == np.where(self.sign < 0, "lower", "upper")
        self.entity, self.sign, bound = self.entity[~on_it], self.sign[~on_it], bound[~on_it]
        self.s = self.sign * (bound - basis.values[self.entity])
        self.size, self.all_sizes = np.abs(bound) + basis.value_size[self.entity], basis.value_size
        self.moves_lower, self.moves_upper = data.kind != "ub", data.kind != "lb"
        own = basis.status[data.entity]
        self.active = (self.moves_lower & (own == "lower")) | (self.moves_upper & (own == "upper"))

    def rows(self, at):
        entity, sign = self.entity[at], self.sign[at, None]
        follows = self.basis.tableau_rows(entity)[self.data.entity].T * self.active
        own_bound = (entity[:, None] == self.data.entity) & np.where(sign < 0, self.moves_lower, self.moves_upper)
        return sign * (follows - own_bound)

    def columns(self, data):
        entity, sign = self.data.entity[data], self.sign[:, None]
        follows = self.basis.tableau_columns(entity)[self.entity] * self.active[data]
        own_bound = (self.entity[:, None] == entity) & np.where(
            sign < 0, self.moves_lower[data], self.moves_upper[data]
        )
        return sign * (follows - own_bound)


def _chunks(numbers, length):
    """So that a dense matrix with a row of this length for each number stays small."""
    return np.array_split(numbers, len(numbers) // np.clip(CHUNK_ENTRIES // length, 1, 64) + 1)


def _sample(true, jolted, said, most, least):
    """Some data, half of them not held, and rows that are enough to judge them, with some others.

    Those are all rows that the data touch. If they are too many, they are the rows that give the data's
    single ranges and those that the result names as limits, which are then verified like any other.
    """
    rng = np.random.default_rng(0)
    order = rng.permutation(len(said.entity))
    data = np.union1d(order[: SAMPLE // 2], order[~said.held[order]][: SAMPLE // 2])
    touched = np.zeros(len(true.s), dtype=bool)
    deciding = np.isin(true.entity, said.limit[:, data])
    for at in filter(len, _chunks(data, len(true.all_sizes))):
        G = true.columns(at)
        touched |= (G != 0).any(axis=1)
        real = np.abs(G - jolted.columns(at)) < 0.1 * np.abs(G)
        for presses in (G < 0, G > 0):
            for room, counts in ((most, real & (np.abs(G) > NEGLIGIBLE)), (least, real)):
                ratios = np.divide(room[:, None], np.abs(G), out=np.full(G.shape, np.inf), where=counts & presses)
                deciding[ratios.argmin(axis=0)] = True
    rows = touched if touched.sum() * len(said.entity) <= SAMPLED_ENTRIES else deciding
    return np.isin(np.arange(len(said.entity)), data), np.union1d(np.flatnonzero(rows), rng.choice(len(rows), SAMPLE))


def _check_region(true, jolted, said, unit):
    count = len(said.entity)
    if count == 0:
        return
    sizes = true.all_sizes
    typical = np.median(sizes[sizes > 1e-9 * sizes.max()]) if sizes.any() else 1.0
    assert (true.s >= -1e-6 * (true.size + typical)).all(), "the basis is not optimal"
    blur = 1e4 * np.abs(true.s - jolted.s) + 1e-11 * true.size + 1e-13 * typical
    most, least = np.maximum(true.s, 0) * (1 + RELATIVE) + blur, np.maximum(true.s * (1 - RELATIVE) - blur, 0)
    judged, rows = np.ones(count, dtype=bool), np.arange(len(true.s))
    if len(rows) * count > FULL_CHECK_ENTRIES:
        judged, rows = _sample(true, jolted, said, most, least)
    # An end is stored as value + distance, so a short distance keeps few digits.
    joint, alone, lost = said.joint * unit, said.alone * unit, 1e-14 * said.size * unit
    short, long = np.maximum(joint - lost, 0), joint + lost

    widest, narrowest = np.full((2, count), np.inf), np.full((2, count), np.inf)
    stopped = np.zeros((2, count), dtype=bool)
    for at in _chunks(rows, len(sizes)):
        G = true.rows(at)
        on = np.flatnonzero(G.any(axis=0))
        G = G[:, on]
        size = np.abs(G)
        real = np.abs(G - jolted.rows(at)[:, on]) < 0.1 * size
        sure = real & (size > NEGLIGIBLE * np.maximum(size.max(axis=1, initial=0), 1)[:, None])
        with np.errstate(divide="ignore", invalid="ignore"):
            used = np.where(sure, size * np.where(G > 0, short[1, on], short[0, on]), 0).sum(axis=1)
            assert (used <= most[at]).all(), f"the box is too wide at entity {true.entity[at][used > most[at]]}"
            tight = np.where(real, size * np.where(G > 0, long[1, on], long[0, on]), 0).sum(axis=1) >= least[at]
            for side, presses in enumerate((G < 0, G > 0)):
                stopped[side, on] |= (real & presses)[tight].any(axis=0)
                for best, room, counts in ((widest, most, sure), (narrowest, least, real)):
                    ratios = np.where(counts & presses, room[at, None] / size, np.inf)
                    best[side, on] = np.minimum(best[side, on], ratios.min(axis=0, initial=np.inf))

    for failed, problem in (
        (alone - lost > widest, "one-at-a-time range too wide"),
        (judged & (alone + lost < narrowest), "one-at-a-time range too narrow"),
        (judged & ~said.held & np.isfinite(joint) & ~stopped, "a face could move out"),
        (said.held & (joint != 0), "a held datum moves"),
    ):
        culprits = np.flatnonzero(failed.any(axis=0))
        assert not len(culprits), f"{problem}: {len(culprits)} such as {said.names[culprits[0]]}"
