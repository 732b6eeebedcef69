"""Solve the model for the command line, and say in one line why if that fails."""

import io
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from pyomo_tae.errors import OptionError, SolutionError

_NO_OPTIMUM = {
    TerminationCondition.infeasible: "is infeasible. Relax or correct its constraints",
    TerminationCondition.unbounded: "is unbounded. Add the missing bound or constraint",
    TerminationCondition.infeasibleOrUnbounded: "is infeasible or unbounded. Check its bounds and constraints",
}
_QUOTED = 200  # characters of the solver's log


def solve(model: Any, name: str, model_file: str, log: io.StringIO) -> None:
    """``log`` is where Pyomo's messages go meanwhile."""
    solver = pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise OptionError(f"The solver '{name}' is not available. Install it, or leave out --solver to use HiGHS.")
    logged = log.tell()
    try:
        with _interruptible():
            if name.endswith("_persistent"):
                solver.set_instance(model)
            outcome = solver.solve(model, load_solutions=False)
    except Exception as error:
        said = log.getvalue()[logged:].strip()[-_QUOTED:]
        raise SolutionError(
            f"{name} failed on '{model_file}': {str(error).rstrip('. ')}. "
            + (f"Its log ends: {said}. " if said else "")
            + "Check that the solver works, or choose another with --solver."
        ) from error
    if not pyo.check_optimal_termination(outcome):
        condition = outcome.solver.termination_condition
        unknown = f"has no optimum that {name} could find ({condition}). Check that it is feasible and bounded"
        raise SolutionError(f"The model in '{model_file}' {_NO_OPTIMUM.get(condition, unknown)}.")
    model.solutions.load_from(outcome)


@contextmanager
def _interruptible() -> Iterator[None]:
    """HiGHS swallows Ctrl-C and returns no optimum, which must not be blamed on the model."""
    pressed = []

    def note_and_raise(*_: Any) -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, note_and_raise)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if pressed:
            raise KeyboardInterrupt
