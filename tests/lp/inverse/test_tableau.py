"""Every route through the inverse gives the same ranges, and memory stays bounded."""

import sys
import tracemalloc
from unittest.mock import patch

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp

import pyomo_tae as tae
from pyomo_tae.boxes import filling
from pyomo_tae.lp.inverse import factor, stages, sweep, tableau, triangular
from pyomo_tae.lp.regions import study
from tests.support import checker, large_models, lps
from tests.support.effort import by_effort, not_when_quick
from tests.support.large_models import solved_chain
from tests.support.models import INF, alone, close, joint, printed, python, solve

ROUTES = {
    "sparse": [(factor, "BREAK_EVEN_DENSITY", 10)],
    "by columns": [(factor, "BREAK_EVEN_DENSITY", 0)],
    "by rows": [(factor, "BREAK_EVEN_DENSITY", 0), (tableau, "DENSE_ENTRIES", 0)],
    "by sparse rows": [
        *((factor, "BREAK_EVEN_DENSITY", 10), (tableau, "SPARSE_ENTRIES", 0), (tableau, "DENSE_ENTRIES", 0)),
        *((tableau, "_FEW_ROWS", 2), (tableau, "_SPARSE_BATCH", 2000)),
    ],
    "sieved by columns": [
        (factor, "BREAK_EVEN_DENSITY", 0),
        (tableau, "SIEVED_ENTRIES", 0),
        (tableau, "BLOCK_ENTRIES", 900),
    ],
    "sieved by rows": [
        (factor, "BREAK_EVEN_DENSITY", 0),
        (tableau, "SIEVED_ENTRIES", 0),
        (tableau, "DENSE_ENTRIES", 0),
    ],
    "in many stages": [(factor, "BREAK_EVEN_DENSITY", 10), (stages, "_WIDE", 3), (stages, "_RUN", 4)],
    "without the private kernel": [(factor, "BREAK_EVEN_DENSITY", 0), (triangular, "can_substitute", lambda: False)],
    "transposed factors": [(factor, "BREAK_EVEN_DENSITY", 0), (sweep, "_MUCH_FILL", 0)],
    "in several passes": [(filling, "KEPT_ENTRIES", 300), (tableau, "BLOCK_ENTRIES", 200)],
    "on two threads": [(study, "_THREAD_TO_FIT", 0)],
}


MODELS = [("power_system", 48), ("chain", 60), ("transport", 20), ("tree_of_totals", 210)]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(("name", "size"), by_effort(MODELS[:1], MODELS))
def test_routes(monkeypatch, route, name, size):
    for setting in ROUTES[route]:
        monkeypatch.setattr(*setting)
    model = solve(getattr(large_models, name)(size))
    result = tae.analyze(model, [tae.Costs(), tae.Rhs(), tae.Bounds()])
    checker.check(result, model, lps.from_pyomo(model))


def test_the_fast_kernel_is_in_use():
    assert triangular.can_substitute()


@pytest.mark.parametrize("size", [40, 700])  # the second is deeper than levels are counted
def test_sparse_inverse(size):
    rng = np.random.default_rng(0)
    N = (
        np.tril(rng.uniform(-0.3, 0.3, (size, size)) * (rng.random((size, size)) < 2 / size), -2)
        + np.eye(size, k=-1) * 0.9
    )
    found = triangular.sparse_inverse(sp.csr_array(N), INF, triangular.depths(sp.csr_array(N))).toarray()
    np.testing.assert_allclose(found, np.linalg.inv(np.eye(size) - N), rtol=0, atol=1e-9)
    assert triangular.sparse_inverse(sp.csr_array(N), 3 * size, triangular.depths(sp.csr_array(N))) is None


def test_a_tiny_true_entry_limits_the_range():
    """The stock halves each period, so the first demand reaches the last one as 2 ** -33."""
    m = pyo.ConcreteModel()
    m.stock = pyo.Var(range(34))
    m.stock[33].setlb(0)
    m.objective = pyo.Objective(expr=m.stock[0])
    m.carry = pyo.Constraint(
        range(34), rule=lambda m, t: m.stock[t] - (0.5 * m.stock[t - 1] if t else 0) == int(t == 33)
    )
    result = tae.analyze(solve(m))
    assert alone(result.rhs[m.carry[0]]) == close([-(2**33), INF])


