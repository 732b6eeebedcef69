import signal

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from examples import product_mix
from tests.support.effort import by_effort
from tests.support.models import solve

matplotlib.use("Agg")

_ALL = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", max_examples=by_effort(8, 60, 1500), derandomize=True, **_ALL)
settings.load_profile("seeded")


@pytest.fixture
def mix():
    """The product mix, solved."""
    return solve(product_mix.create_model())


@pytest.fixture
def ctrl_c():
    """SIGINT raises KeyboardInterrupt, even in a background job, which a shell starts with it ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
