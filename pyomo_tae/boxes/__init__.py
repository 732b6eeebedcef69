"""Boxes inside a polyhedron ``G d <= s``, with ``s >= 0``. This layer knows numpy and scipy only.

These terms hold here and in every layer above:

- A box ``-l <= d <= u`` has 2n *faces*: face ``j`` is ``l[j]``, and face ``n + j`` is ``u[j]``.
- A face's *reach* is its distance from 0, and its *level* is that distance in units of its datum's scale.
- A face's *cap* is the level of its known limit. A datum of scale 0 is *held*.
- A row *limits* a face if moving that face outward uses up the row's slack.
- A *tie* is a row with no slack, which stops every face that it limits at 0.
- A face's reach *alone* is its one-at-a-time range: how far it can go while all others stay at 0.
- The *tolerance* is the half-width of the largest cube that fits, as in Wendell's tolerance approach.
"""
