"""`Curve.plot`: one curve in the model's units, or several as a spider plot in percent."""

import textwrap
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from pyomo_tae.answers.views.curves.points import CurvePoints
from pyomo_tae.answers.views.partings import infeasible_stretches, partings
from pyomo_tae.answers.wording import curve_pictures as words
from pyomo_tae.answers.wording.charts import IN_PERCENT_OF_THE_VALUE
from pyomo_tae.answers.wording.curves import why_it_ends_in_brief
from pyomo_tae.answers.wording.decision import TODAY
from pyomo_tae.common.arrays import Bools, Floats
from pyomo_tae.common.words import printable
from pyomo_tae.errors import OptionError
from pyomo_tae.report.plots import axes
from pyomo_tae.report.tables.bars import ALONE_COLOUR, BEST_COLOUR, JOINT_COLOUR

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STRAIGHT = 1e-9  # of the slopes on both sides: a point with less of a bend is no breakpoint
_MARGIN = 0.08  # of the axis, for the band past an end at which the curve was cut short
_LEGEND_LETTERS = 52
_GREY, _RED = "#59636e", "#b42318"


@dataclass
class _Drawn:
    curves: list[CurvePoints] = field(default_factory=list)
    ids: set[int] = field(default_factory=set)  # of our artists, which would keep their axes alive


_drawn: "WeakKeyDictionary[Axes, _Drawn]" = WeakKeyDictionary()


def plot(curve: CurvePoints, ax: "Axes | None") -> "Axes":
    """A second curve redraws the first in percent, and leaves whatever else is on the axes."""
    ax = axes.axes_or_new(ax, (7.5, 4.8))
    earlier = _drawn.get(ax, _Drawn())
    ours = [artist for artist in ax.get_children() if id(artist) in earlier.ids and artist.get_gid() == __name__]
    curves = [*earlier.curves, curve] if ours else [curve]  # if none are left, the axes were cleared
    for each in curves if len(curves) > 1 else ():
        if each.range.value == 0 and each.range.held:
            raise OptionError(
                f"'{each.range.name}' is 0 and has no scale, so its curve cannot be shown in percent beside "
                "another. Give it a scale, or axes of its own."
            )
    for artist in ours:
        artist.remove()
    others = set(ax.get_children())
    ax.relim()
    ax.autoscale()
    (_draw_one if len(curves) == 1 else _draw_spider)(ax, curves)
    added = [artist for artist in (*ax.lines, *ax.patches) if artist not in others]
    for artist in added:
        artist.set_gid(__name__)
    _drawn[ax] = _Drawn(curves, set(map(id, added)))
    ax.spines[["top", "right"]].set_visible(False)
    axes.caption(ax, next((each.note for each in curves if each.note), ""))
    return ax


def _draw_one(ax: "Axes", curves: list[CurvePoints]) -> None:
    (curve,) = curves
    datum, ends = curve.range, curve.at[[0, -1]]
    shown = _optimum(ax, curve) if curve.kept_objective is None else _two_lines(ax, curve, curve.kept_objective)
    if ends[0] <= datum.value <= ends[1]:
        shown += ax.plot(datum.value, curve.today, "o", color="black", label=TODAY, zorder=5)
    margin = _MARGIN * (ends[1] - ends[0] or datum.scale or 1)
    bands = {}
    for end, step, reason in zip(ends, (-margin, margin), _reasons(curve), strict=True):
        if reason:
            bands[reason] = ax.axvspan(end, end + step, color=_RED, alpha=0.15, linewidth=0, label=_wrapped(reason))
    ax.margins(x=0 if len(bands) == 2 else 0.02)
    _label(ax, axes.short(curve.title), axes.short(curve.objective_name), [*shown, *bands.values()])


def _optimum(ax: "Axes", curve: CurvePoints) -> list[Any]:
    datum, ends = curve.range, curve.at[[0, -1]]
    shown = ax.plot(curve.at, curve.objective, color="C0", linewidth=2, label=words.OPTIMUM.of(curve._findings))
    line = curve.today + datum.marginal * (ends - datum.value)
    shown += ax.plot(ends, line, "--", color=_GREY, linewidth=1.2, label=words.PREDICTED, zorder=1)
    if (marked := _marked(curve)).any():
        label = words.BREAKPOINTS if curve.error == 0 else words.SOLVED_POINTS
        shown += ax.plot(curve.at[marked], curve.objective[marked], "o", color="C0", markersize=4, label=label)
    return shown


