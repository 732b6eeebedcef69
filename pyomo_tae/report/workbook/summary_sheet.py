"""The first sheet of the workbook: the result, what drives it, how safe it is, and what binds."""

import math

from pyomo_tae.answers.findings.binding import binds
from pyomo_tae.answers.findings.drivers import Driver, drivers, leading
from pyomo_tae.answers.findings.families import about
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.advice import advice
from pyomo_tae.answers.wording.highlights import bounds_sentence, limits_sentence
from pyomo_tae.answers.wording.legends import GUARANTEED, HELD, ONE_SIDED, key, step_words
from pyomo_tae.answers.wording.notes import notes
from pyomo_tae.answers.wording.promises import promise_sentence
from pyomo_tae.answers.wording.subjects import group_of, kind_noun
from pyomo_tae.answers.wording.verdicts import headline, plain_qualifications, plain_warnings, verdicts
from pyomo_tae.answers.wording.voices import PLAIN, PYTHON, said
from pyomo_tae.model.components import Group
from pyomo_tae.report.tables import overview
from pyomo_tae.report.tables.cells import remarked, those
from pyomo_tae.report.tables.columns import Table, optional
from pyomo_tae.report.tables.tornado import FALL_COLOUR, RISE_COLOUR, Tornado, tornado
from pyomo_tae.report.workbook.sheets import Book, Style, Styles, write_column, write_text

_NAME, _CHART_DATA = "Summary", "Chart data"
_WIDTHS = (32, 17, 15, 14, 14, 14, 14, 30)
_LETTERS = sum(_WIDTHS)  # in a line of a paragraph, with a margin for wide letters
_HEADLINE_LETTERS = 24  # in the first column, in the headline's font
_PLAIN_FIGURES = (1, 1e15)  # between these, a figure is shown with commas and two decimals
_ROW_POINTS, _ROW_PIXELS = 15, 20
_COMPONENTS, _BARS, _BINDING, _LIMITS = 40, 10, 10, 5
_SHARES = ("Typical Room", "Least Room", "Tied or Held")
_KEY = {
    "Allowable": "Excel Solver's name for the increase and decrease one at a time.",
    "Joint": "the increase, decrease and ends all at once.",
    "Lower Limit, Upper Limit": "what stops the all-at-once range on that side.",
    "1E+30": "no limit. Cells hold 16 significant digits; what they show is rounded to the nearest.",
}


