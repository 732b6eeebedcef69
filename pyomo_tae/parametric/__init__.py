"""Warm re-solves of the LP with its data moved. This layer knows arrays and HiGHS, not Pyomo."""
