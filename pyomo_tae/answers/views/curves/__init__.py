"""`Result.curve`: the optimal objective while one datum moves, past any number of breakpoints.

`points.py` checks the question and chooses one of three ways to answer it, each of which returns a `Course`:
`by_solves.py` for an LP, `by_builds.py` for an input that the model does not follow in a straight line, and
`by_contests.py` for kept decisions. `written.py` turns the answer into what the reports show.
"""
