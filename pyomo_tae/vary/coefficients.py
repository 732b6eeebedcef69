"""The entries of the matrix that `Coefficients` names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from pyomo.core.base import Constraint

from pyomo_tae.common.arrays import Bools, Ints, per_entry
from pyomo_tae.errors import SelectionError
from pyomo_tae.lp.directions import Directions, Entries
from pyomo_tae.lp.problem import LP
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Index, Model
from pyomo_tae.vary.kinds import COEFFICIENT
from pyomo_tae.vary.members import CONSTRAINTS, VARIABLES, Named, listed, named
from pyomo_tae.vary.parts import Part
from pyomo_tae.vary.picks import Pick, whole_model, why_nothing
from pyomo_tae.vary.selections import Coefficients, options_of


def pick_entries(selection: Coefficients, model: Model, reading: Reading) -> Pick:
    """The positions are among the stored entries of the reading's matrix."""
    A, options = reading.lp.A, options_of(selection)
    row = per_entry(A, np.arange(A.shape[0]))
    variables = list(named(selection, listed(selection.variables), VARIABLES, model))
    columns = [_positions(selection, each, reading.column_of, reading)[0] for each in variables]
    if selection.variables is None:
        wanted = np.abs(A.data) != 1
    else:
        wanted = np.isin(A.indices, np.concatenate([np.zeros(0, dtype=np.int64), *columns]))

    groups = list(named(selection, selection.components, CONSTRAINTS, model))
    groups = groups or [whole_model(model, reading.constraints, Constraint)]
    at, insisted, indices = zip(*_by_argument(selection, groups, wanted, reading), strict=True)
    entry = np.concatenate(at)
    for each, own in zip(variables, columns, strict=True):
        if each.members and not each.in_block and not np.isin(own, A.indices[entry]).any():
            raise SelectionError(
                f"{selection!r} has nothing to vary for '{each.members[0].name}': it has no coefficient other than 0 "
                "in those constraints. Leave it out, or name a constraint that it is in."
            )
    options.check_keys([index for each in groups for index in each.indices])
    constraints = [reading.constraints[i] for i in row[entry].tolist()]
    partners = [reading.variables[j] for j in A.indices[entry].tolist()]
    flat = [index for part in indices for index in part]
    return Pick.of(selection, entry, np.concatenate(insisted), constraints, flat, partners)


def _positions(
    selection: Coefficients, group: Named, position: dict[int, int], reading: Reading
) -> tuple[Ints, list[Index]]:
    """Of the members that are in the LP, with their indices."""
    pairs = [(position[id(m)], i) for m, i in zip(group.members, group.indices, strict=True) if id(m) in position]
    if group.members and not pairs and not group.in_block:
        raise SelectionError(why_nothing(selection, group.members[0], reading))
    return np.array([at for at, _ in pairs], dtype=np.int64), [index for _, index in pairs]


def _by_argument(
    selection: Coefficients, groups: list[Named], wanted: Bools, reading: Reading
) -> Iterator[tuple[Ints, Bools, list[Index]]]:
    """For each argument its entries, whether it named them, and the indices of their constraints."""
    starts = reading.lp.A.indptr
    for each in groups:
        rows, indices = _positions(selection, each, reading.row_of, reading)
        lengths = starts[rows + 1] - starts[rows]
        member = np.repeat(np.arange(len(rows)), lengths)
        entry = np.arange(len(member)) + (starts[rows] - np.cumsum(lengths) + lengths)[member]
        member, entry = member[wanted[entry]], entry[wanted[entry]]
        if each.members and not len(entry) and not each.in_block:
            cause = "has no coefficient on those variables. Name variables that are in it, or leave it out."
            if selection.variables is None:
                cause = "has no coefficient but 1 and -1, which count as structure. Name them with variables=."
            raise SelectionError(f"{selection!r} has nothing to vary: '{each.members[0].name}' {cause}")
        yield entry, np.full(len(entry), not each.in_block), [indices[k] for k in member.tolist()]


def coefficient_parts(pick: Pick, reading: Reading, lp: LP) -> Sequence[Part]:
    A, count = reading.lp.A, len(pick.at)
    row, column = per_entry(A, np.arange(A.shape[0]))[pick.at], A.indices[pick.at].astype(np.int64)
    directions = replace(Directions.none(lp, count), entries=Entries(row, column, np.arange(count), np.ones(count)))
    part = Part.of(pick, np.ones(count, dtype=bool), COEFFICIENT, lp.n + row, A.data[pick.at], directions)
    return [replace(part, partner=column)]
