"""What it costs to prove that decisions survive, as a multiple of one Pyomo solve."""

import time

import pyomo.environ as pyo

import pyomo_tae as tae
from tests.benchmarks.timing import heading, row, seconds, solved, verdict
from tests.support.large_models import depots
from tests.support.named_models import MODEL_DIR, named

LIMIT = 60  # times the solve


def timed(model, vary, keep, limit=None):
    """The result, and its time over that of the solve."""
    solve = seconds(lambda: solved(model))
    start = time.perf_counter()
    result = tae.analyze(model, vary, keep=keep, gap=0.01, time_limit=limit and limit * solve)
    return result, solve, (time.perf_counter() - start) / solve


def solves(result):
    survival = result._findings.kept.survival
    return f"{survival.milps} + {survival.lps}"


def kept_depots():
    heading("Three inputs of depots(14, 60)", "solve (s)", "times the solve", "MILPs + LPs", "tolerance", "at most 60")

    def build(freight=1.0, rent=1.0, growth=1.0):
        return depots(14, 60, freight=freight, rent=rent, growth=growth)

    model = build()
    result, solve, ratio = timed(model, tae.Inputs(build), model.open)
    row(solve, ratio, solves(result), f"{result.tolerance:.2%}", verdict(ratio <= LIMIT))


def variables(m, chosen):
    return [each for each in m.component_objects(pyo.Var) if chosen(each.name)]


def question(m, decisions, prices, demand, effective=False, keep=None):
    vary = [
        tae.Costs(decisions, together="decisions", effective=effective),
        tae.Costs(prices, together="running", effective=effective),
        demand,
    ]
    return vary, keep or tae.AtLeast(decisions)


def demand(*rows):
    return tae.Rhs(*rows, together="demand")


def fine(m):
    sinks = [each for each in m.op_srcSnk.values() if each.lb == each.ub and each.lb]
    return question(
        m,
        variables(m, lambda name: name.startswith("commis") and "Bin" not in name),
        m.op_srcSnk,
        tae.Bounds(sinks, together="demand"),
    )


def powergim(m):
    built = variables(m, lambda name: name.startswith("v_branch_new_"))
    return question(m, built, m.v_generation, demand(m.c_powerbalance), effective=True, keep=built)


QUESTIONS = {
    "temoa_utopia": lambda m: question(m, m.v_new_capacity, m.v_flow_out, demand(m.demand_constraint)),
    "oemof_diesel_genset": lambda m: question(
        m, variables(m, lambda name: name.endswith("_invest")), m.flow, demand(m.BusBlock_balance)
    ),
    "mobook_bim_lot_sizing": lambda m: question(m, [m.b, m.y, m.p], [m.s, m.r], demand(m.balance), keep="integers"),
    "powergim_northsea": powergim,
    "pareto_operational": lambda m: question(
        m, m.v_F_Trucked, m.v_F_Sourced, demand(m.CompletionsPadDemandBalance), True, m.v_F_Trucked
    ),
    "fine_district": fine,
    "osemosys_named": lambda m: question(
        m, m.NewCapacity, m.TotalAnnualTechnologyActivityByMode, demand(m.SpecifiedDemand), True
    ),
}


def kept_in_real_models(names=QUESTIONS):
    columns = "model", "solve (s)", "times the solve", "MILPs + LPs", "tolerance", "ranges, all at once", "finished"
    heading(f"Other people's models, with gap=0.01 and a limit of {LIMIT} times the solve", *columns)
    for name in names if MODEL_DIR.is_dir() else ():
        model = named(name)
        result, solve, ratio = timed(model, *QUESTIONS[name](model), limit=LIMIT)
        ranges = "; ".join(f"{key} {each.lo:.3f} to {each.hi:.3f}" for key, each in result.factor.items())
        finished = "no" if any("time limit" in note for note in result.notes) else "yes"
        row(name, solve, ratio, solves(result), f"{result.tolerance:.2%}", ranges, finished)
