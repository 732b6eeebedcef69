import re
from decimal import Decimal
from fractions import Fraction

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

import pyomo_tae as tae
from examples import planning
from pyomo_tae.common.words import percent, value_and_ends
from tests.support import large_models, models
from tests.support.models import flat, solve


def test_a_small_model_prints_briefly_and_in_order(mix):
    lines = str(tae.analyze(mix)).splitlines()
    assert lines[:4] == [
        "Maximum of profit: 18666.66667.",
        "Largest effects of a 1% rise: +176 from carpentry, +160 from profit of make[student].",  # 60 * 44/15
        "All profits can move by 8.47% at once without changing the solution.",  # 5/59, not rounded up
        "All right-hand sides can move by 45.4% at once without changing the shadow prices.",
    ]
    assert "What binds: carpentry and finishing." in lines
    rows = [line.split() for line in lines[lines.index("make: Desks built") + 1 :][:4]]
    assert [(row[0], row[7]) for row in rows[:2]] == [("student", "+160"), ("executive", "+26.7")]
    assert " ".join(rows[-1]) == "office 20 -inf 24.025 20.1% -inf 26.666 0 0 -6.6667 make[office]"
    assert len(lines) <= 24
    assert "Costs" not in str(lines)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (lambda m: tae.Costs(scale=2), "All profits can move by 0.5 at once"),
        (lambda m: [tae.Costs(m.x, scale=3), tae.Costs(m.y)], "All varied profits can move by 20% of their scales"),
        (lambda m: tae.Bounds(), "All bounds that are not held can move by 33.3%"),
        (lambda m: tae.Costs(m.x, within=(2.5, None)), "within their known limits, by any amount"),
    ],
)
def test_the_answer_speaks_of_what_was_varied(vary, words):
    m = solve(models.two_products())
    assert words in flat(tae.analyze(m, vary(m)))


def test_a_large_model_prints_short_and_the_file_has_the_rest(tmp_path):
    result = tae.analyze(solve(large_models.transport(40)))
    assert len(str(result).splitlines()) < 60
    assert "Costs: 6 of 1,600, largest effect first" in str(result)
    assert "result.to_frame()" in str(result)
    result.write(tmp_path / "all.txt")
    assert len(re.findall(r"^ship\[", (tmp_path / "all.txt").read_text(), re.MULTILINE)) == 1600


@pytest.mark.parametrize("size", [1, -1.23456789e-120])
@pytest.mark.parametrize("name", ["x", "long " * 40, "東京" * 40])
def test_it_fits_100_columns(name, size):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([name, name + "2"], bounds=(0, 1), initialize=size < 0)
    m.x[name + "2"].value = int(size > 0)
    m.cost = pyo.Objective(expr=size * (1.0000001 * m.x[name] + m.x[name + "2"]))
    m.need = pyo.Constraint([name], rule=lambda m, _: sum(m.x.values()) == 1)
    assert max(map(cell_len, str(tae.analyze(m)).splitlines())) <= 100


def test_names_stay_text_in_a_terminal():
    result = tae.analyze(solve(models.awkward_names()), tae.Costs())
    assert "x[=1+1]" in str(result)
    assert "[bold]x[/bold]" in str(result)
    assert "\x1b" not in f"{result}{result.cost_region}{result!r}"


FLOATS = st.floats(-1e15, 1e15, allow_subnormal=False)


@given(FLOATS, st.lists(FLOATS.map(abs) | st.just(0.0), min_size=2, max_size=2), st.sampled_from([1, 1e-4, 1e-9]))
def test_printed_ranges_are_rounded_inward(value, distances, share):
    lo, hi = value - share * distances[0], value + share * distances[1]
    _, *texts = value_and_ends(value, (lo, hi))
    for end, text in zip((lo, hi), texts, strict=True):
        if text != "=":
            slack = Fraction(2e-13) * abs(Fraction(end))
            assert Fraction(lo) - slack <= Fraction(text) <= Fraction(hi) + slack
            assert abs(Fraction(text) - Fraction(end)) <= (Fraction(hi) - Fraction(lo)) / 9 + slack


