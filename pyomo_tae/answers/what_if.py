"""`Result.what_if`: judge a scenario without a solve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.mappings import by_variable
from pyomo_tae.answers.range_view import Range, position
from pyomo_tae.answers.region_view import Limit, limit, model_units
from pyomo_tae.common.words import listing, printable, rounded
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.scenario import Crossing, Scenario


@dataclass(frozen=True, eq=False)
class BrokenLimit(Limit):
    """A limit that a scenario crosses."""

    excess: float
    """By how much: in the component's own units, or in those of its reduced cost."""
    share: float
    """How far along the way from today's data to the scenario it is crossed, from 0 to 1."""


@dataclass(frozen=True, eq=False, repr=False)
class WhatIf:
    """Whether the basis is still optimal in a scenario, and what follows."""

    holds: bool
    objective: float | None
    """The new optimal objective; None unless the scenario holds."""
    values: Mapping[Any, float] | None
    """The new value of each variable; None unless the scenario holds."""
    _findings: Findings
    _crossings: list[Crossing] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.holds

    @cached_property
    def broken(self) -> tuple[BrokenLimit, ...]:
        """The limits crossed, worst first: the one crossed earliest on the way to the scenario."""
        found = []
        for crossing in self._crossings:
            units = model_units(self._findings, crossing.entity, crossing.event)
            for entity, excess, unit, share in zip(
                crossing.entity, crossing.excess, units, crossing.share, strict=True
            ):
                named = vars(limit(self._findings, entity, crossing.event))
                found.append((share, -excess, BrokenLimit(**named, excess=float(excess * unit), share=float(share))))
        return tuple(broken for *_, broken in sorted(found, key=lambda each: each[:2]))

    def __repr__(self) -> str:
        caveat = " Other integer choices may be better." if self._findings.optimum.integer.any() else ""
        if self.objective is not None:
            return f"The basis holds, and the objective becomes {rounded(self.objective, digits=10)}.{caveat}"
        events = listing([broken.description for broken in self.broken[:5]], len(self.broken))
        return printable(f"The basis does not hold: {events}. Solve again to see what changes.")


def what_if(findings: Findings, changes: Mapping[Range, float]) -> WhatIf:
    if not isinstance(changes, Mapping):
        raise OptionError("what_if takes a dict from ranges to new values, such as {result.cost[model.x]: 12}.")
    at = np.array([position(findings, key, "what_if") for key in changes], dtype=np.int64)
    for key, value in changes.items():
        if not (isinstance(value, Real) and math.isfinite(value)):
            shown = "NaN" if isinstance(value, Real) and math.isnan(value) else repr(value)
            raise OptionError(f"The new value for '{key.name}' is {shown}. Give what_if a finite number.")
    new = np.array(list(changes.values()), dtype=float)
    change = np.zeros(len(findings.data.value))
    change[at] = new - findings.data.value[at]
    scenario = Scenario(findings.solution.vertex, findings.study.directions, change)

    # The ranges are already proof, and what_if must not contradict them over a last digit.
    known = findings.of_basis
    proofs = [known.joint, known.alone] if np.count_nonzero(change[at]) <= 1 else [known.joint]
    inside = any(((lo[at] <= new) & (new <= hi[at])).all() for lo, hi in proofs)
    if crossings := [] if inside else scenario.crossings():
        return WhatIf(False, None, None, findings, crossings)

    x, unit = scenario.x, findings.solution.units.entity
    values = by_variable(findings, x * unit[: len(x)], "value")
    gain = findings.optimum.objective_unit * scenario.objective_change + float(findings.data.offset[at] @ change[at])
    return WhatIf(True, findings.optimum.objective + gain, values, findings)
