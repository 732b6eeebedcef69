"""The numbers that the modeller wrote, where Pyomo keeps others.

Pyomo turns ``hours <= 430 + overtime`` into ``hours - 430 - overtime <= 0``, and ``make >= export + 300`` into
``export + 300 - make <= 0``. A `Range` is that of the bound 0. Reports show the 430 and the 300 instead, and the second
of these rises as Pyomo's bound falls. Fixed variables count toward such a constant, as they do for a factor.
"""

from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.model.reading import Reading
from pyomo_tae.vary.data import Data
from pyomo_tae.vary.kinds import RHS


@dataclass(frozen=True)
class Written:
    """A sign is 1 where the written number rises with Pyomo's, and -1 where it falls."""

    value: Floats  # of each datum
    sign: Floats
    in_body: Bools  # the data whose written number is not Pyomo's
    amount: Floats  # what a factor on the datum would multiply, in Pyomo's direction
    entity_sign: Floats  # of each variable and constraint, whether or not its bound is varied

    @classmethod
    def of(cls, reading: Reading, data: Data) -> "Written":
        lower, upper = reading.row_lower, reading.row_upper
        one_bound = reading.equality | np.isinf(lower) | np.isinf(upper)
        constant = np.r_[np.zeros(reading.lp.n), reading.row_constant]
        against_0 = np.r_[np.zeros(reading.lp.n, dtype=bool), one_bound & ((lower == 0) | (upper == 0))]
        amount = data.amount
        in_body = (data.kind == RHS) & (amount != data.value)
        return cls(
            value=np.where(in_body, np.abs(amount), data.value),
            sign=np.where(in_body & (amount < 0), -1.0, 1.0),
            in_body=in_body,
            amount=amount,
            entity_sign=np.where(against_0 & (constant > 0), -1.0, 1.0),
        )

    def sides(self, pairs: np.ndarray) -> np.ndarray:
        """What is known of each datum's lower end, in row 0, and of its upper end, for the written number."""
        return np.where(self.sign < 0, pairs[::-1], pairs)

    def number(self, at: int | np.ndarray, pyomos: float | Floats) -> Floats:
        """The written number for which these data would have this value in a `Range`."""
        return np.where(self.in_body[at], self.value[at] + self.sign[at] * pyomos, pyomos)
