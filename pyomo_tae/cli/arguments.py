"""The flags of the command line."""

import argparse
from collections.abc import Callable, Sequence

DESCRIPTION = (
    "Solve a Pyomo LP and report ranges for its data that hold while all of them move at once. "
    "Give the files first, and then the flags."
)


def _number_or(word: str) -> Callable[[str], float | str]:
    def convert(text: str) -> float | str:
        try:
            return text if text == word else float(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor {word!r}") from None

    return convert


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a Python file that defines the model")
    parser.add_argument("data", nargs="*", help="data files for an abstract model")
    parser.add_argument("--solver", default="highs", help="the solver (default: highs)")
    parser.add_argument("--model-name", metavar="NAME", help="the model to use, if the file defines several")
    parser.add_argument("--namespace", action="append", default=[], metavar="NAME", help="a namespace of the data")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="also write a report: .html, .xlsx, .csv, .json or .txt; may be repeated",
    )

    what = parser.add_argument_group("what varies (default: all costs and right-hand sides; no NAME: all)")
    for flag, subject in (
        ("--costs", "the costs of these variables"),
        ("--rhs", "the right-hand sides of these constraints"),
        ("--bounds", "the bounds of these variables"),
        ("--params", "these mutable Params and fixed variables"),
    ):
        what.add_argument(flag, nargs="*", action="extend", metavar="NAME", help=subject)
    what.add_argument(
        "--scale", type=_number_or("relative"), default="relative", help="a number, or relative (the default)"
    )

    how = parser.add_argument_group("how")
    how.add_argument("--method", choices=("maximal", "wendell", "tae"), default="maximal", help="default: maximal")
    how.add_argument("--kappa", type=_number_or("exact"), default=2, help="TAE's step length, or exact (default: 2)")
    how.add_argument("--nmax", type=int, help="the most expansions that TAE makes")
    how.add_argument(
        "--integers", choices=("refuse", "fix"), default="refuse", help="fix: hold them at their solved values"
    )
    how.add_argument("--max-entries", type=float, metavar="N", help="the most entries of a critical region")


def execute(options: argparse.Namespace) -> int:
    from pyomo_tae.cli.run import run

    return run(options)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m pyomo_tae", description=DESCRIPTION)
    add_arguments(parser)
    return execute(parser.parse_args(arguments))
