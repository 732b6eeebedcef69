"""The inputs as data of the LP: their directions, and what they may not share with other data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, from_triplets
from pyomo_tae.errors import SelectionError
from pyomo_tae.lp.directions import Directions, Entries
from pyomo_tae.lp.problem import LP
from pyomo_tae.model.domains import VariableBounds
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Member, Variable
from pyomo_tae.vary.checks import datum_name
from pyomo_tae.vary.inputs.building import Refusal
from pyomo_tae.vary.inputs.lines import first_misfit
from pyomo_tae.vary.inputs.snapshots import keys_of
from pyomo_tae.vary.inputs.survey import Input, Survey
from pyomo_tae.vary.kinds import INPUT, PARAM
from pyomo_tae.vary.parts import NOBODY, Part
from pyomo_tae.vary.selections import Selection


@dataclass(frozen=True)
class Placed:
    """The inputs in the analysed LP. The `Data` have no direction for a held one, so its marginal needs these."""

    survey: Survey
    columns: Ints  # where each variable of the LP is in the survey's frame
    tangents: Directions
    offset: Floats  # the derivative of the objective's constant


def absent_variables(survey: Survey, reading: Reading) -> list[Variable]:
    """Those that are not in the LP today, but to which an input gives a coefficient."""
    frame = survey.builder.frame
    used = np.unique(np.concatenate([_touched(each, survey)[: frame.shape[0] + 1].indices for each in survey.inputs]))
    return [frame.variables[at] for at in used[(reading.lp.n <= used) & (used < frame.shape[1])].tolist()]


def moved_bounds(survey: Survey, reading: Reading) -> Bools:
    """The variables whose declared lower (row 0) and upper (row 1) bound an input moves."""
    rows = sum(_touched(each, survey)[survey.builder.frame.shape[0] + 1 :].toarray() for each in survey.inputs)
    return np.asarray(rows)[:, _columns(survey, reading)] > 0


def place(
    survey: Survey, reading: Reading, bounds: VariableBounds, others: Sequence[Part], components: list[Member]
) -> tuple[Part, Placed]:
    """``others`` are the parts of the other selections, whose owners are positions among the ``components``."""
    inputs, held, columns, lp = survey.inputs, survey.held, _columns(survey, reading), bounds.fenced(reading.lp)
    touched = Directions.joined([_direction(_touched(each, survey), columns, reading, bounds, lp) for each in inputs])
    for other in others:
        _check_apart(other, touched, survey, components)
    symbols = [components[owner] for other in others if other.kind == PARAM for owner in other.owner.tolist()]
    if symbols and not survey.apart:
        _check_no_product(survey, symbols)
    slopes = [_slopes(each, survey) for each in inputs]
    tangents = Directions.joined([_direction(each, columns, reading, bounds, lp) for each in slopes])
    nobody, settings = np.full(len(inputs), NOBODY), [each.setting for each in inputs]
    part = Part(
        selection=Selection(),
        kind=INPUT,
        owner=nobody,
        partner=nobody,
        value=survey.today,
        amount=survey.today,
        scale=np.where(held, 0.0, [each.scale for each in settings]),
        limits=np.array([each.limits for each in settings]).T,
        insisted=np.ones(len(inputs), dtype=bool),
        factor_names=None,
        directions=tangents.merged(np.where(held, NOBODY, np.arange(len(inputs))), np.ones(len(inputs)), len(inputs)),
    )
    offset = np.array([each[survey.builder.frame.shape] for each in slopes], dtype=float)
    return part, Placed(replace(survey, apart=True), columns, tangents, offset)


def _columns(survey: Survey, reading: Reading) -> Ints:
    position = {id(variable): at for at, variable in enumerate(survey.builder.frame.variables)}
    return np.array([position[id(variable)] for variable in reading.variables], dtype=np.int64)


def _slopes(each: Input, survey: Survey) -> Sparse:
    return sp.csr_array(survey.builder.frame.today.numbers.shape) if each.line is None else each.line.slopes


def _touched(each: Input, survey: Survey) -> Sparse:
    return abs(_slopes(each, survey)) if each.touched is None else each.touched


def _direction(slopes: Sparse, columns: Ints, reading: Reading, bounds: VariableBounds, lp: LP) -> Directions:
    """One datum, whose entries are not yet folded. Where a declared bound is a fence, that is what moves."""
    m, n = reading.lp.m, reading.lp.n
    entries, below = slopes[:m][:, columns].tocoo(), slopes[m:][:, columns].toarray()
    moves = np.hstack([below[1:], slopes[:m][:, -2:].toarray().T, np.zeros((2, len(bounds.fences)))])
    for number, fence in enumerate(bounds.fences):
        if fence.declared:
            moves[fence.side, n + m + number], moves[fence.side, fence.column] = below[1 + fence.side, fence.column], 0
    row, column = entries.row.astype(np.int64), entries.col.astype(np.int64)
    cost, lower, upper = map(_as_column, (reading.sense * below[0], *moves))
    return Directions(cost, lower, upper, Entries(row, column, np.zeros_like(row), entries.data))


def _as_column(values: Floats) -> Sparse:
    return from_triplets(values, np.arange(len(values)), np.zeros(len(values)), (len(values), 1))


def _check_apart(part: Part, touched: Directions, survey: Survey, components: list[Member]) -> None:
    """No input may move a number that a datum of the part moves, or a fixed variable whose coefficient that is."""
    of_inputs, n = part.directions, touched.cost.shape[0]
    shared = [(abs(a).T @ abs(b)).tocoo() for a, b in zip(of_inputs.matrices, touched.matrices, strict=True)]
    pairs = [(each.row, each.col) for each in shared]
    entries, theirs = Entries.joined([of_inputs.entries, of_inputs.folded], [0, 0]), touched.entries
    _, first, second = np.intersect1d(
        entries.row * n + entries.column, theirs.row * n + theirs.column, return_indices=True
    )
    fixed = touched.lower[of_inputs.folded.column].tocoo()
    pairs += [(entries.datum[first], theirs.datum[second]), (of_inputs.folded.datum[fixed.row], fixed.col)]
    for data, inputs in pairs:
        for at, k in zip(data[:1], inputs[:1], strict=True):
            name = datum_name(part.kind, part.owner[at], part.partner[at], components)
            raise SelectionError(
                f"The input '{survey.inputs[k].name}' moves the same number of the LP as the {name}, which "
                f"{part.selection!r} varies. Vary one or the other."
            )


def _check_no_product(survey: Survey, symbols: list[Member]) -> None:
    """Where an input or a Param is 0 today, their product is in neither direction. With the Params moved, it shows."""
    moves = [(each.line, each.line.step) if each.line and not each.hold else None for each in survey.inputs]
    builder, keys = survey.builder, set(keys_of(symbols))
    try:
        today = builder.at(survey.today, nudged=keys)
        moved = builder.at(survey.today + [move[1] if move else 0.0 for move in moves], nudged=keys)
    except Refusal:  # the check at the corners meets that too
        return
    if builder.frame.other_structure(today) or builder.frame.other_structure(moved):
        return
    if (where := first_misfit(today, filter(None, moves), moved)) is not None:
        raise SelectionError(
            f"An input multiplies a Param that varies too, in {builder.frame.number_name(*where)}, which is not affine "
            "while both vary. Vary one of the two."
        )
