"""What the reader of a result must know, in plain words."""

from collections.abc import Iterator

import numpy as np

from pyomo_tae.answers.claims import costs_below_the_allowed_loss
from pyomo_tae.answers.families import in_turn
from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.promises import allowance
from pyomo_tae.answers.voices import ByCount, cost_word, said, say
from pyomo_tae.common.arrays import Bools, Ints
from pyomo_tae.common.words import OBJECTIVE_DIGITS, counted, listing, rounded
from pyomo_tae.lp.vertex import DOUBTFUL_ERROR
from pyomo_tae.vary.kinds import FACTOR, PARAM

_NAMED = 3
_NAMED_PARAMS, _NAMED_INTEGERS = 20, 12

_INTEGERS_ALL_0 = ByCount(
    "1 integer variable is fixed as solved, at 0.",
    "{count:,} integer variables are fixed as solved, all at 0.",
)
_INTEGERS_NONE_0 = ByCount(
    "1 integer variable is fixed as solved: {values}.",
    "{count:,} integer variables are fixed as solved: {values}.",
)
_INTEGERS_SOME_0 = "{count:,} integer variables are fixed as solved, all at 0 except {values}."
_OTHER_INTEGERS = "Other integer choices may become better inside these ranges."
_GENEROUS_GAP = (
    "The allowed loss is large beside the varied {costs}, as when a penalty or a constant is most of the objective. "
    "Pass abs_gap= with an amount that suits them."
)


def reservations(findings: Findings) -> Iterator[str]:
    """The notes that are also warnings."""
    vertex = findings.solution.vertex
    if (incumbent := findings.solution.incumbent) is not None:
        yield (
            f"{_short_of_the_optimum(findings, incumbent)} The analysis moved to that optimum, whose values are in "
            "result.values. Fix the integers and solve once more to bring it into the model; and solve again if the "
            "data have changed."
        )
    elif findings.solution.moved:
        yield (
            "The values in the model are optimal only to a solver's tolerance, or are not a vertex, as after "
            "an interior-point solve. The analysis moved to a nearby optimal vertex, whose values are in "
            "result.values. Solve with the simplex method, or with crossover, to analyse the model's own; "
            "and solve again if the data have changed."
        )
    if vertex.basis.factor.error > DOUBTFUL_ERROR:
        worst = findings.labels.name(vertex.basis.columns[vertex.basis.factor.row_sizes.argmax()])
        yield (
            f"The basis is ill-conditioned, most of all at {worst}, so "
            f"only about {_digits(findings)} digits of each figure can be trusted. "
            "Remove or reformulate nearly parallel constraints."
        )


def plain_reservations(findings: Findings) -> Iterator[str]:
    """The same warnings for a reader who does not know the simplex method."""
    if (incumbent := findings.solution.incumbent) is not None:
        yield f"{_short_of_the_optimum(findings, incumbent)} The figures are for that better plan."
    elif findings.solution.moved:
        yield "The figures are for an optimal plan that is not quite the one in the model. The notes say why."
    if findings.solution.vertex.basis.factor.error > DOUBTFUL_ERROR:
        yield f"The model is numerically delicate: only about {_digits(findings)} digits of each figure can be trusted."


def _short_of_the_optimum(findings: Findings, incumbent: float) -> str:
    given, best = (rounded(each, digits=OBJECTIVE_DIGITS) for each in (incumbent, findings.optimum.objective))
    return (
        f"The values in the model give an objective of {given}, but with the same integers the continuous "
        f"variables can reach {best}."
    )


def _digits(findings: Findings) -> int:
    return int(-np.log10(findings.solution.vertex.basis.factor.error))


def notes(findings: Findings) -> Iterator[str]:
    yield from reservations(findings)
    yield from _fixed(findings)
    yield from _gap(findings)
    yield from findings.setbacks
    yield from _proofs(findings)
    yield from _ties(findings)
    yield from _data(findings)
    if findings.solution.solver_unused:
        yield "The solver holds no basis that fits the model as it is now, so one was found from the values."
    if findings.solution.duals_differ:
        yield (
            "The shadow prices differ from the model's dual suffix: "
            + (
                "the solver's own basis was used."
                if findings.solution.from_solver
                else "no optimal basis was found that has those duals. They may be stale, or not from a simplex solve."
            )
        )


def _names(findings: Findings, chosen: Bools | Ints) -> str:
    at = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
    return listing([findings.labels.name(k) for k in at[:_NAMED]], len(at))


def _fixed(findings: Findings) -> Iterator[str]:
    in_sos = findings.optimum.in_sos
    if (integer := findings.optimum.integer & ~in_sos).any():
        yield said(_integers(findings, np.flatnonzero(integer)), _OTHER_INTEGERS)
    if in_sos.any():
        yield (
            f"{counted(in_sos.sum(), 'variable of an SOS constraint is', 'variables of SOS constraints are')} held "
            f"at 0 ({_names(findings, in_sos)}). Other members or segments may become better inside these ranges."
        )


