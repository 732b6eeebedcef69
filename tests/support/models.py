"""Small models and helpers that many tests share."""

import io
import os
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest

from tests.support import processes
from tests.support.lps import ROOT

INF = float("inf")
PYOMO = ("-c", "import sys, pyomo.scripting.pyomo_main as m; sys.exit(m.main_console_script())")
SOLVERS = ("highs", "glpk", "cbc")
# Older Pyomo knows HiGHS only by its other name. The docs run in processes of their own, without this.
if "highs" not in pyo.SolverFactory:
    pyo.SolverFactory.register("highs")(pyo.SolverFactory.get_class("appsi_highs"))


def missing(what):
    """.ci/run installs everything, so there an absence is a failure."""
    (pytest.fail if os.environ.get("PYOMO_TAE_NO_SKIPS") else pytest.skip)(f"{what} is not installed")


def solver(name):
    found = pyo.SolverFactory(name)
    if not found.available(exception_flag=False):
        missing(name)
    return found


def solve(model, name="highs", **options):
    pyo.assert_optimal_termination(solver(name).solve(model, **options))
    return model


def objective(model):
    return pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))


def close(expected, tolerance=1e-9):
    return pytest.approx(np.array(expected, dtype=float), rel=tolerance, abs=tolerance)


def joint(*ranges):
    return np.array([(each.lo, each.hi) for each in ranges]).squeeze()


def alone(*ranges):
    return np.array([(each.alone_lo, each.alone_hi) for each in ranges]).squeeze()


def printed(model):
    text = io.StringIO()
    model.pprint(text)
    return text.getvalue()


def flat(text):
    return " ".join(str(text).split())


def python(*arguments, cwd=ROOT, **options):
    """Run this Python in a process of its own."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", timeout=300, **options)


def quick_python(*arguments, cwd=ROOT, env=None, **options):
    """The same, where it does not matter that a quick run has imported Pyomo and this package beforehand."""
    if processes.CAN_FORK and not options:
        return processes.forked(arguments, cwd, dict(env or os.environ))
    return python(*arguments, cwd=cwd, env=env, **options)


def two_products(sense=pyo.maximize):
    """max 3x + 2y with x + y <= 4, x + 3y <= 9, x <= 3: x = 3, y = 1, and no tie."""
    m = pyo.ConcreteModel("two products")
    m.x = pyo.Var(bounds=(0, 3))
    m.y = pyo.Var(within=pyo.NonNegativeReals)
    m.profit = pyo.Objective(expr=-sense * (3 * m.x + 2 * m.y), sense=sense)
    m.labour = pyo.Constraint(expr=m.x + m.y <= 4)
    m.wood = pyo.Constraint(expr=m.x + 3 * m.y <= 9)
    return m


def degenerate_corner():
    """Three constraints meet at the optimum (4, 6)."""
    m = pyo.ConcreteModel()
    m.r = pyo.Var(within=pyo.NonNegativeReals)
    m.b = pyo.Var(within=pyo.NonNegativeReals)
    m.profit = pyo.Objective(expr=5 * m.r + 3 * m.b, sense=pyo.maximize)
    m.red = pyo.Constraint(expr=m.r <= 4)
    m.blue = pyo.Constraint(expr=m.b <= 6)
    m.total = pyo.Constraint(expr=m.r + m.b <= 10)
    return m


def tied_optima():
    """Every point of x + y == 4 is optimal."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.NonNegativeReals)
    m.y = pyo.Var(within=pyo.NonNegativeReals)
    m.profit = pyo.Objective(expr=m.x + m.y, sense=pyo.maximize)
    m.total = pyo.Constraint(expr=m.x + m.y <= 4)
    return m


def fixed_charge():
    """Open the cheap plant and make 8 there; the other stays shut."""
    m = pyo.ConcreteModel()
    m.capacity = pyo.Param(initialize=10, mutable=True)
    m.open = pyo.Var([1, 2], within=pyo.Binary)
    m.make = pyo.Var([1, 2], within=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=20 * m.open[1] + 50 * m.open[2] + 3 * m.make[1] + 2 * m.make[2])
    m.limit = pyo.Constraint([1, 2], rule=lambda m, k: m.make[k] <= m.capacity * m.open[k])
    m.demand = pyo.Constraint(expr=m.make[1] + m.make[2] >= 8)
    return m


AWKWARD = [
    "<script>window.hit=1</script>",
    "</script><img src=x onerror='window.hit=1'>",
    "=1+1",
    "[bold]x[/bold]",
    "$x^{$",
    "a, \"b\" and 'c'",
    "Zürich 東京 Київ",
    "\x1b[31mred\nline",
    "{{ 7 * 7 }} {}",
]


def awkward_names():
    m = pyo.ConcreteModel("<b>model</b> & $x$")
    m.x = pyo.Var(AWKWARD, bounds=(0, 10), doc="<r>=SUM(A1)</r>")
    m.cost = pyo.Objective(expr=sum((k + 1) * m.x[name] for k, name in enumerate(AWKWARD)))
    m.add_component("=need", pyo.Constraint(expr=sum(m.x.values()) >= 15, doc="@doc"))
    return m
