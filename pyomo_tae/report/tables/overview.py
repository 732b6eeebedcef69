"""What drives the result and what binds, as the short tables that every report shares."""

import math
from typing import NamedTuple

from pyomo_tae.answers.findings.binding import Binding, Binds
from pyomo_tae.answers.findings.drivers import Driver, drivers, leading
from pyomo_tae.answers.findings.families import about, family_name
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording import headings
from pyomo_tae.answers.wording.highlights import binding_name, binding_sentence
from pyomo_tae.answers.wording.legends import FIXED, GUARANTEED, HELD, ONE_SIDED
from pyomo_tae.answers.wording.subjects import group_of, kind_noun
from pyomo_tae.common.words import percent, printable, rounded, signed, value_and_ends
from pyomo_tae.report.tables.cells import Cell, may_be_wider, remarked

FEW_DATA = 12  # so many are shown in full, and need no table that sums them up


class Line(NamedTuple):
    name: str
    about: str  # the doc and the units
    cells: list[Cell]
    family: str = ""  # what the description is of


class Listing(NamedTuple):
    """The first header is that of the names. So many columns after them hold ``words``, and the rest figures."""

    title: str
    headers: tuple[str, ...]
    lines: list[Line]
    words: int = 0
    part: str = ""  # which lines these are, if they are not all

    @property
    def heading(self) -> str:
        return headings.with_a_part(self.title, self.part)


def driver_listing(findings: Findings, most: int) -> Listing:
    found = drivers(findings)
    lines = [_driver_line(findings, each) for each in leading(found, most)]
    headers = ("component", "data", "count", "effect", "typical room", "least room", "tied or held")
    return Listing(headings.DRIVERS, headers, lines, words=1, part=headings.some_components(len(lines), len(found)))


def _driver_line(findings: Findings, driver: Driver) -> Line:
    cells = [
        Cell(kind_noun(findings, driver.kind)),
        Cell(f"{len(driver.at):,}"),
        remarked(signed(driver.effect), ONE_SIDED, driver.one_sided),
        *(_room(driver, room) for room in (driver.typical_room, driver.least_room)),
        Cell(_share(driver.tied_or_held)),
    ]
    return Line(
        printable(driver.component),
        printable(about(group_of(findings, driver.at[0]))),
        cells,
        printable(driver.component),
    )


def _room(driver: Driver, room: float) -> Cell:
    if math.isnan(room):
        return Cell(FIXED if driver.idle else HELD)
    return remarked(percent(room), GUARANTEED, bool(may_be_wider(driver.exact, [room])))


def _share(share: float) -> str:
    """In whole percent, but none and all only where that is so."""
    text = f"{share:.0%}"
    return text if share in (0, 1) else {"0%": "<1%", "100%": ">99%"}.get(text, text)


def binding_listing(findings: Findings, found: Binds) -> Listing:
    lines = [
        Line(
            binding_name(findings, each),
            printable(about(each.group)),
            [Cell(_use(each)), _price(each)],
            printable(family_name(each.group)),
        )
        for each in found.dearest
    ]
    headers: tuple[str, ...] = ("name", "use", "shadow price")
    if any(each.in_family[1] > 1 for each in found.dearest):
        headers += ("binding in its component",)
        for line, each in zip(lines, found.dearest, strict=True):
            line.cells.append(Cell(in_family(each)))
    return Listing(headings.BINDING, headers, lines, part=headings.some_that_bind(len(lines), found.total))


def in_family(binding: Binding) -> str:
    count, size = binding.in_family
    return f"{count:,} of {size:,}" if size > 1 else ""


def binding_in_brief(findings: Findings, found: Binds) -> str | None:
    """Where every one that binds has its figures in the tables of ranges, it is enough to name them; otherwise None."""
    data = findings.data
    if not found.total:
        return ""
    if len(data.kind) > FEW_DATA or len(found.dearest) < found.total:
        return None
    if not {each.entity for each in found.dearest} <= set(data.owner[data.is_bound].tolist()):
        return None
    return binding_sentence(findings, found)


def _use(binding: Binding) -> str:
    return value_and_ends(binding.use)[0]


def _price(binding: Binding) -> Cell:
    return remarked(rounded(binding.price), ONE_SIDED, binding.one_sided)
