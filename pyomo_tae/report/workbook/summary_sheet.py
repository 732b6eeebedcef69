"""The workbook's summary: the result, what drives it, how safe it is, and what binds."""

import math

from pyomo_tae.answers.findings.binding import binds
from pyomo_tae.answers.findings.drivers import Driver, drivers, leading
from pyomo_tae.answers.findings.families import about
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import charts, headings
from pyomo_tae.answers.wording.advice import advice
from pyomo_tae.answers.wording.highlights import bounds_sentence, limits_sentence
from pyomo_tae.answers.wording.legends import FIXED, GUARANTEED, HELD, KEY_OF_THE_WORKBOOK, ONE_SIDED, key, method_note
from pyomo_tae.answers.wording.notes import notes
from pyomo_tae.answers.wording.promises import promise_sentence
from pyomo_tae.answers.wording.subjects import group_of, kind_noun
from pyomo_tae.answers.wording.verdicts import headline, plain_qualifications, plain_warnings, verdicts
from pyomo_tae.answers.wording.voices import PLAIN, PYTHON, said
from pyomo_tae.model.components import Group
from pyomo_tae.report.tables import overview
from pyomo_tae.report.tables.cells import may_be_wider, remarked, those
from pyomo_tae.report.tables.columns import Table, optional
from pyomo_tae.report.tables.tornado import FALL_COLOUR, RISE_COLOUR, Tornado, tornado
from pyomo_tae.report.workbook.flowing import ROW_POINTS, ChartData, FlowingSheet
from pyomo_tae.report.workbook.sheets import Book, Styles, write_column, write_text

_WIDTHS = (32, 17, 15, 14, 14, 14, 14, 30)
_COMPONENTS, _BARS, _BINDING, _LIMITS = 40, 10, 10, 5
_SHARES = ("Typical Room", "Least Room", "Tied or Held")


class SummarySheet(FlowingSheet):
    def __init__(self, book: Book, styles: Styles, findings: Findings) -> None:
        super().__init__(book, styles, "Summary", _WIDTHS)
        self._findings = findings
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def finish(self, source: ChartData) -> None:
        self._result()
        self._drivers(source)
        self._safety()
        self._binding()
        self._notes()

    def _result(self) -> None:
        findings = self._findings
        self._title(headings.TITLE.format(model=findings.model_name))
        self._paragraphs(plain_warnings(findings), bg_color="#FEF5E4")
        self._figure(headline(findings)[0], findings.optimum.objective, font_size=14, bold=True)
        if findings.allowed_loss is not None:
            self._figure(headings.ALLOWED_LOSS, findings.allowed_loss)

    def _drivers(self, source: ChartData) -> None:
        findings, found = self._findings, drivers(self._findings)
        if not (top := leading(found, _COMPONENTS)):
            return
        self._heading(headings.with_a_part(headings.DRIVERS, headings.some_components(len(top), len(found))))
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
            self._chart(chart, source)

    def _chart(self, found: Tornado, source: ChartData) -> None:
        columns: Table = {
            "Data": [str(remarked(each.label, ONE_SIDED, each.one_sided)) for each in found.swings],
            charts.DATA_RISE.capitalize(): [each.effect for each in found.swings],
            charts.DATA_FALL.capitalize(): [-each.effect for each in found.swings],
        }
        chart = self._book.add_chart({"type": "bar"})
        for series, colour in zip(source.series(list(columns.items())), (RISE_COLOUR, FALL_COLOUR), strict=True):
            chart.add_series(series | {"fill": {"color": colour}, "overlap": 100, "gap": 50})
        chart.set_legend({"position": "bottom"})
        title = charts.effects_axis(self._findings)
        self._bar_chart(chart, title, {"num_format": "General"}, rows=6 + 3 * len(found.swings) // 2)

    def _safety(self) -> None:
        findings = self._findings
        self._heading(headings.SAFETY)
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
        self._heading(headings.KEY)
        self._paragraphs([f"{term}: {text}" for term, text in (key(findings) | KEY_OF_THE_WORKBOOK).items()])
        self._heading(headings.NOTES_FOR_THE_MODELLER)
        call = f"{found.lead} {found.call.python()}" if found and found.call else ""
        self._paragraphs([call, *notes(findings), method_note(findings)])

    def _table(self, columns: Table) -> None:
        for column, (header, cells) in enumerate(columns.items()):
            write_column(self.sheet, self._styles, (self._row, column), header, cells, shares=header in _SHARES)
        names = next(iter(columns.values()))
        for row, name in enumerate(names, self._row + 1):
            if len(name) > _WIDTHS[0]:  # on more lines, so that the next cell does not cut it
                write_text(self.sheet, row, 0, name, self._styles(text_wrap=True))
                self.sheet.set_row(row, ROW_POINTS * (1 + len(name) // _WIDTHS[0]))
        self.sheet.set_row(self._row, 2 * ROW_POINTS)
        self._row += 1 + len(names)


def _driver_remarks(findings: Findings, driver: Driver) -> str:
    without_room = FIXED if driver.idle else HELD, math.isnan(driver.least_room)
    group = group_of(findings, driver.at[0])
    wider = GUARANTEED, may_be_wider(driver.exact, [driver.least_room])
    return _remarks(group, without_room, (ONE_SIDED, driver.one_sided), wider)


def _remarks(group: Group, *cases: tuple[str, object]) -> str:
    return "; ".join(filter(None, [*those(*cases), about(group)]))
