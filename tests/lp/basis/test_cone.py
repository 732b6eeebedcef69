"""The presolved ways to a basis give what the warm ones promise."""

from contextlib import contextmanager

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import pyomo_tae as tae
from pyomo_tae.lp.basis import cone
from pyomo_tae.lp.highs import Simplex
from pyomo_tae.lp.problem import LP
from tests.lp.basis.test_nearby import markets
from tests.support import checker, large_models, lps
from tests.support.effort import by_effort
from tests.support.models import close, solve
from tests.support.strategies import small_lps
from tests.test_real_models import load


@contextmanager
def always_presolved():
    with pytest.MonkeyPatch.context() as patch:
        for name in ("MANY_PIVOTS", "_SLOW_WORK", "_ENDLESS_WORK"):
            patch.setattr(cone, name, 0)
        yield


def check_presolved(lp, with_duals):
    model = lps.to_pyomo(lp)
    if with_duals:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(model)
    warm = tae.analyze(model)
    with always_presolved():
        result = tae.analyze(model)
    assert not result.moved
    checker.check(result, model, lp)
    if with_duals:
        assert [result.shadow_price[row] for row in model.dual] == close(list(model.dual.values()), 1e-6)
    else:
        equalities = [row for row in model.row.values() if row.equality]
        assert len({sum(each.basis[row] == "basic" for row in equalities) for each in (warm, result)}) == 1


@given(small_lps(degenerate=True), st.booleans())
def test_on_small_lps(lp, with_duals):
    check_presolved(lp, with_duals)


@pytest.mark.parametrize("with_duals", [False, True])
@pytest.mark.parametrize(
    "name", by_effort(["afiro", "bore3d"], ["afiro", "recipe", "bore3d", "degen2", "tuff", "vtpbase"])
)
def test_on_real_lps(name, with_duals):
    check_presolved(load(name), with_duals)


@pytest.mark.parametrize("wanted", range(3))
def test_a_wanted_entity_that_presolve_leaves_out_is_pivoted_in(wanted):
    """Three free columns are tied for the one place in the basis."""
    free = np.array([True, True, True, False])
    problem = LP(sp.csr_array(np.ones((1, 3))), np.ones(3), np.where(free, -np.inf, 1), np.where(free, np.inf, 1))
    only = np.arange(4) == wanted
    assert (cone.presolved_basis(problem, free, only) == only).all()


@pytest.mark.parametrize("with_duals", [False, True])
@pytest.mark.parametrize("signed", by_effort([True], [True, False]))
def test_accounts_that_stand_at_zero_take_no_pivot_each(monkeypatch, signed, with_duals):
    model, pivots, run = large_models.tree_of_totals(12_000, signed=signed), [], Simplex.run
    if with_duals:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(model)

    def counted(simplex, *arguments, **options):
        outcome = run(simplex, *arguments, **options)
        pivots.append(simplex.highs.getInfo().simplex_iteration_count)
        return outcome

    monkeypatch.setattr(Simplex, "run", counted)
    result = tae.analyze(model)
    assert not result.moved
    assert not any("dual suffix" in note for note in result.notes)
    assert sum(pivots) < 100  # of 6,000 rows


def test_values_that_are_not_optimal_are_still_refused():
    model = solve(large_models.tree_of_totals(210))
    model.need[0] = model.need[0].body >= 1
    with always_presolved(), pytest.raises(tae.NotOptimalError, match="need"):
        tae.analyze(model)


def test_a_point_between_vertices_goes_to_the_nearer():
    model = markets([7] * 4, [2, 0, 98, 0])
    model.spare = pyo.Var(range(5), bounds=(0, None), initialize=0)
    model.none = pyo.Constraint(range(5), rule=lambda m, k: m.spare[k] == 0)
    with always_presolved(), pytest.warns(tae.AnalysisWarning, match="nearby optimal vertex"):
        result = tae.analyze(model)
    assert [result.values[each] for each in model.buy.values()] == [0, 0, 100, 0]
