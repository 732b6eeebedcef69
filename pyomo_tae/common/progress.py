"""Show how far long work has come, in a terminal or a notebook.

The work calls `stage` and `advance`, which only store numbers. A thread draws them, so the display
stays alive during a long call into HiGHS or SciPy.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import TextIO

from pyomo_tae.errors import OptionError

QUIET_SECONDS = 2.0
_REFRESH_SECONDS = 0.1


@dataclass
class _Work:
    stage: str = ""
    done: float = 0
    total: float | None = None
    remarks: dict[str, str] = field(default_factory=dict)
    finished: threading.Event = field(default_factory=threading.Event)

    @property
    def length(self) -> float | None:
        """None for a stage that is told in remarks: what it counts is only a step on its way."""
        return None if self.remarks else self.total

    def ticks(self) -> Iterator[None]:
        yield
        while not self.finished.wait(_REFRESH_SECONDS):
            yield


_current: ContextVar[_Work | None] = ContextVar("pyomo_tae_progress", default=None)


def stage(description: str) -> None:
    if work := _current.get():
        work.stage, work.done, work.total, work.remarks = description, 0, None, {}


def remark(subject: str, state: str) -> None:
    """Say how one part of the current stage stands, in place of what was said of it before."""
    if work := _current.get():
        work.remarks[subject] = state


def expect(amount: float) -> None:
    """Add to the length of the current stage, whose end is not known at its start."""
    if work := _current.get():
        work.total = (work.total or 0) + amount


def advance(amount: float = 1) -> None:
    if work := _current.get():
        work.done += amount


@contextmanager
def shown(progress: bool | None, description: str, *, logged: bool = False) -> Iterator[None]:
    """Show the stages run inside: at once (True), never (False), or if slow and watched (None).

    With ``logged``, slow work also counts as watched where standard error is a file or a pipe.
    """
    if progress not in (None, True, False):
        raise OptionError(f"progress={progress!r} is not understood. Pass True, False or None.")
    notebook, terminal = _in_notebook(), in_terminal()
    if not (progress or (progress is None and (notebook or terminal or logged))):
        yield
        return
    with ExitStack() as stack:
        draw: Callable[[_Work], None] = _draw_in_notebook
        if not notebook:
            draw = partial(_draw_in_terminal if terminal else _draw_in_log, stream=_own_stderr(stack))
        yield from _drawing(draw, description, at_once=bool(progress))


def in_terminal() -> bool:
    """Standard error may be None, closed, or a logger's stand-in with nothing but ``write``."""
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, OSError, ValueError):
        return False


def tell(line: str, stream: TextIO | None = None) -> None:
    """Write a line to standard error, if there is one that takes it."""
    stream = sys.stderr if stream is None else stream
    with suppress(AttributeError, OSError, ValueError):
        stream.write(line + "\n")
        stream.flush()


def _own_stderr(stack: ExitStack) -> TextIO:
    """Pyomo captures both `sys.stderr` and its descriptor during a solve, but not a duplicate."""
    stream: TextIO = sys.stderr
    if sys.__stderr__ is stream:
        with suppress(AttributeError, OSError, ValueError):
            duplicate = os.fdopen(os.dup(stream.fileno()), "w", encoding=stream.encoding, errors="replace")
            stack.callback(_close, duplicate)
            return duplicate
    return stream


def _close(stream: TextIO) -> None:
    with suppress(OSError):  # closing flushes, and the reader may be gone
        stream.close()


def _drawing(draw: Callable[[_Work], None], description: str, at_once: bool) -> Iterator[None]:
    work = _Work(description)

    def wait_then_draw() -> None:
        if at_once or not work.finished.wait(QUIET_SECONDS):
            draw(work)

    thread = threading.Thread(target=wait_then_draw, daemon=True)
    token = _current.set(work)
    thread.start()
    try:
        yield
    finally:
        work.finished.set()
        _current.reset(token)
        thread.join()


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _draw_in_terminal(work: _Work, stream: TextIO) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    console = Console(file=stream)
    with Live(
        console=console, transient=True, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
    ) as live:
        for _ in work.ticks():
            line = Table.grid(padding=(0, 1))
            line.add_row(Text(_describe(work)), ProgressBar(total=work.length, completed=work.done, width=30))
            live.update(line, refresh=True)


def _draw_in_notebook(work: _Work) -> None:
    from IPython.display import display

    handle = display({"text/plain": _describe(work)}, raw=True, display_id=True)
    for _ in work.ticks():
        handle.update({"text/plain": _describe(work)}, raw=True)
    handle.update({"text/plain": ""}, raw=True)


def _draw_in_log(work: _Work, stream: TextIO) -> None:
    last = None
    for _ in work.ticks():
        if work.stage != last:
            last = work.stage
            tell(last, stream)


def _describe(work: _Work) -> str:
    total = work.length
    remarks = [f"{subject}: {state}" for subject, state in sorted(work.remarks.copy().items())]
    return "\n  ".join([f"{work.stage}: {min(work.done / total, 1):.0%}" if total else work.stage, *remarks])
