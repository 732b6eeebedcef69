"""Ranges for data that change the matrix. docs/method.md has the derivations.

A change ``e`` in ``A[i, j]`` acts exactly like a change of ``-e x[j]`` in right-hand side ``i`` and of
``-e y[i]`` in cost ``j``, with the *new* solution ``x`` and prices ``y``. With today's, that is the first
order. The *rest* is ``e`` times what ``x[j]`` and ``y[i]`` move.
"""
