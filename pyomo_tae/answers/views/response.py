"""`Result.response`: where a price comes from."""

import textwrap

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import as_written
from pyomo_tae.answers.views.builds import refuse_held
from pyomo_tae.answers.views.lookups import ByComponent
from pyomo_tae.answers.views.ranges import Range
from pyomo_tae.answers.wording.what_if import MORE_VARIABLES, THE_DATUM_ITSELF, response_sentences
from pyomo_tae.common.arrays import TABLEAU_ROUNDING, cleaned
from pyomo_tae.common.words import WIDTH, aligned, printable, rounded
from pyomo_tae.lp.inverse.tableau import Inverse
from pyomo_tae.lp.regions.critical import value_moves

_SHOWN_ROWS = 12


class Response(ByComponent[float]):
    """From each variable that moves, to d value / d datum, the one with the largest part of the marginal first."""

    def __init__(self, findings: Findings, at: int) -> None:
        refuse_held(findings, [at], "response")
        vertex, n = findings.solution.vertex, findings.optimum.n
        written = as_written(findings)
        direction = written.study.first_order.of(np.array([at]))
        moves = value_moves(vertex, Inverse(vertex.basis.factor, np.inf), direction, np.arange(n))
        rates = moves.matrix(np.arange(n)).toarray()[:, 0] * moves.row_unit * findings.solution.units.entity[:n]
        parts = findings.optimum.sense * findings.data.lp.cost * rates
        moving = np.flatnonzero(rates)
        order = moving[np.lexsort((-np.abs(rates[moving]), -np.abs(parts[moving])))]
        super().__init__(findings.labels.components, order, lambda k: float(rates[order[k]]), "response")
        self._findings, self._datum = findings, Range(findings, at)
        self._sentences = response_sentences(findings, at, len(order))
        self._rates, self._parts = rates[order], parts[order]
        self._enters_objective = bool(written.study.directions.moves_costs[at] or written.data.offset[at])

    def _why_missing(self, key: object) -> str:
        return f"{getattr(key, 'name', key)!s} does not move with '{self._datum.name}'. Use get(variable, 0) for a 0."

    def __repr__(self) -> str:
        before, after = (textwrap.wrap(printable(text), WIDTH) for text in self._sentences)
        return "\n".join([*before, *self._table(), *after])

    def _table(self) -> list[str]:
        if not len(self):
            return []
        names = [printable(self._findings.labels.name(j)) for j in self._owners[:_SHOWN_ROWS].tolist()]
        rows = [("variable", "moves by", "its part")]
        rows += zip(names, map(rounded, self._rates), map(rounded, self._parts), strict=False)
        if (hidden := len(self) - len(names)) > 0:
            rows.append((MORE_VARIABLES.format(count=hidden), "", rounded(self._parts[_SHOWN_ROWS:].sum())))
        direct = cleaned(self._datum.marginal - self._parts.sum(), np.abs(self._parts).sum(), TABLEAU_ROUNDING)
        if direct and self._enters_objective:
            rows.append((THE_DATUM_ITSELF, "", rounded(direct)))
        return aligned(rows)
