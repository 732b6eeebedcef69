"""No call changes any value, bound, Param or row of the model, whether it succeeds or refuses."""

import contextlib
import random
import warnings

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support.models import solve

ITEMS = range(4)


def random_model(seed):
    """A packing problem whose data are held in every kind of number, and enter in every kind of place."""
    rng = random.Random(seed)
    m = pyo.ConcreteModel()
    m.dual = pyo.Suffix()
    for name in ("price", "most", "room"):
        m.add_component(name, pyo.Param(ITEMS, mutable=True, within=pyo.Any, initialize=lambda m, _: rng.randint(2, 9)))
    m.sparse = pyo.Param(range(9), mutable=True, default=1.0)
    m.x = pyo.Var(ITEMS, within=pyo.NonNegativeReals, bounds=lambda m, i: (None, 2 * m.most[i]))
    m.given, m.idle, m.unused = pyo.Var(), pyo.Var(bounds=(1, 2)), pyo.Var()
    m.given.fix(0.5)
    m.extra = pyo.Var(within=pyo.Binary if seed % 2 else pyo.UnitInterval)
    m.gain = pyo.Objective(expr=sum(m.price[i] / 2 * m.x[i] for i in ITEMS) - m.extra, sense=pyo.maximize)
    m.pack = pyo.Constraint(ITEMS)
    for i in ITEMS:
        room = rng.choice([3 * m.room[i], m.room[i] / 2 + 4, 30 - m.room[i], m.room[i] * m.given + m.sparse[i]])
        m.pack[i] = sum(rng.randint(1, 5) * m.x[j] for j in ITEMS) - m.extra + 0 * m.idle + m.given <= room
    solve(m)
    m.idle.value = None
    if seed % 2:
        m.extra.set_value(m.extra.value + 1e-9, skip_validation=True)
    for param in (m.price, m.most, m.room):
        for member in param.values():
            member.value = rng.choice([np.array, np.array, np.float64, float, int])(float(member.value))
    if seed % 5 == 0:
        m.x[0].set_value(m.x[0].value + 1, skip_validation=True)  # to be refused
    return m


def state(m):
    variables = [
        (v.name, repr(v.value), str(v.lower), str(v.upper), v.fixed, v.stale, v.domain.name)
        for v in m.component_data_objects(pyo.Var)
    ]
    params = [
        (p.name, index, repr(each.value)) for p in m.component_objects(pyo.Param) for index, each in p._data.items()
    ]
    rows = [(c.name, c.active, str(c.expr)) for c in m.component_data_objects((pyo.Constraint, pyo.Objective))]
    return variables, params, rows, len(m.dual)


@pytest.mark.parametrize("seed", range(12))
def test_no_call_changes_the_model(seed, tmp_path):
    m = random_model(seed)
    before, results = state(m), []
    for vary in (None, tae.Params(), tae.Bounds(), [tae.Params(m.room, m.given), tae.Costs()]):
        with contextlib.suppress(tae.AnalysisError), warnings.catch_warnings():
            warnings.simplefilter("ignore", tae.AnalysisWarning)
            results.append(tae.analyze(m, vary, integers="fix", method=("maximal", "wendell", "tae")[seed % 3]))
        assert state(m) == before
    assert bool(results) == (seed % 5 != 0)
    for result in results:
        ranges = [*result.cost.values(), *result.rhs.values(), *result.ub.values(), *result.param.values()]
        result.slopes(ranges)
        result.what_if({each: each.value + 1 for each in ranges[:2]})
        result.write(tmp_path / "report.json")
        str(result)
        assert state(m) == before
