"""The report as one self-contained web page, for a reader who need not know the simplex method."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import accumulate
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pyomo_tae.answers.findings.binding import binds
from pyomo_tae.answers.findings.effects import largest_first
from pyomo_tae.answers.findings.families import about
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.stops import written_causes
from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.scenarios import Scenarios
from pyomo_tae.answers.wording import charts, curve_pictures, headings
from pyomo_tae.answers.wording.advice import advice
from pyomo_tae.answers.wording.decision import FOR_THE_MODELLER, TODAY
from pyomo_tae.answers.wording.highlights import bounds_sentence, limits_sentence, pointers
from pyomo_tae.answers.wording.legends import ALL_AT_ONCE, KEY_OF_THE_PAGE, ONE_AT_A_TIME, key, method_note
from pyomo_tae.answers.wording.notes import notes
from pyomo_tae.answers.wording.promises import promise_sentence
from pyomo_tae.answers.wording.reasons import reasons
from pyomo_tae.answers.wording.subjects import group_of
from pyomo_tae.answers.wording.verdicts import (
    headline,
    plain_qualifications,
    plain_warnings,
    verdicts,
)
from pyomo_tae.answers.wording.voices import PLAIN, PYTHON, say
from pyomo_tae.common.arrays import Ints
from pyomo_tae.common.words import SCENARIO_DIGITS, grouped, printable, rounded
from pyomo_tae.report.extras import require
from pyomo_tae.report.page import scenarios as scenario_section
from pyomo_tae.report.page.curves import picture
from pyomo_tae.report.page.decision import print_scale, sheet_html
from pyomo_tae.report.page.right_to_left import RUN, isolated
from pyomo_tae.report.tables import bars, overview, tornado
from pyomo_tae.report.tables.cells import Cell, labels, shown
from pyomo_tae.report.tables.decision import opening
from pyomo_tae.report.tables.sections import Section, sections

PAGE_ROWS = 15
_PRINTED_LINES = 72  # of all the tables together: about one sheet
_PRINTED_LETTERS = 22  # in a line of a name or a limit
_BARS, _RANGE_BARS, _COMPONENTS, _BINDING, _LIMITS = 10, 6, 12, 8, 3

_CURVES_ON_THE_SHEET = 3
_NO_OPTIMUM_COLOUR = "#f6dcd9"

_Cell: TypeAlias = str | tuple[str, str]  # its text, or its text and a remark


class _Column(NamedTuple):
    key: str
    header: str
    over: str = ""  # the header that it shares with its neighbours


@dataclass(frozen=True)
class _Ranges:
    section: Section
    columns: list[_Column]
    rows: list[tuple[_Cell, ...]]
    printed: int  # how many of them


def to_page(findings: Findings, scenarios: Scenarios | None = None, curves: Sequence[CurvePoints] = ()) -> bytes:
    template = _template(require("jinja2", "Writing a web page"))
    from markupsafe import Markup  # it comes with Jinja

    parts = list(sections(findings))
    tables = [_ranges(findings, section, _PRINTED_LINES // len(parts)) for section in parts]
    binding = binds(findings, _BINDING)
    sheet, pictures = opening(findings), list(map(picture, curves))
    on_the_sheet = pictures[: 0 if findings.kept is None else _CURVES_ON_THE_SHEET]
    page = template.render(
        title=sheet.title if sheet else headings.TITLE.format(model=findings.model_name),
        sheet=sheet,
        sheet_html=sheet and Markup(sheet_html(sheet)),
        sheet_curves=on_the_sheet,
        print_scale=sheet and print_scale(sheet, [each.caption for each in on_the_sheet]),
        for_the_modeller=FOR_THE_MODELLER,
        keeps=findings.kept is not None,
        warnings=plain_warnings(findings),
        headline=(headline(findings)[0], grouped(findings.optimum.objective, SCENARIO_DIGITS)),
        what_effects_are=charts.what_effects_are(findings),
        tornado=tornado.tornado(findings, _BARS),
        drivers=overview.driver_listing(findings, _COMPONENTS),
        answer=verdicts(findings, PLAIN),
        qualifications=plain_qualifications(findings),
        promise=promise_sentence(findings, PLAIN),
        chart=bars.chart(findings, largest_first(findings, np.arange(len(findings.data.kind))), _RANGE_BARS),
        binding=overview.binding_listing(findings, binding),
        about_binding=[bounds_sentence(findings, PLAIN), limits_sentence(findings, _LIMITS)],
        what_the_line_is=say(curve_pictures.WHAT_THE_LINE_IS, findings),
        curves=pictures[len(on_the_sheet) :],
        scenarios=scenarios and scenario_section.section(scenarios),
        tables=tables,
        page_rows=PAGE_ROWS,
        right_to_left=RUN.pattern,
        key=key(findings) | KEY_OF_THE_PAGE,
        advice=advice(findings, PYTHON),
        notes=[*notes(findings), *pointers(findings), method_note(findings)],
        colours={
            "joint": bars.JOINT_COLOUR,
            "alone": bars.ALONE_COLOUR,
            "rise": tornado.RISE_COLOUR,
            "best": bars.BEST_COLOUR,
            "stop": _NO_OPTIMUM_COLOUR,
            "fall": tornado.FALL_COLOUR,
        },
    )
    return str(page).encode("utf-8")


@cache
def _template(jinja2: ModuleType) -> Any:
    """Compiled once, with what every page shares. Nothing in it changes later, so threads can render it at once."""
    from markupsafe import Markup, escape

    def read(name: str) -> str:
        return (files("pyomo_tae.report.page") / "templates" / name).read_text("utf-8")

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(read),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda shown: Markup(isolated(str(escape(shown)))) if type(shown) is str else shown,
    )
    environment.filters |= {"printable": printable, "rounded": rounded, "script_json": _script_json}
    environment.globals |= {
        "headings": headings,
        "chart_words": charts,
        "curve_words": curve_pictures,
        "all_at_once": ALL_AT_ONCE,
        "one_at_a_time": ONE_AT_A_TIME,
        "today": TODAY,
        "infinity": math.inf,
        "style": read("page.css"),
        "script": read("page.js"),
    }
    return environment.get_template("page.html")


def _ranges(findings: Findings, section: Section, printed_lines: int) -> _Ranges:
    at = largest_first(findings, section.at)
    cells: dict[str, Sequence[_Cell]] = {
        name: list(map(_plain, column)) for name, column in shown(findings, at).items()
    }
    cells["name"] = list(map(_named, labels(findings, at), _abouts(findings, at)))
    cells["below"], cells["above"] = (
        [*map(printable, side)] for side in reasons(findings, written_causes(findings, at), PLAIN)
    )
    # What a phone shows without scrolling comes first.
    columns = [
        _Column("name", "Name"),
        _Column("effect", "Effect"),
        _Column("marginal", section.marginal.capitalize()),
        _Column("room", "Room"),
        _Column("value", "Value"),
        _Column("lo", "From", ALL_AT_ONCE.capitalize()),
        _Column("hi", "To", ALL_AT_ONCE.capitalize()),
        _Column("alone_lo", "From", ONE_AT_A_TIME.capitalize()),
        _Column("alone_hi", "To", ONE_AT_A_TIME.capitalize()),
        _Column("reduced_cost", "Reduced cost"),
        _Column("below", "Below", "Limit"),
        _Column("above", "Above", "Limit"),
    ]
    columns = [column for column in columns if column.key in cells]
    rows = list(zip(*(cells[column.key] for column in columns), strict=True))
    fitting = sum(lines <= printed_lines for lines in accumulate(map(_height, rows[:PAGE_ROWS])))
    return _Ranges(section, columns, rows, max(fitting, 1))


def _height(row: tuple[_Cell, ...]) -> int:
    """About how many lines it takes on paper, where long names wrap. A remark is on a line of its own."""
    cells = ((cell,) if isinstance(cell, str) else cell for cell in row)
    return max(sum(math.ceil(len(text) / _PRINTED_LETTERS) for text in cell) for cell in cells)


def _abouts(findings: Findings, at: Ints) -> list[str]:
    groups = [group_of(findings, k) for k in at.tolist()]
    texts = {key: printable(about(group)) for key, group in {id(group): group for group in groups}.items()}
    return [texts[id(group)] for group in groups]


def _named(label: str, remark: str) -> _Cell:
    return (label, remark) if remark else label


def _plain(cell: Cell) -> _Cell:
    return (cell.text, ", ".join(cell.remarks)) if cell.remarks else cell.text


def _script_json(data: object) -> str:
    """JSON in which no text can end the script element that holds it."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
