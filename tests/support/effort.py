"""How much the tests do. PYOMO_TAE_THOROUGH is unset for a quick run, "ci" for .ci/run, and 1 for everything."""

import os
from typing import TypeVar

import pytest

T = TypeVar("T")

_LEVEL = {"": 0, "0": 0, "ci": 1}.get(os.environ.get("PYOMO_TAE_THOROUGH", ""), 2)


def by_effort(quick: T, ci: T, thorough: T | None = None) -> T:
    """The count, or the list of cases, for this run. A thorough run without one of its own takes that of CI."""
    return (quick, ci, ci if thorough is None else thorough)[_LEVEL]


THOROUGH = by_effort(False, False, True)
not_when_quick = pytest.mark.skipif(by_effort(True, False), reason="slow; it runs with PYOMO_TAE_THOROUGH=ci")
