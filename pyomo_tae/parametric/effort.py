"""What the searches with a gap and with ``keep`` share: how much they take on, and how they report on their way."""

from enum import Enum, auto

import numpy as np

from pyomo_tae.common import progress
from pyomo_tae.common.words import rounded

EXACT_BY_DEFAULT, MOST_EXACT = 6, 16  # moving data whose corners are all solved; those double with each


class Setback(Enum):
    """Why less was proved than could have been."""

    FAILED_SOLVE = auto()
    TIME_LIMIT = auto()


def show_progress(subject: str, doing: str, tolerance: float) -> None:
    """Show what the search for these data is doing, and the tolerance that it has proved so far."""
    proved = "no limit" if tolerance == np.inf else f"{rounded(100 * tolerance, 'down', 3)}%"
    progress.remark(subject, f"{proved} proved, {doing}")
