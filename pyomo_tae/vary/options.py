"""The ``scale``, ``within`` and ``together`` of a selection: checked, and looked up for each member."""

import inspect
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from pyomo_tae.common.arrays import Floats
from pyomo_tae.errors import SelectionError
from pyomo_tae.model.types import Index, Member

KnownLimits: TypeAlias = tuple[float | None, float | None]
Scale: TypeAlias = float | Literal["relative"] | Mapping[Any, Any]
Within: TypeAlias = KnownLimits | Mapping[Any, KnownLimits | None] | None
Together: TypeAlias = bool | str | Callable[..., Hashable] | None


@dataclass(frozen=True)
class Options:
    """``subject`` is the selection as errors name it."""

    subject: str
    scale: Scale
    within: Within
    together: Together

    def __post_init__(self) -> None:
        if not (self.together is None or isinstance(self.together, bool | str) or _is_function(self.together)):
            given = repr(getattr(self.together, "name", self.together))
            raise SelectionError(
                f"together={given} of {self.subject} does not say which factors to make. Pass a name "
                "for one factor, True for one per component, or a function from a member to a name."
            )
        if isinstance(self.together, str) and not self.together.strip():
            raise SelectionError(f'together="{self.together}" of {self.subject} is no name. Pass one such as "fuel".')
        for option, given_value in (("scale", self.scale), ("within", self.within)):
            if self.makes_factors and isinstance(given_value, Mapping):
                raise SelectionError(
                    f"The {option} of {self.subject} is a dict, but with together= it belongs to the factor, whose "
                    f"value is 1, and not to its members. Pass one {option}, or a selection for each factor."
                )
        if not isinstance(self.scale, Mapping):
            self.one_scale(self.scale)
        if not isinstance(self.within, Mapping):
            self.one_within(self.within)

    @property
    def makes_factors(self) -> bool:
        return self.together is not None and self.together is not False

    @property
    def by_index(self) -> bool:
        return isinstance(self.scale, Mapping) or isinstance(self.within, Mapping)

    def scales(self, members: list[Member], indices: list[Index]) -> Floats:
        """The scale of each member, NaN where it is relative."""
        if not isinstance(self.scale, Mapping):
            return np.full(len(members), self.one_scale(self.scale))
        scales = []
        for member, index in zip(members, indices, strict=True):
            try:
                scales.append(self.one_scale(self.scale[index], member))
            except KeyError:
                raise SelectionError(
                    f"The scale of {self.subject} has no entry for '{member.name}'. Add the index {index!r}, "
                    'with a number, "relative", or 0 to hold it.'
                ) from None
        return np.array(scales, dtype=float)

    def limits(self, members: list[Member], indices: list[Index]) -> Floats:
        """The known lower (row 0) and upper (row 1) limit of each member."""
        if not isinstance(self.within, Mapping):
            return np.repeat(np.array(self.one_within(self.within))[:, None], len(members), axis=1)
        table = self.within
        pairs = [self.one_within(table.get(i), member) for member, i in zip(members, indices, strict=True)]
        return np.array(pairs, dtype=float).reshape(-1, 2).T

    def check_keys(self, indices: list[Index]) -> None:
        """A key that matches nothing is a slip that would silently change the answer."""
        known = set(indices) if self.by_index else set()
        for option, table in (("scale", self.scale), ("within", self.within)):
            for key in table if isinstance(table, Mapping) else ():
                if key not in known:
                    raise SelectionError(
                        f"The {option} of {self.subject} has the key {key!r}, which is no index of those "
                        "components. Correct or remove it."
                    )

    def factor_names(self, members: list[Member], partners: list[Member] | None = None) -> list[Hashable] | None:
        """What the user's function calls each member, if there is one. It gets the partner if it has room for it."""
        if not callable(function := self.together):
            return None
        arguments = zip(members, partners, strict=True) if partners and _needs_two(function) else zip(members)
        return [self._factor_name(function, each) for each in arguments]

    def _factor_name(self, function: Callable[..., Hashable], arguments: tuple[Member, ...]) -> Hashable:
        try:
            name = function(*arguments)
        except Exception as error:
            raise SelectionError(
                f"The function given as together= in {self.subject} failed on '{arguments[0].name}': "
                f"{type(error).__name__}: {error}. It must return a factor's name for each member, or None."
            ) from error
        if hasattr(name, "ctype"):  # a component stands for its name, since == on it builds an expression
            return str(name.name)  # type: ignore[attr-defined]
        try:
            hash(name)
            usable = bool(name == name)  # NaN would make a factor of each member
        except (TypeError, ValueError):
            usable = False
        if not usable:
            raise SelectionError(
                f"The function given as together= in {self.subject} returned {name!r} for '{arguments[0].name}', "
                "which cannot name a factor. Return something hashable, such as a string or a tuple, or None."
            )
        return name

    def one_scale(self, scale: Any, member: Member = None) -> float:
        if isinstance(scale, str) and scale == "relative":
            return math.nan
        if not (isinstance(scale, Real) and 0 <= float(scale) < math.inf):
            cause = "negative" if isinstance(scale, Real) and scale < 0 else "not a finite number"
            raise SelectionError(
                f"The scale {scale!r} of {self._subject(member)} is {cause}. A scale is a size: pass "
                '"relative", a number from 0 up, or a dict of them by index.'
            )
        return float(scale)

    def one_within(self, within: Any, member: Member = None) -> tuple[float, float]:
        try:
            lo, hi = (None, None) if within is None else within
            limits = (-math.inf if lo is None else float(lo), math.inf if hi is None else float(hi))
        except (TypeError, ValueError):
            limits = (math.nan, math.nan)
        if isinstance(within, str) or not limits[0] <= limits[1]:
            raise SelectionError(
                f"within={within!r} of {self._subject(member)} is not a pair of limits in order. Pass "
                "(lo, hi), with None for no limit, or a dict of such pairs by index."
            )
        return limits

    def _subject(self, member: Member) -> str:
        return self.subject if member is None else f"'{member.name}' in {self.subject}"


def _is_function(thing: object) -> bool:
    return callable(thing) and not hasattr(thing, "ctype")  # Pyomo's components can be called too


def _needs_two(function: Callable[..., Hashable]) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return True
    except ValueError:  # a built-in without a signature
        return False
    return False
