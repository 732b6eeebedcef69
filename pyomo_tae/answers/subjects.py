"""What to call the data that a sentence speaks of."""

from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.families import FactorGroup
from pyomo_tae.answers.findings import Findings
from pyomo_tae.common.arrays import Bools
from pyomo_tae.common.words import listing
from pyomo_tae.model.components import Group
from pyomo_tae.vary.factors import role_of
from pyomo_tae.vary.kinds import COST, FACTOR, KIND_NOUNS, PARAM

_NAMED_FACTORS = 4


class Subject(NamedTuple):
    """As in "the tolerance of the ``noun``", and "``opening`` can move by 5% at once"."""

    noun: str
    opening: str
    can: str = "can"
    at_once: str = " at once"
    gloss: str = ""


def cost_word(findings: Findings) -> str:
    """What the objective's coefficients are called."""
    return "costs" if findings.optimum.sense > 0 else "profits"


def kind_noun(findings: Findings, kind: int) -> str:
    """What one datum of this kind is called."""
    return {COST: cost_word(findings)[:-1], PARAM: "Param"}.get(kind, KIND_NOUNS[kind])


def titled(findings: Findings, kind: int, name: str) -> str:
    """As in "profit of x". A Param or a factor is known by its name alone."""
    return name if kind in (PARAM, FACTOR) else f"{kind_noun(findings, kind)} of {name}"


def title_of(findings: Findings, at: int) -> str:
    """What to call one datum where nothing around it gives its kind."""
    kind, name = int(findings.data.kind[at]), findings.names.name(at)
    return f"factor {name}" if kind == FACTOR else titled(findings, kind, name)


def group_of(findings: Findings, at: int) -> Group:
    """The datum's group. A factor's doc says what it multiplies, which may be profits."""
    group = findings.names.group(at)
    if findings.data.kind[at] != FACTOR:
        return group
    doc = (group.doc or "").replace("cost", cost_word(findings)[:-1])
    return FactorGroup(group.name, doc, group.units, group.indexed, group.kernel)


def subject_of(findings: Findings, chosen: Bools) -> Subject:
    at = np.flatnonzero(chosen)
    if (findings.data.kind[at] == FACTOR).all():
        return _factors(findings, at.tolist())
    noun = ("" if findings.data.everything else "varied ") + _kinds(findings, chosen) + _place(findings, chosen)
    return Subject(noun, f"All {noun}")


def _kinds(findings: Findings, chosen: Bools) -> str:
    data = findings.data
    # Within a kind, the rows come before the variables.
    present = np.unique(2 * data.kind[chosen] + (data.owner[chosen] < findings.optimum.n)).tolist()
    roles = ("factors" if code // 2 == FACTOR else role_of(code // 2, code % 2 == 0) for code in present)
    nouns = [cost_word(findings) if role == "costs" else role for role in dict.fromkeys(roles)]
    return listing(nouns, len(nouns))


def _place(findings: Findings, chosen: Bools) -> str:
    """Params and factors may be in either region, so say which, if others move in the other."""
    data, study = findings.data, findings.study
    anywhere = np.isin(data.kind, (PARAM, FACTOR))
    elsewhere = anywhere & ~chosen & (study.moves_costs | study.moves_bounds) & (data.scale > 0)
    if not (anywhere[chosen].any() and elsewhere.any()):
        return ""
    return f" in the {cost_word(findings)}" if study.moves_costs[chosen].any() else " in the constraints"


def _factors(findings: Findings, at: list[int]) -> Subject:
    factors = [findings.data.factor(k) for k in at]
    if len(at) > _NAMED_FACTORS:
        noun = f"{len(at):,} factors{_place(findings, np.isin(np.arange(len(findings.data.kind)), at))}"
        return Subject(noun, f"All {noun}", gloss="Each factor moves its data as a whole.")
    names, costs = listing([factor.name for factor in factors], len(at)), cost_word(findings)
    # "Capital and fuel costs" reads better than "the factors capital and fuel", if the names are plain words.
    if all(each.roles == ["costs"] and each.name.isalpha() and costs[:-1] not in each.name.lower() for each in factors):
        noun = f"{names} {costs}"
        opening = noun.capitalize() if all(each.given for each in factors) and names.islower() else f"The {noun}"
        gloss = "They move as a whole, by one factor." if len(at) == 1 else "Each moves as a whole, by one factor."
    else:
        noun = f"factor {names}" if len(at) == 1 else f"factors {names}"
        opening, gloss = f"The {noun}", f"{'It' if len(at) == 1 else 'Each'} moves its data as a whole."
    return Subject(noun, opening, "can", "", gloss) if len(at) == 1 else Subject(noun, opening, "can each", gloss=gloss)
