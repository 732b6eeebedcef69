"""For LPs that put a variable or a constraint into a row of their own."""

import scipy.sparse as sp

from pyomo_tae.common.arrays import Sparse
from pyomo_tae.lp.problem import LP


def entity_rows(lp: LP) -> Sparse:
    """The value of each entity as a function of ``x``."""
    return sp.vstack([sp.eye_array(lp.n, format="csr"), lp.A], format="csr")
