"""`Result.response`: where a price comes from."""

import textwrap

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.mappings import ByComponent
from pyomo_tae.answers.promises import caveat
from pyomo_tae.answers.range_view import Range
from pyomo_tae.answers.subjects import title_of
from pyomo_tae.common.words import aligned, counted, printable, rounded
from pyomo_tae.lp.critical import value_moves
from pyomo_tae.lp.tableau import Inverse
from pyomo_tae.vary.kinds import PARAM, RHS

_SHOWN_ROWS = 12
_WIDTH = 100
_CANCELLED = 1e-12  # of the parts: what rounding leaves of a rest that is 0


class Response(ByComponent[float]):
    """From each variable that moves, to d value / d datum, the one with the largest part of the marginal first."""

    def __init__(self, findings: Findings, at: int) -> None:
        vertex, n = findings.solution.vertex, findings.optimum.n
        direction = findings.study.first_order.of(np.array([at]))
        moves = value_moves(vertex, Inverse(vertex.basis.factor, np.inf), direction, np.arange(n))
        rates = moves.matrix(np.arange(n)).toarray()[:, 0] * moves.row_unit * findings.solution.units.entity[:n]
        parts = findings.optimum.sense * findings.data.lp.cost * rates
        moving = np.flatnonzero(rates)
        order = moving[np.lexsort((-np.abs(rates[moving]), -np.abs(parts[moving])))]
        super().__init__(findings.labels.components, order, lambda k: float(rates[order[k]]), "response")
        self._findings, self._datum = findings, Range(findings, at)
        own_name = findings.data.kind[at] in (RHS, PARAM)
        self._title = self._datum.name if own_name else f"the {title_of(findings, at)}"
        self._moves = "rises" if findings.optimum.written.sign[at] > 0 else "falls"  # as the modeller wrote it
        self._rates, self._parts = rates[order], parts[order]
        self._enters_objective = bool(findings.study.directions.moves_costs[at] or findings.data.offset[at])

    def _why_missing(self, key: object) -> str:
        return f"{getattr(key, 'name', key)!s} does not move with '{self._datum.name}'. Use get(variable, 0) for a 0."

    def __repr__(self) -> str:
        datum, objective = self._datum, self._findings.optimum.objective_name
        heading = (
            f"For each unit by which {self._title} {self._moves}, {objective} changes by {rounded(datum.marginal)}"
        )
        heading += ":" if len(self) else ", and no variable moves."
        remarks = [caveat(self._findings)]
        if datum.one_sided:
            remarks.insert(0, "A tie may make this hold in one direction only, or in neither; see result.curve.")
        before, after = (textwrap.wrap(printable(text), _WIDTH) for text in (heading, " ".join(remarks).strip()))
        return "\n".join([*before, *self._table(), *after])

    def _table(self) -> list[str]:
        if not len(self):
            return []
        names = [printable(self._findings.labels.name(j)) for j in self._owners[:_SHOWN_ROWS].tolist()]
        rows = [("variable", "moves by", "its part")]
        rows += zip(names, map(rounded, self._rates), map(rounded, self._parts), strict=False)
        if (hidden := len(self) - len(names)) > 0:
            rows.append((counted(hidden, "more", "more"), "", rounded(self._parts[_SHOWN_ROWS:].sum())))
        direct = self._datum.marginal - self._parts.sum()
        if abs(direct) > _CANCELLED * np.abs(self._parts).sum() and self._enters_objective:
            rows.append(("the datum itself, in the objective", "", rounded(direct)))
        return aligned(rows)
