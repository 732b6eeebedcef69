"""What drives a result and what binds, in sentences."""

from collections.abc import Iterator

import numpy as np

from pyomo_tae.answers.findings.binding import Binding, Binds, unvaried_bounds
from pyomo_tae.answers.findings.effects import effects, largest_first
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.stops import stops
from pyomo_tae.answers.wording.legends import A_RISE, ONE_SIDED
from pyomo_tae.answers.wording.reasons import limit_name
from pyomo_tae.answers.wording.subjects import titled
from pyomo_tae.answers.wording.verdicts import exact_coefficients
from pyomo_tae.answers.wording.voices import PLAIN, ByCount, Voice, said
from pyomo_tae.common.words import listing, printable, signed
from pyomo_tae.vary.kinds import RHS

_NAMED, _EFFECTS = 3, 2

_LARGEST_EFFECTS = ByCount("Largest effect of {step}: {effects}.", "Largest effects of {step}: {effects}.")
_EFFECT, _ONE_SIDED_EFFECT = "{figure} from {name}", "{figure} ({remark}) from {name}"
_WHAT_BINDS = "What binds: {names}."
_BOUNDS_NOT_VARIED = ByCount(
    "The bound of {names} binds, but is not varied.",
    "The bounds of {names} bind, but are not varied.",
)
_ALL_LIMITS, _SOME_LIMITS = "Limits: {stops}.", "Limits: {stops} ({count:,} limits in all)."
_FIRST_STOP, _NEXT_STOP = ByCount("1 range stops at {name}", "{count:,} ranges stop at {name}"), "{count:,} at {name}"
_TO_VARY_BOUNDS = "To vary the bounds that are not varied, select them with tae.Bounds."
_TO_VARY_COEFFICIENTS = "To vary the coefficients that are not varied, select them with tae.Coefficients."


def effect_sentence(findings: Findings) -> str:
    """For a model too small for a table of its components."""
    effect, parts = effects(findings), []
    for k in largest_first(findings, np.flatnonzero(effect))[:_EFFECTS].tolist():
        kind, name = int(findings.data.kind[k]), findings.names.name(k)
        part = _ONE_SIDED_EFFECT if findings.one_sided[k] else _EFFECT
        name = name if kind == RHS else titled(findings, kind, name)
        parts.append(part.format(figure=signed(effect[k]), remark=ONE_SIDED, name=name))
    return _LARGEST_EFFECTS.of(len(parts)).format(step=A_RISE.of(findings), effects=", ".join(parts)) if parts else ""


def binding_name(findings: Findings, binding: Binding) -> str:
    return printable(binding.name if binding.kind == RHS else titled(findings, binding.kind, binding.name))


def binding_sentence(findings: Findings, found: Binds) -> str:
    names = [binding_name(findings, each) for each in found.dearest]
    return _WHAT_BINDS.format(names=listing(names, found.total)) if names else ""


def bounds_sentence(findings: Findings, voice: Voice) -> str:
    at = unvaried_bounds(findings).tolist()
    if not at:
        return ""
    names = listing([findings.labels.name(k) for k in at[:_NAMED]], len(at))
    return said(_BOUNDS_NOT_VARIED.of(len(at)).format(names=names), voice.to_vary_bounds)


def limits_sentence(findings: Findings, most: int = _NAMED) -> str:
    found, total = stops(findings, most)
    if not found:
        return ""
    parts = [
        (_NEXT_STOP if k else _FIRST_STOP.of(each.ranges)).format(
            count=each.ranges, name=limit_name(findings, each.limit)
        )
        for k, each in enumerate(found)
    ]
    return (_SOME_LIMITS if total > len(found) else _ALL_LIMITS).format(stops=", ".join(parts), count=total)


def pointers(findings: Findings) -> Iterator[str]:
    """The Python that the plain voice leaves out, for the notes of a page."""
    if len(unvaried_bounds(findings)):
        yield _TO_VARY_BOUNDS
    if exact_coefficients(findings, PLAIN) and findings.gap is None:
        yield _TO_VARY_COEFFICIENTS
