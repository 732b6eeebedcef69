"""The examples of Kim, Jo and Kang, "A Geometrical Expansion Technique for Tolerance Approach to
Sensitivity Analysis in Linear Programming"."""

import pyomo.environ as pyo

import pyomo_tae as tae

A, B, POINT = [[-2, 1], [1, 1], [4, -5], [0, -1]], [2, 3, 20, 2], [2, 0]


def create_model():
    """Problem (11). The paper varies the costs of its slacks, so they are variables here."""
    m = pyo.ConcreteModel("paper")
    m.x = pyo.Var(range(1, 6), within=pyo.NonNegativeReals)
    m.z = pyo.Objective(expr=-2 * m.x[1] + m.x[2] - m.x[3])
    m.first = pyo.Constraint(expr=m.x[1] + m.x[2] + m.x[3] + m.x[4] == 6)
    m.second = pyo.Constraint(expr=-m.x[1] + 2 * m.x[2] + m.x[5] == 4)
    return m


def product(pairs):
    return " x ".join(f"[{lo:.4g}, {hi:.4g}]" for lo, hi in pairs)


model = create_model()

if __name__ == "__main__":
    print("Example 1")
    for method in ("wendell", "tae", "maximal"):
        box = tae.expand(A, B, POINT, method=method)
        print(f"  {method:8}", product(zip(box.lo, box.hi, strict=True)))

    pyo.SolverFactory("appsi_highs").solve(model)
    for title, vary in (("costs", tae.Costs(scale=1)), ("right-hand sides", tae.Rhs(scale=1))):
        print(f"\nSection 4.1, {title}")
        for method in ("wendell", "tae", "maximal"):
            result = tae.analyze(model, vary, method=method)
            print(f"  {method:8}", product((r.lo, r.hi) for r in (result.cost or result.rhs).values()))
        print(result.cost_region if result.cost else result.rhs_region)
