"""The methods by which a result prints, draws and writes itself."""

import os
from typing import TYPE_CHECKING

from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.range_view import Range
from pyomo_tae.report import files, frame, notebook, planes, range_plot, region_plot, text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Outputs:
    """The base of `Result`."""

    _findings: Findings

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each datum."""
        return frame.to_frame(self._findings)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a report as ``.html``, ``.xlsx``, ``.csv``, ``.json`` or ``.txt``, by the extension."""
        files.write(self._findings, path)

    def plot(self, ax: "Axes | None" = None, *, top: int = 20, kind: str | None = None) -> "Axes":
        """Draw the ``top`` tightest joint ranges, of one ``kind`` or all, inside their one-at-a-time ranges."""
        return range_plot.plot(self._findings, ax, top, kind)

    def plot_region(self, a: Range, b: Range, ax: "Axes | None" = None) -> "Axes":
        """Draw the critical region in the plane of two data, and the three boxes for those two alone."""
        return region_plot.draw(planes.plane_of(self._findings, a, b), ax)

    def __str__(self) -> str:
        return text.render(self._findings)

    def _repr_html_(self) -> str:
        return notebook.summary_html(self._findings)
