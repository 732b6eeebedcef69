"""Numbers and names as they are shown to people."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Literal

from rich.cells import cell_len

DIGITS = 5
SCENARIO_DIGITS = 7  # for what a solve finds in a scenario, on a curve or as a regret
OBJECTIVE_DIGITS = 10
AT_VALUE = "="
WIDTH = 100  # of a line of plain text
_SHORT_DIGITS, _MOST_DIGITS = 8, 13
_NOISE = 1e-13  # a number this close to a round one is that number
# Larger numbers get an exponent: in a table, with commas, and as an effect.
_MOST_WHOLE, _MOST_GROUPED, _MOST_EFFECT = 1e9, 1e15, 1e6
_LOST_DISTANCE = 0.1  # the share of an end's distance from the value that rounding may take
_EFFECT_DIGITS = 3  # an effect is only a first-order figure
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def rounded(number: float, toward: Literal["nearest", "up", "down"] = "nearest", digits: int = DIGITS) -> str:
    """To so many significant digits, but with all whole digits up to a billion."""
    if number == 0 or not math.isfinite(number):
        return f"{number + 0.0:g}"
    if 10**digits - 1 < abs(number) < _MOST_WHOLE:
        digits = len(f"{abs(number):.0f}")
    text = f"{number:.{digits}g}"
    error = float(text) - number
    if toward != "nearest" and abs(error) > _NOISE * abs(number) and (error > 0) != (toward == "up"):
        context = Context(prec=digits, rounding=ROUND_CEILING if toward == "up" else ROUND_FLOOR)
        text = f"{float(context.create_decimal_from_float(float(number))):.{digits}g}"
    return text


def _is(text: str, number: float) -> bool:
    return abs(float(text) - number) <= _NOISE * abs(number)


def _inward(end: float, value: float, other: float) -> tuple[str, int]:
    """An end rounded toward the ``other``, with enough digits to keep most of its distance from the value."""
    distance = abs(end - value)
    for digits in range(DIGITS, _MOST_DIGITS):
        text = rounded(end, "up" if end < other else "down", digits)
        if math.isinf(end) or _is(text, end) or abs(float(text) - end) <= _LOST_DISTANCE * distance:
            return text, digits
    return AT_VALUE, DIGITS


def value_and_ends(value: float, *ranges: tuple[float, float]) -> list[str]:
    """The value, and then the ends of each range, rounded inward so that the ranges are safe as printed.

    A value that is a short decimal is shown in full, and any other is rounded to the nearest. Rounding an end that
    is the value inward could print one number in two ways, so such an end is `AT_VALUE`.
    """
    short = f"{value:.{_SHORT_DIGITS}g}"
    exact = rounded(value, digits=_SHORT_DIGITS) if _is(short, value) else None
    texts, most = [], DIGITS
    for lo, hi in ranges:
        for end, other in ((lo, hi), (hi, lo)):
            if end == value:
                texts.append(exact or AT_VALUE)
                continue
            text, digits = _inward(end, value, other)
            texts.append(text)
            most = max(most, digits)
    return [exact or rounded(value, digits=most), *texts]


def grouped(number: float, digits: int) -> str:
    """Rounded, with commas between the thousands."""
    if _MOST_WHOLE <= abs(number) < _MOST_GROUPED:
        return f"{number:,.0f}"
    return with_commas(rounded(number, digits=digits))


def with_commas(figure: str) -> str:
    """The same figure, with commas between the thousands."""
    if "e" in figure or not math.isfinite(float(figure)):
        return figure
    return format(Decimal(figure), "+," if figure.startswith("+") else ",")


def signed(effect: float) -> str:
    text = rounded(effect, digits=_EFFECT_DIGITS) if abs(effect) < _MOST_EFFECT else f"{effect:.{_EFFECT_DIGITS}g}"
    return f"+{text}" if effect > 0 else text


def percent(share: float) -> str:
    """A share of the scale, rounded down."""
    return "inf" if math.isinf(share) else f"{rounded(100 * share, 'down', 3)}%"


def printable(text: str) -> str:
    """With control characters spelled out, so that a name cannot steer a terminal or break a file."""
    return _CONTROL.sub(lambda match: ascii(match.group())[1:-1], text)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a small table, which has names on the left and figures on the right."""
    names = [printable(row[0]) for row in rows]
    for_names = max(map(cell_len, names))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][1:]
    return [
        "  ".join([name + " " * (for_names - cell_len(name)), *map(str.rjust, row[1:], widths)]).rstrip()
        for name, row in zip(names, rows, strict=True)
    ]


def listing(first: list[str], total: int) -> str:
    """As in "a, b and c", or "a, b and 7 more"."""
    words = [*first, f"{total - len(first):,} more"] if total > len(first) else first
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
