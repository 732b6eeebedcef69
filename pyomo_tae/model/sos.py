"""Fix the choice in each special ordered set, as an integer's is fixed.

A set of level k lets only k neighbours be non-zero, in the order of its weights. To fix its choice is to
pick that *window* and hold the other members at 0. Every point of the LP that remains satisfies the set,
so its ranges are true of it.

The window stays whole even if some of it is 0 today. Holding those members too would pin a piecewise
function to its breakpoint: a demand that sits there would have no room on either side, and no real price.
"""

import math

from pyomo.core.base import SOSConstraint
from pyomo.core.expr import value

from pyomo_tae.errors import InfeasibleError, ModelError
from pyomo_tae.model import components
from pyomo_tae.model.leaves import is_discrete, number_in
from pyomo_tae.model.types import SOS, Model, Variable

_DUST = 1e-4  # what solvers leave in a member that they count as 0, as a share of the largest, or of 1


def active_sets(model: Model, fix_integers: bool, relax: bool = False) -> list[SOS]:
    """The model's active sets, which are refused unless their choices may be fixed."""
    sets = list(components.active_members(model, SOSConstraint))
    if sets and relax:
        raise ModelError(
            f"'{sets[0].name}' is an SOS constraint, and keep= solves with HiGHS, which has none. Write that choice "
            'with binary variables, as Piecewise does with pw_repn="CC" or "INC", or pass integers="fix" instead.'
        )
    if sets and not fix_integers:
        raise ModelError(
            f"'{sets[0].name}' is an SOS constraint, a discrete choice as an integer is, and only linear programs "
            'have a basis. Pass integers="fix" to analyse the LP that remains with that choice as solved.'
        )
    return sets


def symbols_in(sets: list[SOS], symbols: set[int]) -> dict[int, SOS]:
    """The ids of the fixed members that were to vary, each with its set, which a change could break."""
    return {id(member): each for each in sets for member in each.variables if id(member) in symbols}


def held_at_zero(sets: list[SOS], in_rows: set[int]) -> set[int]:
    """The ids of the members outside the window of any set. ``in_rows`` has the ids of the LP's variables."""
    held: set[int] = set()
    for each in sets:
        members = in_order(each)
        if len(members) <= each.level:
            continue
        sizes = list(map(_size, members))
        movable = [id(member) in in_rows and id(member) not in held and _can_move(member) for member in members]
        first = _window(sizes, movable, each.level)
        dust = _DUST * max(1.0, *sizes)
        for at in (*range(first), *range(first + each.level, len(members))):
            if sizes[at] > dust:
                raise InfeasibleError(
                    f"The values in the model break the SOS constraint '{each.name}': '{members[at].name}' is "
                    f"{number_in(members[at]):.6g}, and should be 0. Solve the model with a solver that handles "
                    "SOS constraints, such as CBC or Gurobi."
                )
            held.add(id(members[at]))
    return held


def in_order(sos: SOS) -> list[Variable]:
    pairs = sos.items() if components.is_kernel(sos) else sos.get_items()
    return [member for member, _ in sorted(pairs, key=lambda pair: value(pair[1]))]


def _size(member: Variable) -> float:
    """A member that is in no row may have been left without a value."""
    number = number_in(member)
    return abs(number) if math.isfinite(number) else 0.0


def _can_move(member: Variable) -> bool:
    return not (member.fixed or is_discrete(member) or member.bounds == (0, 0))


def _window(sizes: list[float], movable: list[bool], level: int) -> int:
    """Where the window starts that holds the most of the solution, and then the most members that can move.

    At a breakpoint two are as good. The upper one is taken, so that a price is that of one unit more.
    """
    starts = range(len(sizes) - level + 1)
    return max(
        reversed(starts) if any(sizes) else starts,
        key=lambda first: (sum(sizes[first : first + level]), sum(movable[first : first + level])),
    )
