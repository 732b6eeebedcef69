"""The totals of a model, whatever is done with its integers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.errors import SelectionError
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.problem import LP
from pyomo_tae.lp.totals.conversion import Conversion, candidates, convert
from pyomo_tae.lp.totals.finding import Totals, find_totals, pressed
from pyomo_tae.model.components import group_of
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Variable
from pyomo_tae.vary.parts import Part, cost_part
from pyomo_tae.vary.picks import Pick
from pyomo_tae.vary.selections import Costs


@dataclass(frozen=True)
class Accounts:
    """What it takes to find the totals, which is done only when something asks for them."""

    lp: LP  # in which the integer variables have their own bounds
    equality: Bools
    barred: Bools
    x: Floats
    variables: list[Variable]

    @classmethod
    def of(cls, reading: Reading, lp: LP) -> "Accounts":
        """``lp`` is the reading's with any fences."""
        if len(integers := np.flatnonzero(reading.integer)):
            lp = replace(lp, lower=lp.lower.copy(), upper=lp.upper.copy())
            bounds = np.array([reading.variables[j].bounds for j in integers.tolist()], dtype=float)
            lp.lower[integers], lp.upper[integers] = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        equality = np.pad(reading.equality, (0, lp.m - reading.lp.m))
        return cls(lp, equality, reading.fixed | reading.relaxed, reading.x, reading.variables)

    @cached_property
    def totals(self) -> Totals:
        return self.without(np.zeros(self.lp.n, dtype=bool))

    def without(self, named: Bools) -> Totals:
        """The totals, if these variables are none.

        Where the bound of a doubtful total holds the plan back, it is a decision such as unmet demand. So then are
        the other doubtful members of its component.
        """
        barred = self.barred | named
        while True:
            found = find_totals(self.lp, self.equality, barred)
            if not len(decisions := found.column[found.doubtful & pressed(self.lp, found, self.x)]):
                return found
            groups = {id(group_of(self.variables[j])) for j in decisions.tolist()}
            barred[[j for j in found.column[found.doubtful].tolist() if id(group_of(self.variables[j])) in groups]] = 1


def is_effective(selection: object) -> bool:
    return isinstance(selection, Costs) and selection.effective


def effective_parts(picks: list[Pick], accounts: Accounts, sense: int) -> dict[int, Part]:
    """By the id of each pick that asks for effective costs."""
    picks, named = [pick for pick in picks if is_effective(pick.selection)], np.zeros(accounts.lp.n, dtype=bool)
    if not picks:
        return {}
    for pick in picks:
        named[pick.at[pick.insisted]] = True
    totals = accounts.without(named) if named.any() else accounts.totals
    lp = replace(accounts.lp, cost=totals.effective_cost)
    return {id(pick): cost_part(pick, ~np.isin(pick.at, totals.column), sense, lp) for pick in picks}


def prices_as_costs(accounts: Accounts, directions: Directions, scale: Floats, integer: Bools) -> Conversion | None:
    """None if no datum is a price in the definition of a total."""
    chosen = candidates(directions, integer)
    if not (chosen.any() and accounts.equality.any() and len(accounts.totals.column)):
        return None
    return convert(accounts.totals, directions, chosen, scale > 0, accounts.x)


def check_apart(conversion: Conversion, effective: Bools, variables: list[Variable]) -> None:
    """An effective cost holds the prices in the totals above it, so it cannot vary beside them."""
    priced = np.isin(np.arange(len(effective)), conversion.changes.column)
    for column in np.flatnonzero(effective & priced)[:1]:
        raise SelectionError(
            f"The cost of '{variables[column].name}' is named twice in vary: as an effective cost, and through its "
            "price in the definition of a total. Vary one or the other."
        )
