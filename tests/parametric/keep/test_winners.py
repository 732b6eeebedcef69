"""The verdicts behind the picture of a plane."""

import numpy as np

import pyomo_tae as tae
from pyomo_tae.answers.views.winners import KEPT, NO_OPTIMUM, winners_map
from pyomo_tae.parametric.keep import winners
from tests.support.effort import not_when_quick
from tests.support.sites import by_hand, two_sites


@not_when_quick
def test_a_coarse_plane_with_a_part_in_which_no_choice_is_feasible(monkeypatch):
    """The sites can serve 11 and 0.15. Only both serve more than 11, and the second never pays."""
    monkeypatch.setattr(winners, "_MOST_POINTS", 300)
    m = by_hand(two_sites(room=(11, 0.15)), site=0)
    result = tae.analyze(m, [tae.Params(m.freight), tae.Params(m.demand, within=(9, 20))], keep=m.open)
    found = winners_map(result._findings, np.arange(2), most_rivals=3)
    demand = np.linspace(*found.window[:, 1], len(found.shade))
    assert len(demand) < 65
    assert found.infeasible.any()
    assert demand[-1] > 11.15
    assert ((found.shade == NO_OPTIMUM) == (demand > 11.15)).all()
    assert ((found.shade == KEPT) == (demand <= 11)).all()
    assert (found.infeasible == ((demand > 11) & (demand <= 11.15))).all()
