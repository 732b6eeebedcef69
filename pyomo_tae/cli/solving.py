"""Solve the model for the command line, and say in one line why if that fails."""

import io
import re
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from pyomo_tae.common import progress
from pyomo_tae.errors import OptionError, SolutionError
from pyomo_tae.model import components
from pyomo_tae.model.leaves import is_discrete
from pyomo_tae.model.types import Model, Solver

_NO_OPTIMUM = {
    TerminationCondition.infeasible: "is infeasible. Relax or correct its constraints",
    TerminationCondition.unbounded: "is unbounded. Add the missing bound or constraint",
    TerminationCondition.infeasibleOrUnbounded: "is infeasible or unbounded. Check its bounds and constraints",
}
_SOS_REMEDY = "The model has SOS constraints: choose a solver that takes them, as in --solver cbc."
# As C++, GLPK, Gurobi, CPLEX and the system put it.
_NO_MEMORY = re.compile("bad_alloc|no memory available|out of memory|cannot allocate memory", re.IGNORECASE)
_KILL_SIGNAL = "return code (-9)"  # in Pyomo's log
_KILLED = "It was killed, as happens when the machine runs out of memory. "
_QUOTED = 200  # characters of the solver's log


def available(name: str) -> Solver:
    """The solver of this name, if it is installed."""
    # Older releases of Pyomo know HiGHS only by the longer name.
    solver = pyo.SolverFactory("appsi_highs" if name == "highs" and name not in pyo.SolverFactory else name)
    if not solver.available(exception_flag=False):
        raise OptionError(f"The solver '{name}' is not available. Install it, or leave out --solver to use HiGHS.")
    return solver


def solve(model: Model, solver: Solver, name: str, model_file: str, log: io.StringIO) -> None:
    """``name`` is the solver's, and ``log`` is where Pyomo's messages go meanwhile."""
    has_sos = next(components.members(model, pyo.SOSConstraint), None) is not None
    _import_only_duals(model, has_sos)
    logged = log.tell()
    try:
        with progress.shown(progress.in_terminal() or None, f"Solving with {name}", logged=True), _interruptible():
            if name.endswith("_persistent"):
                solver.set_instance(model)
            outcome = solver.solve(model, load_solutions=False)
    except Exception as error:
        said = log.getvalue()[logged:].strip()[-_QUOTED:]
        if isinstance(error, MemoryError) or _NO_MEMORY.search(f"{error} {log.getvalue()[logged:]}"):
            raise _out_of_memory(name, model_file) from error
        raise SolutionError(
            f"{name} failed on '{model_file}': {str(error).rstrip('. ') or type(error).__name__}. "
            + (_KILLED if _KILL_SIGNAL in log.getvalue()[logged:] else "")
            + (f"Its log ends: {said}. " if said else "")
            + (_SOS_REMEDY if has_sos else "Check that the solver works, or choose another with --solver.")
        ) from error
    if not pyo.check_optimal_termination(outcome):
        if _highs_ran_out_of_memory(solver) or _NO_MEMORY.search(str(outcome.solver)):
            raise _out_of_memory(name, model_file)
        condition = outcome.solver.termination_condition
        unknown = f"has no optimum that {name} could find ({condition}). Check that it is feasible and bounded"
        raise SolutionError(f"The model in '{model_file}' {_NO_OPTIMUM.get(condition, unknown)}.")
    model.solutions.load_from(outcome)


def _out_of_memory(name: str, model_file: str) -> SolutionError:
    return SolutionError(
        f"{name} ran out of memory while solving '{model_file}'. Free some memory, make the model smaller, or choose "
        "another solver with --solver."
    )


def _highs_ran_out_of_memory(solver: Solver) -> bool:
    """Pyomo passes this status on as "unknown"."""
    status = getattr(getattr(solver, "_solver_model", None), "getModelStatus", None)
    return status is not None and "MemoryLimit" in str(status())


def _import_only_duals(model: Model, has_sos: bool) -> None:
    """A solver fails on a suffix that it cannot fill, and a MIP has no duals. The analysis needs no other."""
    for suffix in model.component_objects(pyo.Suffix, descend_into=False):
        if suffix.import_enabled() and (suffix.local_name != "dual" or has_sos or _has_integers(model)):
            suffix.direction = pyo.Suffix.EXPORT if suffix.export_enabled() and len(suffix) else pyo.Suffix.LOCAL


def _has_integers(model: Model) -> bool:
    """Fixed ones count, since some solvers still take the model for a MIP."""
    return any(map(is_discrete, components.members(model, pyo.Var)))


@contextmanager
def _interruptible() -> Iterator[None]:
    """HiGHS swallows Ctrl-C and returns no optimum, which must not be blamed on the model."""
    pressed = []

    def note_and_raise(*_: object) -> None:
        pressed.append(True)
        # Pyomo's reader of the solver's log may now find its pipe closed, and the command is ending anyway.
        threading.excepthook = lambda _: None
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, note_and_raise)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if pressed:
            raise KeyboardInterrupt
