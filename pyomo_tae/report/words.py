"""Numbers and names as they are shown to people."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, Literal

DIGITS = 5
_NOISE = 1e-13  # a number this close to a round one is that number
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def rounded(number: float, toward: Literal["nearest", "up", "down"] = "nearest", digits: int = DIGITS) -> str:
    """To so many significant digits, but with all whole digits up to a billion."""
    if number == 0 or not math.isfinite(number):
        return f"{number + 0.0:g}"
    if 10**digits - 1 < abs(number) < 1e9:
        digits = len(f"{abs(number):.0f}")
    text = f"{number:.{digits}g}"
    error = float(text) - number
    if toward != "nearest" and abs(error) > _NOISE * abs(number) and (error > 0) != (toward == "up"):
        context = Context(prec=digits, rounding=ROUND_CEILING if toward == "up" else ROUND_FLOOR)
        text = f"{float(context.create_decimal_from_float(float(number))):.{digits}g}"
    return text


def inward(end: float, value: float) -> str:
    """The end of a range, rounded toward the value, with enough digits to keep most of its distance.

    An end that is the value itself cannot be rounded safely, so it is a word unless it is a round number.
    """
    if end == value:
        text = rounded(value)
        return text if abs(float(text) - value) <= _NOISE * abs(value) else "value"
    if math.isinf(end):
        return rounded(end)
    for digits in range(DIGITS, 13):
        text = rounded(end, "up" if end < value else "down", digits)
        if abs(float(text) - end) <= 0.1 * abs(end - value):
            return text
    return "value"


def percent(share: float) -> str:
    """A share of the scale, rounded down."""
    return "inf" if math.isinf(share) else f"{rounded(100 * share, 'down', 3)}%"


def printable(text: str) -> str:
    """With control characters spelled out, so that a name cannot steer a terminal or break a file."""
    return _CONTROL.sub(lambda match: ascii(match.group())[1:-1], text)


def counted(count: Any, one: str, many: str) -> str:
    return f"{int(count):,} {one if count == 1 else many}"


def listing(first: list[str], total: int) -> str:
    """As in "a, b and c", or "a, b and 7 more"."""
    words = [*first, f"{total - len(first):,} more"] if total > len(first) else first
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
