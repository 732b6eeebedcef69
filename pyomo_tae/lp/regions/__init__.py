"""The critical regions of a basis, and the ranges that fit into them.

A *critical region* is the set of changes to the data for which the basis stays optimal. Further terms:

- A *study* is a vertex with the data that move. A datum's *room* is its distance from its known limits.
- A *limit* is one row of a region: it guards one entity against one event of `pyomo_tae.lp.events`.
- An entity's two bounds are *parting* if the data move them by different amounts, as may open an equality.
- *Joint* ends hold while all data move at once. Faces, levels and caps are as in `pyomo_tae.boxes`.
"""
