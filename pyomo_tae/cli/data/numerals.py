"""Numbers as spreadsheets spell them: with a decimal comma, or with their thousands grouped."""

import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPACES = " '\u00a0\u2007\u2009\u2019\u202f"  # these group thousands in any country


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+"
    return re.compile(rf"[-+\u2212]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_BY_DECIMAL_MARK = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def is_plain(cell: str) -> bool:
    """Whether Pyomo reads it as a number."""
    return _PLAIN.fullmatch(cell) is not None


def readings(cell: str) -> dict[str, str]:
    """The cell as a plain number under each decimal mark that fits it: 1,234 has two, and text has none."""
    return {
        mark: re.sub(rf"[^-+\deE{mark}]", "", cell.replace("\u2212", "-")).replace(mark, ".")
        for mark, spelling in _BY_DECIMAL_MARK.items()
        if spelling.fullmatch(cell)
    }


def proved_marks(cells: Iterable[dict[str, str]]) -> set[str]:
    """The decimal marks that the `readings` of a file's cells prove: 1,5 proves the comma, and 1,500 nothing."""
    return {mark for cell in cells if len(cell) == 1 for mark in cell}
