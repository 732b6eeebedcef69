"""Whole reports, as their readers see them, compared with the text files in gallery/.

After a change in wording, rewrite those with ``python -m tests.report.test_gallery``, and read the diff.
Each model has one optimal basis, or duals that choose one, so that no report depends on the solver's version.
"""

import html
import re
import tempfile
import textwrap
from functools import cache
from pathlib import Path

import openpyxl
import pyomo.environ as pyo
import pytest

import pyomo_tae as tae
from examples import blending, depots, heating, planning, product_mix
from pyomo_tae.report.page.curves import picture
from tests.report.test_files import written
from tests.support import models
from tests.support.models import flat, solve
from tests.support.sites import by_hand, two_sites
from tests.support.small_models import haulage, mill, works

GALLERY = Path(__file__).with_name("gallery")


def desks():
    return solve(product_mix.create_model())


def bakery():
    m = planning.create_model()
    m.oven_hours.value = 903  # with 900, an effect lies just between two roundings
    return solve(m)


@cache
def desks_with_a_gap():
    m = desks()
    return m, tae.analyze(m, gap=0.013)


@cache
def haulage_with_fixed_integers():
    m = haulage()
    return m, tae.analyze(m, [tae.Costs(m.hire), tae.Rhs(m.need)], integers="fix", gap=0.01)


@cache
def sites_without_reserve():
    m = by_hand(two_sites(room=(10, 100)), 0)
    return m, tae.analyze(m, tae.Params(m.freight, m.demand), keep=m.open)


def maximum():
    return [tae.analyze(desks())]


def components():
    return [tae.analyze(bakery())]


def params():
    return [tae.analyze(bakery(), tae.Params())]


def written_rows_and_bounds():
    return [tae.analyze(works(), [tae.Costs(), tae.Rhs(), tae.Bounds()])]


def scales_and_known_limits():
    m = desks()
    return [tae.analyze(m, [tae.Costs(scale=2, within=(11, 45)), tae.Rhs(m.finishing, scale=0)], method="wendell")]


def coefficients():
    m = solve(blending.create_model())
    return [tae.analyze(m, tae.Coefficients(m.protein))]


def degenerate():
    m = solve(models.degenerate_corner())
    m.dual = pyo.Suffix()
    m.dual.update([(m.red, 5), (m.blue, 3), (m.total, 0)])
    return [tae.analyze(m)]


def gap():
    return [desks_with_a_gap()[1]]


def gap_beside_a_penalty():
    return [tae.analyze(mill(fine=71_234), tae.Costs(), gap=0.01)]


def factors():
    m = bakery()
    vary = [tae.Costs(m.sell, together="sales"), tae.Costs(m.bake, together="baking")]
    return [tae.analyze(m, vary, abs_gap=12_345)]


def fixed_integers():
    m, result = haulage_with_fixed_integers()
    need = result.rhs[m.need]
    return [result, result.regret(0.3), result.regret(0.3, "rhs"), result.what_if({need: 100}, solve=True)]


def inputs():
    def build(gas=40.0, demand=1.0, interest=0.05, spare=1.0):
        return heating.build(gas=min(gas, 45), demand=demand, interest=interest)

    result = tae.analyze(solve(build()), tae.Inputs(build), gap=0.013)
    interest = result.input["interest"]
    return [result, result.what_if({interest: 0.12}, solve=True), result.curve(interest, points=3)]


def opening(result):
    return str(result).partition("For the modeller")[0] + "-" * 100


def decision():
    m = solve(depots.build())
    return [opening(tae.analyze(m, tae.Inputs(depots.build), keep=m.open, gap=0.021))]


def decisions_of_other_kinds():
    """Without reserve, and with no loss allowed; amounts that may be raised; an incumbent, within the gap and not."""
    heat, worse = solve(heating.build()), by_hand(two_sites(), 1)
    inputs = tae.Inputs(heating.build, "gas", "demand", "interest")
    results = [
        sites_without_reserve()[1],
        tae.analyze(heat, inputs, keep=tae.AtLeast(heat.rating), abs_gap=251),
        *(tae.analyze(worse, keep=worse.open, abs_gap=loss) for loss in (8.12345, 4)),
    ]
    return list(map(opening, results))


