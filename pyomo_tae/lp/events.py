"""What happens when a limit is crossed."""

import numpy as np

# Of one entity: a non-basic one would rather rise or fall, or one hits a bound.
RISES, FALLS, HITS_LOWER, HITS_UPPER = range(4)
# Of the whole LP: the basis stops being one; the loss exceeds what is allowed; no optimum is left.
SINGULAR, LOSS, INFEASIBLE, UNBOUNDED = range(4, 8)
# Nothing need happen, but the proof ends: of the loss, or of the bound on what a changed matrix does.
LOSS_UNPROVED, BASIS_UNPROVED = range(8, 10)
# The model, built again there, is not what an input's direction predicts; or it cannot be built.
BENDS, NO_BUILD = range(10, 12)
# Nothing need happen, but a search goes no further.
HORIZON = 12

NO_ENTITY = -1
NO_CONFLICT = np.zeros(0, dtype=np.int64)  # in place of the entities that cannot hold together, if none are known
