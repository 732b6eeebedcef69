"""The library's errors name Python calls; on the command line the same things are flags. Reports have a `Voice`."""

import re

from pyomo_tae.errors import AnalysisError, OptionError
from pyomo_tae.lp.regions.critical import VARY_LESS

# Whole phrases, so that no component's name is taken for one.
_PHRASES = {
    'ass integers="fix"': "ass --integers fix",
    'Pass keep="integers" to': "Pass --keep to",
    'Leave integers= out; keep="integers"': "Leave --integers out; --keep without a name",
    'and integers="fix" allows': "and --integers fix allows",
    'keep="integers" names nothing': "--keep names nothing",
    'as in keep=model.open, or pass keep="integers"': "as in --keep open, or give no name for the integers",
    "as in keep=model.capacity": "as in --keep capacity",
    "keep= ": "--keep ",
    "keep=, ": "--keep, ",
    "with together=.": "with --together.",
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


def refusal(error: AnalysisError) -> str:
    """The message, on one line."""
    message = " ".join(str(error).split())
    for call, flag in _PHRASES.items():
        message = message.replace(call, flag)
    if isinstance(error, OptionError):
        message = _KEYWORD.sub(lambda match: f"--{match[1].replace('_', '-')} ", message)
        for call, flag in _SWITCHES.items():
            message = message.replace(call, flag)
    return message
