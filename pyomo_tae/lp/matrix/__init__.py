"""Ranges for data that change the matrix.

A change ``e`` in ``A[i, j]`` acts exactly like a change of ``-e x[j]`` in right-hand side ``i`` and of
``-e y[i]`` in cost ``j``, with the *new* solution ``x`` and prices ``y``. The terms here:

- The *first order* is that effect with today's ``x`` and ``y``. The *remainder* is ``e`` times what they move.
- The *multiplicands* are the ``x[j]`` and ``y[i]`` that the varied entries multiply.
- An *enclosure* is an interval for each multiplicand, as in interval analysis. Its *widths* are below and above today.
- The *interval system* bounds what a box does to each row, while the multiplicands stay in their enclosure.
- The *conditions* are the rows of both critical regions. A row's *protection*, as in robust optimisation, is the
  most of its slack that any change in a box can use.
"""
