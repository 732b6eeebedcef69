"""Progress shows where someone watches, and Ctrl-C ends the work."""

import io
import os
import signal
import sys
import threading
from concurrent.futures import CancelledError

import pytest

import pyomo_tae as tae
from pyomo_tae.common import parallel, progress
from pyomo_tae.lp import highs, problem
from pyomo_tae.lp.inverse import tableau
from tests.support import large_models, lps, models
from tests.support.effort import by_effort
from tests.support.large_models import solved_chain


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def slow(monkeypatch):
    """All work counts as slow."""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")


@pytest.mark.usefixtures("slow")
@pytest.mark.parametrize(
    ("stream", "option", "shows"),
    [(Terminal, None, True), (Terminal, False, False), (io.StringIO, None, False), (io.StringIO, True, True)],
)
def test_where_progress_shows(monkeypatch, capsys, stream, option, shows):
    model = solved_chain(1500)
    monkeypatch.setattr(sys, "stderr", stream())
    result = tae.analyze(model, progress=option)
    assert ("ing the" in sys.stderr.getvalue()) == shows
    result.slopes(list(result.cost.values())[: by_effort(50, 200)], progress=option)
    assert ("Finding slopes" in sys.stderr.getvalue()) == shows
    assert capsys.readouterr().out == ""


def test_quick_work_shows_nothing(monkeypatch, mix):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 600)
    monkeypatch.setattr(sys, "stderr", Terminal())
    tae.analyze(mix)
    assert sys.stderr.getvalue() == ""


def test_in_a_notebook():
    try:
        from ipykernel.inprocess.manager import InProcessKernelManager  # noqa: F401
    except ImportError:
        models.missing("ipykernel")
    done = models.quick_python("-c", NOTEBOOK)
    assert "Reading the model" in done.stdout, done.stderr
    assert "<table>" in done.stdout


NOTEBOOK = '''
import sys
from ipykernel.inprocess.manager import InProcessKernelManager

manager = InProcessKernelManager()
manager.start_kernel()
client = manager.client()
client.start_channels()
client.execute("""
import pyomo_tae as tae
from tests.support.large_models import solved_chain
tae.analyze(solved_chain(1500), progress=True)
""")
for message in client.iopub_channel.get_msgs():
    print(message["content"].get("data"), file=sys.__stdout__)
'''


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_both_threads_and_writes_nothing(monkeypatch):
    model, blocks = solved_chain(3000), []
    sparsified = tableau.Tableau._sparsified

    def press_at_the_third_block(*arguments):
        blocks.append(threading.current_thread())
        if len(blocks) == 3:
            os.kill(os.getpid(), signal.SIGINT)
        return sparsified(*arguments)

    monkeypatch.setattr(tableau.Tableau, "_sparsified", press_at_the_third_block)
    with pytest.raises(KeyboardInterrupt):
        tae.analyze(model)
    assert len(blocks) < 30  # of about 70
    assert not any(thread.is_alive() for thread in blocks if thread is not threading.main_thread())
    assert not hasattr(model, "tae_cost_lo")


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_highs():
    arrays = lps.from_pyomo(large_models.transport(60))
    simplex = highs.Simplex(problem.LP(arrays.A, arrays.cost, arrays.lower, arrays.upper))

    def press_and_wait_to_be_heard(_):
        if not pressed.is_set():
            pressed.set()
            os.kill(os.getpid(), signal.SIGINT)
            heard.wait(60)

    def set_options(**options):
        highs.Simplex.set_options(simplex, **options)
        if pressed.is_set():
            heard.set()

    pressed, heard, simplex.set_options = threading.Event(), threading.Event(), set_options
    simplex.highs.cbSimplexInterrupt.subscribe(press_and_wait_to_be_heard)
    with pytest.raises(KeyboardInterrupt):
        simplex.run(primal=False)
    assert simplex.highs.getInfo().simplex_iteration_count < 10  # of at least 60
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert simplex.run(primal=False) is highs.Outcome.OPTIMAL


def test_a_failure_in_one_thread_ends_the_other(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    started, ended = threading.Event(), []

    def fail():
        started.wait()
        raise tae.TooLargeError

    def endless():
        started.set()
        try:
            while True:
                parallel.checkpoint()
        except CancelledError:
            ended.append(True)

    with pytest.raises(tae.TooLargeError):
        parallel.both(fail, endless, worthwhile=True)
    assert ended
