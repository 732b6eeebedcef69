"""`time_limit=` and the progress of long work. The clock here advances by a second with each run of HiGHS."""

import math
import os
import re
from types import SimpleNamespace

import numpy as np
import pytest

import pyomo_tae as tae
from pyomo_tae.cli.arguments import main
from pyomo_tae.common import deadline, progress
from pyomo_tae.lp.highs import Simplex
from tests.support import gap_checker, lps
from tests.support.effort import by_effort
from tests.support.kiln import kiln
from tests.support.models import alone, flat, joint, solve

NOTE = "The time limit was reached"


@pytest.fixture
def clock(monkeypatch):
    clock, run = SimpleNamespace(now=0.0), Simplex.run

    def timed(simplex, *arguments, **options):
        clock.now += 1
        return run(simplex, *arguments, **options)

    monkeypatch.setattr(Simplex, "run", timed)
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(os, "cpu_count", lambda: 1)  # so that the regions take turns
    return clock


def limits(whole):
    """From none of the time that the whole work takes to all but the last solve's."""
    return np.unique(np.linspace(0, whole - 1, by_effort(4, 15, 100)).round()).tolist()


@pytest.mark.parametrize("exact", [True, False])
def test_ranges_cut_short_are_safe_and_never_less_than_without_a_gap(clock, exact):
    lp = lps.from_pyomo(kiln())
    model = solve(lps.to_pyomo(lp))
    plain, clock.now = tae.analyze(model), 0
    whole = tae.analyze(model, gap=0.01, exact=exact)
    for limit in limits(clock.now):
        clock.now = 0
        result = tae.analyze(model, gap=0.01, exact=exact, time_limit=limit)
        assert clock.now <= limit + 1
        assert NOTE in " ".join(result.notes)
        assert not all(each.exact and each.alone_exact for each in lps.all_ranges(result))
        for kind in ("cost_tolerance", "rhs_tolerance"):
            assert getattr(plain, kind) <= getattr(result, kind) <= getattr(whole, kind) * (1 + 1e-9)
        for own, least, most in zip(*map(lps.all_ranges, (result, plain, whole)), strict=True):
            assert own.alone_lo <= least.alone_lo <= least.alone_hi <= own.alone_hi
            assert not own.exact or joint(own) == pytest.approx(joint(most))
            assert not own.alone_exact or alone(own) == pytest.approx(alone(most))
        gap_checker.check(result, model, lp)


def test_a_limit_that_is_not_reached_changes_nothing():
    m = kiln()
    assert str(tae.analyze(m, gap=0.01, time_limit=1e6)) == str(tae.analyze(m, gap=0.01))
    assert str(tae.analyze(m, time_limit=0)) == str(tae.analyze(m))


def test_the_limit_of_an_analysis_does_not_bind_later_questions():
    m = kiln()
    result = tae.analyze(m, gap=0.01, time_limit=0)
    assert result.what_if({result.rhs[m.clay]: 30}, solve=True).objective == pytest.approx(135)


@pytest.mark.parametrize("exact", [True, False])
def test_a_regret_cut_short_still_encloses_the_truth(clock, exact):
    m = kiln()
    result = tae.analyze(m)
    truth, clock.now = result.regret(0.5).at_most, 0
    result.regret(0.5, exact=exact)
    for limit in limits(clock.now):
        result, clock.now = tae.analyze(m), 0  # a new one, since a result keeps what its first regret has tuned
        regret = result.regret(0.5, exact=exact, time_limit=limit)
        assert clock.now <= limit + 1
        assert regret.at_least * (1 - 1e-9) <= truth <= regret.at_most * (1 + 1e-9)
        assert result.what_if(regret.scenario, solve=True).loss == pytest.approx(regret.at_least)
        assert NOTE in str(regret)


@pytest.mark.parametrize("bad", [-1, math.nan, "60", True])
def test_what_is_no_length_of_time_is_refused(bad):
    m = kiln()
    with pytest.raises(tae.OptionError, match=r"time_limit=.* seconds"):
        tae.analyze(m, gap=0.01, time_limit=bad)
    assert m.component("tae_cost_lo") is None
    with pytest.raises(tae.OptionError, match=r"time_limit=.* seconds"):
        tae.analyze(m).regret(0.1, time_limit=bad)


def test_the_command_line(capsys):
    model = str(lps.ROOT / "examples" / "product_mix.py")
    assert main([model, "--gap", "0.01", "--time-limit", "0"]) == 0
    assert NOTE in flat(capsys.readouterr().out)
    assert main([model, "--gap", "0.01", "--time-limit", "-1"]) != 0
    assert re.search(r"--time-limit.* seconds", capsys.readouterr().err)


@pytest.mark.parametrize(("exact", "doing"), [(True, "corner 4 of 4"), (False, "certificate")])
def test_progress_tells_the_stage_and_the_tolerance_proved(monkeypatch, exact, doing):
    shown, remark = [], progress.remark

    def watched(*words):
        remark(*words)
        shown.append(progress._describe(progress._current.get()))

    monkeypatch.setattr(progress, "remark", watched)
    m = kiln()
    result = tae.analyze(m, tae.Costs(), gap=0.01, exact=exact, progress=True)
    proved = [float(re.search(r"with a gap\s+costs: ([\d.]+)% proved", each)[1]) / 100 for each in shown]
    assert proved == sorted(proved)
    assert [proved[0], proved[-1]] == pytest.approx([tae.analyze(m).cost_tolerance, result.cost_tolerance], abs=1e-3)
    assert any(doing in each for each in shown)
