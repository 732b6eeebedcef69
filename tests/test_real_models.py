"""Netlib and energy LPs, judged by the independent checker. PYOMO_TAE_THOROUGH=1 takes all of them."""

import itertools
import warnings

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from tests.support import checker, large_models, lps
from tests.support.effort import THOROUGH, by_effort
from tests.support.models import SOLVERS, objective, solve

SMALL = ["afiro", "sc50b", "adlittle", "blend", "kb2", "recipe", "share2b", "boeing2", "bore3d", "vtpbase"]
SMALL += ["degen2", "tuff", "wood1p", "etamacro", "grow7"]

NAMES = by_effort(["afiro", "recipe", "bore3d"], SMALL, lps.all_names() or SMALL)
# The other solvers and the variations would take hours on these.
ORDINARY = [name for name in NAMES if name not in ("dfl001", "oemof_invest", "osemosys_utopia")]
# The solver's own point is optimal or feasible only to its tolerance.
INEXACT = {"glpk": {"pilot87"}, "cbc": {"pilot-we", "pilot87", "pilotnov"}, "rescaled": {"pilot"}}
# The duals that the solver reports are those of no optimal basis.
OTHER_DUALS = {"cbc": {"pilot", "scfxm1", "scfxm2", "scfxm3"}, "highs": {"pilot"}}


def load(name):
    if lps.path_of(name) is None:
        pytest.skip(lps.NO_FILES)
    return lps.read(name)


def analyze_quietly(model, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = tae.analyze(model, **options)
    assert any("nearby optimal vertex" in str(each.message) for each in caught) == result.moved
    for variable in model.x.values():
        variable.set_value(variable.value or 0, skip_validation=True)  # solvers skip those without coefficients
    assert result.objective == pytest.approx(objective(model), rel=1e-5)
    return result


@pytest.mark.parametrize("name", NAMES)
def test_at_the_solvers_own_vertex(name):
    lp = load(name)
    model = solve(lps.to_pyomo(lp))
    result = tae.analyze(model)
    assert not result.moved
    checker.check(result, model, lp)
    assert max(map(len, lines := str(result).splitlines())) <= 100
    assert len(lines) < 70


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ORDINARY)
def test_with_each_solvers_values_and_duals(name, solver):
    lp = load(name)
    model = lps.to_pyomo(lp)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    result = analyze_quietly(solve(model, solver))
    checker.check(result, model, lp)
    assert not result.moved or name in INEXACT.get(solver, ())
    if any("dual suffix" in note for note in result.notes):
        assert result.moved or name in OTHER_DUALS.get(solver, ())
    else:
        prices = [result.shadow_price[row] for row in model.dual]
        assert prices == pytest.approx(list(model.dual.values()), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", ORDINARY)
def test_shuffled(name):
    lp = load(name).shuffled(1)
    model = solve(lps.to_pyomo(lp))
    result = analyze_quietly(model)
    assert not result.moved or name.startswith("pilot")
    assert list(result.values.values()) == pytest.approx([x.value for x in model.x.values()], rel=1e-3, abs=1e-3)
    checker.check(result, model, lp)


@pytest.mark.parametrize("name", ORDINARY)
def test_rescaled(name):
    """Solvers themselves fail on some of these, so the solution is rescaled with the model."""
    lp = load(name)
    solved = solve(lps.to_pyomo(lp))
    factor = 10 ** np.random.default_rng(0).uniform(-6, 6, lp.n + lp.m)
    model = lps.to_pyomo(lp.rescaled(factor))
    for j, variable in model.x.items():
        variable.set_value((solved.x[j].value or 0) * factor[j], skip_validation=True)
    result = analyze_quietly(model)
    assert not result.moved or name in INEXACT["rescaled"]
    checker.check(result, model, lp.rescaled(factor))


# HiGHS's interior-point method gives no feasible point on these two.
@pytest.mark.parametrize("name", [name for name in ORDINARY if name not in ("ganges", "truss")])
def test_after_an_interior_point_solve(name):
    lp = load(name)
    model = solve(lps.to_pyomo(lp), options={"solver": "ipm", "run_crossover": "off"})
    result = analyze_quietly(model)
    assert result.moved or name not in ("afiro", "degen2")  # these have tied optima
    checker.check(result, model, lp)


@pytest.mark.parametrize("solver", by_effort(["highs"], ["highs", "glpk"]))
@pytest.mark.parametrize("name", ["tree_of_totals"] + ["osemosys_utopia"] * THOROUGH)
def test_an_accounting_model_with_duals(name, solver):
    lp = lps.from_pyomo(large_models.tree_of_totals(by_effort(3000, 7000))) if name == "tree_of_totals" else load(name)
    model = lps.to_pyomo(lp)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    result = analyze_quietly(solve(model, solver))
    assert not result.moved
    assert not any("dual suffix" in note for note in result.notes)
    checker.check(result, model, lp)


SCALABLE = [
    ("transport", 25),
    ("production_plan", 20),
    ("power_system", by_effort(60, 200)),
    ("chain", by_effort(100, 300)),
]
SCALABLE += [("tree_of_totals", 600), *by_effort([], [("tree_of_totals", 7000)])]
SCALABLE += [
    ("transport", 316),
    ("production_plan", 1000),
    ("power_system", 4380),
    ("tree_of_totals", 60_000),
] * THOROUGH


@pytest.mark.parametrize(("name", "size"), SCALABLE)
def test_scalable_models(name, size):
    model = solve(getattr(large_models, name)(size))
    checker.check(tae.analyze(model), model, lps.from_pyomo(model))


FAULTS = [
    ("joint", 1.01, "box is too wide"),
    ("joint", 0.99, "could move out"),
    ("alone", 1.01, "range too wide"),
    ("alone", 0.99, "range too narrow"),
]


@pytest.mark.parametrize("limits", [(np.inf, np.inf), (0, np.inf), (0, 0)], ids=["whole", "sampled", "by limits"])
def test_the_checker_notices_one_percent(monkeypatch, limits):
    monkeypatch.setattr(checker, "FULL_CHECK_ENTRIES", limits[0])
    monkeypatch.setattr(checker, "SAMPLED_ENTRIES", limits[1])
    model = solve(large_models.production_plan(by_effort(5, 10)))
    result, lp = tae.analyze(model), lps.from_pyomo(model)
    checker.check(result, model, lp, checker.claims(result, model))
    for region, (field, factor, message) in itertools.product([0, 1], FAULTS):
        said = checker.claims(result, model)
        getattr(said[region], field)[:] *= factor
        with pytest.raises(AssertionError, match=message):
            checker.check(result, model, lp, said)
