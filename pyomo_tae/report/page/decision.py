"""The decision report as HTML. A notebook shows it too, so it needs no template, and its picture no style sheet."""

from collections.abc import Iterator
from html import escape

from pyomo_tae.answers.wording import decision as words
from pyomo_tae.common.words import printable
from pyomo_tae.report.page.right_to_left import isolated
from pyomo_tae.report.tables.bars import ALONE_COLOUR, JOINT_COLOUR
from pyomo_tae.report.tables.cells import Cell
from pyomo_tae.report.tables.decision import Opening, Span

_LEFT, _WHOLE = ' style="text-align: left"', ' style="white-space: nowrap"'
_LINE = "display: grid; grid-template-columns: minmax(0, 1fr) 4fr; gap: 0 2em; align-items: center; padding-right: 2em"
_DASHES = f"repeating-linear-gradient(90deg, transparent 0 2px, {ALONE_COLOUR} 2px 5px)"
_TICKS = (-1, -0.5, 0, 0.5, 1)

# In print, at full size: the lines that fit on a sheet, and the letters in a line of a paragraph, a name and a remedy.
_LINES, _LETTERS, _NAME_LETTERS, _PAST_LETTERS = 53, 115, 20, 42
_FIXED_LINES, _CURVE_LINES, _CAPTION_LETTERS = 15, 12, 42


def as_text(text: str) -> str:
    """The span keeps MathJax from typesetting a name such as $x$."""
    return isolated(escape(printable(text))).replace("$", "<span>$</span>")


def cell_html(cell: Cell) -> str:
    remarks = as_text(", ".join(cell.remarks))
    return f"{as_text(cell.text)}<br><small>{remarks}</small>" if remarks else as_text(cell.text)


def sheet_html(sheet: Opening) -> str:
    """All but its title, its curves and its small print."""
    return "\n".join(_parts(sheet))


def _parts(sheet: Opening) -> Iterator[str]:
    if sheet.warnings:
        yield f'<div class="warnings" role="note">{"".join(f"<p>{as_text(each)}</p>" for each in sheet.warnings)}</div>'
    yield f"<h2>{sheet.heading}</h2>"
    values = (
        f'<span class="{"chosen" if each.value else "zero"}" style="margin-right: 0.7em">'
        f"{as_text(each.name)} = <b>{each.figure}</b></span>"
        for each in sheet.decisions
    )
    yield f'<p class="decisions">{" ".join(values)}</p>'
    yield from (f'<p class="quiet">{as_text(text)}</p>' for text in sheet.about_decisions)
    yield f'<p class="today">{as_text(sheet.objective.name)}: <b>{sheet.objective.figure}</b></p>'
    for pledge in sheet.pledges:
        yield f'<div class="pledge"><p><b>{as_text(pledge.sentence)}</b> {as_text(pledge.meaning)}</p>'
        yield f"<p>{as_text(pledge.bill)}</p></div>" if pledge.bill else "</div>"
    if sheet.rows:
        yield f"<h2>{words.THE_RANGES}</h2><p>{as_text(sheet.how_to_read)}</p>"
        yield from _table(sheet)
    if sheet.spans:
        yield from _picture(sheet)


def _table(sheet: Opening) -> Iterator[str]:
    """Each figure carries its header, which a phone shows beside it."""
    first, *middle, last = headers = [header.capitalize() for header in sheet.headers]
    head = "".join(f'<th scope="col"{_LEFT if each in (first, last) else _WHOLE}>{each}</th>' for each in headers)
    yield f'<table class="inputs"><thead><tr>{head}</tr></thead><tbody>'
    for row in sheet.rows:
        yield f'<tr><th scope="row"{_LEFT}>{cell_html(row.name)}</th>'
        cells = zip(middle, ("", _WHOLE, _WHOLE, ""), (row.today, row.joint, row.alone, row.effect), strict=True)
        yield from (f'<td data-header="{header}"{style}>{cell_html(cell)}</td>' for header, style, cell in cells)
        yield f'<td data-header="{last}"{_LEFT}>{"".join(f"<div>{as_text(each)}</div>" for each in row.past)}</td></tr>'
    yield "</tbody></table>"


