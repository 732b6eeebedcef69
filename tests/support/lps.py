"""LPs as arrays: read from MPS files, transformed, and loaded into Pyomo."""

import gzip
import os
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import highspy
import numpy as np
import pyomo.environ as pyo
import scipy.sparse as sp
from pyomo.core.expr import LinearExpression
from pyomo.repn import generate_standard_repn

ROOT = Path(__file__).resolve().parents[2]
LP_DIR = Path(os.environ.get("PYOMO_TAE_LP_DIR", ROOT.parent / "shared" / "lp"))
NO_FILES = "the LP files are absent: set PYOMO_TAE_LP_DIR to a folder with netlib/ and energy/"


@dataclass(frozen=True)
class Arrays:
    """Optimise cost @ x with lower <= (x, A x) <= upper; sense is 1 to minimise, -1 to maximise."""

    A: sp.csr_array
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    sense: int = 1

    @property
    def n(self):
        return self.A.shape[1]

    @property
    def m(self):
        return self.A.shape[0]

    def permuted(self, rows, columns):
        order = np.concatenate([columns, self.n + np.asarray(rows, dtype=int)]).astype(int)
        A = self.A[rows][:, columns]
        return Arrays(A, self.cost[columns], self.lower[order], self.upper[order], self.sense)

    def shuffled(self, seed):
        rng = np.random.default_rng(seed)
        return self.permuted(rng.permutation(self.m), rng.permutation(self.n))

    def rescaled(self, factor):
        """With each variable's and each row's values multiplied by its factor."""
        A = sp.csr_array(sp.diags_array(factor[self.n :]) @ self.A @ sp.diags_array(1 / factor[: self.n]))
        ends = self.lower * factor, self.upper * factor
        cost = self.cost / factor[: self.n]
        return replace(self, A=A, cost=cost, lower=np.minimum(*ends), upper=np.maximum(*ends))


def path_of(name):
    return next(LP_DIR.glob(f"*/{name}.mps.gz"), None)


def all_names():
    return sorted(path.name.removesuffix(".mps.gz") for path in LP_DIR.glob("*/*.mps.gz"))


def highs_lp(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as folder:  # older highspy wheels cannot read .gz
        plain = Path(folder, "model.mps")
        plain.write_bytes(gzip.decompress(Path(path).read_bytes()))
        highs.readModel(str(plain))
    return highs.getLp()


def read(name):
    lp = highs_lp(path_of(name))
    matrix = lp.a_matrix_
    A = sp.csc_array((matrix.value_, matrix.index_, matrix.start_), shape=(lp.num_row_, lp.num_col_))
    lower, upper = np.r_[lp.col_lower_, lp.row_lower_], np.r_[lp.col_upper_, lp.row_upper_]
    sense = 1 if lp.sense_ == highspy.ObjSense.kMinimize else -1
    return Arrays(sp.csr_array(A), np.array(lp.col_cost_), lower, upper, sense)


def to_pyomo(lp):
    def bounds(k):
        return tuple(None if np.isinf(end) else float(end) for end in (lp.lower[k], lp.upper[k]))

    def row(model, i):
        entries = slice(lp.A.indptr[i], lp.A.indptr[i + 1])
        columns, factors = lp.A.indices[entries].tolist(), lp.A.data[entries].tolist()
        body = LinearExpression(linear_coefs=factors or [0.0], linear_vars=[x[j] for j in columns or [0]])
        lower, upper = bounds(lp.n + i)
        return body == lower if lower is not None and lower == upper else (lower, body, upper)

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(lp.n), bounds=lambda _, j: bounds(j))
    x = list(model.x.values())
    model.objective = pyo.Objective(expr=LinearExpression(linear_coefs=lp.cost.tolist(), linear_vars=x), sense=lp.sense)
    model.row = pyo.Constraint(range(lp.m), rule=row)
    return model


def from_pyomo(model):
    """Through Pyomo's own reduction, for a model with no constants or fixed variables."""
    variables, constraints = entities(model)
    column = {id(variable): j for j, variable in enumerate(variables)}
    objective = next(model.component_data_objects(pyo.Objective))
    rows, columns, factors = [], [], []
    for i, expression in enumerate([*(each.body for each in constraints), objective.expr]):
        repn = generate_standard_repn(expression)
        assert repn.constant == 0
        rows += [i] * len(repn.linear_vars)
        columns += [column[id(variable)] for variable in repn.linear_vars]
        factors += repn.linear_coefs
    matrix = sp.csr_array((factors, (rows, columns)), shape=(len(constraints) + 1, len(variables)), dtype=float)
    lower = np.array([-np.inf if each.lb is None else each.lb for each in variables + constraints], dtype=float)
    upper = np.array([np.inf if each.ub is None else each.ub for each in variables + constraints], dtype=float)
    return Arrays(matrix[:-1], matrix[[-1]].toarray()[0], lower, upper, int(objective.sense))


def entities(model):
    return list(model.component_data_objects(pyo.Var)), list(model.component_data_objects(pyo.Constraint))


def to_highs(lp):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addCols(lp.n, lp.cost, lp.lower[: lp.n], lp.upper[: lp.n], 0, [], [], [])
    highs.addRows(lp.m, lp.lower[lp.n :], lp.upper[lp.n :], lp.A.nnz, lp.A.indptr[:-1], lp.A.indices, lp.A.data)
    if lp.sense < 0:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return highs


def optimum(lp):
    """The optimal objective from a cold solve, or None if there is none."""
    if (lp.lower > lp.upper + 1e-9).any():
        return None
    highs = to_highs(replace(lp, lower=np.minimum(lp.lower, lp.upper)))
    highs.setOptionValue("dual_feasibility_tolerance", 1e-10)  # to tell slopes apart near a kink
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if solved else None


def moved(lp, changes):
    """The LP that `to_pyomo` loaded, with the data of these ranges at new values."""
    cost, lower, upper = lp.cost.copy(), lp.lower.copy(), lp.upper.copy()
    for each, value in changes.items():
        k = entity(lp, each.component)
        if each.kind == "cost":
            cost[k] = value
        if each.kind == "lb" or (each.kind == "rhs" and np.isfinite(lower[k])):
            lower[k] = value
        if each.kind == "ub" or (each.kind == "rhs" and np.isfinite(upper[k])):
            upper[k] = value
    return replace(lp, cost=cost, lower=lower, upper=upper)


def entity(lp, component):
    return component.index() + (0 if component.is_variable_type() else lp.n)


def all_ranges(result):
    return [each for kind in (result.cost, result.rhs, result.lb, result.ub, result.param) for each in kind.values()]
