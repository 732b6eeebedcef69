import io
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo
import pytest
from matplotlib.path import Path

import pyomo_tae as tae
from examples import paper
from tests.support import large_models, models
from tests.support.effort import by_effort
from tests.support.models import close, flat, solve


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def outlines(ax):
    return {patch.get_label(): patch.get_xy()[:-1] for patch in ax.patches}


def extent(corners):
    return [*corners.min(axis=0), *corners.max(axis=0)]


def render(ax):
    ax.figure.savefig(io.BytesIO(), format="png")


def test_the_papers_figures():
    ax = tae.expand(paper.A, paper.B, paper.POINT).plot_region()
    drawn = outlines(ax)
    assert np.array(sorted(drawn["critical region"].tolist())) == close(
        [(-2, -2), (1 / 3, 8 / 3), (2.5, -2), (35 / 9, -8 / 9)]
    )
    assert extent(drawn["Wendell's box (S)"]) == close([1.5, -0.5, 2.5, 0.5])
    assert extent(drawn["TAE box (R)"]) == close([0.5, -1.5, 2.5, 0.5])
    assert sorted(text.get_text() for text in ax.texts) == ["row 0", "row 1", "row 2", "row 3"]
    (steps,) = (line for line in ax.lines if "corner z" in line.get_label())
    assert steps.get_xydata() == close([(2.5, 0.5), (2, 0), (1.5, -0.5)])


def test_the_plane_of_two_data(mix):
    result, (_, given) = tae.analyze(mix), plt.subplots()
    ax = result.plot_region(result.rhs[mix.carpentry], result.rhs[mix.finishing], given, compare=True)
    assert ax is given
    assert ax.get_xlabel() == "right-hand side of carpentry"
    assert extent(outlines(ax)["Wendell's box (S)"]) == close(np.outer([6 / 11, 16 / 11], [6000, 4000]).ravel())
    assert ax.get_xlim()[0] == ax.get_ylim()[0] == 0
    written = {flat(text.get_text()) for text in (*ax.texts, *ax.get_legend().get_texts())}
    assert {text.removeprefix("1: ") for text in written if "make" in text} == {
        f"make[{desk}] reaches its lower bound" for desk in ("student", "executive")
    }


