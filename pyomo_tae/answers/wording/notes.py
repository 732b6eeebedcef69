"""What the reader of a result must know, in plain words."""

from collections.abc import Iterator

import numpy as np

from pyomo_tae.answers.findings.claims import costs_below_the_allowed_loss
from pyomo_tae.answers.findings.decision import promises_nothing
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.inputs import input_notes
from pyomo_tae.answers.wording.kept import Settled, kept_notes
from pyomo_tae.answers.wording.promises import allowance
from pyomo_tae.answers.wording.totals import total_notes
from pyomo_tae.answers.wording.voices import PYTHON, ByCount, ByVoice, Voice, said, say
from pyomo_tae.common.arrays import Bools
from pyomo_tae.common.words import OBJECTIVE_DIGITS, listing, rounded
from pyomo_tae.lp.basis.vertex import DOUBTFUL_ERROR
from pyomo_tae.parametric.effort import Setback
from pyomo_tae.vary.kinds import FACTOR, PARAM

_NAMED, _NAMED_PARAMS = 3, 20

_SHORT_OF_THE_OPTIMUM = (
    "The values in the model give an objective of {given}, but with the same integers the continuous variables can "
    "reach {optimum}."
)
_MOVED_TO_THE_OPTIMUM = ByVoice(
    "The analysis moved to that optimum, whose values are in result.values. Fix the integers and solve once more to "
    "bring it into the model; and solve again if the data have changed.",
    "The figures are for that better plan.",
)
_MOVED_TO_A_VERTEX = ByVoice(
    "The values in the model are optimal only to a solver's tolerance, or are not a vertex, as after an interior-point "
    "solve. The analysis moved to a nearby optimal vertex, whose values are in result.values. Solve with the simplex "
    "method, or with crossover, to analyse the model's own; and solve again if the data have changed.",
    "The figures are for an optimal plan that is not quite the one in the model. The notes say why.",
)
_ILL_CONDITIONED = ByVoice(
    "The basis is ill-conditioned, most of all at {name}, so only about {digits} digits of each figure can be trusted. "
    "Remove or reformulate nearly parallel constraints.",
    "The model is numerically delicate: only about {digits} digits of each figure can be trusted.",
)

_INTEGERS = Settled(
    ByCount(
        "1 integer variable is fixed as solved, at 0.", "{count:,} integer variables are fixed as solved, all at 0."
    ),
    ByCount(
        "1 integer variable is fixed as solved: {values}.", "{count:,} integer variables are fixed as solved: {values}."
    ),
    "{count:,} integer variables are fixed as solved, all at 0 except {values}.",
)
_OTHER_INTEGERS = "Other integer choices may become better inside these ranges."
_TO_KEEP = ByVoice(
    'For ranges that are proved against those too, pass keep="integers" (--keep integers) instead.',
    flags="For ranges that are proved against those too, pass --keep instead.",
)
_SOS_MEMBERS_HELD = ByCount(
    "1 variable of an SOS constraint is held at 0 ({names}).",
    "{count:,} variables of SOS constraints are held at 0 ({names}).",
)
_OTHER_MEMBERS = "Other members or segments may become better inside these ranges."

_GAP_OF_NOTHING = ByVoice(
    "The objective is 0, so a relative gap allows no loss. Pass abs_gap= to allow one in its units.",
    flags="The objective is 0, so a relative gap allows no loss. Pass --abs-gap to allow one in its units.",
)
_GAP_SHARES_ANEW = (
    "The basis may change inside them. The room is shared anew for each gap, so a wide range may narrow while the "
    "tight ones widen."
)
_GENEROUS_GAP = (
    "The allowed loss is large beside the varied {costs}, as when a penalty or a constant is most of the objective."
)
_TO_SUIT_THE_COSTS = ByVoice(
    "Pass abs_gap= with an amount that suits them.", flags="Pass --abs-gap with an amount that suits them."
)

_SETBACKS = {
    Setback.FAILED_SOLVE: (
        "HiGHS failed on a solve for the {data}, so the ends that needed it stop at what was proved without it. "
        "They are safe, but may be much narrower than the gap allows. Rescaling the model may help."
    ),
    Setback.TIME_LIMIT: (
        "The time limit was reached before the ranges of the {data} were finished, so they are what was proved by "
        "then. They are safe, but may be much narrower than the gap allows. A longer time limit may widen them."
    ),
}
_REGIONS = ("objective's coefficients", "right-hand sides and bounds")

