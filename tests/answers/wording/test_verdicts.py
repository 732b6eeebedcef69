"""The verdicts agree in number with their subjects, and say what they do not cover."""

import pytest

import pyomo_tae as tae
from tests.support import large_models
from tests.support.models import flat, solve


@pytest.mark.parametrize(
    ("selection", "name", "words"),
    [
        (tae.Rhs, "hours", "The factor hours can move, within its known limits, by"),
        (tae.Costs, "desk", "Desk profits can move, within their known limits, by"),
    ],
)
def test_one_factor_within_its_known_limits(mix, selection, name, words):
    assert words in flat(tae.analyze(mix, selection(together=name, within=(0.5, 2))))


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (lambda m: None, "6 coefficients of the constraints are not varied. See tae.Coefficients."),
        (lambda m: tae.Coefficients(m.carpentry), "2 other coefficients of the constraints are not varied."),
    ],
)
def test_coefficients_that_do_not_vary_are_said_to_be_exact(mix, vary, words):
    assert words in flat(tae.analyze(mix, vary(mix)))


def test_nothing_is_said_of_coefficients_that_vary_or_are_only_structure(mix):
    assert "not varied" not in flat(tae.analyze(mix, tae.Coefficients()))
    assert "not varied" not in flat(tae.analyze(solve(large_models.transport(3))))
