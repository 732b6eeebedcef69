"""How many builds `Inputs` makes, how many built models it holds at once, and what it adds to their time."""

import time
import weakref

import pyomo.environ as pyo

import pyomo_tae as tae
from tests.benchmarks.timing import heading, row, solved, verdict
from tests.support.large_models import depots


def relaxed_depots(freight=1.0, rent=1.0, growth=1.0, interest=0.05):
    """20,000 routes. The interest rate enters by an annuity, so it is held."""
    annuity = 12 * interest / (1 - (1 + interest) ** -20)
    model = depots(40, 500, freight=freight, rent=rent * annuity, growth=growth)
    model.open.domain = pyo.UnitInterval
    return model


class Counted:
    """The function, with the time of each call and the most models that were alive at the end of one."""

    def __init__(self, build):
        self.build, self.times, self.alive, self.most = build, [], weakref.WeakSet(), 0

    def __call__(self, **inputs):
        start = time.process_time()
        self.alive.add(model := self.build(**inputs))
        self.times.append(time.process_time() - start)
        self.most = max(self.most, len(self.alive))
        return model


def inputs():
    model, today = solved(relaxed_depots()), {"freight": 1.0, "rent": 1.0, "growth": 1.0, "interest": 0.05}
    tae.analyze(model, tae.Rhs(model.need[0]))  # the first call imports SciPy and HiGHS
    heading("Inputs", "Inputs", "Builds", "Allowed", "Models at once", "In builds (s)", "In all (s)", "Ratio", "")
    for count in (1, 3, 4):
        build, start = Counted(relaxed_depots), time.process_time()
        tae.analyze(model, tae.Inputs(build, dict(list(today.items())[:count])))
        whole, own, allowed = time.process_time() - start, sum(build.times), 2 * count + 5
        met = verdict(len(build.times) <= allowed and build.most == 1)
        row(count, len(build.times), allowed, build.most, own, whole, whole / own, met)
