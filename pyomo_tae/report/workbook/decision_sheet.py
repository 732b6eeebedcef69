"""The decision report as the first sheet of a workbook. It prints on one page."""

from pyomo_tae.answers.wording import decision as words
from pyomo_tae.report.tables.bars import ALONE_COLOUR, JOINT_COLOUR
from pyomo_tae.report.tables.columns import Entry
from pyomo_tae.report.tables.decision import Opening
from pyomo_tae.report.workbook.flowing import ROW_POINTS, ChartData, FlowingSheet
from pyomo_tae.report.workbook.sheets import BLUE, GREY, Book, Styles, write_text

_WIDTHS = (16, 9, 19, 19, 11, 36)
_PER_LETTER = 1.05  # of a column's width: room for wide letters, and for words that wrap early


class DecisionSheet(FlowingSheet):
    """Its ranges are text, rounded inward as on the page. The sheets of the ranges have them as numbers."""

    def __init__(self, book: Book, styles: Styles, report: Opening) -> None:
        super().__init__(book, styles, "Decision", _WIDTHS)
        self._report = report
        self.sheet.fit_to_pages(1, 1)

    def finish(self, source: ChartData) -> None:
        report = self._report
        self._title(report.title)
        self._paragraphs(report.warnings, bg_color="#FEF5E4")
        self._heading(report.heading)
        self._decisions()
        self._paragraphs(report.about_decisions)
        self._figure(report.objective.name, report.objective.value, span=3, font_size=12, bold=True)
        for pledge in report.pledges:
            self._paragraphs([pledge.sentence], bg_color="#EEF4FB", bold=True)
            self._paragraphs([pledge.meaning, pledge.bill], bg_color="#EEF4FB")
        if report.rows:
            self._heading(words.THE_RANGES)
            self._paragraphs([report.how_to_read])
            self._inputs()
            self._picture(source)
            self._paragraphs([report.small_print], font_color="#525A66")

    def _decisions(self) -> None:
        for each in self._report.decisions:
            self._figure(each.name, each.value, span=3, bold=bool(each.value), num_format="General")

    def _inputs(self) -> None:
        for column, header in enumerate(self._report.headers):
            style = self._styles(bold=True, bottom=1, bg_color=BLUE if column == 2 else GREY)
            write_text(self.sheet, self._row, column, header.capitalize(), style)
        self._row += 1
        style = self._styles(text_wrap=True, valign="top", bottom=1, bottom_color="#DDE1E6")
        for row in self._report.rows:
            cells = [[cell.text, *cell.remarks] for cell in (row.name, row.today, row.joint, row.alone, row.effect)]
            heights = []
            for column, (lines, width) in enumerate(zip([*cells, row.past], _WIDTHS, strict=True)):
                self.sheet.write_string(self._row, column, "\n".join(lines) + " ", style)  # the space: see `write_text`
                heights.append(sum(1 + int(_PER_LETTER * len(line)) // width for line in lines))
            self.sheet.set_row(self._row, ROW_POINTS * max(heights) + 3)
            self._row += 1

    def _picture(self, source: ChartData) -> None:
        """On each side of today, the range alone is stacked on the range with all moving."""
        report, spans = self._report, self._report.spans
        if not spans:
            return
        columns: list[tuple[str, list[Entry]]] = [
            ("Input", [words.GOES_ON_AT[span.open[0], span.open[1]].format(name=span.label) for span in spans])
        ]
        for side in (0, 1):
            columns.append((report.headers[2], [span.joint[side] / 100 for span in spans]))
            columns.append((report.headers[3], [(span.alone[side] - span.joint[side]) / 100 for span in spans]))
        chart = self._book.add_chart({"type": "bar", "subtype": "stacked"})
        for series, colour in zip(source.series(columns), (JOINT_COLOUR, ALONE_COLOUR) * 2, strict=True):
            chart.add_series(series | {"fill": {"color": colour}, "gap": 60})
        extent = report.extent / 100
        axis = {
            "min": -extent,
            "max": extent,
            "major_unit": extent / 2,
            "num_format": '+0.0%;-0.0%;"today"' if report.extent % 2 else '+0%;-0%;"today"',
        }
        chart.set_legend({"position": "bottom", "delete_series": [2, 3]})
        self._bar_chart(chart, words.PICTURE_AXIS, axis, rows=6 + len(spans))
