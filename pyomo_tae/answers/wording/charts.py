"""What is said in and around the two charts of bars: that of the effects, and that of the ranges."""

from pyomo_tae.answers.findings.drivers import Driver
from pyomo_tae.answers.findings.record import Findings
from pyomo_tae.answers.wording.legends import A_MOVE, A_RISE, MARKS, ONE_SIDED, sign_remark
from pyomo_tae.answers.wording.promises import caveat, caveat_on_prices, promise_sentence, what_a_loss_is
from pyomo_tae.answers.wording.subjects import kind_noun, title_of
from pyomo_tae.answers.wording.voices import ByCount, said

# The effects.
DATA_RISE, DATA_FALL, TO_THE_RIGHT = "data rise", "data fall", "to the right: a higher objective"
_EFFECTS_AXIS, _THE_OBJECTIVE = "Change in {objective} from {step}", "the objective"
_WHAT_EFFECTS_ARE = "The change in the objective from {step}, to first order."
SEE_THE_KEY, THE_KEY = "The {key} explains each term.", "key"
_FIRST_ORDER = "To first order, at today's solution and prices."
_OF_A_COMPONENT = "{component} ({count:,} {data})"
MARKED_AS_ONE_SIDED = f"{MARKS[ONE_SIDED]} May be one-sided."
MORE_COMPONENTS = ByCount(
    "Not shown: 1 more component with an effect.", "Not shown: {count:,} more components with an effect."
)
MORE_DATA = ByCount("Not shown: 1 more datum with an effect.", "Not shown: {count:,} more data with an effect.")
NO_EFFECTS = "No varied datum here has an effect."
NO_EFFECTS_AT_ALL = "To first order, no varied datum has an effect on the objective."

# The ranges.
RANGES_TITLE = "The ranges of the data with the largest effects"
IN_PERCENT_OF_THE_VALUE = "Change, in percent of today's value"
IN_PERCENT_OF_THE_SCALE = "Change, in percent of the datum's scale"
ARROW, DASHES = "arrow: no limit", "dashes: goes on past the chart, or below 0"
FAR_ENDS = ByCount("to {first}", "to {first}\nor {second}")
WITHOUT_ROOM = ByCount(
    "Not shown: 1 datum that cannot move either way.", "Not shown: {count:,} data that cannot move either way."
)
NO_RANGES = "No varied datum here can move."


def driver_label(findings: Findings, driver: Driver) -> str:
    if (count := len(driver.at)) == 1:
        return title_of(findings, driver.at[0])
    return _OF_A_COMPONENT.format(component=driver.component, count=count, data=kind_noun(findings, driver.kind, count))


def effects_axis(findings: Findings, objective: str = _THE_OBJECTIVE) -> str:
    return _EFFECTS_AXIS.format(objective=objective, step=A_MOVE.of(findings))


def what_effects_are(findings: Findings) -> str:
    return said(_WHAT_EFFECTS_ARE.format(step=A_RISE.of(findings)), sign_remark(findings))


def effects_caption(findings: Findings) -> str:
    return said(_FIRST_ORDER, sign_remark(findings), caveat_on_prices(findings))


def ranges_caption(findings: Findings) -> str:
    return said(promise_sentence(findings), what_a_loss_is(findings), caveat(findings))


def not_shown(sentence: ByCount, count: int) -> str:
    return sentence.of(count).format(count=count) if count else ""
