"""The loss that the ranges may allow."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pyomo_tae.common.words import rounded
from pyomo_tae.errors import OptionError


@dataclass(frozen=True)
class Gap:
    """The options of `analyze`, checked. The ``size`` is a share of the objective, or an amount in its units."""

    size: float
    relative: bool
    exact: bool | None

    @classmethod
    def of(cls, gap: Any, abs_gap: Any, exact: Any) -> "Gap | None":
        check_exact(exact)
        if gap is not None and abs_gap is not None:
            raise OptionError(
                f"gap={gap!r} and abs_gap={abs_gap!r} both give the allowed loss. Pass one: gap as a share of the "
                "objective, or abs_gap in its units."
            )
        if gap is None and abs_gap is None:
            if exact is not None:
                raise OptionError(
                    f"exact={exact} chooses how ranges with a gap are found, but no gap is given. Pass gap= or "
                    "abs_gap= too, or leave it out."
                )
            return None
        name, size, example = ("abs_gap", abs_gap, "500") if gap is None else ("gap", gap, "0.01 for 1%")
        if isinstance(size, bool) or not (isinstance(size, Real) and 0 <= float(size) < math.inf):
            raise OptionError(
                f"{name}={size!r} is not a loss that can be allowed. Pass a finite number from 0 up, such as {example}."
            )
        return cls(float(size), gap is not None, exact)

    def allowed_loss(self, objective: float) -> float:
        return self.size * abs(objective) if self.relative else self.size

    def __str__(self) -> str:
        """Rounded up, so that a promise to stay within it is true as printed."""
        return f"{rounded(100 * self.size, 'up')}%" if self.relative else rounded(self.size, "up")


def check_exact(exact: Any) -> None:
    if not (exact is None or isinstance(exact, bool)):
        raise OptionError(f"exact={exact!r} is not understood. Pass True, False or None.")
