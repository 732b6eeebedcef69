"""The workbook, as another library reads it back."""

import openpyxl
import pyomo.environ as pyo

import pyomo_tae as tae
from tests.report.test_files import written
from tests.support import models
from tests.support.models import close, solve


def test_the_workbook_is_laid_out_like_solvers(mix, tmp_path):
    book = openpyxl.load_workbook(written(tae.analyze(mix), tmp_path, ".xlsx"))
    assert book.sheetnames == ["Summary", "Variables", "Constraints", "Chart data"]
    assert "All profits can move by 8.47%" in str(list(book["Summary"].values))
    header, _, office, *_ = book["Variables"].values
    assert header[:8] == (
        *("Name", "Final Value", "Reduced Cost", "Objective Coefficient"),
        *("Allowable Increase", "Allowable Decrease", "Joint Increase", "Joint Decrease"),
    )
    assert office[1:6] == close([0, -20 / 3, 20, 20 / 3, 1e30])
    header, carpentry, _ = book["Constraints"].values
    assert header[1:4] == ("Final Value", "Shadow Price", "Constraint R.H. Side")
    assert carpentry[1:7] == close([6000, 44 / 15, 6000, 10000, 5000, 30000 / 11])
    assert book["Variables"].freeze_panes == book["Constraints"].freeze_panes == "B2"


def test_the_workbook_holds_no_formula(tmp_path):
    result = tae.analyze(solve(models.awkward_names()), [tae.Costs(), tae.Rhs(), tae.Bounds()])
    book = openpyxl.load_workbook(written(result, tmp_path, ".xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=need", "x[Zürich 東京 Київ]", "<r>=SUM(A1)</r> "} <= {cell.value for cell in cells}


def test_the_workbook_has_formats_a_summary_and_a_chart(mix, tmp_path):
    book = openpyxl.load_workbook(written(tae.analyze(mix), tmp_path, ".xlsx"))
    rows = {row[0].value: row for row in book["Summary"].iter_rows()}
    assert rows["Maximum of profit"][1].value == close(56000 / 3)
    assert [cell.value for cell in rows["make"][1:6]] == ["profit", 4, *map(close, [560 / 3, 5 / 59, 5 / 59])]
    assert rows["make"][4].number_format == "0.00%"
    (chart,) = book["Summary"]._charts
    assert chart.series[0].val.numRef.f == "'Chart data'!$B$2:$B$5"
    assert list(book["Chart data"].values)[1] == ("right-hand side of carpentry", close(176), close(-176))

    cells = {column[0].value: column for column in book["Variables"].iter_cols()}
    assert list(cells)[-3:] == ["Description", "Effect", "Room"]
    assert [cells[name][0].alignment.horizontal for name in ("Name", "Final Value")] == ["left", "right"]
    assert [cell.number_format for cell in cells["Allowable Decrease"][1:3]] == ["#,##0", "0E+00"]
    assert (cells["Room"][1].value, cells["Room"][1].number_format) == (close(5 / 59), "0.00%")


def test_only_a_room_that_has_an_end_may_be_wider(tmp_path):
    """No price changes the rent, which must be paid."""
    m = pyo.ConcreteModel()
    m.make, m.buy, m.rent = (pyo.Var(bounds=(0, None)) for _ in range(3))
    m.need, m.lease = pyo.Constraint(expr=m.make + m.buy >= 10), pyo.Constraint(expr=m.rent == 3)
    m.cost = pyo.Objective(expr=2 * m.make + 3 * m.buy + m.rent)
    result = tae.analyze(solve(m), tae.Costs(), gap=0.01, exact=False)
    assert not result.cost[m.rent].exact
    rows = openpyxl.load_workbook(written(result, tmp_path, ".xlsx"))["Summary"].values
    remarks = {row[0]: row[7] for row in rows if row[1] == "cost"}
    assert remarks == {"make": "may be wider", "buy": "may be wider", "rent": None}
