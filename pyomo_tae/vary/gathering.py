"""Read the model and collect its varied data. Where some are inputs, that takes builds, and may take a second look."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pyomo_tae.lp.directions import Directions
from pyomo_tae.model.reading import Reading, read
from pyomo_tae.model.types import Model
from pyomo_tae.vary.data import Data, collect
from pyomo_tae.vary.inputs.parts import absent_variables
from pyomo_tae.vary.inputs.survey import Cause, survey
from pyomo_tae.vary.keeping import costs_of_the_kept
from pyomo_tae.vary.kinds import INPUT
from pyomo_tae.vary.selections import Selection
from pyomo_tae.vary.symbols import pick_symbols


def unfit_for_a_gap(directions: Directions) -> dict[int, Cause]:
    """The data in which the loss is not convex, each with the reason."""
    curved, in_matrix = np.flatnonzero(directions.curved).tolist(), directions.moves_matrix
    return {at: Cause.IN_THE_MATRIX if in_matrix[at] else Cause.IN_COSTS_AND_BOUNDS for at in curved}


def unfit_for_keep(directions: Directions) -> dict[int, Cause]:
    return dict.fromkeys(np.flatnonzero(directions.moves_matrix).tolist(), Cause.IN_THE_MATRIX)


def gathered(
    selections: list[Selection],
    model: Model,
    fixing: bool,
    unfit: Callable[[Directions], dict[int, Cause]] | None,
    relax: bool = False,
) -> tuple[Reading, Data]:
    """``unfit`` tells from the final directions which data cannot take the promise. The inputs among them are held."""
    symbols = pick_symbols(selections, model)
    traced = set(map(id, symbols.members))
    reading = read(model, traced, fixing, relax=relax)
    inputs = survey(selections, model, reading)
    if inputs is not None and (absent := absent_variables(inputs, reading)):
        reading = read(model, traced, fixing, also=absent, relax=relax)
    while True:
        data = collect(selections, symbols, model, reading, fixing, inputs)
        if data.inputs is None or unfit is None:
            return reading, data
        causes, at = unfit(data.directions), np.flatnonzero(data.kind == INPUT).tolist()
        if not (found := [k for k, position in enumerate(at) if position in causes]):
            return reading, data
        # One at a time, since with the last one held, an earlier price in a total may become a cost.
        inputs = data.inputs.survey.holding(found[-1], causes[at[found[-1]]])


def gathered_by_default(keep: Any, model: Model) -> tuple[Selection, Reading, Data]:
    """For ``keep`` without ``vary``. The selection follows from the reading here, and not the other way round."""
    reading = read(model, set(), fix_integers=False, relax=True)
    costs = costs_of_the_kept(keep, model, reading.variables, reading.lp.cost)
    return costs, reading, collect([costs], pick_symbols([costs], model), model, reading, False, None)
