"""Progressive filling: all faces move outward at one pace, and a tight row stops those that it limits.

The result is the max-min fair box: no face can move further, unless one of no higher level gives way.

A row's level is the one at which it would become tight if no further face stopped.
Invariant: a stopped face has its final level, and a row's level never falls. That gives two shortcuts:

- A row that is the tightest on every one of its faces can stop them now, whatever happens elsewhere.
- Up to any *ceiling*, the filling depends only on the rows whose level is below it. So the tightest
  rows can be filled on their own, and rows that do not fit in memory can wait for another pass.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from pyomo_tae.boxes.polyhedron import KEPT_ENTRIES, NO_ROW, Polyhedron
from pyomo_tae.common import parallel
from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, keep_entries, per_entry

SAME_LEVEL = 1 + 1e-12  # levels this close are one level, split by rounding
_SMALL = 4096  # entries below which a plain round costs less than choosing the tightest rows
_LITTLE_GAIN = 0.75  # a round that leaves this share of the entries was hardly worth its pass
_CROWD = 64  # entries on one face
_SAMPLE = 1024
_TIGHTEST_SHARE = 1 / 16


class Faces:
    """The state of the filling. A face ends at ``level``, stopped by ``row`` or else by its ``cap``."""

    def __init__(self, scale: Floats, cap: Floats) -> None:
        self.cap = cap
        self.has_caps = bool(np.isfinite(cap).any())
        self.level = np.where(scale > 0, cap, 0.0)
        self.row: Ints = np.full(len(scale), NO_ROW)
        self.pace = np.where(cap > 0, scale, 0.0)  # 0 once stopped
        self.reach = np.zeros(len(scale))  # level * scale once stopped
        self.stops = 0  # how often `stop` was called, so that work on an unchanged state can be skipped
        self.uses_slack = False  # whether any reach is above 0
        self._scale = scale
        self._tightest = np.empty(len(scale))

    def stop(self, faces: Ints, level: Floats | float, row: Ints | int = NO_ROW) -> None:
        # Reversed, so that of several rows that stop a face the first is written last.
        self.row[faces[::-1]] = row if isinstance(row, int) else row[::-1]
        self.level[faces] = level
        self.reach[faces] = level * self._scale[faces]
        self.pace[faces] = 0.0
        self.stops += len(faces) > 0
        self.uses_slack = self.uses_slack or bool(np.any(level))

    def tightest(self, faces: Ints, level: Floats) -> Floats:
        """For each entry, the least of its face's cap and of the levels of that face's entries."""
        self._tightest[faces] = self.cap.take(faces) if self.has_caps else np.inf
        np.minimum.at(self._tightest, faces, level)
        return self._tightest.take(faces)

    @property
    def tolerance(self) -> float:
        """The level at which the first row became tight: the half-width of Wendell's cube."""
        return float(self.level[self.row != NO_ROW].min(initial=np.inf))


@dataclass(frozen=True)
class _Rows:
    """Rows that have a moving face. ``slack`` is what the faces left out of ``coefficients`` have not used."""

    number: Ints
    coefficients: Sparse
    slack: Floats
    level: Floats
    stops: int = -1  # of the faces, when the rows were last updated

    def take(self, keep: Bools) -> "_Rows":
        if keep.all():
            return self
        at = np.flatnonzero(keep)
        return _Rows(self.number[at], self.coefficients[at], self.slack[at], self.level[at], self.stops)

    def updated(self, faces: Faces, ceiling: float) -> "_Rows":
        """Without the stopped faces, and without the rows that are finished or above the ceiling."""
        if self.stops == faces.stops:
            return self.take(self.level <= ceiling * SAME_LEVEL)
        pace = self.coefficients @ faces.pace
        slack = np.maximum(self.slack - self.coefficients @ faces.reach, 0.0) if faces.uses_slack else self.slack
        # The old level is a floor, which cancellation in `slack` must not undercut.
        level = np.maximum(self.level, slack / np.where(pace > 0, pace, 1.0))
        rows = _Rows(self.number, self.coefficients, slack, level).take((pace > 0) & (level <= ceiling * SAME_LEVEL))
        moving = keep_entries(rows.coefficients, faces.pace.take(rows.coefficients.indices) > 0)
        return _Rows(rows.number, moving, rows.slack, rows.level, faces.stops)

    def tightest(self, entries: float) -> tuple[Bools, float]:
        """The lowest rows that hold about so many entries, and the level of the lowest of the rest."""
        lengths = np.diff(self.coefficients.indptr)
        # Only about this many rows can be chosen, so the others need no sorting.
        likely = min(int(2 * len(lengths) * entries / self.coefficients.nnz), len(lengths) - 1)
        order = np.flatnonzero(self.level <= np.partition(self.level, likely)[likely])
        order = order[np.lexsort((-lengths[order], self.level[order]))]
        keep = np.zeros(len(lengths), dtype=bool)
        keep[order[: max(1, int(np.searchsorted(np.cumsum(lengths[order]), entries)))]] = True
        return keep, float(self.level.min(where=~keep, initial=np.inf))


