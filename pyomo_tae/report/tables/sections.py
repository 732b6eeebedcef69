"""The data that a report shows together."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import headings
from pyomo_tae.answers.wording.voices import cost_word
from pyomo_tae.common.arrays import Ints
from pyomo_tae.vary.kinds import COEFFICIENT, COST, FACTOR, INPUT, PARAM


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    marginal: str  # what the marginal is called here
    at: Ints
    has_idle: bool  # some of its data concern only fixed variables

    def heading(self, rows: int) -> str:
        """For a table that shows so many rows."""
        return headings.with_a_part(self.title, headings.some_data(rows, len(self.at), self.has_idle))

    @property
    def order(self) -> str:
        return headings.order_of_data(self.has_idle)


def sections(findings: Findings) -> Iterator[Section]:
    kind, of_row = findings.data.kind, findings.data.owner >= findings.optimum.n
    sides = findings.data.is_bound
    for key, title, marginal, chosen in (
        ("inputs", "Inputs", "marginal", kind == INPUT),
        ("factors", "Factors", "marginal", kind == FACTOR),
        ("params", "Params", "marginal", kind == PARAM),
        ("costs", cost_word(findings).capitalize(), "solution", kind == COST),
        ("rows", "Right-hand sides", "shadow price", sides & of_row),
        ("bounds", "Bounds", "shadow price", sides & ~of_row),
        ("coefficients", "Coefficients", "marginal", kind == COEFFICIENT),
    ):
        if chosen.any():
            yield Section(key, title, marginal, np.flatnonzero(chosen), bool(findings.data.idle[chosen].any()))
