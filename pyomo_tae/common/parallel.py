"""Run work on a second thread. NumPy, SciPy and HiGHS release the interpreter lock."""

import contextvars
import os
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

from pyomo_tae.common.interrupts import deferred_interrupt

T = TypeVar("T")

_WATCH_SECONDS = 0.05  # on some systems a wait without end is deaf to Ctrl-C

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


def aside(work: Callable[[], T], stop: Callable[[], None] | None = None) -> T:
    """Make one long call into a library on a new thread, so that this one still hears Ctrl-C.

    ``stop`` is then called until the work has ended, and only after that does the interrupt go on. Work
    that cannot be stopped is left to end by itself, so it must change nothing that others use.
    """
    future: Future[T] | None = None
    pool = ThreadPoolExecutor(1)
    try:
        with deferred_interrupt(), suppress(RuntimeError):  # no thread to be had
            future = pool.submit(work)
        while future is not None and not wait([future], _WATCH_SECONDS).done:
            checkpoint()
    finally:
        if stop is not None and future is not None and not future.done():
            with deferred_interrupt():
                while not future.done():
                    stop()
                    wait([future], _WATCH_SECONDS)
        pool.shutdown(wait=future is None or future.done())
    return work() if future is None else future.result()
