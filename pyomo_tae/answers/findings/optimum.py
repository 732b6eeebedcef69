"""The analysed vertex in the model's own units and sense."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_tae.answers.findings.written import Written
from pyomo_tae.common.arrays import Bools, Floats, Ints, cleaned
from pyomo_tae.lp.problem import BASIC
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.solution import Solution
from pyomo_tae.model.types import Row
from pyomo_tae.vary.data import Data

UNMOVED = 1e-9  # of a variable's size: a smaller move is rounding


@dataclass(frozen=True, eq=False)
class Optimum:
    """Entities are the variables, then the constraints, then the fences."""

    data: Data
    solution: Solution
    objective_name: str
    sense: int  # 1 to minimise, -1 to maximise
    offset: float  # the objective's constant
    integer: Bools  # the variables that are fixed only for this analysis
    in_sos: Bools  # those of them that are continuous, and that an SOS constraint holds at 0
    idle_constraints: list[Row]  # active, but with no finite limit, so not in the LP
    written: Written

    @classmethod
    def of(cls, reading: Reading, data: Data, solution: Solution) -> "Optimum":
        objective = str(reading.objective.name), reading.sense, reading.offset
        fixed = reading.integer, reading.in_sos
        return cls(data, solution, *objective, *fixed, reading.idle_constraints, Written.of(reading, data))

    @cached_property
    def fixes_integers(self) -> bool:
        return bool(self.integer.any())

    @property
    def n(self) -> int:
        """The number of variables."""
        return self.data.lp.n

    @property
    def own_entities(self) -> int:
        """The number of variables and constraints."""
        return self.n + self.data.lp.m - len(self.data.fences)

    @property
    def objective_unit(self) -> float:
        """One unit of the equilibrated objective to minimise, in the model's own."""
        return self.sense * self.solution.units.objective

    @cached_property
    def values(self) -> Floats:
        """Of each entity; for a constraint, the value of Pyomo's body."""
        values = self.solution.vertex.values * self.solution.units.entity
        values[self.n : self.own_entities] += self.data.body_constant
        return values + 0.0

    @cached_property
    def objective(self) -> float:
        return float(self.offset + self.sense * (self.data.lp.cost * self.values[: self.n]).sum())

    def objective_at(self, change: Floats, x: Floats, cost: Floats | None = None) -> float:
        """With the data changed by this much, at these equilibrated values. A far scenario keeps its digits.

        ``cost`` has the changed costs, if they are known better than today's and the change can tell.
        """
        cost = self.data.lp.cost + self.data.directions.cost @ change if cost is None else cost
        terms = np.concatenate(
            [self.sense * cost * x * self.solution.units.entity[: self.n], self.data.offset * change]
        )
        return cleaned(float(self.offset + terms.sum()), np.abs(terms).sum())

    @cached_property
    def status(self) -> Ints:
        """A variable that a non-basic fence holds counts as on that bound."""
        status = self.solution.vertex.status.copy()
        held = np.flatnonzero(status[self.own_entities :] != BASIC)
        status[self.data.fences[held]] = status[self.own_entities + held]
        return status

    @cached_property
    def reduced(self) -> Floats:
        """The reduced cost of each variable, and the shadow price of each constraint."""
        return self.prices(self.solution.vertex.reduced)

    def prices(self, equilibrated: Floats) -> Floats:
        """These reduced costs in the model's units, with the price of each fence counted to its variable."""
        reduced = self.sense * equilibrated * self.solution.units.reduced_cost
        np.add.at(reduced, self.data.fences, reduced[self.own_entities :])
        return reduced + 0.0
