"""The flags of the command line. Nothing heavy is loaded until they are understood."""

import argparse
import difflib
import os
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

_DESCRIPTION = """\
Solve a Pyomo LP or MILP and report ranges for its data that hold while all of
them move at once. Files and flags may come in any order."""
_EXAMPLES = """\
examples:
  %(prog)s model.py data.dat
      all costs and right-hand sides
  %(prog)s model.py --costs "ship[North,*]" --rhs demand -o report.html
      only these, and write a page too
  %(prog)s model.py --params wage price
      mutable Params, wherever they enter
  %(prog)s model.py --model-name build --inputs gas demand
      arguments of build(), wherever they end up
  %(prog)s model.py --together --gap 0.01
      how far whole components may move at a loss of at most 1%%
  %(prog)s model.py --model-name build --inputs gas --keep open --gap 0.01
      how far gas may move before other values of open do 1%% better
  %(prog)s model.py --params wage price --scenarios table.csv -o report.xlsx
      also solve each row of a table that has the columns wage and price
  %(prog)s model.py --model-name build --integers fix --solver cbc
      the model that build() returns, with its integers held as solved"""
_SELECTIONS = {
    "costs": "the costs of these variables",
    "rhs": "the right-hand sides of these constraints",
    "bounds": "the bounds of these variables",
    "params": "these mutable Params and fixed variables",
    "coefficients": "the coefficients in these constraints, except those of 1 or -1",
    "inputs": "these arguments of the --model-name function, or Params of an abstract model",
}
_DECISIONS = {
    "keep": "keep these variables as solved, and choose all others anew",
    "at_least": "the same for variables that may still be raised, as a capacity may",
}
_USAGE_ERROR = 2  # argparse's exit status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_USAGE_ERROR, f"error: {message.rstrip('.')}. See {self.prog} --help.\n")


def _number_or(word: str) -> Callable[[str], float | str]:
    def convert(text: str) -> float | str:
        try:
            return text if text == word else float(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor {word!r}") from None

    return convert


def _share(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share, such as 0.01 or 1%") from None


def _encoding(name: str) -> str:
    try:
        "text".encode(name)
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"{name!r} is unknown. Name one such as cp1252") from None
    return name


def _parser(program: str) -> argparse.ArgumentParser:
    parser = _Parser(
        prog=program,
        usage="%(prog)s MODEL.py [DATA ...] [flags]",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="the model's Python file, and any data files")
    parser.add_argument("--solver", default="highs", help="the solver (default: highs)")
    parser.add_argument("--model-name", metavar="NAME", help="the model to use, or a function that returns it")
    parser.add_argument("--namespace", action="append", default=[], metavar="NAME", help="a namespace of the data")
    parser.add_argument(
        "--encoding", type=_encoding, metavar="NAME", help="of data files that are not Unicode, such as cp1252"
    )
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="also write a report: .html, .xlsx, .csv, .json or .txt; may be repeated",
    )
    parser.add_argument(
        "--scenarios", metavar="TABLE", help="also solve each row of this .csv file, whose header names what varies"
    )

    what = parser.add_argument_group("what varies (default: all costs and right-hand sides; no NAME: all)")
    for flag, subject in _SELECTIONS.items():
        what.add_argument(f"--{flag}", nargs="*", action="extend", metavar="NAME", help=subject)
    # These meant --costs before there was --coefficients, and scripts may rely on it.
    what.add_argument("--c", "--co", dest="costs", nargs="*", action="extend", help=argparse.SUPPRESS)
    what.add_argument(
        "--effective", action="store_true", help="take as a cost all that a variable adds, through totals too"
    )
    what.add_argument("--together", action="store_true", help="move each component as a whole, by one factor")
    what.add_argument("--t", dest="together", action="store_true", help=argparse.SUPPRESS)  # likewise, for --time-limit
    what.add_argument(
        "--scale", type=_number_or("relative"), default="relative", help="a number, or relative (the default)"
    )
    what.add_argument(  # as before --scenarios
        "--sc", dest="scale", type=_number_or("relative"), default=argparse.SUPPRESS, help=argparse.SUPPRESS
    )

    kept = parser.add_argument_group("decisions to test against all others (no NAME: the integers)")
    for flag, meaning in _DECISIONS.items():
        kept.add_argument(f"--{flag.replace('_', '-')}", nargs="*", action="extend", metavar="NAME", help=meaning)

    loss = parser.add_argument_group("wider ranges, for a loss that is allowed")
    loss.add_argument("--gap", type=_share, metavar="G", help="as a share of the objective, such as 0.01 or 1%%")
    loss.add_argument("--abs-gap", type=float, metavar="LOSS", help="in the objective's units")
    loss.add_argument("--a", dest="abs_gap", type=float, help=argparse.SUPPRESS)  # as before --at-least
    loss.add_argument(
        "--exact",
        action=argparse.BooleanOptionalAction,
        help="force or forbid solving at every corner, which is the default for few data",
    )
    loss.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="for the analysis; it then reports what is proved so far"
    )

    how = parser.add_argument_group("how")
    how.add_argument("--method", choices=("maximal", "wendell", "tae"), default="maximal", help="default: maximal")
    how.add_argument("--kappa", type=_number_or("exact"), default=2, help="TAE's step length, or exact (default: 2)")
    how.add_argument(  # as before --keep
        "--k", dest="kappa", type=_number_or("exact"), default=argparse.SUPPRESS, help=argparse.SUPPRESS
    )
    how.add_argument("--nmax", type=int, help="the most expansions that TAE makes")
    how.add_argument(
        "--integers",
        choices=("refuse", "fix"),
        default="refuse",
        help="fix: hold integers, and the choices of SOS constraints, as solved",
    )
    how.add_argument(
        "--i", "--in", dest="integers", choices=("refuse", "fix"), default=argparse.SUPPRESS, help=argparse.SUPPRESS
    )  # as before --inputs
    how.add_argument("--max-entries", type=float, metavar="N", help="the most entries of a critical region")
    return parser


def parse(words: Sequence[str], program: str) -> argparse.Namespace:
    """The flags, with the model's file as ``model`` and the other files, in their order, as ``data``."""
    parser = _parser(program)
    options, unknown = parser.parse_known_intermixed_args(words)
    for word in unknown[:1]:
        flag = word.partition("=")[0]
        flags = [
            name for action in parser._actions if action.help != argparse.SUPPRESS for name in action.option_strings
        ]
        meant = difflib.get_close_matches("--" + flag.lstrip("-").lower(), flags, n=1)
        parser.error(f"there is no flag {flag}" + (f". The nearest is {meant[0]}" if meant else ""))

    files = options.files
    for flag in _SELECTIONS | _DECISIONS:  # each takes every word up to the next flag
        if (names := getattr(options, flag)) is not None:
            files += filter(_is_file, names)
            setattr(options, flag, [name for name in names if not _is_file(name)])
    if not files:
        parser.error("give the Python file that defines the model")
    files.sort(key=lambda name: words.index(name) if name in words else len(words))
    options.model = next((name for name in files if name.endswith(".py")), files[0])
    files.remove(options.model)
    options.data = files
    return options


def _is_file(word: str) -> bool:
    """Whether a word among the names of components is a file. A plain name never is."""
    return word.endswith((".py", ".dat")) or (("." in word or os.sep in word) and os.path.isfile(word))


def main(arguments: Sequence[str] | None = None, program: str = "python -m pyomo_tae") -> int:
    """Run the command, and return its exit status."""
    options = parse(sys.argv[1:] if arguments is None else arguments, program)
    from pyomo_tae.cli.run import run

    return run(options)