def _two_lines(ax: "Axes", curve: CurvePoints, kept: Floats) -> list[Any]:
    """Matplotlib leaves a gap where the kept line is infinite."""
    datum = curve.range
    shown: list[Any] = ax.plot(curve.at, kept, color=JOINT_COLOUR, linewidth=2.5, label=words.KEPT_LINE)
    shown += ax.plot(curve.at, curve.objective, "--", color=BEST_COLOUR, linewidth=1.8, label=words.BEST_LINE)
    if len(parts := partings(curve.at, curve.loss, datum.value)):
        shown += ax.plot(curve.at[parts], kept[parts], "o", mfc="white", mec="black", ms=9, label=words.PARTING)
    lo, hi = np.clip([datum.alone_lo, datum.alone_hi], curve.at[0], curve.at[-1])
    if lo < hi:
        shown.append(ax.axvspan(lo, hi, color=ALONE_COLOUR, alpha=0.4, linewidth=0, label=words.SAFE_ALONE))
    bands = [
        ax.axvspan(*stretch, color=_GREY, alpha=0.2, linewidth=0, label=words.CANNOT_WORK)
        for stretch in infeasible_stretches(curve.at, curve.loss)
    ]
    return shown + bands[:1]


def _draw_spider(ax: "Axes", curves: list[CurvePoints]) -> None:
    in_percent = all(curve.today != 0 for curve in curves)
    names = [curve.range.name for curve in curves]
    shown, reasons = [], []
    for number, curve in enumerate(curves):
        datum, colour = curve.range, f"C{number}"
        x = 100 * (curve.at - datum.value) / (abs(datum.value) or datum.scale)
        unit = abs(curve.today) / 100 if in_percent else 1.0
        y, line = (curve.objective - curve.today) / unit, datum.marginal * (curve.at - datum.value) / unit
        if curve.kept_objective is not None:  # as in a single plot, the best choice is the dashed line
            y, line = (curve.kept_objective - curve.today) / unit, y
        label = axes.short(datum.name if names.count(datum.name) == 1 else curve.title)
        shown += ax.plot(x, y, "-o", markevery=_marked(curve).tolist(), markersize=3, label=label, color=colour)
        ax.plot(x, line, "--", linewidth=0.8, alpha=0.6, zorder=1, color=colour)
        for at, reason in zip((0, -1), _reasons(curve), strict=True):
            if reason:
                ax.plot(x[at], (curve.objective[at] - curve.today) / unit, "X", markersize=9, color=colour)
                reasons.append(reason)
    shown += ax.plot(0, 0, "o", color="black", label=TODAY, zorder=5)
    dashed = dict.fromkeys(words.PREDICTED if curve.kept_objective is None else words.BEST_LINE for curve in curves)
    shown += ax.plot([], [], "--", color=_GREY, linewidth=0.8, label=", or ".join(dashed))
    if reasons:
        shown += ax.plot([], [], "X", color=_GREY, label=_wrapped(", or ".join(dict.fromkeys(reasons))))
    ax.margins(x=0.02)
    of_values = all(curve.range.value for curve in curves)
    across = IN_PERCENT_OF_THE_VALUE if of_values else words.IN_PERCENT_OF_THE_VALUE_OR_SCALE
    up = words.CHANGE_IN_PERCENT if in_percent else words.CHANGE
    _label(ax, across, up.format(objective=axes.short(curves[0].objective_name)), shown)


def _reasons(curve: CurvePoints) -> list[str]:
    return [why_it_ends_in_brief(curve._findings, curve._course, side) for side in (0, 1)]


def _wrapped(reason: str) -> str:
    return textwrap.fill(reason, _LEGEND_LETTERS)


def _marked(curve: CurvePoints) -> Bools:
    """The inner points, and of an exact curve those at which it bends. Two lines are clearer without them."""
    slopes = np.diff(curve.objective) / np.diff(curve.at)
    marked = np.zeros(len(curve.at), dtype=bool)
    bends = np.abs(np.diff(slopes)) > _STRAIGHT * (np.abs(slopes[1:]) + np.abs(slopes[:-1]))
    marked[1:-1] = bends | (curve.error != 0)
    return marked & (curve.kept_objective is None)


def _label(ax: "Axes", x: str, y: str, shown: list[Any]) -> None:
    ax.set_xlabel(x, **axes.literal(x))
    ax.set_ylabel(y, **axes.literal(y))
    # Matplotlib would leave out a label that starts with an underscore, so the texts go in afterwards.
    legend = ax.legend(shown, ["-"] * len(shown), frameon=False, fontsize="small")
    for text, artist in zip(legend.get_texts(), shown, strict=True):
        text.set(text="\n".join(map(printable, artist.get_label().split("\n"))), **axes.literal(artist.get_label()))
