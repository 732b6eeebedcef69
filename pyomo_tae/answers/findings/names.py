"""What each datum is called, and what it belongs to."""

from dataclasses import dataclass

from pyomo_tae.answers.findings.families import FactorGroup
from pyomo_tae.common.words import listing
from pyomo_tae.model.components import Group, Labels
from pyomo_tae.model.types import Index, Member, Variable
from pyomo_tae.vary.data import Data
from pyomo_tae.vary.kinds import FACTOR, INPUT
from pyomo_tae.vary.parts import NOBODY


@dataclass(frozen=True, eq=False)
class Names:
    """Each method takes a datum's position. A coefficient belongs to its constraint, a factor or input to nothing."""

    data: Data
    labels: Labels

    def name(self, at: int) -> str:
        if self.data.kind[at] == FACTOR:
            return self.data.factor(at).name
        if self.data.kind[at] == INPUT:
            return self.data.input(at).name
        name, variable = self.labels.name(self.data.owner[at]), self.variable_name(at)
        return name if variable is None else f"{variable} in {name}"

    def listing(self, chosen: list[int], most: int) -> str:
        return listing([self.name(at) for at in chosen[:most]], len(chosen))

    def group(self, at: int) -> Group:
        """A factor or an input is a group of its own."""
        if self.data.owner[at] != NOBODY:
            return self.labels.group(self.data.owner[at])
        return FactorGroup(self.name(at), None, None, indexed=False, kernel=False)

    def index(self, at: int) -> Index:
        return None if self.data.owner[at] == NOBODY else self.labels.index(self.data.owner[at])

    def component(self, at: int) -> Member | None:
        return None if self.data.owner[at] == NOBODY else self.labels.components[self.data.owner[at]]

    def variable(self, at: int) -> Variable | None:
        return None if self.data.partner[at] == NOBODY else self.labels.components[self.data.partner[at]]

    def variable_name(self, at: int) -> str | None:
        return None if self.data.partner[at] == NOBODY else self.labels.name(self.data.partner[at])
