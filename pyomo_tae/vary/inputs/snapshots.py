"""The numbers of a model that need not be solved, laid out as those of the analysed model so that they subtract."""

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp
from pyomo.core.base import Var

from pyomo_tae.common.arrays import Bools, Floats, Ints, Sparse, from_triplets
from pyomo_tae.errors import ModelError
from pyomo_tae.model import components, sos
from pyomo_tae.model.components import Labels
from pyomo_tae.model.domains import declared_bounds
from pyomo_tae.model.leaves import is_discrete, number_in
from pyomo_tae.model.linear import Reducer
from pyomo_tae.model.reading import Algebra, Reading, read_algebra, refusing
from pyomo_tae.model.types import Index, Member, Model, Variable

Key: TypeAlias = tuple[str, Hashable, int]  # a component's name, an index, and how many before it had both

NO_BOUNDS = np.array([[-np.inf], [np.inf]])
_SIDES = ("lower", "upper")


@dataclass(frozen=True)
class Snapshot:
    """One model with its integers free. What the frame lacks comes last, and a row that the model lacks is free.

    Pairs of bounds have the lower ones in row 0 and the upper ones in row 1.
    """

    A: Sparse
    cost: Floats  # in the model's own sense
    offset: float
    sense: int
    bounds: Floats  # of the variables as declared; a fixed variable's are its value
    domain: Floats  # the bounds that their domains add to those
    integer: Bools
    present: Bools  # the variables that are in a row or in the objective
    row_bounds: Floats  # net of the body's constant
    row_constant: Floats
    sets: frozenset[tuple[int, tuple[Key, ...]]]  # the level and the members of each SOS constraint
    new: tuple[str, ...]  # the names of the variables and constraints that the frame lacks

    @cached_property
    def numbers(self) -> Sparse:
        """All of them as one matrix, with 0 for no bound.

        Below ``A`` are a row for the costs and two for the variables' bounds. Beside it are two columns for the rows'
        bounds, and the first of those has the objective's constant too.
        """
        return self._table(self.row_bounds)

    @cached_property
    def sizes(self) -> Sparse:
        """The size of the terms in each of the numbers."""
        return abs(self._table(np.abs(self.row_bounds) + np.abs(self.row_constant)))

    def _table(self, row_bounds: Floats) -> Sparse:
        below = np.c_[np.vstack([self.cost, self.bounds]), [self.offset, 0, 0], np.zeros(3)]
        beside, below = (sp.csr_array(np.where(np.isinf(each), 0.0, each)) for each in (row_bounds.T, below))
        return sp.vstack([sp.hstack([self.A, beside], format="csr"), below], format="csr")


