"""The optimal objective of an LP while one datum moves, as in parametric programming.

`tracing.py` finds the breakpoints of a curve that is piecewise linear, after `anchoring.py` has tightened a loose
bound. `sampling.py` takes even steps along any other curve. Both return the types of `points.py`.
"""
