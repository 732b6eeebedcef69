"""Scenarios as the reports show them."""

import math
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording import batches as words
from pyomo_tae.common.arrays import Floats
from pyomo_tae.common.words import grouped, printable


class Figures(NamedTuple):
    """A column. A number is NaN where there is none."""

    header: str
    numbers: Floats

    def texts(self, rows: slice = slice(None)) -> list[str]:
        return ["" if math.isnan(each) else grouped(each, words.DIGITS) for each in self.numbers[rows].tolist()]


class ScenarioRows(NamedTuple):
    summary: str
    names: list[str]
    given: list[Figures]
    answers: list[Figures]
    variables: list[Figures]
    outcomes: list[str]
    conflicts: list[str]
    notes: list[str]

    @classmethod
    def of(cls, found: Scenarios) -> "ScenarioRows":
        findings, given = found.findings, found.given
        kept = [] if findings.kept is None else [Figures(words.KEPT, found.kept_objective)]
        best = Figures(words.BEST.format(objective=printable(findings.optimum.objective_name)), found.objective)
        rows = zip(found.status, found.loss.tolist(), strict=True)
        return cls(
            summary=printable(words.summary(findings, found.status, found.objective, found.loss)),
            names=list(map(printable, given.row_names())),
            given=list(map(Figures, map(printable, given.labels), given.numbers.T)),
            # The outcome says why a loss is infinite.
            answers=[best, *kept, Figures(words.LOSS, np.where(np.isinf(found.loss), np.nan, found.loss))],
            variables=[Figures(printable(name), values) for name, values in found.variables],
            outcomes=[printable(words.outcome(findings, *row)) for row in rows],
            conflicts=list(map(printable, found.conflicts)),
            notes=list(
                map(printable, [words.today(findings, given.labels, given.today), *words.notes(findings, given.at)])
            ),
        )
