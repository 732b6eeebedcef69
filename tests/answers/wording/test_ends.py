"""What the decision report says of the values past an end, against what holds there."""

import re

import pytest

import pyomo_tae as tae
from tests.support.models import flat
from tests.support.sites import by_hand, two_sites


def report(rents, room, **options):
    """Site 0 can serve any demand from 0 to its room. Today's is 10."""
    m = by_hand(two_sites(rents=rents, room=(room, 100)), 0)
    return flat(tae.analyze(m, tae.Params(m.demand, **options), keep=m.open))


def test_a_failure_that_was_found_only_below_0_is_not_told():
    text = report((10, 105), 10)
    assert "Alone, it may fall almost to 0. No reserve: above about 10, these decisions cannot work" in text


@pytest.mark.parametrize("scale", [10, 100, 1e5, 1e7])
def test_a_failure_is_told_only_near_where_it_is_whatever_the_scale(scale):
    text = report((0, 500), 12, scale=scale)
    assert not re.findall("(?i)below about|The kept decisions have no reserve for", text)
    told = [float(end) for end in re.findall(r"(?i)above about ([\d.]+)", text)]
    assert told == [pytest.approx(12, abs=0.1)] or (scale > 1e3 and not told and "Not proved above" in text)
