"""The subtitle and the key of a report."""

from pyomo_tae.answers.findings import Findings
from pyomo_tae.common.words import rounded

KEY = (
    ("All at once", "the range that holds while every varied datum moves within its own."),
    ("One at a time", "the classical range, which holds only while all other data stay as they are."),
    ("Room", "how far the nearer all-at-once end is, in percent of today's value unless another figure is given."),
    ("Solution, price, marginal", "the change in the objective for each unit by which the datum rises."),
    ("Basis", "which activities are in use and which limits bind. What enters it comes into use, or stops binding."),
    ("Limit", "what changes the basis just past an end. The solution or the prices may hold further."),
    ("Tie", "a limit that is tight already, so this end cannot move without changing the basis."),
    ("One-sided", "a tie may make this figure hold in one direction only. The modeller can get both from slopes()."),
    ("Held", "a datum of scale 0, which stays at its value. That does not mean that it is critical."),
)


def subtitle(findings: Findings) -> str:
    goal = "Minimum" if findings.optimum.sense > 0 else "Maximum"
    objective = rounded(findings.optimum.objective, digits=10)
    return f"{goal} of {findings.optimum.objective_name}: {objective}. Method: {findings.method.name}."
