"""All that an analysis found, as arrays in the model's own units and sense.

`Result`, `Range` and the reports are views of this, and make objects and names only on demand.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pyomo_tae.arrays import Bools, Floats, Ints
from pyomo_tae.boxes.methods import Method
from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.kinds import COST, KIND_NAMES
from pyomo_tae.lp.problem import BASIC, FREE
from pyomo_tae.lp.ranging import Ranging, Study, range_all
from pyomo_tae.lp.regions import FALLS, HITS_LOWER, RISES
from pyomo_tae.model.components import Labels
from pyomo_tae.model.data import Data
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.solution import Solution

_SIDES = np.array([[-1.0], [1.0]])
_BIG_M = 1e9  # times the typical size: from here on, a value's rounding exceeds a solver's tolerance


@dataclass(frozen=True, eq=False)
class Findings:
    """Arrays of ends have the lower ends in row 0 and the upper ends in row 1."""

    data: Data
    solution: Solution
    study: Study
    ranging: Ranging
    labels: Labels
    method: Method
    model_name: str
    objective_name: str
    sense: int
    offset: float
    integer: Bools

    @classmethod
    def of(cls, reading: Reading, data: Data, solution: Solution, method: Method, max_entries: float) -> "Findings":
        room = (data.limits - data.value) * _SIDES
        study = Study(solution.vertex, solution.units.directions(data.directions), data.scale, room, max_entries)
        return cls(
            data=data,
            solution=solution,
            study=study,
            ranging=range_all(study, method),
            labels=Labels(data.components),
            method=method,
            model_name=reading.name,
            objective_name=str(reading.objective.name),
            sense=reading.sense,
            offset=reading.offset,
            integer=reading.integer,
        )

    @property
    def n(self) -> int:
        """The number of variables. They are the first entities."""
        return self.data.lp.n

    @property
    def own_entities(self) -> int:
        """The number of variables and constraints. Fences come after them."""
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

    @cached_property
    def _fence_holds(self) -> tuple[Ints, Ints]:
        """The non-basic fences, as entities, and their variables, which then count as on that bound."""
        held = np.flatnonzero(self.solution.vertex.status[self.own_entities :] != BASIC)
        return self.own_entities + held, self.data.fences[held]

    @cached_property
    def status(self) -> Ints:
        status = self.solution.vertex.status.copy()
        fences, variables = self._fence_holds
        status[variables] = status[fences]
        return status

    @cached_property
    def reduced(self) -> Floats:
        """The reduced cost of each variable, and the shadow price of each constraint."""
        reduced = self.sense * self.solution.vertex.reduced * self.solution.units.reduced_cost
        fences, variables = self._fence_holds
        reduced[variables] += reduced[fences]
        return reduced + 0.0

    @cached_property
    def marginal(self) -> Floats:
        return self.objective_unit * self.study.marginals() + self.data.offset + 0.0

    @cached_property
    def alone(self) -> Floats:
        ends, data = self.ends(self.ranging.alone.reach), self.data
        # A slack bound ends exactly where its entity is, however many digits the subtraction lost.
        entity = np.append(self.ranging.entity, -1)[self.ranging.alone.limit]
        own = (entity == data.owner) & (data.kind != COST) & (self.ranging.alone.reach > 0)
        own[own] = self.solution.vertex.status[entity[own]] == BASIC
        ends[own] = self.values[entity[own]]
        return np.array([np.minimum(ends[0], data.value), np.maximum(ends[1], data.value)])

    @cached_property
    def joint(self) -> Floats:
        limits = self.data.limits
        ends = np.clip(self.ends(self.ranging.joint.reach), limits[0], limits[1])
        return np.clip(np.where(self.ranging.capped, limits, ends), self.alone[0], self.alone[1])

    def ends(self, reach: Floats, at: Any = slice(None)) -> Floats:
        """Absolute ends for these moves down and up.

        An end near 0 keeps only the rounding of the value. For an ordinary value that is nothing, and is
        made exactly 0. For a big-M value it could hide the true end, so the end is moved inward by that much.
        """
        value, size = np.abs(self.data.value[at]), self._equilibrated_size[at]
        ends = self.data.value[at] + _SIDES * reach
        lost = np.where((size > _BIG_M) & (np.abs(ends) < 0.5 * value), 2e-15 * value, 0.0)
        nothing = value * np.minimum(1e-14, 1e-7 / np.maximum(size, 1))
        return np.where((np.abs(ends) <= nothing) & (lost == 0), 0.0, ends - _SIDES * lost)

    @cached_property
    def _equilibrated_size(self) -> Floats:
        """How large each value is beside the LP's typical costs and bounds."""
        directions, pull = self.study.directions, np.zeros(len(self.data.value))
        for matrix in (directions.cost, directions.lower, directions.upper):
            np.maximum.at(pull, matrix.indices, np.abs(matrix.data))
        return pull * np.abs(self.data.value)

    @cached_property
    def tied(self) -> Bools:
        """The joint ends that cannot move at all, since their limit is tight already."""
        return np.append(self.ranging.tied, False)[self.ranging.joint.limit]

    @cached_property
    def one_sided(self) -> Bools:
        """The data whose marginal the basis does not vouch for in both directions."""
        return (self.ranging.alone.reach == 0).any(axis=0)

    def of_kind(self, kind: str) -> Ints:
        return np.flatnonzero(self.data.kind == KIND_NAMES.index(kind))

    def joint_ranges(self, kind: str) -> tuple[list[Any], list[float], list[float]]:
        at, components = self.of_kind(kind), self.labels.components
        lo, hi = self.joint[:, at].tolist()
        return [components[owner] for owner in self.data.owner[at].tolist()], lo, hi

    def limit_entity(self, limit: int) -> int | None:
        return None if limit == NO_ROW else int(self.ranging.entity[limit])

    def event_text(self, entity: int, event: int) -> str:
        """What happens at a limit. It speaks of the basis, since the solution may outlast it."""
        name, vertex = self.labels.name(entity), self.solution.vertex
        is_variable = entity < self.n or entity >= self.own_entities
        if event in (RISES, FALLS):
            return f"{name} enters the basis" if is_variable else f"the slack of {name} enters the basis"
        if vertex.status[entity] not in (BASIC, FREE):
            return f"the bounds of {name} meet"
        if vertex.lp.fixed[entity]:
            return f"{name}, a basic equality, is not met"
        return f"{name} reaches its {'lower' if event == HITS_LOWER else 'upper'} bound"

    def limit_text(self, limit: int) -> str:
        entity = self.limit_entity(limit)
        if entity is None:
            return ""
        text = self.event_text(entity, self.ranging.event[limit])
        return f"tie: {text}" if self.ranging.tied[limit] else text

    def reason(self, side: int, at: int) -> str:
        """Why a joint range ends where it does."""
        if self.data.scale[at] == 0:
            return "held"
        if self.ranging.capped[side, at]:
            return "stops at its known limit (within)"
        if np.isinf(self.joint[side, at]):
            return ""
        return self.limit_text(self.ranging.joint.limit[side, at]) or "the edge of the cube"
