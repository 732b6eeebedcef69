"""Keep a name in Hebrew, Arabic or another right-to-left script from reordering what stands beside it in HTML."""

import re

_LETTER = "[\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
# Words that only spaces or joiners part are one name. A comma or a bracket ends it, so indices keep their order.
RUN = re.compile(f"({_LETTER}+(?:[ _\u200c\u200d-]+{_LETTER}+)*)")


def isolated(html: str) -> str:
    """This escaped text, with each right-to-left run in an element that the browser lays out on its own."""
    return html if html.isascii() else RUN.sub(r"<bdi>\1</bdi>", html)
