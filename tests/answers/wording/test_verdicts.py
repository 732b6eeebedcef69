"""A verdict agrees in number with its subject."""

import pytest

import pyomo_tae as tae
from tests.support.models import flat


@pytest.mark.parametrize(
    ("selection", "name", "words"),
    [
        (tae.Rhs, "hours", "The factor hours can move, within its known limits, by"),
        (tae.Costs, "desk", "Desk profits can move, within their known limits, by"),
    ],
)
def test_one_factor_within_its_known_limits(mix, selection, name, words):
    assert words in flat(tae.analyze(mix, selection(together=name, within=(0.5, 2))))
