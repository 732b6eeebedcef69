"""What a solver left behind besides the values: its basis, and the ``dual`` suffix."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints
from pyomo_tae.errors import OptionError
from pyomo_tae.lp import highs
from pyomo_tae.lp.problem import BASIC, LOWER
from pyomo_tae.model import components
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Model, Solver

_Native: TypeAlias = Any  # the solver's own model, or one row of it
_Map: TypeAlias = Mapping[Any, Any]  # from Pyomo's members, or their ids, to the solver's


def check_solver(solver: Solver) -> None:
    if solver is not None and not hasattr(solver, "solve"):
        raise OptionError(
            f"solver={solver!r} is not a solver object. Pass the object whose solve() you called, "
            "or leave it out: the basis is then found from the values."
        )


def basic_entities(solver: Solver, reading: Reading) -> Ints | None:
    """`BASIC` or not for each entity, if the solver holds a basis that speaks of them.

    Pyomo offers no public way to the basis, so any surprise in its attributes means that there is none.
    """
    try:
        inner = solver._solver_model
        column_of, row_of = solver._pyomo_var_to_solver_var_map, solver._pyomo_con_to_solver_con_map
        read = _from_highs if hasattr(inner, "getBasis") else _from_gurobi
        columns, rows = read(inner, column_of, row_of, reading)
    except Exception:
        return None
    return np.where(columns + rows, BASIC, LOWER).astype(np.int8)


def _from_highs(inner: _Native, column_of: _Map, row_of: _Map, reading: Reading) -> tuple[list[bool], list[bool]]:
    basis = inner.getBasis()
    if not basis.valid:
        raise LookupError
    columns = (highs.statuses(basis.col_status) == BASIC).tolist()
    rows = (highs.statuses(basis.row_status) == BASIC).tolist()
    return (
        [id(v) in column_of and columns[column_of[id(v)]] for v in reading.variables],
        [c not in row_of or rows[row_of[c]] for c in reading.constraints],
    )


def _from_gurobi(inner: _Native, column_of: _Map, row_of: _Map, reading: Reading) -> tuple[list[bool], list[bool]]:
    def is_basic(row: _Native) -> bool:
        if row.CBasis == 0:
            return True
        # Gurobi writes a two-sided row as an equality with a column of its own, whose status is the row's.
        terms = inner.getRow(row)
        last = terms.getVar(terms.size() - 1) if row.Sense == "=" and terms.size() else None
        return last is not None and last.index not in known and last.VBasis == 0

    known = {column.index for column in column_of.values()}
    return (
        [v in column_of and column_of[v].VBasis == 0 for v in reading.variables],
        [c not in row_of or is_basic(row_of[c]) for c in reading.constraints],
    )


def suffix_duals(model: Model, reading: Reading) -> Floats | None:
    """The filled ``dual`` suffix as duals of the LP to minimise, NaN where it has no entry.

    A solver fills the suffix of what it was given, so that of a block may stand on any block above it.
    """
    while model is not None:
        if (duals := _duals_in(getattr(model, "dual", None), reading)) is not None:
            return duals
        model = model.parent if components.is_kernel(model) else model.parent_block()
    return None


def _duals_in(suffix: object, reading: Reading) -> Floats | None:
    if not (isinstance(suffix, Mapping) and getattr(suffix, "active", False) and len(suffix)):
        return None
    try:
        duals = np.array([suffix.get(constraint) for constraint in reading.constraints], dtype=float)
    except (TypeError, ValueError):
        return None
    return None if np.isnan(duals).all() else reading.sense * duals
