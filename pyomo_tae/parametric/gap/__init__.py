"""Ranges that allow a loss, and the worst loss over a box.

The *loss* at a change of the data is how far the optimum lies from today's straight line. It is convex while only
costs or only bounds move. The *exact route* finds its true level set by cutting planes, for few data. The *certified
route* bounds it from above by one LP, for any number. That route speaks as adjustable robust optimisation does:

- A *certificate* is that LP. It has a *row* for each side of an entity that must keep some slack.
- A row's *protection* is the most of its slack that any change in a box can use.
- The *recourse* is how a change is taken up: *through the tableau*, by the basic variables, or *directly*, by the
  datum's own variable or row. These are its two *ways*.
- A *decision rule* gives the share of each datum that is taken directly, and names a few *enumerated* data, which
  take neither way but are solved at their corners.
- A row is *always tight* if no loss buys it any slack, as with an implicit equality.
- The *oracle* solves the certificate for a box, and returns the bound on the loss with a *tangent* to that bound.

Faces, reach, levels and caps are as in `pyomo_tae.boxes`.
"""
