"""`Result.what_if`: judge a scenario under today's basis, and solve it if asked to."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pyomo_tae.answers.findings.changes import changed_variables
from pyomo_tae.answers.findings.conflicts import in_the_model
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_written, for_a_scenario
from pyomo_tae.answers.views.builds import distance_from_the_line, solved_by_building
from pyomo_tae.answers.views.contests import Contest, contest
from pyomo_tae.answers.views.keys import Keys, fault_of
from pyomo_tae.answers.views.lookups import SomeValues
from pyomo_tae.answers.views.mappings import by_variable, shadow_prices
from pyomo_tae.answers.views.regions import Limit, limit, model_units
from pyomo_tae.answers.views.restating import Restated, restate
from pyomo_tae.answers.wording.what_if import Scenario, scenario_text
from pyomo_tae.common import progress as status
from pyomo_tae.common.arrays import Floats, Ints, plus
from pyomo_tae.errors import NumericalError, OptionError
from pyomo_tae.lp.basis.scenario import Crossing
from pyomo_tae.lp.events import NO_CONFLICT
from pyomo_tae.lp.highs import Outcome
from pyomo_tae.lp.matrix.scenario import crossings_of, scenario_of
from pyomo_tae.model.types import Member, Row, Variable
from pyomo_tae.parametric.cuts import above_the_line
from pyomo_tae.parametric.warm import Warm
from pyomo_tae.vary.inputs.solving import Solution

_NAMED = 5


@dataclass(frozen=True, eq=False)
class BrokenLimit(Limit):
    """A limit that a scenario crosses.

    Attributes:
        component: The variable or constraint that it guards; None if the basis becomes singular.
        name: That component's name.
        description: What happens there, in words.
        excess: By how much it is crossed: in the component's own units, or in those of its reduced cost.
            Infinite if the basis turns singular on the way.
        share: How far along the way from today's data to the scenario it is crossed, from 0 to 1. This is
            an estimate if entries of the matrix change in several rows and columns, or beside other data.
    """

    excess: float
    share: float


@dataclass(frozen=True, eq=False, repr=False)
class WhatIf:
    """Whether the basis is still optimal in a scenario, and what follows. Its truth value is `holds`.

    Attributes:
        holds: Whether today's basis is optimal in the scenario, whether or not that was solved.
        status: ``"optimal"``, ``"infeasible"``, ``"unbounded"``, or ``"unknown"`` if it does not hold and
            was not solved.
        objective: The new optimal objective; None unless the status is ``"optimal"``.
        values: The new value of each variable; None likewise.
        loss: How far the new objective lies from what today's marginals predict. For costs, that is the
            money lost by keeping today's plan. Infinite if there is no optimum, and None if unknown.
        kept_objective: With ``keep``, the objective with the decisions kept and all else chosen anew; None if
            they are infeasible, and without ``keep``. ``objective`` and ``values`` are then those of the true
            MILP's best, ``loss`` is the distance between the two, and ``holds`` says whether that loss is allowed.
    """

    holds: bool
    objective: float | None
    values: Mapping[Variable, float] | None
    status: str
    loss: float | None
    _findings: Findings
    _given: tuple[Ints, Floats]  # the data that were given, and their new values
    _crossings: list[Crossing]
    _reduced: Callable[[], Floats] | None = None  # in the model's units; few callers need them
    _built: bool = False
    kept_objective: float | None = None
    _conflict: Ints = field(default_factory=NO_CONFLICT.copy)

    def __bool__(self) -> bool:
        return self.holds

    @cached_property
    def _x(self) -> Floats | None:
        return None if self.values is None else np.fromiter(self.values.values(), float, len(self.values))

    @cached_property
    def changes(self) -> Mapping[Variable, float] | None:
        """Each variable that differs from today's, with its new value; None unless the status is ``"optimal"``.

        The kept and the integer variables come first, and then the largest moves.
        """
        if self._x is None:
            return None
        columns = np.concatenate(changed_variables(self._findings, self._x))
        return SomeValues(self._findings, columns, self._x[columns], "new value")

    @cached_property
    def conflict(self) -> tuple[Member, ...]:
        """If it is infeasible, constraints and then variables whose bounds cannot hold together. Otherwise empty.

        With the integers fixed, their values are their bounds. With ``keep`` the same goes for the kept decisions, if
        only they are infeasible. It is also empty in the rare case that no conflict can be named.
        """
        components = self._findings.labels.components
        return tuple(components[k] for k in in_the_model(self._findings, self._conflict).tolist())

    @cached_property
    def shadow_price(self) -> Mapping[Row, float] | None:
        """The new price of each constraint; None unless the status is ``"optimal"``."""
        return None if self._reduced is None else shadow_prices(self._findings, self._reduced())

    @cached_property
    def reduced_cost(self) -> Mapping[Variable, float] | None:
        """The new reduced cost of each variable; None unless the status is ``"optimal"``."""
        return None if self._reduced is None else by_variable(self._findings, self._reduced(), "reduced cost")

    @cached_property
    def broken(self) -> tuple[BrokenLimit, ...]:
        """The limits crossed, worst first: the one crossed earliest on the way to the scenario.

        There are none to name where the model had to be built again, as for a held input.
        """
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
        scenario = Scenario(*self._given, self.holds, self.status, self.objective, self.loss, self._x, self._built)
        scenario = scenario._replace(kept_objective=self.kept_objective, conflict=self._conflict)
        broken = [each.description for each in self.broken] if self.status == "unknown" else []
        return scenario_text(for_a_scenario(self._findings, *self._given), scenario, broken)


def what_if(findings: Findings, at: Ints, new: Floats, warm: Warm | None, progress: bool | None) -> WhatIf:
    """With these data at new values. A scenario that does not hold is solved, if there is a ``warm`` model."""
    findings = as_written(findings)  # so that totals follow the prices in their definitions
    values = findings.data.value.copy()
    values[at] = new
    if findings.kept is not None:
        with status.shown(progress, "Solving the scenario"):
            return _of_a_contest(findings, (at, new), contest(findings, values))
    if findings.data.inputs is not None:
        with status.shown(progress, "Building the model of the scenario"):
            if (built := solved_by_building(findings, values, solve=warm is not None)) is not None:
                return _of_a_build(findings, (at, new), values, built)
    change = np.zeros(len(findings.data.value))
    change[at] = new - findings.data.value[at]
    vertex, directions = findings.solution.vertex, findings.study.directions
    near = scenario_of(findings.study, change)

    known = findings.of_basis
    proofs = [known.joint, known.alone] if np.count_nonzero(change[at]) <= 1 else [known.joint]
    inside = any(((lo[at] <= new) & (new <= hi[at])).all() for lo, hi in proofs)
    crossings, restated = crossings_of(findings.study, change, near, inside), restate(findings, at, new)
    scenario, crossings = (near, crossings) if restated is None else (restated, restated.crossings(crossings))
    if scenario and not crossings:
        found = scenario.x, scenario.above_the_line, scenario.reduced
        return _optimal(findings, (at, new), change, *found, crossings, restated)
    if warm is None:
        return WhatIf(False, None, None, "unknown", None, findings, (at, new), crossings)

    with status.shown(progress, "Solving the scenario"):
        solved = warm.at(directions, change) if restated is None else restated.solved(warm)
    if solved.outcome is Outcome.FAILED:
        names = findings.names.listing(at.tolist(), _NAMED)
        raise NumericalError(f"HiGHS failed on the scenario for {names}. Try a smaller change, or rescale the model.")
    if solved.move is None or solved.reduced is None:
        figures = False, None, None, solved.outcome.value, math.inf
        return WhatIf(*figures, findings, (at, new), crossings, _conflict=solved.conflict)
    if restated is None:
        x, above = plus(vertex.x, solved.move[: vertex.lp.n]), above_the_line(warm, directions, change, solved.move)
    else:
        x, above = restated.after(solved.move)
    return _optimal(findings, (at, new), change, x, above, solved.reduced.copy, crossings, restated)


def _of_a_contest(findings: Findings, changes: tuple[Ints, Floats], found: Contest) -> WhatIf:
    values = None if found.x is None else by_variable(findings, found.x, "value")
    reduced = None if found.reduced is None else found.reduced.copy
    figures = found.holds, found.objective, values, found.status, found.loss
    return WhatIf(
        *figures, findings, changes, [], reduced, kept_objective=found.kept_objective, _conflict=found.conflict
    )


def _of_a_build(findings: Findings, changes: tuple[Ints, Floats], data: Floats, built: Solution) -> WhatIf:
    if built.objective is None or built.x is None or built.reduced is None:
        outcome, loss = ("unknown", None) if built.outcome is None else (built.outcome.value, math.inf)
        return WhatIf(False, None, None, outcome, loss, findings, changes, [], _built=True, _conflict=built.conflict)
    values, distance = by_variable(findings, built.x, "value"), distance_from_the_line(findings, data, built.objective)
    loss = None if math.isnan(distance) else distance
    return WhatIf(
        built.same_basis, built.objective, values, "optimal", loss, findings, changes, [], built.reduced.copy, True
    )


def _optimal(
    findings: Findings,
    changes: tuple[Ints, Floats],
    change: Floats,
    x: Floats,
    above: float,
    reduced: Callable[[], Floats],
    crossings: list[Crossing],
    restated: Restated | None,
) -> WhatIf:
    """``x``, ``above`` the line and ``reduced`` are of the equilibrated LP."""
    optimum = findings.optimum

    values = by_variable(findings, x * findings.solution.units.entity[: optimum.n], "value")
    cost = None if restated is None else restated.cost
    objective = optimum.objective_at(change, x, cost) if change.any() else optimum.objective
    return WhatIf(
        not crossings,
        objective,
        values,
        "optimal",
        abs(optimum.objective_unit * above),
        findings,
        changes,
        crossings,
        lambda: optimum.prices(findings.study.directions.unfolded(reduced(), change)),
    )


def checked(keys: Keys, changes: Any) -> tuple[Ints, Floats]:
    """The data that `Result.what_if` was given, and their new values."""
    if not isinstance(changes, Mapping):
        raise OptionError(
            'what_if takes a dict from names or ranges to new values, such as {"fuel": 1.2} or '
            "{result.cost[model.x]: 12}."
        )
    new: dict[int, float] = {}
    for given, value in keys.pairs(changes):
        key = keys.find(given, "what_if")
        if fault := fault_of(value):
            name = getattr(given, "name", given)
            raise OptionError(f"The new value for '{name}' is {fault}. Give what_if a finite number.")
        if key.at in new:
            raise OptionError(
                f"what_if was given '{keys.directory.label(key.at)}' twice, under two keys. Leave one out."
            )
        new[key.at] = keys.value(key, value)
    return np.array(list(new), dtype=np.int64), np.array(list(new.values()), dtype=float)