@pytest.mark.parametrize("build", [models.degenerate_corner, *by_effort([], [models.two_products, models.tied_optima])])
def test_any_two_data_can_be_drawn(build):
    """Ties, held data, infinite ends, and a cost against a bound."""
    result = tae.analyze(solve(build()), [tae.Costs(), tae.Rhs(), tae.Bounds()])
    ranges = [*result.cost.values(), *result.rhs.values(), *result.lb.values()]
    for a, b in itertools.pairwise(ranges):
        ax = result.plot_region(a, b)
        (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
        assert left < a.value < right
        assert bottom < b.value < top
        for x, y in outlines(ax)["critical region"]:
            assert result.what_if({a: round(x + 1e-6 * (a.value - x), 9), b: round(y + 1e-6 * (b.value - y), 9)}).holds
        plt.close(ax.figure)


def test_ranges_tightest_first_with_arrows(mix):
    ax = tae.analyze(mix).plot(top=4, order="room")
    assert [label.get_text() for label in ax.get_yticklabels()][-2:] == [
        "profit of make[standing]",
        "profit of make[office]",
    ]
    single, joint = ax.containers
    assert joint[0].get_x() == close(-500 / 59)
    for inner, outer in zip(joint, single, strict=True):
        assert outer.get_x() <= inner.get_x() <= inner.get_x() + inner.get_width() <= outer.get_x() + outer.get_width()
    assert [line.get_ydata().tolist() for line in ax.lines[:4]] == [[2, 3], [], [2, 3], []]
    assert [text.get_text() for text in ax.texts] == ["to +500%"]  # a finite end off the chart is no arrow
    assert len(tae.analyze(mix).plot(kind="rhs").get_yticklabels()) == 2


@pytest.mark.filterwarnings("ignore:Glyph")  # on a machine without such fonts
def test_names_stay_text():
    result = tae.analyze(solve(models.awkward_names()))
    ax = result.plot()
    assert "cost of x[$x^{$]" in [label.get_text() for label in ax.get_yticklabels()]
    render(ax)  # as mathematics, that name would not parse
    costs = list(result.cost.values())
    render(result.plot_region(costs[4], costs[6]))


def test_data_that_cannot_move_leave_the_chart_to_the_others():
    m = models.two_products()
    m.labour.set_value(m.x + m.y == 4)
    m.again = pyo.Constraint(expr=2 * m.x + 2 * m.y == 8)
    ax = tae.analyze(solve(m)).plot(top=2)
    assert all(bar.get_width() > 0 for bar in ax.containers[1])
    assert "Not shown: 2 data that cannot move" in ax.get_xlabel()


def test_nothing_to_draw():
    ax = tae.analyze(solve(models.two_products()), tae.Costs(scale=0)).plot()
    assert "No varied datum here can move" in ax.texts[0].get_text()


def test_bad_arguments(mix):
    result = tae.analyze(mix)
    hours = result.rhs[mix.carpentry]
    for call, message in (
        (lambda: result.plot_region(hours, hours), "'carpentry' twice"),
        (lambda: result.plot_region(hours, mix.finishing), "not a Range"),
        (lambda: result.plot(10), "ax=10 is not"),
        (lambda: result.plot(top=0), "top=0"),
        (lambda: result.plot(order=[]), r"order=\[\] is unknown"),
        (lambda: result.plot_effects(top=1.5), "top=1.5"),
        (lambda: result.plot_effects(by="row"), "by='row' is unknown"),
        (lambda: result.plot(kind="costs"), "kind='costs'"),
        (lambda: tae.expand(paper.A, paper.B, paper.POINT).plot_region(0, 2), "names no plane"),
    ):
        with pytest.raises(tae.OptionError, match=message):
            call()


def tornado(ax):
    return dict(zip((label.get_text() for label in ax.get_yticklabels()), ax.containers[1].datavalues, strict=True))


def test_the_tornado_of_a_small_model_has_its_data(mix):
    ax = tae.analyze(mix).plot_effects(top=4)
    assert tornado(ax) == pytest.approx(
        {
            "right-hand side of carpentry": 176,
            "profit of make[student]": 160,
            "profit of make[executive]": 80 / 3,
            "right-hand side of finishing": 32 / 3,
        }
    )
    assert ax.containers[0].datavalues == close(-ax.containers[1].datavalues)
    assert tornado(tae.analyze(mix).plot_effects(kind="cost", by="component")) == {"make (4 profits)": close(560 / 3)}


def test_the_tornado_of_a_large_model_has_its_components():
    m = solve(large_models.power_system(48))
    drawn = tornado(tae.analyze(m).plot_effects())
    assert list(drawn) == ["balance (48 right-hand sides)", "build (4 costs)", "output (192 costs)"]
    assert drawn["build (4 costs)"] == close(0.48 * np.dot([9, 11, 12, 4], [each.value for each in m.build.values()]))


def test_the_tornado_marks_what_may_be_one_sided():
    ax = tae.analyze(solve(models.degenerate_corner()), tae.Rhs()).plot_effects()
    assert all(text.get_text().endswith("*") for text in ax.texts)
    assert "* May be one-sided." in ax.get_xlabel()


def long_names():
    m = pyo.ConcreteModel()
    sites = [f"a_warehouse_with_a_very_long_name_in_the_{where}_of_the_country" for where in ("north", "south")]
    m.x = pyo.Var(sites, bounds=(0, None))
    m.profit = pyo.Objective(expr=9 * m.x[sites[0]] + 11 * m.x[sites[1]], sense=pyo.maximize)
    m.use = pyo.Constraint(sites, rule=lambda m, site: 2 * sum(m.x.values()) + m.x[site] <= 85)
    return m, sites


def test_no_name_of_an_edge_leaves_the_axes_and_none_is_lost():
    m, sites = long_names()
    result = tae.analyze(solve(m))
    ax = result.plot_region(*result.rhs.values())
    ax.figure.canvas.draw()
    frame = ax.get_window_extent()
    assert all(frame.contains(*corner) for text in ax.texts for corner in text.get_window_extent().corners())
    written = "".join(flat(text.get_text()) for text in (*ax.texts, *ax.get_legend().get_texts())).replace(" ", "")
    assert all(f"x[{site}]" in written for site in sites)
    labels = result.plot(kind="rhs").get_yticklabels()
    assert {label.get_text().replace("\n", "") for label in labels} == {f"use[{site}]" for site in sites}


def test_the_methods_are_named_only_to_compare_them(mix):
    result = tae.analyze(mix, method="wendell")
    ax = result.plot_region(*result.rhs.values())
    assert [text.get_text() for text in ax.get_legend().get_texts()][:3] == [
        "critical region",
        "ranges, if only these two move",
        "today",
    ]
    box = outlines(ax)["ranges, if only these two move"]
    assert extent(box) == close(np.outer([6 / 11, 16 / 11], [6000, 4000]).ravel())


def test_pictures_stop_at_0_and_at_a_sensible_distance(mix):
    result = tae.analyze(mix, tae.Costs(scale=10))
    assert result.cost[mix.make["standing"]].lo == result.cost[mix.make["office"]].lo == -np.inf
    ax = result.plot()
    starts = {label.get_text(): bar.get_x() for label, bar in zip(ax.get_yticklabels(), ax.containers[0], strict=True)}
    assert (starts["profit of make[standing]"], starts["profit of make[office]"]) == close([-180, -200])  # 18 and 20
    wide = tae.analyze(mix, gap=0.5)
    assert wide.plot().get_xticks().tolist() == [-100, -50, 0, 50, 100]
    ax = wide.plot_region(wide.cost[mix.make["standing"]], wide.cost[mix.make["office"]])
    assert ax.get_xlim()[0] == ax.get_ylim()[0] == 0
    assert 18 < ax.get_xlim()[1] <= 3 * 18


def test_a_far_edge_does_not_shrink_the_near_ones():
    ax = tae.expand([[1, 0], [-1, 0], [0, 1], [0, -1]], [1e6, 1, 1, 1], [0, 0]).plot_region()
    assert -2 < ax.get_xlim()[0] < -1 < 1 < ax.get_xlim()[1] < 10


def test_with_a_gap_the_wider_region_holds_the_boxes(mix):
    plain, wide = tae.analyze(mix), tae.analyze(mix, gap=0.05)
    own, drawn = (outlines(each.plot_region(*each.rhs.values(), compare=True)) for each in (plain, wide))
    (label,) = set(drawn) - set(own)
    around = Path(np.vstack([drawn[label], drawn[label][:1]]))
    assert around.contains_points(0.999 * drawn["critical region"] + 0.001 * np.array([6000, 4000])).all()
    assert extent(drawn["Wendell's box (S)"]) == close(
        np.outer([1 - wide.rhs_tolerance, 1 + wide.rhs_tolerance], [6000, 4000]).ravel(), 1e-3
    )  # the drawn region keeps a small margin
    assert wide.rhs_tolerance > plain.rhs_tolerance


def test_a_datum_of_0_without_a_scale_has_no_place_in_a_spider_plot():
    m = models.two_products()
    m.order = pyo.Constraint(expr=m.x - m.y >= 0)
    result = tae.analyze(solve(m))
    ax = result.curve(result.rhs[m.labour]).plot()
    drawn = list(ax.lines)
    with pytest.raises(tae.OptionError, match="'order' is 0 and has no scale"):
        result.curve(result.rhs[m.order], -1, 1).plot(ax)
    assert list(ax.lines) == drawn


def test_a_tolerance_of_0_has_no_steps_to_draw():
    ax = tae.expand([[1, 0], [-1, 0], [0, 1], [0, -1]], [0, 0, 1, 1], [0, 0]).plot_region()
    assert not any("corner z" in line.get_label() for line in ax.lines)
