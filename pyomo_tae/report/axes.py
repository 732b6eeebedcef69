"""What the plots share: their axes, and text that stays text."""

import textwrap
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from pyomo_tae.common.words import printable, shortened
from pyomo_tae.errors import OptionError
from pyomo_tae.report.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Properties: TypeAlias = dict[str, Any]  # keyword arguments of a matplotlib artist

_LONGEST_LABEL = 48
_CAPTION_LETTERS = 80
_LAST_LATIN = 0x24F  # any font has the characters up to here


def axes_or_new(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    if ax is None:
        return require("matplotlib.pyplot", "Plotting").subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, require("matplotlib.axes", "Plotting").Axes):
        raise OptionError(f"ax={ax!r} is not matplotlib axes. Pass axes from plt.subplots(), or leave it out.")
    return ax


def short(text: str) -> str:
    return shortened(printable(text), _LONGEST_LABEL)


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
        if missing and missing & (own := glyphs(font.fname)):
            families.append(font.name)
            missing -= own
    return families


def caption(ax: "Axes", text: str, clearance: float = 6) -> None:
    if text:
        ax.set_title(
            textwrap.fill(text, _CAPTION_LETTERS), loc="left", pad=clearance, fontsize="small", fontstyle="italic"
        )
