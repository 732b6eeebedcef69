"""The report as plain text, 100 columns wide."""

from collections.abc import Iterator
from typing import NamedTuple

from rich.cells import cell_len

from pyomo_tae.answers.findings.binding import binds
from pyomo_tae.answers.findings.effects import largest_first
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import headings
from pyomo_tae.answers.wording.advice import advice
from pyomo_tae.answers.wording.decision import FOR_THE_MODELLER
from pyomo_tae.answers.wording.highlights import bounds_sentence, effect_sentence, limits_sentence
from pyomo_tae.answers.wording.legends import footnotes, legend
from pyomo_tae.answers.wording.notes import notes
from pyomo_tae.answers.wording.verdicts import answer, exact_coefficients, headline
from pyomo_tae.answers.wording.voices import COMMAND_LINE, PYTHON, Voice, said
from pyomo_tae.common.words import AT_VALUE, WIDTH
from pyomo_tae.report.tables import overview
from pyomo_tae.report.tables.cells import Cell
from pyomo_tae.report.tables.decision import opening
from pyomo_tae.report.tables.overview import FEW_DATA, Listing
from pyomo_tae.report.tables.sections import sections
from pyomo_tae.report.text import decision, grid
from pyomo_tae.report.text.grid import INDENT, Column, Layout, wrapped
from pyomo_tae.report.text.ranges import ranges_table

_BINDING = 4
_FILE_WIDTH = 150  # so that the limits of thousands of rows seldom need numbers


class _Extent(NamedTuple):
    """How much is shown of a model that has more than a few data, and how wide a table may be."""

    rows: int
    components: int
    width: int
    in_full: bool = False


def render(findings: Findings, voice: Voice = PYTHON) -> str:
    """Short, however large the model is."""
    return _Report(findings, voice, _Extent(rows=6, components=10, width=WIDTH)).text()


def render_in_full(findings: Findings) -> str:
    everything = len(findings.data.kind)
    return _Report(findings, PYTHON, _Extent(everything, everything, _FILE_WIDTH, in_full=True)).text()


class _Report:
    """Keeps what it has shown, since only those marks need footnotes and no description is needed twice."""

    def __init__(self, findings: Findings, voice: Voice, extent: _Extent) -> None:
        self._findings, self._voice, self._extent = findings, voice, extent
        self._cells: list[Cell] = []
        self._described: set[tuple[str, str]] = set()
        self._cut = False

    def text(self) -> str:
        top = wrapped("{}: {}.".format(*headline(self._findings)))
        if len(self._findings.data.kind) <= FEW_DATA:
            blocks = [[*top, *wrapped(effect_sentence(self._findings)), *self._safety()], self._binding()]
        else:
            drivers = self._listing(overview.driver_listing(self._findings, self._extent.components))
            blocks = [top, drivers, [headings.SAFETY, *self._safety()], self._binding()]
        blocks += [*self._ranges(), self._footer(), self._notes()]
        if sheet := opening(self._findings, self._extent.in_full):
            blocks = [*decision.blocks(sheet), [f"{FOR_THE_MODELLER} ".ljust(WIDTH, "-")], *blocks]
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def _safety(self) -> list[str]:
        findings, voice = self._findings, self._voice
        lines = [line for paragraph in answer(findings, voice) for line in wrapped(paragraph)]
        if found := advice(findings, voice):
            lines += wrapped(said(found.meaning, found.lead))
            if found.call:
                lines += wrapped(
                    found.call.flags() if voice is COMMAND_LINE else found.call.python(), INDENT, 2 * INDENT
                )
        return lines + wrapped(exact_coefficients(findings, voice))

    def _binding(self) -> list[str]:
        findings, found = self._findings, binds(self._findings, _BINDING)
        named = overview.binding_in_brief(findings, found)
        lines = self._listing(overview.binding_listing(findings, found)) if named is None else wrapped(named)
        sentences = bounds_sentence(findings, self._voice), limits_sentence(findings)
        return lines + [line for sentence in sentences for line in wrapped(sentence)]

    def _listing(self, listing: Listing) -> list[str]:
        if not listing.lines:
            return []
        by_column = list(zip(*(line.cells for line in listing.lines), strict=True))
        self._cells += [cell for column in by_column for cell in column]
        columns = [
            (Column.of_words if k < listing.words else Column.of_figures)(header, cells)
            for k, (header, cells) in enumerate(zip(listing.headers[1:], by_column, strict=True))
        ]
        names = [listing.headers[0], *(line.name for line in listing.lines)]
        layout = Layout(self._extent.width)
        width = grid.name_width(names, layout.width - layout.span(columns))
        room = layout.width - width - layout.span(columns) - len(layout.gap)
        abouts = {k: line.about for k, line in enumerate(listing.lines, 1) if self._is_new(line.family, line.about)}
        # The descriptions stand beside their rows if all fit there, and else below the table.
        beside = abouts if all(cell_len(text) <= room for text in abouts.values()) else {}
        below = [f"{listing.lines[k - 1].family}: {text}" for k, text in abouts.items() if k not in beside]
        rows = (layout.row(k, name, width, columns, beside.get(k, "")) for k, name in enumerate(names))
        return [listing.heading, *(line for row in rows for line in row), *grid.packed(below)]

    def _is_new(self, family: str, about: str) -> bool:
        new = bool(about) and (family, about) not in self._described
        self._described.add((family, about))
        return new

    def _ranges(self) -> Iterator[list[str]]:
        for section in sections(self._findings):
            at = largest_first(self._findings, section.at)[: None if len(section.at) <= FEW_DATA else self._extent.rows]
            table = ranges_table(self._findings, section, at, self._extent.width)
            self._cut |= len(at) < len(section.at)
            self._cells += table.cells
            yield table.lines + grid.packed([": ".join(each) for each in table.abouts if self._is_new(*each)])

    def _footer(self) -> list[str]:
        used = {
            part for cell in self._cells if cell.remarks or cell.text == AT_VALUE for part in (cell.text, *cell.remarks)
        }
        texts = [text for mark, text in footnotes(self._findings, self._voice).items() if mark in used]
        texts = [legend(self._findings, self._voice), *texts, self._voice.to_get_all_rows if self._cut else ""]
        return [line for text in texts for line in wrapped(text)] if self._cells else []

    def _notes(self) -> list[str]:
        lines = [line for note in notes(self._findings, self._voice) for line in wrapped(note, "- ", "  ")]
        return [headings.NOTES, *lines] if lines else []
