import os
import pickle
import signal

import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from pyomo_tae.model import suffixes
from tests.support.models import INF, SOLVERS, close, objective, printed, python, solve, two_products


def ours(model):
    return sorted(name for name in vars(model) if name.startswith("tae_"))


def test_suffixes_hold_the_joint_ranges():
    m = solve(two_products())
    tae.analyze(m)
    assert [m.tae_cost_lo[m.x], m.tae_cost_hi[m.x], m.tae_rhs_lo[m.labour]] == close([2.4, INF, 3])
    assert (m.tae_cost_lo.direction, m.tae_cost_lo.datatype) == (pyo.Suffix.LOCAL, pyo.Suffix.FLOAT)
    assert type(m.tae_cost_lo[m.x]) is float


@pytest.mark.parametrize("copy", [lambda m: m, lambda m: m.clone(), lambda m: pickle.loads(pickle.dumps(m))])
def test_each_analysis_replaces_all_that_an_earlier_one_wrote(copy):
    m = solve(two_products())
    tae.analyze(m)
    m = copy(m)
    assert m.tae_rhs_lo[m.labour] == 3
    tae.analyze(m, [tae.Costs(m.y), tae.Bounds(m.x)])
    assert ours(m) == ["tae_cost_hi", "tae_cost_lo", "tae_lb_hi", "tae_lb_lo", "tae_ub_hi", "tae_ub_lo"]
    assert list(m.tae_cost_hi.values()) == [3]


@pytest.mark.parametrize("analyze", [tae.analyze, pyo.TransformationFactory("tae.analyze").apply_to])
def test_nothing_else_changes(analyze):
    m = solve(two_products())
    before, names, stale = printed(m), set(vars(m)), m.x.stale
    analyze(m, vary=[tae.Costs(), tae.Rhs(), tae.Bounds()], attach=False)
    assert (printed(m), set(vars(m))) == (before, names)
    assert analyze(m, method="wendell").method == "wendell"
    assert m.x.stale == stale
    for name in ours(m):
        assert name in printed(m)
        m.del_component(name)
    assert (printed(m), set(vars(m))) == (before, names)


def test_a_params_default_is_not_made_into_members():
    m = two_products()
    m.hours = pyo.Param(range(5), default=4, mutable=True)
    m.labour.set_value(m.x + m.y <= m.hours[3])
    m.x.value, m.y.value = 3, 1
    assert [r.name for r in tae.analyze(m, tae.Params()).param.values()] == ["hours[3]"]
    assert list(m.hours._data) == [3]


@pytest.mark.parametrize("solver", [*SOLVERS, "appsi_highs"])
def test_the_model_still_solves(solver):
    m = solve(two_products())
    tae.analyze(m)
    m.x.setub(2)
    assert objective(solve(m, solver)) == 10


def test_a_foreign_name_that_is_not_needed_is_left_alone():
    m = solve(two_products())
    m.tae_param_lo = pyo.Param(initialize=1)
    tae.analyze(m)
    assert m.tae_param_lo.value == 1


def test_create_using_analyses_a_copy():
    m = solve(two_products())
    copy = pyo.TransformationFactory("tae.analyze").create_using(m, vary=tae.Costs(m.y))
    assert (copy.tae_cost_hi[copy.y], ours(m)) == (3, [])


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize(("moment", "written"), [("_empty_suffix", 2), ("_is_ours", 4)])
def test_ctrl_c_leaves_all_the_old_suffixes_or_all_the_new(monkeypatch, moment, written):
    m = solve(two_products())
    tae.analyze(m, tae.Costs(m.y))
    original = getattr(suffixes, moment)
    monkeypatch.setattr(suffixes, "check_names", lambda *_: None)
    monkeypatch.setattr(suffixes, moment, lambda thing: (os.kill(os.getpid(), signal.SIGINT), original(thing))[1])
    with pytest.raises(KeyboardInterrupt):
        tae.analyze(m)
    assert [len(getattr(m, name)) for name in ours(m)] == [written // 2] * written


IMPORTING = """
import sys
import pyomo.environ as pyo

def state():
    return [dict(vars(each)) for each in (pyo, pyo.Var, pyo.Block, pyo.Suffix, pyo.Constraint, pyo.ConcreteModel)]

before, modules = state(), set(sys.modules)
import pyomo_tae.cli.subcommand
assert all(a.keys() == b.keys() and all(a[k] is b[k] for k in a) for a, b in zip(before, state()))
heavy = {name.partition(".")[0] for name in set(sys.modules) - modules} - set(sys.stdlib_module_names)
assert heavy <= {"pyomo", "pyomo_tae"}, heavy
assert "tae.analyze" in pyo.TransformationFactory
"""


def test_importing_is_silent_and_light_and_patches_nothing():
    done = python("-c", IMPORTING)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
