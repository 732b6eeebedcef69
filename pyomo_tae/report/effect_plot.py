"""`Result.plot_effects`: a tornado chart."""

from typing import TYPE_CHECKING, get_args

import numpy as np

from pyomo_tae.answers.effects import sign_remark, step_words
from pyomo_tae.answers.findings import Findings
from pyomo_tae.answers.promises import caveat
from pyomo_tae.answers.voices import said
from pyomo_tae.common.words import printable
from pyomo_tae.errors import OptionError
from pyomo_tae.report import axes, choices
from pyomo_tae.report.tornado import FALL_COLOUR, RISE_COLOUR, By, tornado

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BAR_HEIGHT = 0.62
_ROOM_FOR_FIGURES = 1.32  # times the longest bar


def plot(findings: Findings, ax: "Axes | None", top: int, kind: str | None, by: By | None) -> "Axes":
    if by not in (None, *get_args(By)):
        raise OptionError(f'by={by!r} is unknown. Use "component" or "datum", or None for whichever fits.')
    chart = tornado(findings, choices.checked_top(top), choices.of_kind(findings, kind), by)
    ax = axes.with_rows(ax, [each.label for each in chart.swings])
    rows, effects = np.arange(len(chart.swings)), np.array([each.effect for each in chart.swings])
    ax.barh(rows, -effects, _BAR_HEIGHT, color=FALL_COLOUR, label="data fall")
    rises = ax.barh(rows, effects, _BAR_HEIGHT, color=RISE_COLOUR, label="data rise")
    figures = [each.figure for each in chart.swings]
    ax.bar_label(rises, figures, padding=3, fontsize="small")
    ax.set_xlim(-_ROOM_FOR_FIGURES * chart.extent, _ROOM_FOR_FIGURES * chart.extent)
    ax.locator_params(axis="x", nbins=5)

    step = step_words(findings).replace("rise", "move")
    name = printable(findings.optimum.objective_name)
    label = "\n".join(filter(None, [f"Change in {name} from {step}", chart.remark]))
    ax.set_xlabel(label, **axes.literal(label))
    axes.finish_rows(ax, bool(chart.swings), "No varied datum here has an effect.")
    axes.caption(
        ax,
        said("To first order, at today's solution and prices.", sign_remark(findings), caveat(findings)),
        axes.OVER_THE_LEGEND,
    )
    return ax
