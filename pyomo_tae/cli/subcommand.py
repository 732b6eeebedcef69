"""The ``pyomo.command`` entry point. Every ``pyomo`` command imports this, so it loads nothing heavy."""

from pyomo.scripting.pyomo_parser import add_subparser

from pyomo_tae.cli.arguments import DESCRIPTION, add_arguments, execute

add_arguments(
    add_subparser("tae", func=execute, help="Solve an LP and report its tolerance ranges", description=DESCRIPTION)
)
