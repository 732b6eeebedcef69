"""Why a Param or a fixed variable cannot vary: an error if the user named it, and else a note."""

from dataclasses import dataclass

from pyomo_tae.errors import SelectionError
from pyomo_tae.model.components import group_of
from pyomo_tae.model.types import Member

# Whole clauses, for the ``{why}`` of that error and of that note.
NOT_FINITE = "it does not hold a finite number"
AN_INTEGER = "it is an integer variable"
NOT_AFFINE = "it enters {place} non-affinely"
IN_THE_MATRIX = "it multiplies the variable {partner} in {place}, so it varies only if you name it"
IN_A_PRODUCT = "it is multiplied by {partner} in {place}, which is not affine while both vary"

_CANNOT_VARY = "'{name}' cannot vary: {why}. {remedy}"


@dataclass(frozen=True)
class Obstacle:
    """One of those clauses, and the components for its blanks."""

    text: str
    place: Member | None = None
    partner: Member | None = None
    remedy: str = ""

    def __str__(self) -> str:
        blanks = {"place": self.place, "partner": self.partner}
        return self.text.format_map({blank: f"'{each.name}'" for blank, each in blanks.items() if each is not None})

    def error(self, member: Member) -> SelectionError:
        return SelectionError(_CANNOT_VARY.format(name=member.name, why=self, remedy=self.remedy))


@dataclass(frozen=True)
class LeftOut:
    """The members of one component that `Params` passed over for one reason, and the first of them."""

    group: str
    count: int
    name: str
    why: str


def grouped(obstacles: list[tuple[Member, Obstacle]]) -> list[LeftOut]:
    groups: dict[tuple[int, str], list[tuple[Member, Obstacle]]] = {}
    for member, obstacle in obstacles:
        groups.setdefault((id(group_of(member)), obstacle.text), []).append((member, obstacle))
    firsts = ((len(group), *group[0]) for group in groups.values())
    return [LeftOut(group_of(member).name, count, member.name, str(why)) for count, member, why in firsts]
