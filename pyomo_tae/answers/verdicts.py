"""The answer in plain words, with which every report opens."""

from collections.abc import Iterator

import numpy as np

from pyomo_tae.answers.findings import Findings
from pyomo_tae.common.arrays import Bools
from pyomo_tae.common.words import listing, percent, rounded
from pyomo_tae.vary.kinds import COST, LB, PARAM, RHS, UB


def answer(findings: Findings) -> list[str]:
    """A sentence or two for each region."""
    study, ranging = findings.study, findings.ranging
    if (study.moves_costs & study.moves_bounds).any():
        tolerance = min(ranging.cost_tolerance, ranging.rhs_tolerance)
        parts = [(study.moves_costs | study.moves_bounds, tolerance, "the basis")]
    else:
        parts = [
            (study.moves_costs, ranging.cost_tolerance, "the solution"),
            (study.moves_bounds, ranging.rhs_tolerance, "the shadow prices"),
        ]
    lines = [" ".join(_verdict(findings, *part)) for part in parts if part[0].any()]
    if not lines:
        hint = " Only a Param with mutable=True can vary." if "param" in findings.data.kinds else ""
        lines = [f"Nothing that was varied enters a cost, a right-hand side or a bound.{hint}"]
    return list(filter(None, [*lines, caveat(findings)]))


def caveat(findings: Findings) -> str:
    """What even the barest output must say, if anything."""
    if not findings.optimum.integer.any():
        return ""
    return "With the integers fixed: other integer choices may become better inside these ranges."


def _verdict(findings: Findings, chosen: Bools, tolerance: float, kept: str) -> Iterator[str]:
    data = findings.data
    moving = chosen & (data.scale > 0)
    if not moving.any():
        yield f"All {_noun(findings, chosen)} are held, since their scale is 0. Pass scale=1 to let them move."
        return
    noun = _noun(findings, moving)
    aside = "" if moving.sum() == chosen.sum() else " that are not held"
    limited = ", within their known limits," if np.isfinite(data.limits[:, moving]).any() else ""
    if tolerance > 0:
        amount = _amount(findings, moving, tolerance)
        yield f"All {noun}{aside} can move{limited} by {amount} at once without changing {kept}."
        return

    blocked = findings.tied & moving
    ties = np.unique(findings.ranging.limits.entity[findings.ranging.joint.limit[blocked]])
    names = listing([findings.labels.name(entity) for entity in ties[:3]], len(ties))
    yield f"The tolerance of the {noun} is 0, because of a tie at {names}: some small changes alter the basis."
    if findings.method.name == "maximal":
        free, ends = np.count_nonzero(findings.ranging.joint.reach[:, moving]), 2 * np.count_nonzero(moving)
        if free:
            yield f"Still, {free:,} of their {ends:,} ends can move at once without changing {kept}."
        else:
            yield "None of them can move under this basis."
    else:
        yield f'So method="{findings.method.name}" gives a single point; method="maximal" moves every end that can.'


def _amount(findings: Findings, moving: Bools, tolerance: float) -> str:
    scale = findings.data.scale[moving]
    if np.isinf(tolerance):
        return "any amount"
    relative = findings.data.relative[moving].all()
    if relative and findings.data.value[moving].all():
        return percent(tolerance)
    if not relative and (scale == scale[0]).all():
        return rounded(tolerance * scale[0], "down")
    return f"{percent(tolerance)} of their scales"


def _noun(findings: Findings, chosen: Bools) -> str:
    kind, of_row = findings.data.kind[chosen], findings.data.owner[chosen] >= findings.optimum.n
    sides = np.isin(kind, (RHS, LB, UB))
    present = {
        "costs": (kind == COST).any(),
        "right-hand sides": (sides & of_row).any(),
        "bounds": (sides & ~of_row).any(),
        "Params": (kind == PARAM).any(),
    }
    nouns = [noun for noun, found in present.items() if found]
    noun = ("" if findings.data.everything else "varied ") + listing(nouns, len(nouns))
    study = findings.study
    elsewhere = (findings.data.kind == PARAM) & ~chosen & (study.moves_costs | study.moves_bounds)
    if present["Params"] and findings.data.scale[elsewhere].any():
        return f"{noun} in the costs" if study.moves_costs[chosen].any() else f"{noun} in the constraints"
    return noun
