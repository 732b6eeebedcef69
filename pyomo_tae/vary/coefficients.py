"""The entries of the matrix that `Coefficients` names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pyomo.core.base import Constraint

from pyomo_tae.common.arrays import Bools, Ints, Sparse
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

_ZERO = "To vary a coefficient that is 0 today, name both its constraint and its variable as single members."


class _Located(NamedTuple):
    """One argument, with the position in the LP and the index of each of its members that is there."""

    argument: Named
    at: Ints
    indices: list[Index]

    @property
    def insisted(self) -> bool:
        return len(self.at) > 0 and not self.argument.in_block


def pick_entries(selection: Coefficients, model: Model, reading: Reading) -> Pick:
    """The position of an entry is its row times the number of columns, plus its column."""
    A, n, options = reading.lp.A, reading.lp.n, options_of(selection)
    variables = named(selection, listed(selection.variables), VARIABLES, model)
    columns = [_located(selection, each, reading.column_of, reading) for each in variables]
    groups = list(named(selection, selection.components, CONSTRAINTS, model))
    groups = groups or [whole_model(model, reading.constraints, Constraint)]
    rows = [_located(selection, each, reading.row_of, reading) for each in groups]
    if selection.variables is None:
        wanted = np.abs(A.data) != 1
    else:
        wanted = np.isin(A.indices, np.concatenate([np.zeros(0, dtype=np.int64), *(each.at for each in columns)]))

    stored = [_stored(each, wanted, A) for each in rows]
    zeros = [_zeros(each, in_rows, columns, stored) for each, in_rows in zip(rows, stored, strict=True)]
    found = [np.hstack(both) for both in zip(stored, zeros, strict=True)]
    _check_matched(selection, rows, columns, found)
    options.check_keys([index for each in groups for index in each.indices])
    row = np.concatenate([each.at[member] for each, (member, _) in zip(rows, found, strict=True)])
    column = np.concatenate([column for _, column in found])
    insisted = np.repeat([each.insisted for each in rows], [len(member) for member, _ in found])
    indices = [each.indices[k] for each, (member, _) in zip(rows, found, strict=True) for k in member.tolist()]
    constraints = [reading.constraints[i] for i in row.tolist()]
    partners = [reading.variables[j] for j in column.tolist()]
    return Pick.of(selection, row * n + column, insisted, constraints, indices, partners)


def _located(selection: Coefficients, group: Named, position: dict[int, int], reading: Reading) -> _Located:
    pairs = [(position[id(m)], i) for m, i in zip(group.members, group.indices, strict=True) if id(m) in position]
    if group.members and not pairs and not group.in_block:
        raise SelectionError(why_nothing(selection, group.members[0], reading))
    return _Located(group, np.array([at for at, _ in pairs], dtype=np.int64), [index for _, index in pairs])


def _stored(rows: _Located, wanted: Bools, A: Sparse) -> Ints:
    """The wanted entries that are not 0: the number of the constraint within the argument (row 0), and the column."""
    starts = A.indptr[rows.at]
    lengths = A.indptr[rows.at + 1] - starts
    member = np.repeat(np.arange(len(starts)), lengths)
    entry = np.arange(len(member)) + (starts - np.cumsum(lengths) + lengths)[member]
    return np.array([member, A.indices[entry]], dtype=np.int64)[:, wanted[entry]]


def _zeros(rows: _Located, in_rows: Ints, columns: list[_Located], stored: list[Ints]) -> Ints:
    """In the same form, the entries that are 0 today and that an argument must mean, since it has no other.

    One of the two arguments must be a single member. Every pair of two indexed components is surely a slip.
    """
    meant: list[Ints] = [np.zeros(0, dtype=np.int64)]
    for each in columns:
        if rows.insisted and each.insisted and 1 in (len(rows.at), len(each.at)):
            has_none = not any(np.isin(each.at, column).any() for _, column in stored)
            meant += [each.at] if has_none or not in_rows.size else []
    return np.array(np.meshgrid(np.arange(len(rows.at)), np.unique(np.concatenate(meant)), indexing="ij")).reshape(
        2, -1
    )


def _check_matched(selection: Coefficients, rows: list[_Located], columns: list[_Located], found: list[Ints]) -> None:
    for each, entries in zip(rows, found, strict=True):
        if each.insisted and not entries.size:
            cause = f"has no coefficient on those variables. Name variables that are in it, or leave it out. {_ZERO}"
            if selection.variables is None:
                cause = "has no coefficient but 1 and -1, which count as structure. Name them with variables=."
            raise SelectionError(f"{selection!r} has nothing to vary: '{each.argument.members[0].name}' {cause}")
    for each in columns:
        if each.insisted and not any(np.isin(each.at, column).any() for _, column in found):
            raise SelectionError(
                f"{selection!r} has nothing to vary for '{each.argument.members[0].name}': it has no coefficient "
                f"other than 0 in those constraints. Leave it out, or name a constraint that it is in. {_ZERO}"
            )


def coefficient_parts(pick: Pick, reading: Reading, lp: LP) -> Sequence[Part]:
    count, (row, column) = len(pick.at), np.divmod(pick.at, lp.n)
    value = reading.lp.A[row, column] if count else np.zeros(0)
    directions = replace(Directions.none(lp, count), entries=Entries(row, column, np.arange(count), np.ones(count)))
    part = Part.of(pick, np.ones(count, dtype=bool), COEFFICIENT, lp.n + row, value, directions)
    return [replace(part, partner=column)]
