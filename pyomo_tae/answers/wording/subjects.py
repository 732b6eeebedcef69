"""What to call the data that a sentence speaks of, and how far they move."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pyomo_tae.answers.findings.families import FactorGroup
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.findings.totals import totals_with_varied_costs
from pyomo_tae.answers.wording.voices import PYTHON, ByCount, cost_noun, say
from pyomo_tae.common.arrays import Bools
from pyomo_tae.common.words import listing, percent, rounded
from pyomo_tae.model.components import Group
from pyomo_tae.vary.factors import role_of
from pyomo_tae.vary.kinds import COEFFICIENT, COST, FACTOR, INPUT, KIND_NOUNS, LB, PARAM, RHS, UB

_NAMED_FACTORS = 4


class Number(Enum):
    """How a sentence counts its subject."""

    ALL = auto()
    ONE_FACTOR = auto()
    ONE_KIND_OF_COSTS = auto()  # one factor, whose name is a plural
    A_FEW_FACTORS = auto()


class Subject(NamedTuple):
    """As in "the tolerance of the ``noun``", and "``opening`` can move by 5%". The ``gloss`` follows that sentence."""

    number: Number
    noun: str
    opening: str
    gloss: str = ""


_ALL_DATA = Subject(Number.ALL, "{data}", "All {data}")
_VARIED_DATA = Subject(Number.ALL, "varied {data}", "All varied {data}")
_MANY_FACTORS = Subject(
    Number.ALL, "{count:,} {data}", "All {count:,} {data}", "Each factor moves its data as a whole."
)
_ONE_FACTOR = Subject(Number.ONE_FACTOR, "factor {names}", "The factor {names}", "It moves its data as a whole.")
_A_FEW_FACTORS = Subject(
    Number.A_FEW_FACTORS, "factors {names}", "The factors {names}", "Each moves its data as a whole."
)
_ONE_INPUT = Subject(Number.ONE_FACTOR, "input {names}", "The input {names}")
_A_FEW_INPUTS = Subject(Number.A_FEW_FACTORS, "inputs {names}", "The inputs {names}")
# "Capital and fuel costs" reads better than "the factors capital and fuel", if the names are plain words.
_ONE_KIND_OF_COSTS = Subject(
    Number.ONE_KIND_OF_COSTS, "{names} {costs}", "The {names} {costs}", "They move as a whole, by one factor."
)
_A_FEW_KINDS_OF_COSTS = Subject(
    Number.A_FEW_FACTORS, "{names} {costs}", "The {names} {costs}", "Each moves as a whole, by one factor."
)
_WITH_A_CAPITAL = "{Names} {costs}"  # the opening of either, if the names may be given one
_IN_THE_COSTS, _IN_THE_CONSTRAINTS = "{data} in the {costs}", "{data} in the constraints"

_EFFECTIVE_COSTS = "effective {costs}"
_ROLES = {
    RHS: ByCount("right-hand side", "right-hand sides"),
    LB: ByCount("bound", "bounds"),
    PARAM: ByCount("Param", "Params"),
    COEFFICIENT: ByCount("coefficient", "coefficients"),
    INPUT: ByCount("input", "inputs"),
    FACTOR: ByCount("factor", "factors"),
}
_BOUNDS = {LB: ByCount("lower bound", "lower bounds"), UB: ByCount("upper bound", "upper bounds")}
_TITLE, _TITLE_BY_ITS_OWN_NAME = "{noun} of {name}", "{noun} {name}"
_WHAT_A_FACTOR_MULTIPLIES = "a factor on {count:,} {data}"
_ANY_AMOUNT, _SHARE_OF_SCALES = "any amount", "{share} of their scales"


def kind_noun(findings: Findings, kind: int, count: int = 1) -> str:
    """What one datum of this kind is called, or so many."""
    return (_BOUNDS.get(kind) or _role(findings, kind)).of(count)


def full_title(kind: int, name: str, maximises: bool) -> str:
    """As in "profit of x", "value of wage" or "input fuel"."""
    noun = cost_noun(maximises).one if kind == COST else KIND_NOUNS[kind]
    return (_TITLE_BY_ITS_OWN_NAME if kind in (INPUT, FACTOR) else _TITLE).format(noun=noun, name=name)


def titled(findings: Findings, kind: int, name: str) -> str:
    """As in "profit of x". A Param, an input or a factor is known by its name alone."""
    return name if kind in (PARAM, INPUT, FACTOR) else full_title(kind, name, findings.optimum.sense < 0)


def title_of(findings: Findings, at: int) -> str:
    """What to call one datum where nothing around it gives its kind."""
    kind, name = int(findings.data.kind[at]), findings.names.name(at)
    return name if kind == PARAM else full_title(kind, name, findings.optimum.sense < 0)


def group_of(findings: Findings, at: int) -> Group:
    """The datum's group. A factor's doc says what it multiplies, which may be profits."""
    group = findings.names.group(at)
    if findings.data.kind[at] != FACTOR:
        return group
    factor = findings.data.factor(at)
    nouns = [_role(findings, role).of(factor.count) for role in factor.roles]
    doc = _WHAT_A_FACTOR_MULTIPLIES.format(count=factor.count, data=listing(nouns, len(nouns)))
    return FactorGroup(group.name, doc, None, indexed=False, kernel=False)


def _role(findings: Findings, role: int) -> ByCount:
    return cost_noun(findings.optimum.sense < 0) if role == COST else _ROLES[role]


def subject_of(findings: Findings, chosen: Bools) -> Subject:
    at = np.flatnonzero(chosen)
    if (findings.data.kind[at] == INPUT).all() and len(at) <= _NAMED_FACTORS:
        names = findings.names.listing(at.tolist(), _NAMED_FACTORS)
        return _filled(_ONE_INPUT if len(at) == 1 else _A_FEW_INPUTS, findings, names=names)
    if not (findings.data.kind[at] == FACTOR).all():
        of_totals = (findings.data.kind[at] == COST).any() and len(totals_with_varied_costs(findings))
        subject = _ALL_DATA if findings.data.everything and not of_totals else _VARIED_DATA
        return _filled(subject, findings, data=_data(findings, chosen))
    if len(at) > _NAMED_FACTORS:
        return _filled(_MANY_FACTORS, findings, count=len(at), data=_data(findings, chosen))
    factors = [findings.data.factor(k) for k in at.tolist()]
    names, cost = listing([factor.name for factor in factors], len(at)), kind_noun(findings, COST)
    if not all(each.roles == [COST] and each.name.isalpha() and cost not in each.name.lower() for each in factors):
        return _filled(_ONE_FACTOR if len(at) == 1 else _A_FEW_FACTORS, findings, names=names)
    subject = _ONE_KIND_OF_COSTS if len(at) == 1 else _A_FEW_KINDS_OF_COSTS
    # The name of a component keeps its spelling, so only a word that the user gave can open a sentence.
    if all(each.given for each in factors) and names.islower():
        subject = subject._replace(opening=_WITH_A_CAPITAL)
    return _filled(subject, findings, names=names, Names=names.capitalize())


def _filled(subject: Subject, findings: Findings, **blanks: str | int) -> Subject:
    noun, opening = (say(text, findings, PYTHON, **blanks) for text in (subject.noun, subject.opening))
    return subject._replace(noun=noun, opening=opening)


def _data(findings: Findings, chosen: Bools) -> str:
    """Their kinds. Params, inputs and factors may be in either region, so say which, if others move in the other."""
    data, study, kinds = findings.data, findings.study, _kinds(findings, chosen)
    anywhere = np.isin(data.kind, (PARAM, INPUT, FACTOR))
    elsewhere = anywhere & ~chosen & (study.moves_costs | study.moves_bounds) & (data.scale > 0)
    if not (anywhere[chosen].any() and elsewhere.any()):
        return kinds
    return say(_IN_THE_COSTS if study.moves_costs[chosen].any() else _IN_THE_CONSTRAINTS, findings, data=kinds)


def _kinds(findings: Findings, chosen: Bools) -> str:
    data = findings.data
    # Within a kind, the rows come before the variables.
    present = np.unique(2 * data.kind[chosen] + (data.owner[chosen] < findings.optimum.n)).tolist()
    roles = (role_of(code // 2, of_row=code % 2 == 0) for code in present)
    nouns = {role: _role(findings, role).many for role in roles}
    if COST in nouns and data.effective[data.owner[chosen & (data.kind == COST)]].all():
        nouns[COST] = say(_EFFECTIVE_COSTS, findings)
    return listing(list(nouns.values()), len(nouns))


def amount_of(findings: Findings, moving: Bools, level: float) -> str:
    """So many scales of these data, rounded down: in percent of their values, or in their own units if that can be."""
    scale, relative = findings.data.scale[moving], findings.data.relative[moving].all()
    if np.isinf(level):
        return _ANY_AMOUNT
    if relative and findings.optimum.written.value[moving].all():
        return percent(level)
    if not relative and (scale == scale[0]).all():
        return rounded(level * scale[0], "down")
    return _SHARE_OF_SCALES.format(share=percent(level))
