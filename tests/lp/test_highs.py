"""Our use of HiGHS leaves the user's alone, and hears Ctrl-C even in presolve."""

import os
import signal
import threading

import highspy
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae.common import parallel
from pyomo_tae.lp.highs import Outcome, Simplex
from pyomo_tae.lp.problem import LP
from tests.support import large_models, lps, models
from tests.support.models import INF, close

THREADS = """
import pyomo_tae as tae
from tests.support import models

def analyse():
    m = models.degenerate_corner()
    for variable, value in zip(m.component_data_objects(models.pyo.Var), {values}):
        variable.value = value
    result = tae.analyze(m)
    result.slopes(list(result.rhs.values()))
    print(result.objective, result.moved)

def solve():
    print(models.objective(models.solve(models.degenerate_corner(), options={{"threads": 3}})))

for step in {steps}:
    step()
"""


@pytest.mark.parametrize("steps", ["analyse, solve, analyse, solve", "solve, analyse, solve, analyse"])
def test_the_users_thread_count_works_before_and_after(steps):
    """HiGHS fixes the count at its first run, so this needs a process in which it has not run."""
    m = models.solve(models.degenerate_corner())
    values, best = [variable.value for variable in m.component_data_objects(pyo.Var)], models.objective(m)
    done = models.quick_python("-c", THREADS.format(values=values, steps=steps))
    expected = [f"{best} False" if step == "analyse" else str(best) for step in steps.split(", ")]
    assert done.stdout.splitlines() == expected, done.stderr


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_presolve(monkeypatch):
    arrays = lps.from_pyomo(large_models.tree_of_totals(2000))
    simplex, heard = Simplex(LP(arrays.A, arrays.cost, arrays.lower, arrays.upper)), threading.Event()

    def press_as_presolve_starts(event):
        if "Presolving" in event.message and not heard.is_set():
            os.kill(os.getpid(), signal.SIGINT)
            heard.wait(60)

    def set_options(**options):
        Simplex.set_options(simplex, **options)
        if options.get("time_limit") == 0:
            heard.set()

    monkeypatch.setattr(simplex, "set_options", set_options)
    simplex.set_options(output_flag=True)
    simplex.highs.cbLogging.subscribe(press_as_presolve_starts)
    with pytest.raises(KeyboardInterrupt):
        simplex.run_presolved()
    stopped = simplex.highs.getModelPresolveStatus()
    assert simplex.run_presolved() is Outcome.OPTIMAL
    assert stopped != simplex.highs.getModelPresolveStatus() == highspy.HighsPresolveStatus.kReducedToEmpty


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_does_not_wait_for_work_that_cannot_be_stopped():
    released, finished = threading.Event(), threading.Event()

    def work():
        os.kill(os.getpid(), signal.SIGINT)
        released.wait(60)
        finished.set()

    with pytest.raises(KeyboardInterrupt):
        parallel.aside(work)
    assert not finished.is_set()
    released.set()


def test_without_a_thread_to_be_had(monkeypatch):
    m = models.solve(models.degenerate_corner())

    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert tae.analyze(m, progress=False).objective == close(models.objective(m))


@pytest.mark.parametrize("penalty", [1e3, 1e19, 1e21, 1e30, 1e100])
def test_slopes_beside_a_forbidding_cost(penalty):
    """The mill's 40 just meet the need. One less saves 3, and one more must be bought at the penalty."""
    m = pyo.ConcreteModel()
    m.made, m.bought = pyo.Var(bounds=(0, 40), initialize=40), pyo.Var(bounds=(0, None), initialize=0)
    m.spare = pyo.Var(bounds=(0, None), initialize=5)
    m.cost = pyo.Objective(expr=3 * m.made + penalty * m.bought + m.spare)
    m.need = pyo.Constraint(expr=m.made + m.bought >= 40)
    m.reserve = pyo.Constraint(expr=m.spare >= 5)
    result = tae.analyze(m)
    need, bought = result.slopes([result.rhs[m.need], result.cost[m.bought]])
    assert [need.down, need.up, need.lo, need.hi] == close([3, penalty, 0, INF])
    assert (bought.down, bought.up, bought.hi) == (0, 0, INF)
    assert 3 - 1e-9 <= bought.lo <= 3 + 1e-14 * penalty
