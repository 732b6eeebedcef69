"""The inverse of a basis: its factors, and the rows of the tableau that they give.

``K`` is the kernel, as `pyomo_tae.lp.basis` defines it. Further terms:

- A *sweep* is a whole solve with ``K``, written as one forward substitution.
- The *depth* of a step in it is above that of every step it needs, as in level scheduling. A *stage* is one depth,
  or a run of small ones, and takes one sparse product.
- A *band* is the part of a direction whose entries are of like size.
- A column of the tableau is *live* if it goes through the inverse at all.
- The *growth* of a row of the inverse is an estimate of its norm, and so of how much it magnifies rounding.
"""