def test_a_long_chain_stays_in_bounded_memory(monkeypatch):
    """The region of 20,000 periods has 200 million entries, or 2.4 GB. A quick run has less of both."""
    periods = by_effort(5000, 20_000)
    share = (periods / 20_000) ** 2
    for module, limit in ((filling, "KEPT_ENTRIES"), (tableau, "DENSE_ENTRIES"), (tableau, "SPARSE_ENTRIES")):
        monkeypatch.setattr(module, limit, int(share * getattr(module, limit)))
    model, middle = solved_chain(periods), periods * 9 // 20
    tracemalloc.start()
    result = tae.analyze(model, tae.Rhs())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.8e9 * share
    # Stock is the sum of later demands, so all can fall to 0 at once, and none is limited above.
    assert result.rhs_tolerance == close(1)
    assert np.array([(r.lo, r.hi) for r in result.rhs.values()]) == close([(0, INF)] * periods)
    later = np.cumsum([r.value for r in result.rhs.values()][::-1])[::-1]
    assert result.rhs[model.balance[middle]].alone_lo == close(-later[middle + 1])


def test_refusal_comes_before_the_memory_is_taken():
    model = solved_chain(5000)
    before = printed(model)
    tracemalloc.start()
    with pytest.raises(tae.TooLargeError, match=r"about 1\d,\d{3},\d{3} entries.*max_entries is 100,000.*Vary fewer"):
        tae.analyze(model, max_entries=100_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6  # a region takes 150 MB
    assert printed(model) == before
    assert len(tae.analyze(model, tae.Rhs(model.balance[7], model.balance[4000]), max_entries=100_000).rhs) == 2


def test_max_entries_counts_exactly_where_the_sample_misses():
    model = solve(large_models.transport(20))
    entries = tae.analyze(model).cost_region.G.nnz
    assert len(tae.analyze(model, tae.Costs(), max_entries=entries).cost) == 400
    with pytest.raises(tae.TooLargeError):
        tae.analyze(model, tae.Costs(), max_entries=entries - 1)


UNDER_A_LIMIT = """
import resource
import pyomo_tae as tae
from tests.support.large_models import solved_chain

tae.analyze(solved_chain(600))
model = solved_chain({periods})
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + {spare}, used + {spare}))
try:
    tae.analyze(model)
except tae.TooLargeError as error:
    print(error, hasattr(model, "tae_cost_lo"))
"""
LIMITS = [(60_000, 900_000_000, "max_entries is"), (6000, 150_000_000, "ran out of memory")]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@not_when_quick
@pytest.mark.parametrize(("periods", "spare", "message"), LIMITS)
def test_under_a_memory_limit(periods, spare, message):
    done = python("-c", UNDER_A_LIMIT.format(periods=periods, spare=spare))
    assert message in done.stdout, done.stderr
    assert "Vary fewer data" in done.stdout
    assert done.stdout.endswith("False\n")


@pytest.mark.parametrize(("route", "solve_name"), [("sparse", "solve_sparse"), ("by columns", "solve_rows")])
@pytest.mark.parametrize("together", by_effort([None], [None, True]))
def test_a_certificate_solves_no_column_again_that_the_basis_has(monkeypatch, route, solve_name, together):
    """A certificate leaves out the costs of degenerate variables, which changes the column of a factor over them."""
    model = solve(large_models.power_system(24))
    vary = [tae.Costs(together=together), tae.Rhs()]
    for setting in ROUTES[route]:
        monkeypatch.setattr(*setting)

    def analysed(**options):
        with patch.object(
            factor.Factor, solve_name, autospec=True, side_effect=getattr(factor.Factor, solve_name)
        ) as f:
            return joint(*lps.all_ranges(tae.analyze(model, vary, **options))), f.call_count

    (_, of_the_basis), (shared, with_a_gap) = analysed(), analysed(gap=0.01, exact=False)
    monkeypatch.setattr(tableau.Tableau, "take_over", lambda *_: None)
    apart, without_sharing = analysed(gap=0.01, exact=False)
    assert shared == close(apart)
    assert with_a_gap < without_sharing
    assert together or with_a_gap == of_the_basis
