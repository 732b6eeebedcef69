"""The compact summary that a notebook shows. It needs none of the report extra."""

from html import escape

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.notes import notes
from pyomo_tae.answers.verdicts import answer
from pyomo_tae.common.words import printable
from pyomo_tae.report.summary import subtitle
from pyomo_tae.report.table import Section, sections, shown, table, tightest_first

_ROWS = 5
_LEFT = ' style="text-align: left"'


def summary_html(findings: Findings) -> str:
    parts = [f"<p><b>{_text(sentence)}</b></p>" for sentence in answer(findings)]
    parts.append(f"<p>{_text(subtitle(findings))}</p>")
    parts += [_table(findings, section) for section in sections(findings)]
    if listed := list(notes(findings)):
        items = "".join(f"<li>{_text(note)}</li>" for note in listed)
        parts.append(f"<details><summary>Notes ({len(listed)})</summary><ul>{items}</ul></details>")
    parts.append("<p>For all rows: <code>result.to_frame()</code></p>")
    # The classes keep MathJax from typesetting a name such as $x$.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _text(text: str) -> str:
    return escape(printable(text)).replace("$", "<span>$</span>")


def _table(findings: Findings, section: Section) -> str:
    cells = {
        name: [f"{text} ({remark})" if remark else text for text, remark in column]
        for name, column in shown(table(findings, tightest_first(findings, section.at)[:_ROWS])).items()
    }
    rows = [
        f"<tr><td{_LEFT}>{_text(cells['label'][row])}</td><td>{cells['value'][row]}</td>"
        f"<td>{cells['lo'][row]} to {cells['hi'][row]}</td><td>{cells['room'][row]}</td>"
        f"<td>{cells['alone_lo'][row]} to {cells['alone_hi'][row]}</td><td>{cells['marginal'][row]}</td></tr>"
        for row in range(len(cells["label"]))
    ]
    headers = "".join(
        f"<th>{text}</th>" for text in ("value", "all at once", "room", "one at a time", section.marginal)
    )
    head = f"<tr><th{_LEFT}>{section.heading(_ROWS)}</th>{headers}</tr>"
    return f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"
