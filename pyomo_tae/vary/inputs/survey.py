"""Find the direction of each input by building the model again, and whether the model follows it in a straight line.

An input takes two builds. The first moves it alone, and gives its slopes. The second moves it the other way, together
with all the inputs that have passed so far. If the slopes predict that model, the input is affine and multiplies none
of those. Otherwise further builds tell why not, and the input is held.

Invariant: the slopes of all the inputs that have passed predict one build in which they all moved at once.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Bools, Floats, Sparse, power_of_two
from pyomo_tae.errors import SelectionError
from pyomo_tae.model.reading import Reading
from pyomo_tae.model.types import Model
from pyomo_tae.vary.inputs.building import Builder, Refusal
from pyomo_tae.vary.inputs.lines import Line, first_misfit, tangent
from pyomo_tae.vary.inputs.selection import Inputs, Setting, settings
from pyomo_tae.vary.inputs.snapshots import Frame, Snapshot
from pyomo_tae.vary.selections import Selection

_STEP = 2.0**-6  # of an input's size: small enough to stay near today, and large enough to keep 13 digits of a slope
_TINY = 2.0**-18  # of a step: a curve is as good as straight over this


class Cause(Enum):
    """Why an input is held."""

    CURVED = auto()
    MULTIPLIES = auto()
    STRUCTURE = auto()
    REFUSED = auto()
    IN_THE_MATRIX = auto()
    IN_COSTS_AND_BOUNDS = auto()


class Hold(NamedTuple):
    cause: Cause
    detail: str = ""  # the number or the difference that shows it
    others: tuple[str, ...] = ()  # the inputs that it may multiply


@dataclass(frozen=True)
class Input:
    """A held input's line is only its tangent, and it has none if it has no marginal."""

    setting: Setting
    line: Line | None
    hold: Hold | None = None
    refused: int = 0  # the sign of the side on which the function refuses even a small step
    touched: Sparse | None = None  # of a held input: the numbers that it was seen to move

    @property
    def name(self) -> str:
        return self.setting.name

    @property
    def scale_asked(self) -> float:
        """Its scale if it were not held."""
        return abs(self.setting.value) if np.isnan(self.setting.scale) else self.setting.scale


@dataclass(frozen=True)
class Survey:
    """All the inputs of an analysis. Arrays of values have an item for each, in the order in which they were named."""

    builder: Builder
    inputs: tuple[Input, ...]
    apart: bool = False  # whether builds have shown that none multiplies a varied Param

    @property
    def today(self) -> Floats:
        return np.array([each.setting.value for each in self.inputs])

    @property
    def held(self) -> Bools:
        return np.array([each.hold is not None for each in self.inputs])

    @property
    def sizes(self) -> Floats:
        return np.array([size_of(each.setting) for each in self.inputs])

    def holding(self, k: int, cause: Cause) -> "Survey":
        return replace(
            self, inputs=(*self.inputs[:k], replace(self.inputs[k], hold=Hold(cause)), *self.inputs[k + 1 :])
        )

    def predicts(self, values: Floats, snapshot: Snapshot) -> bool:
        """Whether this model, built at these values, is what the directions say."""
        frame = self.builder.frame
        moved = [(each, change) for each, change in zip(self.inputs, values - self.today, strict=True) if change]
        moves = [(each.line, change) for each, change in moved if each.line and not each.hold]
        straight = len(moves) == len(moved) and frame.other_structure(snapshot) is None
        return straight and first_misfit(frame.today, moves, snapshot) is None


def size_of(setting: Setting) -> float:
    """The unit of the steps. A value that dwarfs its own scale, as a year may, would make them too long."""
    value, scale = abs(setting.value), setting.scale if setting.scale > 0 else np.inf
    return min(value, 16 * scale) if value else (scale if scale < np.inf else 1.0)


def survey(selections: list[Selection], model: Model, reading: Reading) -> Survey | None:
    """None if no selection is an `Inputs`."""
    chosen = [each for each in selections if isinstance(each, Inputs)]
    if not chosen:
        return None
    named = [setting for each in chosen for setting in settings(each)]
    progress.stage("Building the model with its inputs moved")
    progress.expect(1 + len(named))
    prober = _Prober(Builder(chosen[0].build, _arguments(chosen), Frame(model, reading), model), named)
    prober.check_today()
    progress.advance()
    found: dict[int, Input] = {}
    # An input of scale 0 does not move with the others, so none of those should be held for its sake.
    for k in sorted(range(len(named)), key=lambda k: not (named[k].scale > 0 or _is_relative(named[k]))):
        found[k] = prober.probe(k)
        progress.advance()
    return Survey(prober.builder, tuple(found[k] for k in range(len(named))))


def _is_relative(setting: Setting) -> bool:
    return bool(np.isnan(setting.scale) and setting.value)