def fill(polyhedron: Polyhedron, faces: Faces, first_pass: Iterable[tuple[Ints, Sparse]] | None = None) -> None:
    """Move the faces until each is stopped by a row or its cap, or is infinite."""
    face_blocks = polyhedron.face_blocks() if first_pass is None else first_pass
    while True:
        rows, ceiling, unfinished = _gather(face_blocks, polyhedron.s, faces)
        if rows is not None:
            _fill_below(rows, faces, ceiling)
        if ceiling == np.inf:
            return
        face_blocks = polyhedron.face_blocks(unfinished)


def _gather(face_blocks: Iterable[tuple[Ints, Sparse]], s: Floats, faces: Faces) -> tuple[_Rows | None, float, Ints]:
    """The tightest rows that fit in memory, a level below all the others, and the numbers of both."""
    kept: list[_Rows] = []
    unfinished = np.zeros(len(s), dtype=bool)
    ceiling, entries = np.inf, 0
    for numbers, block in face_blocks:
        slack = s[numbers]
        _stop_at_ties(numbers, block, slack == 0, faces)
        rows = _Rows(numbers, block, slack, np.zeros(len(numbers))).updated(faces, np.inf)
        unfinished[rows.number] = True
        kept.append(rows.take(rows.level <= ceiling))
        entries += kept[-1].coefficients.nnz
        if entries > KEPT_ENTRIES:
            rows = _joined(kept)
            kept.clear()
            keep, rest = rows.tightest(KEPT_ENTRIES / 2)
            kept.append(rows.take(keep))
            ceiling, entries = min(ceiling, rest), kept[0].coefficients.nnz
    return _joined(kept) if kept else None, ceiling, np.flatnonzero(unfinished)


def _stop_at_ties(numbers: Ints, block: Sparse, tied: Bools, faces: Faces) -> None:
    """Rows with no slack stop their faces at once, which thins out every later block."""
    if tied.any():
        at = np.flatnonzero(per_entry(block, tied) & (faces.pace.take(block.indices) > 0))
        faces.stop(block.indices.take(at), 0.0, numbers[np.searchsorted(block.indptr, at, "right") - 1])


def _joined(parts: list[_Rows]) -> _Rows:
    if len(parts) == 1:
        return parts[0]
    return _Rows(
        np.concatenate([part.number for part in parts]),
        sp.vstack([part.coefficients for part in parts], format="csr"),
        np.concatenate([part.slack for part in parts]),
        np.concatenate([part.level for part in parts]),
        min(part.stops for part in parts),
    )


def _fill_below(rows: _Rows, faces: Faces, ceiling: float) -> None:
    before = np.inf
    while len((rows := rows.updated(faces, ceiling)).number):
        parallel.checkpoint()
        entries = rows.coefficients.nnz
        # Where faces are crowded or rounds achieve little, a few tight rows decide most faces.
        if (
            entries > _SMALL
            and len(rows.number) > 1
            and (entries > _LITTLE_GAIN * before or _crowded(rows.coefficients))
        ):
            keep, rest = rows.tightest(entries * _TIGHTEST_SHARE)
            _fill_below(rows.take(keep), faces, min(ceiling, rest))
        elif _stop_bottlenecks(rows, faces):
            return
        before = entries


def _crowded(coefficients: Sparse) -> bool:
    """Whether a typical entry shares its face with many others, judged by the repeats in a sample."""
    sample = np.sort(coefficients.indices[np.random.default_rng(0).choice(coefficients.nnz, _SAMPLE, replace=False)])
    pairs = (np.searchsorted(sample, sample, "right") - np.arange(1, _SAMPLE + 1)).sum()
    return bool(2 * pairs / _SAMPLE * coefficients.nnz / _SAMPLE > _CROWD)


def _stop_bottlenecks(rows: _Rows, faces: Faces) -> bool:
    """One round: stop each face whose cap comes first, and the faces of every locally tightest row.

    Returns whether that was all of them.
    """
    face = rows.coefficients.indices.astype(np.intp)
    row = per_entry(rows.coefficients, np.arange(len(rows.number)))
    level = rows.level.take(row)
    tightest = faces.tightest(face, level)
    bottleneck = np.ones(len(rows.number), dtype=bool)
    bottleneck[row[tightest * SAME_LEVEL < level]] = False
    stops = bottleneck.take(row)
    if faces.has_caps:
        capped = faces.cap.take(face) <= tightest * SAME_LEVEL
        faces.stop(face[capped], faces.cap[face[capped]])
        stops &= ~capped
    at = np.flatnonzero(stops)
    faces.stop(face.take(at), tightest.take(at), rows.number.take(row.take(at)))
    return bool(bottleneck.all())
