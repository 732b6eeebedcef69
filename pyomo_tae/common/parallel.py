"""Run work on a second thread. NumPy, SciPy and HiGHS release the interpreter lock."""

import contextvars
import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import TypeVar

from pyomo_tae.common.interrupts import deferred_interrupt

T = TypeVar("T")

_WATCH_SECONDS = 0.05  # on some systems a wait without end is deaf to Ctrl-C

_abandoned: contextvars.ContextVar[threading.Event | None] = contextvars.ContextVar("abandoned", default=None)


def checkpoint() -> None:
    """Long work calls this often, to end soon after Ctrl-C or a failure in the other thread."""
    if (abandoned := _abandoned.get()) is not None and abandoned.is_set():
        raise CancelledError


def _started(work: Callable[[], T]) -> "Future[T] | None":
    """The work, running on a new thread; None if there is no thread to be had, as under a tight memory limit.

    A `ThreadPoolExecutor` would not do, since it cannot even be imported once the main thread has ended.
    """
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    try:
        threading.Thread(target=run).start()
    except RuntimeError:
        return None
    return future


def both(first: Callable[[], T], second: Callable[[], T], worthwhile: bool) -> tuple[T, T]:
    """Both results, which are the same whether or not a second thread was used."""
    if not worthwhile or (os.cpu_count() or 1) < 2:
        return first(), second()
    abandoned, context, future = threading.Event(), contextvars.copy_context(), None
    context.run(_abandoned.set, abandoned)
    try:
        with deferred_interrupt():
            future = _started(lambda: context.run(second))
        return first(), second() if future is None else future.result()
    finally:
        abandoned.set()
        if future is not None:
            wait([future])


def aside(work: Callable[[], T], stop: Callable[[], None] | None = None, patience: float = math.inf) -> T:
    """Make one long call into a library on a new thread, so that this one still hears Ctrl-C.

    ``stop`` is then called until the work has ended, and only after that does the interrupt go on. Work
    that cannot be stopped is left to end by itself, so it must change nothing that others use.
    It is also stopped once it has had ``patience`` seconds of processor time, which a busy machine does not use up.
    """
    future, began = None, time.process_time()
    try:
        with deferred_interrupt():
            future = _started(work)
        while future is not None and not wait([future], _WATCH_SECONDS).done:
            checkpoint()
            if time.process_time() - began > patience:
                break
    finally:
        if stop is not None and future is not None and not future.done():
            with deferred_interrupt():
                while not future.done():
                    stop()
                    wait([future], _WATCH_SECONDS)
    return work() if future is None else future.result()
