"""The components that drive the objective."""

import json
import math

import pyomo.environ as pyo

import pyomo_tae as tae
from examples import microgrid
from tests.report.tables.test_overview import block
from tests.support import large_models, models
from tests.support.models import close, solve


def test_the_summary_of_a_model_worked_by_hand():
    """Three constraints meet at (4, 6), and the duals say that the sum is the one without a price."""
    m = solve(models.degenerate_corner())
    m.dual = pyo.Suffix()
    m.dual.update([(m.red, 5), (m.blue, 3), (m.total, 0)])
    rows = tae.analyze(m, [tae.Costs(), tae.Rhs(), tae.Bounds()]).summary().set_index(["component", "kind"])
    assert list(rows) == "count effect typical_room least_room tied_or_held one_sided exact doc units".split()
    assert list(rows.loc["r", "cost"])[:6] == close([1, 0.2, 1, 1, 0, False])
    assert list(rows.loc["blue", "rhs"])[:6] == close([1, 0.18, 0, 0, 1, True])
    held = rows.loc["r", "lb"]  # it is 0
    assert [held["count"], math.isnan(held.effect), held.tied_or_held] == [1, True, 1]


def test_a_component_whose_data_are_all_held_has_a_row_only_for_programs(tmp_path):
    result = tae.analyze(solve(microgrid.create_model()))
    listed = ["demand", "build", "battery", "output"]
    assert [line.split()[0] for line in block(result, "What drives it")[2:]] == listed
    result.write(tmp_path / "r.json")
    effects = {row["component"]: row["effect"] for row in json.loads((tmp_path / "r.json").read_text())["components"]}
    assert [name for name, effect in effects.items() if effect is not None] == listed
    assert effects["weather"] is None
    nothing_moves = tae.analyze(solve(large_models.transport(4)), tae.Costs(scale=0))
    assert "What drives it" not in str(nothing_moves) + nothing_moves._repr_html_()
