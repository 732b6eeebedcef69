"""The arguments that choose what a chart shows."""

from numbers import Integral

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.common.arrays import Ints
from pyomo_tae.errors import OptionError
from pyomo_tae.vary.kinds import KIND_NAMES


def checked_top(top: int) -> int:
    if not (isinstance(top, Integral) and top > 0):
        raise OptionError(f"top={top!r} is not a number of bars. Pass a whole number from 1 up.")
    return top


def of_kind(findings: Findings, kind: str | None) -> Ints:
    if kind is not None and kind not in KIND_NAMES:
        raise OptionError(f"kind={kind!r} is unknown. Use one of {', '.join(KIND_NAMES)}, or None for all.")
    return np.arange(len(findings.data.kind)) if kind is None else findings.of_kind(kind)