def regret():
    result = tae.analyze(desks())
    return [result.regret(0.31), result.regret(0.71, "rhs"), result.regret(1.5, "rhs")]


def what_if():
    m, result = desks_with_a_gap()
    hours, standing = result.rhs[m.carpentry], result.cost[m.make["standing"]]
    scenarios = [{hours: 6500}, {standing: 21.5}, {standing: 23}, {hours: 17_000}, {hours: -1}]
    return [result.what_if({standing: 23}), *(result.what_if(each, solve=True) for each in scenarios)]


def page():
    """Its words, without its tables and charts."""
    with tempfile.TemporaryDirectory() as folder:
        source = written(desks_with_a_gap()[1], Path(folder), ".html").read_text("utf-8")
    source = source.replace("</dt><dd>", ": ").replace("</dd>", "</dt>")
    blocks = re.findall(r"<(h1|h2|p|li|dt)(?: (?!class=\"legend)[^>]*)?>(.*?)</\1>", source, re.DOTALL)
    return [textwrap.fill(flat(html.unescape(re.sub("<[^>]*>", "", text))), 100) for _, text in blocks]


def curves():
    """Each as a table, and then its title and caption on the page."""
    (m, plain), (hauling, fixed) = desks_with_a_gap(), haulage_with_fixed_integers()
    sites, kept = sites_without_reserve()
    for result, datum, ends in (
        (plain, plain.rhs[m.carpentry], (-1000, 17_000)),
        (plain, plain.cost[m.make["standing"]], (10, 30)),
        (fixed, fixed.rhs[hauling.need], (-10, 1000)),
        (kept, kept.param[sites.freight], (0.5, 2)),
        (kept, kept.param[sites.demand], (5, 20)),
    ):
        curve = result.curve(datum, *ends, points=3 if result is kept else 20)
        drawn = picture(curve)
        yield "\n".join([str(curve), "On the page: " + drawn.title, textwrap.fill(drawn.caption, 100)])


def scenarios():
    """The end of the text file."""
    (_, plain), (_, kept) = desks_with_a_gap(), sites_without_reserve()
    for result, table in (
        (plain, {"overtime": {"carpentry": 6500}, "a new shop": {"carpentry": 17_000}, "closed": {"carpentry": -1}}),
        (kept, {"cheap": {"freight": 0.5}, "dear": {"freight": 2}, "boom": {"demand": 20}}),
    ):
        with tempfile.TemporaryDirectory() as folder:
            result.write(path := Path(folder) / "report.txt", scenarios=result.scenarios(table))
            yield path.read_text("utf-8").rpartition("\n\n")[2].rstrip()


def workbook():
    """The summary, with a bar between its cells."""
    with tempfile.TemporaryDirectory() as folder:
        rows = openpyxl.load_workbook(written(desks_with_a_gap()[1], Path(folder), ".xlsx"))["Summary"].values
    cells = ([each if isinstance(each, str) else f"{each:.4g}" for each in row if each is not None] for row in rows)
    return ["\n".join(textwrap.fill(" | ".join(row), 100, subsequent_indent="  ") for row in cells if row)]


EXHIBITS = (
    *(maximum, components, params, written_rows_and_bounds, scales_and_known_limits, coefficients, degenerate),
    *(gap, gap_beside_a_penalty, factors, fixed_integers, inputs, regret, what_if, page),
    *(decision, decisions_of_other_kinds, curves, scenarios, workbook),
)


def text_of(exhibit):
    return "\n\n".join(map(str, exhibit())) + "\n"


def path_of(exhibit):
    return GALLERY / f"{exhibit.__name__}.txt"


@pytest.mark.parametrize("exhibit", EXHIBITS, ids=lambda each: each.__name__)
def test_a_report_reads_as_in_the_gallery(exhibit):
    assert text_of(exhibit) == path_of(exhibit).read_text("utf-8")


def test_the_gallery_holds_nothing_else():
    assert sorted(GALLERY.iterdir()) == sorted(map(path_of, EXHIBITS))


if __name__ == "__main__":
    for each in EXHIBITS:
        path_of(each).write_text(text_of(each), "utf-8", newline="\n")
