"""The methods by which a result prints, draws and writes itself."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.views import planes
from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.ranges import Range
from pyomo_tae.report import files
from pyomo_tae.report.page import notebook
from pyomo_tae.report.plots import bar_plots, region_plot, winner_plot
from pyomo_tae.report.plots.bar_plots import Order
from pyomo_tae.report.tables import data_files, scenario_frame
from pyomo_tae.report.tables.tornado import By
from pyomo_tae.report.text import document as text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Outputs:
    """The base of `Result`."""

    _findings: Findings

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each datum."""
        return data_files.to_frame(self._findings)

    def summary(self) -> "pd.DataFrame":
        """A pandas frame with a row for each component and kind, largest effect first.

        It has the count of the data, their total effect, their typical and least room, and the share tied or held.
        """
        return data_files.summary(self._findings)

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        curves: Iterable[CurvePoints] | None = None,
        scenarios: "pd.DataFrame | None" = None,
    ) -> None:
        """Write a report. A write that fails leaves an existing file as it was.

        Args:
            path: The file. Its extension gives the format: ``.html``, ``.xlsx``, ``.csv``, ``.json`` or ``.txt``.
            curves: Curves of this result, from `Result.curve`, to draw on an ``.html`` page.
            scenarios: A frame from `Result.scenarios`, or some of its rows. The report gains their table, which in
                a ``.csv`` file takes the place of the ranges.
        """
        solved = None if scenarios is None else scenario_frame.from_frame(self._findings, scenarios)
        files.write(self._findings, path, curves, solved)

    def plot(
        self, ax: "Axes | None" = None, *, top: int = 20, kind: str | None = None, order: Order = "effect"
    ) -> "Axes":
        """Draw all-at-once ranges inside their one-at-a-time ranges.

        Args:
            ax: The matplotlib axes to draw on; None for new ones.
            top: The most ranges to draw.
            kind: Only data of this `Range.kind`; None for all.
            order: ``"effect"`` for the largest effects first, or ``"room"`` for the tightest ranges first.
        """
        return bar_plots.plot_ranges(self._findings, ax, top, kind, order)

    def plot_effects(
        self, ax: "Axes | None" = None, *, top: int = 12, kind: str | None = None, by: By | None = None
    ) -> "Axes":
        """Draw a tornado chart: the change in the objective when data move by 1% of their scale.

        Args:
            ax: The matplotlib axes to draw on; None for new ones.
            top: The most bars to draw.
            kind: Only data of this `Range.kind`; None for all.
            by: A bar for each ``"datum"`` or for each ``"component"``. None takes components if the data
                are more than ``top`` and the components more than two.
        """
        return bar_plots.plot_effects(self._findings, ax, top, kind, by)

    def plot_region(self, a: Range, b: Range, ax: "Axes | None" = None, *, compare: bool = False) -> "Axes":
        """Draw the critical region in the plane of two data, and the box for those two alone.

        With ``keep``, shade the plane by the decisions that are best there, and draw the result's own ranges on it.

        Args:
            a: The range of the datum along the horizontal axis.
            b: That of the datum along the vertical axis.
            ax: The matplotlib axes to draw on; None for new ones.
            compare: Whether to draw the boxes of all three methods instead, by name.
        """
        at = planes.two_data(self._findings, a, b)
        if self._findings.kept is not None and not compare:
            return winner_plot.draw(self._findings, at, ax)
        return region_plot.draw(planes.plane_of(self._findings, at), ax, compare)

    def __str__(self) -> str:
        return text.render(self._findings)

    def _repr_html_(self) -> str:
        return notebook.summary_html(self._findings)
