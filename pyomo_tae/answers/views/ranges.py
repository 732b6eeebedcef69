"""`Range`: one datum of a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views.lookups import SomeValues
from pyomo_tae.answers.wording.reasons import reason
from pyomo_tae.errors import OptionError
from pyomo_tae.model.types import Member, Variable
from pyomo_tae.vary.kinds import FACTOR, INPUT, KIND_NAMES


@dataclass(frozen=True, eq=False, repr=False)
class Range:
    """The ranges of one datum. All ends are absolute values, in the model's own sense."""

    _findings: Findings
    _at: int

    @property
    def component(self) -> Member | None:
        """The variable, constraint or Param that the datum belongs to; None for a factor or an input."""
        return self._findings.names.component(self._at)

    @property
    def variable(self) -> Variable | None:
        """For a coefficient, the variable that it multiplies in the constraint `component`; otherwise None."""
        return self._findings.names.variable(self._at)

    @property
    def name(self) -> str:
        """The component's name at the time of the analysis, or else the datum's own. A coefficient's is "x in con"."""
        return self._findings.names.name(self._at)

    @property
    def kind(self) -> str:
        """``"cost"``, ``"rhs"``, ``"lb"``, ``"ub"``, ``"param"``, ``"coefficient"``, ``"input"`` or ``"factor"``."""
        return KIND_NAMES[self._findings.data.kind[self._at]]

    @property
    def value(self) -> float:
        """Today's value; 1 for a factor."""
        return float(self._findings.data.value[self._at])

    @property
    def scale(self) -> float:
        """The unit in which this datum shares the room with the others, and of which percentages are."""
        return float(self._findings.data.scale[self._at])

    @property
    def held(self) -> bool:
        """Whether the scale is 0, so that the datum stays at its value while the others move."""
        return self.scale == 0

    @property
    def exact(self) -> bool:
        """Whether `lo` and `hi` come from the true region. If not they are safe, but perhaps too narrow."""
        return bool(self._findings.ranging.exact[self._at])

    @property
    def alone_exact(self) -> bool:
        """The same for `alone_lo` and `alone_hi`."""
        return bool(self._findings.ranging.exact_alone[self._at])

    @property
    def lo(self) -> float:
        """The lower end while all the varied data move within their ranges."""
        return float(self._findings.joint[0, self._at])

    @property
    def hi(self) -> float:
        """The upper end while all the varied data move within their ranges."""
        return float(self._findings.joint[1, self._at])

    @property
    def alone_lo(self) -> float:
        """The lower end while nothing else moves."""
        return float(self._findings.alone[0, self._at])

    @property
    def alone_hi(self) -> float:
        """The upper end while nothing else moves."""
        return float(self._findings.alone[1, self._at])

    @property
    def marginal(self) -> float:
        """d objective / d value: a shadow price, or for a cost the variable's value. A held input may have NaN."""
        return float(self._findings.marginal[self._at])

    @property
    def one_sided(self) -> bool:
        """Whether a tie may make the marginal hold in one direction only; see `Result.slopes`."""
        return bool(self._findings.one_sided[self._at])

    @property
    def lo_limit(self) -> Member | None:
        """The component that enters the basis or reaches a bound past ``lo``, or at which a proof ends."""
        return self._limit(self._findings.ranging.joint.limit[0, self._at])

    @property
    def hi_limit(self) -> Member | None:
        """The component that enters the basis or reaches a bound past ``hi``, or at which a proof ends."""
        return self._limit(self._findings.ranging.joint.limit[1, self._at])

    @property
    def alone_lo_limit(self) -> Member | None:
        """The same past ``alone_lo``."""
        return self._limit(self._findings.ranging.alone.limit[0, self._at])

    @property
    def alone_hi_limit(self) -> Member | None:
        """The same past ``alone_hi``."""
        return self._limit(self._findings.ranging.alone.limit[1, self._at])

    @property
    def lo_reason(self) -> str:
        """In words, why the range ends at ``lo``; empty if it does not end."""
        return reason(self._findings, 0, self._at)

    @property
    def hi_reason(self) -> str:
        """In words, why the range ends at ``hi``; empty if it does not end."""
        return reason(self._findings, 1, self._at)

    @property
    def alone_lo_rival(self) -> Mapping[Variable, float] | None:
        """With ``keep``, what to do instead just below `alone_lo`: each kept variable that changes, with its value.

        None if the loss does not set that end.
        """
        return self._rival(0)

    @property
    def alone_hi_rival(self) -> Mapping[Variable, float] | None:
        """The same just above `alone_hi`."""
        return self._rival(1)

    def _rival(self, side: int) -> Mapping[Variable, float] | None:
        kept, limit = self._findings.kept, int(self._findings.ranging.alone.limit[side, self._at])
        if kept is None or limit not in kept.survival.rivals:
            return None
        return SomeValues(self._findings, *kept.changes(kept.survival.rivals[limit]), "better value")

    def _limit(self, limit: int) -> Member | None:
        entity = self._findings.limit_entity(limit)
        return None if entity is None else self._findings.labels.components[entity]

    def _datum(self) -> tuple[Any, ...]:
        if self._findings.data.kind[self._at] == FACTOR:
            return self._findings.data.factor(self._at).key, self.kind
        if self._findings.data.kind[self._at] == INPUT:
            return self.name, self.kind
        # By identity, because == on Pyomo components builds an expression.
        return id(self.component), id(self.variable), self.kind

    def _key(self) -> tuple[Any, ...]:
        numbers = (self.value, self.scale, self.lo, self.hi, self.alone_lo, self.alone_hi, self.marginal)
        return *self._datum(), *numbers

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Range) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._datum())

    def __repr__(self) -> str:
        fields = ("value", "lo", "hi", "alone_lo", "alone_hi", "marginal")
        numbers = ", ".join(f"{field}={getattr(self, field):.12g}" for field in fields)
        return f"Range({self.kind} of {self.name!r}, {numbers})"


def position(findings: Findings, given: Any, function: str) -> int:
    """Where a range stands among the findings, which must be its own."""
    if not isinstance(given, Range):
        shown = f"'{given.name}'" if hasattr(given, "ctype") else repr(given)
        raise OptionError(
            f"{function} was given {shown}, which is not a Range. Look the datum up in the result first, "
            "as in result.cost[model.x] or result.rhs[model.capacity]."
        )
    if given._findings is not findings:
        raise OptionError(
            f"The range of '{given.name}' comes from another result. Pass {function} this result's own ranges."
        )
    return given._at
