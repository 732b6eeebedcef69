"""A question leaves no trace: not after Ctrl-C, not in another thread, and not in the next answer."""

import inspect
import itertools
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pyomo_tae as tae
from pyomo_tae.lp.highs import Simplex
from tests.support import large_models, lps
from tests.support.effort import by_effort, not_when_quick
from tests.support.models import close, python, solve


def tied_routes(size):
    """With few distinct costs the optima tie, so that another order of pivots gives other figures."""
    model, rng = large_models.transport(size), np.random.default_rng(2)
    model.cost.expr = sum(int(rng.integers(1, 6)) * ship for ship in model.ship.values())
    return solve(model)


@pytest.fixture(scope="module")
def routes():
    """The arrays, and the result for the model that they make."""
    lp = lps.from_pyomo(tied_routes(5))
    return lp, tae.analyze(solve(lps.to_pyomo(lp)))


def scenarios(result, count):
    rng, data = np.random.default_rng(0), lps.all_ranges(result)
    return [{each: each.value * rng.uniform(0.9, 1.1) for each in data} for _ in range(count)]


def questions(result):
    """One of each kind, as functions that return plain figures."""
    demand, scenario = list(result.rhs.values())[-1], scenarios(result, 1)[0]
    return {
        "curve": lambda: result.curve(demand, 0, 3 * demand.value, points=5).objective.tolist(),
        "scenario": lambda: list(result.what_if(scenario, solve=True).values.values()),
        "slopes": lambda: [(each.down, each.up, each.lo, each.hi) for each in result.slopes(result.rhs)],
        "regret": lambda: [(found := result.regret(0.02, "rhs")).at_least, found.at_most, *found.scenario.values()],
    }


def interrupted(question, call):
    """Ask, with a real SIGINT as so many calls of the package's functions have begun. Returns how many began."""
    calls = itertools.count()

    def watch(frame, event, _):
        # Closing a generator counts as a call too, and Python itself drops whatever is raised there.
        if frame.f_code.co_flags & inspect.CO_GENERATOR:
            return
        if event == "call" and frame.f_globals["__name__"].startswith("pyomo_tae") and next(calls) == call:
            os.kill(os.getpid(), signal.SIGINT)

    sys.setprofile(watch)
    try:
        question()
    finally:
        sys.setprofile(None)
    return next(calls)


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("kind", ["curve", "scenario", "slopes", "regret"])
def test_ctrl_c_at_any_moment_changes_no_later_answer(routes, kind):
    lp, result = routes
    question, threads = questions(result)[kind], threading.active_count()
    before, calls, count = question(), interrupted(question, None), by_effort(5, 40, 400)
    for call, scenario in zip(np.linspace(0, 0.9 * calls, count).astype(int), scenarios(result, count), strict=True):
        with pytest.raises(KeyboardInterrupt):
            interrupted(question, call)
        assert result.what_if(scenario, solve=True).objective == pytest.approx(lps.optimum(lps.moved(lp, scenario)))
    assert question() == before
    assert threading.active_count() <= threads + 1  # the last solve's thread may still be ending


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_while_highs_runs_changes_no_later_answer(routes, monkeypatch):
    question, run = questions(routes[1])["curve"], Simplex._run_and_release
    before = question()

    def pressed(simplex):
        os.kill(os.getpid(), signal.SIGINT)
        run(simplex)

    with monkeypatch.context() as patch:
        patch.setattr(Simplex, "_run_and_release", pressed)
        with pytest.raises(KeyboardInterrupt):
            question()
    assert question() == before


def test_two_threads_share_a_result(routes):
    lp, result = routes
    cases, asked = scenarios(result, by_effort(30, 300)), list(questions(result).values())
    with ThreadPoolExecutor(2) as pool:
        objectives = list(pool.map(lambda case: result.what_if(case, solve=True).objective, cases))
        answers = list(pool.map(lambda question: question(), asked * 2))
    assert objectives == pytest.approx([lps.optimum(lps.moved(lp, case)) for case in cases])
    assert answers == [question() for question in asked] * 2


LATE = """
import threading
import pyomo.environ as pyo
import pyomo_tae as tae

m = pyo.ConcreteModel()
m.x, m.y = pyo.Var(bounds=(0, None), initialize=10), pyo.Var(bounds=(0, None), initialize=0)
m.need, m.cost = pyo.Constraint(expr=m.x + m.y >= 10), pyo.Objective(expr=4 * m.x + 5 * m.y)

def late():
    threading.main_thread().join()
    print(tae.analyze(m, [tae.Costs(m.x), tae.Rhs()], gap=0.01, time_limit=600).cost[m.x].hi)

threading.Thread(target=late).start()
"""


@not_when_quick
def test_a_first_analysis_in_a_thread_that_outlives_the_main_one():
    done = python("-c", LATE)
    assert done.stderr == ""
    assert float(done.stdout) == close(5 + 0.4 / 10)


def test_the_figures_depend_on_neither_earlier_questions_nor_the_clock(routes, monkeypatch):
    model, asked = solve(lps.to_pyomo(routes[0])), questions(routes[1])
    asked["gap"] = lambda: [(each.lo, each.hi) for each in tae.analyze(model, tae.Rhs(), gap=0.01).rhs.values()]
    first = {kind: question() for kind, question in asked.items()}
    hours = itertools.count(step=3600.0)  # as if the process were suspended between any two looks at a clock
    for clock in ("monotonic", "perf_counter", "time"):
        monkeypatch.setattr(time, clock, lambda: next(hours))
    assert {kind: question() for kind, question in reversed(asked.items())} == first
