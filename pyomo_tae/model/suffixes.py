"""Write the joint ranges to the model as suffixes: all of them or none."""

from collections.abc import Iterable

from pyomo.common.gc_manager import PauseGC
from pyomo.core.base import Suffix
from pyomo.core.kernel.suffix import suffix as kernel_suffix

from pyomo_tae.common.interrupts import deferred_interrupt
from pyomo_tae.errors import SuffixError
from pyomo_tae.model import components
from pyomo_tae.model.types import Component, Member, Model

# Marks a suffix as ours, in clones and stored models too. It must never change.
_MARK = "Tolerance range from pyomo_tae"
_NAMES = {kind: (f"tae_{kind}_lo", f"tae_{kind}_hi") for kind in ("cost", "rhs", "lb", "ub", "param")}


class KernelSuffix(kernel_suffix):
    """A kernel suffix has no doc, so its class marks it. Stored models refer to it by this name."""

    __slots__ = ()


def _is_ours(thing: Component) -> bool:
    return isinstance(thing, KernelSuffix) or (isinstance(thing, Suffix) and str(thing.doc) == _MARK)


def check_names(model: Model, kinds: Iterable[str]) -> None:
    for kind in kinds:
        for name in _NAMES[kind]:
            if hasattr(model, name) and not _is_ours(getattr(model, name)):
                raise SuffixError(
                    f"The model already has a '{name}' that pyomo_tae did not write. Rename it, or pass "
                    "attach=False and read the ranges from the result."
                )


def attach(model: Model, ranges: dict[str, tuple[list[Member], list[float], list[float]]]) -> None:
    """Replace all suffixes of an earlier analysis by each kind's (components, lower ends, upper ends)."""
    made = {}
    with PauseGC():
        for kind, (owners, *ends) in ranges.items():
            for name, values in zip(_NAMES[kind], ends, strict=True):
                made[name] = _empty_suffix(model)
                made[name].update(zip(owners, values, strict=True))
    with deferred_interrupt():
        for names in _NAMES.values():
            for name in names:
                if _is_ours(getattr(model, name, None)):
                    delattr(model, name)
                if name in made:
                    setattr(model, name, made[name])


def _empty_suffix(model: Model) -> Component:
    # Some solver interfaces raise on an IMPORT suffix that they do not know.
    if components.is_kernel(model):
        return KernelSuffix(direction=kernel_suffix.LOCAL, datatype=kernel_suffix.FLOAT)
    return Suffix(direction=Suffix.LOCAL, datatype=Suffix.FLOAT, doc=_MARK)
