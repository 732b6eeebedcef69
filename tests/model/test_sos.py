"""An SOS is fixed like an integer. Expected values are worked out by hand, or come from a re-solve."""

import random

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest

import pyomo_tae as tae
from pyomo_tae.model.reading import read
from tests.support.models import alone, close, objective, solve

TONNES, CHARGE = [0, 4, 10, 15], [0, 36, 60, 95]  # 9, 4 and 7 a tonne: not convex


def freight(load):
    m = pyo.ConcreteModel()
    m.sent, m.paid = pyo.Var(bounds=(0, 15)), pyo.Var()
    m.tariff = pyo.Piecewise(m.paid, m.sent, pw_pts=TONNES, f_rule=CHARGE, pw_constr_type="EQ")
    m.order = pyo.Constraint(expr=m.sent == load)
    m.cost = pyo.Objective(expr=m.paid)
    return m


def held(m):
    reading = read(m, set(), fix_integers=True)
    assert (reading.fixed >= reading.integer).all()
    assert (reading.integer >= reading.in_sos).all()
    assert not reading.x[reading.in_sos].any()
    return [variable.name for variable, flag in zip(reading.variables, reading.in_sos, strict=True) if flag]


@pytest.mark.parametrize(("load", "price", "piece"), [(1, 9, (0, 4)), (7, 4, (4, 10)), (12, 7, (10, 15))])
def test_piecewise_has_the_price_and_the_ends_of_its_piece(load, price, piece):
    m = solve(freight(load), "cbc")
    found = tae.analyze(m, tae.Rhs(m.order), integers="fix").rhs[m.order]
    assert [found.marginal, *alone(found)] == close([price, *piece], 1e-6)


@pytest.mark.parametrize(("load", "outside"), [(0, [2, 3]), (4, [0, 3]), (15, [0, 1])])
def test_at_a_breakpoint_a_whole_piece_stays_free(load, outside):
    assert held(solve(freight(load), "cbc")) == [f"tariff.SOS2_y[{at}]" for at in outside]


def test_the_price_at_a_breakpoint_is_that_of_one_unit_more():
    m = solve(freight(4), "cbc")
    result = tae.analyze(m, tae.Rhs(m.order), integers="fix")
    assert result.slopes(result.rhs[m.order]).up == pytest.approx(4)


def test_a_neighbour_that_cannot_move_is_passed_over():
    m = solve(freight(4), "cbc")
    m.tariff.SOS2_y[2].fix(0)
    assert held(m) == ["tariff.SOS2_y[3]"]


def test_kernel_piecewise():
    m = pmo.block()
    m.sent, m.paid = pmo.variable(lb=0, ub=15), pmo.variable()
    m.tariff = pmo.piecewise(TONNES, CHARGE, input=m.sent, output=m.paid)
    m.order = pmo.constraint(m.sent == 7)
    m.cost = pmo.objective(m.paid)
    with pytest.raises(tae.ModelError, match=r'SOS constraint.*integers="fix"'):
        tae.analyze(solve(m, "cbc"))
    found = tae.analyze(m, tae.Rhs(m.order), integers="fix").rhs[m.order]
    assert [found.marginal, *alone(found)] == close([4, 4, 10], 1e-6)


def choice(values, level=1, weights=None):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(values)), bounds=(0, 5), initialize=dict(enumerate(values)))
    m.gain = pyo.Objective(expr=sum((k + 1) * m.x[k] for k in m.x), sense=pyo.maximize)
    m.one = pyo.SOSConstraint(var=m.x, sos=level, weights=weights and dict(enumerate(weights)))
    return m


def test_neighbours_are_so_by_weight():
    assert held(choice([5, 0, 5], level=2, weights=[1, 9, 2])) == ["x[1]"]


def test_dust_is_held_at_zero_and_more_is_refused():
    assert tae.analyze(choice([1e-8, 0, 5]), integers="fix").objective == 15
    with pytest.raises(tae.InfeasibleError, match=r"SOS constraint 'one': 'x\[0\]' is 2, and should be 0"):
        tae.analyze(choice([2, 0, 5]), integers="fix")
    with pytest.raises(tae.InfeasibleError, match="SOS constraint 'one'"):
        tae.analyze(choice([2, 0, 5], level=2), integers="fix")


def test_a_fixed_member_cannot_vary():
    m = choice([0, 0, 5])
    m.x[0].fix()
    with pytest.raises(tae.SelectionError, match=r"'x\[0\]' cannot vary: it enters 'one'"):
        tae.analyze(m, tae.Params(m.x[0]), integers="fix")


def test_a_member_in_no_row_and_a_deactivated_set():
    m = choice([0, 0, 5, None])
    m.gain.expr = m.x[0] + m.x[1] + 3 * m.x[2]
    assert held(m) == ["x[0]", "x[1]"]
    m.one.deactivate()
    assert not read(m, set(), fix_integers=False).fixed.any()


def overlapping(seed, shifts=(0, 0, 0)):
    rng = random.Random(seed)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(7), bounds=(0, 6))
    m.gain = pyo.Objective(expr=sum(rng.uniform(1, 9) * x for x in m.x.values()), sense=pyo.maximize)
    m.rows = pyo.ConstraintList()
    for shift in shifts:
        m.rows.add(sum(rng.uniform(0.2, 3) * x for x in m.x.values()) <= rng.uniform(5, 12) + shift)
    m.first = pyo.SOSConstraint(var=m.x, index=[0, 1, 2, 3, 4], sos=2)
    m.second = pyo.SOSConstraint(var=m.x, index=[4, 5, 6], sos=1)
    return m


@pytest.mark.parametrize("seed", range(6))
def test_every_corner_of_the_ranges_satisfies_the_sets(seed):
    m = solve(overlapping(seed), "cbc")
    result = tae.analyze(m, tae.Rhs(), integers="fix")
    assert result.objective == pytest.approx(objective(m), rel=1e-6)
    rng = random.Random(seed)
    corner = {each: rng.choice([each.lo, min(each.hi, 50)]) for each in result.rhs.values()}
    values = result.what_if(corner).values
    first, second = ([k for k in members if abs(values[m.x[k]]) > 1e-9] for members in (range(5), range(4, 7)))
    assert len(second) <= 1
    assert not first or first[-1] - first[0] <= 1


def test_a_note_names_the_members_that_are_held():
    m = solve(freight(7), "cbc")
    note = "2 variables of SOS constraints are held at 0 (tariff.SOS2_y[0] and tariff.SOS2_y[3]). Other members or"
    assert note in " ".join(tae.analyze(m, tae.Rhs(m.order), integers="fix").notes)


def pair(level):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], bounds=(0, 4), initialize={0: 4, 1: 0})
    m.either, m.cost = pyo.SOSConstraint(var=m.x, sos=level), pyo.Objective(expr=m.x[1] - m.x[0])
    return m


def test_a_set_no_longer_than_its_level_holds_nothing():
    assert (held(pair(level=1)), held(pair(level=2))) == (["x[1]"], [])


def test_a_member_that_is_held_outside_its_bounds_is_refused():
    m = pair(level=1)
    m.x[1].setlb(1)
    with pytest.raises(tae.InfeasibleError, match=r"holds 'x\[1\]' at 0, which is outside its bounds"):
        tae.analyze(m, integers="fix")
