"""The command line: ``pyomo tae`` and ``python -m pyomo_tae``."""