def _arguments(chosen: list[Inputs]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for each in chosen:
        if each.build != chosen[0].build:
            raise SelectionError(
                f"{chosen[0]!r} and {each!r} have different functions, so their inputs cannot move at once. Pass one "
                "function that takes them all."
            )
        for name in arguments.keys() & each.values.keys():
            raise SelectionError(f"The input '{name}' is named twice in vary. Name it once.")
        arguments |= each.values
    return arguments


class _Prober:
    """Takes the inputs in turn, and remembers those that have passed, each with the step of its second build."""

    def __init__(self, builder: Builder, named: list[Setting]) -> None:
        self.builder, self._frame, self._named = builder, builder.frame, named
        self._today = np.array([each.value for each in named])
        self._passed: dict[int, tuple[Line, float]] = {}

    def check_today(self) -> None:
        frame, function = self._frame, self.builder.name
        try:
            built = self.builder.at(self._today)
        except Refusal as refusal:
            raise SelectionError(
                f"At today's values of its inputs, the function '{function}' {refusal}. Given them as keyword "
                "arguments, it must return a new model like the analysed one."
            ) from refusal.__cause__
        difference = frame.other_structure(built)
        if difference is None and (place := first_misfit(frame.today, [], built)) is not None:
            theirs, ours = built.numbers[place], frame.today.numbers[place]
            difference = f"{frame.number_name(*place)} is {theirs:.12g} there, and {ours:.12g} in the analysed model"
        if difference is not None:
            raise SelectionError(
                f"At today's values of its inputs, the function '{function}' builds another model than the analysed "
                f"one: {difference}. Give Inputs the values that the model was built with, seed any random numbers, "
                "and make any later edit inside the function."
            )

    def probe(self, k: int) -> Input:
        setting, refused = self._named[k], 0
        step = self._first_step(k)
        if isinstance(first := self._built({k: step}), str):
            step, refused = -step, int(np.sign(step))
            if isinstance(first := self._built({k: step}), str):
                return Input(setting, None, Hold(Cause.REFUSED, first))
        if (difference := self._frame.other_structure(first)) is not None:
            return Input(setting, None, Hold(Cause.STRUCTURE, difference))
        line = Line.between(self._frame.today, first, setting.value, step)
        # The second step has another length, or a curve that is symmetric about today would pass for a line.
        back, halfway = -0.75 * step, 0.4375 * step
        if not refused and self._is_within(k, back):
            if (found := self._tested(k, first, line, back)) is not None:
                return found
            refused = int(np.sign(back))
        found = self._tested(k, first, line, halfway) or Input(setting, None, Hold(Cause.REFUSED, "gave no model"))
        return replace(found, refused=refused)

    def _first_step(self, k: int) -> float:
        """No two inputs move by the same share, or the products of one with two others might cancel."""
        setting = self._named[k]
        step = float(power_of_two(_STEP * size_of(setting))) * (1 - (k * 19 % 61) / 128)
        step = step if self._is_within(k, step) or not self._is_within(k, -step) else -step
        return (setting.value + step) - setting.value

    def _is_within(self, k: int, step: float) -> bool:
        lo, hi = self._named[k].limits
        return bool(lo <= self._today[k] + step <= hi)

    def _built(self, steps: dict[int, float]) -> Snapshot | str:
        """The model with these inputs moved by so much, or what the function did instead."""
        values = self._today.copy()
        values[list(steps)] += list(steps.values())
        try:
            return self.builder.at(values)
        except Refusal as refusal:
            return str(refusal)

    def _tested(self, k: int, first: Snapshot, line: Line, step: float) -> Input | None:
        """The input as a build at this step shows it; None if the function refuses that step."""
        setting, frame, passed = self._named[k], self._frame, self._passed | {k: (line, step)}
        built, place = self._built({j: change for j, (_, change) in passed.items()}), None
        alike = not isinstance(built, str) and frame.other_structure(built) is None
        if alike and not isinstance(built, str) and not (place := first_misfit(frame.today, passed.values(), built)):
            self._passed = passed
            return Input(setting, line)

        if isinstance(alone := self._built({k: step}) if self._passed else built, str):
            return None
        if (difference := frame.other_structure(alone)) is not None:
            return Input(setting, None, Hold(Cause.STRUCTURE, difference), touched=abs(line.slopes))
        if (bend := first_misfit(frame.today, [(line, step)], alone)) is not None:
            if (missing := frame.absence(alone, bend[1]) or frame.absence(first, bend[1])) is not None:
                return Input(setting, None, Hold(Cause.STRUCTURE, missing), touched=abs(line.slopes))
            other = Line.between(frame.today, alone, setting.value, step)
            hold, touched = Hold(Cause.CURVED, frame.number_name(*bend)), abs(line.slopes) + abs(other.slopes)
            return Input(setting, self._tangent(k, line, other), hold, touched=touched)
        there = [j for j, (earlier, _) in self._passed.items() if place and earlier.slopes[place]]
        others = tuple(self._named[j].name for j in there or self._passed)
        return Input(setting, line, Hold(Cause.MULTIPLIES, frame.number_name(*place) if place else "", others))

    def _tangent(self, k: int, first: Line, second: Line) -> Line | None:
        value = self._named[k].value
        step = (value + _TINY * first.step) - value
        built = self._built({k: step})
        if isinstance(built, str) or self._frame.other_structure(built) is not None:
            return None
        return tangent(Line.between(self._frame.today, built, value, step), first, second)
