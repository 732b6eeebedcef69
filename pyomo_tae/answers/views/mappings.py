"""The read-only mappings that a result hands out: by component, by coefficient, by factor and by input."""

from collections.abc import Hashable, Iterator, Mapping, ValuesView
from typing import Any

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.lookups import ByComponent, Lookup
from pyomo_tae.answers.views.ranges import Range
from pyomo_tae.common.arrays import Floats
from pyomo_tae.common.words import listing
from pyomo_tae.errors import OptionError, SelectionError
from pyomo_tae.model.types import Component, Row, Variable
from pyomo_tae.vary.members import VARIABLES, listed, named

_NAMED = 8


def by_variable(findings: Findings, values: Floats, what: str) -> Mapping[Variable, float]:
    """``values`` starts with an item for each variable."""
    return ByComponent(
        findings.labels.components, np.arange(findings.optimum.n), lambda j: float(values[j]) + 0.0, what
    )


def chosen_columns(findings: Findings, variables: Component, function: str, holder: str) -> list[int]:
    """The variables that a ``function`` was given as a selection is, for a ``holder`` of values such as "the curve"."""
    columns, subject = findings.labels.components[: findings.optimum.n], f"variables= of {function}"
    sources = listed(list(variables) if isinstance(variables, Iterator | ValuesView) else variables)
    if not sources or not columns:
        return []
    try:
        groups = list(named(subject, sources, VARIABLES, columns[0]))
    except SelectionError as error:
        raise OptionError(str(error)) from None
    position = {id(variable): j for j, variable in enumerate(columns)}
    for group in groups:
        if group.members and not group.in_block and not any(id(member) in position for member in group.members):
            raise OptionError(
                f"'{group.members[0].name}' in {subject} was in neither the objective nor an active constraint of "
                f"the analysed model, so {holder} has no values for it. Leave it out."
            )
    return list(dict.fromkeys(position[id(each)] for group in groups for each in group.members if id(each) in position))


def shadow_prices(findings: Findings, reduced: Floats) -> Mapping[Row, float]:
    """From the reduced cost of each entity. A constraint without a finite limit has the price 0."""
    optimum = findings.optimum
    rows = slice(optimum.n, optimum.own_entities)
    constraints = [*findings.labels.components[rows], *optimum.idle_constraints]
    prices = np.concatenate([reduced[rows], np.zeros(len(optimum.idle_constraints))])
    return ByComponent(constraints, np.arange(len(prices)), lambda i: float(prices[i]), "shadow price")


class ByCoefficient(Lookup[Range]):
    """The keys are pairs of a constraint and a variable."""

    _counted = "entries"

    def __init__(self, findings: Findings) -> None:
        self._names, self._at = findings.names, findings.of_kind("coefficient").tolist()
        super().__init__(len(self._at), lambda k: Range(findings, self._at[k]), "coefficient range")

    def _identity(self, key: Any) -> Hashable:
        return tuple(map(id, key)) if isinstance(key, tuple) else None

    def _why_missing(self, key: Any) -> str:
        shown = ", ".join(str(getattr(each, "name", each)) for each in (key if isinstance(key, tuple) else [key]))
        return (
            f"[{shown}] has no coefficient range in this result. Keys are pairs such as [model.con[1], model.x[2]], "
            "of entries that are in the model and that Coefficients named; 1 and -1 vary only with variables=."
        )

    def __iter__(self) -> Iterator[tuple[Row, Variable]]:
        return ((self._names.component(at), self._names.variable(at)) for at in self._at)


class ByFactor(Lookup[Range]):
    """The keys are the factors' names, or whatever the user's function returned."""

    _counted = "factors"

    def __init__(self, findings: Findings) -> None:
        self._keys, at = [factor.key for factor in findings.data.factors], findings.of_kind("factor").tolist()
        super().__init__(len(at), lambda k: Range(findings, at[k]), "range")

    def _identity(self, key: Any) -> Hashable:
        return str(key.name) if hasattr(key, "ctype") else key

    def _why_missing(self, key: Any) -> str:
        known = listing(list(map(repr, self._keys[:_NAMED])), len(self._keys))
        remedy = f"Its factors are {known}." if known else "It has none: pass together= to a selection."
        return f"This result has no factor {self._identity(key)!r}. {remedy}"

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._keys)

    def __repr__(self) -> str:
        return repr(dict(self)) if len(self) <= _NAMED else super().__repr__()


class ByInput(Lookup[Range]):
    """The keys are the names of the function's arguments."""

    _counted = "inputs"

    def __init__(self, findings: Findings) -> None:
        at = findings.of_kind("input").tolist()
        self._keys = list(map(findings.names.name, at))
        super().__init__(len(at), lambda k: Range(findings, at[k]), "range")

    def _identity(self, key: Any) -> Hashable:
        return key if isinstance(key, str) else None

    def _why_missing(self, key: Any) -> str:
        known = listing(list(map(repr, self._keys[:_NAMED])), len(self._keys))
        remedy = f"Its inputs are {known}." if known else "It has none: analyse with Inputs(build)."
        return f"This result has no input {getattr(key, 'name', key)!r}. {remedy}"

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __repr__(self) -> str:
        return repr(dict(self)) if len(self) <= _NAMED else super().__repr__()
