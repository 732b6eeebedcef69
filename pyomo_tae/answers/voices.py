"""Whom a report speaks to: a modeller in Python, one at the command line, or someone who only decides."""

from typing import NamedTuple


class Voice(NamedTuple):
    """The words that differ. A pointer is a whole sentence, and is empty for a reader who cannot act on it."""

    basis: str
    to_unhold: str = ""
    to_make_mutable: str = ""
    to_move_more: str = ""
    to_vary_bounds: str = ""
    to_vary_coefficients: str = ""
    to_get_slopes: str = ""
    to_get_curves: str = ""
    to_get_all_rows: str = ""


PYTHON = Voice(
    basis="the basis",
    to_unhold="Pass scale=1 to allow a move.",
    to_make_mutable="Only a Param with mutable=True can vary.",
    to_move_more='method="maximal" moves every end that can.',
    to_vary_bounds="See tae.Bounds.",
    to_vary_coefficients="See tae.Coefficients.",
    to_get_slopes="result.slopes(range) gives the slope on each side.",
    to_get_curves="result.curve(range) follows the objective as one of them moves.",
    to_get_all_rows='For all rows, use result.to_frame() or result.write("report.html").',
)
COMMAND_LINE = PYTHON._replace(
    to_unhold="Pass --scale 1 to allow a move.",
    to_move_more="--method maximal moves every end that can.",
    to_vary_bounds="See --bounds.",
    to_vary_coefficients="See --coefficients.",
    to_get_slopes="In Python, result.slopes(range) gives the slope on each side.",
    to_get_curves="In Python, result.curve(range) follows the objective as one of them moves.",
    to_get_all_rows="For all rows, add --output report.html.",
)
PLAIN = Voice(basis="the plan's structure")


def said(*sentences: str) -> str:
    """One paragraph of those that are not empty."""
    return " ".join(filter(None, sentences))
