"""The headings of the modeller's report, which its outputs share, and what says that a table is only a part."""

TITLE = "Sensitivity report: {model}"
DRIVERS, SAFETY, BINDING, DETAIL = "What drives it", "How safe it is", "What binds", "In detail"
CURVES, CURVES_ON_THE_SHEET = "What larger changes do", "If one input moves alone"
KEY, NOTES, NOTES_FOR_THE_MODELLER, FOLDED_NOTES = "Key", "Notes", "Notes for the modeller", "Notes ({count})"
ALLOWED_LOSS = "Allowed loss"

# Which rows a table has. That follows its heading, or stands below it on the page.
_WITH_A_PART, SHOWN = "{title}: {part}", "Shown: {part}."
_SOME_COMPONENTS = "{shown} of {count:,} components"
_SOME_THAT_BIND = "{shown} of {count:,}, dearest first, from each component in turn"
_SOME_DATA = "{shown} of {count:,}, {order}"
_BY_EFFECT, _FIXED_DATA_LAST = "largest effect first", "largest effect first, those of fixed variables last"
FOR_ALL_ROWS = "For all rows: {call}"


def with_a_part(title: str, part: str) -> str:
    """The ``part`` is empty for a table that has all its rows, as it comes from the functions below."""
    return _WITH_A_PART.format(title=title, part=part) if part else title


def some_components(shown: int, count: int) -> str:
    return _SOME_COMPONENTS.format(shown=shown, count=count) if shown < count else ""


def some_that_bind(shown: int, count: int) -> str:
    return _SOME_THAT_BIND.format(shown=shown, count=count) if shown < count else ""


def some_data(shown: int, count: int, has_idle: bool) -> str:
    return _SOME_DATA.format(shown=shown, count=count, order=order_of_data(has_idle)) if shown < count else ""


def order_of_data(has_idle: bool) -> str:
    return _FIXED_DATA_LAST if has_idle else _BY_EFFECT