def _integers(findings: Findings, at: Ints) -> str:
    """Those that are not 0 are the decisions."""
    values = findings.optimum.values
    chosen = at[values[at] != 0]
    if not len(chosen):
        return _INTEGERS_ALL_0.of(len(at)).format(count=len(at))
    shown = in_turn(findings.labels, chosen, _NAMED_INTEGERS).tolist()
    named = [f"{findings.labels.name(k)} = {rounded(values[k], digits=OBJECTIVE_DIGITS)}" for k in shown]
    sentence = _INTEGERS_NONE_0.of(len(at)) if len(chosen) == len(at) else _INTEGERS_SOME_0
    return sentence.format(count=len(at), values=listing(named, len(chosen)))


def _ties(findings: Findings) -> Iterator[str]:
    vertex = findings.solution.vertex
    if findings.study.keeps_only_the_basis:  # the objective is curved in such data, and `slopes` refuses them
        each_side = how_far = "result.curve(range) follows the objective, whatever the basis."
    else:
        each_side = "result.slopes(range) gives the slope on each side, whatever the basis."
        how_far = "result.slopes(range) tells how far the objective's slope really holds."
    if (count := vertex.degenerate.sum()) > 0:
        yield (
            f"The solution is degenerate: {_names(findings, vertex.degenerate)} {'is' if count == 1 else 'are'} "
            "basic but on a bound. Another basis may give other prices and ranges, and a shadow price may hold "
            f"in one direction only. {each_side}"
        )
    if (count := vertex.dual_degenerate.sum()) > 0:
        yield (
            f"The solution may not be unique: {_names(findings, vertex.dual_degenerate)} "
            f"{'has' if count == 1 else 'have'} a reduced cost or shadow price of zero outside the basis, so "
            f"there may be alternative optima. {how_far}"
        )


def _data_names(findings: Findings, chosen: Bools) -> str:
    return findings.names.listing(np.flatnonzero(chosen).tolist(), _NAMED)


def _data(findings: Findings) -> Iterator[str]:
    data, study = findings.data, findings.study
    if (count := np.count_nonzero(held := (data.scale == 0) & ~data.idle)) > 0:
        yield (
            f"{counted(count, 'datum is', 'data are')} held at today's value by a scale of 0 "
            f"({_data_names(findings, held)}), as a relative scale does to a value of 0. "
            "Held data still have one-at-a-time ranges; give them a scale to let them move with the rest."
        )
    if data.dead_rows:
        yield (
            "Constraints that hold nothing but fixed variables stay as they are today, unless you name them: "
            "with the integers fixed, a change there can only break them."
        )
    if (count := np.count_nonzero(capped := np.logical_or(*findings.ranging.capped))) > 0:
        yield (
            f"{counted(count, 'range stops', 'ranges stop')} at a limit given by within= "
            f"({_data_names(findings, capped)}), and not at one of the model."
        )
    unused = np.isin(data.kind, (PARAM, FACTOR)) & ~study.moves_anything
    if (count := np.count_nonzero(unused)) > 0:
        yield (
            f"{_data_names(findings, unused)} {'enters' if count == 1 else 'enter'} no {cost_word(findings)[:-1]}, "
            "right-hand side or bound, so nothing in the model limits the range."
        )
    if empty := data.empty_factors:
        yield f"No factor was made for {listing(empty[:_NAMED], len(empty))}, whose data are all 0."
    for each in data.left_out[:_NAMED_PARAMS]:
        others = f" Likewise {each.count - 1:,} more of {each.group}." if each.count > 1 else ""
        yield f"Params left out {each.name}: it {each.why}.{others}"
    if rest := [each.name for each in data.left_out[_NAMED_PARAMS:]]:
        yield f"Params also left out {listing(rest[:_NAMED_PARAMS], len(rest))}. Name one in Params to see why."


def _gap(findings: Findings) -> Iterator[str]:
    gap = findings.gap
    if gap is not None and gap.relative and gap.size > 0 and findings.allowed_loss == 0:
        yield "The objective is 0, so a relative gap allows no loss. Pass abs_gap= to allow one in its units."
    elif gap is not None:
        yield (
            f"{allowance(findings)} The basis may change inside them. The room is shared anew for each gap, so a "
            "wide range may narrow while the tight ones widen."
        )
    if costs_below_the_allowed_loss(findings) is not None:
        yield say(_GENEROUS_GAP, findings)


def _proofs(findings: Findings) -> Iterator[str]:
    """Which ranges are only guaranteed."""
    at_once, alone = ~findings.ranging.exact, ~findings.ranging.exact_alone
    if len(alone) > 1 and at_once.all() and alone.all():
        yield "All ranges are guaranteed, but perhaps narrower than the truth."
        return
    for inexact, which in ((at_once, "all-at-once"), (alone, "one-at-a-time")):
        count = np.count_nonzero(inexact)
        if count > 1 and inexact.all():
            yield f"The {which} ranges are guaranteed, but perhaps narrower than the truth."
        elif count:
            amount = counted(count, f"{which} range is", f"{which} ranges are")
            yield f"{amount} guaranteed, but perhaps narrower than the truth ({_data_names(findings, inexact)})."