_ALL_GUARANTEED = "All ranges are guaranteed, but perhaps narrower than the truth."
_ALL_JOINT_GUARANTEED = "The all-at-once ranges are guaranteed, but perhaps narrower than the truth."
_ALL_ALONE_GUARANTEED = "The one-at-a-time ranges are guaranteed, but perhaps narrower than the truth."
_SOME_JOINT_GUARANTEED = ByCount(
    "1 all-at-once range is guaranteed, but perhaps narrower than the truth ({names}).",
    "{count:,} all-at-once ranges are guaranteed, but perhaps narrower than the truth ({names}).",
)
_SOME_ALONE_GUARANTEED = ByCount(
    "1 one-at-a-time range is guaranteed, but perhaps narrower than the truth ({names}).",
    "{count:,} one-at-a-time ranges are guaranteed, but perhaps narrower than the truth ({names}).",
)

_DEGENERATE = ByCount(
    "The solution is degenerate: {names} is basic but on a bound.",
    "The solution is degenerate: {names} are basic but on a bound.",
)
_ANOTHER_BASIS = "Another basis may give other prices and ranges, and a shadow price may hold in one direction only."
_NOT_UNIQUE = ByCount(
    "The solution may not be unique: {names} has a reduced cost or shadow price of zero outside the basis, so there "
    "may be alternative optima.",
    "The solution may not be unique: {names} have a reduced cost or shadow price of zero outside the basis, so there "
    "may be alternative optima.",
)
_SLOPES_ON_EACH_SIDE = "result.slopes(range) gives the slope on each side, whatever the basis."
_SLOPES_HOW_FAR = "result.slopes(range) tells how far the objective's slope really holds."
_CURVE_INSTEAD = "result.curve(range) follows the objective, whatever the basis."

_HELD = ByCount(
    "1 datum is held at today's value by a scale of 0 ({names}), as a relative scale does to a value of 0.",
    "{count:,} data are held at today's value by a scale of 0 ({names}), as a relative scale does to a value of 0.",
)
_TO_UNHOLD = "Held data still have one-at-a-time ranges; give them a scale to let them move with the rest."
_TO_UNHOLD_WITH_KEEP = ByVoice(
    "With keep=, a held datum has no range; give it a scale.",
    flags="With --keep, a held datum has no range; give it a scale.",
)
_ROWS_OF_FIXED_VARIABLES = (
    "Constraints that hold nothing but fixed variables stay as they are today, unless you name them: "
    "with the integers fixed, a change there can only break them."
)
_AT_A_KNOWN_LIMIT = ByCount(
    "1 range stops at a limit given by within= ({names}), and not at one of the model.",
    "{count:,} ranges stop at a limit given by within= ({names}), and not at one of the model.",
)
_UNUSED = ByCount(
    "{names} enters no {cost}, right-hand side or bound, so nothing in the model limits the range.",
    "{names} enter no {cost}, right-hand side or bound, so nothing in the model limits the range.",
)
_EMPTY_FACTORS = "No factor was made for {names}, whose data are all 0."
_PARAM_LEFT_OUT = ByCount(  # the reason is a whole clause from vary/left_out.py
    "Params left out {name}: {why}.",
    "Params left out {name}: {why}. Likewise {others:,} more of {group}.",
)
_MORE_LEFT_OUT = "Params also left out {names}. Name one in Params to see why."

_SOLVER_UNUSED = "The solver holds no basis that fits the model as it is now, so one was found from the values."
_DUALS_OF_THE_SOLVER = "The shadow prices differ from the model's dual suffix: the solver's own basis was used."
_DUALS_OF_NO_BASIS = (
    "The shadow prices differ from the model's dual suffix: no optimal basis was found that has those duals. "
    "They may be stale, or not from a simplex solve."
)


def notes(findings: Findings, voice: Voice = PYTHON) -> Iterator[str]:
    yield from reservations(findings, voice)
    yield from _fixed(findings, voice) if findings.kept is None else kept_notes(findings, voice)
    yield from _gap(findings, voice)
    yield from _setbacks(findings)
    yield from _proofs(findings)
    yield from _ties(findings)
    yield from input_notes(findings)
    yield from total_notes(findings)
    yield from _data(findings, voice)
    yield from _left_out(findings)
    if findings.solution.solver_unused:
        yield _SOLVER_UNUSED
    if findings.solution.duals_differ:
        yield _DUALS_OF_THE_SOLVER if findings.solution.from_solver else _DUALS_OF_NO_BASIS


def reservations(findings: Findings, voice: Voice = PYTHON) -> Iterator[str]:
    """The notes that are also warnings."""
    solution, basis = findings.solution, findings.solution.vertex.basis
    if solution.incumbent is not None:
        given, best = (
            rounded(each, digits=OBJECTIVE_DIGITS) for each in (solution.incumbent, findings.optimum.objective)
        )
        yield said(_SHORT_OF_THE_OPTIMUM.format(given=given, optimum=best), _MOVED_TO_THE_OPTIMUM.of(voice))
    elif solution.moved:
        yield _MOVED_TO_A_VERTEX.of(voice)
    if basis.factor.error > DOUBTFUL_ERROR:
        worst = findings.labels.name(basis.columns[basis.factor.row_sizes.argmax()])
        yield _ILL_CONDITIONED.of(voice).format(name=worst, digits=int(-np.log10(basis.factor.error)))


