"""Warm re-solves of the LP with its data moved. This layer knows arrays and HiGHS, not Pyomo.

- A *question* is one call by the user. Its solves are *warm*: each starts from the basis of today or of another.
- The *centred* LP measures each entity from today's value, so its solution is a *move* from today's.
- Today's *straight line* is the objective that today's marginals predict for a change in the data.
- A *cut* is an inequality in the changes of the data that one solve proves, as in a cutting-plane method.
- A reduced cost *leans on* the bound that its sign points to: a positive one on the lower bound.
- A *setback* is a failed solve or the time limit. It leaves less proved, but nothing false.
"""
