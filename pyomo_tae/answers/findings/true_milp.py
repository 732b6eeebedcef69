"""Set up the true MILP in which the kept decisions compete, and refuse data that it cannot take."""

from dataclasses import replace

import numpy as np

from pyomo_tae.answers.findings.names import Names
from pyomo_tae.answers.findings.optimum import Optimum
from pyomo_tae.common.arrays import Bools, keep_entries, per_entry
from pyomo_tae.errors import OptionError
from pyomo_tae.lp.directions import Directions
from pyomo_tae.lp.problem import NO_BOUND
from pyomo_tae.lp.regions.study import Study
from pyomo_tae.lp.totals.conversion import Conversion
from pyomo_tae.model.components import Labels
from pyomo_tae.model.reading import Reading
from pyomo_tae.parametric.effort import EXACT_BY_DEFAULT, MOST_EXACT
from pyomo_tae.parametric.keep.milp import BoundedTotals, Milp, with_whole_bounds
from pyomo_tae.parametric.keep.ranges import moving_data
from pyomo_tae.parametric.warm import Warm
from pyomo_tae.vary.data import Data
from pyomo_tae.vary.keeping import Keeping


def with_integers_fixed(reading: Reading, relaxed: Data) -> tuple[Reading, Data]:
    """The LP that gives the basis and the prices. The bounds of the integers play no part in it."""
    (reading, lp), directions = reading.with_integers_fixed(relaxed.lp), relaxed.directions
    others = ~np.pad(reading.integer, (0, lp.m))
    if not directions.moved_entities[~others].any():
        return reading, replace(relaxed, lp=lp)

    def still(each: Directions) -> Directions:
        lower, upper = (keep_entries(side, per_entry(side, others)) for side in (each.lower, each.upper))
        return replace(each, lower=lower, upper=upper)

    directions, conversion = still(directions), relaxed.conversion
    conversion = conversion and replace(conversion, as_costs=directions, as_written=still(conversion.as_written))
    return reading, replace(relaxed, lp=lp, directions=directions, conversion=conversion)


def milp_of(optimum: Optimum, relaxed: Data, keeping: Keeping, labels: Labels) -> Milp:
    """``optimum`` is that of the LP with the integers fixed, and ``relaxed`` has their own bounds."""
    vertex, units, n, conversion = optimum.solution.vertex, optimum.solution.units, optimum.n, relaxed.conversion
    warm, at = Warm(vertex), np.flatnonzero(optimum.integer)
    step, directions = optimum.integer / units.entity[:n], relaxed.directions.equilibrated(units)
    lower, upper, declared = warm.lp.lower.copy(), warm.lp.upper.copy(), relaxed.lp
    lower[at] = (
        np.where(declared.lower[at] <= -NO_BOUND, -np.inf, np.minimum(declared.lower[at] - optimum.values[at], 0))
        * step[at]
    )
    upper[at] = (
        np.where(declared.upper[at] >= NO_BOUND, np.inf, np.maximum(declared.upper[at] - optimum.values[at], 0))
        * step[at]
    )
    # A bound that moves must keep its fraction, since that says when it admits another whole number.
    lp = with_whole_bounds(replace(warm.lp, lower=lower, upper=upper), step * ~directions.moved_entities[:n])
    kept = keeping.kept if conversion is None else _without_totals(keeping, conversion, declared.fixed[:n], labels)
    totals = BoundedTotals(conversion, units.entity[:n]) if conversion and len(conversion.bounded) else None
    return Milp(lp, step, vertex.x, kept, keeping.may_rise & kept, directions, warm.rounding, totals)


def _without_totals(keeping: Keeping, conversion: Conversion, fixed: Bools, labels: Labels) -> Bools:
    """A total follows the prices in its definition. With the whole plan kept, that is what is meant."""
    kept, others = keeping.kept.copy(), np.delete(np.arange(len(fixed)), conversion.totals.column)
    if kept[conversion.following].any() and not ((kept & ~keeping.may_rise) | fixed)[others].all():
        raise OptionError(
            f"'{labels.name(conversion.following[kept[conversion.following].argmax()])}' in keep= is a total that "
            "follows the varied prices, so it cannot keep its value. Name the variables that it adds up instead."
        )
    kept[conversion.following] = False
    return kept


def check_no_matrix(directions: Directions, names: Names) -> None:
    for at in np.flatnonzero(directions.moves_matrix)[:1].tolist():
        raise OptionError(
            f"'{names.name(at)}' is a coefficient of the matrix, since it multiplies a variable in a constraint, and "
            "keep= takes only data in the costs, right-hand sides and bounds. Leave it out of vary, or give it to "
            "Inputs, which holds it and still answers what_if and curve."
        )


def check_few(milp: Milp, study: Study, among: Bools, names: Names, exact: bool | None) -> None:
    """Each moving datum that is not monotone doubles the solves."""
    doubling = among & moving_data(milp, study) & (milp.worse_side == 0)
    if (count := int(doubling.sum())) > (most := MOST_EXACT if exact else EXACT_BY_DEFAULT):
        more = "" if exact or count > MOST_EXACT else f" Or pass exact=True, which takes up to {MOST_EXACT}."
        raise OptionError(
            f"keep= would solve at every corner of {count:,} moving data, such as "
            f"'{names.name(int(doubling.argmax()))}', and takes at most {most}. Vary fewer, or move them as factors "
            f"with together=.{more} The cost of a variable that is kept on a bound, as a binary is, does not count, "
            "unless AtLeast lets it leave that bound."
        )
