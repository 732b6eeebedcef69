"""The ranges of inputs, once builds have checked them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyomo_tae.answers.findings.intervals import Intervals
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.common import progress
from pyomo_tae.common.arrays import SAME_DISTANCE, Bools, Floats, Ints
from pyomo_tae.lp.events import BENDS, NO_BUILD, NO_ENTITY
from pyomo_tae.lp.regions.ranging import Ends, Limits, Ranging
from pyomo_tae.vary.inputs.corners import STRAIGHT, Checked, Checker, check_ranges

_EVENTS = np.array([BENDS, NO_BUILD])


def checked_by_builds(findings: Findings, again: Callable[[Floats], Findings] | None = None) -> Findings:
    """These findings, whatever their promise, with each input's ranges cut back to where builds bear them out.

    ``again`` finds the ranges anew for a given room, so that other data can have what a cut input leaves.
    """
    if findings.data.inputs is None:
        return findings
    checker, at = Checker(findings.data.inputs.survey), findings.of_kind("input")
    joint, alone = _checked(checker, findings, at)
    cut = (joint.event != STRAIGHT) & (findings.ranging.joint.reach[:, at] > 0)
    shares_room = findings.method.name == "maximal" and np.count_nonzero(findings.data.scale) > 1
    if again is not None and cut.any() and shares_room:
        room = findings.study.room.copy()
        room[:, at] = np.where(cut, np.abs(joint.ends - findings.data.value[at]), room[:, at])
        if not any((wider := again(room)).setbacks):  # after one, such as the time limit, it may be narrower
            # That room is no known limit: it must not bound a regret, nor be reported as one.
            wider = replace(wider, study=replace(wider.study, room=findings.study.room))
            findings = _cut_all(wider, at, Checked(joint.ends, np.where(cut, joint.event, STRAIGHT)), alone)
            joint, alone = _checked(checker, findings, at)
    return _cut_all(findings, at, joint, alone)


def _checked(checker: Checker, findings: Findings, at: Ints) -> tuple[Checked, Checked]:
    progress.stage("Building the model at the corners of the ranges")
    return check_ranges(checker, findings.joint[:, at], findings.alone[:, at])


def _cut_all(findings: Findings, at: Ints, joint: Checked, alone: Checked) -> Findings:
    of_basis = _cut(findings.of_basis, at, joint, alone)
    reported = of_basis if findings.reported is findings.of_basis else _cut(findings.reported, at, joint, alone)
    if findings.kept is not None and (reported.ranging.joint.reach < findings.ranging.joint.reach).any():
        reported = replace(reported, ranging=_as_one_promise(reported.ranging))
    return replace(findings, of_basis=of_basis, reported=reported)


def _as_one_promise(ranging: Ranging) -> Ranging:
    """Kept decisions have one tolerance. And the witness of any end may have lain in what was cut off."""
    tolerance, is_exact = ranging.tolerance, all(ranging.exact_tolerances)
    exact = ranging.exact & ~(ranging.joint.limit >= 0).any(axis=0)
    return replace(
        ranging, cost_tolerance=tolerance, rhs_tolerance=tolerance, exact=exact, exact_tolerances=(is_exact, is_exact)
    )


def some_input_has_a_range(findings: Findings) -> bool:
    return not findings.data.held_inputs[findings.of_kind("input")].all()


def cut_ends(findings: Findings) -> tuple[Floats, Ints]:
    """How far each datum can fall (row 0) and rise (row 1) until a check by builds stops it, and why; or infinite."""
    ranging = findings.ranging
    events = np.append(ranging.limits.event, STRAIGHT)
    joint, alone = (events[ends.limit] for ends in (ranging.joint, ranging.alone))
    at_once, by_itself = (np.isin(event, _EVENTS) & ~findings.data.held_inputs for event in (joint, alone))
    reach = np.select([at_once, by_itself], [ranging.joint.reach, ranging.alone.reach], np.inf)
    return reach, np.where(at_once, joint, alone)


def _cut(intervals: Intervals, at: Ints, joint: Checked, alone: Checked) -> Intervals:
    ranging, study, data = intervals.ranging, intervals.study, intervals.optimum.data
    new_joint, joint_cut = _shortened(ranging, ranging.joint, at, joint, data.value)
    new_alone, alone_cut = _shortened(ranging, ranging.alone, at, alone, data.value)
    if not (joint_cut.any() or alone_cut.any()):
        return intervals
    level = np.where(joint_cut, new_joint.reach / np.where(data.scale > 0, data.scale, 1), np.inf).min(axis=0)
    costs, bounds = (float(level[each].min(initial=np.inf)) for each in (study.moves_costs, study.moves_bounds))
    # An input that is idle today may still have begun to move either kind of number where it was cut.
    idle = float(level[~study.moves_anything].min(initial=np.inf))
    costs, bounds, exact = min(costs, idle), min(bounds, idle), ranging.exact_tolerances
    limits = Limits(np.full(len(_EVENTS), NO_ENTITY), _EVENTS, np.zeros(len(_EVENTS), dtype=bool))
    cut = replace(
        ranging,
        joint=new_joint,
        alone=new_alone,
        capped=ranging.capped & ~joint_cut,
        cost_tolerance=min(ranging.cost_tolerance, costs),
        rhs_tolerance=min(ranging.rhs_tolerance, bounds),
        limits=Limits.joined([ranging.limits, limits]),
        exact=ranging.exact & ~joint_cut.any(axis=0),
        exact_alone=ranging.exact_alone & ~alone_cut.any(axis=0),
        exact_tolerances=(exact[0] and ranging.cost_tolerance <= costs, exact[1] and ranging.rhs_tolerance <= bounds),
    )
    return replace(
        intervals, ranging=cut, containing=intervals.containing and _cut(intervals.containing, at, joint, alone)
    )


def _shortened(ranging: Ranging, ends: Ends, at: Ints, checked: Checked, today: Floats) -> tuple[Ends, Bools]:
    """The ends within what was checked, and which of them that changed. The new limits follow the ranging's own."""
    reach, limit, cut = ends.reach.copy(), ends.limit.copy(), np.zeros(ends.reach.shape, dtype=bool)
    most = np.abs(checked.ends - today[at])
    cut[:, at] = (checked.event != STRAIGHT) & (most <= reach[:, at] * (1 + SAME_DISTANCE)) & (reach[:, at] > 0)
    reach[:, at] = np.where(cut[:, at], np.minimum(most, reach[:, at]), reach[:, at])
    limit[:, at] = np.where(cut[:, at], len(ranging.limits.event) + (checked.event == NO_BUILD), limit[:, at])
    return Ends(reach, limit), cut
