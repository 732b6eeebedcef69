"""All that an analysis found, as arrays in the model's own units and sense.

`Result`, `Range` and the reports are views of this, and make objects and names only on demand.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from pyomo_tae.answers.findings.asked import Asked
from pyomo_tae.answers.findings.gap import Gap
from pyomo_tae.answers.findings.intervals import Intervals
from pyomo_tae.answers.findings.kept import Kept
from pyomo_tae.answers.findings.names import Names
from pyomo_tae.answers.findings.optimum import Optimum
from pyomo_tae.boxes.methods import Method
from pyomo_tae.boxes.polyhedron import NO_ROW
from pyomo_tae.common.arrays import Bools, Floats, Ints
from pyomo_tae.lp.events import NO_ENTITY
from pyomo_tae.lp.regions.ranging import Ranging
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.model.components import Labels
from pyomo_tae.model.solution import Solution
from pyomo_tae.model.types import Member
from pyomo_tae.parametric.effort import Setback
from pyomo_tae.parametric.gap.worst import Certificates
from pyomo_tae.vary.data import Data
from pyomo_tae.vary.kinds import KIND_NAMES

_Fact = TypeVar("_Fact")

_AT_THE_LIMIT = 1e-9  # of the allowed loss: what rounding may add to a loss that just reaches it
_NO_LOSS = 1e-12  # of the objective: what rounding leaves of a loss of 0


@dataclass(frozen=True, eq=False)
class Findings:
    """Arrays of ends have the lower ends in row 0 and the upper ends in row 1."""

    model_name: str
    labels: Labels
    method: Method
    optimum: Optimum
    study: Study
    of_basis: Intervals  # the ranges within which the basis stays optimal
    reported: Intervals  # the ranges that the result gives: the same, unless there is a gap
    asked: tuple[Asked, ...]  # what the call selected, for a report to suggest another
    gap: Gap | None = None
    setbacks: tuple[set[Setback], ...] = ()  # with a gap, why less was proved for the costs, and for the bounds
    kept: Kept | None = None  # with these, there is a gap too, if only of 0
    kept_at_corners: tuple[float | None, float | None] = (None, None)  # see `decision.objective_at_corners`

    @cached_property
    def names(self) -> Names:
        return Names(self.data, self.labels)

    @cached_property
    def certificates(self) -> Certificates:
        return Certificates()

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return {}

    @property
    def allowed_loss(self) -> float | None:
        return None if self.gap is None else self.gap.allowed_loss(self.optimum.objective)

    def allows(self, loss: float) -> bool:
        """Whether a loss that a solve found is allowed. One of kept decisions is already 0 if it is only rounding."""
        of_nothing = _NO_LOSS * abs(self.optimum.objective) if self.kept is None else 0.0
        return bool(loss <= (self.allowed_loss or 0.0) * (1 + _AT_THE_LIMIT) + of_nothing)

    @property
    def ignores_other_integers(self) -> bool:
        """Whether the promise holds only for the LP that remains with the integers fixed."""
        return self.optimum.fixes_integers and self.kept is None

    @property
    def data(self) -> Data:
        return self.optimum.data

    @property
    def solution(self) -> Solution:
        return self.optimum.solution

    @property
    def ranging(self) -> Ranging:
        return self.reported.ranging

    @property
    def joint(self) -> Floats:
        return self.reported.joint

    @property
    def alone(self) -> Floats:
        return self.reported.alone

    @cached_property
    def marginal(self) -> Floats:
        """NaN for a held input that has none."""
        marginal = self.optimum.objective_unit * self.study.marginals + self.data.offset + 0.0
        if (inputs := self.data.inputs) is not None and (held := inputs.survey.held).any():
            study = replace(self.study, directions=inputs.tangents.equilibrated(self.solution.units))
            by_tangents = self.optimum.objective_unit * study.marginals + inputs.offset + 0.0
            marginal[self.data.held_inputs] = np.where(
                [each.line is None for each in inputs.survey.inputs], np.nan, by_tangents
            )[held]
        return marginal

    @cached_property
    def tied(self) -> Bools:
        """The joint ends that cannot move at all, since their limit is tight already."""
        return np.append(self.ranging.limits.tied, False)[self.ranging.joint.limit]

    @cached_property
    def one_sided(self) -> Bools:
        """The data whose marginal the basis does not vouch for in both directions."""
        vertex, no_room = self.solution.vertex, (self.of_basis.ranging.alone.reach == 0).any(axis=0)
        if (held := self.data.held_inputs).any():  # they have no range to tell by
            no_room[held] = vertex.degenerate.any() or vertex.dual_degenerate.any()
        return no_room

    def of_kind(self, kind: str) -> Ints:
        return np.flatnonzero(self.data.kind == KIND_NAMES.index(kind))

    def joint_ranges(self, kind: str) -> tuple[list[Member], list[float], list[float]]:
        at, components = self.of_kind(kind), self.labels.components
        lo, hi = self.joint[:, at].tolist()
        return [components[owner] for owner in self.data.owner[at].tolist()], lo, hi

    def limit_entity(self, limit: int) -> int | None:
        """The variable or constraint that this limit guards, if it is one and guards one."""
        entity = NO_ENTITY if limit == NO_ROW else int(self.ranging.limits.entity[limit])
        return None if entity == NO_ENTITY else entity


def once(find: Callable[[Findings], _Fact]) -> Callable[[Findings], _Fact]:
    """For a costly fact that several sentences or outputs need. They share it, so none may change it."""
    name = f"{find.__module__}.{find.__name__}"

    @wraps(find)
    def remembered(findings: Findings) -> _Fact:
        if name not in findings._facts:
            findings._facts[name] = find(findings)
        fact: _Fact = findings._facts[name]
        return fact

    return remembered
