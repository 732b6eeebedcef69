"""Seeded random LPs whose costs are written directly, or in nested totals."""

import numpy as np
import pyomo.environ as pyo

from tests.support.models import solve

ITEMS, GROUPS = range(6), range(3)


def accounts(seed, form, *, salvage=False, repeats=1, integers=False, prices=None):
    """Solved, in the ``form`` "direct", or with totals that are "free" or "non-negative".

    Each item has a price, each group of two items a discount, and the groups add up to the bill. With ``salvage``,
    the second item of each group earns its price. Odd seeds maximise.
    """
    rng = np.random.default_rng(seed)
    m = pyo.ConcreteModel()
    drawn = rng.uniform(1, 5, 6) * (np.tile([1, 0.3], 3) if salvage else 1)
    m.price = pyo.Param(ITEMS, initialize=dict(enumerate(drawn if prices is None else prices)), mutable=True)
    m.discount = pyo.Param(GROUPS, initialize=dict(enumerate(rng.uniform(0.5, 1, 3))), mutable=True)
    m.x = pyo.Var(ITEMS, bounds=(0, 10))
    if integers:
        m.x[0].domain = m.x[3].domain = pyo.Integers
    use, need, fee = rng.uniform(0.2, 2, (4, 6)), rng.uniform(8, 20, 4), rng.uniform(0, 2, 3) * (seed % 3 == 0)
    m.need = pyo.Constraint(range(4), rule=lambda m, i: sum(use[i, j] * m.x[j] for j in ITEMS) >= need[i])
    if salvage:
        m.owned = pyo.Constraint(GROUPS, rule=lambda m, g: m.x[2 * g + 1] <= 0.6 * m.x[2 * g])

    def spent(g):
        second = (-1 if salvage else 1) * m.price[2 * g + 1] * m.x[2 * g + 1]
        return m.price[2 * g] * (m.x[2 * g] + fee[g]) + second

    if form == "direct":
        bill = 2 * sum(m.discount[g] * spent(g) for g in GROUPS)
    else:
        domain = pyo.Reals if form == "free" else pyo.NonNegativeReals
        m.spent, m.bill = pyo.Var(GROUPS, domain=domain), pyo.Var(domain=domain)
        m.spending = pyo.Constraint(GROUPS, range(repeats), rule=lambda m, g, _: m.spent[g] == spent(g))
        m.billing = pyo.Constraint(expr=sum(m.discount[g] * m.spent[g] for g in GROUPS) == m.bill)
        bill = 2 * m.bill
    m.objective = pyo.Objective(expr=100 - bill, sense=pyo.maximize) if seed % 2 else pyo.Objective(expr=bill)
    return solve(m)
