"""Scenarios as the reports show them."""

import math
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording import scenarios as words
from pyomo_tae.common.arrays import Floats
from pyomo_tae.common.words import DIGITS, SCENARIO_DIGITS, grouped, printable

_MOST_DECIMALS, _LONGEST = 6, 1e15


class Figures(NamedTuple):
    """A column. A number is NaN where there is none."""

    header: str
    numbers: Floats
    like: Floats | None = None  # the numbers that set its decimals, if not its own

    def texts(self, rows: slice = slice(None)) -> list[str]:
        """With the same decimals, so that they line up. A number that those would hide keeps its own."""
        sizes = np.abs(self.numbers if self.like is None else self.like)
        largest, known = sizes.max(initial=0.0, where=np.isfinite(sizes)) or 1.0, self.numbers[~np.isnan(self.numbers)]
        most = int(np.clip(SCENARIO_DIGITS - 1 - math.floor(math.log10(largest)), 0, _MOST_DECIMALS))
        decimals = next((k for k in range(most) if np.allclose(known.round(k), known, rtol=1e-12, atol=0)), most)

        def text(number: float) -> str:
            plain = number == 0 or round(number, decimals) == number or abs(number) >= 10.0 ** (2 - decimals)
            return f"{number + 0.0:,.{decimals}f}" if plain and abs(number) < _LONGEST else grouped(number, DIGITS)

        return ["" if math.isnan(each) else text(each) for each in self.numbers[rows].tolist()]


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
        kept = [] if findings.kept is None else [Figures(words.KEPT, found.kept_objective, found.objective)]
        best = Figures(words.BEST.format(objective=printable(findings.optimum.objective_name)), found.objective)
        rows = zip(found.status, found.loss.tolist(), strict=True)
        return cls(
            summary=printable(words.summary(findings, found.status, found.objective, found.loss)),
            names=list(map(printable, given.row_names())),
            given=list(map(Figures, map(printable, given.labels), given.numbers.T)),
            # The outcome says why a loss is infinite.
            answers=[
                best,
                *kept,
                Figures(words.LOSS, np.where(np.isinf(found.loss), np.nan, found.loss), found.objective),
            ],
            variables=[Figures(printable(name), values) for name, values in found.variables],
            outcomes=[printable(words.outcome(findings, *row)) for row in rows],
            conflicts=list(map(printable, found.conflicts)),
            notes=list(
                map(
                    printable,
                    [
                        words.today(findings, given.labels, given.today),
                        *words.notes(findings, given.at, bool(found.variables)),
                    ],
                )
            ),
        )
