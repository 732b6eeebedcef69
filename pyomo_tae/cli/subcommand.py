"""The ``pyomo.command`` entry point. Every ``pyomo`` command imports this, so it loads nothing heavy."""

import argparse

from pyomo.scripting.pyomo_parser import add_subparser

from pyomo_tae.cli.arguments import main


def _execute(options: argparse.Namespace) -> int:
    return main(options.words, "pyomo tae")


# A subparser cannot take files between flags. This one knows no flags at all, and hands every word on.
add_subparser(
    "tae", func=_execute, help="Report tolerance ranges of an LP or MILP", add_help=False, prefix_chars="\0"
).add_argument("words", nargs=argparse.REMAINDER)
