"""The code in the README and the docs runs, and prints what they show."""

import re
import shlex
import shutil

import pytest

import pyomo_tae as tae
from tests.support import models
from tests.support.effort import by_effort
from tests.support.lps import ROOT
from tests.support.models import quick_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPET = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)
BREAK = "-- next snippet --\n"
# A plane that is shaded by solves takes many seconds and prints nothing, so a quick run leaves it to the plots' tests.
ONLY_A_PLANE = re.compile(r"(kept|money)\.plot_region\(.*\n")


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda p: p.name)
def test_snippets(page, clone):
    snippets = SNIPPET.findall(page.read_text())
    snippets = by_effort([each for each in snippets if not ONLY_A_PLANE.fullmatch(each[0])], snippets)
    if any('"glpk"' in code for code, _ in snippets):
        models.solver("glpk")
    done = quick_python("-c", f"print({BREAK!r}, end='')\n".join(code for code, _ in snippets), cwd=clone)
    assert done.returncode == 0, done.stderr
    assert done.stdout.split(BREAK) == [shown for _, shown in snippets]


@pytest.mark.parametrize(
    "command",
    [line for page in PAGES for line in re.findall(r"^(?:pyomo tae|python -m pyomo_tae) .*", page.read_text(), re.M)],
)
def test_commands(command, clone):
    words = shlex.split(command)
    done = quick_python(*(words[1:] if words[0] == "python" else [*models.PYOMO, *words[1:]]), cwd=clone)
    assert re.search(r" can (each )?move by ", models.flat(done.stdout)), done.stderr


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("product_mix", "All profits can move by 8.47%"),
        ("transport", "Minimum of total: 14670."),
        ("paper", "[-3, -1.667] x [0, 1.333] x [-1.333, 0] x [-1, 0.3333] x [-1, 0.3333]"),
        ("planning", "The basis does not hold"),
        ("microgrid", "Capital and fuel costs can each move by 16% at once"),
        ("heating", "The inputs gas, co2 and pump_price can each move by 15.3% at once"),
        ("depots", "change open[Birmingham] from 0 to 1"),
        ("blending", "All varied coefficients can move by 8.67%"),
    ],
)
def test_examples(name, words, clone):
    assert words in quick_python(f"examples/{name}.py", cwd=clone).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", SNIPPET.sub("", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_api_page_covers_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text()
    members = [name for kind in (tae.Result, tae.Range, tae.Region, tae.Curve) for name in dir(kind) if name[0] != "_"]
    assert [name for name in [*tae.__all__, *members] if not re.search(rf"`{name}\b", page)] == []
