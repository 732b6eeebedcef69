"""Bases, tableaux and critical regions. This layer knows arrays and HiGHS, not Pyomo."""
