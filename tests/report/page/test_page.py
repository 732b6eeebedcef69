"""The web page, in Chromium."""

import re
import shutil
from functools import cache

import numpy as np
import pyomo.environ as pyo
import pytest
from playwright.sync_api import sync_playwright

import pyomo_tae as tae
from examples import heating
from tests.support import large_models, models
from tests.support.commitment import unit_commitment
from tests.support.effort import by_effort
from tests.support.models import close, flat, solve

REPORT = re.compile(r"file:.*/report\d+\.html")


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        models.missing("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def tab(browser):
    """One with scripts and one without, since a new tab takes longer than most tests. Each notes what goes wrong."""

    @cache
    def of(scripts):
        page, problems = browser.new_page(offline=True, java_script_enabled=scripts), []
        page.on("request", lambda request: REPORT.fullmatch(request.url) or problems.append(request.url))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.set_default_timeout(10_000)
        return page, problems

    return of


@pytest.fixture
def show(tab, tmp_path):
    noted = []

    def open_report(result, curves=None, viewport=None, java_script_enabled=True):
        result.write(path := tmp_path / f"report{len(noted)}.html", curves=curves)
        page, problems = tab(java_script_enabled)
        noted.append(problems)
        page.set_viewport_size(viewport or {"width": 1280, "height": 720})
        page.emulate_media(media="null")
        page.goto(path.as_uri())
        return page

    yield open_report
    found = [problems.pop() for problems in noted for _ in list(problems)]
    assert not found


def names(page):
    return (
        page.locator("section")
        .first.locator("tbody th")
        .evaluate_all("cells => cells.map(c => c.firstChild.data.trim())")
    )


def test_it_follows_the_questions_of_one_who_decides(show, mix):
    page = show(tae.analyze(mix))
    assert flat(page.locator(".headline").inner_text()) == "Maximum of profit 18,666.67"
    assert page.locator(".answer p").first.inner_text().startswith("All profits can move by 8.47% at once")
    parts = (".headline", ".tornado", ".listing", ".answer", ".chart", "#binding", ".ranges", "#key", "#notes")
    tops = [page.locator(part).first.bounding_box()["y"] for part in parts]
    assert tops == sorted(tops)
    assert page.locator(".range").count() == 6
    assert flat(page.locator(".swing").first.inner_text()) == "right-hand side of carpentry +176"


def test_sorting_and_filtering_by_keyboard(show, mix):
    page = show(tae.analyze(mix))
    while page.evaluate("document.activeElement.textContent") != "Value":
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert names(page) == ["make[student]", "make[standing]", "make[office]", "make[executive]"]
    page.keyboard.press("Space")
    assert names(page)[0] == "make[executive]"
    assert page.locator("[aria-sort]").first.get_attribute("aria-sort") == "descending"
    page.get_by_role("button", name="From").first.click()
    assert names(page) == ["make[standing]", "make[office]", "make[student]", "make[executive]"]  # -inf first

    page.get_by_label("Filter profits").focus()
    page.keyboard.type("STUD")
    assert names(page) == ["make[student]"]
    page.keyboard.type("x")
    assert page.get_by_role("status").first.inner_text() == "No rows match"


def test_filtering_by_flag(show):
    m = models.two_products()
    m.quantities = pyo.Var(bounds=(0, 1))
    m.profit.expr += 0 * m.quantities
    page = show(tae.analyze(solve(m)))
    for words, found in (("tie", []), ("held", ["quantities"]), ("x", ["x"])):
        page.get_by_label("Filter profits").fill(words)
        assert names(page) == found


def test_names_stay_text(show):
    result = tae.analyze(solve(models.awkward_names()))
    for scripts in (True, False):
        page = show(result, java_script_enabled=scripts)
        assert page.title() == "Sensitivity report: <b>model</b> & $x$"
        assert page.locator("img, b, r").count() == 0
        shown = " ".join(page.locator("tbody th").all_inner_texts())
        assert all(r.name in shown for r in result.cost.values() if r.name.isprintable())
    assert show(result).evaluate("window.hit") is None


@pytest.mark.parametrize(("media", "width"), [("screen", 360), ("print", 690)])
def test_a_phone_or_a_sheet_of_paper_is_wide_enough(show, media, width):
    page = show(tae.analyze(solve(models.awkward_names())), viewport={"width": width, "height": 700})
    page.emulate_media(media=media)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_many_rows(show):
    m, count = pyo.ConcreteModel(), by_effort(20_000, 100_000)
    m.x = pyo.Var(range(count), bounds=(0, 1), initialize=0)
    m.cost = pyo.Objective(expr=sum((k + 1) * m.x[k] for k in m.x))
    page = show(tae.analyze(m, attach=False))
    status = page.get_by_role("status")
    assert status.inner_text() == f"Rows 1 to 15 of {count:,}"
    assert page.evaluate("document.querySelectorAll('*').length") < 1500
    page.get_by_role("button", name="Next").click()
    assert names(page)[0] == "x[15]"
    for _ in range(2):
        page.get_by_role("button", name="Name").click()
    assert names(page)[0] == f"x[{count - 1}]"
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert status.inner_text() == f"Rows 1 to 15 of {count:,}"
    page.get_by_label("Filter costs").fill("x[1")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert status.inner_text().startswith("Rows 1 to 1,000 of 11,111 that match")
    page.get_by_label("Filter costs").fill("x[12345]")
    assert names(page) == ["x[12345]"]


@cache
def every_table():
    m = solve(large_models.power_system(72))
    vary = [tae.Costs(m.output), tae.Costs(m.build, together="capital"), tae.Rhs(), tae.Bounds()]
    return tae.analyze(m, vary)


def long_names():
    """As a framework for energy systems writes them."""
    m = pyo.ConcreteModel()
    keys = [("north_west::combined_cycle_gas_turbine::electricity", f"2030-01-01 {hour:02}:00") for hour in range(16)]
    for k in range(14):
        flow = pyo.Var(keys, bounds=(0, 3e6 + k), doc=f"Flow out of technology {k} in each step, after its own losses")
        m.add_component(f"carrier_production_of_technology_{k}", flow)
    flows = list(m.component_objects(pyo.Var))
    m.system_balance = pyo.Constraint(keys, rule=lambda m, *key: sum(flow[key] for flow in flows) == 3.5e7)
    m.cost = pyo.Objective(expr=sum((1000 + 7 * k) * x for k, x in enumerate(m.component_data_objects(pyo.Var))))
    return tae.analyze(solve(m), [tae.Costs(), tae.Rhs(), tae.Bounds()])


@cache
def commitment():
    return tae.analyze(solve(unit_commitment()), integers="fix")


@pytest.mark.parametrize("analysis", by_effort([every_table], [every_table, commitment, long_names]))
def test_it_prints_on_six_sheets_at_most(show, analysis):
    pdf = show(analysis()).pdf(format="Letter")
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", pdf)) <= 6


def test_no_figure_is_broken_across_lines(show):
    page = show(long_names(), viewport={"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for figure in page.locator(".headline strong, .swing span:last-child").all():
        assert figure.bounding_box()["height"] < 1.5 * figure.evaluate("e => parseFloat(getComputedStyle(e).fontSize)")


def test_warnings_come_first(show):
    page = show(commitment())
    assert page.locator("h1 + .warnings").inner_text().startswith("With the integers fixed")


def test_a_phone_shows_room_and_price_without_scrolling(show):
    page = show(every_table(), viewport={"width": 360, "height": 700})
    for cell in page.locator("tbody tr:first-child :is(.room, .marginal)").all():
        box = cell.bounding_box()
        assert box["x"] + box["width"] <= 360
    assert page.locator("tbody tr:first-child .room").count() == 4


@pytest.mark.parametrize(
    "analysis",
    [
        every_table,
        commitment,
        lambda: tae.analyze(solve(models.degenerate_corner()), method="tae"),
        lambda: tae.analyze(solve(models.two_products()), tae.Costs(scale=0)),
        lambda: tae.analyze(solve(models.two_products()), [tae.Coefficients(), tae.Costs(within=(1.9, None))]),
        lambda: tae.analyze(solve(large_models.power_system(24)), gap=0.01),
    ][:: by_effort(2, 1)],
)
def test_the_main_text_has_no_jargon_and_the_key_has_the_terms(show, analysis):
    page = show(analysis())
    main = " ".join(page.locator("main > :not(aside)").all_text_contents())  # with the rows that are not drawn yet
    assert not re.findall(r"(?i)\bbasi[sc]|\bslack|\bends?\b|\btae\.|result\.|\w=[\w\"]|joint", main)
    assert {"Shadow price", "Right-hand side"} <= set(page.locator("dt").all_inner_texts())


def test_a_curve_is_drawn_to_scale(show, mix):
    result = tae.analyze(mix)
    curve = result.curve(result.rhs[mix.carpentry], -100, 20_000)
    page = show(result, curves=[curve, result.curve(result.cost[mix.make["office"]], 20, 20)])
    figure = page.locator(".curve").first
    assert figure.locator("h3").inner_text() == "profit, by right-hand side of carpentry"
    below = "Below 0, the model turns infeasible: carpentry cannot hold."
    assert f"from 0 at 0 to 54,400 at 20000. {below}" in figure.inner_text()
    drawn = np.array([point.split(",") for point in figure.locator(".optimum").get_attribute("points").split()], float)
    shares = (drawn - drawn[0]) / (drawn[-1] - drawn[0])
    assert shares == close(
        [(0, 0), (0.05, 4000 / 54_400), (0.3, 56_000 / 3 / 54_400), (0.8, 48_000 / 54_400), (1, 1)], 1e-3
    )
    assert drawn[-1, 1] < drawn[0, 1]  # more profit is higher up
    assert page.locator(".curve").count() == 2


def kept_rating():
    m = solve(heating.build())
    return tae.analyze(m, tae.Inputs(heating.build), keep=m.rating, gap=0.01)


def kept_plan():
    m = solve(models.awkward_names())
    return tae.analyze(m, keep=m, gap=0.01)


@pytest.mark.parametrize("analysis", [kept_rating, kept_plan])
def test_the_decision_report_fits_a_phone_and_one_sheet(show, analysis):
    result = analysis()
    curves = [result.curve(each, points=5) for each in [*result.input.values(), *result.cost.values()][:4]]
    page = show(result, curves, viewport={"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert (page.locator(".sheet .curve:has(.kept)").count(), page.locator(".curve:has(.kept)").count()) == (3, 4)
    assert page.evaluate("window.hit") is None
    page.evaluate("document.querySelectorAll('main > :not(.sheet)').forEach((each) => each.remove())")
    for paper in ("Letter", "A4"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


def right_to_left():
    names = ["חיפה", "القاهرة"]
    m = pyo.ConcreteModel("תוכנית")
    m.x = pyo.Var(names, [7], bounds=(0, None), doc="משקל")
    m.cost = pyo.Objective(expr=2 * m.x[names[0], 7] + 3 * m.x[names[1], 7])
    m.add_component("ביקוש", pyo.Constraint(expr=sum(m.x.values()) >= 15))
    return m


# Each digit that is drawn to the left of a right-to-left letter, although it follows that letter on the same line.
MISPLACED_DIGITS = """() => [...document.querySelectorAll("p, li, th, td, .range, .swing span")].flatMap((block) => {
  const walker = document.createTreeWalker(block, NodeFilter.SHOW_TEXT), range = new Range(), found = [];
  for (let node, letter; (node = walker.nextNode()); ) {
    for (let at = 0; at < node.data.length; at++) {
      range.setStart(node, at), range.setEnd(node, at + 1);
      const box = range.getBoundingClientRect();
      if (/[\\u0590-\\u06ff]/.test(node.data[at])) letter = box;
      else if (/\\d/.test(node.data[at]) && letter && box.top < letter.bottom - 5 && box.left < letter.left) {
        found.push(block.textContent);
      }
    }
  }
  return found;
})"""


def test_a_right_to_left_name_reorders_no_figure(show):
    result = tae.analyze(solve(right_to_left()))
    page = show(result)
    assert page.title() == "Sensitivity report: תוכנית"
    assert "x[חיפה,7]" in page.locator("section").first.inner_text()
    assert page.evaluate(MISPLACED_DIGITS) == []
    page.evaluate("document.querySelectorAll('bdi').forEach((each) => each.replaceWith(each.textContent))")
    assert page.evaluate(MISPLACED_DIGITS)  # the check can fail
    page.set_content(result._repr_html_())
    assert page.evaluate(MISPLACED_DIGITS) == []
