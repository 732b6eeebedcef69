"""The compact report that a notebook shows. It needs none of the report extra."""

from collections.abc import Iterator

from pyomo_tae.answers.findings.binding import binds
from pyomo_tae.answers.findings.effects import largest_first
from pyomo_tae.answers.findings.families import about
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import headings
from pyomo_tae.answers.wording.advice import advice
from pyomo_tae.answers.wording.decision import BETWEEN, FOR_THE_MODELLER
from pyomo_tae.answers.wording.highlights import bounds_sentence, effect_sentence, limits_sentence
from pyomo_tae.answers.wording.legends import ALL_AT_ONCE, AT_THE_LOWER_END, ONE_AT_A_TIME, legend
from pyomo_tae.answers.wording.notes import notes
from pyomo_tae.answers.wording.reasons import nearer_limits
from pyomo_tae.answers.wording.subjects import group_of
from pyomo_tae.answers.wording.verdicts import answer, exact_coefficients, headline
from pyomo_tae.answers.wording.voices import PYTHON, said
from pyomo_tae.report.page.decision import as_text, cell_html, sheet_html
from pyomo_tae.report.tables import overview
from pyomo_tae.report.tables.cells import Cell, labels, remarked, shown
from pyomo_tae.report.tables.decision import opening
from pyomo_tae.report.tables.overview import FEW_DATA, Line, Listing
from pyomo_tae.report.tables.sections import Section, sections

_ROWS, _COMPONENTS = 5, 8
_LEFT = ' style="text-align: left"'


def summary_html(findings: Findings) -> str:
    # The classes keep MathJax from typesetting a name such as $x$.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(_parts(findings))}</div>'


def _parts(findings: Findings) -> Iterator[str]:
    if sheet := opening(findings):
        yield sheet_html(sheet)
        yield _paragraph(sheet.small_print)
        yield f"<hr><h2>{FOR_THE_MODELLER}</h2>"
    yield f'<p style="font-size: 1.25em"><b>{as_text(": ".join(headline(findings)))}</b></p>'
    if len(findings.data.kind) <= FEW_DATA:
        yield _paragraph(effect_sentence(findings))
    elif (drivers := overview.driver_listing(findings, _COMPONENTS)).lines:
        yield _table(drivers)
    yield from (f"<p><b>{as_text(sentence)}</b></p>" for sentence in answer(findings))
    if found := advice(findings, PYTHON):
        call = f" <code>{as_text(found.call.python())}</code>" if found.call else ""
        yield f"<p>{as_text(said(found.meaning, found.lead))}{call}</p>"
    yield _paragraph(exact_coefficients(findings, PYTHON))

    binding = binds(findings, _ROWS)
    named = overview.binding_in_brief(findings, binding)
    yield _table(overview.binding_listing(findings, binding)) if named is None else _paragraph(named)
    yield _paragraph(said(bounds_sentence(findings, PYTHON), limits_sentence(findings)))
    yield from (_table(_ranges(findings, section)) for section in sections(findings))
    if listed := list(notes(findings)):
        items = "".join(f"<li>{as_text(note)}</li>" for note in listed)
        yield f"<details><summary>{headings.FOLDED_NOTES.format(count=len(listed))}</summary><ul>{items}</ul></details>"
    pointer = headings.FOR_ALL_ROWS.format(call="<code>result.to_frame()</code>")
    yield f"<p>{as_text(legend(findings, PYTHON))} {pointer}</p>"


def _paragraph(text: str) -> str:
    return text and f"<p>{as_text(text)}</p>"


def _ranges(findings: Findings, section: Section) -> Listing:
    at = largest_first(findings, section.at)[: None if len(findings.data.kind) <= FEW_DATA else _ROWS]
    cells = shown(findings, at)
    columns = {
        "value": cells["value"],
        ALL_AT_ONCE: list(map(_from_to, cells["lo"], cells["hi"])),
        "room": cells["room"],
        ONE_AT_A_TIME: list(map(_from_to, cells["alone_lo"], cells["alone_hi"])),
        "effect": cells["effect"],
        section.marginal: cells["marginal"],
        **({"reduced cost": cells["reduced_cost"]} if "reduced_cost" in cells else {}),
        "limit": list(map(Cell, nearer_limits(findings, at))),
    }
    abouts = (about(group_of(findings, k)) for k in at.tolist())
    lines = list(map(Line, labels(findings, at), abouts, map(list, zip(*columns.values(), strict=True))))
    return Listing(section.heading(len(at)), ("name", *columns), lines)


def _from_to(lo: Cell, hi: Cell) -> Cell:
    remarks = (*(AT_THE_LOWER_END.format(remark=remark) for remark in lo.remarks), *hi.remarks)
    return Cell(BETWEEN.format(lo=lo.text, hi=hi.text), remarks)


def _table(listing: Listing) -> str:
    styles = [_LEFT if k <= listing.words or header == "limit" else "" for k, header in enumerate(listing.headers)]
    head = "".join(f"<th{style}>{header}</th>" for style, header in zip(styles, listing.headers, strict=True))
    rows, previous = [], ""
    for line in listing.lines:
        cells = [remarked(line.name, line.about, line.about not in ("", previous)), *line.cells]
        rows.append("".join(f"<td{style}>{cell_html(cell)}</td>" for style, cell in zip(styles, cells, strict=True)))
        previous = line.about
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<p><b>{listing.heading}</b></p><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
