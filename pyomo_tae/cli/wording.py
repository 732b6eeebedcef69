"""The library's advice names Python calls; on the command line the same things are flags."""

import re

from pyomo_tae.errors import AnalysisError, OptionError
from pyomo_tae.lp.regions.critical import VARY_LESS

# Whole phrases, so that no component's name is taken for one.
_PHRASES = {
    'ass integers="fix"': "ass --integers fix",
    'Pass keep="integers" to': "Pass --keep to",
    'keep="integers" (--keep integers)': "--keep",
    'Leave integers= out; keep="integers"': "Leave --integers out; --keep without a name",
    'and integers="fix" allows': "and --integers fix allows",
    'keep="integers" names nothing': "--keep names nothing",
    'as in keep=model.open, or pass keep="integers"': "as in --keep open, or give no name for the integers",
    "as in keep=model.capacity": "as in --keep capacity",
    "tae.AtLeast (--at-least)": "--at-least",
    "keep= ": "--keep ",
    "keep=, ": "--keep, ",
    "with together=.": "with --together.",
    "Pass abs_gap= ": "Pass --abs-gap ",
    "leave out together= ": "leave out --together ",
    "use Costs or Bounds.": "use --costs or --bounds.",
    "is named twice in vary": "is named twice",
    "with together=, or leave exact out": "with --together, or leave --exact out",
    "Leave it out of vary,": "Leave it out,",
    "raise max_entries": "raise --max-entries",
    VARY_LESS: "Vary fewer data, as in --costs x or --rhs demand.",
}
_SWITCHES = {"exact=True": "--exact", "exact=False": "--no-exact"}
_KEYWORD = re.compile(r"\b(abs_gap|gap|nmax|max_entries|time_limit)=( ?)")


def with_flags(text: str) -> str:
    for call, flag in _PHRASES.items():
        text = text.replace(call, flag)
    return text


def refusal(error: AnalysisError) -> str:
    """The message, on one line."""
    message = with_flags(" ".join(str(error).split()))
    if isinstance(error, OptionError):
        message = _KEYWORD.sub(lambda match: f"--{match[1].replace('_', '-')} ", message)
        for call, flag in _SWITCHES.items():
            message = message.replace(call, flag)
    return message
