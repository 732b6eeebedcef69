"""Bases, tableaux and critical regions. This layer knows arrays and HiGHS, not Pyomo.

These terms hold here and in every layer above:

- An *entity* is a column or a row of the LP, with a value, two bounds, a status and a reduced cost.
- A *datum* is a number that may vary. Its *direction* is what a unit change in it does to costs, bounds and matrix.
- An entry of the matrix is *folded* into its row's bounds if its variable cannot move.
- A fixed variable is *detached* if it is in no row, so that its value only adds to the objective.
- The *equilibrated* LP has its rows, columns and costs scaled to sizes near 1. The data keep the model's units.
"""
