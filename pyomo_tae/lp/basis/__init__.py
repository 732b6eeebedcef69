"""An optimal basis: how it is found, the vertex that it determines, and what a change in the data does under it.

Entities are as in `pyomo_tae.lp.problem`. Further terms:

- The *kernel* ``K`` is the basis matrix without its slack rows: the basic columns in the non-basic rows.
- The *point* is the solution that the user's solver left in the model. A non-basic entity *rests* on a bound.
- The *cone LP* is the LP on the tangent cone at that point: active bounds at 0, and all others infinite.
- A quantity's *terms* are the sizes of the numbers that it is summed from. Its *noise* is the rounding in them.
- *Dust* is the residue, such as 1e-10, that a solver leaves where it means an entity to be on its bound.
- A start is *far* if it needs so many pivots that presolve and a cold start are quicker.
"""