class Frame:
    """The variables and constraints of the analysed model by name, and its own snapshot.

    It has the variables that are in no row too, since an input may give them a coefficient.
    """

    def __init__(self, model: Model, reading: Reading) -> None:
        others = (each for each in components.members(model, Var) if id(each) not in reading.column_of)
        self.variables = [*reading.variables, *others]
        self._columns = {key: at for at, key in enumerate(keys_of(self.variables))}
        self._rows = {key: at for at, key in enumerate(keys_of(reading.constraints))}
        self.shape = len(self._rows), len(self._columns)
        self._solved = {
            key: float(reading.x[at]) for key, at in self._columns.items() if at < reading.lp.n and reading.integer[at]
        }
        self._declared = _declarations(self.variables, reading.name)
        self.today = self._laid_out(model, self._algebra(model, is_analysed=True))

    def snapshot(self, built: Model) -> Snapshot:
        return self._laid_out(built, self._algebra(built, is_analysed=False))

    def _algebra(self, model: Model, is_analysed: bool) -> Algebra:
        """Only a product of an integer and a variable needs the integer's value, which is then the solved one."""
        try:
            return read_algebra(model, Reducer(set(), fix_integers=False))
        except ModelError:
            if not self._solved:
                raise
        variables = [] if is_analysed else list(components.members(model, Var))
        for variable, key in zip(variables, keys_of(variables), strict=True):
            if key in self._solved and not variable.fixed:
                variable.value = self._solved[key]
        return read_algebra(model, Reducer(set(), fix_integers=True))

    def _laid_out(self, model: Model, found: Algebra) -> Snapshot:
        column, new_columns = _placed(found.variables, self._columns)
        row, new_rows = _placed(found.constraints, self._rows)
        m, n = self.shape[0] + len(new_rows), self.shape[1] + len(new_columns)
        entries = found.matrix.tocoo()
        matrix = from_triplets(entries.data, np.append(row, m)[entries.row], column[entries.col], (m + 1, n))
        # A variable that is in no row of this model stays as it is declared today.
        declared = np.pad(self._declared, ((0, 0), (0, len(new_columns))))
        declared[:, column] = _declarations(found.variables, str(model.name))
        row_bounds, constant = np.repeat(NO_BOUNDS, m, axis=1), np.zeros(m)
        constant[row] = found.constants[:-1]
        row_bounds[:, row] = np.array([found.row_lower, found.row_upper]) - found.constants[:-1]
        sets = sos.active_sets(model, fix_integers=True)
        return Snapshot(
            A=matrix[:m],
            cost=matrix[[m]].toarray()[0],
            offset=float(found.constants[-1]),
            sense=int(found.objective.sense),
            bounds=declared[:2],
            domain=declared[2:4],
            integer=declared[4] > 0,
            present=np.bincount(column, minlength=n) > 0,
            row_bounds=row_bounds,
            row_constant=constant,
            sets=frozenset((each.level, tuple(keys_of(sos.in_order(each)))) for each in sets),
            new=(*new_rows, *new_columns),
        )

    def other_structure(self, other: Snapshot) -> str | None:
        """The first thing but a number in which this snapshot differs from today's, as in "it has no 'x'"."""
        today = self.today
        if other.new:
            return f"it has '{other.new[0]}', which the analysed model does not use"
        for row in np.flatnonzero(np.isinf(other.row_bounds).all(axis=0))[:1]:
            return f"it lacks the constraint '{self._row_name(row)}'"
        for row in np.flatnonzero((np.isinf(other.row_bounds) != np.isinf(today.row_bounds)).any(axis=0))[:1]:
            return f"it bounds '{self._row_name(row)}' on another side"
        unlike = (np.isinf(other.bounds) != np.isinf(today.bounds)) | (other.domain != today.domain)
        for column in np.flatnonzero(unlike.any(axis=0) | (other.integer != today.integer))[:1]:
            return f"it fixes, bounds or declares '{self._column_name(column)}' in another way"
        if other.sets != today.sets:
            return "it has other SOS constraints"
        return None if other.sense == today.sense else "its objective has the other sense"

    def absence(self, other: Snapshot, column: int) -> str | None:
        """Likewise, if this snapshot lacks the variable of this column of its numbers, which today's has."""
        gone = column < self.shape[1] and self.today.present[column] and not other.present[column]
        return f"it lacks the variable '{self._column_name(column)}'" if gone else None

    def number_name(self, row: int, column: int) -> str:
        """What stands at this place among a snapshot's numbers."""
        m, n = self.shape
        if column >= n:
            return "the objective's constant" if row == m else f"the right-hand side of '{self._row_name(row)}'"
        variable = self._column_name(column)
        if row < m:
            return f"the coefficient of '{variable}' in '{self._row_name(row)}'"
        return f"the cost of '{variable}'" if row == m else f"the {_SIDES[row - m - 1]} bound of '{variable}'"

    def _row_name(self, row: int) -> str:
        return _name(list(self._rows)[row])

    def _column_name(self, column: int) -> str:
        return _name(list(self._columns)[column])


def keys_of(members: list[Member]) -> list[Key]:
    """What each member is known by in every build."""
    labels, seen, keys = Labels(members), Counter[Hashable](), []
    for at in range(len(members)):
        key = labels.group(at).name, _lasting(labels.index(at))
        keys.append((*key, seen.get(key, 0)))
        seen[key] += 1
    return keys


def _lasting(index: Index) -> Index:
    """An object in an index may be made anew in each build, so its name stands for it."""
    if index.__class__ in (int, str) or index is None:
        return index
    if isinstance(index, tuple):
        return tuple([each if each.__class__ in (int, str) else _lasting(each) for each in index])
    return index if isinstance(index, Real) else str(index)


def _name(key: Key) -> str:
    name, index, _ = key
    return name if index is None else f"{name}[{','.join(map(str, index)) if isinstance(index, tuple) else index}]"


def _placed(members: list[Member], known: dict[Key, int]) -> tuple[Ints, list[str]]:
    """The position of each member, and the names of those that are not known, which follow the others."""
    keys = keys_of(members)
    at = np.array([known.get(key, -1) for key in keys], dtype=np.int64)
    new = np.flatnonzero(at < 0)
    at[new] = len(known) + np.arange(len(new))
    return at, [_name(keys[k]) for k in new.tolist()]


def _declarations(variables: list[Variable], model_name: str) -> Floats:
    """Five rows: the declared bounds, the domain's, and whether each variable is a free integer."""
    found, reducer = [], Reducer(set(), fix_integers=False)
    with refusing(model_name, reducer):
        for variable in variables:
            reducer.place = variable
            if variable.fixed:
                found.append((*[number_in(variable)] * 2, -math.inf, math.inf, False))
            else:
                found.append((*declared_bounds(variable, reducer), is_discrete(variable)))
    table = np.array(found, dtype=float).reshape(-1, 5).T
    table[:2] = np.where(np.isnan(table[:2]), -NO_BOUNDS, table[:2])  # as another structure, and not as a number
    return table
