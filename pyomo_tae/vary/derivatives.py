"""The derivatives by symbols that reading collected, as arrays."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.model.linear import CONSTANT
from pyomo_tae.model.reading import Reading, positions
from pyomo_tae.vary.symbols import Symbols


@dataclass(frozen=True)
class Derivatives:
    """``slope`` is the derivative by ``symbol`` of a column's coefficient, or for column -1 of a constant.

    It is in one ``part`` of a ``row``; the objective is the row after the last. The symbols that are fixed
    variables of the LP are ``own_symbol``, and their columns ``own_column``.
    """

    row: Ints
    part: Ints
    column: Ints
    symbol: Ints
    slope: Floats
    own_symbol: Ints
    own_column: Ints

    @classmethod
    def of(cls, reading: Reading, symbols: Symbols) -> "Derivatives":
        tables = [slopes for _, _, slopes in reading.slopes]
        lengths = list(map(len, tables))
        keys = np.fromiter(chain.from_iterable(chain.from_iterable(tables)), dtype=np.int64).reshape(-1, 2)
        column = np.full(len(keys), -1)
        on_variable = keys[:, 0] != CONSTANT
        column[on_variable] = positions(reading.variables, keys[on_variable, 0])
        variables = [at for at, member in enumerate(symbols.members) if id(member) in reading.reducer.variables]
        return cls(
            row=np.repeat(np.array([row for row, _, _ in reading.slopes], dtype=np.int64), lengths),
            part=np.repeat(np.array([part for _, part, _ in reading.slopes], dtype=np.int64), lengths),
            column=column,
            symbol=positions(symbols.members, keys[:, 1]),
            slope=np.fromiter(chain.from_iterable(table.values() for table in tables), dtype=float),
            own_symbol=np.array(variables, dtype=np.int64),
            own_column=positions(reading.variables, [id(symbols.members[at]) for at in variables]),
        )

    def in_rows(self, reading: Reading) -> Bools:
        """The derivatives of a variable's coefficient in a constraint."""
        return (self.column >= 0) & (self.slope != 0) & (self.row < reading.lp.m)

    def in_matrix(self, reading: Reading) -> Bools:
        """Those of them whose variable is not fixed."""
        return self.in_rows(reading) & ~np.append(reading.fixed, True)[self.column]
