"""From a Pyomo model to arrays, the check of its solution, and the suffixes."""
