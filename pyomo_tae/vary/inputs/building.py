"""Call the user's function, keep the numbers of its model, and let the model go."""

import gc
import io
import logging
import pickle
import textwrap
import weakref
from collections.abc import Callable, Container
from contextlib import nullcontext, suppress
from numbers import Integral
from typing import Any

from pyomo.common.gc_manager import PauseGC
from pyomo.common.log import LoggingIntercept

from pyomo_tae.common import progress
from pyomo_tae.common.arrays import Floats
from pyomo_tae.errors import AnalysisError, OptionError, SelectionError
from pyomo_tae.model import components
from pyomo_tae.model.checks import check_model
from pyomo_tae.model.leaves import number_in
from pyomo_tae.model.symbols import symbols_of
from pyomo_tae.model.types import Model
from pyomo_tae.vary.inputs.selection import name_of
from pyomo_tae.vary.inputs.snapshots import Frame, Key, Snapshot, keys_of

_QUOTED = 200  # characters of an exception


class Refusal(Exception):
    """There is no model at these values. The text is a clause such as "raised ValueError: too dear"."""


class Builder:
    """Builds the model at any values of the inputs, which are given in the order of ``today``."""

    def __init__(self, build: Callable[..., Model], today: dict[str, Any], frame: Frame, analysed: Model) -> None:
        self.name, self.frame, self.count = name_of(build), frame, 0
        self._build: Callable[..., Model] | bytes | None = build
        self._today, self._analysed = today, components.root(analysed)

    def __getstate__(self) -> dict[str, Any]:
        """The function is pickled apart, so that a result outlives one that cannot be saved or found again."""
        try:
            saved = pickle.dumps(self._build) if callable(self._build) else self._build
        except Exception:  # pickling runs the user's own code
            saved = None
        return vars(self) | {"_build": saved}

    def __deepcopy__(self, memo: dict[int, Any]) -> "Builder":
        return self

    def at(self, values: Floats, nudged: Container[Key] = ()) -> Snapshot:
        """Raises `Refusal` if the function gives no linear model there. The ``nudged`` Params are moved in it."""
        function, arguments = self._function(), self._arguments(values)
        self.count += 1
        progress.remark("build", f"number {self.count}, with {self.described(values)}")
        # Pyomo logs at length what goes wrong, which at other values than today's is no news for the user.
        quiet = nullcontext() if arguments == self._today else LoggingIntercept(io.StringIO(), "pyomo", logging.ERROR)
        with PauseGC(), quiet:
            snapshot, built = self._read(function, arguments, nudged)
            # A model is full of cycles. With the collector paused, all of it is among the youngest objects.
            gc.collect(0)
            if built() is not None:
                gc.collect()
        return snapshot

    def described(self, values: Floats) -> str:
        """As in "gas=33, co2=80", of those that are not as today."""
        moved = [(name, value) for name, value in self._arguments(values).items() if value != self._today[name]]
        return ", ".join(f"{name}={value:.6g}" for name, value in moved) or "today's values"

    def _arguments(self, values: Floats) -> dict[str, Any]:
        """Today's value goes as it was given. A whole number goes as an int if today's is one, as for a count."""
        arguments = {}
        for (name, today), value in zip(self._today.items(), values.tolist(), strict=True):
            whole = isinstance(today, Integral) and value.is_integer()
            arguments[name] = today if value == float(today) else int(value) if whole else value
        return arguments

    def _read(
        self, function: Callable[..., Model], arguments: dict[str, Any], nudged: Container[Key]
    ) -> tuple[Snapshot, Callable[[], Model]]:
        try:
            built = function(**arguments)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            said = textwrap.shorten(str(error), _QUOTED, placeholder=" [...]").rstrip(".! ")
            raise Refusal(f"raised {type(error).__name__}{': ' * bool(said)}{said}") from error
        if not components.is_block(built):
            what = "None" if built is None else f"a {type(built).__name__}"
            raise Refusal(f"returned {what}, which is not a Pyomo model")
        if components.root(built) is self._analysed:
            raise SelectionError(
                f"The function '{self.name}' returned the analysed model itself. Let it build a new model in each "
                "call. To vary the mutable Params of one model, use Params."
            )
        try:
            check_model(built)
            if nudged:
                _nudge(built, nudged)
            return self.frame.snapshot(built), weakref.ref(built)
        except AnalysisError as error:
            raise Refusal(f"returned a model that cannot be read: {str(error).split('. ')[0]}") from None

    def _function(self) -> Callable[..., Model]:
        if isinstance(self._build, bytes):
            try:
                self._build = pickle.loads(self._build)
            except Exception:  # it was defined in another program
                self._build = None
        if not callable(self._build):
            raise OptionError(
                f"This needs another build of the model, but the function '{self.name}' did not survive the pickling "
                "of this result. Analyse again; a function at the top of a module that can be imported is kept."
            )
        return self._build


def _nudge(built: Model, chosen: Container[Key]) -> None:
    """Move each of these Params and fixed variables a little, and each by another share."""
    symbols = symbols_of(built)
    for number, (symbol, key) in enumerate(zip(symbols, keys_of(symbols), strict=True)):
        value = number_in(symbol)
        for sign in (1, -1) if key in chosen else ():
            with suppress(ValueError):  # outside its domain
                symbol.value = value + sign * (abs(value) or 1.0) / (64 + number % 61)
                break
