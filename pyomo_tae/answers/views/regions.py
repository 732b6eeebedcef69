"""`Region`: a critical region as a sparse matrix with named rows and columns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from pyomo_tae.answers.findings.inputs import cut_ends
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.ranges import Range
from pyomo_tae.answers.wording import regions as words
from pyomo_tae.answers.wording.reasons import event_text
from pyomo_tae.common.arrays import Floats, Ints, Sparse, from_triplets, scaled
from pyomo_tae.common.words import printable, rounded
from pyomo_tae.errors import OptionError, TooLargeError
from pyomo_tae.lp.events import BENDS, FALLS, NO_BUILD, NO_ENTITY, RISES
from pyomo_tae.lp.matrix.ranges import NOT_LINEAR
from pyomo_tae.lp.matrix.shapes import linear_regions
from pyomo_tae.lp.regions.critical import VARY_LESS, CriticalRegion
from pyomo_tae.model.types import Member

_SHOWN_ROWS, _SHOWN_TERMS = 25, 6
_NAMED = 3


@dataclass(frozen=True, eq=False)
class Limit:
    """One inequality of a critical region: what it guards, and what happens beyond it.

    Attributes:
        component: The variable or constraint that it guards; None for a singular basis, or where an input bends.
        name: That component's name.
        description: What happens beyond it, in words.
    """

    component: Member = field(repr=False)
    name: str
    description: str

    def __str__(self) -> str:
        return self.description


def limit(findings: Findings, entity: int, event: int) -> Limit:
    labels = findings.labels
    whole = words.THE_MODEL if event in (BENDS, NO_BUILD) else words.THE_BASIS
    component, name = (None, whole) if entity == NO_ENTITY else (labels.components[entity], labels.name(entity))
    return Limit(component, name, event_text(findings, entity, event))


def model_units(findings: Findings, entity: Ints, event: Ints | int) -> Floats:
    """The size of one equilibrated unit of these limits: of a reduced cost, or of a value."""
    units = findings.solution.units
    size = np.append(units.entity, 1.0)[entity]  # a limit of the whole LP has no unit
    return np.where(np.isin(event, (RISES, FALLS)), units.objective / size, size)


def regions_of(findings: Findings, data: Ints, among: Ints, purpose: str) -> tuple[CriticalRegion, CriticalRegion]:
    """Of the costs and of the bounds, in the space of these data, while all of ``among`` may move."""
    study = findings.of_basis.study
    if (regions := linear_regions(study, data, among)) is None:
        names = findings.names.listing(among[study.moves_matrix[among]].tolist(), _NAMED)
        raise OptionError(
            f"{purpose} needs a region with straight edges, but that of {names} is curved: {NOT_LINEAR}. Use what_if "
            "to test a scenario, or take only coefficients of one constraint or of one variable."
        )
    return regions


@dataclass(frozen=True)
class Inequalities:
    """The rows of a region that the data touch, in the model's units."""

    G: Sparse
    s: Floats
    entity: Ints
    event: Ints

    @classmethod
    def of(cls, findings: Findings, region: CriticalRegion, rows: Ints | None = None) -> "Inequalities":
        rows = np.arange(len(region.s)) if rows is None else rows
        try:
            G = region.matrix(rows)
        except MemoryError:
            raise TooLargeError(f"The region of the {region.name} does not fit in memory. {VARY_LESS}") from None
        touched = np.flatnonzero(np.diff(G.indptr))
        at = rows[touched]
        unit = region.row_unit[at] * model_units(findings, region.entity[at], region.event[at])
        return cls(scaled(G[touched], unit), region.s[at] * unit, region.entity[at], region.event[at])

    def within_builds(self, findings: Findings, data: Ints) -> "Inequalities":
        """With a further row for each end of these data, the columns, at which a check by builds has stopped."""
        if findings.data.inputs is None:
            return self
        reach, event = (each[:, data] for each in cut_ends(findings))
        side, column = cut = np.nonzero(np.isfinite(reach))
        G = from_triplets(2.0 * side - 1, np.arange(len(side)), column, (len(side), len(data)))
        entity = np.r_[self.entity, np.full(len(side), NO_ENTITY)]
        return Inequalities(
            sp.vstack([self.G, G], format="csr"), np.r_[self.s, reach[cut]], entity, np.r_[self.event, event[cut]]
        )


class Region:
    """The changes ``d`` to the data with ``G @ d <= s``, which keep the basis optimal.

    ``d[j]`` is the change in ``columns[j]`` from today's value. The matrix is built on first use.
    """

    def __init__(self, findings: Findings, of_costs: bool) -> None:
        self._findings = findings
        self._of_costs = of_costs
        study = findings.of_basis.study
        self._data = np.flatnonzero((study.moves_costs if of_costs else study.moves_bounds) | study.moves_matrix)

    @cached_property
    def _region(self) -> CriticalRegion:
        everything, name = np.arange(len(self._findings.data.kind)), "cost_region" if self._of_costs else "rhs_region"
        return regions_of(self._findings, self._data, everything, name)[0 if self._of_costs else 1]

    @cached_property
    def _whole(self) -> Inequalities:
        return Inequalities.of(self._findings, self._region).within_builds(self._findings, self._data)

    @property
    def G(self) -> Sparse:
        """A sparse matrix, with a row for each of `rows` and a column for each of `columns`."""
        return self._whole.G

    @property
    def s(self) -> Floats:
        """The room that each row has today."""
        return self._whole.s

    @cached_property
    def rows(self) -> tuple[Limit, ...]:
        """What each inequality guards."""
        pairs = zip(self._whole.entity.tolist(), self._whole.event.tolist(), strict=True)
        return tuple(limit(self._findings, entity, event) for entity, event in pairs)

    @cached_property
    def columns(self) -> tuple[Range, ...]:
        """The datum of each column."""
        return tuple(Range(self._findings, at) for at in self._data.tolist())

    def __str__(self) -> str:
        """The first inequalities. Printing a huge region does not build it."""
        total, count = len(self._region.s), 4 * _SHOWN_ROWS
        while True:
            some = Inequalities.of(self._findings, self._region, np.arange(min(count, total)))
            if len(some.s) > _SHOWN_ROWS or count >= total:
                break
            count *= 8
        some = some.within_builds(self._findings, self._data)
        lines = [self._inequality(some, row) for row in range(min(len(some.s), _SHOWN_ROWS))] or [words.NO_LIMITS]
        if len(some.s) > _SHOWN_ROWS:
            lines.append(words.MORE_ROWS)
        return "\n  ".join([words.HEADING.format(data=self._region.name), *lines])

    def __repr__(self) -> str:
        return f"<critical region of {len(self._data):,} data; print it, or see G, s, rows and columns>"

    def _inequality(self, some: Inequalities, row: int) -> str:
        entries = some.G[[row]].sorted_indices()
        terms = []
        for column, factor in zip(entries.indices[:_SHOWN_TERMS], entries.data, strict=False):
            datum, size = Range(self._findings, self._data[column]), rounded(abs(factor))
            terms.append(
                f"{'-' if factor < 0 else '+'} {'' if size == '1' else size + ' '}d({datum.kind} {datum.name})"
            )
        if entries.nnz > _SHOWN_TERMS:
            terms.append(words.MORE_TERMS.format(count=entries.nnz - _SHOWN_TERMS))
        left = " ".join(terms).removeprefix("+ ")
        event = event_text(self._findings, some.entity[row], some.event[row])
        return printable(words.INEQUALITY.format(terms=left, room=rounded(some.s[row], "down"), event=event))
