"""What the plots share: their axes, and text that stays text."""

import textwrap
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from pyomo_tae.common.arrays import Floats
from pyomo_tae.common.words import printable
from pyomo_tae.errors import OptionError
from pyomo_tae.report.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Properties: TypeAlias = dict[str, Any]  # keyword arguments of a matplotlib artist

OVER_THE_LEGEND = 24  # points between the axes and a caption
_LABEL_LETTERS = 48
_CAPTION_LETTERS = 80
_LAST_LATIN = 0x24F  # any font has the characters up to here


def axes_or_new(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    if ax is None:
        return require("matplotlib.pyplot", "Plotting").subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, require("matplotlib.axes", "Plotting").Axes):
        raise OptionError(f"ax={ax!r} is not matplotlib axes. Pass axes from plt.subplots(), or leave it out.")
    return ax


def short(text: str) -> str:
    """On as many lines as it takes, so that a name stays whole."""
    return textwrap.fill(printable(text), _LABEL_LETTERS, break_on_hyphens=False)


def with_rows(ax: "Axes | None", labels: list[str]) -> "Axes":
    """Axes for horizontal bars around 0, the first on top."""
    labels = list(map(short, labels))
    letters = max((len(line) for label in labels for line in label.splitlines()), default=0)
    lines = max((label.count("\n") + 1 for label in labels), default=1)
    ax = axes_or_new(ax, (6.5 + 0.08 * letters, 2.1 + max(0.32, 0.19 * lines) * max(len(labels), 2)))
    ax.set_yticks(range(len(labels)), labels, **literal(*labels))
    ax.set_ylim(max(len(labels), 1) - 0.4, -0.6)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return ax


def finish_rows(ax: "Axes", has_bars: bool, otherwise: str) -> None:
    ax.axvline(0, color="black", linewidth=1)
    if has_bars:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, reverse=True, borderaxespad=0)
    else:
        ax.text(0.5, 0.5, otherwise, transform=ax.transAxes, ha="center", backgroundcolor="w")


def frame(ax: "Axes", lo: Floats, hi: Floats, names: Sequence[str]) -> None:
    """The limits and the names of the axes of a plane."""
    ax.set(xlim=(lo[0], hi[0]), ylim=(lo[1], hi[1]))
    across, up = map(short, names)
    ax.set_xlabel(across, **literal(across))
    ax.set_ylabel(up, **literal(up))
    if ax.get_xscale() == ax.get_yscale() == "linear":
        ax.ticklabel_format(useOffset=False)
        ax.locator_params(axis="x", nbins=6)


def literal(*texts: str) -> Properties:
    """Text properties under which these are neither typeset as mathematics nor missing their glyphs."""
    from matplotlib import rcParams

    foreign = frozenset(ord(character) for text in texts for character in text if ord(character) > _LAST_LATIN)
    return {"parse_math": False, "usetex": False, "fontfamily": [*rcParams["font.family"], *_fallbacks(foreign)]}


@cache
def _fallbacks(characters: frozenset[int]) -> list[str]:
    """Installed font families that have the characters which the default font lacks."""
    from matplotlib import font_manager

    def glyphs(path: str) -> set[int]:
        try:
            return set(font_manager.get_font(path).get_charmap())
        except (OSError, RuntimeError):
            return set()

    missing = characters - glyphs(font_manager.findfont(font_manager.FontProperties())) if characters else set()
    families = []
    upright = [
        font for font in font_manager.fontManager.ttflist if font.style == "normal" and "Last Resort" not in font.name
    ]
    for font in sorted(upright, key=lambda font: ("Sans" not in font.name, font.name)):
        if missing and missing & (supplied := glyphs(font.fname)):
            families.append(font.name)
            missing -= supplied
    return families


def caption(ax: "Axes", text: str, clearance: float = 6) -> None:
    if text:
        ax.set_title(
            textwrap.fill(text, _CAPTION_LETTERS), loc="left", pad=clearance, fontsize="small", fontstyle="italic"
        )