@pytest.mark.parametrize(
    ("value", "lo", "hi", "texts"),
    [
        (1, 2 / 3, 5 / 3, "1 0.66667 1.6666"),
        (5, 0, 7.999999999999999, "5 0 8"),
        (1, 0, 1234567.89, "1 0 1234567"),
        (1234.56, 0, 1234.56, "1234.56 0 1234.56"),
        (1234.53, 1234.52, 1234.535, "1234.53 1234.52 1234.535"),
        (2 / 3, 0, 2 / 3, "0.66667 0 ="),
        (2 / 3, 2 / 3, 2 / 3, "0.66667 = ="),
    ],
)
def test_rounding_examples(value, lo, hi, texts):
    assert value_and_ends(value, (lo, hi)) == texts.split()
    assert percent(0.99999) == "99.9%"


def test_a_percentage_says_what_it_is_of_unless_that_is_the_value():
    m = models.two_products()
    text = flat(tae.analyze(solve(m), [tae.Rhs(m.labour, scale=4), tae.Rhs(m.wood)]))
    assert "by 14.2% of their scales" in text
    text = flat(tae.analyze(m, tae.Rhs(m.labour, scale=5)))
    assert "20% of 5" in text  # down to 3, where y is 0


def test_only_the_varied_params_are_spoken_of():
    m = solve(planning.create_model())
    assert "\nAll varied Params in the profits can" in str(tae.analyze(m, tae.Params(m.wage, m.oven_hours)))


def test_the_notebook_summary_is_compact_and_escaped():
    html = tae.analyze(solve(models.awkward_names()))._repr_html_()
    assert "All costs can move by 20% at once" in html
    assert "Costs: 5 of 1,600" in tae.analyze(solve(large_models.transport(40)))._repr_html_()
    assert "&lt;script&gt;" in html
    assert not re.search(r"<(script|img)|\$x", html)


@given(FLOATS, FLOATS.map(abs))
def test_todays_value_is_never_rounded_toward_an_end(value, distance):
    for ends in ((value - distance, value), (value, value + distance)):
        text, *printed = value_and_ends(value, ends)
        assert abs(Fraction(text) - Fraction(value)) <= Fraction(10) ** Decimal(text).as_tuple().exponent / 2
        assert printed[ends.index(value)] in (text, "=")


def test_equal_values_print_alike():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["a", "b"], bounds=(0, None))
    m.cost = pyo.Objective(expr=5960 / 33 * sum(m.x.values()))
    m.need = pyo.Constraint(expr=sum(m.x.values()) >= 1)
    rows = [line.split() for line in str(tae.analyze(solve(m), tae.Costs())).splitlines() if line.startswith("x[")]
    assert [row[1] for row in rows] == ["180.61", "180.61"]


def test_one_number_prints_in_one_way():
    value = 5960 / 33
    assert value_and_ends(value, (0, value), (value, 500)) == ["180.61", "0", "=", "=", "500"]


@pytest.mark.parametrize("length", [5, 20, 45, 130])
def test_no_name_is_cut_and_no_limit_dropped(length):
    sites = [letter * length for letter in "abc"]
    m = pyo.ConcreteModel()
    m.x = pyo.Var(sites, bounds=(0, None))
    m.cost = pyo.Objective(expr=sum(1234.5678 * (k + 1) / 7 * m.x[site] for k, site in enumerate(sites)))
    m.need = pyo.Constraint(expr=sum(m.x.values()) >= 1e6 / 7)
    (table,) = (part for part in str(tae.analyze(solve(m), tae.Costs())).split("\n\n") if part.startswith("Costs"))
    joined = "".join(table.split())
    assert [joined.count(site) > 0 for site in sites] == [True] * 3
    # The second site limits the first and itself, and the third itself; a short name is whole in its own row too.
    assert [joined.count(f"x[{site}]") for site in sites] == ([1, 3, 2] if length == 5 else [0, 1, 1])
    assert max(map(len, table.splitlines())) <= 100


def test_an_incumbent_is_told_what_its_integers_could_reach():
    m = solve(models.fixed_charge())
    m.make[1].value = 9
    with pytest.warns(tae.AnalysisWarning, match="objective of 47, but with the same integers .* can reach 44"):
        tae.analyze(m, integers="fix")