def _of_entities(sentence: ByCount, findings: Findings, chosen: Bools) -> str:
    at = np.flatnonzero(chosen)
    names = listing([findings.labels.name(k) for k in at[:_NAMED]], len(at))
    return sentence.of(len(at)).format(count=len(at), names=names)


def _of_data(sentence: ByCount, findings: Findings, chosen: Bools) -> str:
    at = np.flatnonzero(chosen).tolist()
    return say(sentence.of(len(at)), findings, count=len(at), names=findings.names.listing(at, _NAMED))


def _fixed(findings: Findings, voice: Voice) -> Iterator[str]:
    in_sos = findings.optimum.in_sos
    if (integer := findings.optimum.integer & ~in_sos).any():
        yield said(_INTEGERS.of(findings, np.flatnonzero(integer)), _OTHER_INTEGERS, _TO_KEEP.of(voice))
    if in_sos.any():
        yield said(_of_entities(_SOS_MEMBERS_HELD, findings, in_sos), _OTHER_MEMBERS)


def _gap(findings: Findings, voice: Voice) -> Iterator[str]:
    gap = findings.gap
    if gap is not None and gap.relative and gap.size > 0 and findings.allowed_loss == 0:
        yield _GAP_OF_NOTHING.of(voice)
    elif gap is not None and findings.kept is None:
        yield said(allowance(findings), _GAP_SHARES_ANEW)
    if costs_below_the_allowed_loss(findings) is not None:
        yield said(say(_GENEROUS_GAP, findings), _TO_SUIT_THE_COSTS.of(voice))


def _setbacks(findings: Findings) -> Iterator[str]:
    for data, happened in zip(_REGIONS, findings.setbacks, strict=False):
        yield from (sentence.format(data=data) for setback, sentence in _SETBACKS.items() if setback in happened)


def _proofs(findings: Findings) -> Iterator[str]:
    """Which ranges are only guaranteed."""
    if promises_nothing(findings):
        return
    at_once, alone = ~findings.ranging.exact, ~findings.ranging.exact_alone & ~findings.data.held_inputs
    if len(alone) > 1 and at_once.all() and alone.all():
        yield _ALL_GUARANTEED
        return
    for inexact, of_all, of_some in (
        (at_once, _ALL_JOINT_GUARANTEED, _SOME_JOINT_GUARANTEED),
        (alone, _ALL_ALONE_GUARANTEED, _SOME_ALONE_GUARANTEED),
    ):
        if len(inexact) > 1 and inexact.all():
            yield of_all
        elif inexact.any():
            yield _of_data(of_some, findings, inexact)


def _ties(findings: Findings) -> Iterator[str]:
    vertex = findings.solution.vertex
    curved = findings.study.keeps_only_the_basis  # `slopes` refuses such data
    if vertex.degenerate.any():
        pointer = _CURVE_INSTEAD if curved else _SLOPES_ON_EACH_SIDE
        yield said(_of_entities(_DEGENERATE, findings, vertex.degenerate), _ANOTHER_BASIS, pointer)
    if vertex.dual_degenerate.any():
        pointer = _CURVE_INSTEAD if curved else _SLOPES_HOW_FAR
        yield said(_of_entities(_NOT_UNIQUE, findings, vertex.dual_degenerate), pointer)


def _data(findings: Findings, voice: Voice) -> Iterator[str]:
    data = findings.data
    if (held := (data.scale == 0) & ~data.idle & ~data.held_inputs).any():
        yield said(
            _of_data(_HELD, findings, held), _TO_UNHOLD if findings.kept is None else _TO_UNHOLD_WITH_KEEP.of(voice)
        )
    if data.dead_rows:
        yield _ROWS_OF_FIXED_VARIABLES
    if (capped := np.logical_or(*findings.ranging.capped)).any():
        yield _of_data(_AT_A_KNOWN_LIMIT, findings, capped)
    if (unused := np.isin(data.kind, (PARAM, FACTOR)) & ~findings.study.moves_anything).any():
        yield _of_data(_UNUSED, findings, unused)


def _left_out(findings: Findings) -> Iterator[str]:
    data = findings.data
    if empty := data.empty_factors:
        yield _EMPTY_FACTORS.format(names=listing(empty[:_NAMED], len(empty)))
    for each in data.left_out[:_NAMED_PARAMS]:
        sentence = _PARAM_LEFT_OUT.of(each.count)
        yield sentence.format(name=each.name, why=each.why, others=each.count - 1, group=each.group)
    if rest := [each.name for each in data.left_out[_NAMED_PARAMS:]]:
        yield _MORE_LEFT_OUT.format(names=listing(rest[:_NAMED_PARAMS], len(rest)))
