"""The time limit of one call. Unless HiGHS hangs, this is the only clock on which a figure depends."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any

from pyomo_tae.errors import OptionError

_end: ContextVar[float] = ContextVar("pyomo_tae_deadline", default=math.inf)


class OutOfTime(Exception):
    """The time limit is reached. Whoever catches this hands out what was proved before it."""


def check_limit(time_limit: Any) -> None:
    if time_limit is None:
        return
    if isinstance(time_limit, bool) or not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise OptionError(
            f"time_limit={time_limit!r} is not a length of time. Pass a number of seconds from 0 up, such as 60."
        )


@contextmanager
def after(time_limit: float | None) -> Iterator[None]:
    """Set the deadline for the work inside, so many seconds from now."""
    check_limit(time_limit)
    token = _end.set(math.inf if time_limit is None else time.monotonic() + float(time_limit))
    try:
        yield
    finally:
        _end.reset(token)


def is_set() -> bool:
    return _end.get() < math.inf


def seconds_left() -> float:
    """Raises `OutOfTime` if there are none."""
    left = _end.get() - time.monotonic()
    if left <= 0:
        raise OutOfTime
    return left