class SummarySheet:
    """Written from the top down. Its chart's figures go on a sheet of their own, which `finish` adds last."""

    def __init__(self, book: Book, styles: Styles, findings: Findings) -> None:
        self._book, self._styles, self._findings = book, styles, findings
        self._sheet, self._row = book.add_worksheet(_NAME), 0
        self._sheet.hide_gridlines(2)
        self._sheet.fit_to_pages(1, 0)
        for column, width in enumerate(_WIDTHS):
            self._sheet.set_column(column, column, width)

    def finish(self) -> None:
        self._result()
        self._drivers()
        self._safety()
        self._binding()
        self._notes()

    def _result(self) -> None:
        findings = self._findings
        self._line(f"Sensitivity report: {findings.model_name}", self._styles(bold=True, font_size=14), 24)
        self._paragraphs(plain_warnings(findings), bg_color="#FEF5E4")
        self._figure(headline(findings)[0], findings.optimum.objective, font_size=14, bold=True)
        if findings.allowed_loss is not None:
            self._figure("Allowed loss", findings.allowed_loss)

    def _drivers(self) -> None:
        findings, found = self._findings, drivers(self._findings)
        if not (top := leading(found, _COMPONENTS)):
            return
        self._heading(
            f"What drives it: {len(top)} of {len(found):,} components" if len(top) < len(found) else "What drives it"
        )
        columns: Table = {
            "Component": [each.component for each in top],
            "Data": [kind_noun(findings, each.kind) for each in top],
            "Count": [len(each.at) for each in top],
            "Effect": [each.effect for each in top],
            "Typical Room": optional([each.typical_room for each in top]),
            "Least Room": optional([each.least_room for each in top]),
            "Tied or Held": [each.tied_or_held for each in top],
            "Remarks": [_driver_remarks(findings, each) for each in top],
        }
        self._table(columns)
        if (chart := tornado(findings, _BARS)).swings:
            self._chart(chart)

    def _chart(self, found: Tornado) -> None:
        source, count = self._book.add_worksheet(_CHART_DATA), len(found.swings)
        source.set_column(0, 0, 45)
        source.set_column(1, 2, 14)
        columns: Table = {
            "Data": [str(remarked(each.label, ONE_SIDED, each.one_sided)) for each in found.swings],
            "Data rise": [each.effect for each in found.swings],
            "Data fall": [-each.effect for each in found.swings],
        }
        for column, (header, cells) in enumerate(columns.items()):
            write_column(source, self._styles, (0, column), header, cells)
        chart = self._book.add_chart({"type": "bar"})
        for column, colour in ((1, RISE_COLOUR), (2, FALL_COLOUR)):
            series = {"name": [_CHART_DATA, 0, column], "fill": {"color": colour}, "overlap": 100, "gap": 50}
            ranges = {"categories": [_CHART_DATA, 1, 0, count, 0], "values": [_CHART_DATA, 1, column, count, column]}
            chart.add_series(series | ranges)
        title = f"Change in the objective from {step_words(self._findings, 'move')}"
        chart.set_title({"name": title, "name_font": {"size": 11}})
        chart.set_y_axis({"reverse": True, "label_position": "low", "major_tick_mark": "none"})
        grid = {"visible": True, "line": {"color": "#DDE1E6"}}
        chart.set_x_axis({"num_format": "General", "label_position": "high", "major_gridlines": grid})
        chart.set_legend({"position": "bottom"})
        rows = 6 + 3 * count // 2
        chart.set_size({"width": 820, "height": rows * _ROW_PIXELS})
        self._sheet.insert_chart(self._row + 1, 0, chart, {"description": title})
        self._row += rows + 1

    def _safety(self) -> None:
        findings = self._findings
        self._heading("How safe it is")
        qualified = said(promise_sentence(findings, PLAIN), plain_qualifications(findings))
        self._paragraphs([*verdicts(findings, PLAIN), qualified])

    def _binding(self) -> None:
        findings, found = self._findings, binds(self._findings, _BINDING)
        listing = overview.binding_listing(findings, found)
        sentences = [bounds_sentence(findings, PLAIN), limits_sentence(findings, _LIMITS)]
        if found.total or any(sentences):
            self._heading(listing.heading)
        if found.total:
            columns: Table = {
                "Name": [line.name for line in listing.lines],
                "Use": [each.use for each in found.dearest],
                "Shadow Price": [each.price for each in found.dearest],
                "Binding in Its Component": list(map(overview.in_family, found.dearest)),
                "Remarks": [_remarks(each.group, (ONE_SIDED, each.one_sided)) for each in found.dearest],
            }
            self._table(columns)
        self._paragraphs(sentences)

    def _notes(self) -> None:
        findings, found = self._findings, advice(self._findings, PYTHON)
        self._heading("Key")
        self._paragraphs([f"{term}: {text}" for term, text in (key(findings) | _KEY).items()])
        self._heading("Notes for the modeller")
        call = f"{found.lead} {found.call.python()}" if found and found.call else ""
        self._paragraphs([call, *notes(findings), f"The method is {findings.method.name}."])

    def _line(self, text: str, style: Style, height: float) -> None:
        self._sheet.merge_range(self._row, 0, self._row, len(_WIDTHS) - 1, "", style)
        write_text(self._sheet, self._row, 0, text, style)
        self._sheet.set_row(self._row, height)
        self._row += 1

    def _heading(self, text: str) -> None:
        self._row += 1
        self._line(text, self._styles(bold=True, font_size=12), 20)

    def _paragraphs(self, texts: list[str], **properties: object) -> None:
        style = self._styles(text_wrap=True, valign="top", **properties)
        for text in filter(None, texts):
            self._line(text, style, _ROW_POINTS * (1 + len(text) // _LETTERS))

    def _figure(self, name: str, value: float, **properties: object) -> None:
        write_text(self._sheet, self._row, 0, name, self._styles(text_wrap=True, **properties))
        least, most = _PLAIN_FIGURES
        style = self._styles(num_format="#,##0.00" if least <= abs(value) < most else "General", **properties)
        self._sheet.merge_range(self._row, 1, self._row, 2, "", style)
        self._sheet.write_number(self._row, 1, value, style)
        self._sheet.set_row(self._row, 1.5 * _ROW_POINTS * (1 + len(name) // _HEADLINE_LETTERS))
        self._row += 1

    def _table(self, columns: Table) -> None:
        for column, (header, cells) in enumerate(columns.items()):
            write_column(self._sheet, self._styles, (self._row, column), header, cells, shares=header in _SHARES)
        names = next(iter(columns.values()))
        for row, name in enumerate(names, self._row + 1):
            if len(name) > _WIDTHS[0]:  # on more lines, so that the next cell does not cut it
                write_text(self._sheet, row, 0, name, self._styles(text_wrap=True))
                self._sheet.set_row(row, _ROW_POINTS * (1 + len(name) // _WIDTHS[0]))
        self._sheet.set_row(self._row, 2 * _ROW_POINTS)
        self._row += 1 + len(names)


def _driver_remarks(findings: Findings, driver: Driver) -> str:
    without_room = "fixed" if driver.idle else HELD, math.isnan(driver.least_room)
    group = group_of(findings, driver.at[0])
    return _remarks(group, without_room, (ONE_SIDED, driver.one_sided), (GUARANTEED, not driver.exact))


def _remarks(group: Group, *cases: tuple[str, bool]) -> str:
    return "; ".join(filter(None, [*those(*cases), about(group)]))