def _picture(sheet: Opening) -> Iterator[str]:
    keys = [(JOINT_COLOUR, sheet.headers[2]), (ALONE_COLOUR, sheet.headers[3])]
    keys += [(_DASHES, words.GOES_ON)] * any(any(span.open) for span in sheet.spans)
    swatch = '<span><i style="display: inline-block; width: 1.5em; height: 0.7em; background: {}"></i> {}</span>'
    yield '<figure class="spans" style="max-width: 54rem; margin: 1em 0 0">'
    yield f'<p class="legend">{" ".join(swatch.format(*key) for key in keys)}</p>'
    for span in sheet.spans:
        yield f'<div class="span" style="{_LINE}"><span>{as_text(span.label)}</span>'
        yield f'<div style="position: relative; height: 1.7em">{"".join(_bars(span, sheet.extent))}</div></div>'
    place = "position: absolute; transform: translateX(-50%); white-space: nowrap; left"
    ticks = (
        f'<span style="{place}: {50 + 50 * tick:g}%">{f"{tick * sheet.extent:+g}%" if tick else words.TODAY}</span>'
        for tick in _TICKS
    )
    yield f'<div class="quiet" style="{_LINE}"><span>{words.PICTURE_AXIS}</span>'
    yield f'<div style="position: relative; height: 1.5em">{"".join(ticks)}</div></div></figure>'


def _bars(span: Span, extent: float) -> Iterator[str]:
    def box(left: str, width: str, inset: int, paint: str) -> str:
        sides = f"left: {left}; width: {width}; top: {inset}%; bottom: {inset}%"
        return f'<div style="position: absolute; {sides}; background: {paint}"></div>'

    joint, alone = ([50 + 50 * end / extent for end in ends] for ends in (span.joint, span.alone))
    yield from (box(f"{50 + 50 * tick:g}%", "1px", 0, "#dde1e6") for tick in _TICKS)
    for (lo, hi), inset, colour in ((alone, 14, ALONE_COLOUR), (joint, 32, JOINT_COLOUR)):
        yield box(f"{lo:.2f}%", f"{hi - lo:.2f}%", inset, colour)
    for goes_on, left in zip(span.open, (f"calc({alone[0]:.2f}% - 17px)", f"{alone[1]:.2f}%"), strict=True):
        if goes_on:
            yield box(left, "15px", 14, _DASHES)
    yield box("50%", "1px", 0, "#1b1f24")


def print_scale(sheet: Opening, captions: list[str]) -> float:
    """By how much to shrink the print so that it fits one sheet, from a generous count of its lines."""

    def lines(text: str, letters: int = _LETTERS) -> int:
        return -(-len(text) // letters)

    values = "".join(f"{each.name} = {each.figure}{' ' * 10}" for each in sheet.decisions)
    texts = [sheet.title, *sheet.warnings, values, *sheet.about_decisions, sheet.how_to_read, sheet.small_print]
    texts += [text for pledge in sheet.pledges for text in pledge]
    rows = (
        max(2, lines(str(row.name), _NAME_LETTERS), sum(lines(each, _PAST_LETTERS) for each in row.past))
        for row in sheet.rows
    )
    total = sum(map(lines, texts)) + sum(rows) + sum(lines(span.label, _NAME_LETTERS + 10) for span in sheet.spans)
    total += max((_CURVE_LINES + lines(each, _CAPTION_LETTERS) for each in captions), default=0)
    # Smaller letters also make longer lines, so the height falls faster than the size.
    return round(min(1.0, (_LINES / (_FIXED_LINES + total)) ** 0.8), 2)
