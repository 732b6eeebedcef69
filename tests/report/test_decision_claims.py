"""What the decision report says of random MILPs, against trying every choice of the integers."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pyomo.common.collections import ComponentMap

from tests.report.test_decision import JARGON, sheet
from tests.support.effort import by_effort
from tests.support.enumeration import DATA, draw

NUMBER = r"-?[\d,]*\.?\d+(?:e[-+]\d+)?"
STEPS = np.linspace(0, 1.1e-3, 12)  # past an end: its witness lies within 0.1% of the scale


def number(text):
    return float(text.replace(",", ""))


def alone(k, value):
    return np.where(np.arange(DATA) == k, value, 1.0)


def check_corners(case, result, text):
    figures = re.search(rf"at the favourable end.* about ({NUMBER}); .*? about ({NUMBER})\.", text)
    for way, figure in zip((-1, 1), figures.groups(), strict=True) if figures else ():
        ends = [[1.0, each.hi, max(each.lo, 0)] for each in result.param.values()]
        sides = [int(np.sign(way * case.sense * each.marginal)) for each in result.param.values()]
        truth = case.sense * case.optimum([own[side] for own, side in zip(ends, sides, strict=True)], result.kept)
        assert number(figure) == pytest.approx(truth, abs=0.006 * abs(truth - result.objective) + 1e-6)


def check_row(case, result, k, row):
    each, outright = result.param[case.model.p[k]], replace(case, kept=case.kept + case.may_rise, may_rise=[])
    outright.__dict__["model"] = case.model
    if "fall all the way to 0" in row:
        assert case.loss(alone(k, 0), result.kept) <= result.allowed_loss + 1e-6
    for side, claim in re.findall(rf"[Jj]ust (below|above) {NUMBER}, (.*?)\.(?: |$)", row):
        end, way = (each.alone_lo, -1) if side == "below" else (each.alone_hi, 1)
        points = [alone(k, end + way * step) for step in STEPS]
        if "cannot work" in claim:
            assert case.optimum(points[-1], result.kept) == np.inf
        elif claim.startswith("change"):
            rival = each.alone_lo_rival if side == "below" else each.alone_hi_rival
            for j, new in re.findall(rf"x\[(\d+)\] from {NUMBER} to ({NUMBER})", claim):
                assert number(new) == pytest.approx(rival[case.model.x[int(j)]], rel=1e-4)
            if all(variable.is_integer() for variable in result.kept):  # other amounts fit only the witness itself
                instead = ComponentMap([*result.kept.items(), *rival.items()])
                gains = [case.optimum(at, result.kept) - outright.optimum(at, instead) for at in points]
                assert max(gains) > result.allowed_loss


@pytest.mark.parametrize("seed", range(3006, 3006 + by_effort(2, 20, 300)))
def test_every_claim_on_the_sheet_is_true(seed, tmp_path):
    case = draw(seed)
    result = case.analyze(gap=[0.0, 0.01, 0.1][seed % 3])
    text = sheet(result)
    assert not re.findall(JARGON, text)
    check_corners(case, result, text)
    rows = re.findall(r"p\[(\d)\] (.*?)(?= p\[| Under each)", text)
    assert len(rows) == DATA
    for k, row in rows:
        check_row(case, result, int(k), row)
    for extension in ("xlsx", "json", "html"):
        curves = [result.curve(each, 0, 3, points=6) for each in result.param.values()] if extension == "html" else None
        result.write(tmp_path / f"report.{extension}", curves=curves)
    assert not re.search(
        r"\b(nan|inf)\b", (tmp_path / "report.html").read_text("utf-8").split("<article")[1].split("</article")[0]
    )
