import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from tests.support.effort import by_effort

os.environ["MPLBACKEND"] = "Agg"

_ALL = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", max_examples=by_effort(6, 60, 1500), derandomize=True, **_ALL)
settings.load_profile("seeded")


def pytest_configure():
    """Every solve runs on a new thread. While all cores are busy, that starts soonest on the core that waits for it.

    So in a quick run each worker keeps to one core. A longer run lets threads truly run side by side.
    """
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    if worker and by_effort(True, False) and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        if len(cores) == int(os.environ["PYTEST_XDIST_WORKER_COUNT"]):
            os.sched_setaffinity(0, {cores[int(worker.removeprefix("gw")) % len(cores)]})


def pytest_collection_finish():
    """What has been imported lives to the end, so the garbage collector need not look at it again."""
    gc.freeze()


@pytest.fixture
def mix():
    """The product mix, solved. Pyomo is imported only here, so that the process which starts the workers need not."""
    from examples import product_mix
    from tests.support.models import solve

    return solve(product_mix.create_model())


@pytest.fixture
def ctrl_c():
    """SIGINT raises KeyboardInterrupt, even in a background job, which a shell starts with it ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
