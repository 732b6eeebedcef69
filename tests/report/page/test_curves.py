"""Curves as the page draws them."""

import pytest

import pyomo_tae as tae
from pyomo_tae.report.page.curves import picture
from tests.support.models import fixed_charge, solve
from tests.support.sites import two_sites
from tests.support.small_models import with_a_pole


def test_the_page_shades_where_there_is_no_optimum_and_not_past_a_pole():
    _, result, rate = with_a_pole(0.2, 1)
    at_a_pole = result.curve(rate, 0, 2)
    assert "steeply" in at_a_pole.hi_reason
    assert picture(at_a_pole).stops == []
    _, result, rate = with_a_pole(0.2, 1, most=20)
    assert len(picture(result.curve(rate, 0, 2)).stops) == 1


def test_the_title_on_the_page_says_that_the_integers_are_fixed():
    result = tae.analyze(solve(fixed_charge()), integers="fix")
    assert " with the integers fixed, by " in picture(result.curve(next(iter(result.cost.values())), 0, 1)).title


@pytest.mark.parametrize(("points", "words"), [(3, "somewhere from 1 to 2."), (9, "above about 1.056.")])
def test_a_parting_that_the_points_miss_is_not_put_at_the_last_of_them(points, words):
    """The second site wins above a freight of 95 / 90."""
    m = solve(two_sites())
    result = tae.analyze(m, tae.Params(m.freight), keep=m.open, gap=0.01)
    caption = picture(result.curve(result.param[m.freight], 0.5, 2, points=points)).caption
    assert caption.startswith(f"Another choice starts to do better {words}")
