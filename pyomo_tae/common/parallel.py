"""Run two independent pieces of array work on two cores. NumPy and SciPy release the interpreter lock."""

import contextvars
import os
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

_abandoned: contextvars.ContextVar[threading.Event | None] = contextvars.ContextVar("abandoned", default=None)


def checkpoint() -> None:
    """Long work calls this often, to end soon after Ctrl-C or a failure in the other thread."""
    if (abandoned := _abandoned.get()) is not None and abandoned.is_set():
        raise CancelledError


def both(first: Callable[[], T], second: Callable[[], T], worthwhile: bool) -> tuple[T, T]:
    """Both results, which are the same whether or not a second thread was used."""
    if not worthwhile or (os.cpu_count() or 1) < 2:
        return first(), second()
    abandoned, context = threading.Event(), contextvars.copy_context()
    context.run(_abandoned.set, abandoned)
    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(context.run, second)
        except RuntimeError:  # no thread to be had, as under a tight memory limit
            return first(), second()
        try:
            return first(), future.result()
        finally:
            abandoned.set()
