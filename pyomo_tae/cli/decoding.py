"""Decode data files as editors and spreadsheets save them. A code page is never guessed."""

import codecs
import locale
import re
from dataclasses import dataclass, field
from pathlib import Path

from pyomo_tae.errors import ModelError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
_QUOTED_OR_COMMENT = re.compile(r""""[^"]*"|'[^']*'|#.*""")
_END_OF_FILE = "\x1a"  # as DOS tools append it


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
        if text.isascii():
            return text
        odd = []
        for number, line in enumerate(text.split("\n"), 1):
            check_decoded(_QUOTED_OR_COMMENT.sub(lambda part: "" if part[0][0] == "#" else part[0], line), number, file)
            odd += [(number, letter) for letter in _QUOTED_OR_COMMENT.sub("", line) if not letter.isascii()][:1]
        if odd and file.lower().endswith(".dat"):
            self.doubts.append(
                f"Line {odd[0][0]} of '{file}' has {odd[0][1]!r} outside quotes, where Pyomo takes only ASCII. "
                "Put the name in quotes, or retype the line."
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
