"""The report as one self-contained web page."""

import json
import math
from importlib.resources import files
from typing import Any

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.notes import notes
from pyomo_tae.answers.verdicts import answer
from pyomo_tae.common.words import printable, rounded
from pyomo_tae.report import bars
from pyomo_tae.report.extras import require
from pyomo_tae.report.summary import KEY, subtitle
from pyomo_tae.report.table import Cell, Section, sections, shown, table, tightest_first

PAGE_ROWS = 50
_CHART_ROWS = 12
# The three templates refer to the columns by these positions.
_COLUMNS = ("label", "value", "lo", "hi", "room", "alone_lo", "alone_hi", "marginal", "lo_reason", "hi_reason")


def to_page(findings: Findings) -> bytes:
    jinja2 = require("jinja2", "Writing a web page")
    folder = files("pyomo_tae.report") / "templates"
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"printable": printable, "rounded": rounded, "script_json": _script_json}
    chart = bars.chart(findings, _CHART_ROWS)
    page = environment.from_string((folder / "page.html").read_text("utf-8")).render(
        title=findings.model_name,
        answer=answer(findings),
        subtitle=subtitle(findings),
        chart=chart,
        place=lambda end: min(max(50 + 50 * end / chart.extent, 0), 100),
        infinity=math.inf,
        colours=(bars.JOINT_COLOUR, bars.ALONE_COLOUR),
        sections=[(section, _rows(findings, section)) for section in sections(findings)],
        page_rows=PAGE_ROWS,
        notes=list(notes(findings)),
        key=KEY,
        style=(folder / "page.css").read_text("utf-8"),
        script=(folder / "page.js").read_text("utf-8"),
    )
    return page.encode("utf-8")


def _rows(findings: Findings, section: Section) -> list[list[Any]]:
    """Each cell is its text, or its text and a remark."""
    columns = table(findings, tightest_first(findings, section.at))
    cells = shown(columns)
    about = (printable(", ".join(filter(None, pair))) for pair in zip(columns["doc"], columns["units"], strict=True))
    cells["label"] = [Cell(cell.text, remark) for cell, remark in zip(cells["label"], about, strict=True)]
    cells |= {name: [Cell(printable(reason or "")) for reason in columns[name]] for name in ("lo_reason", "hi_reason")}
    ordered = ([cell if cell.remark else cell.text for cell in cells[name]] for name in _COLUMNS)
    return list(map(list, zip(*ordered, strict=True)))


def _script_json(data: Any) -> str:
    """JSON in which no text can end the script element that holds it."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
