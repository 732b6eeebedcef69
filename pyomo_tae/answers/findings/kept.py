"""The decisions that are kept, and what the search found about them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.answers.findings.optimum import UNMOVED, Optimum
from pyomo_tae.common.arrays import Floats, Ints, plus
from pyomo_tae.lp.directions import Directions
from pyomo_tae.parametric.keep.milp import Milp
from pyomo_tae.parametric.keep.ranges import RivalMoves, Survival


@dataclass(frozen=True, eq=False)
class Kept:
    """Values are in the model's units."""

    optimum: Optimum
    milp: Milp
    survival: Survival
    as_written: Directions  # of the true MILP, with each price in a total as the entry of the matrix that it is

    @cached_property
    def columns(self) -> Ints:
        return np.flatnonzero(self.milp.kept)

    @property
    def loss_today(self) -> float:
        return (self.survival.loss_today or 0.0) * self.optimum.solution.units.objective

    @cached_property
    def equilibrated(self) -> Directions:
        """``as_written``, in the units of the ``milp``."""
        return self.as_written.equilibrated(self.optimum.solution.units)

    def changes(self, rival: RivalMoves) -> tuple[Ints, Floats]:
        """The kept variables that the rival changes, and their new values."""
        columns, unit = rival.columns, self.optimum.solution.units.entity[rival.columns]
        today, moves = self.optimum.values[columns], rival.moves * unit
        clear = np.abs(moves) > UNMOVED * np.maximum(np.abs(today), UNMOVED * unit)
        return columns[clear], plus(today, moves)[clear] + 0.0
