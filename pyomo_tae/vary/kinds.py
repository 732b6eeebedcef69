"""The kinds of datum, in the order in which results list them."""

COST, RHS, LB, UB, PARAM = range(5)
KIND_NAMES = ("cost", "rhs", "lb", "ub", "param")
KIND_NOUNS = ("cost", "right-hand side", "lower bound", "upper bound", "value")
