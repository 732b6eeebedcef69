"""How the numbers of a model follow one input in a straight line, and whether another build lies on such lines."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Floats, Sparse, from_triplets
from pyomo_tae.vary.inputs.snapshots import Snapshot

_ROUNDING = 1e-15  # of a number's terms: what a few operations leave in it
_ON_THE_LINE = 1e-11  # of a number's terms: what a long calculation may leave, and no solver would notice
_FEWER_DIGITS = 100  # times its rounding: a slope that is round on a grid this coarse is not so by chance
_SMOOTH = 0.1  # of the difference between two chords: how well they tell the tangent of a smooth curve
_NO_CORNER = 5e-4  # of a slope: what they may miss it by besides, as at a point of inflection


@dataclass(frozen=True)
class Line:
    """``slopes`` is laid out as a snapshot's numbers. It was measured over ``step``, from the input's ``value``."""

    slopes: Sparse
    noise: Sparse  # how far rounding may have put each slope off
    value: float
    step: float

    @classmethod
    def between(cls, today: Snapshot, moved: Snapshot, value: float, step: float) -> "Line":
        change = (moved.numbers - today.numbers).tocoo()
        at, slopes = (change.row, change.col), change.data / step
        sizes = np.asarray((today.sizes + moved.sizes)[at]).ravel() if change.nnz else np.zeros(0)
        noise = _ROUNDING * (sizes + np.abs(slopes * value)) / abs(step)
        shape = change.shape
        return cls(from_triplets(_rounded(slopes, noise), *at, shape), from_triplets(noise, *at, shape), value, step)


def _rounded(slopes: Floats, noise: Floats) -> Floats:
    """A slope that is 0 or 23.4 but for rounding becomes exactly that. Equal slopes then cancel, as at a tie."""
    unit = 10.0 ** np.clip(-np.ceil(np.log10(_FEWER_DIGITS * noise)), -300, 300)
    short = np.round(slopes * unit) / unit
    return np.where(np.abs(short - slopes) <= noise, short, slopes)


def first_misfit(today: Snapshot, moves: Iterable[tuple[Line, float]], built: Snapshot) -> tuple[int, int] | None:
    """The place of the first number that is not where these changes along these lines would put it."""
    error, allowed = built.numbers - today.numbers, _ON_THE_LINE * (today.sizes + built.sizes)
    for line, change in moves:
        error = error - change * line.slopes
        allowed = allowed + _ON_THE_LINE * (abs(line.value) + abs(change)) * abs(line.slopes) + abs(change) * line.noise
    return _first_above(error, allowed)


def tangent(short: Line, first: Line, second: Line) -> Line | None:
    """The ``short`` chord, if two longer ones show that the numbers have no corner and no jump at today's value."""
    noise = _FEWER_DIGITS * (short.noise + first.noise + second.noise)
    if first.step * second.step < 0 and _first_above(short.slopes - second.slopes, noise) is None:
        return second  # it is straight across today, and bends only further out
    # The chords of a parabola are affine in their lengths, and that of length 0 is the tangent.
    apart = first.slopes - second.slopes
    of_parabola = first.slopes - apart * (first.step / (first.step - second.step))
    allowed = _SMOOTH * abs(apart) + _NO_CORNER * abs(short.slopes) + noise
    return short if _first_above(short.slopes - of_parabola, allowed) is None else None


def _first_above(error: Sparse, allowed: Sparse) -> tuple[int, int] | None:
    excess = (abs(error) - allowed).tocoo()
    found = np.flatnonzero(excess.data > 0)
    return (int(excess.row[found[0]]), int(excess.col[found[0]])) if len(found) else None
