"""The definitions, in exact fractions and plain loops. Nothing here is shared with the product."""

import math
from fractions import Fraction

INF = math.inf


def solve(matrix, right):
    """Gauss-Jordan elimination."""
    rows = [[Fraction(entry) for entry in [*row, end]] for row, end in zip(matrix, right, strict=True)]
    for k in range(len(rows)):
        pivot = next(i for i in range(k, len(rows)) if rows[i][k])
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [entry / rows[k][k] for entry in rows[k]]
        for i, row in enumerate(rows):
            if i != k:
                rows[i] = [a - row[k] * b for a, b in zip(row, rows[k], strict=True)]
    return [row[-1] for row in rows]


def margins(lp, status):
    """All that must stay non-negative for the basis to be optimal: (dual, primal), and the objective."""
    n, m = lp.n, lp.m
    M = [[*map(Fraction, row), *(-Fraction(i == k) for k in range(m))] for i, row in enumerate(lp.A.toarray())]
    basic = [k for k in range(n + m) if status[k] == "basic"]
    rest = {"lower": lp.lower, "upper": lp.upper}
    z = [Fraction(rest[each][k]) if each in rest else Fraction(0) for k, each in enumerate(status)]
    right = [-sum(a * b for a, b in zip(row, z, strict=True)) for row in M]
    for k, value in zip(basic, solve([[row[k] for k in basic] for row in M], right), strict=True):
        z[k] = value
    cost = [lp.sense * Fraction(c) for c in lp.cost] + [Fraction(0)] * m
    y = solve([[row[k] for row in M] for k in basic], [cost[k] for k in basic])
    reduced = [cost[k] - sum(M[i][k] * y[i] for i in range(m)) for k in range(n + m)]

    signs = {"lower": [1], "upper": [-1], "free": [1, -1], "basic": []}
    dual = {(k, sign): sign * reduced[k] for k in range(n + m) for sign in signs[status[k]]}
    primal = [z[k] - Fraction(lp.lower[k]) for k in range(n + m) if lp.lower[k] > -INF]
    primal += [Fraction(lp.upper[k]) - z[k] for k in range(n + m) if lp.upper[k] < INF]
    return dual, primal, lp.sense * sum(c * value for c, value in zip(cost, z, strict=True))


def alone(G, s, j):
    """(down, up)."""
    return tuple(
        min((room / (sign * row[j]) for row, room in zip(G, s, strict=True) if sign * row[j] > 0), default=INF)
        for sign in (-1, 1)
    )


def gammas(G, s, scale):
    """Equation (4) of the paper, row by row."""
    sums = [sum(abs(Fraction(g)) * Fraction(w) for g, w in zip(row, scale, strict=True)) for row in G]
    return [Fraction(room) / total if total else INF for room, total in zip(s, sums, strict=True)]


def fill(G, s, scale, caps=None):
    """The level of each face (j, sign), one event at a time, and the level at which the first row is tight."""
    caps = caps or {}
    level = {(j, sign): Fraction(0) for j, w in enumerate(scale) for sign in (-1, 1) if not w}
    moving = {(j, sign) for j in range(len(scale)) for sign in (-1, 1)} - set(level)
    tolerance = INF
    while moving:
        events = [(caps[face], 0, {face}) for face in moving if face in caps]
        for row, room in zip(G, s, strict=True):
            pressed = {(j, 1 if g > 0 else -1): abs(Fraction(g)) * Fraction(scale[j]) for j, g in enumerate(row) if g}
            if pace := sum(weight for face, weight in pressed.items() if face in moving):
                used = sum(weight * level[face] for face, weight in pressed.items() if face not in moving)
                events.append(((Fraction(room) - used) / pace, 1, moving & set(pressed)))
        when, by_row, faces = min(events, key=lambda event: event[:2], default=(INF, 0, moving))
        tolerance = min(tolerance, when) if by_row else tolerance
        level |= dict.fromkeys(faces, when)
        moving = moving - faces
    return level, tolerance


def algorithm_tae(G, s, scale, kappa, steps):
    """Section 2.3, step by step from the origin: the centre and half-width of each accepted cube."""
    G = [[Fraction(g) * Fraction(w) for g, w in zip(row, scale, strict=True)] for row in G]

    def widths(y):
        slack = [room - sum(g * at for g, at in zip(row, y, strict=True)) for row, room in zip(G, s, strict=True)]
        return gammas(G, slack, [1] * len(y))

    y = [Fraction(0)] * len(scale)
    alpha = min(widths(y))
    cubes = [(y, alpha)]
    if alpha in (0, INF):
        return cubes
    z = [alpha if g >= 0 else -alpha for g in G[widths(y).index(alpha)]]
    for step in range(1, steps + 1):
        y = [corner + kappa(step) * (at - corner) for corner, at in zip(z, y, strict=True)]
        if min(widths(y)) < kappa(step) * alpha:
            break
        alpha *= kappa(step)
        cubes.append((y, alpha))
    return cubes
