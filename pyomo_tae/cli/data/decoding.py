"""Decode data files as editors and spreadsheets save them. A code page is never guessed."""

import codecs
import contextlib
import json
import locale
import re
from dataclasses import dataclass, field
from pathlib import Path

from pyomo_tae.common.words import listing
from pyomo_tae.errors import ModelError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_DAT_QUOTE_OR_COMMENT = re.compile(r"""(?P<quote>"[^"]*"|'[^']*')|#.*|/\*(?s:.*?)\*/""")
_YAML_QUOTE_OR_COMMENT = re.compile(r"""(?P<quote>"[^"\n]*"|'[^'\n]*')|#.*""")  # serves JSON too
_END_OF_FILE = "\x1a"  # as DOS tools append it
_LISTED = 10  # lines or names in a warning


@dataclass
class DataFiles:
    """The data files that one command reads, also through ``include`` and ``load``."""

    encoding: str | None = None  # of those that are not Unicode; None for the system's own
    opened: list[Path] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # odd cells and lines, which matter only if the model then fails
    warnings: list[str] = field(default_factory=list)

    def text(self, file: str) -> str:
        """With plain line ends. Bytes that are not understood stay, for `check_decoded` to find where they matter."""
        try:
            raw = Path(file).read_bytes()
        except FileNotFoundError:
            raise ModelError(
                f"There is no file '{file}'. Check its name; a name inside a data file starts from the current "
                "folder, not from that file's."
            ) from None
        self.opened.append(Path(file).absolute())
        text = self._decoded(raw)
        if "\0" in text:
            raise ModelError(f"'{file}' is not a text file. Save it as text in UTF-8.")
        return text.lstrip("\ufeff").rstrip(_END_OF_FILE).replace("\r\n", "\n").replace("\r", "\n")

    def commands(self, file: str) -> str:
        """The text of a .dat, JSON or YAML file, in which only the comments may be in an unknown encoding."""
        text = self.text(file)
        is_dat = not file.lower().endswith((".json", ".yaml", ".yml"))
        if is_dat:
            self.warnings += _quotes_over_lines(text, file)
        elif file.lower().endswith(".json"):
            self.warnings += _repeated_keys(text, file)
        if text.isascii():
            return text
        parts = _DAT_QUOTE_OR_COMMENT if is_dat else _YAML_QUOTE_OR_COMMENT
        for number, line in enumerate(parts.sub(lambda part: part["quote"] or _breaks(part), text).split("\n"), 1):
            check_decoded(line, number, file)
        bare = parts.sub(_breaks, text)
        if is_dat and (odd := _NOT_ASCII.search(bare)):
            self.doubts.append(
                f"Line {_line_at(bare, odd.start())} of '{file}' has {odd[0]!r} outside quotes, where Pyomo takes "
                "only ASCII. Put the name in quotes, or retype the line."
            )
        return _UNDECODED.sub("?", text)

    def _decoded(self, raw: bytes) -> str:
        marked = [encoding for mark, encoding in _MARKS if raw.startswith(mark)]
        if not marked and b"\0" in raw[:2]:  # UTF-16 without its mark: the first character's other half
            marked = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
        for encoding in marked[:1] or ["utf-8", self.encoding or locale.getpreferredencoding()]:
            try:
                return raw.decode(encoding)
            except UnicodeError:
                continue
        return raw.decode("utf-8", "surrogateescape")


def check_decoded(text: str, line: int, file: str) -> None:
    if _UNDECODED.search(text):
        raise ModelError(
            f"Line {line} of '{file}' is not UTF-8 text. Save the file as UTF-8, or name its encoding, as in "
            "--encoding cp1252 for Windows-1252."
        )


def _breaks(part: re.Match[str]) -> str:
    """What stands in for a part that is left out, so that the lines keep their numbers."""
    return "\n" * part[0].count("\n")


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _quotes_over_lines(text: str, file: str) -> list[str]:
    """Two stray quotes in a .dat file, as in O'Neil and D'Arcy, make one name of all between them."""
    for part in _DAT_QUOTE_OR_COMMENT.finditer(text):
        if "\n" in (part["quote"] or ""):
            return [
                f"Lines {_line_at(text, part.start())} to {_line_at(text, part.end())} of '{file}' are joined by "
                "quotes, so all between those is read as one name. If they hold data, correct the quotes."
            ]
    return []


def _repeated_keys(text: str, file: str) -> list[str]:
    """JSON's reader keeps only the last value of a key."""
    repeated: list[str] = []

    def note(pairs: list[tuple[str, object]]) -> dict[str, object]:
        last = dict(pairs)
        repeated.extend(repr(key) for key, value in pairs if last[key] is not value and last[key] != value)
        return last

    with contextlib.suppress(ValueError):  # Pyomo's own reading will say what is wrong
        json.loads(text, object_pairs_hook=note)
    if not repeated:
        return []
    return [f"'{file}' gives {some(list(dict.fromkeys(repeated)))} more than once, and only the last value is read."]


def some(names: list[str]) -> str:
    """The first few, and how many more there are."""
    return listing(names[:_LISTED], len(names))
