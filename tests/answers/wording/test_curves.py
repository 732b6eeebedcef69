"""What is said of a curve."""

import pytest

import pyomo_tae as tae
from tests.support import models
from tests.support.kiln import kiln
from tests.support.models import flat, solve


def test_the_loss_is_not_called_a_higher_bill():
    m = kiln()
    result = tae.analyze(m)
    of_cost, of_rhs = (result.curve(each) for each in (result.cost[m.b], result.rhs[m.clay]))
    assert "not the change in the objective, but how far today's plan is from the best" in flat(of_cost)
    assert "how far the optimum is from what today's marginal predicts" in flat(of_rhs.to_frame().attrs["notes"])


def test_each_claim_says_that_the_integers_are_fixed():
    result = tae.analyze(solve(models.fixed_charge()), integers="fix")
    datum = next(each for each in result.rhs.values() if each.marginal and not each.held)
    curve = result.curve(datum, -1e4, 1e4)
    reason = "the model turns infeasible with the integers fixed: limit[1], limit[2] and demand cannot all hold"
    assert reason in (curve.lo_reason, curve.hi_reason)
    legend = [flat(each.get_text()) for each in curve.plot().get_legend().get_texts()]
    claims = [each for each in [*str(curve).splitlines()[:-3], *legend] if "infeasible" in each or "ptimum" in each]
    assert len(claims) >= 4
    assert all("integers fixed" in each for each in claims)
    far = 1e4 if curve.hi_reason else -1e4
    for call in (lambda: curve(far), lambda: result.curve(datum, far, far)):
        with pytest.raises(tae.OptionError, match="with the integers fixed"):
            call()
