import gc
import pickle

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support import large_models
from tests.support.models import close, solve, two_products


@pytest.fixture
def m():
    return solve(two_products())


def test_the_public_names():
    """Whatever is listed here has been released, and must stay."""
    released = """AnalysisError AnalysisWarning AtLeast Bounds Box BrokenLimit Coefficients Costs Curve InfeasibleError
        Inputs Limit ModelError NotOptimalError NotSolvedError NumericalError OptionError Params Range Region
        Regret ReportError Result Rhs SelectionError Slopes SolutionError Step SuffixError TooLargeError WhatIf
        analyze expand"""
    assert [getattr(tae, name).__name__ for name in tae.__all__] == released.split()


def test_a_result_is_a_snapshot(mix):
    result, expected = tae.analyze(mix), tae.analyze(mix)
    text, frame = str(expected), expected.to_frame()
    finishing = result.rhs[mix.finishing]
    mix.make["student"].value = 5
    mix.carpentry.set_value(mix.make["office"] <= 1)
    del mix.make["office"]
    for name in ("make", "finishing", "profit"):
        mix.del_component(name)
    gc.collect()
    assert str(result) == text
    assert result.to_frame().equals(frame)
    assert result.what_if({finishing: 4015}).objective == close(56012 / 3)


def test_a_result_can_be_sent_to_another_process_with_its_model(m):
    result = tae.analyze(m)
    result.slopes(result.cost[m.x])
    assert len(result.cost_region.s) == 2
    twin, copy = pickle.loads(pickle.dumps((m, result)))
    assert str(copy) == str(result)
    assert copy.what_if({copy.rhs[twin.labour]: 4.9}).values[twin.y] == close(1.9)


def test_single_ranges_agree_with_highs():
    """HiGHS's ranging is a reference for costs and binding rows."""
    model, solver = large_models.transport(12), pyo.SolverFactory("highs")
    solver.solve(model)
    result, (_, ranging) = tae.analyze(model), solver._solver_model.getRanging()
    for variable, r in result.cost.items():
        at = solver._pyomo_var_to_solver_var_map[id(variable)]
        assert [r.alone_lo, r.alone_hi] == close([ranging.col_cost_dn.value_[at], ranging.col_cost_up.value_[at]])
    for row, r in result.rhs.items():
        at = solver._pyomo_con_to_solver_con_map[row]
        if result.basis[row] != "basic":
            assert [r.alone_lo, r.alone_hi] == close([ranging.row_bound_dn.value_[at], ranging.row_bound_up.value_[at]])
